"""The geometry of a rupture, apart from the earthquake on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError
from rupdir.geometry.gc2 import Trace, check_size, checked_strands
from rupdir.geometry.projection import Projection, project_lines
from rupdir.geometry.sites import Sites, check_sites
from rupdir.geometry.strands import Strand, area_vectors, arrange, hang_below, report_reversed


def closest_points(panels: Floats, x: Floats, y: Floats, depth: Floats) -> tuple[Floats, Floats, Integers]:
    """For each point of three flat arrays: its distance to the panels, the closest point, and that point's panel."""
    if not x.size:
        return np.empty(0), np.empty((0, 3)), np.empty(0, np.intp)
    distance, closest, panel = kernels.closest_points(panels.T, x, y, depth)
    return distance, closest, panel.astype(np.intp) - 1


def closest_on_each(panels: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The distance from site i to panel i, and the closest point."""
    distance, closest = kernels.closest_on_each(panels.T, x, y)
    return distance, closest.T


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """Strands in km, in order along strike, with the rupture dipping to their right."""

    strands: tuple[Strand, ...]
    projection: Projection | None  # None if the rupture was given in km
    dip: float  # as given, or the area-weighted mean of the panels' dips
    # The true surface, shaped like the panels, from which distances come. By default it is the panels.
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
        return cls(arrange([hang_below(line, dip, ztor, width) for line in lines]), projection, dip)

    @classmethod
    def between(
        cls, edges: Iterable[tuple[ArrayLike, ArrayLike]], geographic: bool, dip: float | None = None
    ) -> "Surface":
        """From the upper and the lower edge of each strand."""
        lines = []
        for k, (top, bottom) in enumerate(edges, 1):
            check_size(k, 0)
            lines += [checks.points(f"top of strand {k}", top, 3), checks.points(f"bottom of strand {k}", bottom, 3)]
            if len(lines[-2]) != len(lines[-1]):
                raise InputError(f"strand {k} has {len(lines[-2])} points on top but {len(lines[-1])} on the bottom")
        check_size(len(lines) // 2, sum(map(len, lines)) // 2)
        projection, lines = project_lines(lines) if geographic else (None, [line.copy() for line in lines])
        strands = arrange([Strand(*edge_pair) for edge_pair in zip(lines[::2], lines[1::2], strict=True)])
        return cls(strands, projection, _mean_dip(strands) if dip is None else dip)

    def __post_init__(self) -> None:
        for strand in self.strands:
            strand.top.flags.writeable = strand.bottom.flags.writeable = False
        if not len(self.pieces):
            object.__setattr__(self, "pieces", self.panels)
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
        return (
            self.projection.sites_to_xy(sites.east, sites.north, workers)
            if self.projection
            else (sites.east, sites.north)
        )

    def sites_at(self, x: Floats, y: Floats) -> Sites:
        """The inverse of site_xy."""
        return Sites.from_lonlat(*self.projection.to_lonlat(x, y)) if self.projection else Sites.from_xy(x, y)

    def to_given(self, points: Floats) -> Floats:
        """Rows of (x, y, ...) in the coordinates in which the rupture was given."""
        return self.projection.unproject(points) if self.projection else points

    def points_at(self, along: Floats, down: Floats) -> tuple[Floats, Integers]:
        """Points and their panels, at fractions of the strands' summed length and of the width."""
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

    def up_dip(self, points: Floats, panel: Integers) -> tuple[Floats, Integers]:
        """For points on the surface, the nearest point of their own strand's upper edge, and its panel.

        On a plane that is the point straight up dip. On a corrugated surface it stays near, where a line up the dip
        of one small panel would run far along the strand.
        """
        if points[:, 2].max() <= self.ztor and self.panel_lengths[panel].all():
            return points, panel
        foot, foot_panel = np.empty_like(points), np.empty_like(panel)
        bounds = np.cumsum([0, *(len(strand.top) - 1 for strand in self.strands)])
        for start, stop in pairwise(bounds):
            mine = np.flatnonzero((panel >= start) & (panel < stop))
            real = start + np.flatnonzero(self.panel_lengths[start:stop] > 0)
            edges = self.panels[real][:, [0, 1, 1, 0]] * [1, 1, 0]
            _, foot[mine], nearest = closest_points(edges, points[mine, 0], points[mine, 1], np.zeros(mine.size))
            foot_panel[mine] = real[nearest]
        start, end = self.panels[foot_panel, 0], self.panels[foot_panel, 1]
        fraction = np.hypot(*(foot - start)[:, :2].T) / self.panel_lengths[foot_panel]
        foot[:, 2] = start[:, 2] + fraction * (end[:, 2] - start[:, 2])
        return foot, foot_panel

    def chords_about(self, foot: Floats, panel: Integers, half_length: Floats) -> Floats:
        """For points on the upper edge, its step on the map from `half_length` before each to as far after it."""
        reached = np.concatenate([[0], np.cumsum(self.panel_lengths)])
        # Summed steps, so that the gaps between strands do not count.
        path = np.cumsum(np.concatenate([[[0, 0]], self.panels[:, 1, :2] - self.panels[:, 0, :2]]), axis=0)
        middle = reached[panel] + np.hypot(*(foot - self.panels[panel, 0])[:, :2].T)
        ahead, behind = middle + half_length, middle - half_length
        return np.column_stack([np.interp(ahead, reached, axis) - np.interp(behind, reached, axis) for axis in path.T])


def _mean_dip(strands: tuple[Strand, ...]) -> float:
    # A panel with no upper edge only closes the step between two sections.
    panels = np.concatenate([strand.panels for strand in strands])
    vectors = area_vectors(panels[(panels[:, 0, :2] != panels[:, 1, :2]).any(axis=1)])
    dips = np.degrees(np.arctan2(np.hypot(vectors[:, 0], vectors[:, 1]), np.abs(vectors[:, 2])))
    areas = np.linalg.norm(vectors, axis=1)
    if not areas @ dips > 0:
        raise InputError("the rupture has no area, or lies flat")
    return min(float(np.average(dips, weights=areas)), 90.0)
