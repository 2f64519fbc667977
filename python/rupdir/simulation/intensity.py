"""Orientation-independent intensities of a pair of horizontal motions (Boore, 2010)."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.errors import InputError


@dataclass(frozen=True, eq=False)
class RotD:
    """Peaks over 180 orientations, in the units of the motion, from `rotd` or `rotd_peak`.

    Attributes
    ----------
    rotd50, rotd100
        The median and the largest, in the shape of the periods.

    Examples
    --------
    >>> from rupdir.simulation import rotd_peak
    >>> peaks = rotd_peak([[0, 1], [0, 0]])
    >>> print(f"{peaks.rotd50:.2f} {peaks.rotd100:.2f}")
    0.71 1.00
    """

    rotd50: Floats
    rotd100: Floats


def rotd(acceleration: ArrayLike, dt: float, period: ArrayLike, damping: float = 0.05) -> RotD:
    """Pseudo-spectral accelerations of a pair of horizontal motions.

    Parameters
    ----------
    acceleration
        Two orthogonal components, of shape (2, n), in any unit.
    dt
        The time step, from 1e-5 to 1 s.
    period
        One period or several, from 0.001 to 100 s.
    damping
        As a fraction of critical, from 0 to 0.99.

    Returns
    -------
    RotD
        In the unit of `acceleration` and the shape of `period`.

    Examples
    --------
    At resonance, 5% damping amplifies a sine wave tenfold.

    >>> import numpy as np
    >>> from rupdir.simulation import rotd
    >>> wave = np.sin(2 * np.pi * np.arange(0, 60, 0.005))
    >>> print(f"{rotd([wave, 0 * wave], 0.005, period=1).rotd100:.1f}")
    10.0
    """
    periods = checks.within("period", period, 1e-3, 100, "s")
    if not periods.size:
        raise InputError("period is empty")
    dt, damping = checks.number("dt", dt, 1e-5, 1, "s"), checks.number("damping", damping, 0, 0.99)
    spectrum = kernels.rotd_spectrum(dt, *_components("acceleration", acceleration), damping, periods.ravel())
    return RotD(*spectrum.reshape(2, *periods.shape))


def rotd_peak(motion: ArrayLike) -> RotD:
    """The peak of a pair of horizontal motions: PGA from accelerations, and PGV from velocities.

    Parameters
    ----------
    motion
        Two orthogonal components, of shape (2, n), in any unit.

    Examples
    --------
    >>> from rupdir.simulation import rotd_peak
    >>> print(f"{rotd_peak([[0, 3, 1], [0, 4, -1]]).rotd100:.2f}")
    5.00
    """
    return RotD(*kernels.rotd_peak(*_components("motion", motion)))


def _components(name: str, motion: ArrayLike) -> Floats:
    array = checks.within(name, motion, -1e100, 1e100)
    if array.ndim != 2 or len(array) != 2 or array.shape[1] < 2:
        raise InputError(f"{name} must have shape (2, n), with n at least 2; its shape is {array.shape}")
    return array
