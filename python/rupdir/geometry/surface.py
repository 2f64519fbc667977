"""The geometry of a rupture, apart from the earthquake on it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError
from rupdir.geometry.assembly import assemble
from rupdir.geometry.closest import closest_points
from rupdir.geometry.gc2 import Trace, check_size, checked_strands
from rupdir.geometry.projection import Projection, project_lines
from rupdir.geometry.sites import Sites, check_sites
from rupdir.geometry.strands import Strand, area_vectors, arrange, below_ground, hang_below, report_reversed, tidy

PROFILE_POINTS = 64  # with which a line down a bent surface is followed


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """Strands in km, in order along strike, with the rupture dipping to their right."""

    strands: tuple[Strand, ...]
    projection: Projection | None  # None if the rupture was given in km
    dip: float  # as given, or the area-weighted mean of the panels' dips
    # The true surface, shaped like the panels, from which distances come. By default it is the strands' own.
    pieces: Floats = field(default_factory=lambda: np.empty((0, 4, 3)))

    @classmethod
    def below(cls, strands: Iterable[ArrayLike], width: float, dip: float, ztor: float, geographic: bool) -> "Surface":
        """From upper edges. The surface dips to the right of their nominal strike."""
        width = checks.number("width", width, 0, checks.MAX_DEPTH, "km", above=True)
        dip = checks.number("dip", dip, 0, 90, "degrees", above=True)
        ztor = checks.number("ztor", ztor, 0, checks.MAX_DEPTH, "km")
        lines = checked_strands(strands)
        projection, lines = project_lines(lines) if geographic else (None, lines)
        discordant = Trace(lines).discordant
        report_reversed(discordant, "to run the same way as the rest")
        lines = [line[::-1] if flip else line for line, flip in zip(lines, discordant, strict=True)]
        if len(lines) > 1:
            lines = [strand.trace for strand in assemble(tidy([hang_below(line, 90, 0, 1) for line in lines]))]
        return cls(arrange(tidy([hang_below(line, dip, ztor, width) for line in lines])), projection, dip)

    @classmethod
    def between(
        cls, edges: Iterable[tuple[ArrayLike, ArrayLike]], geographic: bool, dip: float | None = None
    ) -> "Surface":
        """From the upper and the lower edge of each strand, or of each piece into which the strands are cut."""
        lines = []
        for k, (top, bottom) in enumerate(edges, 1):
            check_size(1, 2 * k)
            lines += [checks.points(f"top of strand {k}", top, 3), checks.points(f"bottom of strand {k}", bottom, 3)]
            if len(lines[-2]) != len(lines[-1]):
                raise InputError(f"strand {k} has {len(lines[-2])} points on top but {len(lines[-1])} on the bottom")
        check_size(min(len(lines), 1), sum(map(len, lines)) // 2)
        projection, lines = project_lines(lines) if geographic else (None, [line.copy() for line in lines])
        parts = below_ground([Strand(*edge_pair) for edge_pair in zip(lines[::2], lines[1::2], strict=True)])
        strands = arrange(assemble(tidy(parts)))
        if dip is None or any(strand.pieces is not None for strand in strands):
            dip = _mean_dip(strands)
        return cls(strands, projection, dip)

    def __post_init__(self) -> None:
        for strand in self.strands:
            strand.top.flags.writeable = strand.bottom.flags.writeable = False
        if not len(self.pieces):
            bent = any(strand.pieces is not None for strand in self.strands)
            pieces = np.concatenate([strand.true_panels for strand in self.strands]) if bent else self.panels
            object.__setattr__(self, "pieces", pieces)
        extent = max(self.length, self.trace.u_range[1] - self.trace.u_range[0])
        if extent > checks.MAX_LENGTH:
            raise InputError(
                f"the rupture is {extent:,.0f} km long; the limit is {checks.MAX_LENGTH:,.0f} km. "
                "Are its coordinates in the right units?"
            )

    @property
    def geographic(self) -> bool:
        return self.projection is not None

    @cached_property
    def trace(self) -> Trace:
        return Trace([strand.trace for strand in self.strands])

    @cached_property
    def panels(self) -> Floats:
        return np.concatenate([strand.panels for strand in self.strands])

    @cached_property
    def panel_lengths(self) -> Floats:
        steps = self.panels[:, 1] - self.panels[:, 0]
        return np.hypot(steps[:, 0], steps[:, 1])

    @cached_property
    def length(self) -> float:
        """The summed length of the strands' upper edges."""
        return float(self.panel_lengths.sum())

    @cached_property
    def ztor(self) -> float:
        """The depth of the rupture's shallowest point."""
        return float(self.panels[:, :2, 2].min())

    @cached_property
    def zbot(self) -> float:
        """The mean depth of the lower edge."""
        return float(np.average(self.panels[:, 2:, 2].mean(axis=1), weights=self.panel_lengths))

    @property
    def width(self) -> float:
        return float((self.zbot - self.ztor) / np.sin(np.radians(self.dip)))

    @property
    def area(self) -> float:
        return float(np.linalg.norm(area_vectors(self.pieces), axis=1).sum())

    @property
    def strike(self) -> float:
        """The azimuth of GC2's nominal strike."""
        return float(np.degrees(np.arctan2(*self.trace.strike)) % 360)

    def site_xy(self, sites: Sites, workers: int | None = None) -> tuple[Floats, Floats]:
        """Sites in the surface's own km."""
        check_sites(sites)
        if sites.geographic != self.geographic:
            units = ["km", "longitude and latitude"]
            raise InputError(
                f"the sites are in {units[sites.geographic]} but the rupture is in {units[self.geographic]}; "
                "give both in the same coordinates"
            )
        return self.projection.to_xy(sites.east, sites.north, workers) if self.projection else (sites.east, sites.north)

    def sites_at(self, x: Floats, y: Floats) -> Sites:
        """The inverse of site_xy."""
        return Sites(*self.projection.to_lonlat(x, y), True) if self.projection else Sites(x, y, False)

    def to_given(self, points: Floats) -> Floats:
        """Rows of (x, y, ...) in the coordinates in which the rupture was given."""
        return self.projection.unproject(points) if self.projection else points

    def points_at(self, along: Floats, down: Floats) -> tuple[Floats, Integers]:
        """Points and their panels, at fractions of the strands' summed length and of the width."""
        points, panel = self._on_panels(along, down)
        if self.pieces is not self.panels:
            for strand, _, mine in self._by_strand(panel):
                if strand.pieces is not None:
                    points[mine] = self._on_pieces(strand.pieces, along[mine], down[mine])
        return points, panel

    def nearest(self, points: Floats) -> tuple[Floats, Floats, Integers]:
        """For rows of (x, y, depth): the distance to the strands, their closest point, and its panel."""
        if self.pieces is self.panels:
            return closest_points(self.panels, *points.T)
        pieces = [strand.true_panels for strand in self.strands]
        distance, closest, piece = closest_points(np.concatenate(pieces), *points.T)
        panel = np.repeat(self.panel_bounds[:-1], list(map(len, pieces)))[piece]
        for strand, start, mine in self._by_strand(panel.copy()):
            panel[mine] = start + closest_points(strand.panels, *closest[mine].T)[2]
        return distance, closest, panel

    @cached_property
    def panel_bounds(self) -> Integers:
        """Each strand's first panel, and the number of panels."""
        return np.cumsum([0, *(len(strand.top) - 1 for strand in self.strands)])

    def _by_strand(self, panel: Integers) -> Iterator[tuple[Strand, int, Integers]]:
        """The strands that hold any of some panels, each with its first panel and the places of its own."""
        for strand, (start, stop) in zip(self.strands, pairwise(self.panel_bounds), strict=True):
            if (mine := np.flatnonzero((panel >= start) & (panel < stop))).size:
                yield strand, start, mine

    def _on_pieces(self, pieces: Floats, along: Floats, down: Floats) -> Floats:
        """Points at fractions of the length of the lines that run down the pieces, where the panels go straight."""
        places, place = np.unique(along, return_inverse=True)
        straight, panel = self._on_panels(
            places.repeat(PROFILE_POINTS), np.tile(np.linspace(0, 1, PROFILE_POINTS), len(places))
        )
        distance, bent, _ = closest_points(pieces, *straight.T)
        # Beside a notch the closest point is off to one side, and no part of the line.
        steps = self.panels[panel, 1] - self.panels[panel, 0]
        aside = np.abs(((bent - straight) * steps).sum(axis=1)) / np.linalg.norm(steps, axis=1)
        own = (aside <= distance / 2 + 1e-6).reshape(-1, PROFILE_POINTS)
        last_own = np.maximum.accumulate(np.where(own, np.arange(PROFILE_POINTS), own.argmax(axis=1)[:, None]), axis=1)
        lines = np.take_along_axis(bent.reshape(-1, PROFILE_POINTS, 3), last_own[..., None], axis=1)
        # Closest points leave a gap at each kink, so they are spread evenly and brought onto the pieces again.
        every = np.arange(len(places)).repeat(PROFILE_POINTS), np.tile(np.linspace(0, 1, PROFILE_POINTS), len(places))
        for _ in range(2):
            lines = closest_points(pieces, *_along_lines(lines, *every))[1].reshape(lines.shape)
        return closest_points(pieces, *_along_lines(lines, place, down))[1]

    def _on_panels(self, along: Floats, down: Floats) -> tuple[Floats, Integers]:
        real = np.flatnonzero(self.panel_lengths > 0)
        ends = np.cumsum(self.panel_lengths[real])
        rank = np.minimum(np.searchsorted(ends, along * ends[-1]), len(real) - 1)
        panel = real[rank]
        a = (1 - (ends[rank] - along * ends[-1]) / self.panel_lengths[panel])[:, None]
        corners, b = self.panels[panel], down[:, None]
        # On the panel's two triangles, which is where the kernels take a panel that is not plane to be.
        side = np.where(a >= b, corners[:, 1], corners[:, 3])
        points = corners[:, 0] + np.maximum(a, b) * (side - corners[:, 0]) + np.minimum(a, b) * (corners[:, 2] - side)
        return points, panel


