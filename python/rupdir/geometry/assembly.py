"""From the parts into which a surface was cut, along strike and down dip, to its strands.

Each upper edge with nothing above it is followed down through the parts below, which gives a ribbon. Ribbons that
share a side are one strand. See docs/geometry.md.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rupdir.checks import Floats
from rupdir.geometry.closest import closest_points
from rupdir.geometry.gc2 import NO_LENGTH
from rupdir.geometry.stacking import SAME_PLACE, Column, Stack
from rupdir.geometry.strands import Strand, area_vectors

WIDEST_SEAM = 1.0  # km; in place of SAME_PLACE, in a surface whose rows miss one another widely
EXACT = 1e-6  # km


@dataclass(frozen=True, eq=False)
class _Ribbon:
    rows: Floats  # (vertex, upper or lower edge, coordinate)
    sides: tuple[Floats, Floats]  # the lines down its start and its end
    panels: set[int]
    part: int | None = None  # the part that it is, if it is a whole one and no more


def assemble(parts: list[Strand]) -> list[Strand]:
    """The strands that some parts make, in any order and direction. A part that meets no other stays as it is."""
    if len(parts) == 1:
        return parts
    counts = [len(part.top) - 1 for part in parts]
    stack = Stack(np.concatenate([part.panels for part in parts]), np.repeat(np.arange(len(parts)), counts))
    misfit = float(np.median([link.miss for link in stack.links] or [0]))
    seam = min(max(10 * misfit, SAME_PLACE), WIDEST_SEAM)
    linked = {int(stack.part[panel]) for link in stack.links for panel in (link.upper, link.lower)}

    ribbons = []
    for k, (start, stop) in enumerate(pairwise(np.cumsum([0, *counts]).tolist())):
        if k in linked:
            ribbons += _ribbons_below(stack, range(start, stop), seam)
        else:
            rows = np.stack([parts[k].top, parts[k].bottom], axis=1)
            ribbons.append(_Ribbon(rows, (rows[0], rows[-1]), set(range(start, stop)), k))
    _adopt_strays(ribbons, stack.panels)

    strands = []
    for links in chains(_shared_sides(ribbons, seam), len(ribbons), [_length(ribbon.rows) for ribbon in ribbons]):
        if len(links) == 1 and (whole := ribbons[links[0][0]].part) is not None:
            strands.append(parts[whole])
            continue
        runs = _levelled([ribbons[k].rows[:: -1 if flip else 1] for k, flip in links], seam)
        pieces = stack.panels[sorted(set().union(*(ribbons[k].panels for k, _ in links)))]
        strands.append(_strand(_spliced(runs, seam), pieces, min(max(3 * misfit, EXACT), SAME_PLACE)))
    return _without_crumbs(strands)


def chains(pairs: list[tuple[int, int]], count: int, weights: list[float]) -> list[list[tuple[int, bool]]]:
    """Group lines whose ends meet. Line k has ends 2k and 2k + 1, and `pairs` has those that may meet, the best first.

    Each chain lists (line, is it reversed), and runs the way that most of its weight does.
    """
    partner: dict[int, int] = {}
    for a, b in pairs:
        if a // 2 != b // 2 and a not in partner and b not in partner:
            partner[a], partner[b] = b, a

    found, used = [], set()
    for end in sorted(range(2 * count), key=lambda end: end in partner):  # loose ends first; what is left is a loop
        links = []
        while end >= 0 and end // 2 not in used:
            used.add(end // 2)
            links.append((end // 2, bool(end % 2)))
            end = partner.get(end ^ 1, -1)
        if sum(weights[line] * (1 if flip else -1) for line, flip in links) > 0:
            links = [(line, not flip) for line, flip in reversed(links)]
        if links:
            found.append(links)
    return found


def _without_crumbs(strands: list[Strand]) -> list[Strand]:
    """A cut next to a vertex leaves a piece smaller than a file's rounding, which fits nowhere and adds nothing."""
    small = [min(np.ptp(s.trace, axis=0).max(), np.abs(s.bottom - s.top).max()) < SAME_PLACE for s in strands]
    if all(small) or not any(small):
        return strands
    rest = np.concatenate([strand.true_panels for strand, crumb in zip(strands, small, strict=True) if not crumb])
    return [
        strand
        for strand, crumb in zip(strands, small, strict=True)
        if not crumb or closest_points(rest, *np.concatenate([strand.top, strand.bottom]).T)[0].max() > SAME_PLACE
    ]


