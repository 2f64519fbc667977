"""The fast sum, against a plain one over every rupture and hypocenter."""

import numpy as np
import pytest
from invented import RUPTURES, members, write_zip
from scipy.stats import norm

import rupdir
from helpers import DATA, close
from rupdir import InputError, Notice, Rupture, Sites
from rupdir.hazard.uniform_hazard import levels_at

SITES = Sites.from_lonlat([-118.1, -117.9, -118.4, -118.0], [34.55, 34.1, 34.62, 33.9])
PERIODS, LEVELS = [1, 3, 7.5], np.geomspace(0.003, 1.5, 12)
GMMS = {"ASK14": 0.5, "CB14": 0.3, "BSSA14": 0.2}
FAULTS = """
coordinates = "km"
[[fault]]
trace = [[0, 0], [0, 60]]
dip = 90
ztor = 0
width = 10
rake = 180
magnitudes = [6.6, 5.8]
rates = [0.004, 0.01]
area = [-4, 1]
spacing = 30
[[fault]]
trace = [[20, 10], [20, 40]]
dip = 40
ztor = 2
width = 16
rake = 70
magnitude = 6.9
rate = 0.002
floating = false
"""


def terms(rupture, sites, model="auto", hypocenters="uniform"):
    """Each GMM's weight, the hypocenters' weights, and epsilon as (site, period, level, hypocenter) with its parts."""
    where = vars(rupdir.distances(rupture, sites))
    shape = {"magnitude": rupture.magnitude, "rake": rupture.rake, "dip": rupture.dip, "ztor": rupture.ztor}
    shape |= {"width": rupture.width, "z_hyp": (rupture.ztor + rupture.surface.zbot) / 2}
    f_d, reduction, weights = np.zeros((sites.size, 3, 1)), np.zeros((sites.size, 3)), np.ones(1)
    if model and rupture.magnitude <= 8:
        result = rupdir.directivity(rupture, sites, PERIODS, model, hypocenters, distribution=True)
        f_d, reduction, weights = result.f_d_by_hypocenter, result.phi_reduction, result.hypocenters.weights
    for name, weight in GMMS.items():
        motion = rupdir.ground_motion(name, PERIODS, **shape, **where, vs30=400, vs30_measured=True)
        yield weight * weights, motion.ln_median[..., None] + f_d, np.sqrt(motion.sigma**2 - reduction**2), f_d


def plain_sum(ruptures, sites, model="auto", hypocenters="uniform", cut=np.inf):
    total = 0
    for rupture, rate in ruptures:
        for weights, means, sigma, _ in terms(rupture, sites, model, hypocenters):
            epsilon = (np.log(LEVELS)[:, None] - means[:, :, None]) / sigma[..., None, None]
            total = total + rate * np.clip((norm.sf(epsilon) - norm.sf(cut)) / (1 - 2 * norm.sf(cut)), 0, 1) @ weights
    return total


def assert_within(actual, expected, share):
    counted = expected > 1e-6
    close(actual[counted] / expected[counted], 1, share)


@pytest.fixture
def faults(tmp_path):
    """The source, and its ruptures written out one by one."""
    (tmp_path / "faults.toml").write_text(FAULTS)
    ruptures = [(Rupture.from_trace([[(20, 10), (20, 40)]], magnitude=6.9, rake=70, width=16, dip=40, ztor=2), 0.002)]
    length = 10**2.6 / 10
    for start in (0, 60 - length):
        ruptures.append(
            (Rupture.from_trace([[(0, start), (0, start + length)]], magnitude=6.6, rake=180, width=10), 0.002)
        )
    width = (10**1.8 / 2) ** 0.5
    for start, share in zip(np.linspace(0, 60 - 2 * width, 3), (0.25, 0.5, 0.25), strict=True):
        for ztor in (0, 10 - width):
            trace = [[(0, start), (0, start + 2 * width)]]
            ruptures.append((Rupture.from_trace(trace, magnitude=5.8, rake=180, width=width, ztor=ztor), 0.005 * share))
    return rupdir.read_source(tmp_path / "faults.toml"), ruptures


NEAR_FAULTS = Sites.from_xy([0.5, 3, 25, -30, 12], [70, 30, 22, 10, -75])


