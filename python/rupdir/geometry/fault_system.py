"""The subsections of a forecast, from which its ruptures are built."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, blame, notice
from rupdir.geometry.geodesy import EARTH_RADIUS, check_lonlat, displace, unit_vectors
from rupdir.geometry.pieces import BOTTOM, BOTTOM_DEPTH, TOP, TOP_DEPTH, Pieces, bounds_of, close_pairs, ranges
from rupdir.geometry.rupture_set import Lists, RuptureSet
from rupdir.geometry.sections import Section, dip_azimuth

# Rows of subsections are fitted to a curved surface one by one, and miss each other by a good part of their size.
STACKED_WITHIN = 0.4


class FaultSystem:
    """Subsections, each with its own dip and depths, and what is needed of each worked out once."""

    def __init__(self, sections: list[Section]) -> None:
        for section in sections:
            with blame(f"subsection {section.id}"):
                _check(section)
        self.traces = [section.trace for section in sections]
        self.names = [section.parent or section.name or f"subsection {section.id}" for section in sections]
        self.subduction = np.array([section.subduction for section in sections])
        self._pieces = _pieces_of(_dipping_toward_their_rows(sections))
        self._below = _piece_below(self._pieces)

    @property
    def points(self) -> Floats:
        """Every vertex, as rows of longitude and latitude."""
        return np.concatenate(self.traces)

    def ruptures(self, subsections: Lists) -> RuptureSet:
        if (self._below < 0).all():
            return RuptureSet(self._pieces, subsections)
        tops, bottoms, counts = _columns(subsections, self._below)
        keys, column = np.unique(tops * len(self._pieces) + bottoms, return_inverse=True)
        columns = _joined_down_dip(self._pieces, *np.divmod(keys, len(self._pieces)), self._below)
        outline = Lists(len(self._pieces) + column, bounds_of(counts))
        return RuptureSet(self._pieces.followed_by(columns), subsections, outline)


def _check(section: Section) -> None:
    trace = section.trace
    if not (trace.ndim == 2 and len(trace) > 1 and np.abs(trace).max() <= 360 and np.abs(trace[:, 1]).max() <= 90):
        check_lonlat(*checks.points("its trace", trace, 2).T)
    checks.number("UpDepth", section.top, 0, checks.MAX_DEPTH, "km")
    if not np.abs(trace - trace[0]).max() > 1e-7 or not section.bottom > section.top + 1e-6:
        raise InputError("it has no length, or no width")
    checks.number(
        "its width", (section.bottom - section.trace_depth) / np.sin(np.radians(section.dip)), -1e4, 1e4, "km"
    )


def _dipping_toward_their_rows(sections: list[Section]) -> list[Section]:
    """A file may assume that each subsection dips to the right of its trace. Where there are rows, they tell."""
    sections, families = list(sections), defaultdict(list)
    for k, section in enumerate(sections):
        families[section.parent].append(k)
    for parent, members in families.items():
        given = [sections[k] for k in members]
        if max(s.top for s in given) < 0.8 * min(s.bottom for s in given) or any(s.edges for s in given):
            continue
        turned = [replace(s, dip_direction=dip_azimuth(s) + 180, side_only=False) for s in given]
        as_given, if_turned = ((_piece_below(_pieces_of(own)) >= 0).sum() for own in (given, turned))
        if if_turned > max(2 * as_given, len(given) / 4):
            notice(
                f"the rows of {parent or 'subsections'} meet only if they dip the other way from DipDir; turned them"
            )
            for k, section in zip(members, turned, strict=True):
                sections[k] = section
    return sections


def _pieces_of(sections: list[Section]) -> Pieces:
    """Each trace, carried down dip to its section's two depths."""
    counts = [len(section.trace) for section in sections]
    lon, lat = np.concatenate([section.trace for section in sections]).T
    shapes = np.array([(s.dip, dip_azimuth(s) if s.dip < 90 else 0, s.trace_depth, s.top, s.bottom) for s in sections])
    dip, azimuth, trace_depth, *depths = shapes.repeat(counts, axis=0).T
    edges = []
    for depth in depths:
        run = (depth - trace_depth) * np.tan(np.radians(90 - dip))
        edges.append(np.column_stack([*np.where(run == 0, (lon, lat), displace(lon, lat, azimuth, run)), depth]))
    carried = zip(*(np.split(edge, np.cumsum(counts[:-1], dtype=int)) for edge in edges), strict=True)
    own = [section.edges or pair for section, pair in zip(sections, carried, strict=True)]
    pieces = Pieces.from_edges(own, shapes[:, 0], geographic=True)
    # Creep lowers an upper edge down dip, away from its neighbour's; it is the traces that meet.
    ends = np.array([section.trace[[0, -1]] for section in sections])
    return replace(pieces, ends=unit_vectors(ends[..., 0], ends[..., 1]))


