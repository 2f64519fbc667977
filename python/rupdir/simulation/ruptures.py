"""Random ruptures and their directivity parameters: procedures P1 and P2 of Daoud et al. (2022).

The work is done in the fault's frame: y runs along strike from the start of its upper edge, and x toward its dip.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.closest import closest_on_each
from rupdir.geometry.distances import distance_to
from rupdir.geometry.hypocenters import DISTRIBUTIONS, quantiles
from rupdir.geometry.projection import Projection
from rupdir.geometry.racetrack import check_reaches_ground, plane_track_points
from rupdir.geometry.rupture import Rupture, check_rake, check_rupture, mechanism_of
from rupdir.geometry.sites import Sites
from rupdir.geometry.strands import Strand, cotangent
from rupdir.geometry.surface import Surface
from rupdir.simulation.scaling import LEAST_CHANCE, SCALING, Sizes

BLOCK = 1024  # ruptures are drawn in whole blocks, so that rupture k does not depend on how many are asked for
MAX_COUNT = 10_000_000
SEISMOGENIC_DEPTH, LONGEST_FAULT = 25.0, 500.0
FITTED_MAGNITUDES = (5.2, 7.9)
COLUMNS = (
    "ztor", "length", "width", "offset", "hypocenter_along", "hypocenter_down", "site_along", "site_across",
    "r_rup", "s", "d", "theta", "phi",
)  # fmt: skip


class Scenario(ABC):
    """What the two procedures share."""

    def __init__(self, sizes: Sizes, rake: float, hypocenters: str) -> None:
        self.sizes, self.rake = sizes, rake
        self.hypocenters = checks.choice("hypocenters", hypocenters, DISTRIBUTIONS)
        self.start, self.strike = np.zeros(2), np.array([0.0, 1.0])
        self.projection: Projection | None = None
        checks.number("magnitude", sizes.magnitude, 4, 9)
        if not FITTED_MAGNITUDES[0] <= sizes.magnitude <= FITTED_MAGNITUDES[1]:
            notice(f"the rupture sizes were fitted on M {FITTED_MAGNITUDES[0]} to {FITTED_MAGNITUDES[1]}")
        chance = sizes.chance_of_fitting()
        if chance < LEAST_CHANCE:
            raise sizes.misfit()
        if chance < 0.05:
            notice(f"only {chance:.2%} of ruptures of M {sizes.magnitude:g} fit the fault, so all are unusually small")

    @property
    def magnitude(self) -> float:
        return self.sizes.magnitude

    @property
    def mechanism(self) -> str:
        return self.sizes.mechanism

    def settings(self) -> dict[str, Any]:
        return vars(self.sizes) | {"rake": self.rake, "hypocenters": self.hypocenters}

    def panels(self, ztor: Floats, length: Floats, width: Floats, offset: Floats) -> Floats:
        """(rupture, corner, coordinate) in the fault's frame."""
        dip = np.radians(self.sizes.dip)
        down = np.array([cotangent(self.sizes.dip), 0, 1])
        depths = ztor[:, None] + np.outer(width * np.sin(dip), [0, 0, 1, 1])
        corners = (depths - self.sizes.fault_top)[..., None] * down
        corners[..., 1], corners[..., 2] = offset[:, None] + np.outer(length, [0, 1, 1, 0]), depths
        return np.asarray(corners)

    @property
    def axes(self) -> Floats:
        """The fault frame's x and y, as directions on the map."""
        return np.array([[self.strike[1], -self.strike[0]], self.strike])

    def to_map(self, points: Floats) -> Floats:
        """Rows of (x, y, ...) in the fault's frame, in the km of the map."""
        right, ahead = self.axes
        return np.column_stack([self.start + points[:, :1] * right + points[:, 1:2] * ahead, points[:, 2:]])

    @abstractmethod
    def place(self, ztor: Floats, length: Floats, width: Floats, chance: Floats) -> tuple[Floats, Floats]:
        """From uniform numbers: each rupture's offset along the fault, and its site as (x, y)."""


