"""The package as a whole: layers, start-up, instruction sets and threads."""

import ast
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import rupdir
from helpers import ROOT, close

SOURCE = ROOT / "python" / "rupdir"
LAYERS = [
    "geometry", "tables", "formats", "models", "gmms", "scenario", "hazard", "simulation", "haz45", "openquake",
    "verify", "plots", "cli",
]  # fmt: skip


def imported_layers(folder):
    names = set()
    for path in (SOURCE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
    return {[*name.split("."), ""][1] for name in names if name.split(".")[0] == "rupdir"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_what_lies_before_it(layer):
    assert not imported_layers(layer) & set(LAYERS[LAYERS.index(layer) + 1 :])


def test_every_folder_has_its_place_among_the_layers():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} <= {*LAYERS, "_native", "reference"}


def test_tables_know_no_earthquake():
    assert not imported_layers("tables") & set(LAYERS) - {"tables"}


def test_the_reference_imports_nothing_else_of_the_package():
    assert imported_layers("reference") == {"reference"}


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=False
    )


def test_import_loads_no_heavy_library():
    loaded = python("import rupdir, sys; print(*sys.modules)").stdout.split()
    assert "numpy" in loaded
    assert not {"scipy", "matplotlib", "pyproj", "typer", "rich", "pandas", "shapely"} & set(loaded)


def test_every_public_name_resolves():
    assert all(getattr(rupdir, name) is not None for name in rupdir.__all__)


@pytest.mark.parametrize("instruction_set", rupdir._native.available)
def test_each_instruction_set_gives_the_reference_values(instruction_set):
    code = """
import numpy as np, rupdir
x, y = np.random.default_rng(0).uniform(-70, 70, (2, 12000))
strands, args = [[(0, 0), (0, 9), (5, 20)]], dict(magnitude=7, s_min=-5, s_max=20, period=4)
print(rupdir._native.instruction_set,
      abs(rupdir.gc2(strands, x, y).u - rupdir.reference.gc2(strands, x, y).u).max(),
      abs(rupdir.bea24(x, y, **args).f_d - rupdir.reference.bea24(x, y, **args).f_d).max())
"""
    name, *errors = python(code, RUPDIR_KERNELS=instruction_set).stdout.split()
    assert name == instruction_set
    close(np.array(errors, float), 0, 1e-9)


def test_the_checked_run_really_traps(request):
    if not request.config.getoption("--trap-invalid"):
        pytest.skip("needs --trap-invalid")
    assert rupdir._native.available == ["generic"], "this is not the checked build"
    code = "import conftest; conftest.trap_inside_kernels(); conftest.kernels.gc2_prepare([[0., 0.], [0., 0.]], [1, 3])"
    assert python(code, PYTHONPATH=f"{os.environ['PYTHONPATH']}{os.pathsep}{ROOT / 'tests'}").returncode == -8


def many_sites():
    return rupdir.Sites.from_xy(*np.random.default_rng(1).uniform(-100, 160, (2, 301_003)))


@pytest.mark.parametrize("model", ["bea24-1", "bea20", "sc08-as6"])
@pytest.mark.parametrize("hypocenters", [None, ([0.1, 0.5, 0.7], [0.2, 0.3, 0.5])])
def test_results_do_not_depend_on_the_number_of_threads(model, hypocenters):
    one, many = (
        rupdir.directivity(rupdir.example_rupture(), many_sites(), [1, 3], model, hypocenters, workers)
        for workers in (1, 3)
    )
    for name in ("f_d", "phi_reduction", "phi_hypocenter"):
        assert np.array_equal(getattr(one, name), getattr(many, name))


def total_f_d(workers):
    return rupdir.directivity(rupdir.example_rupture(), many_sites(), 3, workers=workers).f_d.sum()


def test_calls_from_several_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(total_f_d, [1, 2, 1, 2])) == {total_f_d(1)}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_after_a_threaded_call_is_safe():
    expected = total_f_d(2)
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(int(total_f_d(2) != expected)))
    child.start()
    child.join(60)
    assert child.exitcode == 0
