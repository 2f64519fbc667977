"""Strands: building them from a trace, and bringing them into one order and direction."""

from dataclasses import dataclass

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.gc2 import NO_LENGTH, Trace, check_size

# Files draw vertical ruptures up to this many degrees off, and the side they lean to then means nothing.
NEARLY_VERTICAL = 1.0
LONGEST_MITER = 3.0  # in horizontal widths of the rupture


@dataclass(frozen=True, eq=False)
class Strand:
    """A connected piece of a rupture. Rows are (x, y, depth) in km, and bottom[i] lies down dip of top[i]."""

    top: Floats
    bottom: Floats

    @property
    def trace(self) -> Floats:
        return self.top[:, :2]

    @property
    def panels(self) -> Floats:
        """(panel, corner, coordinate): the start and end of the upper edge, then the end and start of the lower."""
        return np.stack([self.top[:-1], self.top[1:], self.bottom[1:], self.bottom[:-1]], axis=1)

    def reversed(self) -> "Strand":
        return Strand(self.top[::-1], self.bottom[::-1])


def area_vectors(panels: Floats) -> Floats:
    """Normals as long as the panels' areas. The last component is negative where a panel dips to the right."""
    a, b = panels[:, 2] - panels[:, 0], panels[:, 3] - panels[:, 1]
    return (a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]) / 2


def hang_below(trace: Floats, dip: float, ztor: float, width: float) -> Strand:
    """A strand that dips to the right of its upper edge.

    Each panel has the given dip, and neighbours meet where their planes do. Where bends are too sharp or too close
    for that, the lower edge is the upper one moved at right angles to the strand's mean strike.
    """
    distinct = np.concatenate([[True], np.abs(np.diff(trace, axis=0)).max(axis=1) > 2 * NO_LENGTH])
    trace = trace[distinct]
    lower = trace
    if dip < 90:
        run = width * np.cos(np.radians(dip))
        steps = np.diff(trace, axis=0)
        normals = right_of(steps)
        before, after = np.concatenate([normals[:1], normals]), np.concatenate([normals, normals[-1:]])
        closure = 1 + np.sum(before * after, axis=1, keepdims=True)
        lower = trace + run * (before + after) / np.maximum(closure, 1e-9)
        if closure.min() < 2 / LONGEST_MITER**2 or np.sum(np.diff(lower, axis=0) * steps, axis=1).min() <= 0:
            lower = trace + run * right_of(trace[-1:] - trace[:1])
    return Strand(at_depth(trace, ztor), at_depth(lower, ztor + width * np.sin(np.radians(dip))))


def cotangent(dip: float) -> float:
    """Horizontal km for each km of depth; exactly 0 for a vertical rupture."""
    return float(np.tan(np.radians(90 - dip)))


def at_depth(line: Floats, depth: float) -> Floats:
    return np.column_stack([line, np.full(len(line), depth)])


def right_of(steps: Floats) -> Floats:
    """Unit vectors to the right of rows of (x, y)."""
    lengths = np.maximum(np.hypot(steps[:, :1], steps[:, 1:]), NO_LENGTH)
    return np.asarray(steps[:, ::-1] * [1, -1] / lengths)


def report_reversed(flags: list[bool], reason: str) -> None:
    numbers = [str(k) for k, flag in enumerate(flags, 1) if flag]
    if numbers:
        notice(f"reversed strand{'s' * (len(numbers) > 1)} {', '.join(numbers)} {reason}")


def arrange(strands: list[Strand]) -> tuple[Strand, ...]:
    """Strands without repeated vertices, running the same way with the rupture dipping to their right, in order."""
    check_size(len(strands), sum(len(strand.top) for strand in strands))
    strands = [_cleaned(strand, k) for k, strand in enumerate(strands, 1)]
    trace = Trace([strand.trace for strand in strands])
    flips = np.array(trace.discordant)
    vectors = [area_vectors(strand.panels) for strand in strands]
    leftward = sum(v[:, 2].sum() * (-1 if flip else 1) for v, flip in zip(vectors, flips, strict=True))
    area = sum(np.linalg.norm(v, axis=1).sum() for v in vectors)
    if leftward > area * np.sin(np.radians(NEARLY_VERTICAL)):
        flips, strike = ~flips, -trace.strike
        report_reversed(flips.tolist(), "so that the rupture dips to the right of its strike")
    else:
        strike = trace.strike
        report_reversed(flips.tolist(), "to run the same way as the rest")
    strands = [strand.reversed() if flip else strand for strand, flip in zip(strands, flips, strict=True)]
    return tuple(sorted(strands, key=lambda strand: float(strand.trace[0] @ strike)))


def _cleaned(strand: Strand, number: int) -> Strand:
    top, bottom = strand.top, strand.bottom
    checks.within(f"the depth of strand {number}", np.concatenate([top[:, 2], bottom[:, 2]]), 0, checks.MAX_DEPTH, "km")
    if (bottom[:, 2] < top[:, 2]).any() or not (bottom[:, 2] > top[:, 2] + NO_LENGTH).any():
        raise InputError(f"the lower edge of strand {number} must lie deeper than its upper edge")
    moved = np.abs(np.diff(np.hstack([top, bottom]), axis=0)).max(axis=1) > NO_LENGTH
    if moved.all() or not moved.any():
        return strand
    notice(f"dropped repeated vertices of strand {number}")
    keep = np.concatenate([[True], moved])
    return Strand(top[keep], bottom[keep])