class KnownFault(Scenario):
    """Procedure P1: ruptures of the given one's magnitude and rake, anywhere on its surface, and one site.

    A surface that is not one plane is straightened into one, and the site keeps its GC2 coordinates.

    Parameters
    ----------
    fault
        A rupture of M 4 to 9, whose surface is the whole fault.
    site
        One site, in the fault's kind of coordinates.
    hypocenters
        The name of their distribution, as for `rupdir.directivity`.

    Examples
    --------
    >>> import rupdir
    >>> from rupdir.simulation import KnownFault
    >>> fault = rupdir.Rupture.from_trace([[(0, 0), (0, 60)]], magnitude=6.5, rake=180, dip=90, ztor=0, width=15)
    >>> KnownFault(fault, rupdir.Sites.from_xy(5, 40)).mechanism
    'strike-slip'
    """

    def __init__(self, fault: Rupture, site: Sites, *, hypocenters: str = "mai") -> None:
        check_rupture(fault)
        surface = fault.surface
        x, y = surface.site_xy(site)
        if x.size != 1:
            raise InputError(f"a simulation is for one site, but {x.size:,} were given")
        (u_min, u_max), gc2 = surface.trace.u_range, surface.trace.coordinates(x, y)
        sizes = Sizes(mechanism_of(fault.rake), fault.magnitude, u_max - u_min, fault.width, fault.ztor, fault.dip)
        super().__init__(sizes, fault.rake, hypocenters)
        self.site = np.array([gc2.t.item(), gc2.u.item() - u_min])
        self.strike, self.projection = surface.trace.strike, surface.projection
        self.start = np.array([x.item(), y.item()]) - self.site @ self.axes
        if len(surface.panels) > 1:
            plane = self.panels(*np.array([[fault.ztor], [sizes.fault_length], [fault.width], [0]]))
            before, after = distance_to(surface.pieces, x, y), distance_to(plane, self.site[:1], self.site[1:])
            notice(
                f"reduced the fault to a plane of {sizes.fault_length:.1f} by {fault.width:.1f} km, dip "
                f"{fault.dip:.0f}. The site is {before.item():.1f} km from the fault, {after.item():.1f} km from this"
            )

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"procedure": "P1", "site_along": self.site[1], "site_across": self.site[0]}

    def place(self, ztor: Floats, length: Floats, width: Floats, chance: Floats) -> tuple[Floats, Floats]:
        return chance * (self.sizes.fault_length - length), np.tile(self.site, (len(chance), 1))


class KnownDistance(Scenario):
    """Procedure P2: ruptures with a given top depth, each with a random site at distance r_rup.

    Parameters
    ----------
    magnitude
        From 4 to 9. The ruptures' sizes were fitted from 5.2 to 7.9.
    r_rup
        In km, from `ztor` to 1,000.
    rake, dip
        In degrees. By default the dip is 85 for strike slip, 40 for reverse and 53 for normal.
    ztor
        The depth of the top, from 0 to 25 km.
    fault_length, fault_width
        The most that a rupture may measure, in km. By default the fault is 25 km deep.
    hypocenters
        The name of their distribution, as for `rupdir.directivity`.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance
    >>> KnownDistance(7, r_rup=10, rake=90, ztor=3).settings()["dip"]
    40.0
    """

    def __init__(
        self,
        magnitude: float,
        r_rup: float,
        *,
        rake: float = 0.0,
        ztor: float = 0.0,
        dip: float | None = None,
        fault_length: float = LONGEST_FAULT,
        fault_width: float | None = None,
        hypocenters: str = "mai",
    ) -> None:
        rake = check_rake(rake)
        dip = checks.number("dip", SCALING[mechanism_of(rake)].dip if dip is None else dip, 1, 90, "degrees")
        ztor = checks.number("ztor", ztor, 0, SEISMOGENIC_DEPTH, "km")
        self.r_rup = checks.number("r_rup", r_rup, 0, 1000, "km")
        check_reaches_ground(self.r_rup, ztor)
        fault_width = SEISMOGENIC_DEPTH / np.sin(np.radians(dip)) if fault_width is None else fault_width
        bounds = [
            checks.number(*item, 0.1, checks.MAX_LENGTH, "km")
            for item in (("fault_length", fault_length), ("fault_width", fault_width))
        ]
        magnitude = checks.number("magnitude", magnitude, 4, 9)
        super().__init__(Sizes(mechanism_of(rake), magnitude, bounds[0], bounds[1], 0.0, dip, ztor), rake, hypocenters)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"procedure": "P2", "r_rup": self.r_rup}

    def place(self, ztor: Floats, length: Floats, width: Floats, chance: Floats) -> tuple[Floats, Floats]:
        offset = np.zeros(len(chance))
        return offset, plane_track_points(self.panels(ztor, length, width, offset), self.r_rup, chance)


