"""CY14's term, BS13 and SSGA97. `rupdir verify` holds them to the shipped rows; these tests go beyond it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import rupdir
from helpers import close, random_sites, random_strands, seeds
from rupdir import Hypocenters, InputError, Notice, Rupture, Sites, reference
from rupdir.models import MODELS
from rupdir.reference.somerville import on_plane
from rupdir.verify.older_models import shipped

CHOICES = [("cy14", "rotd50"), *((model, part) for model in ("bs13", "ssga97") for part in ("rotd50", "fn", "fp"))]
PERIODS = [0.3, 0.8, 2.5, 5]
SS3 = Rupture.from_trace([[(0, 0), (0, 80)]], magnitude=7.2, rake=180, width=15, hypocenter=(0, 10, 10))
few = settings(max_examples=settings().max_examples // 4)


def random_rupture(random):
    dip = random.choice([90, random.uniform(30, 89)])
    # The side on which a vertical rupture's hanging wall lies is a convention, to which BS13's dip slip is not blind.
    rake = random.choice([0, 170, -20] if dip == 90 else [180, 30, 45, -135, 60, 90, random.uniform(-180, 180)])
    shape = {"dip": dip, "ztor": random.choice([0, 2]), "width": 12}
    rupture = Rupture.from_trace(random_strands(random, most=1), magnitude=random.uniform(5.8, 8), rake=rake, **shape)
    return replace(rupture, hypocenter=rupture.point_at(*random.uniform(0.01, 0.99, 2)))


def edges_of(rupture):
    (strand,) = rupture.strands
    return {"top": strand.top, "bottom": strand.bottom, "hypocenter": rupture.hypocenter, "rake": rupture.rake}


def every_f_d(rupture, sites):
    return np.array([rupdir.directivity(rupture, sites, PERIODS, m, component=part).f_d for m, part in CHOICES])


@few
@given(seeds)
def test_kernels_equal_references(random):
    rupture, sites = random_rupture(random), random_sites(random)
    edges = edges_of(rupture)
    close(rupdir.dpp(rupture, sites, simplify=False).dpp, reference.dpp(sites.x, sites.y, **edges).dpp, 1e-8)
    plane = on_plane(sites.x, sites.y, **edges, magnitude=rupture.magnitude)
    for model, component in CHOICES[1:]:
        result = rupdir.directivity(rupture, sites, PERIODS, model, component=component)
        expected = [getattr(reference, model)(**plane, period=period, component=component) for period in PERIODS]
        close(result.f_d.T, [one.f_d for one in expected], 1e-8)
        close(result.sigma_reduction - [getattr(one, "sigma_reduction", 0) for one in expected], 0, 1e-12)
        assert not result.phi_reduction.any()


@few
@given(seeds)
def test_rotation_translation_mirror_image_and_direction(random):
    rupture = random_rupture(random)
    (strand,) = rupture.strands
    on_trace = strand.top[:-1, :2] + 0.37 * np.diff(strand.top[:, :2], axis=0)
    points = np.vstack([random.uniform([-50, -50], [50, 100], (30, 2)), on_trace, [rupture.hypocenter[:2]]])
    expected = every_f_d(rupture, Sites.from_xy(*points.T))
    angle, shift = random.uniform(0, 7), random.uniform(-300, 300, 2)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    for mirror, step in ((1, 1), (-1, 1), (1, -1)):

        def moved(rows, mirror=mirror):
            return np.column_stack([rows[:, :2] * [mirror, 1] @ turn + shift, rows[:, 2:]])

        rake = rupture.rake if mirror == 1 else np.copysign(180, rupture.rake) - rupture.rake
        # Seen from its other end, a vertical rupture has the other hanging wall.
        rake *= -1 if rupture.dip > 89.9 and mirror * step < 0 else 1
        quake = {"magnitude": rupture.magnitude, "hypocenter": moved(np.array([rupture.hypocenter]))[0], "rake": rake}
        other = Rupture.from_edges(moved(strand.top)[::step], moved(strand.bottom)[::step], **quake)
        close(every_f_d(other, Sites.from_xy(*moved(points).T)), expected, 1e-6)


@few
@given(seeds)
def test_no_nan_on_the_trace_or_at_the_epicenter(random):
    rupture = random_rupture(random)
    rupture = replace(rupture, hypocenter=rupture.point_at(*random.choice([0, 0.1, 0.5, 1], 2)))
    (strand,) = rupture.strands
    places = np.vstack([strand.top, strand.bottom, (strand.top[1:] + strand.top[:-1]) / 2, [rupture.hypocenter]])
    sites = Sites.from_xy(*places[:, :2].T)
    assert np.abs(every_f_d(rupture, sites)).max() < 2
    for model in MODELS:
        parts = rupdir.model_parts(rupture, sites, model, extrapolate=True)
        assert np.isfinite(list(parts.values())).all()


def test_the_angle_is_zero_at_the_epicenter():
    """There s is at its floor of e, so f_D is C0 + C1."""
    close(rupdir.directivity(SS3, Sites.from_xy(0, 10), 5, "bs13").f_d, -0.275 + 0.108, 1e-12)


def test_bs13_on_bent_ruptures_against_haz():
    nine = Hypocenters([(k / 10, 0.5) for k in range(1, 10)])
    rows = [(row, edges) for row, edges in shipped("bs13.csv") if np.isfinite(row["f_d_haz_mean"])]
    assert sum(row["n_seg"] > 1 for row, _ in rows) > 20
    for row, edges in rows:
        site = Sites.from_xy(row["site_x"], row["site_y"])
        result = rupdir.directivity(Rupture.from_edges(**edges), site, row["period"], "bs13", nine)
        close(result.f_d, row["f_d_haz_mean"], 3e-4)


def test_cy14_inside_a_large_map():
    x, y = np.random.default_rng(0).uniform(-80, 80, (2, 10_000))
    for row, edges in shipped("dpp.csv"):
        if np.isfinite(row["f_d"]) and row["case"] != "split":
            sites = Sites.from_xy(np.append(x, 0) + row["site_x"], np.append(y, 0) + row["site_y"])
            f_d = rupdir.directivity(Rupture.from_edges(**edges), sites, row["period"], "cy14", workers=1).f_d
            close(f_d[-1], row["f_d"], 0.003)


def test_the_references_legs_and_mean_against_chious_program():
    for k, (row, edges) in enumerate(list(shipped("dpp.csv"))[::5]):
        del edges["magnitude"]
        result = reference.dpp(row["site_x"], row["site_y"], **edges)
        points = [[row[f"{name}_{axis}"] for axis in "xyz"] for name in ("start", "direct")]
        close([result.start, result.direct_point[0]], points, 1e-8)
        legs = [[row[f"{name}_{j + 1}"] for name in ("e", "c_prime", "fs")] for j in range(int(row["n_seg"]))]
        np.testing.assert_allclose(result.legs[0], legs, rtol=0, atol=1e-8, equal_nan=True)
        if k % 2 and np.isfinite(row["dpp_mean"]):
            close(reference.dpp_mean(row["r_rup"], **edges), row["dpp_mean"], 1e-3)


def centered_around(traces, simplify=True, dip=90):
    """For each way of drawing one rupture, with the first one's hypocenter."""
    ruptures = [Rupture.from_trace([trace], magnitude=7.2, rake=180, width=15, dip=dip) for trace in traces]
    sites = Sites.from_xy(*np.meshgrid(np.linspace(-40, 40, 21) + 0.3, np.linspace(-30, 110, 36) + 0.2))
    hypocenter = ruptures[0].point_at(0.17, 0.6)
    return [rupdir.dpp(replace(rupture, hypocenter=hypocenter), sites, simplify).centered for rupture in ruptures]


