"""An earthquake rupture: a surface with a magnitude, a rake and perhaps a hypocenter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, notice
from rupdir.geometry.geodesy import check_lonlat
from rupdir.geometry.strands import Strand
from rupdir.geometry.surface import Surface, closest_points

Point = tuple[float, float, float]

ON_RUPTURE = 0.005  # km; a hypocenter this near is moved without a word
FARTHEST_HYPOCENTER = 100.0  # km; beyond this the input is a mistake, not a mislocation


def is_strike_slip(rake: float) -> bool:
    return abs(rake) <= 30 or abs(rake) >= 150


def mechanism_of(rake: float) -> str:
    """Oblique ruptures count as reverse or normal."""
    return "strike-slip" if is_strike_slip(rake) else "reverse" if rake > 0 else "normal"


def check_rake(rake: float) -> float:
    return checks.number("rake", rake, -180, 180, "degrees")


@dataclass(frozen=True, eq=False, repr=False)
class Rupture:
    """Make one with `from_trace`, `from_edges`, `from_strands` or `rupdir.read_rupture`.

    `dataclasses.replace(rupture, hypocenter=...)` gives the same rupture with another hypocenter, magnitude or rake.
    """

    surface: Surface
    magnitude: float
    rake: float
    hypocenter: Point | None = None  # on the surface, as (x, y, depth) or (lon, lat, depth)
    name: str = ""

    @classmethod
    def from_trace(
        cls,
        strands: Iterable[ArrayLike],
        *,
        magnitude: float,
        rake: float,
        width: float,
        dip: float = 90,
        ztor: float = 0,
        hypocenter: Point | None = None,
        geographic: bool = False,
    ) -> Self:
        """From upper edges, [[(x, y), ...], ...] in km, or in longitude and latitude if `geographic`.

        The rupture dips to the right of the direction in which most of the trace is drawn.
        """
        return cls(Surface.below(strands, width, dip, ztor, geographic), magnitude, rake, hypocenter)

    @classmethod
    def from_edges(
        cls,
        top: ArrayLike,
        bottom: ArrayLike,
        *,
        magnitude: float,
        rake: float,
        hypocenter: Point | None = None,
        geographic: bool = False,
    ) -> Self:
        """One strand, from its upper and lower edges: (n, 3) each, with bottom[i] down dip of top[i]."""
        return cls(Surface.between([(top, bottom)], geographic), magnitude, rake, hypocenter)

    @classmethod
    def from_strands(
        cls,
        edges: Iterable[tuple[ArrayLike, ArrayLike]],
        *,
        magnitude: float,
        rake: float,
        hypocenter: Point | None = None,
        geographic: bool = False,
    ) -> Self:
        """Any number of strands, each a pair (top, bottom) as `from_edges` takes them."""
        return cls(Surface.between(edges, geographic), magnitude, rake, hypocenter)

    def __post_init__(self) -> None:
        object.__setattr__(self, "magnitude", checks.number("magnitude", self.magnitude, 0, 10))
        object.__setattr__(self, "rake", check_rake(self.rake))
        if self.hypocenter is not None:
            object.__setattr__(self, "hypocenter", hypocenter_on(self.surface, self.hypocenter))

    def point_at(self, along: float, down: float) -> Point:
        """The point at fractions of the length and of the width, in the rupture's own coordinates."""
        fractions = [np.array([checks.number(*item, 0, 1)]) for item in (("along", along), ("down", down))]
        return _as_point(self.surface.to_given(self.surface.points_at(*fractions)[0]))

    @property
    def strands(self) -> tuple[Strand, ...]:
        return self.surface.strands

    @property
    def geographic(self) -> bool:
        return self.surface.geographic

    @property
    def length(self) -> float:
        return self.surface.length

    @property
    def width(self) -> float:
        return self.surface.width

    @property
    def dip(self) -> float:
        return self.surface.dip

    @property
    def ztor(self) -> float:
        return self.surface.ztor

    def __repr__(self) -> str:
        return (
            f"<Rupture: M {self.magnitude:g}, rake {self.rake:g}, {len(self.strands)} strand(s), "
            f"{self.length:.1f} x {self.width:.1f} km, dip {self.dip:.0f}, hypocenter {self.hypocenter}>"
        )


def check_rupture(rupture: object) -> None:
    if not isinstance(rupture, Rupture):
        raise InputError(f"rupture must be a Rupture, as from read_rupture; it is a {type(rupture).__name__}")


def hypocenter_on(surface: Surface, hypocenter: ArrayLike) -> Point:
    """A hypocenter, moved to the nearest point of the surface. Both are in the surface's given coordinates."""
    return _as_point(surface.to_given(move_onto(surface, np.array([as_hypocenter(hypocenter)]))[0]))


def as_hypocenter(hypocenter: ArrayLike) -> Point:
    point = checks.floats("hypocenter", hypocenter)
    if point.shape != (3,):
        raise InputError(f"hypocenter must be three numbers, the last its depth; its shape is {point.shape}")
    east, north, depth = point.tolist()
    return east, north, depth


def move_onto(surface: Surface, hypocenters: Floats) -> tuple[Floats, Integers]:
    """The points of the surface, in its km, that are nearest to rows in its given coordinates; and their panels."""
    east, north, depth = hypocenters.T if len(hypocenters) > 1 else hypocenters[0]
    checks.within("hypocenter depth", depth, 0, checks.MAX_DEPTH, "km")
    if surface.projection:
        check_lonlat(east, north, "hypocenter ")
        hypocenters = surface.projection.project(hypocenters)
    else:
        checks.coordinates("hypocenter x", east)
        checks.coordinates("hypocenter y", north)
    distance, closest, panel = closest_points(surface.panels, *hypocenters.T)
    farthest = distance.max()
    if farthest > FARTHEST_HYPOCENTER:
        order = "longitude, latitude" if surface.geographic else "x, y"
        raise InputError(
            f"the hypocenter is {farthest:,.0f} km from the rupture; it must be within {FARTHEST_HYPOCENTER:g} km. "
            f"Give it as {order}, depth (--hypocenter)"
        )
    if farthest > ON_RUPTURE and len(hypocenters) == 1:
        notice(f"moved the hypocenter {farthest:.2f} km, to the nearest point of the rupture")
    elif farthest > ON_RUPTURE:
        notice(f"moved {(distance > ON_RUPTURE).sum()} hypocenters onto the rupture, by up to {farthest:.2f} km")
    return closest, panel


def _as_point(rows: Floats) -> Point:
    east, north, depth = rows[0].tolist()
    return east, north, max(depth, 0.0)


def example_rupture() -> Rupture:
    """Example 1 of Bayless et al. (2024): M 7.2, 80 by 15 km, vertical, starting 10 km from its south end."""
    surface = Surface.below([[(0, 0), (0, 80)]], width=15, dip=90, ztor=0, geographic=False)
    return Rupture(surface, magnitude=7.2, rake=180, hypocenter=(0, 10, 10), name="Bea24 Example 1")