ELYSIAN_PARK_VS30 = 390.0


def elysian_park() -> KnownFault:
    """The paper's example: M 6.55 on the Upper Elysian Park fault, and downtown Los Angeles (Vs30 390 m/s).

    Examples
    --------
    >>> from rupdir.simulation import elysian_park
    >>> elysian_park().mechanism
    'reverse'
    """
    fault = Rupture.from_trace([[(0, 0), (0, 18.7)]], magnitude=6.55, rake=90, dip=50, ztor=3.1, width=20.4)
    return KnownFault(fault, Sites.from_xy(-5.54, 13.52))


@dataclass(frozen=True, eq=False)
class RandomRuptures:
    """From `random_ruptures`: flat arrays with a value for each rupture, in km and degrees.

    Attributes
    ----------
    ztor, length, width
        The depth of its top, and its size along strike and down dip.
    offset
        Of its start, along the fault.
    hypocenter_along, hypocenter_down
        From its start, and from its upper edge.
    site_along, site_across
        From its start, and from its upper edge toward the dip.
    r_rup
        From the site to the rupture.
    s, d
        From the hypocenter to the point closest to the site, along strike and along dip.
    theta
        Between the strike and the line from the epicenter to the site.
    phi
        Between the plane and the line from the hypocenter to the site, in cross-section.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, random_ruptures
    >>> random_ruptures(KnownDistance(7, r_rup=10), count=100, seed=1).length.shape
    (100,)
    """

    ztor: Floats
    length: Floats
    width: Floats
    offset: Floats
    hypocenter_along: Floats
    hypocenter_down: Floats
    site_along: Floats
    site_across: Floats
    r_rup: Floats
    s: Floats
    d: Floats
    theta: Floats
    phi: Floats
    scenario: Scenario = field(repr=False)

    def __len__(self) -> int:
        return len(self.ztor)

    @property
    def directivity_parameters(self) -> tuple[Floats, Floats]:
        """The length and the angle that the waveform model takes: (s, theta) for strike slip, else (d, phi)."""
        return (self.s, self.theta) if self.scenario.mechanism == "strike-slip" else (self.d, self.phi)

    def rupture(self, k: int) -> Rupture:
        """Rupture k, for the directivity models, in the coordinates of the fault."""
        scenario, corners = self.scenario, self._corners(k)
        along, down = self.hypocenter_along[k] / self.length[k], self.hypocenter_down[k] / self.width[k]
        hypocenter = corners[0] + along * (corners[1] - corners[0]) + down * (corners[3] - corners[0])
        top, bottom, point = (scenario.to_map(rows) for rows in (corners[:2], corners[[3, 2]], hypocenter[None]))
        surface = Surface((Strand(top, bottom),), scenario.projection, scenario.sizes.dip)
        return Rupture(surface, scenario.magnitude, scenario.rake, tuple(surface.to_given(point)[0]))

    def site(self, k: int) -> Sites:
        """The site of rupture k."""
        point = self.scenario.to_map(self._corners(k)[:1, :2] + np.array([self.site_across[k], self.site_along[k]]))
        projection = self.scenario.projection
        return Sites.from_lonlat(*projection.unproject(point)[0]) if projection else Sites.from_xy(*point[0])

    def _corners(self, k: int) -> Floats:
        return np.asarray(self.scenario.panels(*(a[[k]] for a in (self.ztor, self.length, self.width, self.offset)))[0])