@pytest.mark.parametrize(("model", "hypocenters"), [("auto", "uniform"), ("bea20", "mai")])
def test_floating_ruptures(faults, model, hypocenters):
    source, ruptures = faults
    curves = rupdir.hazard_curves(source, NEAR_FAULTS, PERIODS, 400, GMMS, model, hypocenters, LEVELS)
    assert len(source) == len(ruptures)
    assert_within(curves.rate, plain_sum(ruptures, NEAR_FAULTS, None), 1e-8)
    assert_within(curves.rate_directivity, plain_sum(ruptures, NEAR_FAULTS, model, hypocenters), 0.001)


def test_truncation(faults):
    source, ruptures = faults
    curves = rupdir.hazard_curves(source, NEAR_FAULTS, PERIODS, 400, GMMS, levels=LEVELS, truncation=3)
    assert_within(curves.rate, plain_sum(ruptures, NEAR_FAULTS, None, cut=3), 1e-7)
    assert_within(curves.rate_directivity, plain_sum(ruptures, NEAR_FAULTS, cut=3), 0.005)


def test_a_forecast_of_bent_ruptures(tmp_path):
    even = [rupture for rupture in RUPTURES if len(rupture[0]) < 6]
    source = rupdir.read_source(write_zip(tmp_path / "sol.zip", members(even)))
    vertical = [(-118.0, 34.0), (-118.0, 34.1), (-118.0, 34.2), (-118.05, 34.3), (-118.1, 34.4)]
    ruptures = [
        (Rupture.from_trace([vertical[:count]], magnitude=m, rake=180, width=12, geographic=True), rate)
        for count, m, rate in ((3, 6.4, 1e-2), (5, 7, 3e-3), (5, 8.3, 1e-6))
    ] + [(list(source)[2], 2e-3)]
    curves = rupdir.hazard_curves(source, SITES, PERIODS, 400, GMMS, levels=LEVELS)
    assert_within(curves.rate, plain_sum(ruptures, SITES, None), 1e-4)
    assert_within(curves.rate_directivity, plain_sum(ruptures, SITES), 0.001)
    ((cause, unadjusted),) = curves.rate_unadjusted.items()
    assert cause == "above the model's magnitudes"
    close(unadjusted, plain_sum(ruptures[2:3], SITES), 1e-11)
    assert not rupdir.hazard_curves(source, SITES, 3, 400, extrapolate=True).rate_unadjusted


def test_weighted_models_average_their_rates(faults):
    def curves(model):
        return rupdir.hazard_curves(faults[0], NEAR_FAULTS, [0, 3], 400, model=model)

    one, two, mixed = curves("bea24-1"), curves("bea20"), curves({"bea24-1": 0.5, "bea20": 0.3, "none": 0.2})
    close(mixed.rate_directivity, 0.5 * one.rate_directivity + 0.3 * two.rate_directivity + 0.2 * one.rate, 1e-16)
    close(mixed.rate_directivity[:, 0], mixed.rate[:, 0], 1e-16)
    assert list(mixed.rate_unadjusted) == ["not strike slip", "below the model's magnitudes"]


def test_deaggregation_has_every_hypocenter_in_its_own_bin(faults):
    source, ruptures = faults
    site = Sites.from_xy([3], [35])
    parts = rupdir.hazard_curves(source, site, PERIODS, 400, GMMS).deaggregate(2475)
    total, by_epsilon, sums, f_d_sum, thrust = 0, 0, 0, 0, 0
    for rupture, rate in ruptures:
        for weights, means, sigma, f_d in terms(rupture, site):
            epsilon = (np.log(parts.sa[0, 1]) - means[0, 1]) / sigma[0, 1]
            own = rate * weights * norm.sf(epsilon)
            total, thrust = total + own.sum(), thrust + own.sum() * (rupture.rake == 70)
            by_epsilon = by_epsilon + np.histogram(epsilon, parts.epsilon_edges, weights=own)[0]
            r_rup = rupdir.distances(rupture, site).r_rup[0]
            sums = sums + np.array([own.sum() * rupture.magnitude, own.sum() * r_rup, own @ epsilon])
            f_d_sum = f_d_sum + f_d[0] @ own
    close(total * 2475, 1, 0.001)
    close([parts.magnitude[0, 1], parts.r_rup[0, 1], parts.epsilon[0, 1]], sums / total, 1e-7)
    close(parts.shares[0, 1].sum(axis=(0, 1)), by_epsilon / total, 1e-8)
    close(parts.f_d_spectrum[0, 1], f_d_sum / total, 1e-8)
    close([parts.f_d[0, 1], parts.fault_shares[0, 1, 1]], [f_d_sum[1] / total, thrust / total], 1e-8)
    assert 0.11 < parts.phi_reduction[0, 1] < 0.172


