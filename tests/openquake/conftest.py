"""These tests run the real engine. `make test-openquake` sets it up."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parent))


def why_not():
    if not (find_spec("openquake") and find_spec("openquake.hazardlib")):
        return "the OpenQuake engine is not installed; `make test-openquake` sets it up"
    import psutil

    if [name for name, state in psutil.net_if_stats().items() if state.isup] != ["lo"] or not os.environ.get("CI"):
        return "the engine listens on every interface, so it runs only in the network namespace of tools/with_engine.sh"
    return None


class Skipped(pytest.Module):
    def collect(self):
        pytest.skip(why_not(), allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    return Skipped.from_parent(parent, path=module_path) if why_not() else None


@pytest.fixture
def job(tmp_path):
    from engine_jobs import Job

    return Job(tmp_path)
