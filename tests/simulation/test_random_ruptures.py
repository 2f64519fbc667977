import numpy as np
import pytest
from scipy import stats

import rupdir
from helpers import DATA, close
from rupdir import InputError, Notice, Rupture, Sites
from rupdir.simulation import KnownDistance, KnownFault, elysian_park, random_ruptures
from rupdir.simulation.parameters import pulse_probability
from rupdir.simulation.ruptures import directivity_parameters
from rupdir.simulation.scaling import Sizes


def mean_pulse_probability(ruptures):
    return pulse_probability(
        ruptures.scenario.mechanism == "reverse", ruptures.r_rup, *ruptures.directivity_parameters
    ).mean()


@pytest.mark.parametrize(
    ("mechanism", "magnitude", "buried", "depths", "sizes"),
    [
        ("strike-slip", 5.5, 0.9359, (5.265, 10.000), (6.62, 10.04, 4.88)),
        ("strike-slip", 7.5, 0.1296, (0.320, 1.442), (109.29, 16.99, 29.95)),
        ("reverse", 6.55, 0.9003, (3.300, 14.866), (21.70, 27.49, 15.33)),
        ("normal", 6.55, 0.5680, (1.210, 5.452), (26.16, 14.59, 16.07)),
    ],
)
def test_medians(mechanism, magnitude, buried, depths, sizes):
    model = Sizes(mechanism, magnitude, 500, 25, 0, 90)
    close(model.buried_probability, buried, 5e-5)
    close([model.median_depth, model.greatest_depth], depths, 5e-4)
    close([model.median_length, model.median_width(False), model.median_width(True)], sizes, 5e-3)


def test_sizes_against_plain_rejection():
    """The paper's own recipe: draw Z, L and W unbounded, and keep what fits."""
    e = np.random.default_rng(1).standard_normal((3, 400_000))
    ztor, length = np.exp(6.362 - 0.789 * 6.8 + 0.86 * e[2]), np.exp(-6.106 + 1.402 * 6.8 + 0.401 * e[0])
    width = np.exp(-3.211 + 0.907 * 6.8 + 0.286 * (0.244 * e[0] + np.sqrt(1 - 0.244**2) * e[1]))
    fits = (ztor <= np.exp(6.362 - 0.789 * 6.8 + 1.75 * 0.86)) & (length <= 35) & (width <= 22 - 2 * ztor)
    drawn = Sizes("reverse", 6.8, 35, 22, 0, 30).draw(np.random.default_rng(2), 20_000)
    close(np.mean(drawn[0] > 0), 1 / (1 + np.exp(2.293 * 6.8 - 17.22)), 0.01)
    for ours, plain in zip(drawn[:, drawn[0] > 0], (ztor, length, width), strict=True):
        assert stats.ks_2samp(ours, plain[fits]).pvalue > 0.01


@pytest.mark.parametrize(
    ("shape", "hypocenter", "site", "expected"),
    [
        ((40, 12, 0, 90), (10, 8), (30, 5), (5.0000, 20, 14.0362, 8, 32.0054)),
        ((40, 12, 0, 90), (10, 8), (50, -5), (11.1803, 30, 7.1250, 8, 32.0054)),
        ((20, 15, 3, 40), (8, 10), (12, -6), (6.7082, 4, 73.6791, 10, 5.3882)),
        ((20, 15, 3, 40), (8, 10), (25, 8), (8.9644, 12, 1.1443, 5.8000, 52.0627)),
        ((20, 15, 3, 40), (8, 10), (5, 25), (18.5018, 3, 80.1842, 5, 68.5338)),
    ],
)
def test_directivity_parameters(shape, hypocenter, site, expected):
    length, width, ztor, dip = shape
    panels = Rupture.from_trace(
        [[(0, 0), (0, length)]], magnitude=7, rake=0, width=width, ztor=ztor, dip=dip
    ).surface.panels
    found = directivity_parameters(panels, dip, *np.reshape(hypocenter, (2, 1)), np.array([site[::-1]], float))
    close([found[name][0] for name in ("r_rup", "s", "theta", "d", "phi")], expected, 5e-5)


@pytest.mark.parametrize(
    ("rake", "magnitude", "ztor", "dip", "means"),
    [
        (0, 6.5, 0, 90, (29.2, 13.4, 11.6, 36.3, 0.210)),
        (0, 7.5, 0, 90, (118.4, 16.7, 39.7, 22.9, 0.375)),
        (90, 7.0, 3, 40, (43.4, 22.6, 11.0, 29.9, 0.293)),
    ],
)
def test_p2_means(rake, magnitude, ztor, dip, means):
    ruptures = random_ruptures(KnownDistance(magnitude, 10, rake=rake, ztor=ztor, dip=dip), 40_000, 1)
    found = [
        *np.mean([ruptures.length, ruptures.width, *ruptures.directivity_parameters], axis=1),
        mean_pulse_probability(ruptures),
    ]
    np.testing.assert_allclose(found, means, rtol=0.015)
    close(ruptures.r_rup, 10, 1e-9)