def test_results_depend_on_neither_the_workers_nor_the_other_sites(tmp_path):
    (tmp_path / "faults.toml").write_text(FAULTS.replace("spacing = 30", "spacing = 3"))
    source = rupdir.read_source(tmp_path / "faults.toml")
    grid = Sites.from_xy(*np.meshgrid(np.linspace(-30, 30, 9), np.linspace(-20, 70, 8)))
    one, three = (rupdir.hazard_curves(source, grid, 3, 760, levels=[0.1], workers=n) for n in (1, 3))
    assert np.array_equal(one.rate_directivity, three.rate_directivity)
    alone = rupdir.hazard_curves(source, Sites.from_xy(30, 70), 3, 760, levels=[0.1])
    close(one.rate_directivity[-1, -1] / alone.rate_directivity, 1, 1e-9)


def test_spectra_are_read_closely_between_the_default_levels():
    levels, rates = np.geomspace(1e-4, 10, 40), np.geomspace(1e-6, 5e-3, 30)
    found = levels_at(levels, 0.01 * norm.sf(np.log(levels / 0.1) / 0.6), rates)
    close(found / (0.1 * np.exp(0.6 * norm.isf(rates / 0.01))), 1, 5e-4)
    close(levels_at(np.array([1, 2, 4, 8.0]), np.array([1, 1, 0.25, 0]), np.array([0.5])), 8**0.5, 1e-12)


def test_the_southern_san_andreas(real_data):
    reference = np.loadtxt(DATA / "ssaf_hazard.csv", delimiter=",", skiprows=1)
    source, sites = rupdir.read_source(real_data / "forecast/u3_ssaf_simple_sol.zip"), reference[::9, :2].T
    curves = rupdir.hazard_curves(
        source, Sites.from_lonlat(*sites), [1, 3, 5], 760, model="bea24-1", z1p0=0.048, z2p5=0.607
    )
    spectra = curves.spectra([475, 2475, 10_000])
    close(np.array([spectra.sa.ravel(), spectra.sa_directivity.ravel()]) / reference[:, 4:6].T, 1, 0.02)
    close(spectra.ratio.ravel(), reference[:, 6], 0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gmm": {"ASK14": 0.5, "CB14": 0.4}}, "GMMs' weights sum to 0.9"),
        ({"model": {"bea20": 0.5, "bea24-1": 0.6}}, "models' weights sum to 1.1"),
        ({"model": {"bea20": 1.5, "bea24-1": -0.5}}, "weight of bea20 is 1.5"),
        ({"model": "sc08-as6"}, "fitted to AS08 alone"),
        (
            {"sites": Sites.from_xy(0, 900)},
            "no rupture is within 200 km of the site; the nearest fault is about 840 km",
        ),
        ({"sites": SITES}, "sites are in longitude and latitude but the source is in km"),
        ({"levels": [0.2, 0.1]}, "each above the one before"),
        ({"sites": Sites.from_xy(0, 150), "max_distance": 5}, "Give a larger greatest distance"),
        ({"model": "none", "component": "fn"}, "needs a directivity model"),
        ({"period": 12}, "period is 12"),
        ({"vs30": None}, "no Vs30"),
        ({"truncation": -1}, "truncation is -1"),
        ({"gmm": lambda periods, r: r.r_rup}, r"must return \(ln_median, sigma\)"),
        ({"gmm": lambda periods, r: (r.r_rup * np.nan, 0.6)}, "not finite"),
        ({"gmm": lambda periods, r: (-3, 0.1)}, "less than the model's reduction"),
        ({"source": "faults.toml"}, "must come from read_source"),
    ],
)
def test_bad_input(faults, change, message):
    with pytest.raises(InputError, match=message):
        rupdir.hazard_curves(**{"source": faults[0], "sites": NEAR_FAULTS, "period": 3, "vs30": 760} | change)


def test_return_periods_beyond_a_curve(faults):
    curves = rupdir.hazard_curves(faults[0], Sites.from_xy(3, 30), 3, 760, levels=[1e-6, 1e-3, 0.01, 0.05])
    with pytest.raises(InputError, match=r"10 years is beyond the hazard curve: .* only once in 6[23] years"):
        curves.spectra(10)
    with pytest.raises(InputError, match=r"highest level, 0.05 g, .* give higher levels"):
        curves.spectra(1e6)
    with pytest.warns(Notice, match="1 of 2 spectral values are left empty"):
        assert np.isnan(curves.spectra([10, 100]).ratio).tolist() == [True, False]