def _along_lines(lines: Floats, line: Integers, fraction: Floats) -> list[Floats]:
    """x, y and depth at fractions of the lengths of some of the lines (line, point, coordinate)."""
    reached = np.cumsum(np.linalg.norm(np.diff(lines, axis=1, prepend=lines[:, :1]), axis=2), axis=1)
    # One interpolation serves all the lines, laid end to end with gaps between.
    known = reached / np.maximum(reached[:, -1:], 1e-12) + 2 * np.arange(len(lines))[:, None]
    wanted = np.minimum(fraction + 2 * line, known[line, -1])
    return [np.interp(wanted, known.ravel(), axis) for axis in lines.reshape(-1, 3).T]


def _mean_dip(strands: tuple[Strand, ...]) -> float:
    # A panel with no upper edge only closes the step between two sections.
    panels = np.concatenate([strand.panels for strand in strands])
    vectors = area_vectors(panels[(panels[:, 0, :2] != panels[:, 1, :2]).any(axis=1)])
    dips = np.degrees(np.arctan2(np.hypot(vectors[:, 0], vectors[:, 1]), np.abs(vectors[:, 2])))
    areas = np.linalg.norm(vectors, axis=1)
    if not areas @ dips > 0:
        raise InputError("the rupture has no area, or lies flat")
    return min(float(np.average(dips, weights=areas)), 90.0)
