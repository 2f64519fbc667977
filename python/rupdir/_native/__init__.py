"""The compiled kernels, in the build that suits this processor.

The environment variable RUPDIR_KERNELS (generic, avx2 or avx512) overrides the choice.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import Any

_cpu = import_module(f"{__name__}.cpu")

version: str = _cpu.version
available = [
    name for name in ("avx512", "avx2", "generic") if getattr(_cpu, name) and find_spec(f"{__name__}.kernels_{name}")
]
instruction_set = os.environ.get("RUPDIR_KERNELS") or available[0]
if instruction_set not in available:
    raise ImportError(f"RUPDIR_KERNELS is {instruction_set!r}, but this machine can run only {', '.join(available)}")

kernels: Any = import_module(f"{__name__}.kernels_{instruction_set}")
