from dataclasses import replace

import numpy as np
import pygmm
import pytest

import rupdir
from helpers import ROOT, close, column, rows_of, run
from rupdir import InputError, Notice, Rupture, Sites

SCENARIO, SITE_FILE = ROOT / "examples/scenario.toml", ROOT / "examples/sites.csv"
THRUST = Rupture.from_edges(
    [(0, 0, 2), (0, 30, 2)], [(12, 0, 14), (12, 30, 14)], magnitude=7, rake=90, hypocenter=(8, 9, 10)
)
GMMS = {
    "ASK14": pygmm.AbrahamsonSilvaKamai2014,
    "BSSA14": pygmm.BooreStewartSeyhanAtkinson2014,
    "CB14": pygmm.CampbellBozorgnia2014,
}


def by_hand(name, x, periods=(1, 3.5), **changes):
    """A site x km across the strike of THRUST, on the footwall or above the rupture."""
    distances = {"dist_rup": np.hypot(x, 2), "dist_jb": -x} if x < 0 else {"dist_rup": (x + 2) / 2**0.5, "dist_jb": 0}
    source = {"mag": 7, "mechanism": "RS", "dip": 45, "width": 288**0.5, "depth_tor": 2, "depth_hyp": 10}
    site = {"dist_x": x, "dist_y0": 0, "v_s30": 400, "on_hanging_wall": x > 0}
    model = (GMMS | {"CY14": pygmm.ChiouYoungs2014})[name](pygmm.Scenario(**source | changes, **distances, **site))
    return model.interp_spec_accels(periods), model.interp_ln_stds(periods)


@pytest.mark.parametrize("name", GMMS)
def test_one_gmm_with_and_without_directivity(name):
    sites = Sites.from_xy([-6, 7], 15)
    result = rupdir.spectrum(THRUST, sites, [1, 3.5], vs30=400, gmm=name, fractile=0.975, hypocenters=None)
    median, sigma = np.swapaxes([by_hand(name, x) for x in sites.x], 0, 1)
    close([result.median, result.sigma], [median, sigma], 1e-10)
    adjustment = rupdir.directivity(THRUST, sites, [1, 3.5])
    reduced = np.sqrt(sigma**2 - adjustment.phi_reduction**2)
    close(result.sa_directivity, median * np.exp(adjustment.f_d + 1.959964 * reduced), 1e-6)


def test_a_weighted_mean():
    result = rupdir.spectrum(THRUST, Sites.from_xy(7, 15), [1, 3.5], vs30=400, gmm={"ask14": 0.75, "CB14": 0.25})
    (first, first_sigma), (second, second_sigma) = by_hand("ASK14", 7), by_hand("CB14", 7)
    close(result.median, first**0.75 * second**0.25, 1e-10)
    close(result.sigma**2, 0.75 * first_sigma**2 + 0.25 * second_sigma**2, 1e-10)


def test_any_other_gmm():
    result = rupdir.directivity(rupdir.example_rupture(), Sites.from_xy([0, 9], [90, 40]), [3, 5], hypocenters="mai")
    median, sigma = rupdir.apply_directivity(result, [0.2, 0.1], 0.7)
    close(np.log(median / [0.2, 0.1]), result.f_d, 1e-14)
    close(sigma**2, 0.49 - np.square([0.172, 0.195]) + result.phi_hypocenter**2, 1e-14)
    for arguments, message in (((-1.6, 0.7), "median is -1.6"), ((1, 0.1), "less than"), (([1, 2, 3], 0.7), "shape")):
        with pytest.raises(InputError, match=message):
            rupdir.apply_directivity(result, *arguments)


def test_cy14_draws_a_warning_and_sc08_keeps_to_its_own_gmm():
    site = Sites.from_xy(5, 5)
    with pytest.warns(Notice, match="count directivity twice"):
        rupdir.spectrum(THRUST, site, 3, vs30=760, gmm="CY14")
    with pytest.raises(InputError, match="fitted to AS08 alone"):
        rupdir.spectrum(THRUST, site, 3, vs30=760, model="sc08-as6")
    result = rupdir.directivity(THRUST, site, 3, "sc08-ba6")
    assert rupdir.apply_directivity(result, 1, 0.6, gmm="BA08") == (result.amplification, 0.6)
    with pytest.raises(InputError, match="cannot adjust BSSA14"):
        rupdir.apply_directivity(result, 1, 0.6, gmm="BSSA14")


def test_a_gmms_limits_are_said_once():
    with pytest.warns(Notice, match="ASK14 is used beyond its recommended range of Vs30") as caught:
        rupdir.spectrum(THRUST, Sites.from_xy([1, 2, 3], 5), 3, vs30=1400, gmm="ASK14")
    assert len(caught) == 1


def test_the_command(tmp_path):
    rows = rows_of(run("spectrum", SCENARIO, SITE_FILE, "--plot", tmp_path / "s.svg").stdout)
    assert len(rows) == 3 * 21
    close(column(rows, "median_directivity") / column(rows, "median"), np.exp(column(rows, "f_d")), 1e-8)
    assert "Beside" in (tmp_path / "s.svg").read_text()
    stiff = rows_of(run("spectrum", SCENARIO, SITE_FILE, "--vs30", 760, "--gmm", "ASK14,BSSA14,CB14").stdout)
    close(column(stiff[:21], "sa"), column(rows[:21], "sa"), 1e-9)
    assert stiff[-1]["sa"] < rows[-1]["sa"]


