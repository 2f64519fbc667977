import numpy as np
import pytest
from hypothesis import example, given, settings
from scipy import optimize, signal

from helpers import DATA, close, reals, rows_of, seeds
from rupdir import reference
from rupdir._native import kernels
from rupdir.simulation import rotd, rotd_peak, waveforms
from rupdir.simulation.envelope import fit_envelope
from rupdir.simulation.parameters import Predictors, draw_parameters, normal_means, physical_values, pulse_probability
from rupdir.simulation.waveforms import DT, integrate, synthesize

SCENARIOS = {
    "A": Predictors(False, 6.5, 0, 10, 760, 26, 0),
    "B": Predictors(True, 6.55, 3.1, 6.5, 390, 10, 5),
    "C": Predictors(False, 7.5, 0, 5, 360, 60, 10),
    "D": Predictors(False, 6.0, 2, 15, 500, 5, 45),
}


def medians(scenario, pulse):
    return physical_values(normal_means(scenario, pulse), pulse)


def envelope_of(values, component):
    return fit_envelope(*(values[f"{name}_{component}"] for name in ("Ia", "D5_95", "D0_5", "D0_30")))


def test_pulse_probabilities():
    found = [pulse_probability(p.reverse, p.r_rup, p.length, p.angle) for p in SCENARIOS.values()]
    close(found, [0.38394, 0.44541, 0.66218, 0.08422], 5e-6)


def test_median_parameters():
    rows = rows_of((DATA / "dk18_check_medians.csv").read_text())
    found = [medians(SCENARIOS[row["scenario"]], row["motion"] == "pulse")[row["parameter"]] for row in rows]
    assert len(rows) == 4 * (19 + 14)
    np.testing.assert_allclose(found, [row["median"] for row in rows], rtol=1e-7)


@pytest.mark.parametrize("pulse", [True, False])
def test_nothing_jumps_at_magnitude_6_5(pulse):
    below, above = (list(medians(Predictors(False, m, 0, 10, 760, 26, 0), pulse).values()) for m in (6.4999, 6.5001))
    np.testing.assert_allclose(below, above, rtol=1e-3)


def test_drawn_parameters_keep_their_limits_and_correlation():
    random, scenario = np.random.default_rng(0), SCENARIOS["A"]
    draws = [draw_parameters(scenario, False, random, 2) for _ in range(2000)]
    epsilon = np.log([[d["Ia_1"] / 92.450, d["Ia_2"]] for d in draws]) / 1.05272326
    assert np.abs(epsilon[:, 0]).max() < 2.0001
    assert 0.78 < epsilon[:, 0].std() < 0.89
    assert np.corrcoef(epsilon.T)[0, 1] > 0.88
    pulses = [draw_parameters(SCENARIOS["C"], True, random, 2) for _ in range(200)]
    assert all(d["D0_max"] >= d["gamma"] * d["Tp"] / 2 for d in pulses)


def test_published_envelopes():
    for arguments, expected in (
        ((12, 14, 3.9, 5.7), (2.1516, 0.1082, 4.8923, 0.0375)),
        ((9, 15.2, 3.9, 5.5), (4.4321, 0.0970, 4.0577, 0.0324)),
    ):
        close(list(vars(fit_envelope(*arguments)).values()), expected, 5e-5)
    close(
        list(vars(envelope_of(medians(SCENARIOS["A"], True), 1)).values()), [1.54069, 0.21874, 5.85653, 0.14774], 5e-6
    )
    close(
        list(vars(envelope_of(medians(SCENARIOS["C"], False), 2)).values()), [0.75052, 0.06904, 9.65203, 0.14868], 5e-6
    )


def times(alpha, beta, t_q):
    before = t_q / (2 * alpha + 1)
    total = before + 1 / (2 * beta)
    p = np.array([0.05, 0.3, 0.95])
    rising = t_q * (p * total / before) ** (1 / (2 * alpha + 1))
    return np.where(p * total <= before, rising, t_q - np.log(2 * beta * total * (1 - p)) / (2 * beta))


