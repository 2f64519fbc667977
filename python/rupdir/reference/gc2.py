"""GC2 as Spudich and Chiou (2015) state it. Equation labels are those of docs/geometry.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

ON_TRACE = 1e-6
NO_LENGTH = 1e-9
TIE = 1e-9


@dataclass(frozen=True, eq=False)
class GC2:
    u: Floats
    t: Floats
    ends: Floats  # the origin, and the end farthest from it


def gc2(
    strands: Iterable[ArrayLike],
    x: ArrayLike,
    y: ArrayLike,
    workers: int | None = None,
    *,
    reverse_discordant: bool = True,
) -> GC2:
    """As `rupdir.gc2`. reverse_discordant=False commits a known fault, so that `rupdir verify` can recognise it.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.reference.gc2([[(0, 0), (0, 80)]], [5], [40]).u.round(3)
    array([40.])
    """
    lines = [np.asarray(strand, dtype=float) for strand in strands]
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    concordant, ends, b = nominal_strike(lines)

    sum_w, sum_wu, sum_wt = np.zeros((3, *x.shape))
    hits = []
    for line in concordant if reverse_discordant else lines:
        s = (line[0] - ends[0]) @ b  # G2
        for start, end in pairwise(line):
            length = np.hypot(*(end - start))
            if length <= NO_LENGTH:
                continue
            east, north = (end - start) / length
            u = (x - start[0]) * east + (y - start[1]) * north
            t = (x - start[0]) * north - (y - start[1]) * east
            on_line = np.abs(t) <= ON_TRACE
            on_segment = on_line & (u >= -ON_TRACE) & (u <= length + ON_TRACE)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # G3
                w = np.where(on_line, length / (u * (u - length)), np.arctan2(length * t, t**2 + u * (u - length)) / t)
            w = np.where(on_segment, 1.0, w)
            sum_w, sum_wu, sum_wt = sum_w + w, sum_wu + w * (u + s), sum_wt + w * t
            hits.append(np.where(on_segment, u + s, np.nan))
            s += length

    on_trace_u = (np.fmin.reduce(hits) + np.fmax.reduce(hits)) / 2
    off_trace = np.isnan(on_trace_u)
    return GC2(np.where(off_trace, sum_wu / sum_w, on_trace_u), np.where(off_trace, sum_wt / sum_w, 0.0), ends)  # G4


def nominal_strike(lines: list[Floats]) -> tuple[list[Floats], Floats, Floats]:
    """G1: the strands after their reversals, the two ends with the origin first, and the unit vector b."""
    first, last = _farthest([point for line in lines for point in (line[0], line[-1])])
    if np.hypot(*(last - first)) <= NO_LENGTH:
        first, last = _farthest([point for line in lines for point in line])
    a = last - first
    e = [(line[-1] - line[0]) @ a for line in lines]
    noise = TIE * (a @ a)
    sense = -1 if sum(e) < -noise else 1
    lines = [line[::-1] if e_j * sense < -noise else line for line, e_j in zip(lines, e, strict=True)]
    b = np.sum([line[-1] - line[0] for line in lines], axis=0)
    if np.hypot(*b) <= NO_LENGTH:
        b = a
    return lines, np.array([first, last] if a @ b >= 0 else [last, first]), b / np.hypot(*b)


def _farthest(points: list[Floats]) -> tuple[Floats, Floats]:
    """The western point comes first, and of pairs that tie, the western pair."""
    pairs = list(combinations(sorted(points, key=lambda point: tuple(point.round(9))), 2))
    squares = [np.sum((p - q) ** 2) for p, q in pairs]
    longest = max(squares)
    return next(pair for pair, square in zip(pairs, squares, strict=True) if square >= (1 - TIE) * longest)
