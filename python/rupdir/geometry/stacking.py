"""Which panels of a surface lie down dip of which, and the columns that they make."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rupdir.checks import Floats, Integers
from rupdir.geometry.gc2 import NO_LENGTH
from rupdir.geometry.strands import area_vectors

# Files round their coordinates and flatten the Earth, so edges that were meant to meet seldom do.
SAME_PLACE = 0.05  # km; they may always miss by this much
GREATEST_MISS = 3.0  # km, and no more than this share of the narrower panel's width:
MISS_SHARE = 0.3
WIDEST_HOLE = 20.0  # km down dip, between panels of one plane
PARALLEL = np.cos(np.radians(30))

Span = tuple[float, float]  # fractions of an edge


class Link(NamedTuple):
    """A span of one panel's lower edge that meets a span of another's upper edge."""

    upper: int
    lower: int
    spans: list[list[float]]  # on the upper panel, rising; and on the lower, from the same end to the same end
    miss: float  # km


Column = list[tuple[int, float, float]]  # from the top down: a panel, and the fractions of its length at each side


class Stack:
    """The links among the panels of several parts of a surface. `part` numbers each panel's."""

    def __init__(self, panels: Floats, part: Integers) -> None:
        self.panels, self.part = panels, part
        self._edges = panels[:, [3, 2]], panels[:, [0, 1]]  # as a link's upper and its lower panel use them
        self._lengths = [np.linalg.norm(edge[:, 1] - edge[:, 0], axis=1) for edge in self._edges]
        self.links: list[Link] = []
        self._links_of: list[dict[int, list[Link]]] = [defaultdict(list), defaultdict(list)]
        for hole in (0.0, WIDEST_HOLE):
            for link in self._candidates(hole):
                self._add_what_is_free(link)
            self._close_slivers()

    def open_top(self, panel: int) -> list[Span]:
        """The spans of a panel's upper edge that have nothing above them."""
        return self._free(1, panel) if self._lengths[1][panel] > NO_LENGTH else []

    def columns(self, panel: int, span: Span) -> list[Column]:
        """What lies below a span of a panel's upper edge, in order along it."""
        done, waiting = [], [[(panel, *span)]]
        while waiting:
            column = waiting.pop()
            last, start, end = column[-1]
            low, high = sorted((start, end))
            passed = {number for number, _, _ in column}
            links = [link for link in self._links_of[0].get(last, []) if link.lower not in passed]
            done += [_narrowed(column, *free) for free in _without((low, high), [link.spans[0] for link in links])]
            for link in links:
                shared = max(low, link.spans[0][0]), min(high, link.spans[0][1])
                if shared[1] - shared[0] > NO_LENGTH:
                    part = _narrowed(column, *shared)
                    first, second = (_mapped(side, *link.spans) for side in part[-1][1:])
                    waiting.append([*part, (link.lower, first, second)])
        return sorted(done, key=lambda column: column[0][1])

    def _taken(self, role: int, panel: int) -> list[list[float]]:
        return [sorted(link.spans[role]) for link in self._links_of[role].get(panel, [])]

    def _free(self, role: int, panel: int) -> list[Span]:
        return _without((0.0, 1.0), self._taken(role, panel))

    def _near_pairs(self, reach: float) -> Iterator[tuple[Integers, Integers]]:
        """Panels of different parts with a free lower edge and a free upper edge that may be within reach."""
        uppers, lowers = (
            np.flatnonzero([length > NO_LENGTH and bool(self._free(role, k)) for k, length in enumerate(lengths)])
            for role, lengths in enumerate(self._lengths)
        )
        bottoms, tops = (edge.mean(axis=1) for edge in self._edges)
        for chunk in np.array_split(uppers, len(uppers) * len(lowers) // 1_000_000 + 1):
            limit = (self._lengths[0][chunk, None] + self._lengths[1][lowers]) / 2 + reach
            squared = sum((bottoms[chunk, None, axis] - tops[lowers, axis]) ** 2 for axis in range(3))
            i, j = np.nonzero((squared <= limit**2) & (self.part[chunk, None] != self.part[lowers]))
            yield chunk[i], lowers[j]

    def _candidates(self, hole: float) -> list[Link]:
        """Every link that could be, the best first. Edges meet, or lie up to `hole` apart in the upper's plane."""
        vectors = area_vectors(self.panels)
        normal = _unit(vectors)
        width = 2 * np.linalg.norm(vectors, axis=1) / np.maximum(sum(self._lengths), NO_LENGTH)
        along = [_unit(edge[:, 1] - edge[:, 0]) for edge in self._edges]
        down = np.cross(normal, _unit(along[0] + along[1]))
        found: list[tuple[Any, ...]] = []
        for i, j in self._near_pairs(GREATEST_MISS + hole):
            onward = (np.abs(_dot(along[0][i], along[1][j])) > PARALLEL) & (_dot(down[i], down[j]) > -0.2)
            i, j = i[onward], j[onward]
            bottom, top = self._edges[0][i], self._edges[1][j]
            ends = _dot(top - bottom[:, :1], along[0][i, None]) / self._lengths[0][i, None]
            above = np.clip(np.sort(ends), 0, 1)
            below = (above - ends[:, :1]) / np.diff(ends)
            offset = _between(top, below) - _between(bottom, above)
            gap, aside = _dot(offset, down[i, None]), np.abs(_dot(offset, normal[i, None]))
            slack = np.clip(MISS_SHARE * np.minimum(width[i], width[j]), SAME_PLACE, GREATEST_MISS)[:, None]
            fits = ((aside <= slack) & (-slack <= gap) & (gap <= slack + hole)).all(axis=1)
            fits &= np.minimum(np.diff(above), np.abs(np.diff(below)))[:, 0] > NO_LENGTH
            miss = np.linalg.norm(offset, axis=2).max(axis=1)
            cost = miss + 1e-6 * (1 - _dot(down[i], down[j]))  # at a fork, the straighter way
            found += zip(*(a[fits].tolist() for a in (cost, i, j, np.stack([above, below], 1), miss)), strict=True)
        return [Link(*link) for _, *link in sorted(found)]

    def _add_what_is_free(self, link: Link) -> None:
        above, below = link.spans
        taken = [sorted(_mapped(end, below, above) for end in span) for span in self._taken(1, link.lower)]
        length = self._lengths[0][link.upper]
        # An overlap no longer than the edges miss by is an accident.
        shortest = min(10 * link.miss + 1e-7, 0.1 * length, 0.1 * self._lengths[1][link.lower])
        for free in _without((above[0], above[1]), taken + self._taken(0, link.upper)):
            if (free[1] - free[0]) * length > shortest:
                self.links.append(link._replace(spans=[list(free), [_mapped(end, above, below) for end in free]]))
                self._links_of[0][link.upper].append(self.links[-1])
                self._links_of[1][link.lower].append(self.links[-1])

    def _close_slivers(self) -> None:
        """Stretch links over the short spans of an edge that are left beside them."""
        for role, links_of in enumerate(self._links_of):
            for panel, links in links_of.items():
                km = 1 + 5 * max(link.miss for link in links)
                sliver = min(0.25, max(0.03, km / self._lengths[role][panel]))
                ends = [(link.spans[role], side) for link in links for side in (0, 1)]
                for low, high in self._free(role, panel):
                    if high - low < sliver:
                        start, end = (low, high) if low > 0 else (high, low)
                        span, side = min(ends, key=lambda item: abs(item[0][item[1]] - start))
                        span[side] = end


def _without(span: Span, others: list[list[float]]) -> list[Span]:
    start, left = span[0], []
    for low, high in [*sorted(others), [span[1], span[1]]]:
        if min(low, span[1]) - start > NO_LENGTH:
            left.append((start, min(low, span[1])))
        start = max(start, high)
    return left


def _mapped(fraction: float, source: list[float], target: list[float]) -> float:
    return target[0] + (fraction - source[0]) / (source[1] - source[0]) * (target[1] - target[0])


def _narrowed(column: Column, low: float, high: float) -> Column:
    """The part of a column that ends on a span of its last panel."""
    _, start, end = column[-1]
    a, b = sorted(((low - start) / (end - start), (high - start) / (end - start)))
    return [(panel, left + a * (right - left), left + b * (right - left)) for panel, left, right in column]


def _between(edges: Floats, fractions: Floats) -> Floats:
    return np.asarray(edges[:, :1] + fractions[..., None] * (edges[:, 1:] - edges[:, :1]))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.sum(a * b, axis=-1))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), NO_LENGTH**2))
