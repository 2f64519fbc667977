"""The two models with fault-normal and fault-parallel components: BS13 and SSGA97. See docs/somerville.md."""

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats, Mask
from rupdir.errors import notice
from rupdir.models.base import COMPONENTS, NGA_WEST2, Model


def _from_strike(rake: ArrayLike) -> Floats:
    """Degrees between the slip and the horizontal."""
    return np.asarray(np.minimum(np.abs(rake), 180 - np.abs(rake)))


class BS13Model(Model):
    """Bayless and Somerville (2013)."""

    name = "bs13"
    title = "BS13"
    gmms = NGA_WEST2
    magnitudes = (3.0, 10.0)  # no source sets an upper limit, and its taper ends at M 5
    depth_matters = True
    reach = checks.MAX_LENGTH  # the kernel's own is the rupture's length, or twice its width
    kernel = (4, 1)
    components = tuple(COMPONENTS)
    part_names = ("u", "t", "r_rup", "s", "theta", "d", "f_g_ss", "taper_ss", "f_g_ds", "taper_ds")

    def by_period(self, rake: ArrayLike) -> Mask:
        return (_from_strike(rake) > 30) & (_from_strike(rake) < 60)


class SSGA97Model(Model):
    """Somerville, Smith, Graves and Abrahamson (1997), as modified by Abrahamson (2000)."""

    name = "ssga97"
    title = "SSGA97"
    gmms = ("the GMMs of 1997",)
    magnitudes = (3.0, 10.0)  # its taper ends at M 6
    depth_matters = True
    reach = 60.0
    kernel = (5, 1)
    components = tuple(COMPONENTS)
    part_names = ("u", "t", "r_rup", "fraction", "angle", "f_g", "f_dist")
    reduces_sigma = True

    def check_periods(self, period: ArrayLike, extrapolate: bool) -> Floats:
        periods = super().check_periods(period, extrapolate)
        if periods.max() > 5:
            notice("SSGA97 ends at 5 s. Longer periods follow HAZ, where the average strike-slip f_D is 0 at 10 s")
        return periods

    def by_period(self, rake: ArrayLike) -> Mask:
        return np.full(np.shape(rake), self.component != "rotd50")

    def sigma_reduction(self, periods: Floats, rake: ArrayLike) -> Floats:
        values = kernels.ssga97_sigma_reduction(periods.clip(self.periods[0]).ravel()).reshape(periods.shape)
        return np.asarray(np.multiply.outer(values, _from_strike(rake) <= 30))
