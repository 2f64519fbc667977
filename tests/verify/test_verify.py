import base64
import csv
import hashlib
import json
import re
from itertools import pairwise

import numpy as np
import pytest

import rupdir
from helpers import AUTHORS, column, rows_of, run
from rupdir import InputError, reference, verify
from rupdir._native import kernels
from rupdir.reference.gc2 import nominal_strike
from rupdir.verify import Tolerances, comparison
from rupdir.verify.explanations import EXPLANATIONS

INPUTS = ["magnitude", "u", "t", "s_min", "s_max", "ztor", "rake", "period", "model"]
ROWS = rows_of((AUTHORS / "bea24.csv").read_text())
GOOD = {name: column(ROWS, name) for name in [*INPUTS, "f_d", "phi_reduction"]}
FEW = {name: values[:300] for name, values in GOOD.items()}


def causes(verdict):
    return {finding.name for finding in verdict.findings}


def write(path, table, **dialect):
    with path.open("w", newline="") as file:
        csv.writer(file, **dialect).writerows([list(table), *zip(*table.values(), strict=True)])
    return path


@pytest.fixture
def shipped(tmp_path):
    def copy(name):
        (tmp_path / name).write_bytes((AUTHORS / name).read_bytes())
        return tmp_path / name

    return copy


def test_the_installation(tmp_path):
    outcome = json.loads(run("verify", "--json", "--report", tmp_path / "self.html").stdout)
    assert outcome["passed"]
    assert {check["model"] for check in outcome["checks"]} == {
        "GC2",
        "Bea24",
        "Bea20",
        "SC08",
        "DPP",
        "CY14",
        "BS13",
        "SSGA97",
        "HAZ45",
        "Waves",
    }
    assert "PASSED" in (tmp_path / "self.html").read_text()


def test_a_broken_kernel_fails_the_installation(monkeypatch):
    monkeypatch.setattr(kernels, "haz45_bea24", lambda *arguments: (np.nan, 0.0, 0))
    monkeypatch.setattr(verify.installation, "check_older_models", list)  # they are slow, and not what is broken
    assert "FAILED: 16 of 18" in run("verify", status=1).stdout


@pytest.mark.parametrize(("name", "count"), [("bea24.csv", "1,199"), ("bea20.csv", "590"), ("sc08.csv", "600")])
def test_the_authors_matlab_passes(shipped, name, count):
    assert f"PASSED: {count} of {count}" in run("verify", shipped(name), "--tolerance", 1e-9).stdout


def test_the_authors_fortran_is_explained(shipped):
    path = shipped("bea24_authors_fortran.csv")
    outcome = json.loads(run("verify", path, "--json", status=1).stdout)
    found = {finding["name"]: finding["rows"] for finding in outcome["findings"]}
    assert (found.keys(), found["nan"], outcome["rows_unexplained"]) == ({"centering", "phi-table", "nan"}, 153, 0)
    assert causes(verify.check(path, centering="haz45")) == {"phi-table", "nan"}


def bea24_with(**changes):
    """A code that is given the table's inputs and computes with others, by the kernel, which verify does not use."""

    def code(**row):
        row |= {name: change(row) if callable(change) else change for name, change in changes.items()}
        return rupdir.bea24(**row)

    return code


def from_parts(predictor, log=np.log10):
    def code(**row):
        parts, (a_max, width) = rupdir.bea24(**row), {1: (0.54, 0.38), 2: (0.34, 0.26)}[row["model"]]
        a = a_max * np.exp(-(log(row["period"] / 10 ** (-2.15 + 0.404 * row["magnitude"])) ** 2) / (2 * width**2))
        return a * np.tanh(0.79 * predictor(parts) * parts.f_dist * parts.f_ztor), parts.phi_reduction

    return code


def then(change):
    def code(**row):
        result = rupdir.bea24(**row)
        return change(result.f_d, result.phi_reduction, row)

    return code


