"""Ruptures for which a model's equations give a number, but for which the model was not meant.

The models' authors state no such limits, so the thresholds are rupdir's own. docs/models.md gives their reasons. The
tests take numbers or whole arrays of ruptures, in km and degrees.
"""

import numpy as np
from numpy.typing import ArrayLike

from rupdir.checks import Floats, Mask

DEEPEST_TOP = 20.0  # km; where Bea24's own taper ends
DEEPEST_MIDDLE = 35.0  # km; a usual thickness of continental crust
FARTHEST_ORIGIN = 30.0  # km


def below_crust(ztor: ArrayLike, zbot: ArrayLike) -> Mask:
    """Where a rupture is too deep for every model."""
    return np.asarray(np.greater(ztor, DEEPEST_TOP) | (np.add(ztor, zbot) / 2 > DEEPEST_MIDDLE))


def origin_offset(ztor: ArrayLike, dip: ArrayLike) -> Floats:
    """On the map, from a rupture's upper edge to where its plane meets the ground, which is Bea20's origin."""
    return np.asarray(np.multiply(ztor, np.tan(np.radians(np.subtract(90, dip)))))


def far_from_origin(ztor: ArrayLike, dip: ArrayLike) -> Mask:
    """Where a rupture is buried at so low a dip that Bea20's pattern lands far from it."""
    return np.asarray(origin_offset(ztor, dip) > FARTHEST_ORIGIN)
