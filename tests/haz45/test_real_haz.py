"""Against a real HAZ, which may not be shipped. docs/haz45.md says which environment variables name it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from real_haz import edit, run_haz, write_case

from helpers import DATA, ROOT, close, column, rows_of, run
from rupdir import haz45, verify


def named(variable, what):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name {what}")
    return Path(os.environ[variable]).resolve()


@pytest.fixture(scope="module")
def sources():
    return named("RUPDIR_HAZ_SOURCE", "a stock HAZ source tree")


@pytest.fixture(scope="module")
def patched():
    return named("RUPDIR_HAZ_PATCHED", "a patched HAZ executable")


@pytest.fixture(scope="module")
def stock():
    return named("RUPDIR_HAZ_STOCK", "a stock HAZ executable")


@pytest.fixture(scope="module")
def version(sources):
    return haz45.status(sources).haz_version


@pytest.fixture
def hazard(patched, version, tmp_path):
    def compute(case, flag, environment=None, **changes):
        """(rate, magnitude, distance, epsilon) by site, period and level; and rupdir's lines in the log."""
        printed = run_haz(patched, write_case(tmp_path, case, version, flag, **changes), **environment or {})
        sums = set(re.findall(r"p1sum = *(\S+)", printed))
        curves = [curve for site in (1, 2, 3) for curve in haz45.read_out3(tmp_path / f"site{site}.out3").curves]
        values = np.hstack([[c.rates, c.magnitudes, c.distances, c.epsilons] for c in curves])
        return values, sums, re.findall(r"rupdir: (.*)", (tmp_path / "run.txt.log").read_text("latin-1"))

    return compute


def test_patch_unpatch_and_the_diff_in_the_repository(sources, version, tmp_path):
    def contents(folder):
        return {path.name: path.read_bytes() for path in folder.rglob("*.[fF]") if path.name != "rupdir_haz45.f"}

    folder = haz45.status(sources).folder
    for name in ("ours", "by hand"):
        shutil.copytree(folder, tmp_path / name / folder.name)
    haz45.patch(tmp_path / "ours")
    diff = ROOT / "haz45_patches" / f"haz{version}.diff"
    subprocess.run(["patch", "-p1", "--binary", "-i", diff], cwd=tmp_path / "by hand", check=True)
    assert contents(tmp_path / "ours") == contents(tmp_path / "by hand") != contents(folder)
    haz45.unpatch(tmp_path / "ours")
    assert contents(tmp_path / "ours") == contents(folder)


@pytest.mark.parametrize(
    ("case", "flag"), [("straight", 40), ("straight", 41), ("bent", 40), ("bent", 41), ("bent", 42)]
)
def test_the_reference_runs(hazard, case, flag):
    rows = [row for row in rows_of((DATA / "haz45" / case / "expected.csv").read_text()) if row["flag"] == flag]
    expected = np.array(
        [column(rows, name) for name in ("annual_rate", "mean_magnitude", "mean_distance", "mean_epsilon")]
    )
    values, sums, _ = hazard(case, flag)
    counted = expected[0] > 1e-7
    np.testing.assert_allclose(values[0, counted], expected[0, counted], rtol=0.01 if flag == 42 else 0.003)
    last_digit = 10 ** (np.floor(np.log10(np.abs(expected[1:, counted]))) - 2)
    if flag == 42:  # its reference counts the point x = 0 once, which shows in a mean epsilon that is nearly zero
        last_digit = np.maximum(last_digit, 1e-4)
    assert (np.abs(values - expected)[1:, counted] <= 1.001 * last_digit).all()
    assert sums == {"1.00000"}


def outputs(executable, folder, name="run.txt"):
    inputs = set(folder.iterdir())
    run_haz(executable, folder, f"0\n0\n{name}\n")
    written = {path.name: path.read_bytes() for path in set(folder.iterdir()) - inputs}
    for file in written:
        (folder / file).unlink()
    assert len(written) > 7
    return {file: re.sub(rb"(Start|End) +time.*", b"", text) for file, text in written.items()}


COARSE = {r"^5.5 0.1 1.0 1.0": "5.5 0.3 4.0 4.0"}


@pytest.mark.parametrize("case", ["straight", "bent"])
@pytest.mark.parametrize("flag", [0, 30, 105, 106])
def test_stock_flags_give_the_stock_files(stock, patched, version, tmp_path, case, flag):
    folder = write_case(tmp_path, case, version, flag)
    assert outputs(patched, folder) == outputs(stock, folder)