FAULTS = [
    ("centering", bea24_with(centering="haz45")),
    ("u-from-end", bea24_with(u=lambda r: r["u"] - r["s_min"])),
    ("u-from-end", bea24_with(u=lambda r: r["u"] + r["s_min"])),
    ("u-from-end", bea24_with(u=lambda r: r["u"] - r["s_min"], s_min=0, s_max=lambda r: r["s_max"] - r["s_min"])),
    ("swapped-ends", bea24_with(s_min=lambda r: -r["s_max"], s_max=lambda r: -r["s_min"])),
    ("no-centering", from_parts(lambda p: p.f_g)),
    ("log10", from_parts(lambda p: (p.f_g - p.f_g_mean) * np.log10(np.e))),
    ("log10", from_parts(lambda p: p.f_g - p.f_g_mean, np.log)),
    ("log10", then(lambda f_d, phi, row: (np.log10(np.exp(f_d)), phi))),
    ("amplification", then(lambda f_d, phi, row: (np.exp(f_d), phi))),
    ("phi-table", then(lambda f_d, phi, row: (f_d, rupdir.bea24(**row | {"model": 1}).phi_reduction))),
    ("negated-phi", then(lambda f_d, phi, row: (f_d, -phi))),
    ("nan", then(lambda f_d, phi, row: (np.nan if row["t"] < 0 else f_d, phi))),
]


def filled_by(code):
    rows = [{name: row[name] for name in INPUTS} | {"model": int(row["model"])} for row in ROWS[:300]]
    answers = [(a.f_d, a.phi_reduction) if hasattr(a, "f_d") else a for a in (code(**row) for row in rows)]
    return FEW | dict(zip(("f_d", "phi_reduction"), np.array(answers).T, strict=True))


@pytest.mark.parametrize(("name", "code"), FAULTS)
def test_each_seeded_fault_gets_its_diagnosis_and_no_other(name, code):
    for source in (code, filled_by(code)):
        verdict = verify.check(source)
        assert (verdict.passed, causes(verdict), verdict.rows_unexplained) == (False, {name}, 0), verdict


def test_a_discordant_strand_not_reversed():
    def code(strands, x, y):
        """The report's weights, one segment at a time, with each strand as it was drawn."""
        _, (origin, _), strike = nominal_strike(strands)
        sums = np.zeros(3)
        for strand in strands:
            s = (strand[0] - origin) @ strike
            for a, b in pairwise(strand):
                if size := np.linalg.norm(b - a):
                    local = rupdir.gc2([[a, b]], x, y)
                    t = float(local.t) or 1e-12
                    weight = np.arctan2(size * t, t**2 + local.u * (local.u - size)) / t
                    sums += weight * np.array([1, local.u + s, t])
                    s += size
        return sums[1:] / sums[0]

    verdict = verify.check(code, model="gc2")
    assert (causes(verdict), verdict.rows_unexplained) == ({"discordant-strand"}, 0), verdict


@pytest.mark.parametrize(("name", "factor", "offset"), [("no-centering", 1, 0), ("log10", np.log10(np.e), 1)])
def test_faults_of_bea20(name, factor, offset):
    def code(**row):
        parts, m = rupdir.bea20(**row), max(row["magnitude"], 5.5)
        b = (0.5469 - 0.0336 * m) * np.exp(-((np.log10(row["period"]) + 1.209 - 0.2858 * m) ** 2) / (2 * 0.4653**2))
        return b * (factor * parts.f_g - offset * parts.f_g0) * parts.f_dist

    verdict = verify.check(code, model="bea20")
    assert (causes(verdict), verdict.rows_unexplained) == ({name}, 0), verdict


def test_every_explanation_is_seeded_above():
    assert {item.name for item in EXPLANATIONS} == {name for name, _ in FAULTS} - {"nan"} | {"discordant-strand"}


def test_faults_that_hide_each_other():
    def code(**row):
        return np.exp(rupdir.bea24(**row, centering="haz45").f_d), -rupdir.bea24(**row | {"model": 1}).phi_reduction

    verdict = verify.check(filled_by(code))
    assert (causes(verdict), verdict.rows_unexplained) == (
        {"centering", "amplification", "phi-table", "negated-phi"},
        0,
    )


