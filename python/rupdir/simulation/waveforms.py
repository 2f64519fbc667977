"""From a pair's parameters to its two acceleration histories (Dabaghi and Der Kiureghian, 2017)."""

import math
from collections.abc import Callable

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.simulation.envelope import G, fit_envelope
from rupdir.simulation.parameters import Parameters

DT = 0.005  # s
LEAST_FREQUENCY = 0.3  # Hz
MAX_SAMPLES = 400_000


def synthesize(parameters: Parameters, magnitude: float, noise: Callable[[int], Floats]) -> Floats:
    """Accelerations in g, as (2, n), with their zero pads. noise(n) is called once for each component."""
    n = sample_count(parameters)
    corner = corner_frequency(magnitude)
    pad = math.ceil(3 / (corner * DT))
    motion = np.zeros((2, n + 2 * pad))
    for k in (1, 2):
        motion[k - 1, pad:-pad] = _modulated_noise(parameters, k, noise(n))
    motion = _low_cut(motion, corner)
    arias = np.array([parameters["Ia_1"], parameters["Ia_2"]])
    motion *= np.sqrt(arias / G / (np.pi / 2 * DT * np.sum(motion**2, axis=1)))[:, None]
    if "Vp" in parameters:
        motion[0, pad:] += np.diff(pulse_velocity(parameters, DT * np.arange(n + pad, dtype=float)), prepend=0) / (
            G * DT
        )
    return motion


def sample_count(parameters: Parameters) -> int:
    t95 = max(parameters[f"D0_5_{k}"] + parameters[f"D5_95_{k}"] for k in (1, 2))
    n = math.ceil(2.5 * t95 / DT)
    if n > MAX_SAMPLES:
        raise InputError(f"a motion would last {n * DT:,.0f} s; the scenario is too far outside the model's data")
    return n + n % 2


def corner_frequency(magnitude: float) -> float:
    return float(10 ** (1.4071 - 0.3452 * magnitude))


def _modulated_noise(parameters: Parameters, component: int, noise: Floats) -> Floats:
    arias, d5_95, d0_5, d0_30, f_mid, f_slope, zeta = (
        parameters[f"{name}_{component}"] for name in ("Ia", "D5_95", "D0_5", "D0_30", "fmid", "fslope", "zeta")
    )
    t = DT * np.arange(len(noise), dtype=float)
    q = fit_envelope(arias, d5_95, d0_5, d0_30)(t)
    energy = np.cumsum(q**2)
    t1, t30, t99 = (np.searchsorted(energy, np.array([0.01, 0.30, 0.99]) * energy[-1]) + 1) * DT
    omega = 2 * np.pi * np.maximum(LEAST_FREQUENCY, f_mid + f_slope * (np.clip(t, t1, t99) - t30))
    return np.asarray(q * kernels.filtered_noise(DT, omega, zeta, noise))


def _low_cut(motion: Floats, corner: float) -> Floats:
    """A fourth-order Butterworth amplitude, applied once and with no phase."""
    ratio = (np.fft.rfftfreq(motion.shape[1], DT) / corner) ** 8
    return np.fft.irfft(np.fft.rfft(motion) * np.sqrt(ratio / (1 + ratio)), motion.shape[1])


def pulse_velocity(parameters: Parameters, t: Floats) -> Floats:
    """Mavroeidis and Papageorgiou's (2003) pulse in cm/s, less the part that would leave a permanent displacement."""
    amplitude, period, gamma = parameters["Vp"], parameters["Tp"], parameters["gamma"]
    nu, tau = np.pi * parameters["nu_over_pi"], t - parameters["D0_max"]
    drift = (
        amplitude * period * (np.sin(nu + gamma * np.pi) - np.sin(nu - gamma * np.pi)) / (4 * np.pi * (1 - gamma**2))
    )
    wave = amplitude / 2 * np.cos(2 * np.pi * tau / period + nu) - drift / (gamma * period)
    window = 1 + np.cos(2 * np.pi * tau / (gamma * period))
    return np.where(np.abs(tau) <= gamma * period / 2, wave * window, 0.0)


def integrate(series: Floats) -> Floats:
    return np.asarray(np.cumsum(series, axis=-1) * DT)


def truncate(motion: Floats) -> Floats:
    """Cut the quiet ends, and take out the drift in displacement that cutting leaves."""
    displacement = np.abs(integrate(integrate(motion * G)))
    threshold = np.minimum(0.2, 0.01 * displacement.max(axis=1, keepdims=True))
    moving = np.flatnonzero((displacement > threshold).any(axis=0))
    motion = motion[:, max(moving[0] - 1, 0) : moving[-1] + 1]

    powers = np.arange(2, 6)[:, None]
    t, duration = np.linspace(0, 1, motion.shape[1]), (motion.shape[1] - 1) * DT
    basis = t ** (powers - 2)
    # The normal equations, by einsum: BLAS could make the last bit depend on its number of threads.
    shapes = basis * t**2
    moments = np.einsum("it,ct->ic", shapes, integrate(integrate(motion * G)))
    fit = np.linalg.solve(np.einsum("it,jt->ij", shapes, shapes), moments)
    return np.asarray(motion - np.einsum("ic,it->ct", fit, powers * (powers - 1) * basis) / duration**2 / G)
