"""Filtered noise and RotD spectra, sample by sample."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def filtered_noise(dt: float, omega: ArrayLike, zeta: float, noise: ArrayLike) -> Floats:
    """Each sample is the sum of the responses to all earlier impulses, over its standard deviation.

    Examples
    --------
    >>> import rupdir
    >>> import numpy as np
    >>> rupdir.reference.filtered_noise(0.01, np.full(100, 20.0), 0.3, np.ones(100)).shape
    (100,)
    """
    omega, noise = np.asarray(omega, dtype=float), np.asarray(noise, dtype=float)
    motion = np.zeros(len(noise))
    root = np.sqrt(1 - zeta**2)
    for k in range(1, len(noise)):
        tau, w = (k - np.arange(k)) * dt, omega[:k]
        h = w / root * np.exp(-zeta * w * tau) * np.sin(w * root * tau)
        motion[k] = np.sum(h * noise[:k]) / np.sqrt(np.sum(h**2))
    return motion


def rotd_peak(x: ArrayLike, y: ArrayLike) -> Floats:
    """RotD50 and RotD100 of a path.

    Examples
    --------
    >>> import rupdir
    >>> import numpy as np
    >>> np.round(rupdir.reference.rotd_peak(np.array([0, 1.0]), np.zeros(2)), 3)
    array([0.707, 1.   ])
    """
    angles = np.radians(np.arange(180))
    peaks = [np.abs(np.multiply(x, np.cos(angle)) + np.multiply(y, np.sin(angle))).max() for angle in angles]
    return np.array([np.median(peaks), np.max(peaks)])


def rotd_spectrum(dt: float, acceleration: ArrayLike, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """RotD50 and RotD100, as (2, period), of accelerations (2, n).

    Over each step the response is the straight line that follows the linear forcing, plus a free vibration.

    Examples
    --------
    >>> import rupdir
    >>> import numpy as np
    >>> rupdir.reference.rotd_spectrum(0.01, np.ones((2, 100)), np.array([0.3, 1, 3])).shape
    (2, 3)
    """
    a = np.asarray(acceleration, dtype=float)[:, None, :]
    omega = 2 * np.pi / np.asarray(periods, dtype=float)
    damped, decay = omega * np.sqrt(1 - damping**2), damping * omega
    fade, cosine, sine = np.exp(-decay * dt), np.cos(damped * dt), np.sin(damped * dt)
    y, velocity = np.zeros((2, len(omega), a.shape[-1])), np.zeros((2, len(omega)))
    for k in range(a.shape[-1] - 1):
        slope = -(a[..., k + 1] - a[..., k]) / dt / omega**2
        start = -(a[..., k] + 2 * decay * slope) / omega**2
        c = y[..., k] - start
        s = (velocity - slope + decay * c) / damped
        y[..., k + 1] = fade * (c * cosine + s * sine) + start + slope * dt
        velocity = fade * ((s * damped - c * decay) * cosine - (c * damped + s * decay) * sine) + slope
    return np.asarray(np.transpose([rotd_peak(*y[:, p]) for p in range(len(omega))]) * omega**2)