@pytest.mark.parametrize("name", ["S1Test01", "S2Test3a", "S2Test5a", "S2Test5b", "S3Test1a", "S3Test1b"])
def test_quick_peer_tests_give_the_stock_files(sources, stock, patched, tmp_path, name):
    shutil.copytree(next(sources.rglob(f"{name}/Input")), tmp_path, dirs_exist_ok=True)
    run_file = next(tmp_path.glob("Run*")).name
    assert outputs(patched, tmp_path, run_file) == outputs(stock, tmp_path, run_file)


@pytest.mark.parametrize(
    ("flag", "truncation"), [(40, 2), (43, 3), (44, 6), (45, 6), (46, 6), (47, 6), (50, 6), (60, 3)]
)
def test_the_series_against_all_hypocenters(hazard, flag, truncation):
    changes = {"run": {rf" 6 (?={flag})": f" {truncation} "}, "source": COARSE}
    quick, sums, _ = hazard("bent", flag, **changes)
    audit, _, log = hazard("bent", flag, {"RUPDIR_ALL_HYPOCENTERS": "1"}, **changes)
    np.testing.assert_allclose(quick[0, audit[0] > 1e-7], audit[0, audit[0] > 1e-7], rtol=0.0015)
    assert sums == {"1.00000"}
    assert any("no Gauss rule" in line for line in log)


TRACE = r"^2 +trace points\n.*\n.*"
AREA = "5\n-118.1 34.2\n-117.8 34.2\n-117.8 34.5\n-118.1 34.5\n-118.1 34.2"
BY_RATE = {r"^0 +activity-rate branches\n.*\n.*\n.*\n.*": "1\n0.9 0.01 1.0\n0.0 1.0 0.0 0.0\n0"}
ANY_PERIOD = "1\n-10001 0.0 0.0 1.0 0.0 0 -1 0.65\n-2 0.9 -0.1 0 -1 0.1 6 0 0 0 0"  # a GMM given by its coefficients
EDGE_CASES = {  # changes, and what the log must say once
    "site on a trace that runs north": ({"run": {r"^-117.94500 34.36": "-118.00000 34.36"}}, "GC2 gave NaN"),
    "site on the trace's end": ({"run": {r"^-117.94500 34.36000": "-118.00000 34.00000"}}, None),
    "trace that runs east": ({"source": {TRACE: "2\n-118.4 34.36\n-117.6 34.36"}}, None),
    "one cell": ({"source": {TRACE: "2\n-118.0 34.3\n-118.0 34.4", r"^5.5 0.1 1.0 1.0": "5.5 0.1 14.0 14.0"}}, None),
    "several mechanisms": (
        {"source": {r"^1 +mechanisms\n.*\n.*": "3\n0.0 1.0 -0.5\n0.5 0.3 0.2"}},
        "other than strike slip",
    ),
    "area source": ({"source": {r"^1 1 0.0 1 0": "2 1 2.0 1 0", TRACE: AREA, **BY_RATE}}, "has no trace"),
    "grid source": (
        {
            "source": {
                r"^1 1 0.0 1 0": "3 1 2.0 1 0",
                TRACE: "grid.txt",
                r"^1 +dip branches\n.*\n.*": "1\n0.0\n1.0",
                **BY_RATE,
            }
        },
        "has no trace",
    ),
    "PGA": ({"run": {r"^1.0 (?=6)": "0.0 "}}, "period   0.000"),
    "PGV": ({"run": {r"^1.0 (?=6)": "-1.0 "}}, "period  -1.000"),
    "a period above 10 s": (
        {"run": {r"^5.0 (?=6 [45])(.*\n.*\n).*\n.*\n.*\n.*": r"15.0 \g<1>" + ANY_PERIOD}},
        "period  15.000",
    ),
}


@pytest.mark.parametrize("flag", [40, 50])
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases_give_finite_hazard(hazard, tmp_path, name, flag):
    changes, said = EDGE_CASES[name]
    (tmp_path / "grid.txt").write_text("1\nheader\n2 0.1 0.1\n-118.0 34.3 0.01\n-117.9 34.3 0.01\n")
    values, _, log = hazard("straight", flag, **changes)
    assert np.isfinite(values[0]).all()
    assert values[0].max() > 0
    if said and (flag, name) != (50, "several mechanisms"):
        assert sum(said in line for line in log) == 1
    if said == "has no trace":
        close(values[0], hazard("straight", 0, **changes)[0][0], 0)