def random_ruptures(scenario: Scenario, count: int, seed: int) -> RandomRuptures:
    """Random ruptures of any mechanism, each with its hypocenter and site, and with no waveforms.

    Parameters
    ----------
    scenario
        A `KnownFault` or a `KnownDistance`.
    count, seed
        From 1 to 10 million ruptures. Rupture k depends on the seed, and not on the count.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, random_ruptures
    >>> random_ruptures(KnownDistance(7, r_rup=10), count=3, seed=1).r_rup.round(6)
    array([10., 10., 10.])
    """
    drawn = list(blocks(scenario, count, seed))
    return RandomRuptures(**{n: np.concatenate([getattr(b, n) for b in drawn]) for n in COLUMNS}, scenario=scenario)


def check_draws(scenario: Scenario, count: int, seed: int) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be a KnownFault or a KnownDistance; it is a {type(scenario).__name__}")
    checks.integer("count", count, 1, MAX_COUNT)
    checks.integer("seed", seed, 0)


def blocks(scenario: Scenario, count: int, seed: int) -> Iterator[RandomRuptures]:
    check_draws(scenario, count, seed)
    for start in range(0, count, BLOCK):
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, start // BLOCK)))
        drawn = np.concatenate([scenario.sizes.draw(random, BLOCK), random.random((3, BLOCK))])
        ztor, length, width, for_place, for_along, for_down = drawn[:, : count - start]
        along, down = quantiles(scenario.hypocenters, scenario.rake, for_along, for_down)
        offset, sites = scenario.place(ztor, length, width, for_place)
        panels = scenario.panels(ztor, length, width, offset)
        parameters = directivity_parameters(panels, scenario.sizes.dip, along * length, down * width, sites)
        across, ahead = (sites - panels[:, 0, :2]).T
        yield RandomRuptures(
            ztor, length, width, offset, along * length, down * width, ahead, across, **parameters, scenario=scenario
        )


def directivity_parameters(panels: Floats, dip: float, along: Floats, down: Floats, sites: Floats) -> dict[str, Floats]:
    """R_rup, s, d, theta and phi (Somerville et al., 1997), for rectangles that strike along y, each with its site."""
    cos_dip, sin_dip = np.cos(np.radians(dip)), np.sin(np.radians(dip))
    down_dip, normal = np.array([cos_dip, 0, sin_dip]), np.array([sin_dip, 0, -cos_dip])
    hypocenters = panels[:, 0] + np.outer(along, [0, 1, 0]) + np.outer(down, down_dip)
    r_rup, closest = closest_on_each(panels, *sites.T)
    to_site, to_closest = np.column_stack([sites, np.zeros(len(sites))]) - hypocenters, closest - hypocenters

    def size(vectors: Floats, direction: Floats) -> Floats:
        return np.asarray(np.abs(np.sum(vectors * direction, axis=1)))

    return {
        "r_rup": r_rup,
        "s": np.abs(to_closest[:, 1]),
        "d": size(to_closest, down_dip),
        "theta": np.degrees(np.arctan2(np.abs(to_site[:, 0]), np.abs(to_site[:, 1]))),
        "phi": np.degrees(np.arctan2(size(to_site, normal), size(to_site, down_dip))),
    }
