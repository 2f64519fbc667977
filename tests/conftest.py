import ctypes
import os
import platform
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rupdir._native import kernels

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

FE_INVALID_OR_DIVISION_BY_ZERO = {"x86_64": 0x01 | 0x04, "aarch64": 0x01 | 0x02}


def pytest_addoption(parser):
    parser.addoption("--trap-invalid", action="store_true", help="trap invalid operations inside the kernels")


def pytest_configure(config):
    if config.getoption("--trap-invalid"):
        trap_inside_kernels()


def trap_inside_kernels():
    """-ffpe-trap acts only on a Fortran main program, and NumPy raises these flags on purpose, so wrap each call."""
    flags = FE_INVALID_OR_DIVISION_BY_ZERO.get(platform.machine())
    if flags is None or platform.libc_ver()[0] != "glibc":
        return
    libm = ctypes.CDLL("libm.so.6")

    def trapping(kernel):
        def call(*arguments):
            libm.feclearexcept(flags)
            libm.feenableexcept(flags)
            try:
                return kernel(*arguments)
            finally:
                libm.fedisableexcept(flags)

        return call

    for name, kernel in list(vars(kernels).items()):
        if type(kernel).__name__ == "fortran":
            setattr(kernels, name, trapping(kernel))


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("RUPDIR_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the files of real earthquakes may not be redistributed; RUPDIR_TEST_DATA names a folder of them")
    return folder
