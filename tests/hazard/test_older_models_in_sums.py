"""CY14's term, BS13 and SSGA97 in the hazard sum and the forecast store, against single ruptures."""

import numpy as np
import pytest
from invented import RUPTURES, members, write_zip
from scipy.stats import norm

import rupdir
from helpers import close
from rupdir import Hypocenters, InputError, Rupture, Sites

PERIODS = [0, 0.75, 3]
SITES = Sites.from_xy([0.5, 3, 25, -30, 12], [70, 30, 22, 10, -75])
FAULTS = [  # trace, dip, ztor, rake, magnitude, rate
    ([[0, 0], [0, 35], [8, 60]], 90, 0, 180, 7.1, 0.004),
    ([[20, 10], [20, 40]], 40, 2, 90, 6.9, 0.002),
    ([[-15, 0], [-12, 30]], 70, 0, 135, 6.6, 0.003),
]
RUPTURES_AND_RATES = [
    (Rupture.from_trace([trace], magnitude=magnitude, rake=rake, width=14, dip=dip, ztor=ztor), rate)
    for trace, dip, ztor, rake, magnitude, rate in FAULTS
]


@pytest.fixture
def source(tmp_path):
    text = "".join(
        f"[[fault]]\ntrace = {trace}\ndip = {dip}\nztor = {ztor}\nwidth = 14\nrake = {rake}\nmagnitude = {magnitude}\n"
        f"rate = {rate}\nfloating = false\n"
        for trace, dip, ztor, rake, magnitude, rate in FAULTS
    )
    (tmp_path / "faults.toml").write_text(f'coordinates = "km"\n{text}')
    return rupdir.read_source(tmp_path / "faults.toml")


def terms(model, component, sites):
    """For each rupture: its hypocenters' rates, and the ln median, sigma and f_D as (site, period, hypocenter)."""
    for rupture, rate in RUPTURES_AND_RATES:
        cells = Hypocenters.named("uniform", down=10)
        result = rupdir.directivity(
            rupture, sites, [0.01, *PERIODS[1:]], model, cells, distribution=True, component=component
        )
        f_d = result.f_d_by_hypocenter
        inputs = {name: values[:, None] for name, values in vars(rupdir.distances(rupture, sites)).items()}
        inputs |= {name: getattr(rupture, name) for name in ("magnitude", "rake", "dip", "ztor", "width")}
        inputs |= {"z_hyp": None, "vs30": 250, "vs30_measured": True}
        if model == "cy14":
            unit = rupdir.reference.cy14_term(1, inputs["r_rup"], magnitude=rupture.magnitude, period=3)
            motion = rupdir.ground_motion("CY14", PERIODS, **inputs, delta_dpp=f_d[:, 2] / np.maximum(unit, 1e-30))
            means, sigma = motion.ln_median.swapaxes(1, 2), motion.sigma.swapaxes(1, 2)
        else:
            motion = rupdir.ground_motion("CY14", PERIODS, **inputs)
            means = motion.ln_median.swapaxes(1, 2) + f_d
            sigma = motion.sigma.swapaxes(1, 2) - result.sigma_reduction[..., None]
        yield rate * cells.weights, means, sigma, f_d, result.sigma_reduction


@pytest.mark.parametrize(
    ("model", "component"), [("cy14", "rotd50"), ("bs13", "fp"), ("ssga97", "rotd50"), ("ssga97", "fn")]
)
def test_against_a_plain_sum(source, model, component):
    curves = rupdir.hazard_curves(source, SITES, PERIODS, 250, "CY14", model, component=component)
    plain = rupdir.hazard_curves(source, SITES, PERIODS, 250, "CY14", "none")
    close(curves.rate, plain.rate, 1e-15)
    close(curves.rate_directivity[:, 0], plain.rate[:, 0], 1e-15)

    parts = curves.deaggregate(2475)
    expected, total, f_d_sum, reduction_sum = 0, 0, 0, 0
    for rates, means, sigma, f_d, reduction in terms(model, component, SITES):
        expected += norm.sf((np.log(curves.levels)[:, None] - means[:, :, None]) / sigma[:, :, None]) @ rates
        own = rates * norm.sf((np.log(parts.sa[:, 2, None]) - means[:, 2]) / sigma[:, 2])
        total += own.sum(axis=1, keepdims=True)
        f_d_sum += np.einsum("sph,sh->sp", f_d, own)
        reduction_sum += reduction * own.sum(axis=1, keepdims=True)
    counted = expected > 1e-6
    close(curves.rate_directivity[counted] / expected[counted], 1, 0.002)
    close(parts.f_d_spectrum[:, 2], f_d_sum / total, 5e-4 if model == "cy14" else 1e-8)
    close(parts.sigma_reduction_spectrum[:, 2], reduction_sum / total, 1e-8)
    assert not parts.phi_reduction.any()


def test_refusals(source):
    for change, message in (
        ({"model": "cy14"}, "term of CY14 alone, and cannot adjust ASK14"),
        ({"model": "cy14", "gmm": lambda periods, r: (-3, 0.6)}, "cannot adjust a GMM given as a function"),
        ({"model": {"bs13": 0.5, "auto": 0.5}, "component": "fn"}, "has no fault-normal component"),
        ({"model": "ssga97", "gmm": lambda periods, r: (-3, 0.04)}, "less than the model's reduction"),
    ):
        with pytest.raises(InputError, match=message):
            rupdir.hazard_curves(source, SITES, 3, 760, **change)


def test_cy14_leaves_a_rupture_with_gaps_unadjusted(tmp_path):
    source = rupdir.read_source(write_zip(tmp_path / "sol.zip", members([([0, 1, 3], 7.0, 180, 1e-3)])))
    curves = rupdir.hazard_curves(source, Sites.from_lonlat(-118.1, 34.5), 3, 760, "CY14", "cy14")
    close([curves.rate_directivity, curves.rate_unadjusted["not one even strip"]], [curves.rate] * 2, 1e-18)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(("model", "component"), [("cy14", "rotd50"), ("ssga97", "fn")])
def test_the_forecast_store(tmp_path, model, component):
    forecast = rupdir.read_forecast(write_zip(tmp_path / "sol.zip", members(RUPTURES[1:3])))
    sites, out = Sites.from_lonlat([-118.1, -118.4, -110], [34.55, 34.62, 34]), tmp_path / "out.zarr"
    rupdir.run_forecast(forecast, out, [1, 3], sites, model=model, component=component, workers=1)
    stored = rupdir.open_forecast(out).load()
    assert (stored.attrs["component"], "sigma_reduction" in stored) == (component, model == "ssga97")
    for k, rupture in enumerate(forecast):
        result = rupdir.directivity(rupture, sites, [1, 3], model, "uniform", component=component)
        close([stored.f_d[k], stored.phi_hypocenter[k]], [result.f_d, result.phi_hypocenter], 1e-6)
    assert not stored.phi_reduction.any()
    if model == "ssga97":
        close(stored.sigma_reduction, [[0.05 * 0.423 / 1.333, 0.05], [0, 0]], 1e-12)
        with pytest.raises(InputError, match="other settings: component"):
            rupdir.run_forecast(forecast, out, [1, 3], sites, model=model)