@pytest.mark.parametrize("dip", [90, 60])
def test_digitizing_ten_times_as_finely(dip):
    """An rms of 0.1 in centered DPP is at most 0.02 in f_D."""
    coarse, fine = np.linspace(0, 80, 17), np.linspace(0, 80, 161)
    bent = [np.column_stack([np.interp(y, [0, 40, 80], [0, 6, 0]), y]) for y in (coarse, fine)]
    close(*centered_around(bent, dip=dip), 1e-7)
    arc = [np.column_stack([8 * np.sin(np.pi * y / 80), y]) for y in (coarse, fine)]
    assert np.sqrt(np.mean(np.subtract(*centered_around(arc, dip=dip)) ** 2)) < 0.1


def test_without_simplifying_the_cuts_count():
    whole_and_halves = [(0, 0), (0, 80)], [(0, 0), (0, 40), (0, 80)]
    close(*centered_around(whole_and_halves), 1e-9)
    assert 0.2 < np.std(np.subtract(*centered_around(whole_and_halves, simplify=False))) < 0.3


@pytest.mark.parametrize(("model", "component"), [CHOICES[0], ("bs13", "fp"), ("ssga97", "fn")])
def test_many_hypocenters_give_the_moments_of_each(model, component):
    rupture = Rupture.from_trace([[(0, 0), (0, 30), (10, 55)]], magnitude=7, rake=135, dip=70, width=15)
    sites, cells = Sites.from_xy([3, -9, 25], [20, 60, -5]), Hypocenters.named("mai", along=20, down=5, rake=135)
    result = rupdir.directivity(rupture, sites, [2, 5], model, cells, distribution=True, component=component)
    mean = result.f_d_by_hypocenter @ cells.weights
    spread = np.sqrt((result.f_d_by_hypocenter - mean[..., None]) ** 2 @ cells.weights)
    close([result.f_d, result.phi_hypocenter], [mean, spread], 1e-3 if model == "cy14" else 1e-12)


