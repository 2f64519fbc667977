"""The ground-motion models for callers who bring their own distances."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import MAX_DEPTH, MAX_LENGTH, Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.sites import VS30_RANGE
from rupdir.gmms.model import GmmInput, GroundMotion
from rupdir.gmms.nga_west2 import GMMS, PERIODS
from rupdir.gmms.site_terms import check_depth, check_measured, check_region, within_or_unknown

FARTHEST = 20_040.0  # km: half way round the Earth
ROUNDING = 0.1  # km by which R_JB may exceed R_rup in a table of rounded distances


def ground_motion(
    gmm: str,
    period: ArrayLike,
    *,
    magnitude: ArrayLike,
    rake: ArrayLike,
    dip: ArrayLike,
    ztor: ArrayLike,
    width: ArrayLike,
    z_hyp: ArrayLike | None,
    r_rup: ArrayLike,
    r_jb: ArrayLike,
    r_x: ArrayLike,
    r_y0: ArrayLike | None = None,
    vs30: ArrayLike,
    vs30_measured: ArrayLike = False,
    z1p0: ArrayLike | None = None,
    z2p5: ArrayLike | None = None,
    region: str = "california",
    delta_dpp: ArrayLike | None = None,
) -> GroundMotion:
    """The median and standard deviations of an NGA-West2 ground-motion model.

    All the arguments but `gmm`, `period` and `region` broadcast together. Input beyond the range that the model's
    authors recommend draws a notice.

    Parameters
    ----------
    gmm
        "ASK14", "BSSA14", "CB14", "CY14" or "I14".
    period
        0 for PGA, or from 0.01 to 10 s; or a list of these. Spectra are interpolated in ln period.
    magnitude
        Moment magnitude, from 2 to 10.
    rake, dip
        In degrees: from -180 to 180, and from 0 to 90.
    ztor, width, z_hyp
        The depth of the top, the width down dip and the hypocenter's depth, in km. Where `z_hyp` is None or NaN,
        CB14, which alone uses it, estimates it.
    r_rup, r_jb, r_x, r_y0
        In km, as from `rupdir.distances`. Where `r_y0` is None or NaN, ASK14 tapers its hanging wall by `r_jb`.
    vs30, vs30_measured
        From 50 to 3,000 m/s, and whether it was measured, which changes the `phi` of ASK14 and CY14.
    z1p0, z2p5
        The depths in km to shear-wave speeds of 1 and 2.5 km/s. None or NaN means the model's default.
    region
        "california", "global", "china", "italy", "japan", "taiwan" or "turkey".
    delta_dpp
        For CY14 only: the centered direct point parameter, from -10 to 10.

    Returns
    -------
    GroundMotion
        `ln_median` (of g), `sigma`, `phi` and `tau` in the broadcast shape, with a last axis for a list of periods.

    Examples
    --------
    >>> import rupdir
    >>> motion = rupdir.ground_motion(
    ...     "CB14", [0, 1], magnitude=7.1, rake=90, dip=50, ztor=1, width=15, z_hyp=8,
    ...     r_rup=10, r_jb=2, r_x=16, vs30=450, z2p5=1.1,
    ... )
    >>> motion.median.round(3), motion.sigma.round(3)
    (array([0.475, 0.517]), array([0.513, 0.72 ]))
    """
    model = GMMS[checks.choice("gmm", gmm.upper() if isinstance(gmm, str) else gmm, GMMS)]
    periods = check_periods(period)
    if delta_dpp is not None and model.name != "CY14":
        raise InputError(f"delta_dpp is a term of CY14 alone, and {model.name} cannot use it")
    arrays = {
        "magnitude": checks.within("magnitude", magnitude, 2, 10),
        "rake": checks.within("rake", rake, -180, 180, "degrees"),
        "dip": checks.within("dip", dip, 0, 90, "degrees"),
        "ztor": checks.within("ztor", ztor, 0, MAX_DEPTH, "km"),
        "width": checks.within("width", width, 0, MAX_LENGTH, "km"),
        "z_hyp": within_or_unknown("z_hyp", z_hyp, MAX_DEPTH),
        "r_rup": checks.within("r_rup", r_rup, 0, FARTHEST, "km"),
        "r_jb": checks.within("r_jb", r_jb, 0, FARTHEST, "km"),
        "r_x": checks.within("r_x", r_x, -FARTHEST, FARTHEST, "km"),
        "r_y0": within_or_unknown("r_y0", r_y0, FARTHEST),
        "vs30": checks.within("vs30", vs30, *VS30_RANGE, "m/s"),
        "vs30_measured": check_measured(vs30_measured),
        "z1p0": check_depth("z1p0", z1p0),
        "z2p5": check_depth("z2p5", z2p5),
        "delta_dpp": checks.within("delta_dpp", 0 if delta_dpp is None else delta_dpp, -10, 10),
    }
    shape = checks.broadcast_shape(arrays)
    _check_geometry(arrays)
    flat: dict[str, Any] = {
        name: array.ravel() if array.size == 1 else np.broadcast_to(array, shape).ravel()
        for name, array in arrays.items()
    }
    inputs = GmmInput(**flat, region=check_region(region))
    model.notice_beyond(model.beyond_range(inputs))
    motion = model(periods, inputs)
    parts = (motion.ln_median, motion.sigma, motion.phi, motion.tau)
    return GroundMotion(*(part.T.reshape(shape + periods.shape) for part in parts))


def check_periods(period: ArrayLike) -> Floats:
    """One period or a list, each 0 for PGA or within the models' tables."""
    periods = checks.floats("period", period)
    if periods.ndim > 1:
        raise InputError(f"period must be a number or a list of numbers, not an array of shape {periods.shape}")
    checks.within("period", np.where(periods == 0, PERIODS[0], periods), PERIODS[0], PERIODS[-1], "s, or 0 for PGA")
    return periods


def _check_geometry(arrays: dict[str, Floats]) -> None:
    r_rup, r_jb = np.broadcast_arrays(arrays["r_rup"], arrays["r_jb"])
    if (impossible := r_jb > r_rup * 1.01 + ROUNDING).any():
        raise InputError(
            f"r_jb is {r_jb[impossible][0]:g} km where r_rup is {r_rup[impossible][0]:g}; it cannot be the larger"
        )
    if arrays["dip"].size and arrays["dip"].max() <= math.pi / 2:
        notice(f"the dip is at most {arrays['dip'].max():.3g} degrees; was it given in radians?")
