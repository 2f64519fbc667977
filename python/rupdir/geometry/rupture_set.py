"""The geometry of many ruptures at once, each a list of shared pieces."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rupdir._native import kernels
from rupdir.checks import Floats, Integers, Mask
from rupdir.geometry.geodesy import EARTH_RADIUS
from rupdir.geometry.pieces import Indices, Pieces, as_points
from rupdir.geometry.projection import Projection
from rupdir.geometry.sections import JOIN_WITHIN
from rupdir.geometry.sites import Sites
from rupdir.geometry.strands import Strand
from rupdir.geometry.surface import Surface

MOST_SITES = 512  # in one call for distances; block_size in kinds.f90
OPPOSED_SHARE = 0.05  # of a rupture's area on the map; with more on its footwall side, its dips oppose


class Lists(NamedTuple):
    """A list of pieces for each rupture: those from `first[k]` up to `first[k + 1]` in `items`."""

    items: NDArray[np.integer]
    first: Integers

    def rows(self, start: int, stop: int) -> "Lists":
        first = self.first[start : stop + 1]
        return Lists(self.items[first[0] : first[-1]], first - first[0])


@dataclass(frozen=True, eq=False)
class SetDistances:
    """In km, as (site, rupture)."""

    r_rup: Floats
    r_jb: Floats
    r_x: Floats
    r_y0: Floats
    to_pieces: Floats  # R_rup as (site, piece), for `RuptureSet.nearest_pieces`


class RuptureSet:
    """Ruptures whose pieces are chained into strands, in whatever order and direction they are listed.

    Distances come from `members`. The trace comes from `outline`, where that differs: pieces stacked down dip have
    one piece there for each column. Pieces in km may have a `projection`, and then take sites in degrees.
    """

    def __init__(
        self,
        pieces: Pieces,
        members: Lists,
        outline: Lists | None = None,
        *,
        projection: Projection | None = None,
        join_within: float = JOIN_WITHIN,
    ) -> None:
        used = np.zeros(len(pieces), bool)
        for lists in (members, outline) if outline else (members,):
            used[lists.items] = True
        self._used, numbers = np.flatnonzero(used), np.cumsum(used, dtype=np.int32)
        self._pieces, joints, first_joint = pieces.take(self._used).joints(join_within)
        self._projection = projection
        self._members = numbers[members.items], _from_one(members.first)
        chained = (numbers[outline.items], _from_one(outline.first)) if outline else self._members
        self._tables = int(pieces.geographic), self._pieces.vertices.T, _from_one(self._pieces.first)
        self._links, self._link_u, self._first_link, self._summary = kernels.chain_ruptures(
            *self._tables[:2], self._pieces.dips, self._tables[2], joints.T, first_joint, *chained
        )
        # Means over each rupture's pieces, weighted by area.
        self.dip: Floats = self._summary[5].copy()
        self.ztor: Floats = self._summary[6].copy()
        self.zbot: Floats = self._summary[7].copy()
        self.width: Floats = self._summary[8].copy()
        self.dips_oppose: Mask = self._summary[9] > OPPOSED_SHARE
        self.one_even_strip: Mask = (self._summary[9] < 1e-9) & (self._summary[10] == 0)

    def __len__(self) -> int:
        return len(self.dip)

    @property
    def layout(self) -> tuple[object, ...]:
        """The arguments from which a kernel lays out each rupture."""
        return *self._tables, self._links, self._first_link, self._summary

    def points_of(self, sites: Sites) -> Floats:
        """Sites as the kernels take them."""
        east, north = sites.east.ravel(), sites.north.ravel()
        if self._projection:
            east, north = self._projection.to_xy(east, north)
        return np.asfortranarray(as_points(east, north, self._pieces.geographic))

    def distances(self, sites: Sites, limit: float = np.inf) -> SetDistances:
        """R_x and R_y0 are those of GC2 for the whole rupture, and are sure only where R_rup is within `limit`."""
        points = self.points_of(sites)
        shared = *self._tables, self._links, self._link_u, self._first_link, self._summary, *self._members
        blocks = (points[start : start + MOST_SITES] for start in range(0, len(points), MOST_SITES))
        parts = [kernels.distances_to_ruptures(*shared, block, limit) for block in blocks]
        to_ruptures, to_pieces = parts[0] if len(parts) == 1 else (np.hstack(one) for one in zip(*parts, strict=True))
        r_rup, r_jb, r_x, r_y0 = to_ruptures.T
        return SetDistances(r_rup, r_jb, r_x, r_y0, to_pieces.T)

    def nearest_pieces(self, distances: SetDistances, site: int) -> Integers:
        """Each rupture's piece that is nearest to a site, as an index of the pieces that were given."""
        members, first = self._members[0] - 1, self._members[1] - 1
        at_least = np.flatnonzero(distances.to_pieces[site, members] == distances.r_rup[site].repeat(np.diff(first)))
        return np.asarray(self._used[members[at_least[np.searchsorted(at_least, first[:-1])]]])

    def surface(self, k: int) -> Surface:
        """One rupture's, as a single earthquake has it."""
        links = self._links[self._first_link[k] - 1 : self._first_link[k + 1] - 1]
        members = self._members[0][self._members[1][k] - 1 : self._members[1][k + 1] - 1]
        center = self._summary[:2, k]
        panels, bounds = self._lay_out(links, center)
        strands = tuple(
            Strand(*(np.concatenate([panels[a : a + 1, start], panels[a:b, end]]) for start, end in ((0, 1), (3, 2))))
            for a, b in pairwise(bounds)
        )
        pieces, _ = self._lay_out(np.column_stack([members, 0 * members]).ravel(), center)
        projection = Projection(*center.tolist()) if self._pieces.geographic else self._projection
        return Surface(strands, projection, float(self.dip[k]), pieces)

    def _lay_out(self, links: Indices, center: Floats) -> tuple[Floats, Integers]:
        room = int(np.diff(self._pieces.first)[np.abs(links[links != 0]) - 1].sum())
        panels, first_panel = kernels.lay_out(*self._tables, links, center, room)
        bounds = first_panel[first_panel > 0] - 1
        return panels.T[: bounds[-1]], bounds


def least_gap(points: Floats, sites: Sites, enough: float) -> float:
    """Roughly, the km between the nearest two of some map points and sites; or any gap that is small enough."""
    places = as_points(sites.east.ravel(), sites.north.ravel(), sites.geographic)
    least = np.inf
    for point in as_points(points[:, 0], points[:, 1], sites.geographic):
        chord = np.sqrt(np.square(places - point).sum(axis=1).min())
        least = min(least, 2 * EARTH_RADIUS * np.arcsin(min(chord / 2, 1)) if sites.geographic else chord)
        if least <= enough:
            break
    return float(least)


def _from_one(first: Integers) -> Indices:
    return (first + 1).astype(np.int32)
