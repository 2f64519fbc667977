"""Orientation-independent intensities of a pair of horizontal motions (Boore, 2010)."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.errors import InputError


@dataclass(frozen=True, eq=False)
class RotD:
    """The median and the largest peak over 180 orientations, in the units of the motion."""

    rotd50: Floats
    rotd100: Floats


def rotd(acceleration: ArrayLike, dt: float, period: ArrayLike, damping: float = 0.05) -> RotD:
    """Pseudo-spectral accelerations of two components, (2, n), sampled every dt seconds."""
    periods = checks.within("period", period, 1e-3, 100, "s")
    if not periods.size:
        raise InputError("period is empty")
    dt, damping = checks.number("dt", dt, 1e-5, 1, "s"), checks.number("damping", damping, 0, 0.99)
    spectrum = kernels.rotd_spectrum(dt, *_components("acceleration", acceleration), damping, periods.ravel())
    return RotD(*spectrum.reshape(2, *periods.shape))


def rotd_peak(motion: ArrayLike) -> RotD:
    """The peak of two components, (2, n): PGA from accelerations, and PGV from velocities."""
    return RotD(*kernels.rotd_peak(*_components("motion", motion)))


def _components(name: str, motion: ArrayLike) -> Floats:
    array = checks.within(name, motion, -1e100, 1e100)
    if array.ndim != 2 or len(array) != 2 or array.shape[1] < 2:
        raise InputError(f"{name} must have shape (2, n), with n at least 2; its shape is {array.shape}")
    return array
