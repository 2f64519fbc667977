"""The generated file, inside a small program that calls it as HAZ does, against the NumPy reference."""

import re

import numpy as np
import pytest
from toy_haz import BUILDS, LEVELS, Host, expected, random_ruptures, truncated_tail

from helpers import close, rows_of, run

EVERY_MECHANISM = (0, 1, -1, 0.5, -0.5)
UNADJUSTED = truncated_tail(LEVELS / 0.65, 6)


@pytest.fixture(scope="module", params=BUILDS)
def host(request, tmp_path_factory):
    if not BUILDS[request.param][0]:
        pytest.skip("flang is not installed")
    return Host(tmp_path_factory, request.param)


def agree(printed, sums, rtol=1e-3, atol=1e-9):
    """HAZ's approximation of the normal tail, which rupdir follows, is 0.05% off at an epsilon of 4."""
    np.testing.assert_allclose(printed.chance, sums.chance, rtol=rtol, atol=atol)
    slack = rtol * sums.chance + atol
    assert (np.abs(printed.bins - sums.bins) <= slack[..., None]).all()
    assert (np.abs(printed.chance_epsilon - sums.chance_epsilon) <= 5 * slack).all()
    close(printed.weight, 1, 1e-6)
    assert not printed.median.any(), "the median must be restored after the loop"


@pytest.mark.parametrize("flag", [*range(40, 48), 50, 60, 63])
def test_hazard_and_its_epsilon_bins_against_the_sum_over_all_hypocenters(host, flag):
    periods = [(0.5, 6, 0.65, flag), (3, 6, 0.65, flag), (7.5, 6, 0.65, flag)]
    ruptures = random_ruptures(8, EVERY_MECHANISM if flag >= 50 else (0,))
    sums = expected(periods, ruptures)
    audit, quick = host(periods, ruptures, RUPDIR_ALL_HYPOCENTERS="1"), host(periods, ruptures)
    agree(audit, sums, 1e-5, 1e-12)
    agree(quick, sums)
    assert audit.passes[0, 0] >= 100
    assert quick.passes.mean() < 2.5
    assert "wrong bin" not in host.log


@pytest.mark.parametrize("flag", [40, 50])
@pytest.mark.parametrize(
    ("truncation", "sigma", "mixture"),
    [(1, 0.65, 0), (3, 0.65, 0), (3, 0.65, 1), (99, 0.5, 1), (6, 0.21, 0), (3, 0.25, 0)],
)
def test_truncation_a_mixture_or_a_small_sigma(host, flag, truncation, sigma, mixture):
    periods, ruptures = [(5, truncation, sigma, flag, mixture)], random_ruptures(10)
    agree(host(periods, ruptures), expected(periods, ruptures), atol=2e-7)


@pytest.mark.parametrize(("truncation", "sigma"), [(2, 0.65), (3, 0.65), (6, 0.25), (6, 0.21), (3, 0.25)])
def test_polynomial_chaos_gets_a_gauss_rule_that_grows_with_truncation_or_a_small_sigma(host, truncation, sigma):
    periods, ruptures = [(5, truncation, sigma, 40, 0, 1), (5, 6, 0.65, 40, 0, 1)], random_ruptures(20)
    audit, quick = host(periods, ruptures, RUPDIR_ALL_HYPOCENTERS="1"), host(periods, ruptures)
    np.testing.assert_allclose(quick.chance, audit.chance, rtol=3e-3, atol=1e-4)
    assert quick.passes[:, 0].sum() > 1.4 * quick.passes[:, 1].sum()
    assert quick.passes[:, 1].mean() < 4
    assert host.log.count("a third of the hazard in the wrong bin") == 1


def test_flags_of_several_families_in_one_run(host):
    periods = [(3, 6, 0.7, flag) for flag in (40, 41, 50, 0, 46, 30, 40, 60, 42)]
    together = host(periods, random_ruptures(3))
    for k, period in enumerate(periods):
        assert np.array_equal(together.bins[:, k], host([period], random_ruptures(3)).bins[:, 0])
    assert together.passes[0, 5] == 9, "the host's own model must be left alone"


def test_a_rupture_that_moves_or_changes_its_mechanism_keeps_nothing_stale(host):
    steps = [{}, {"ztor": 2}, {"u": 95}, {"u": 40}, {"mechanism": 1}, {"u": -5}, {"mechanism": 0.5}, {"t": 300},
             {"t": -9}, {"width": 4}, {"dip": 40}, {"magnitude": 6.5}, {"mechanism": 0}, {"length": 30}]  # fmt: skip
    ruptures = [{name: value for step in steps[: k + 1] for name, value in step.items()} for k in range(len(steps))]
    periods = [(3, 6, 0.65, 50), (3, 6, 0.65, 60)]
    agree(host(periods, ruptures), expected(periods, ruptures))


