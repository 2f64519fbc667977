"""`rupdir haz45 check`, against outputs that a real HAZ wrote."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from real_haz import DATA, edit
from scipy.stats import norm

import rupdir
from helpers import close, column, rows_of, run
from rupdir._native import kernels
from rupdir.formats.haz45.outputs import read_out1, read_out4
from rupdir.verify import check_haz45

CASES = DATA / "checked"


@pytest.fixture
def case(tmp_path):
    """A copy of a case, with patterns replaced in files that are named by their stems or suffixes."""

    def copy(name, **changes):
        shutil.copytree(CASES / name, tmp_path / name)
        for key, own in changes.items():
            path = tmp_path / name / (f"site1.{key}" if key.startswith("out") else f"{key}.txt")
            path.write_text(edit(path.read_text(), own))
        for path in (tmp_path / name).iterdir():
            os.utime(path, (1e9, 1e9))
        return tmp_path / name / "run.txt"

    return copy


def causes(verdict):
    assert not verdict
    return [(finding.name, finding.part) for finding in verdict.findings]


@pytest.mark.parametrize("name", ["logic_tree", "listric", "geographic", "flags"])
def test_a_sound_run_passes_with_room_to_spare(name):
    verdict = check_haz45(CASES / name / "run.txt", tolerance=0.002)
    assert verdict
    assert verdict.complete
    assert not verdict.notes


def test_the_nominal_size_of_the_released_patch_is_named(case):
    verdict = check_haz45(case("released"))
    assert ("nominal-size", "directivity") in causes(verdict)
    assert "unexplained" not in dict(causes(verdict))
    assert (verdict.worst[0].name, verdict.worst[0].period) == ("f", 3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"run": {"^3 6 0 ": "3 6 40 "}}, "no-directivity"),
        ({"run": {"^3 6 40 ": "3 6 41 "}}, "other-model"),
        ({"run": {"^3 6 40 ": "3 6 50 "}}, "other-model"),
        ({"run": {"^3 6 40 ": "3 6 44 "}}, "other-flag"),
        ({"run": {r"-0\.021303": "0"}}, "phi-table"),
        ({"run": {"^3 6 40 ": "3 6 0 "}}, "unasked"),
    ],
)
def test_a_fault_in_the_directivity_is_named(case, changes, cause):
    assert causes(check_haz45(case("flags", **changes))) == [(cause, "directivity")]


def test_two_faults_of_haz_itself_are_named(case):
    assert causes(check_haz45(case("weights"))) == [("lost-magnitude", "hazard"), ("weights-45.2", "hazard")]


@pytest.mark.parametrize(
    "changes",
    [
        {"run": {"^4 45 ": "4 46 "}},
        {"run": {"^3 6 0 ": "2 6 0 "}},
        {"run": {" 0.15 ": " 0.16 "}},
        {"source": {"^1  mechanisms\n0\n1": "2\n0 1\n0.5 0.5"}},
        {"source": {"^6.2 0.2": "6.3 0.2"}},
        {"out4": {r"(M_bar +0\.)6": r"\g<1>7"}},
        {"out3": {r"(short +1.000 1.000 +\S+ +0\.)\d": r"\g<1>9"}},
    ],
)
def test_outputs_of_another_run_are_named(case, changes):
    assert causes(check_haz45(case("flags", **changes))) == [("stale", "files")]


def test_out3_and_out4_may_round_a_mean_differently(case):
    assert check_haz45(case("flags", out4={r"(M_bar +)(\S+)": lambda m: f"{m[1]}{float(m[2]) + 0.01:.2f}"}))


def test_an_input_that_changed_after_the_run_is_named_only_if_something_differs(case):
    path = case("flags")
    path.touch()
    assert check_haz45(path)
    path.write_text(edit(path.read_text(), {" 760 ": " 700 "}))
    assert causes(check_haz45(path)) == [("unexplained", "hazard"), ("stale", "files")]


def test_other_rates_are_a_difference_in_the_hazard_itself(case):
    assert causes(check_haz45(case("flags", source={"slip rates\n5": "slip rates\n5.1"}))) == [("rates", "hazard")]


def test_the_bins_without_directivity_tell_the_part_when_every_curve_has_it(case):
    path = case("listric", run={" 0.45 0.9 2.1": " 0.6 0.9 3.5"})
    assert set(causes(check_haz45(path))) == {("unexplained", "hazard")}


def test_one_wrong_branch_is_found_and_named(case):
    path = case("logic_tree")
    out1 = path.with_name("site1.out1")
    lines = out1.read_text().split("\n")
    row = next(k for k, line in enumerate(lines) if line.split()[:3] == ["1", "2", "2"]) + 12 + 7
    lines[row] = "".join(f"{1.02 * float(word):15.6E}" for word in lines[row].split())
    out1.write_text("\n".join(lines))
    verdict = check_haz45(path)
    assert (verdict.curves_differing, causes(verdict)) == (1, [("unexplained", "directivity")])
    assert (verdict.worst[0].name, verdict.worst[0].period) == ("tree", 3)
    assert verdict.worst[0].branch.startswith(
        "CY14 (2798), thickness 13.2 km, dip -50, branch 7 (exponential, interval"
    )
    close(verdict.worst[0].difference, 0.02, 0.001)


def test_what_is_not_checked_is_listed_with_its_share(case):
    verdict = check_haz45(case("mixed"))
    assert verdict.headline.startswith("PASSED IN PART")
    assert not verdict.complete
    assert [s.outcome for s in verdict.sources] == ["agrees where checked", "not checked"] * 2
    reasons = {(item.name, item.reason.split(" (")[0]): item for item in verdict.not_checked}
    assert {("zone", "an area"), ("sync", "synchronous ruptures"), ("fault", "PGV"), ("fault", "GMM 2837")} <= {
        *reasons
    }
    curves = rupdir.haz45.read_out3(CASES / "mixed" / "site1.out3").curves
    shares = np.concatenate([(c.source_rates[1] / c.rates)[c.rates > 1e-6] for c in curves])
    zone = reasons["zone", "an area"]
    close([zone.least_share, zone.greatest_share], [shares.min(), shares.max()], 1e-12)
    assert verdict.notes == ["source 3: the magnitudes' rates are HAZ's own, from .out2, and were not checked"]


@pytest.mark.parametrize("name", ["fault", "zone"])
def test_a_nan_fails_even_in_a_source_that_is_not_checked(case, name):
    path = case("mixed", out3={rf"^(  {name} +1.000 1.000 +\S+ +)\S+": r"\1NaN"})
    assert causes(check_haz45(path)) == [("nan", "unknown")]


def test_sources_from_a_list_of_ruptures_on_are_not_checked(case):
    verdict = check_haz45(case("mixed", source={"^2 1 5": "7 1 5"}))
    assert [s.outcome for s in verdict.sources] == ["agrees where checked"] + ["not checked"] * 3


def test_a_grid_is_read_past(case):
    verdict = check_haz45(case("mixed", source={r"^2( 1 5.*\n1\n90 2\n)5\n(.*\n){5}": r"3\1grid.txt\n"}))
    assert [item.reason for item in verdict.not_checked if item.name == "zone"] == ["a grid"]


def test_nothing_to_check_is_no_pass(case):
    result = run("haz45", "check", case("flags", run={"^2922": "51"}), status=2)
    assert "nothing could be checked" in result.stderr


def test_files_as_people_keep_them(case, monkeypatch, tmp_path):
    path = case("logic_tree", run={"^source.txt": r"logic_tree\\SOURCE.TXT", "^site": "logic_tree/site"})
    source = path.with_name("source.txt")
    changes = {
        r"^\.4 \.2 \.2 \.2": "4d-1,\n\n3*.2 ! kinds",
        r"(?<=\d) (?=\d)": ",\t",
        "^tree": "Fa\xe7ade",
        "\n": "\r\n",
    }
    source.write_bytes(edit(source.read_text(), changes).encode("cp1252"))
    monkeypatch.chdir(tmp_path)
    assert check_haz45(path).worst[0].expected == check_haz45(CASES / "logic_tree" / "run.txt").worst[0].expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"run": {"^45.3": "45.1"}}, "run.txt: line 2: expected the source file's layout"),
        ({"run": {"^3 6 0 0": "3 6"}}, "line 7: expected the period, truncation and directivity flag (number 3 of 3)"),
        ({"source": {"^1  slip rates": "2"}}, "source.txt: line 27: expected the weights of the slip rates (number 2"),
        ({"source": {"^1  mechanisms(\n.*)*": ""}}, "the file ends here, but the number of mechanisms should follow"),
        ({"source": {"0.2 2 2": "0.2 2 1"}}, "expected two equal cell sizes"),
        ({"out1": {r"\S+\n\Z": ""}}, "site1.out1: line 11: the file ends here"),
        ({"run": {"site1.out1": "other.out1"}}, "other.out1: there is no such file"),
    ],
)
def test_an_error_names_the_line_and_the_item(case, changes, message):
    with pytest.raises(rupdir.InputError, match=re.escape(message)):
        check_haz45(case("flags", **changes))


def test_out1_with_a_lost_e_long_rows_and_polynomial_chaos(tmp_path):
    head, row = "    1    1    {}    1    1    1    1   21\n", "   0.100000E-01" * 20 + "\n   0.123400-101\n"
    (tmp_path / "a").write_text(" 45.3 Haz45.3 Out1 file\n" + head.format(1) + row * 7 + head.format(2) + row)
    curves = read_out1(tmp_path / "a").curves
    assert curves[0, 0, 0] is None
    assert curves[0, 0, 1].ravel().tolist() == [0.01] * 20 + [0.1234e-101]


def test_the_command_gives_status_json_and_a_report(case, tmp_path):
    assert run("haz45", "check", CASES / "flags" / "run.txt").stdout.startswith("PASSED: 15 of 15 curves")
    result = run("haz45", "check", case("released"), "--json", "--report", tmp_path / "r.html", status=1)
    outcome = json.loads(result.stdout)
    assert (outcome["passed"], outcome["sources"][0]["outcome"]) == (False, "differs")
    page = (tmp_path / "r.html").read_text()
    assert all(text in page for text in ("FAILED", "nominal size", "data:image/png", outcome["sha256"]["source"]))


def test_the_deaggregation_is_that_of_haz_and_its_means_those_of_the_model(tmp_path):
    run("haz45", "check", CASES / "listric" / "run.txt", "--deaggregation", tmp_path / "d.csv")
    rows = [row for row in rows_of((tmp_path / "d.csv").read_text()) if row["rate"] > 1e-6]
    close(column(rows, "share"), column(rows, "share_haz"), 0.002)
    for curve, means in zip(
        rupdir.haz45.read_out3(CASES / "listric" / "site1.out3").curves,
        read_out4(CASES / "listric" / "site1.out4").means,
        strict=True,
    ):
        row = next(row for row in rows if (row["period"], row["level"]) == (curve.period, 0.15))
        close(row["rate"] / curve.rates[2], 1, 0.002)
        close([row["mean_magnitude"], row["mean_r_rup"], row["mean_epsilon"]] / means[:, 2], 1, 0.005)

    # One rupture fills this fault, so the means follow from the model alone.
    shutil.copytree(CASES / "flags", tmp_path / "one")
    source = tmp_path / "one" / "source.txt"
    source.write_text(edit(source.read_text(), {"^-4 1 0": "4 0 0", "^-2.15 0.5": "2 0", "^7.1$": "6.39"}))
    check_haz45(tmp_path / "one" / "run.txt", tolerance=1, deaggregation=tmp_path / "e.csv")
    row = next(row for row in rows_of((tmp_path / "e.csv").read_text()) if row["level"] == 0.15 and row["mean_f_d"])
    x = np.arange(1, 101) / 101 * 41.3
    model = rupdir.bea24(45 - x, 4, magnitude=6.3, s_min=-x, s_max=41.3 - x, period=3, centering="haz45")
    distances = {"r_rup": np.hypot(4, 3.7), "r_jb": np.hypot(4, 3.7), "r_x": -4}
    motion = rupdir.ground_motion(
        "BSSA14", 3, magnitude=6.3, rake=0, dip=90, ztor=0, width=13, z_hyp=7, vs30=760, **distances
    )
    chances = norm.sf(np.log(0.15), motion.ln_median + model.f_d, np.sqrt(motion.sigma**2 - 0.172**2))
    close([row["mean_f_d"], row["mean_phi_reduction"]], [np.average(model.f_d, weights=chances), 0.172], 1e-4)


def test_pooled_hypocenters_give_the_hazard_of_every_one():
    random = np.random.default_rng(0)
    fractions, shares = random.random((1000, 2)), random.dirichlet(np.ones(1000))
    rupture = [[value] for value in (7.5, 0, 90, 0, 200, 15)]

    def rates(count, pool_width):
        nodes, weights, factors = np.zeros((1, 1, count)), np.zeros((1, 1, count)), np.zeros((3, 1, 1))
        outputs = nodes.T, weights.T, np.zeros((1, 1)), factors.T
        kernels.rectangle_mixtures(
            2, 0, 1, *rupture, fractions, shares, [[190]], [[2]], [[0]], [7], pool_width, *outputs
        )
        return norm.sf(np.arange(4)[:, None], factors[0, 0] * nodes[0], 0.6) @ weights[0, 0]

    close(rates(64, 0.04) / rates(1000, 0), 1, 1e-5)


def test_hazard_from_a_run_file_is_that_of_haz_with_flags_0_and_60():
    stored = rupdir.haz45.read_out3(CASES / "flags" / "site1.out3").curves
    source, site = rupdir.read_source(CASES / "flags" / "run.txt"), rupdir.Sites.from_xy(4, 45)
    curves = rupdir.hazard_curves(source, site, 3, 760, "BSSA14", levels=stored[0].levels, truncation=6)
    close([curves.rate / stored[0].rates, curves.rate_directivity / stored[3].rates], 1, 0.005)
    assert curves.deaggregate(2475).faults == ["short"]
    with pytest.raises(rupdir.InputError, match="the models that a patched HAZ has"):
        rupdir.hazard_curves(source, site, 3, 760, "BSSA14", "bs13")


def test_the_hazard_command_takes_the_runs_sites_periods_and_gmms(tmp_path):
    run("hazard", CASES / "geographic" / "run.txt", "--levels", "0.01,0.05,0.15,0.4", "--curves", tmp_path / "c.csv")
    stored = [rupdir.haz45.read_out3(CASES / "geographic" / f"site{k}.out3").curves[0].rates for k in (1, 2)]
    rows = [row for row in rows_of((tmp_path / "c.csv").read_text()) if row["period"] == 0]
    close(column(rows, "rate") / np.concatenate(stored), 1, 0.002)
    assert (
        "left out, so the hazard is only part of HAZ's: an area (zone)"
        in run("hazard", CASES / "mixed" / "run.txt").stderr
    )
