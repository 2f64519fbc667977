"""An earthquake rupture: a surface with a magnitude, a rake and perhaps a hypocenter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, notice
from rupdir.geometry.geodesy import check_lonlat
from rupdir.geometry.plausibility import report_doubts
from rupdir.geometry.strands import Strand
from rupdir.geometry.surface import Surface

Point = tuple[float, float, float]

ON_RUPTURE = 0.005  # km; a hypocenter this near is moved without a word
FARTHEST_HYPOCENTER = 100.0  # km; beyond this the input is a mistake, not a mislocation


@overload
def is_strike_slip(rake: float) -> bool: ...
@overload
def is_strike_slip(rake: Floats) -> checks.Mask: ...
def is_strike_slip(rake: Any) -> Any:
    return (abs(rake) <= 30) | (abs(rake) >= 150)


def mechanism_of(rake: float) -> str:
    """Oblique ruptures count as reverse or normal."""
    return "strike-slip" if is_strike_slip(rake) else "reverse" if rake > 0 else "normal"


def check_rake(rake: float) -> float:
    return checks.number("rake", rake, -180, 180, "degrees")


class _Default(int):
    """A default argument that can be told from the same number given on purpose."""


_VERTICAL = _Default(90)


@dataclass(frozen=True, eq=False, repr=False)
class Rupture:
    """An earthquake rupture. Make one with `from_trace`, `from_edges`, `from_strands` or `rupdir.read_rupture`.

    Each of those gives a `Notice` if the rupture is implausible, as with wrong units. `dataclasses.replace` gives the
    same surface with another hypocenter, magnitude or rake.

    Attributes
    ----------
    surface : Surface
        The geometry, in km.
    magnitude : float
        Moment magnitude, 0 to 10.
    rake : float
        Degrees, -180 to 180.
    hypocenter : tuple of 3 floats, or None
        On the surface, as (x, y, depth) in km or (lon, lat, depth).
    name : str
    subduction : bool
        Whether its file calls it a subduction interface or slab, for which no model was meant.

    Examples
    --------
    >>> import dataclasses, rupdir
    >>> rupture = rupdir.example_rupture()
    >>> rupture.length, rupture.width, rupture.dip, rupture.ztor
    (80.0, 15.0, 90.0, 0.0)
    >>> dataclasses.replace(rupture, hypocenter=(0, 70, 8)).hypocenter
    (0.0, 70.0, 8.0)
    """

    surface: Surface
    magnitude: float
    rake: float
    hypocenter: Point | None = None
    name: str = ""
    subduction: bool = False

    @classmethod
    def from_trace(
        cls,
        strands: Iterable[ArrayLike],
        *,
        magnitude: float,
        rake: float,
        width: float,
        dip: float = _VERTICAL,
        ztor: float = 0,
        hypocenter: Point | None = None,
        geographic: bool = False,
    ) -> Self:
        """A rupture from its upper edges. It dips to the right of the direction in which most of them are drawn.

        Parameters
        ----------
        strands : list of arrays of shape (n, 2)
            Lines of (x, y) in km, x east and y north. Lines that meet end to end are one strand.
        magnitude : float
            Moment magnitude, 0 to 10.
        rake : float
            Degrees, -180 to 180.
        width : float
            Down dip, in km.
        dip : float, default 90
            Degrees, above 0 and up to 90. Leaving it out for a dip-slip rupture draws a notice.
        ztor : float, default 0
            The depth of the upper edges, in km.
        hypocenter : (x, y, depth), optional
            It is moved to the nearest point of the rupture.
        geographic : bool, default False
            Whether x and y are longitude and latitude, here and in the hypocenter.

        Returns
        -------
        Rupture

        Examples
        --------
        >>> import rupdir
        >>> rupdir.Rupture.from_trace([[(0, 0), (0, 40)]], magnitude=7, rake=90, dip=45, width=20)
        <Rupture: M 7, rake 90, 1 strand(s), 40.0 x 20.0 km, dip 45, hypocenter None>
        """
        rupture = doubted(cls(Surface.below(strands, width, dip, ztor, geographic), magnitude, rake, hypocenter))
        if dip is _VERTICAL and not is_strike_slip(rupture.rake):
            notice(f"no dip was given, so the rupture is vertical, although its rake of {rupture.rake:g} is dip slip")
        return rupture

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
        """A rupture of one strand, from its upper and lower edges.

        Parameters
        ----------
        top, bottom : arrays of shape (n, 3)
            Rows of (x, y, depth) in km, with bottom[i] down dip of top[i]. What lies above depth 0 is cut off.
        magnitude, rake, hypocenter, geographic
            As for `from_trace`.

        Returns
        -------
        Rupture

        Examples
        --------
        >>> import rupdir
        >>> top, bottom = [(0, 0, 2), (0, 30, 2)], [(9, 0, 14), (9, 30, 14)]
        >>> rupdir.Rupture.from_edges(top, bottom, magnitude=6.7, rake=90)
        <Rupture: M 6.7, rake 90, 1 strand(s), 30.0 x 15.0 km, dip 53, hypocenter None>
        """
        return doubted(cls(Surface.between([(top, bottom)], geographic), magnitude, rake, hypocenter))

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
        """A rupture from any number of strands, or of pieces of strands, in any order and direction.

        Parameters
        ----------
        edges : list of (top, bottom)
            Each as `from_edges` takes them. Pieces that are stacked down dip, or share a side, make one strand.
        magnitude, rake, hypocenter, geographic
            As for `from_trace`.

        Returns
        -------
        Rupture

        Examples
        --------
        >>> import rupdir
        >>> top, middle, bottom = ([(0, 0, depth), (0, 80, depth)] for depth in (0, 7, 15))
        >>> rupdir.Rupture.from_strands([(top, middle), (middle, bottom)], magnitude=7.2, rake=180)
        <Rupture: M 7.2, rake 180, 1 strand(s), 80.0 x 15.0 km, dip 90, hypocenter None>
        """
        return doubted(cls(Surface.between(edges, geographic), magnitude, rake, hypocenter))

    def __post_init__(self) -> None:
        object.__setattr__(self, "magnitude", checks.number("magnitude", self.magnitude, 0, 10))
        object.__setattr__(self, "rake", check_rake(self.rake))
        if self.hypocenter is not None:
            object.__setattr__(self, "hypocenter", hypocenter_on(self.surface, self.hypocenter))

    def point_at(self, along: float, down: float) -> Point:
        """The point at fractions of the length and of the width, in the rupture's own coordinates.

        Parameters
        ----------
        along, down : float
            From 0 to 1: along the strands' summed length, and down from the upper edge.

        Returns
        -------
        tuple of 3 floats
            (x, y, depth) or (lon, lat, depth).

        Examples
        --------
        >>> import rupdir
        >>> rupdir.example_rupture().point_at(0.25, 1)
        (0.0, 20.0, 15.0)
        """
        fractions = [np.array([checks.number(*item, 0, 1)]) for item in (("along", along), ("down", down))]
        return _as_point(self.surface.to_given(self.surface.points_at(*fractions)[0]))

    @property
    def strands(self) -> tuple[Strand, ...]:
        """The strands in order along strike, in km, with the rupture dipping to their right."""
        return self.surface.strands

    @property
    def geographic(self) -> bool:
        """Whether it was given in longitude and latitude, as its sites must then be."""
        return self.surface.geographic

    @property
    def length(self) -> float:
        """The summed length of the strands' upper edges, in km."""
        return self.surface.length

    @property
    def width(self) -> float:
        """In km, straight down the dip from `ztor` to the lower edge's mean depth."""
        return self.surface.width

    @property
    def dip(self) -> float:
        """In degrees: the mean by area, from the upper edge straight to the lower."""
        return self.surface.dip

    @property
    def ztor(self) -> float:
        """The depth of the shallowest point, in km."""
        return self.surface.ztor

    def __repr__(self) -> str:
        return (
            f"<Rupture: M {self.magnitude:g}, rake {self.rake:g}, {len(self.strands)} strand(s), "
            f"{self.length:.1f} x {self.width:.1f} km, dip {self.dip:.0f}, hypocenter {self.hypocenter}>"
        )


AnyRupture = TypeVar("AnyRupture", bound=Rupture)


def doubted(rupture: AnyRupture) -> AnyRupture:
    """A user's rupture, after a notice of anything implausible in it."""
    report_doubts(rupture.surface, rupture.magnitude, rupture.rake)
    return rupture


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
    distance, closest, panel = surface.nearest(hypocenters)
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
    """Example 1 of Bayless et al. (2024): M 7.2, 80 by 15 km, vertical, starting 10 km from its south end.

    Returns
    -------
    Rupture
        In km, along the y axis.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.example_rupture()
    <Rupture: M 7.2, rake 180, 1 strand(s), 80.0 x 15.0 km, dip 90, hypocenter (0.0, 10.0, 10.0)>
    """
    surface = Surface.below([[(0, 0), (0, 80)]], width=15, dip=90, ztor=0, geographic=False)
    return Rupture(surface, magnitude=7.2, rake=180, hypocenter=(0, 10, 10), name="Bea24 Example 1")