@pytest.mark.parametrize("row", [0, 700, 1499])
def test_one_row_wrong_by_two_hundredths_among_1500(row):
    table = {name: np.resize(values, 1500) for name, values in GOOD.items()}
    table["f_d"][row] += 0.02
    verdict = verify.check(table)
    assert (verdict.rows_differing, causes(verdict), verdict.unexplained_lines) == (1, set(), [row + 1])
    assert "1  unexplained" in str(verdict)


@pytest.mark.parametrize("change", [lambda f: 1.1 * f, lambda f: f + 0.01, lambda f: 0 * f, lambda f: -f])
def test_a_fault_that_nothing_fits_is_unexplained(change):
    verdict = verify.check(FEW | {"f_d": change(FEW["f_d"])})
    assert not verdict
    assert (causes(verdict), verdict.rows_unexplained) == (set(), verdict.rows_differing)


@pytest.mark.parametrize(("model", "function"), [("bea24", rupdir.bea24), ("bea20", rupdir.bea20)])
def test_the_default_tolerance_admits_single_precision_and_a_snapped_period(model, function):
    grid = np.logspace(-2, 1, 1000)

    def code(period, **row):
        result = function(**{k: np.float32(v) for k, v in row.items()}, period=grid[np.abs(grid - period).argmin()])
        return np.float32([result.f_d, result.phi_reduction])

    assert verify.check(code, model=model)
    assert not verify.check(code, model=model, tolerances=Tolerances(f_d=1e-6))


def test_the_suite_goes_out_and_comes_back(tmp_path):
    path = tmp_path / "cases.csv"
    run("verify", "--cases", path)
    assert "no row could be checked" in run("verify", path, status=2).stderr
    rows = rows_of(path.read_text())
    assert all(row["case"] for row in rows)
    for row in rows:
        if row["model"] == "gc2":
            strands = [[p.split() for p in s.split(";")] for s in re.findall(r"\((.*?)\)", row["strands"])]
            row |= vars(rupdir.gc2([np.array(strand, float) for strand in strands], row["x"], row["y"]))
        elif row["model"] == 1:
            row["f_d"] = rupdir.bea24(**{name: row[name] for name in INPUTS}).f_d
    table = {name: [row[name] for row in rows] for name in rows[0]}
    printed = run("verify", write(path, table)).stdout
    for phrase in ("48 rows of gc2", "bea24-2 with no f_d filled in", "bea24-1 has no phi_reduction"):
        assert phrase in printed
    assert "may hold results" in run("verify", "--cases", path, status=2).stderr

    table["f_d"][3] = ""
    assert "1  Bea24: NaN, infinite or empty" in run("verify", write(path, table), status=1).stdout


def test_other_names_extra_columns_and_semicolons(tmp_path):
    names = ["Mw", "U (km)", "T", "Smax1", "Smax2", "Ztor", "Rake", "Period (s)", "Version", "fD", "PhiRed"]
    table = {name: [str(v).replace(".", ",") for v in values] for name, values in zip(names, FEW.values(), strict=True)}
    assert verify.check(write(tmp_path / "t.csv", table | {"comment": ["x"] * 300}, delimiter=";"))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "empty"),
        ({name: [] for name in FEW}, "no rows"),
        *(({k: v for k, v in FEW.items() if k != name}, f"no column for {name}") for name in ("f_d", "ztor", "model")),
        (FEW | {"magnitude": FEW["magnitude"] - 3}, "no row could be checked: 300 rows, Bea24 with magnitude outside"),
        (FEW | {"s_min": FEW["s_max"], "s_max": FEW["s_min"]}, "are the ends swapped"),
        (FEW | {"model": FEW["model"] + 2}, "line 2, column 9"),
        (FEW | {"f_d": ["x"] * 300}, "line 2, column 10"),
    ],
)
def test_it_never_passes_for_want_of_data(tmp_path, table, message):
    assert message in run("verify", write(tmp_path / "t.csv", table), status=2).stderr


