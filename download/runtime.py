"""conda-forge's CPython for Windows, cut down to what the add-in runs."""

import json
import marshal
import shutil
import subprocess
from pathlib import Path

PYTHON = "3.12"
# An interpreter with this file beside it ignores the registry and PYTHONPATH, and puts our
# libraries before any that the user has installed for another Python.
_SEARCH_PATH = "Lib\nDLLs\n.\nLib\\site-packages\nimport site\n"
_UNUSED = (
    *("bin", "lib", "conda-meta", "include", "libs", "Scripts", "Tools", "share", "etc"),
    *(f"Library/{name}" for name in ("include", "lib", "share", "cmake", "man")),
    *(f"Lib/{name}" for name in ("test", "idlelib", "tkinter", "turtledemo", "ensurepip")),
    *("Lib/lib2to3", "Lib/site-packages/*", "DLLs/_test*", "DLLs/_tkinter*", "Library/bin/*.exe"),
    *(
        ".mambarc",
        "Library/ssl",
        "Library/bin/*.pl",
        "Library/bin/tcl*",
        "Library/bin/tk*",
        "**/*.pdb",
        "**/__pycache__",
    ),
)


def _create(folder: Path, *options: str) -> None:
    command = ["micromamba", "create", "-qy", "-p", str(folder), "--override-channels"]
    subprocess.run([*command, "-c", "conda-forge", *options, f"python={PYTHON}"], check=True)


def install_python(folder: Path, licences: Path) -> list[str]:
    """Returns a line of credit for each package."""
    _create(folder, "--platform", "win-64", "--always-copy", "--no-pyc")
    credits = []
    for file in sorted((folder / "conda-meta").glob("*.json")):
        package = json.loads(file.read_text(encoding="utf-8"))
        if package.get("noarch"):  # pip and its like, which are left out
            continue
        credits.append(f"{package['name']} {package['version']}: {package.get('license', '')}")
        if (texts := Path(package["extracted_package_dir"], "info", "licenses")).is_dir():
            shutil.copytree(texts, licences / package["name"])
    remove(folder, _UNUSED)
    (folder / f"python{PYTHON.replace('.', '')}._pth").write_text(_SEARCH_PATH, newline="\r\n")
    return credits


def remove(folder: Path, patterns: tuple[str, ...]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def compile_bytecode(folder: Path, work: Path) -> None:
    """By the same Python for Linux. A zip does not keep file times, so none is checked."""
    _create(work / "compiler", "--no-pyc")
    command = [str(work / "compiler" / "bin" / "python"), "-W", "ignore", "-m", "compileall", "-q"]
    options = ["-j", "0", "--invalidation-mode", "unchecked-hash", "-s", str(folder)]
    subprocess.run([*command, *options, str(folder / "Lib")], check=True)


def bundle_bytecode(site_packages: Path) -> None:
    """For mortality_addin/bundle.py, from the project's compiled files."""
    files = {}
    for compiled in sorted(site_packages.glob("mortality_*/**/__pycache__/*.pyc")):
        source = compiled.parents[1] / f"{compiled.name.split('.')[0]}.py"
        files[source.relative_to(site_packages).as_posix()] = compiled.read_bytes()
    # Every Python reads version 4, and this one need not be the download's.
    (site_packages / "mortality_addin" / "bytecode.bundle").write_bytes(marshal.dumps(files, 4))
