"""The pieces of faults that many ruptures share, as the tables that the kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir.checks import Floats, Integers
from rupdir.geometry.geodesy import EARTH_RADIUS, unit_vectors
from rupdir.geometry.sections import JOIN_WITHIN, Edges

Indices = NDArray[np.int32]

TOP, TOP_DEPTH, BOTTOM, BOTTOM_DEPTH = slice(0, 3), 3, slice(4, 7), 7  # the columns of a vertex


def bounds_of(counts: ArrayLike) -> Integers:
    """Where each of some lists starts when they are put end to end, and where the last stops."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.intp)])


def ranges(starts: NDArray[np.integer], counts: NDArray[np.integer]) -> Integers:
    """`counts[k]` numbers from `starts[k]` upward, for each k, end to end."""
    bounds = bounds_of(counts)
    return np.asarray(np.repeat(starts - bounds[:-1], counts) + np.arange(bounds[-1]))


def as_points(east: Floats, north: Floats, geographic: bool) -> Floats:
    """Rows of the ellipsoid's unit normal, or of (x, y, 0) in km."""
    return unit_vectors(east, north) if geographic else np.column_stack([east, north, np.zeros(len(east))])


def close_pairs(points: Floats, within: float) -> tuple[Integers, Integers]:
    """The pairs of rows that are less than a distance apart, the nearest first."""
    axis = points[:, np.ptp(points, axis=0).argmax()]
    order = np.argsort(axis, kind="stable")
    ahead = np.maximum(np.searchsorted(axis[order], axis[order] + within) - np.arange(len(order)) - 1, 0)
    first, second = np.repeat(order, ahead), order[ranges(np.arange(len(order)) + 1, ahead)]
    first, second = np.minimum(first, second), np.maximum(first, second)
    gaps = np.linalg.norm(points[first] - points[second], axis=1)
    close = np.flatnonzero(gaps < within)
    close = close[np.lexsort((second[close], first[close], gaps[close].round(12)))]
    return first[close], second[close]


@dataclass(frozen=True, eq=False)
class Pieces:
    """Strips between an upper and a lower edge. Piece k has the vertices from `first[k]` up to `first[k + 1]`."""

    vertices: Floats  # (vertex, 8): a point of the upper edge and its depth, then the same down dip of it
    first: Integers
    dips: Floats
    ends: Floats  # (piece, 2, 3): the points at which pieces are chained, which may lie up dip of the upper edge
    geographic: bool

    @classmethod
    def from_edges(cls, edges: Sequence[Edges], dips: ArrayLike, geographic: bool) -> "Pieces":
        """From rows of (lon, lat, depth) or (x, y, depth), with each lower point down dip of its upper one."""
        top, bottom = (np.concatenate(edge) for edge in zip(*edges, strict=True))
        return cls.from_rows(top, bottom, [len(upper) for upper, _ in edges], dips, geographic)

    @classmethod
    def from_rows(cls, top: Floats, bottom: Floats, counts: ArrayLike, dips: ArrayLike, geographic: bool) -> "Pieces":
        """The same, with the edges of all pieces end to end, and each one's number of vertices."""
        columns = [part for e in (top, bottom) for part in (as_points(e[:, 0], e[:, 1], geographic), e[:, 2])]
        vertices, first = np.column_stack(columns), bounds_of(counts)
        ends = vertices[_end_rows(first)][..., TOP]
        return cls(vertices, first, np.broadcast_to(dips, len(ends)).astype(float), ends, geographic)

    def __len__(self) -> int:
        return len(self.dips)

    @property
    def km_per_unit(self) -> float:
        return EARTH_RADIUS if self.geographic else 1.0

    @property
    def end_vertices(self) -> Floats:
        """(piece, 2, 8)"""
        return self.vertices[_end_rows(self.first)]

    def take(self, which: NDArray[np.integer]) -> "Pieces":
        counts = np.diff(self.first)[which]
        vertices = self.vertices[ranges(self.first[which], counts)]
        return Pieces(vertices, bounds_of(counts), self.dips[which], self.ends[which], self.geographic)

    def followed_by(self, other: "Pieces") -> "Pieces":
        return Pieces(
            np.concatenate([self.vertices, other.vertices]),
            np.concatenate([self.first[:-1], other.first + self.first[-1]]),
            np.concatenate([self.dips, other.dips]),
            np.concatenate([self.ends, other.ends]),
            self.geographic,
        )

    def joints(self, within: float) -> tuple["Pieces", Indices, Indices]:
        """These pieces with the bridges between them, and the tables of joints that rupdir_chains describes."""
        a, b = close_pairs(self.ends.reshape(-1, 3) * self.km_per_unit, within)
        a, b = a[a // 2 != b // 2], b[a // 2 != b // 2]
        ends = self.end_vertices.reshape(-1, 8)
        misses = (ends[a] - ends[b]) * np.tile([*[self.km_per_unit] * 3, 1], 2)
        apart = np.linalg.norm(misses[:, TOP], axis=1) >= JOIN_WITHIN
        rows = np.stack([ends[a[apart]], ends[b[apart]]], axis=1)
        bridges = Pieces(rows.reshape(-1, 8), 2 * np.arange(len(rows) + 1), np.zeros(len(rows)), rows[..., TOP], True)
        bridge = apart * (len(self) + np.cumsum(apart))
        # Upper edges that nearly meet are made to, and the lower edge moves with its upper one.
        misses[:, BOTTOM] -= misses[:, TOP]
        step = apart | (np.abs(misses[:, TOP_DEPTH:]).sum(axis=1) > 1e-6)

        owner = np.column_stack([a, b]).ravel()
        table = np.column_stack([b + 1, bridge, step, a + 1, -bridge, step]).reshape(-1, 3)
        table = np.concatenate([table[np.argsort(owner, kind="stable")], [[0, 0, 0]]])  # f2py takes no empty array
        first_joint = bounds_of(np.bincount(owner, minlength=len(ends) + 2 * len(bridges))) + 1
        return self.followed_by(bridges), table.astype(np.int32), first_joint.astype(np.int32)


def _end_rows(first: Integers) -> Integers:
    return np.column_stack([first[:-1], first[1:] - 1])