@pytest.mark.parametrize("flag", [40, 50, 60])
def test_types_5_and_6_take_the_size_of_the_block_of_cells(host, flag):
    """HAZ calls a 235 by 12 km block 75 by 37.6 km, when it wanted a rupture wider than the fault."""
    periods, sites = [(3, 6, 0.65, flag)], [{"u": u, "t": 3, "magnitude": 7.45} for u in (120, 200, 248)]
    true_size = [site | {"length": 235, "width": 12} for site in sites]
    for source_type in (5, 6):
        nominal = [site | {"type": source_type, "length": 75, "width": 37.6, "block": (235, 12)} for site in sites]
        agree(host(periods, nominal), expected(periods, true_size))
        assert "coarse" not in host.log


def test_coarse_cells_are_reported_and_flag_60_is_symmetric_in_spite_of_them(host):
    mirrored = [{"magnitude": 6.25, "length": 18.9, "width": 9.4, "block": (15, 15), "t": 0.5, "u": u} for u in (1, 14)]
    for flag, symmetric in ((40, False), (50, False), (60, True)):
        printed = host([(3, 6, 0.65, flag)], mirrored)
        assert np.allclose(*printed.chance, rtol=1e-5, atol=0) == symmetric
        assert ("(toy fault 1): the cells are so coarse" in host.log) != symmetric
    fine = [{"length": 18.9, "block": (18, 15)}]
    agree(host([(3, 6, 0.65, 40)], fine), expected([(3, 6, 0.65, 40)], fine))
    assert "coarse" not in host.log


@pytest.mark.parametrize("variant", [0, 1])
def test_flags_60_to_63_choose_the_model_for_each_rupture(host, variant):
    ruptures = [{}, {"mechanism": 1}, {"mechanism": -0.5}, {"magnitude": 5.5, "length": 9, "u": 12}]
    bins = host([(3, 6, 0.65, flag) for flag in (60 + variant, 62 + variant, 42 + variant, 50)], ruptures).bins
    assert np.array_equal(bins[:, 0], bins[:, 1])
    close(bins[0, 0], bins[0, 2], 1e-6)
    close(bins[1:, 0], bins[1:, 3], 1e-6)


@pytest.mark.parametrize("mechanism", [0, 1])
def test_only_flags_62_and_63_go_on_above_magnitude_8(host, mechanism):
    ruptures = [{"magnitude": m, "mechanism": mechanism, "length": 300, "u": 305} for m in (7.95, 8.05, 8.6)]
    periods = [(7.5, 6, 0.65, 62), (7.5, 6, 0.65, 63)]
    agree(host(periods, ruptures), expected(periods, ruptures))
    assert host.log.count("(toy fault 1): the model is extrapolated") == 1
    close(host([(7.5, 6, 0.65, 60), (7.5, 6, 0.65, 61)], ruptures[1:]).chance - UNADJUSTED, 0, 1e-7)


def test_round_off_at_the_limits_of_a_model(host):
    ruptures = [{"magnitude": 5.9999995, "length": 12, "u": 14}, {"magnitude": 8.000001}]
    printed = host([(0.099999994, 6, 0.65, 40), (10.000001, 6, 0.65, 40)], ruptures)
    assert "unadjusted" not in host.log
    meant = [rupture | {"magnitude": round(rupture["magnitude"])} for rupture in ruptures]
    agree(printed, expected([(0.1, 6, 0.65, 40), (10, 6, 0.65, 40)], meant))
    assert abs(printed.chance[0, 0, 0] - 0.5) > 1e-4


def test_what_the_model_does_not_cover_is_unadjusted_and_reported_once(host):
    outside = [{"mechanism": 1}, {"magnitude": 5.9}, {"magnitude": 8.1}, {"fault": 2, "type": 2}]
    outside += [{"fault": 3, "on": 0}, {"fault": 4, "on": 2}, {"fault": 5, "type": 2, "on": 0}]
    close(host([(3, 6, 0.65, 40), (5, 6, 0.65, 40)], outside * 2).chance - UNADJUSTED, 0, 1e-7)
    for phrase in ("version", "flag 40 is Bea24 Model 1 with haz45", "other than strike slip", "below 6", "above 8"):
        assert host.log.count(phrase) == 1
    assert host.log.count("source 2 (toy fault 2): has no trace") == 1
    assert host.log.count("source 3 (toy fault 3): left unadjusted, because its directivity switch is 0") == 1
    assert host.log.count("source 4 (toy fault 4): left unadjusted, because its directivity switch is 2") == 1
    assert "source 5" not in host.log

    close(host([(period, 6, 0.65, 41) for period in (0, -1, 0.05, 12)], [{}, {}]).chance - UNADJUSTED, 0, 1e-7)
    assert host.log.count("outside the model's range") == 4
    assert re.search("toy fault 1 +no +periods are outside Bea24's range", host.log)
    host([(0, 6, 0.65, 41), (3, 6, 0.65, 41)], [{}])
    assert re.search("toy fault 1 +yes +by Bea24\n", host.log)


