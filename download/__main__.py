"""python -m download [-o DIR]. Runs on Linux, and needs pip and micromamba."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from download.archive import write_archive
from download.libraries import install_libraries
from download.runtime import bundle_bytecode, compile_bytecode, install_python

parser = argparse.ArgumentParser(prog="python -m download", description=__doc__)
parser.add_argument("-o", "--output", type=Path, default=Path("dist"), metavar="DIR")
output = parser.parse_args().output
if not shutil.which("micromamba"):
    sys.exit("This needs micromamba, to fetch conda-forge's Python for Windows. Install it first.")
with tempfile.TemporaryDirectory() as scratch:
    work = Path(scratch)
    top = work / "download"
    credits = install_python(top / "python", top / "licences")
    version, more = install_libraries(top / "python", top / "licences", work)
    compile_bytecode(top / "python", work)
    bundle_bytecode(top / "python" / "Lib" / "site-packages")
    print(write_archive(top, output / f"Mortality-{version}-windows.zip", credits + more))
