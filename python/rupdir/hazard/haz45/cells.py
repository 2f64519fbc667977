"""A fault's surface as HAZ's cells, and the geometry of ruptures that are blocks of them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.formats.haz45.sources import Segment

RADIUS, KM_A_DEGREE = 6371.0, 111.12
MAX_CELLS = 20_000_000


class Frame(NamedTuple):
    """A map in km about a point. Degrees go through an azimuthal equidistant projection of HAZ's sphere."""

    x: float
    y: float
    geographic: bool

    def project(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        if not self.geographic:
            return np.subtract(x, self.x), np.subtract(y, self.y)
        turn, lat, center = np.radians(np.subtract(x, self.x)), np.radians(y), np.radians(self.y)
        east = np.cos(lat) * np.sin(turn)
        north = np.cos(center) * np.sin(lat) - np.sin(center) * np.cos(lat) * np.cos(turn)
        up = np.sin(center) * np.sin(lat) + np.cos(center) * np.cos(lat) * np.cos(turn)
        scale = RADIUS / np.sinc(np.arctan2(np.hypot(east, north), up) / np.pi)
        return east * scale, north * scale


class Ties(NamedTuple):
    """Factors near 1, which decide a count that falls on a whole number. The defaults follow exact arithmetic."""

    cells: float = 1 + 1e-9  # on the fault's length and width
    area: float = 1 - 1e-9  # on a rupture's
    width: float = 1 + 1e-9


EXACT = Ties()


class Geometry(NamedTuple):
    """One branch of a source's thicknesses and dips."""

    thickness: int  # its index
    dip: float
    weight: float


def geometries(segment: Segment) -> list[Geometry]:
    """In HAZ's order."""
    return [
        Geometry(k, dip, weight * dip_weight)
        for k, weight in enumerate(segment.thicknesses.weights)
        for dip, dip_weight in zip(*segment.dips, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Cells:
    nodes: Floats  # (row + 1, column + 1, 3): the corners' x, y and depth
    widths: Floats  # (row, column)
    areas: Floats
    length: float
    width: float

    @classmethod
    def of(cls, segment: Segment, geometry: Geometry, frame: Frame, ties: Ties = EXACT) -> "Cells":
        points = segment.points.copy() if segment.kind != 1 else _with_bottom(segment, geometry, frame.geographic)
        points[..., 0], points[..., 1] = frame.project(points[..., 0], points[..., 1])
        lengths = np.linalg.norm(np.diff(points[..., :2], axis=1), axis=-1)  # (level, stretch)
        down = np.linalg.norm(np.diff(points, axis=0), axis=-1)  # (band, point)
        columns, rows = (
            np.maximum(np.floor(sizes * ties.cells / segment.cell_size + 0.5), 1).astype(int)
            for sizes in (lengths[0], down.max(axis=1))
        )
        if (count := int(columns.sum()) * int(rows.sum())) > MAX_CELLS:
            raise InputError(f"it has {count:,} cells; the limit is {MAX_CELLS:,}")
        nodes = _divided(_divided(points, rows).swapaxes(0, 1), columns).swapaxes(0, 1)
        widths = np.linalg.norm(np.diff(nodes[:, 1:] + nodes[:, :-1], axis=0), axis=-1) / 2
        areas = widths * (lengths[:-1] / columns).repeat(rows, axis=0).repeat(columns, axis=1)
        if not areas.sum() > 0:
            raise InputError("its surface has no area")
        return cls(nodes, widths, areas, float(lengths[0].sum()), float(down.mean(axis=1).sum()))


def _with_bottom(segment: Segment, geometry: Geometry, geographic: bool) -> Floats:
    top, thickness = segment.points[0], segment.thicknesses.values[geometry.thickness]
    scale = KM_A_DEGREE * np.array([np.cos(np.radians(top[[0, -1], 1].mean())), 1]) if geographic else np.ones(2)
    east, north = (top[-1, :2] - top[0, :2]) * scale
    if east == north == 0:
        raise InputError("its trace ends where it starts")
    run = thickness * np.tan(np.radians(90 - abs(geometry.dip))) * np.sign(geometry.dip)
    return np.array([top, top + np.append(run * np.array([north, -east]) / np.hypot(east, north) / scale, thickness)])


def _divided(points: Floats, counts: NDArray[np.int_]) -> Floats:
    """With each step along the first axis cut into so many equal ones."""
    parts = [np.linspace(a, b, n, endpoint=False) for (a, b), n in zip(pairwise(points), counts, strict=True)]
    return np.concatenate([*parts, points[-1:]])


class Shape(NamedTuple):
    """Of blocks, in km and degrees."""

    length: Floats
    width: Floats
    dip: Floats
    ztor: Floats
    z_middle: Floats
    side: Floats  # 1 if it dips to the right or not at all, and -1 if to the left


class Place(NamedTuple):
    """A site's, in km, for each block. U is from the block's start, and T is positive toward its dip."""

    r_rup: Floats
    r_jb: Floats
    r_x: Floats  # below 0 wherever HAZ's hanging-wall flag is off
    r_y0: Floats
    u: Floats
    t: Floats


@dataclass(frozen=True, eq=False)
class Blocks:
    cells: Cells
    bounds: NDArray[np.int32]  # (4, block): the top, bottom, first and last line of nodes

    @cached_property
    def shape(self) -> Shape:
        nodes, (top, bottom, first, last) = self.cells.nodes, self.bounds
        pairs, pair = np.unique(top * len(nodes) + bottom, return_inverse=True)
        start = first.min()
        upper, lower = (nodes[rows, start : last.max() + 1] for rows in np.divmod(pairs, len(nodes)))
        down, along = lower - upper, np.diff(upper[..., :2], axis=1, prepend=upper[:, :1, :2])

        def total(values: Floats, skip: int = 0) -> Floats:
            running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
            return np.asarray(running[pair, last - start + 1] - running[pair, first - start + skip])

        count, run = last - first + 1, np.hypot(down[..., 0], down[..., 1])
        dip = 90 - total(np.degrees(np.arctan2(run, down[..., 2])).round(9)) / count
        rightward = total(down[..., 0] * along[..., 1] - down[..., 1] * along[..., 0], skip=1)
        middles = [((a + b) // 2, (a + b + 1) // 2) for a, b in ((top, bottom), (first, last))]
        return Shape(
            length=total(np.linalg.norm(along, axis=-1), skip=1),
            width=total(np.linalg.norm(down, axis=-1)) / count,
            dip=dip,
            ztor=nodes[top, first, 2],
            z_middle=np.mean([nodes[i, j, 2] for i in middles[0] for j in middles[1]], axis=0),
            side=np.where(rightward < -1e-9, -1.0, 1.0),
        )

    def seen_from(self, x: float, y: float) -> Place:
        start, stop = self.bounds[2].min(), self.bounds[3].max()
        nodes = self.cells.nodes[:, start : stop + 1] - [x, y, 0]
        r_rup, r_jb, u, t = kernels.measure_blocks(nodes, self.bounds - np.array([[0], [0], [start], [start]])).T
        shape = self.shape
        t = np.where(shape.dip < 90, t * shape.side, -np.abs(t))
        r_y0 = np.maximum(np.maximum(-u, u - shape.length), 0)
        return Place(r_rup, r_jb, np.where(t > 0, t, np.minimum(t, -1e-30)), r_y0, u, t)
