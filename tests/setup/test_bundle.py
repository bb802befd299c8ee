"""The download's bytecode in one file."""

import compileall
import py_compile
import shutil
import subprocess
import sys

import pytest

from download.runtime import bundle_bytecode
from mortality_addin import bundle

UNCHECKED = py_compile.PycInvalidationMode.UNCHECKED_HASH


@pytest.fixture
def root(tmp_path):
    """Two small packages, bundled when their figure was 1, and compiled again with 2."""
    for package in ("mortality_addin", "mortality_engine"):
        (tmp_path / package).mkdir()
    shutil.copy(bundle.__file__, tmp_path / "mortality_addin")
    (tmp_path / "mortality_addin/__init__.py").write_text("import mortality_addin.bundle")
    (tmp_path / "mortality_engine/__init__.py").write_text("")
    for figure in (1, 2):
        (tmp_path / "mortality_engine/part.py").write_text(f"figure = {figure}")
        compileall.compile_dir(tmp_path, quiet=1, force=True, invalidation_mode=UNCHECKED)
        if figure == 1:
            bundle_bytecode(tmp_path)
    return tmp_path


# The download's Python does not look in the working folder by itself.
IMPORT = """
import os, sys
sys.path.insert(0, os.getcwd())
import mortality_addin, mortality_engine.part as part
assert os.path.samefile(part.__file__, "mortality_engine/part.py")
print(part.figure)
"""


def imported(root):
    return int(subprocess.check_output([sys.executable, "-S", "-E", "-c", IMPORT], cwd=root))


def test_modules_come_from_the_bundle(root):
    assert imported(root) == 1


def test_a_bundle_that_a_new_installation_leaves_behind_is_not_used(root):
    timed = py_compile.PycInvalidationMode.TIMESTAMP  # as pip compiles
    compileall.compile_dir(root, quiet=1, force=True, invalidation_mode=timed)
    assert imported(root) == 2


def test_a_bundle_that_is_cut_short_is_not_used(root):
    file = root / "mortality_addin" / bundle.FILE
    file.write_bytes(file.read_bytes()[:100])
    assert imported(root) == 2