@pytest.mark.parametrize(("r_rup", "ztor"), [(0, 0), (3, 3), (3.001, 3), (30, 3)])
def test_p2_sites_are_on_the_racetrack_at_its_limits(r_rup, ztor):
    close(random_ruptures(KnownDistance(6.8, r_rup, rake=-90, ztor=ztor), 500, 1).r_rup, r_rup, 1e-6)


def test_elysian_park():
    ruptures = random_ruptures(elysian_park(), 100_000, 1)
    computed = {  # the mean, and the typical least and greatest of 100
        "length": (14.46, 6.9, 18.65),
        "width": (13.53, 7.0, 20.1),
        "ztor": (3.87, 3.1, 9.7),
        "r_rup": (7.34, 6.35, 14.8),
        "d": (8.22, 1.9, 16.9),
        "phi": (8.91, 5.4, 15.5),
    }
    for name, (mean, least, greatest) in computed.items():
        values = getattr(ruptures, name).reshape(-1, 100)
        close(values.mean(), mean, 0.04)
        close(np.median([values.min(axis=1), values.max(axis=1)], axis=1), [least, greatest], 0.15)
    close(mean_pulse_probability(ruptures), 0.394, 0.001)
    close(np.mean(ruptures.ztor == 3.1), 0.62, 0.01)
    close(np.quantile(ruptures.hypocenter_down / ruptures.width, [0.05, 0.5, 0.95]), [0.2857, 0.6131, 0.9105], 0.004)
    close(np.std(ruptures.hypocenter_along / ruptures.length), 0.2098, 0.002)


def test_they_serve_as_ruptures_for_the_directivity_models():
    fault, site = (
        rupdir.read_rupture(DATA / "ruptures/sections.geojson", 6.3, sections=3),
        Sites.from_lonlat(31.1, 40.25),
    )
    for scenario in (KnownFault(fault, site), KnownDistance(7, 12, ztor=2)):
        ruptures = random_ruptures(scenario, 5, 1)
        for k in range(5):
            rupture = ruptures.rupture(k)
            close(rupdir.distances(rupture, ruptures.site(k)).r_rup, ruptures.r_rup[k], 1e-6)
            close([rupture.length, rupture.width], [ruptures.length[k], ruptures.width[k]], 1e-9)
            assert rupdir.directivity(rupture, ruptures.site(k), 3).f_d != 0
    ruptures = random_ruptures(KnownFault(fault, site), 5, 1)
    close([ruptures.site(3).lon, ruptures.site(3).lat], [31.1, 40.25], 1e-9)
    assert rupdir.distances(fault, Sites.from_lonlat(*ruptures.rupture(3).hypocenter[:2])).r_jb < 0.05


def test_rupture_k_does_not_depend_on_the_count():
    few, many = (random_ruptures(KnownDistance(7, 10), count, 5) for count in (3, 2500))
    assert np.array_equal(few.theta, many.theta[:3])
    assert len(set(many.length)) == 2500


def test_a_bent_fault_is_reduced_to_a_plane_with_a_word():
    with pytest.warns(Notice, match="reduced the fault to a plane"):
        KnownFault(rupdir.read_rupture(DATA / "ruptures/rupture.json", 6.5), Sites.from_lonlat(30, 40.5))


def test_a_site_on_a_bent_fault_stays_on_its_plane():
    fault = Rupture.from_trace([[(0, 0), (30, 40), (0, 80)]], magnitude=7, rake=180, width=18)
    ruptures = random_ruptures(scenario := KnownFault(fault, Sites.from_xy(15, 20)), 1, 1)
    close([*scenario.site, scenario.sizes.fault_length], [0, 25, 100], 1e-9)
    close([ruptures.site(0).x, ruptures.site(0).y], [15, 20], 1e-9)


@pytest.mark.parametrize(("magnitude", "length", "width"), [(8, 18.7, 20.4), (7.5, 300, 3)])
def test_a_magnitude_that_cannot_fit(magnitude, length, width):
    fault = Rupture.from_trace([[(0, 0), (0, length)]], magnitude=magnitude, rake=0, width=width)
    with pytest.raises(InputError, match="does not fit the fault"):
        random_ruptures(KnownFault(fault, Sites.from_xy(1, 1)), 1, 1)
