"""Strands: building them from a trace, and bringing them into one order and direction."""

from dataclasses import dataclass

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.gc2 import NO_LENGTH, Trace, check_size

# Files draw vertical ruptures up to this many degrees off, and the side they lean to then means nothing.
NEARLY_VERTICAL = 1.0
HIGHEST_GROUND = 9.0  # km above sea level
# Both in horizontal widths of the rupture.
LONGEST_MITER = 3.0
ROUGHNESS = (0.0, 0.001, 0.01, 0.05, 0.25, 1.0)


@dataclass(frozen=True, eq=False)
class Strand:
    """A connected piece of a rupture. Rows are (x, y, depth) in km, and bottom[i] lies down dip of top[i]."""

    top: Floats
    bottom: Floats
    pieces: Floats | None = None  # shaped like the panels: the true surface, if it is not straight between the edges

    @property
    def trace(self) -> Floats:
        return self.top[:, :2]

    @property
    def length(self) -> float:
        """Of the upper edge, on the map."""
        return float(np.hypot(*np.diff(self.trace, axis=0).T).sum())

    @property
    def panels(self) -> Floats:
        """(panel, corner, coordinate): the start and end of the upper edge, then the end and start of the lower."""
        return np.stack([self.top[:-1], self.top[1:], self.bottom[1:], self.bottom[:-1]], axis=1)

    @property
    def true_panels(self) -> Floats:
        return self.panels if self.pieces is None else self.pieces

    def reversed(self) -> "Strand":
        return Strand(self.top[::-1], self.bottom[::-1], None if self.pieces is None else self.pieces[:, [1, 0, 3, 2]])


def area_vectors(panels: Floats) -> Floats:
    """Normals as long as the panels' areas. The last component is negative where a panel dips to the right."""
    a, b = panels[:, 2] - panels[:, 0], panels[:, 3] - panels[:, 1]
    return (a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]) / 2


def hang_below(trace: Floats, dip: float, ztor: float, width: float) -> Strand:
    """A strand that dips to the right of its upper edge."""
    distinct = np.concatenate([[True], np.abs(np.diff(trace, axis=0)).max(axis=1) > 2 * NO_LENGTH])
    trace = trace[distinct]
    lower = trace + _down_dip(trace, width * np.cos(np.radians(dip))) if dip < 90 else trace
    return Strand(at_depth(trace, ztor), at_depth(lower, ztor + width * np.sin(np.radians(dip))))


def _down_dip(trace: Floats, run: float) -> Floats:
    """From each vertex to the lower edge, on the map.

    Each panel has the rupture's dip, and neighbours meet where their planes do. Where that would fold a panel or
    double its length, the planes are those of a smoother trace, and in the end of the line between its ends.
    """
    outline = np.column_stack([trace, np.arange(len(trace))])
    for roughness in ROUGHNESS:
        corners = _simplified(outline, roughness * run) if roughness else outline
        steps = np.diff(corners[:, :2], axis=0)
        normals = right_of(steps)
        before, after = np.concatenate([normals[:1], normals]), np.concatenate([normals, normals[-1:]])
        closure = 1 + (before * after).sum(axis=1, keepdims=True)
        if closure.min() >= 2 / LONGEST_MITER**2:
            shifts = run * (before + after) / closure
            stretch = (np.diff(shifts, axis=0) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), NO_LENGTH**2)
            if np.abs(stretch).max() < 1:
                # Between corners the lower edge is the upper one scaled, which keeps every panel plane.
                growth = np.repeat(stretch, np.diff(corners[:, 2]).astype(int))[:, None] * np.diff(trace, axis=0)
                return np.cumsum(np.concatenate([shifts[:1], growth]), axis=0)
    return run * right_of(trace[-1:] - trace[:1])


def _simplified(line: Floats, tolerance: float) -> Floats:
    """The vertices that Douglas and Peucker's method keeps. The third coordinate only rides along."""
    import shapely

    simple = shapely.simplify(shapely.linestrings(line), tolerance, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(simple, include_z=True))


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


