"""Ruptures for which a model's equations give a number, but for which the model was not meant.

The models' authors state no such limits, so the thresholds are rupdir's own. docs/models.md gives their reasons. The
tests take numbers or whole arrays of ruptures, in km and degrees.
"""

import numpy as np
from numpy.typing import ArrayLike

from rupdir.checks import Floats, Mask
from rupdir.errors import notice
from rupdir.geometry.rupture import Rupture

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


def cautions(rupture: Rupture, model: str) -> list[str]:
    """Why the model of this name was not meant for a rupture; nothing if it was."""
    surface, found = rupture.surface, []
    if rupture.subduction:
        found.append("the file calls this a subduction fault, but the models are for shallow crustal earthquakes")
    if below_crust(surface.ztor, surface.zbot):
        found.append(
            f"the rupture is {surface.ztor:.0f} to {surface.zbot:.0f} km deep, but the models are for shallow crustal "
            f"earthquakes (rupdir's limits are {DEEPEST_TOP:g} km for the top and {DEEPEST_MIDDLE:g} km for the middle)"
        )
    if model == "bea20" and far_from_origin(surface.ztor, surface.dip):
        found.append(
            f"the rupture is buried {surface.ztor:.0f} km deep at a dip of {surface.dip:.0f}°, so Bea20's pattern "
            f"lands {float(origin_offset(surface.ztor, surface.dip)):,.0f} km away, where its plane meets the ground "
            f"(rupdir's limit is {FARTHEST_ORIGIN:g} km)"
        )
    return found


def report(rupture: Rupture, model: str) -> None:
    for caution in cautions(rupture, model):
        notice(f"{caution}. The result follows the equations, but the model was not meant for this case")