def test_basin_depths_in_the_site_file_are_used(tmp_path):
    (tmp_path / "sites.csv").write_text("x,y,vs30,z1p0,z2p5\n-6,15,400,,\n-6,15,400,0.9,6\n")
    default, deep = rupdir.spectrum(THRUST, rupdir.read_sites(tmp_path / "sites.csv"), 5).median
    assert deep > 1.3 * default


def test_the_basin_term_has_no_gap_at_a_gmms_reference_vs30(tmp_path):
    rows = [f"-6,15,{vs30 + step},0.5,3" for vs30 in (760, 1100, 1130, 1180) for step in (0, 0.01)]
    (tmp_path / "sites.csv").write_text("\n".join(["x,y,vs30,z1p0,z2p5", *rows]))
    median = rupdir.spectrum(THRUST, rupdir.read_sites(tmp_path / "sites.csv"), 5).median
    close(median[::2] / median[1::2], 1, 1e-4)


def test_basin_depths_by_other_names_are_not_dropped_in_silence(tmp_path):
    def median(title, depth):
        (tmp_path / "sites.csv").write_text(f"x,y,vs30,{title}\n-6,15,400,{depth}\n")
        return rupdir.spectrum(THRUST, rupdir.read_sites(tmp_path / "sites.csv"), 5).median

    close([median("z1pt0", 900), median("Z1.0 (m)", 900)], [median("z1p0", 0.9)] * 2, 1e-14)
    with pytest.warns(rupdir.Notice, match="did not use the column"):
        median("Z2.5", 3)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("lon,lat\n-118,34\n", [], "--vs30"),
        ("lon,lat,vs30\n-118,34,0.76\n", [], "line 2, column 3"),
        ("lon,lat,vs30\n-118,34,760\n", ["--fractile", 84], "84th percentile"),
        ("lon,lat,vs30\n-118,34,760\n", ["--gmm", "ASK14=0.5,CB14=0.4"], "sum to 0.9"),
    ],
)
def test_bad_input(tmp_path, table, options, message):
    (tmp_path / "sites.csv").write_text(table)
    assert message in run("spectrum", SCENARIO, tmp_path / "sites.csv", *options, status=2).stderr


def test_cy14_takes_a_normal_oblique_rake_as_strike_slip():
    def median(rake):
        return rupdir.spectrum(replace(THRUST, rake=rake), Sites.from_xy(7, 15), 0.05, vs30=400, gmm="CY14").median

    close(median(-40), by_hand("CY14", 7, [0.05], mechanism="SS")[0], 1e-10)
    close(median(-60), by_hand("CY14", 7, [0.05], mechanism="NS")[0], 1e-10)


def test_a_site_over_the_upper_edge_is_on_the_hanging_wall():
    median = rupdir.spectrum(THRUST, Sites.from_xy([-1e-4, 0, 1e-4], 15), 0.05, vs30=400, gmm="CY14").median
    close(median[1], median[2], 1e-4)
    assert median[1] > 1.02 * median[0]


def test_the_region_and_an_inferred_vs30():
    sites = Sites.from_xy([7, 7], 15)
    result = rupdir.spectrum(THRUST, sites, [1, 3.5], vs30=400, gmm="ASK14", region="Taiwan", vs30_measured=[1, 0])
    expected = [by_hand("ASK14", 7, region="taiwan", vs_source=source) for source in ("measured", "inferred")]
    close([result.median, result.sigma], np.swapaxes(expected, 0, 1), 1e-10)
    own = Sites.from_xy([7, 7], 15, vs30=400, vs30_measured=[True, False])
    close(rupdir.spectrum(THRUST, own, [1, 3.5], gmm="ASK14", region="taiwan").sigma, result.sigma, 1e-14)


def test_a_median_that_fits_both_sites_and_periods_draws_a_notice(recwarn):
    result = rupdir.directivity(rupdir.example_rupture(), Sites.from_xy([0, 9, 20], 90), [1, 3, 5])
    rupdir.apply_directivity(result, np.ones((3, 3)), 0.7)
    assert not recwarn
    with pytest.warns(Notice, match=r"median of shape \(3,\) is ambiguous"):
        median, _ = rupdir.apply_directivity(result, [1, 2, 3], 0.7)
    close(median / result.amplification, [[1, 2, 3]] * 3, 1e-14)


def test_changing_an_array_afterwards_has_no_effect():
    vs30, periods = np.array([400.0, 500]), np.array([1.0, 3])
    result = rupdir.spectrum(THRUST, Sites.from_xy([-6, 7], 15), periods, vs30=vs30)
    vs30[:], periods[:] = -1, -1
    assert (result.vs30.tolist(), result.period.tolist()) == ([400, 500], [1, 3])


def test_a_grid_on_threads_gives_what_its_sites_give_alone():
    x, y, vs30 = np.random.default_rng(0).uniform([[[-40]], [[-40]], [[200]]], [[[40]], [[70]], [[900]]], (3, 70, 71))
    grid = rupdir.spectrum(THRUST, Sites.from_xy(x, y), vs30=vs30, workers=2)
    for at in ((0, 0), (28, 60), (36, 4), (69, 70)):
        alone = rupdir.spectrum(THRUST, Sites.from_xy(x[at], y[at]), vs30=vs30[at])
        close([grid.median[at], grid.sigma[at]], [alone.median, alone.sigma], 1e-12)
