import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import truncnorm

import rupdir
from helpers import ROOT, close
from rupdir import InputError, Notice, Sites

FAULT = {"trace": "[[0, 0], [0, 50]]", "dip": 90, "ztor": 0, "width": 12, "rake": 0, "magnitude": 6.5, "rate": 0.01}


@pytest.fixture
def source(tmp_path):
    def read(head="coordinates = 'km'", **change):
        lines = [f"{key} = {value}" for key, value in (FAULT | change).items() if value is not None]
        (tmp_path / "faults.toml").write_text("\n".join([head, "[[fault]]", *lines]))
        return rupdir.read_source(tmp_path / "faults.toml")

    return read


@pytest.mark.parametrize(
    ("parameters", "density"),
    [
        ("distribution = 'exponential', b = 0.9", lambda m: 10 ** (-0.9 * m)),
        ("distribution = 'normal', mean = 6.2, sigma = 0.25", lambda m: np.exp(-((m - 6.2) ** 2) / 0.125)),
        ("distribution = 'characteristic', b = 0.9", lambda m: 10 ** (-0.9 * (m if m < 6 else 5))),
    ],
)
def test_a_slip_rate_is_balanced_over_magnitudes_from_0(source, parameters, density):
    magnitudes = f"{{ min = 5, max = 6.5, step = 0.25, {parameters} }}"
    fault = source(magnitude=None, rate=None, slip_rate=2, magnitudes=magnitudes).faults[0]
    moment_rate = 3e11 * 50e5 * 12e5 * 0.2  # dyne cm
    scale = moment_rate / quad(lambda m: density(m) * 10 ** (16.05 + 1.5 * m), 0, 6.5, points=[6])[0]
    close(fault.magnitudes, np.arange(5.125, 6.5, 0.25), 1e-12)
    close(fault.rates / [scale * quad(density, m - 0.125, m + 0.125)[0] for m in fault.magnitudes], 1, 1e-5)


def test_a_file_of_format_version_1_opens():
    whole, listed, distributed = rupdir.read_source(ROOT / "tests/data/faults_v1.toml").faults
    assert (len(whole), len(listed)) == (1, 5)  # M 6 is 10 km square, at four places; M 7 fills the fault
    close(whole.rates, 3e11 * 50e5 * 12e5 * 0.2 / 10 ** (16.05 + 1.5 * 7), 1e-12)
    close(listed.ruptures(0, 5)[1], [0.00075] * 4 + [0.001], 1e-15)
    close([distributed.magnitudes, distributed.rates], [[5.5, 6.5], [0.01, 0.001]], 1e-9)


def test_the_same_fault_written_in_other_ways(source):
    def rates(sites=((5, -8), (60, 20)), **change):
        sites = Sites.from_xy(*np.transpose(sites))
        return rupdir.hazard_curves(source(spacing=2, **change), sites, 3, 760, levels=[0.02, 0.2]).rate_directivity

    expected = rates()
    close(rates(trace="[[0, 50], [0, 31], [0, 7], [0, 0]]") / expected, 1, 1e-9)
    close(rates(trace=None, strands="[[[0, 20], [0, 50]], [[0, 0], [0, 20]]]") / expected, 1, 1e-9)
    close(rates([(-8, -5), (20, -60)], trace="[[0, 0], [50, 0]]") / expected, 1, 1e-9)
    close(rates(rate=None, magnitude=None, magnitudes="[6.5, 6.5]", rates="[0.003, 0.007]") / expected, 1, 1e-9)