def test_a_site_on_the_line_of_the_trace_has_the_hazard_of_one_beside_it(hazard):
    on, beside = (hazard("straight", 40, run={"^-117.94500 34.79": f"{lon} 34.79"})[0][0] for lon in (-118, -117.9999))
    np.testing.assert_allclose(on[beside > 1e-7], beside[beside > 1e-7], rtol=0.003)


def test_batch_mode(patched, version, tmp_path):
    run_haz(patched, write_case(tmp_path / "alone", "bent", version, 44))
    for name, case, flag in (("a", "straight", 40), ("b", "bent", 44)):
        write_case(tmp_path, case, version, flag, run={r"^site": name, "source.txt": f"{name}.src"})
        (tmp_path / "run.txt").rename(tmp_path / f"{name}.run")
        (tmp_path / "source.txt").rename(tmp_path / f"{name}.src")
    (tmp_path / "batch.txt").write_text("a.run\nb.run\n")
    run_haz(patched, tmp_path, "2\nbatch.txt\n")
    assert (tmp_path / "b3.out3").read_bytes() == (tmp_path / "alone/site3.out3").read_bytes()
    assert (tmp_path / "b.run.log").read_text("latin-1").count("rupdir: version") == 1


def test_polynomial_chaos(hazard, version):
    if version != "45.3":
        pytest.skip("only 45.3 has it")
    changes = {"chaos": 1, "source": COARSE}
    quick, audit = (hazard("straight", 40, {"RUPDIR_ALL_HYPOCENTERS": on}, **changes)[0][0] for on in "01")
    assert np.isfinite(quick).all()
    np.testing.assert_allclose(quick[audit > 1e-7], audit[audit > 1e-7], rtol=0.003)


@pytest.mark.parametrize("flag", [41, 50])
def test_the_trace_passes_verification(hazard, tmp_path, flag):
    hazard("bent", flag, {"RUPDIR_TRACE": "trace.csv", "RUPDIR_TRACE_EVERY": "101"}, source=COARSE)
    assert "PASSED" in run("verify", tmp_path / "trace.csv", "--tolerance", 1e-8).stdout


CASES = DATA / "haz45" / "cases"


@pytest.fixture
def case(patched, version, tmp_path):
    """Run a file of CASES with a flag, and perhaps another or an edited source file. Returns each site's hazard."""

    def compute(name, flag, source=None, changes=None, run=None, **environment):
        first, *rest = (CASES / f"run_{name}_40.txt").read_text().splitlines(keepends=True)
        flags = {r" 40 0(?= +period)": f" {flag} 0" if version == "45.3" else f" {flag}"}
        text = edit("".join(["source.txt\n", *rest]), flags | (run or {}))
        (tmp_path / "run.txt").write_text(text)
        (tmp_path / "source.txt").write_text(edit((CASES / (source or first.strip())).read_text(), changes))
        run_haz(patched, tmp_path, **environment)
        compute.log = (tmp_path / "run.txt.log").read_text("latin-1")
        return [haz45.read_out3(tmp_path / name) for name in re.findall(r"\S+\.out3", text)]

    return compute


def ratios(case, name, flag, *arguments, **options):
    """At 2,475 years, for each site."""
    runs = [case(name, k, *arguments, **options) for k in (0, flag)]
    return np.array([site.ratio[0, 0] for site in haz45.compare_sites(*runs, 2475)])


@pytest.mark.parametrize(("flag", "right"), [(40, [0.971, 1.055, 1.169]), (50, [1.184, 1.363, 1.476])])
def test_a_long_fault_of_type_5(case, flag, right):
    close(ratios(case, "type1", flag), right, 6e-4)
    close(ratios(case, "type1", flag, "source_type5.txt"), right, 2e-3)


@pytest.mark.parametrize("flag", [40, 50, 60])
@pytest.mark.parametrize(("dip", "mechanism"), [(90, 0), (60, 0), (45, 1)])
@pytest.mark.parametrize("magnitude", [6.45, 7.45])  # the second is wider than the fault
def test_one_fault_as_types_1_5_and_6(case, flag, dip, mechanism, magnitude):
    shared = {r"^7.45$": f"{magnitude}", r"^7.4 ": f"{magnitude - 0.05:.1f} ", r"(?<=mechanisms\n)0": f"{mechanism}"}
    as_1 = ratios(case, "type1", flag, changes=shared | {"^90 0": f"{dip} 0"})
    below = 12 * np.tan(np.radians(90 - dip))
    for kind in (5, 6):
        plane = {"^5 1 1.0": f"{kind} 1 1.0", r"^0 (\d+) 0 0 ": rf"0 \1 0 {below:.6f} "}
        as_other = ratios(case, "type1", flag, "source_type5.txt", shared | plane)
        np.testing.assert_allclose(as_other, as_1, rtol=0.01 if flag == 60 else 0.02)