def test_a_function_that_returns_nothing_useful():
    assert causes(verify.check(lambda **row: None)) == {"nan"}
    with pytest.raises(InputError, match="returned 'done'"):
        verify.check(lambda **row: "done")
    assert verify.check(reference.gc2, model="gc2")


def test_a_large_table_is_compared_whole_and_says_that_its_diagnosis_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(comparison, "SAMPLE", 100)
    monkeypatch.setattr("rupdir.tables.reading.CHUNK_ROWS", 250)
    steps = []
    path = write(tmp_path / "t.csv", GOOD | {"f_d": np.exp(GOOD["f_d"])})
    verdict = verify.check(path, progress=lambda *step: steps.append(step))
    assert (verdict.rows_differing, causes(verdict), steps[-1], len(steps)) == (
        1199,
        {"amplification"},
        (1199, 1199),
        5,
    )
    assert "sample of 100 of the 1,199" in str(verdict)


def test_the_report_is_self_contained_and_escapes_the_users_text(tmp_path):
    path = write(tmp_path / "<b>.csv", FEW | {"f_d": FEW["f_d"] + 1, "case": ["<script>alert(1)</script>"] * 300})
    run("verify", path, "--report", tmp_path / "report.html", status=1)
    page = (tmp_path / "report.html").read_text()
    assert not re.search(r"<script|<b>|https?:", page)
    for phrase in ("&lt;script&gt;", "FAILED", hashlib.sha256(path.read_bytes()).hexdigest(), rupdir.__version__):
        assert phrase in page
    assert base64.b64decode(re.search(r'base64,([^"]+)', page)[1]).startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "value", "reason"), [("u", np.nan, "u NaN"), ("s_min", 1e3, "ends swapped")])
def test_a_row_with_impossible_inputs_fails(name, value, reason):
    verdict = verify.check(FEW | {name: np.concatenate([[value], FEW[name][1:]])})
    assert not verdict
    assert verdict.rows_differing == 0
    assert "1 more have impossible inputs" in verdict.headline
    assert reason in str(verdict)


def test_rakes_may_run_to_360():
    verdict = verify.check(FEW | {"rake": FEW["rake"] % 360})
    assert verdict
    assert not verdict.rows_not_checked


@pytest.mark.parametrize(
    ("r_y0", "passed", "said"), [(13, True, ""), (14.5, True, ""), (16, True, "over 2 km"), (173, False, "impossible")]
)
def test_ends_that_contradict_r_y0_are_reported_though_the_results_agree(r_y0, passed, said):
    inputs = {
        "u": 83,
        "t": 3,
        "magnitude": 7.4,
        "s_min": -5,
        "s_max": 70,
        "ztor": 0,
        "rake": 0,
        "period": 3,
        "model": 1,
    }
    distances = [13, r_y0]
    table = {name: [value] * 2 for name, value in inputs.items()}
    verdict = verify.check(
        table | {"r_y0": distances, "f_d": [reference.bea24(**inputs, r_y0=r).f_d.item() for r in distances]}
    )
    assert (verdict.passed, verdict.rows_differing) == (passed, 0)
    assert ("contradict r_y0" in str(verdict)) == bool(said)
    assert said in str(verdict)


@pytest.mark.parametrize(
    ("model", "name", "result"),
    [("cy14", "dpp.csv", "f_d"), ("bs13-weighted", "bs13.csv", "f_d_fn"), ("ssga97", "ssga97.csv", "f_d_fp")],
)
def test_tables_of_the_older_models(model, name, result):
    rows = [row for row in rows_of((AUTHORS / name).read_text()) if row[result] != ""][::10]
    table = {key: [row[key] for row in rows] for key in rows[0]}
    table |= {"f_d": column(rows, result), "component": [result[4:]] * len(rows)}
    assert verify.check(table, model=model).rows_checked == {model: len(rows)}
    assert verify.check(table, model=model).passed
    assert not verify.check(table | {"f_d": table["f_d"] + 0.01}, model=model).passed
