"""The sizes of a source's ruptures, and the blocks of cells over which they float."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats, Integers, Mask
from rupdir.errors import InputError
from rupdir.formats.haz45.sources import FAULT_TYPES, Scaling, Segment
from rupdir.geometry.pieces import bounds_of
from rupdir.hazard import magnitudes
from rupdir.hazard.haz45.cells import EXACT, Blocks, Cells, Geometry, Ties
from rupdir.hazard.haz45.rates import DYNE_CM

UNIFORM, TRIANGLE = 0, 2  # depth models
KINDS = {2: "an area", 3: "a grid", 4: "a grid"}
MAX_STARTS = 30_000_000


def why_not_listed(segment: Segment) -> str | None:
    if segment.kind not in FAULT_TYPES:
        return KINDS[segment.kind]
    model = segment.depth_model[0]
    if model != UNIFORM and not (model == TRIANGLE and segment.kind == 1 and (segment.dips.values > 0).all()):
        return f"depth model {model:g} on this kind of fault"
    if not np.isin(segment.mechanisms.values, (-1, -0.5, 0, 0.5, 1)).all():
        return "an unknown mechanism code"
    return None


class Ruptures(NamedTuple):
    blocks: Blocks
    bin: Integers  # of magnitude
    share: Floats  # of that bin's rate
    length: Floats  # nominal, in km
    width: Floats


@dataclass(frozen=True, eq=False)
class Floating:
    """A row of `starts` is the ruptures of one size that start at one column, and lie a row of cells apart."""

    cells: Cells
    starts: Integers  # (4, start): the size's index, the number of rows, the first and the last line of nodes
    sizes: Floats  # (4, size): the magnitude bin, the share of its rate for each start, the nominal length and width
    depth_weights: Floats  # (size, top row)
    bounds: Integers

    @classmethod
    def of(
        cls, segment: Segment, geometry: Geometry, cells: Cells, middles: Floats, wanted: Mask, ties: Ties = EXACT
    ) -> "Floating":
        """For the `wanted` ones among the magnitudes `middles`."""
        starts, sizes, total = [np.empty((4, 0), int)], list[tuple[float, ...]](), 0
        depths, areas = np.cumsum(cells.widths, axis=0), np.cumsum(np.cumsum(cells.areas, axis=0), axis=1)
        areas = np.pad(areas, ((0, 0), (1, 0)))
        for k in np.flatnonzero(wanted).tolist():
            for area, width, share in _sizes(segment, middles[k]):
                held = min(width, cells.width) if segment.kind == 1 else width
                own = _starts(depths, areas, area * ties.area, held * ties.width)
                if not own.size:
                    spare = int((cells.width - held) / segment.cell_size) if segment.kind == 1 else 0
                    own = np.array([[max(len(depths) - spare, 1)], [0], [depths.shape[1]]])
                if (total := total + own.shape[1]) > MAX_STARTS:
                    raise InputError("it has too many ruptures; give a larger cell size or magnitude step")
                starts.append(np.vstack([np.full(own.shape[1], len(sizes)), own]))
                sizes.append((k, share / own.shape[1], min(area / held, cells.length), held))
        table, by_size = np.concatenate(starts, axis=1), np.reshape(sizes, (-1, 4)).T
        weights = np.ones((len(sizes), len(depths)))
        if segment.depth_model[0] == TRIANGLE:
            down = np.arange(len(depths)) * segment.cell_size + by_size[3, :, None] / 2
            depth = segment.points[0, 0, 2] + down * np.sin(np.radians(geometry.dip))
            weights = np.interp(depth, segment.depth_model[1:], [0, 1, 0], 0, 0)
            if not np.cumsum(weights, axis=1)[table[0], len(depths) - table[1]].all():
                raise InputError("some of its ruptures have no place within the triangle of its depth model")
        return cls(cells, table, by_size, weights, bounds_of(len(depths) - table[1] + 1))

    def __len__(self) -> int:
        return int(self.bounds[-1])

    def ruptures(self, start: int, stop: int) -> Ruptures:
        number = np.arange(start, min(stop, len(self)))
        row = np.searchsorted(self.bounds, number, "right") - 1
        top, (size, rows, first, last) = number - self.bounds[row], self.starts[:, row]
        magnitude_bin, share, length, width = self.sizes[:, size]
        totals = np.cumsum(self.depth_weights[size[0] : size[-1] + 1], axis=1)[size - size[0], -rows]
        blocks = Blocks(self.cells, np.array([top, top + rows, first, last], np.int32))
        return Ruptures(
            blocks, magnitude_bin.astype(int), share * self.depth_weights[size, top] / totals, length, width
        )


def _starts(depths: Floats, areas: Floats, area: float, width: float) -> Integers:
    """The number of rows, the first and the last line of nodes, from the cells' running sums of widths and areas."""
    rows = np.minimum((depths <= width).sum(axis=0) + 1, len(depths))
    first, last = np.arange(len(rows)), np.zeros(len(rows), int)
    for count in set(rows.tolist()):
        mine, running = rows == count, areas[count - 1]
        last[mine] = np.maximum(np.searchsorted(running, running[:-1][mine] + area), first[mine] + 1)
    return np.array([rows, first, last])[:, np.logical_and.accumulate(last <= len(rows))]


def _samples(scaling: Scaling) -> list[tuple[float, float]]:
    """Factors on the median, and their weights."""
    edges = np.linspace(-2, 2, (scaling.samples if scaling.sigma > 0.02 else 1) + 1)
    weights = np.diff(magnitudes.normal(0, 1)(edges))
    return list(zip(10 ** ((edges[1:] + edges[:-1]) / 2 * scaling.sigma), weights / weights.sum(), strict=True))


def _sizes(segment: Segment, magnitude: float) -> Iterator[tuple[float, float, float]]:
    """Areas, widths and their weights."""
    a, (b,) = segment.area[:2]
    moment = float(magnitudes.moment(np.array(magnitude))) * DYNE_CM
    median = 1e-10 * (moment / (3e6 * b)) ** (2 / 3) if a == -999 else 10 ** (a + b * magnitude)
    for factor, weight in _samples(segment.area):
        width = _median_width(segment.width, magnitude, median * factor)
        for width_factor, width_weight in _samples(segment.width):
            yield median * factor, width * width_factor, weight * width_weight


def _median_width(scaling: Scaling, magnitude: float, area: float) -> float:
    b = scaling.b[0]
    if scaling.a == -999:
        return float((b / 10) ** 0.6 * area**0.4)
    if scaling.a == -888:
        return float(np.sqrt(area / b))
    if scaling.a == -777:
        return float(np.sqrt(area / np.exp(max(0, b + scaling.b[1] * magnitude))))
    return float(10 ** (scaling.a + b * magnitude))