@pytest.mark.parametrize(("mechanism", "alone"), [(0, 42), (1, 50), (-0.5, 50)])
def test_flag_60_is_flag_42_or_50(case, mechanism, alone):
    changes = {r"(?<=mechanisms\n)0": f"{mechanism}"}
    of_the_block = ratios(case, "type1", alone, "source_type5.txt", changes)
    for source in ("source_type5.txt", "source_type1.txt"):
        close(ratios(case, "type1", 60, source, changes), of_the_block, 1e-9)


def test_coarse_cells(case):
    close(ratios(case, "coarse", 40), [1.227, 1.192], 6e-4)
    assert "the cells are so coarse" in case.log
    close(*ratios(case, "coarse", 60), 2e-4)
    assert "too coarse" not in case.log


def test_flag_62_has_no_step_at_magnitude_8(case):
    def ratio(flag, magnitude):
        changes = {r"^7.45$": f"{magnitude}", r"^7.4 ": f"{magnitude - 0.05:.1f} "}
        return ratios(case, "type1", flag, changes=changes, run={"^3 6 ": "7.5 6 "})[2]

    assert ratio(60, 8.05) == 1
    assert ratio(60, 7.95) == ratio(62, 7.95) > 1.1
    assert ratio(62, 8.05) == pytest.approx(ratio(62, 7.95), abs=0.05)


def epsilon_table(path):
    rows = [line for line in path.read_text().rsplit("Eps. Range", 1)[1].splitlines() if "E" in line[46:]]
    return np.array([line[46:].split() for line in rows[1:] if line[:9].strip()[:1] in "-0123456789"], float)


@pytest.mark.parametrize(("name", "flag"), [("one", 40), ("coarse", 40), ("coarse", 50), ("type1", 60)])
def test_the_bins_of_epsilon_are_those_of_every_hypocenter(case, tmp_path, name, flag):
    tables = []
    for every in "01":
        case(name, flag, RUPDIR_ALL_HYPOCENTERS=every)
        tables.append(epsilon_table(tmp_path / f"{name}_40_site1.out4"))
    close(*tables, 1.01e-3)
    if name == "one":
        assert tables[0][tables[0] > 0].tolist() == [0.474, 0.526]


def test_a_forgotten_switch_is_named(case):
    close(ratios(case, "two", 40), 0.997, 6e-4)
    assert re.search(r"rupdir: +\d .* no +its directivity switch is 0", case.log)
    close(ratios(case, "two", 40, changes={"^1 1 1.0 0 0": "1 1 1.0 1 0"}), 1.341, 6e-4)


def test_a_period_of_a_tenth_of_a_second_is_adjusted(case):
    case("short", 40)
    assert "outside" not in case.log
    assert re.search(r"rupdir: +1 .* (yes|in part) +by Bea24", case.log)


def test_the_example(patched, version, tmp_path):
    shutil.copytree(ROOT / "examples/haz45", tmp_path, dirs_exist_ok=True)
    for name in ("without", "with"):
        run_haz(patched, tmp_path, f"0\n0\n{name}_{version}.txt\n")
    found = column(rows_of(run("haz45", "compare", tmp_path / "without.out3", tmp_path / "with.out3").stdout), "ratio")
    rates = [haz45.read_out3(tmp_path / f"{name}.out3").curves[4].rates[9] for name in ("without", "with")]
    assert all(f"{rate * 1000:.4f}E-03" in (ROOT / "docs/haz45.md").read_text() for rate in rates)
    assert found.min() > 0.95
    assert found.max() > 1.1


@pytest.mark.parametrize("flag", [0, 40, 50, 60])
@pytest.mark.parametrize("case", ["straight", "bent"])
def test_the_check_passes_the_reference_runs(patched, version, tmp_path, case, flag):
    run_haz(patched, write_case(tmp_path, case, version, flag))
    assert verify.check_haz45(tmp_path / "run.txt", tolerance=0.002)
