"""`rupdir haz45 patch`, `unpatch` and `status` from a clone, with nothing built or installed.

python haz45_patches/patch_haz.py patch path/to/HAZ
"""

import re
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

CLONE = Path(__file__).resolve().parents[1]


def bare_package(name: str) -> ModuleType:
    """Make a package's modules importable without running its __init__.py, which needs NumPy and the kernels."""
    package = sys.modules[name] = ModuleType(name)
    package.__path__ = [str(CLONE.joinpath("python", *name.split(".")))]
    return package


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("This needs Python 3.11 or later. README.md in this folder tells how to patch without Python.")
    if not (CLONE / "python" / "rupdir").is_dir():
        sys.exit("This needs the whole of rupdir's repository around it; clone or download that, and run it there.")
    bare_package("rupdir").__version__ = re.search(r"\bversion: '(.+?)'", (CLONE / "meson.build").read_text())[1]
    bare_package("rupdir.haz45")
    sys.exit(import_module("rupdir.haz45.commands").main())