def _ribbons_below(stack: Stack, panels: range, seam: float) -> list[_Ribbon]:
    """A ribbon for each stretch of one part's upper edge that has nothing above it."""
    stretches: list[list[Floats]] = []
    members: list[set[int]] = []
    for panel in panels:
        for span in stack.open_top(panel):
            for column in stack.columns(panel, span):
                sides = _sides(stack.panels, column)
                if not stretches or np.abs(stretches[-1][-1][1, 0] - sides[0, 0]).max() > EXACT:
                    stretches.append([])
                    members.append(set())
                stretches[-1].append(sides)
                members[-1].update(number for number, _, _ in column)
    return [
        _Ribbon(_spliced([sides[:, [0, -1]] for sides in stretch], seam), (stretch[0][0], stretch[-1][1]), numbers)
        for stretch, numbers in zip(stretches, members, strict=True)
        if np.hypot(*(stretch[-1][1, 0] - stretch[0][0, 0])[:2]) > EXACT  # a step between sections is no trace
    ]


def _sides(panels: Floats, column: Column) -> Floats:
    """(side, point, coordinate): the lines down the two sides of a column."""
    corners = panels[[number for number, _, _ in column]]
    starts, ends = corners[:, [0, 3]].reshape(-1, 3), corners[:, [1, 2]].reshape(-1, 3)
    return np.asarray(starts + np.repeat(np.array(column)[:, 1:], 2, axis=0).T[..., None] * (ends - starts))


def _adopt_strays(ribbons: list[_Ribbon], panels: Floats) -> None:
    """A wedge with no upper edge is in no column, so it goes to the ribbon that has the nearest panel."""
    owners = {panel: ribbon for ribbon in ribbons for panel in ribbon.panels}
    owned, strays = list(owners), [k for k in range(len(panels)) if k not in owners]
    if owned and strays:
        for stray, nearest in zip(
            strays, closest_points(panels[owned], *panels[strays].mean(axis=1).T)[2], strict=True
        ):
            owners[owned[nearest]].panels.add(stray)


def _shared_sides(ribbons: list[_Ribbon], seam: float) -> list[tuple[int, int]]:
    """Pairs of ribbons' ends whose sides lie on one another, where the trace turns by no more than a right angle."""
    sides = [side for ribbon in ribbons for side in ribbon.sides]
    low, high = np.array([side.min(axis=0) for side in sides]), np.array([side.max(axis=0) for side in sides]) + seam
    outward = np.array([_outward(ribbon.rows[::sense]) for ribbon in ribbons for sense in (1, -1)])
    found = []
    for a, side in enumerate(sides):
        near = ((low[:a] <= high[a]) & (low[a] <= high[:a])).all(axis=1) & (outward[:a] @ outward[a] < 0.01)
        for b in np.flatnonzero(near).tolist():
            both = side, sides[b]
            top = max((line[0] for line in both), key=lambda point: point[2])
            bottom = min((line[-1] for line in both), key=lambda point: point[2])
            miss = max(_distance_to_line(np.array([top, bottom]), line).max() for line in both)
            if miss <= seam and bottom[2] > top[2] and np.linalg.norm(bottom - top) > 2 * seam:
                found.append((miss + EXACT * (outward[a] @ outward[b]), a, b))  # at a fork, the straighter way
    return [(a, b) for _, a, b in sorted(found)]


def _outward(rows: Floats) -> Floats:
    """The direction on the map in which a ribbon's upper edge leaves by its first vertex."""
    steps = rows[0, 0, :2] - rows[:, 0, :2]
    lengths = np.hypot(*steps.T)
    first = np.argmax(lengths > min(SAME_PLACE, lengths.max() / 2))
    return np.asarray(steps[first] / max(lengths[first], NO_LENGTH))