def test_the_log_ends_with_a_table_of_the_sources(host):
    ruptures = [{}, {"t": 200}, {"fault": 2}, {"fault": 2, "mechanism": 1}, {"fault": 2, "magnitude": 8.2},
                {"fault": 3, "on": 0}, {"fault": 4, "type": 3}, {"fault": 6, "t": 200},
                {"fault": 7, "magnitude": 4.9}]  # fmt: skip
    host([(3, 6, 0.65, 60), (3, 6, 0.65, 0)], ruptures)
    assert [re.split(r"  +", line.removeprefix("rupdir:").strip()) for line in host.log.splitlines()[-8:]] == [
        ["Source", "Name", "Adjusted", "Why"],
        ["1", "toy fault 1", "yes", "by Bea24"],
        ["2", "toy fault 2", "in part", "by Bea24; by Bea20; Bea24 ends at M 8"],
        ["3", "toy fault 3", "no", "its directivity switch is 0, not 1"],
        ["4", "toy fault 4", "no", "it is not a fault of type 1, 5 or 6"],
        ["5", "toy fault 5", "no", "no rupture lies within the run's greatest distance"],
        ["6", "toy fault 6", "no", "every site is beyond the model's reach"],
        ["7", "toy fault 7", "no", "Bea20 starts at M 5"],
    ]
    host([(3, 6, 0.65, 30)], ruptures)
    assert "rupdir" not in host.log


def test_bad_input_stops_the_run(host, tmp_path):
    with pytest.raises(RuntimeError, match="out of range, on toy fault 1"):
        host([(3, 6, 0.65, 40)], [{"length": 1e9}])
    with pytest.raises(RuntimeError, match="cannot write"):
        host([(3, 6, 0.65, 40)], [{}], RUPDIR_TRACE=str(tmp_path / "absent" / "trace.csv"))


def test_the_trace_passes_verification(host, tmp_path):
    trace = tmp_path / "trace.csv"
    periods = [(3, 6, 0.65, 40), (3, 6, 0.65, 47), (5, 6, 0.65, 61)]
    ruptures = [{"ztor": 2, "block": (80, 15)}, {"mechanism": 0.5, "dip": 40, "ztor": 3}, {"magnitude": 5.5, "dip": 70}]
    host(periods, ruptures, RUPDIR_TRACE=str(trace))
    assert "3,600 of 3,600 rows agree" in run("verify", trace, "--tolerance", 1e-9).stdout

    host(periods[:1], [{}] * 4, RUPDIR_TRACE=str(trace), RUPDIR_TRACE_EVERY="2")
    assert len(rows_of(trace.read_text())) == 300


@pytest.mark.parametrize(("flag", "rows"), [(40, "100"), (50, "1,000")])
def test_a_trace_whose_ends_contradict_its_r_y0_fails_verification(host, tmp_path, flag, rows):
    trace = tmp_path / "trace.csv"
    host([(3, 6, 0.65, flag)], [{}, {"length": 75, "block": (100, 14), "u": 113}], RUPDIR_TRACE=str(trace))
    assert re.search(rf" {rows} +impossible inputs: .* contradict r_y0", run("verify", trace, status=1).stdout)


def test_u_and_t_are_rupdirs_own_on_a_trace_that_runs_all_but_due_north(tmp_path_factory):
    tilted = ("helpers.f", b"      rup_z = top\n", b"      rup_z = top\n      rup_x = rup_x + 2e-6 * rup_y\n")
    digits_lost = ("helpers.f", b"c     Like HAZ", b"      Global_U = Global_U + 0.2\nc     Like HAZ")
    host = Host(tmp_path_factory, edits=[tilted, digits_lost])
    periods, ruptures = [(3, 6, 0.65, 40), (3, 6, 0.65, 50)], [{"u": 8, "t": 4.03}, {"u": 90, "t": 4.03}]
    right, wrong = (expected(periods, [r | {"u": r["u"] + km} for r in ruptures]).chance for km in (0, 0.2))
    close(host(periods, ruptures).chance / right, 1, 0.001)
    assert np.abs(wrong / right - 1).max() > 0.005