@pytest.mark.parametrize(
    ("truncation", "levels"),
    [(2, None), (3, None), (None, [0.001, 0.01, 0.1, 1, 10]), (None, [0.001, 10]), (2, [0.001, 0.1, 10])],
)
def test_spectra_hold_near_a_truncation_and_between_coarse_levels(source, truncation, levels):
    sites, years = Sites.from_xy([30, 0], [40, 60]), np.array([200, 2475, 1e4, 1e5])
    curves = rupdir.hazard_curves(
        source(magnitude=7, floating="false"), sites, 3, 760, lambda *_: (-3, 0.6), levels=levels, truncation=truncation
    )
    spectra, epsilon = curves.spectra(years), truncnorm(-(truncation or 20), truncation or 20)
    close(np.log(spectra.sa), np.tile(-3 + 0.6 * epsilon.isf(100 / years), (2, 1)), 0.002)

    rupture = rupdir.Rupture.from_trace([[(0, 0), (0, 50)]], magnitude=7, rake=0, width=12)
    exact = rupdir.directivity(rupture, sites, 3, hypocenters="uniform", distribution=True)
    for f_d, reduction, found in zip(exact.f_d_by_hypocenter, exact.phi_reduction, spectra.sa_directivity, strict=True):

        def excess(ln_sa, chance, f_d=f_d, sigma=(0.36 - reduction**2) ** 0.5):
            return epsilon.sf((ln_sa + 3 - f_d) / sigma).mean() - chance

        close(np.log(found), [brentq(excess, -8, 2, (chance,)) for chance in 100 / years], 0.004)


def test_the_unadjusted_share_holds_at_the_end_of_a_truncated_curve(source):
    fault = source(magnitude=5.5, floating="false")
    curves = rupdir.hazard_curves(fault, Sites.from_xy(5, 5), 3, 760, "ASK14", "bea24-1", truncation=2)
    close(curves.spectra([1e4, 1e9]).unadjusted_share, 1, 1e-12)


def test_ruptures_do_not_float_from_the_tip_of_one_branch_to_the_root_of_another(source):
    branching = {"trace": None, "strands": "[[[0, 0], [0, 60]], [[0, 20], [15, 45]]]"}
    with pytest.raises(InputError, match=r"starts 40 km from the end .* its own \[\[fault\]\]"):
        source(**branching)
    assert len(source(**branching, floating="false")) == 1


def test_ruptures_span_a_gap_between_strands(source):
    faults = source(trace=None, strands="[[[0, 0], [0, 25]], [[2, 27], [2, 52]]]", spacing=5)
    batch = faults.batch(0, len(faults))
    surfaces = [batch.earthquakes.geometry.surface(k) for k in range(len(faults))]
    close([surface.length * surface.width for surface in surfaces], 10**2.5, 1e-9)
    assert max(len(surface.strands) for surface in surfaces) == 2
    close(batch.rate.sum(), 0.01, 1e-15)


def test_an_earthquake_too_large_for_its_fault(source):
    with pytest.warns(Notice, match="M 7.6 takes 7 times its area"):
        assert len(source(magnitude=7.6)) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": -0.01}, "fault 1: rate is -0.01; it must be from 0"),
        ({"rate": None, "slip_rate": -2}, "slip_rate is -2"),
        ({"rate": None, "magnitude": None, "magnitudes": "[6, 7]", "rates": "[0.1, -0.1]"}, r"rates\[1\] is -0.1"),
        ({"rate": None, "magnitude": None, "magnitudes": "[6, 7]", "rates": "[0.1]"}, "2 magnitudes and 1 rates"),
        ({"magnitude": None, "magnitudes": "[6, 7]"}, "goes with a list of rates"),
        ({"slip_rate": 2}, "give one of rate, slip_rate and rates, not 2"),
        ({"sliprate": 2}, "did you mean 'slip_rate'"),
        ({"dip": None}, "dip is missing"),
        ({"magnitude": None, "magnitudes": "{ distribution = 'exponential', min = 6, max = 5, b = 1 }"}, "max is 5"),
        ({"magnitude": None, "magnitudes": "{ distribution = 'normal', min = 5, max = 7 }"}, "mean is missing"),
        ({"dip": 45, "dip_direction": 10}, "dip_direction is 10"),
        ({"head": ""}, "say what the coordinates are"),
        ({"head": "format_version = 2"}, "format_version is 2"),
        ({"trace": "[[0, 0"}, "nor valid TOML"),
    ],
)
def test_bad_input(source, change, message):
    with pytest.raises(InputError, match=rf"faults\.toml.*{message}"):
        source(**change)