def test_parts():
    """The expected values are from Spudich's and Chiou's programs."""
    site = Sites.from_xy([10], [40])
    sd = Rupture.from_trace([[(0, 0), (0, 67)]], magnitude=7, rake=180, width=15, hypocenter=(0, 7, 10))
    close(np.ravel(list(rupdir.model_parts(sd, site, "sc08-as6").values())), [10, 33, 34.4819, 2.07452, 1], 5e-5)
    parts = rupdir.model_parts(replace(SS3, hypocenter=(0, 15, 10)), site, "cy14")
    close(np.ravel(list(parts.values())), [10, 2.7132, 3.441, -0.728, 1], 1e-3)
    theta = np.degrees(np.arctan(1 / 3))
    close([rupdir.model_parts(SS3, site, "bs13")[name][0] for name in ("u", "s", "theta")], [30, 30, theta], 1e-9)
    close([rupdir.model_parts(SS3, site, "ssga97")[name][0] for name in ("fraction", "angle")], [3 / 8, theta], 1e-9)
    assert rupdir.dpp(SS3, Sites.from_xy([], [])).centered.shape == (0,)


def test_sigma_is_reduced_by_plain_subtraction_at_any_distance():
    sites = Sites.from_xy([0, 150], [90, 0])
    result = rupdir.directivity(SS3, sites, 3, "ssga97")
    close(rupdir.apply_directivity(result, 1, 0.7), [np.exp([0.39742, 0]), [0.65, 0.65]], 1e-5)
    spectrum = rupdir.spectrum(SS3, sites, 3, vs30=760, model="ssga97", component="fn")
    close(spectrum.sigma - spectrum.sigma_directivity, 0.05, 1e-12)
    close(np.log(spectrum.median_directivity / spectrum.median), [0.62055, 0], 1e-5)
    with pytest.raises(InputError, match="less than the model's reduction"):
        rupdir.apply_directivity(result, 1, 0.04)


def test_cy14_enters_ahead_of_the_nonlinear_site_term():
    rupture = Rupture.from_trace([[(0, 0), (0, 25)]], magnitude=6.5, rake=180, width=12, hypocenter=(0, 4, 8))
    site, periods = Sites.from_xy([0], [28]), [0.5, 1, 3]
    for vs30, shares in ((1130, [1, 1, 1]), (270, [0.76, 0.89, 0.99])):
        result = rupdir.spectrum(rupture, site, periods, vs30=vs30, gmm="CY14", model="cy14")
        close(np.log(result.median_directivity / result.median) / result.directivity.f_d, [shares], 0.01)

    cells = Hypocenters.named("uniform", along=9, down=3)
    result = rupdir.spectrum(rupture, site, periods, vs30=200, gmm="CY14", model="cy14", hypocenters=cells)
    each = [rupdir.dpp(replace(rupture, hypocenter=rupture.point_at(*p)), site).centered[0] for p in cells.positions]
    shape = {"magnitude": 6.5, "rake": 180, "dip": 90, "ztor": 0, "width": 12, "z_hyp": None}
    where = vars(rupdir.distances(rupture, site))
    motion = rupdir.ground_motion("CY14", periods, **shape, **where, vs30=200, vs30_measured=True, delta_dpp=each)
    close(np.log(result.median_directivity[0]), motion.ln_median.mean(axis=0), 5e-4)
    close(result.sigma_directivity[0] ** 2, np.mean(motion.sigma**2, axis=0) + motion.ln_median.var(axis=0), 5e-4)
    with pytest.warns(Notice, match="overstates the change on soil"):
        rupdir.apply_directivity(result.directivity, 0.1, 0.7, "CY14")


def test_refusals_and_notices():
    site = Sites.from_xy(5, 50)
    for model in ("auto", "bea20", "cy14", "sc08-as6"):
        with pytest.raises(InputError, match="has no fault-normal component; bs13 and ssga97"):
            rupdir.directivity(SS3, site, 3, model, component="fn")
    with pytest.raises(InputError, match="component"):
        rupdir.directivity(SS3, site, 3, "bs13", component="up")
    with pytest.raises(InputError, match="term of CY14 alone"):
        rupdir.spectrum(SS3, site, 3, vs30=760, model="cy14")
    with pytest.raises(InputError, match="term of CY14 alone"):
        rupdir.apply_directivity(rupdir.directivity(SS3, site, 3, "cy14"), 0.1, 0.7, "CB14")
    broken = Rupture.from_trace([[(0, 0), (0, 30)], [(2, 32), (2, 67)]], magnitude=7, rake=0, width=15)
    with pytest.raises(InputError, match="gaps or branches, across which its authors define no path"):
        rupdir.dpp(broken, site)
    with pytest.raises(InputError, match="the rupture has none"):
        rupdir.dpp(replace(SS3, hypocenter=None), site)
    with pytest.warns(Notice, match="SSGA97 ends at 5 s"):
        assert rupdir.directivity(SS3, site, 10, "ssga97").f_d == 0