def _levelled(runs: list[Floats], seam: float) -> list[Floats]:
    """Where a ribbon starts deeper than its neighbour, its upper edge is moved up, so that the trace has no jog."""
    steps = np.array([np.zeros(3), *(a[-1, 0] - b[0, 0] for a, b in pairwise(runs))])
    shifts = np.cumsum(steps * (np.linalg.norm(steps, axis=1, keepdims=True) > seam), axis=0)
    shifts -= shifts[shifts[:, 2].argmax()]
    floor = [-np.inf, -np.inf, min(run[:, 0, 2].min() for run in runs)]
    return [
        np.stack([np.maximum(run[:, 0] + shift, floor), run[:, 1]], axis=1)
        for run, shift in zip(runs, shifts, strict=True)
    ]


def _spliced(runs: list[Floats], seam: float) -> Floats:
    """Runs of rows as one. Where the lower edge steps, a panel with no upper edge closes the step."""
    # A run too short for its rows to be matched would leave a slit.
    deepest = max(run[:, 1, 2].max() for run in runs)
    runs = [run for run in runs if _length(run) > SAME_PLACE or run[:, 1, 2].max() > deepest - seam]
    rows = list(runs[0])
    for run in runs[1:]:
        before, after = rows.pop(), run[0]
        top = (before[0] + after[0]) / 2
        if np.linalg.norm(before[1] - after[1]) <= seam:
            rows += [(before + after) / 2, *run[1:]]
        else:
            rows += [np.array([top, before[1]]), np.array([top, after[1]]), *run[1:]]
    return np.array(rows)


def _strand(rows: Floats, pieces: Floats, tolerance: float) -> Strand:
    """A strand without the vertices that the cuts left. It keeps its pieces unless they are just its outline."""
    strand = Strand(*_straightened(rows, tolerance).transpose(1, 0, 2))
    outline = strand.panels
    points = np.concatenate([pieces.reshape(-1, 3), pieces.mean(axis=1)])
    area, true_area = (np.linalg.norm(area_vectors(panels), axis=1).sum() for panels in (outline, pieces))
    if abs(area - true_area) <= tolerance * _length(rows) and closest_points(outline, *points.T)[0].max() <= tolerance:
        return strand
    # A piece that is not plane is two triangles, and its direction decides which.
    backward = (pieces[:, 1] + pieces[:, 2] - pieces[:, 0] - pieces[:, 3]) @ (rows[-1, 0] - rows[0, 0]) < 0
    return replace(strand, pieces=np.where(backward[:, None, None], pieces[:, [1, 0, 3, 2]], pieces))


def _straightened(rows: Floats, tolerance: float) -> Floats:
    """Douglas and Peucker's method, on both edges at once."""
    keep, spans = {0, len(rows) - 1}, [(0, len(rows) - 1)]
    while spans:
        start, end = spans.pop()
        if end - start > 1:
            off = np.maximum(*(_distance_to_line(rows[start + 1 : end, k], rows[[start, end], k]) for k in (0, 1)))
            if off.max() > tolerance:
                keep.add(middle := start + 1 + int(off.argmax()))
                spans += [(start, middle), (middle, end)]
    # Along a stretch parallel to the chord any vertex can be the farthest, and not only a corner.
    kept = sorted(keep)
    for k in range(len(kept) - 2, 0, -1):
        start, end = kept[k - 1], kept[k + 1]
        if all(_distance_to_line(rows[start:end, e], rows[[start, end], e]).max() <= tolerance for e in (0, 1)):
            del kept[k]
    return rows[kept]


def _distance_to_line(points: Floats, line: Floats) -> Floats:
    steps, offsets = np.diff(line, axis=0), points[:, None] - line[:-1]
    reached = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), NO_LENGTH**2), 0, 1)
    return np.asarray(np.linalg.norm(offsets - reached[..., None] * steps, axis=2).min(axis=1))


def _length(rows: Floats) -> float:
    return float(np.hypot(*np.diff(rows[:, 0, :2], axis=0).T).sum())