def _piece_below(pieces: Pieces) -> Integers:
    """For each piece, the one whose upper edge is its lower edge, or -1."""
    ends = pieces.end_vertices
    top, bottom = (
        np.concatenate([ends[..., points] * EARTH_RADIUS, ends[..., depth, None]], axis=-1)
        for points, depth in ((TOP, TOP_DEPTH), (BOTTOM, BOTTOM_DEPTH))
    )
    length, width = np.linalg.norm(top[:, 1] - top[:, 0], axis=1), np.linalg.norm((bottom - top).mean(axis=1), axis=1)
    slack = STACKED_WITHIN * np.minimum(length, width)
    upper, lower = close_pairs(np.concatenate([bottom.mean(axis=1), top.mean(axis=1)]), slack.max())
    upper, lower = (side[(upper < len(pieces)) & (lower >= len(pieces))] % len(pieces) for side in (upper, lower))
    misses = [np.linalg.norm(bottom[upper] - top[lower, ::sense], axis=2).max(axis=1) for sense in (1, -1)]
    height = (bottom - top)[..., 3].mean(axis=1)
    fits = np.minimum(*misses) < np.minimum(slack[upper], slack[lower])
    fits &= np.abs(bottom[upper, 0, 3] - top[lower, 0, 3]) < np.minimum(height[upper], height[lower]) * 0.9
    below = np.full(len(pieces), -1)
    for above, under in zip(upper[fits].tolist(), lower[fits].tolist(), strict=True):  # the nearest first
        if below[above] < 0 and under not in below:
            below[above] = under
    return below


def _columns(subsections: Lists, below: Integers) -> tuple[Integers, Integers, Integers]:
    """The top and the bottom subsection of each column of each rupture, and how many columns each rupture has."""
    items = subsections.items.astype(np.intp)
    rupture = np.repeat(np.arange(len(subsections.first) - 1), np.diff(subsections.first))
    keys = rupture * len(below) + items
    order = np.argsort(keys)
    under = order[np.minimum(np.searchsorted(keys[order], keys - items + below[items]), len(keys) - 1)]
    has_under = (below[items] >= 0) & (keys[under] == keys - items + below[items])
    is_top = np.ones(len(keys), bool)
    is_top[under[has_under]] = False
    bottoms = np.flatnonzero(is_top)
    while (going := has_under[bottoms]).any():
        bottoms = np.where(going, under[bottoms], bottoms)
    return items[is_top], items[bottoms], np.bincount(rupture[is_top])


def _joined_down_dip(pieces: Pieces, tops: Integers, bottoms: Integers, below: Integers) -> Pieces:
    """Pieces with the upper edges of `tops`, the lower edges of `bottoms`, and the mean dips of what lies between."""
    columns = pieces.take(tops)
    ends = pieces.end_vertices
    widths = (ends[:, 0, BOTTOM_DEPTH] - ends[:, 0, TOP_DEPTH]) / np.sin(np.radians(pieces.dips))
    row, total, weighted = tops.copy(), widths[tops], (widths * pieces.dips)[tops]
    while (going := row != bottoms).any():
        row[going] = below[row[going]]
        total, weighted = total + going * widths[row], weighted + going * (widths * pieces.dips)[row]

    # The lower edge moves by a blend of what its two ends move.
    old, new = ends[tops][..., 4:], ends[bottoms][..., 4:]
    backward = ((old[:, 1] - old[:, 0]) * (new[:, 1] - new[:, 0]))[:, :3].sum(axis=1) < 0
    moves = (np.where(backward[:, None, None], new[:, ::-1], new) - old).repeat(
        counts := np.diff(columns.first), axis=0
    )
    blend = (ranges(0 * counts, counts) / (counts - 1).repeat(counts))[:, None]
    columns.vertices[:, 4:] += (1 - blend) * moves[:, 0] + blend * moves[:, 1]
    columns.vertices[:, BOTTOM] /= np.linalg.norm(columns.vertices[:, BOTTOM], axis=1, keepdims=True)
    return replace(columns, dips=weighted / total)