@settings(max_examples=settings().max_examples // 2)
@example(8.88470723, 2.67033025, 1.35557951)  # an exact fit beside the flat region
@given(reals(2, 40), reals(0.5, 15), reals(0.8, 3))
def test_the_envelope_fits_as_well_as_six_searches_even_where_none_is_exact(d5_95, d0_5, ratio):
    targets = np.array([d0_5, ratio * d0_5, d0_5 + d5_95])
    searches = (
        optimize.least_squares(lambda x: times(*np.exp(x)) - targets, np.log([alpha, beta, targets[1]]), bounds=(-7, 7))
        for alpha in (1, 2, 5)
        for beta in (0.2, 1)
    )
    envelope = fit_envelope(50, d5_95, d0_5, targets[1])
    misfit = np.linalg.norm(times(envelope.alpha, envelope.beta, envelope.t_q) - targets)
    assert misfit <= min(np.linalg.norm(search.fun) for search in searches) + 1e-3


@given(seeds, reals(0.02, 0.9))
def test_filtered_noise_against_the_reference(random, zeta):
    n = random.choice([1, 2, 40, 70, 900])
    omega, noise = 2 * np.pi * np.linspace(*random.uniform(0.3, 30, 2), n), random.standard_normal(n)
    close(kernels.filtered_noise(DT, omega, zeta, noise), reference.filtered_noise(DT, omega, zeta, noise), 1e-6)


@settings(max_examples=15)
@given(seeds, reals(0, 0.5))
def test_rotd_against_the_reference(random, damping):
    motion = random.standard_normal((2, random.choice([2, 50, 600]))) * [[1], [random.choice([0, 0.05, 1])]]
    periods = [0.01, 0.2, 10]
    result = rotd(motion, DT, periods, damping)
    np.testing.assert_allclose(
        [result.rotd50, result.rotd100], reference.rotd_spectrum(DT, motion, periods, damping), rtol=1e-5
    )
    close(list(vars(rotd_peak(motion)).values()), reference.rotd_peak(*motion), 1e-12)


def test_rotd100_of_one_component_is_its_spectrum_by_scipy():
    a = np.concatenate([[0], np.random.default_rng(0).standard_normal(2000)])
    omega = 2 * np.pi / 0.7
    _, y, _ = signal.lsim(([1], [1, 0.1 * omega, omega**2]), a, DT * np.arange(len(a)))
    close(rotd([a, 0 * a], DT, 0.7).rotd100, omega**2 * np.abs(y).max(), 1e-9)


@pytest.fixture(scope="module")
def deterministic():
    return synthesize(medians(SCENARIOS["A"], True), 6.5, lambda n: 2**0.5 * np.sin(np.arange(n, dtype=float) ** 2))


def test_the_deterministic_waveform(deterministic):
    velocity = integrate(deterministic * 981)
    close(waveforms.corner_frequency(6.5), 0.145646, 5e-7)
    assert deterministic.shape == (2, 5796 + 2 * 4120)
    close(np.abs(deterministic).max(axis=1), [0.383286, 0.342750], 5e-7)
    close(np.abs(velocity).max(axis=1), [49.3809, 12.1419], 5e-5)
    close(deterministic[:, 4120 + 1000], [-0.185534, -0.152081], 5e-7)
    found = [
        rotd_peak(deterministic).rotd50,
        rotd_peak(velocity).rotd50,
        *rotd(deterministic, DT, [0.2, 1, 2, 5]).rotd50,
    ]
    assert [f"{value:.5g}" for value in found] == ["0.36006", "35.004", "1.5376", "0.29855", "0.22714", "0.021084"]


def test_the_pulse_leaves_no_displacement():
    close(integrate(waveforms.pulse_velocity(medians(SCENARIOS["A"], True), DT * np.arange(4000)))[-1], 0, 1e-6)


def test_truncation_keeps_the_spectrum_and_leaves_no_drift(deterministic):
    short = waveforms.truncate(deterministic)
    assert short.shape[1] < 0.7 * deterministic.shape[1]
    np.testing.assert_allclose(
        *(rotd(motion, DT, [0.2, 1, 2, 5]).rotd50 for motion in (short, deterministic)), rtol=0.004
    )
    displacement = np.abs(integrate(integrate(short * 981)))
    assert (displacement[:, -1] < 0.05 * displacement.max(axis=1)).all()


@pytest.mark.parametrize(
    ("name", "pulse", "means", "deviations"),
    [
        ("A", True, [0.371, 40.5, 0.950, 0.335, 0.189, 0.045], [0.31, 0.33, 0.42, 0.57, 0.50, 0.52]),
        ("A", False, [0.244, 14.9, 0.596, 0.109, 0.057, 0.022], [0.46, 0.53, 0.57, 0.58, 0.58, 0.63]),
        ("B", True, [0.526, 58.8, 1.183, 0.540, 0.249, 0.063], [0.32, 0.33, 0.48, 0.47, 0.51, 0.51]),
        ("B", False, [0.572, 43.6, 1.545, 0.317, 0.166, 0.063], [0.49, 0.54, 0.58, 0.60, 0.60, 0.64]),
    ],
)
def test_random_suites(name, pulse, means, deviations):
    random, count, found = np.random.default_rng(0), 150, []
    for _ in range(count):
        motion = synthesize(
            draw_parameters(SCENARIOS[name], pulse, random, 2), SCENARIOS[name].magnitude, random.standard_normal
        )
        found.append(
            [
                rotd_peak(motion).rotd50,
                rotd_peak(integrate(motion * 981)).rotd50,
                *rotd(motion, DT, [0.2, 1, 2, 5]).rotd50,
            ]
        )
    error = np.multiply(deviations, np.sqrt(1 / count + 1 / 600))  # the expected values are from 600 pairs
    close((np.log(found).mean(axis=0) - np.log(means)) / error, 0, 3)
    close((np.log(found).std(axis=0) - deviations) / (error / 2**0.5), 0, 3)
