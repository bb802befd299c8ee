"""The project's bytecode in one file, which only the Windows download has.

Opening some 250 files one by one is a third of Excel's wait for its first answer.
"""

import marshal
import sys
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import cache_from_source, spec_from_file_location
from pathlib import Path
from types import CodeType

FILE = "bytecode.bundle"
"""In this package. By each source file's path from the folder of the packages, its .pyc's bytes."""
_HEADER = 16


class _Loader(SourceFileLoader):
    bytecode: bytes

    def get_code(self, fullname: str) -> CodeType:
        code: CodeType = marshal.loads(self.bytecode[_HEADER:])
        return code


class Bundle(MetaPathFinder):
    def __init__(self, root: Path, files: dict[str, bytes]) -> None:
        self._root, self._files = root, files

    @classmethod
    def of(cls, package: Path) -> "Bundle | None":
        """None if there is none, or if the package has been installed anew since it was made."""
        try:
            files = marshal.loads((package / FILE).read_bytes())
            installed = Path(cache_from_source(str(package / "__init__.py"))).read_bytes()
        except (OSError, EOFError, ValueError):
            return None
        is_current = files.get(f"{package.name}/__init__.py") == installed
        return cls(package.parent, files) if is_current else None

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        stem = name.replace(".", "/")
        for source in (f"{stem}.py", f"{stem}/__init__.py"):
            if source in self._files:
                loader = _Loader(name, str(self._root / source))
                loader.bytecode = self._files[source]
                return spec_from_file_location(name, loader.path, loader=loader)
        return None


if _bundle := Bundle.of(Path(__file__).parent):
    sys.meta_path.insert(0, _bundle)