def below_ground(strands: list[Strand]) -> list[Strand]:
    """Strands without what lies above depth 0, as in a model that follows the topography."""
    highest = -min(strand.top[:, 2].min() for strand in strands)
    if highest <= 0:
        return strands
    kept = [_cut_at_ground(strand) for strand in strands if strand.bottom[:, 2].max() > 0]
    if highest > HIGHEST_GROUND or not kept:
        raise InputError(f"the rupture reaches a depth of {-highest:g}; depths must be in km, and positive down")
    report_cut(highest)
    return kept


def report_cut(height: float) -> None:
    if height > 1e-6:
        notice(f"the rupture reaches {height:.3g} km above sea level; cut it at depth 0, where the sites are")


def _cut_at_ground(strand: Strand) -> Strand:
    rows = np.hstack([strand.top, strand.bottom])
    for depth in (2, 5):
        before, after = rows[:-1, depth], rows[1:, depth]
        k = np.flatnonzero((np.minimum(before, after) < -1e-6) & (np.maximum(before, after) > 1e-6))
        crossings = rows[k] + (before[k] / (before[k] - after[k]))[:, None] * (rows[k + 1] - rows[k])
        rows = np.insert(rows, k + 1, crossings, axis=0)
    top, bottom = rows[:, :3], rows[:, 3:]
    above = np.clip(-top[:, 2:] / np.maximum(bottom[:, 2:] - top[:, 2:], NO_LENGTH), 0, 1)
    floor = [-np.inf, -np.inf, 0]
    return Strand(np.maximum(top + above * (bottom - top), floor), np.maximum(bottom, floor))


def tidy(strands: list[Strand]) -> list[Strand]:
    """Strands with no repeats, either of vertices or of whole strands."""
    return _distinct([_cleaned(strand, k) for k, strand in enumerate(strands, 1)])


def arrange(strands: list[Strand]) -> tuple[Strand, ...]:
    """Strands running the same way with the rupture dipping to their right, in order."""
    check_size(len(strands), sum(len(strand.top) for strand in strands))
    for number, strand in enumerate(strands, 1):
        drop = strand.bottom[:, 2] - strand.top[:, 2]
        if drop.min() < 0 or drop.max() <= NO_LENGTH:
            raise InputError(f"the lower edge of strand {number} must lie deeper than its upper edge")
        _report_doubling_back(strand, number)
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
    _report_opposite_dips(np.concatenate([v * (-1 if flip else 1) for v, flip in zip(vectors, flips, strict=True)]))
    return tuple(sorted(strands, key=lambda strand: float(strand.trace[0] @ strike)))


def _report_opposite_dips(vectors: Floats) -> None:
    areas = np.linalg.norm(vectors, axis=1)
    leftward = areas[vectors[:, 2] > areas * np.sin(np.radians(NEARLY_VERTICAL))].sum()
    if leftward > 0.05 * areas.sum():
        notice(
            f"{leftward / areas.sum():.0%} of the rupture dips to the other side. R_x, and so Bea20 and the GMMs, "
            "have one hanging wall for the whole, which is the wrong side there"
        )


def _distinct(strands: list[Strand]) -> list[Strand]:
    kept: dict[bytes, Strand] = {}
    for number, strand in enumerate(strands, 1):
        edges = np.hstack([strand.top, strand.bottom])
        if kept.setdefault(min(edges.tobytes(), edges[::-1].tobytes()), strand) is not strand:
            notice(f"dropped strand {number}, which repeats another")
    return list(kept.values())


def _report_doubling_back(strand: Strand, number: int) -> None:
    steps = np.diff(strand.trace, axis=0)
    backward = -np.minimum(steps @ steps.sum(axis=0), 0).sum()
    span, length = np.hypot(*steps.sum(axis=0)), np.hypot(*steps.T).sum()
    if backward > 0.05 * span * length or span < 0.25 * length:
        notice(f"strand {number} doubles back on itself. Are its points in order, and of one strand?")


def _cleaned(strand: Strand, number: int) -> Strand:
    top, bottom = strand.top, strand.bottom
    checks.within(f"the depth of strand {number}", np.concatenate([top[:, 2], bottom[:, 2]]), 0, checks.MAX_DEPTH, "km")
    moved = np.abs(np.diff(np.hstack([top, bottom]), axis=0)).max(axis=1) > NO_LENGTH
    if moved.all() or not moved.any():
        return strand
    notice(f"dropped repeated vertices of strand {number}")
    keep = np.concatenate([[True], moved])
    return Strand(top[keep], bottom[keep])
