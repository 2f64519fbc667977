"""Fault sections: their edges, and their chaining into strands."""

from dataclasses import dataclass, replace

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.assembly import chains
from rupdir.geometry.gc2 import check_size
from rupdir.geometry.geodesy import EARTH_RADIUS, bearing, check_lonlat, displace, unit_vectors
from rupdir.geometry.strands import HIGHEST_GROUND, at_depth, cotangent, report_cut
from rupdir.geometry.surface import Surface

JOIN_WITHIN = 0.2  # km; ends that are this near were meant to meet

Edges = tuple[Floats, Floats]  # upper and lower, (n, 3) each


@dataclass(frozen=True, eq=False)
class Section:
    """A fault section in longitude and latitude: a line that is carried down dip between two depths."""

    trace: Floats
    dip: float
    top: float
    bottom: float
    trace_depth: float  # of the line itself, which in some formats lies at the ground and in others at the top
    dip_direction: float | None = None  # an azimuth; None is to the right of the trace
    side_only: bool = False  # the direction is a compass label, which tells the side and no more
    rake: float | None = None
    name: str = ""
    id: str = ""
    parent: str = ""
    subduction: bool = False  # its file calls it a subduction interface or slab
    edges: Edges | None = None  # where the file draws the lower edge too; the other fields then sum them up


def right_of_strike(section: Section) -> float:
    """The azimuth at right angles to the line from the trace's start to its end."""
    (lon, lat), (end_lon, end_lat) = section.trace[[0, -1]]
    forward, backward = bearing([lon, end_lon], [lat, end_lat], [end_lon, lon], [end_lat, lat])[0]
    return float(forward + ((backward - forward) % 360 - 180) / 2 + 90)


def dip_azimuth(section: Section) -> float:
    """At right angles to the mean strike, unless the section gives an azimuth of its own."""
    if section.dip_direction is not None and not section.side_only:
        return section.dip_direction
    right = right_of_strike(section)
    on_left = section.dip_direction is not None and np.cos(np.radians(right - section.dip_direction)) < 0
    return (right + 180 * on_left) % 360


def section_edges(section: Section) -> Edges:
    """The upper and lower edges, in longitude, latitude and depth."""
    if section.edges is not None:
        return section.edges
    lon, lat = checks.points("a section's trace", section.trace, 2).T
    check_lonlat(lon, lat, "a section's ")
    checks.number("a section's upper depth", section.top, 0, checks.MAX_DEPTH, "km")
    run_per_km, azimuth = cotangent(section.dip), dip_azimuth(section)

    def edge(depth: float) -> Floats:
        run = checks.number("a section's run", (depth - section.trace_depth) * run_per_km, -1e4, 1e4, "km")
        return at_depth(np.column_stack(displace(lon, lat, azimuth, run)) if run else section.trace, depth)

    return edge(section.top), edge(section.bottom)


def section_area(section: Section) -> float:
    length = bearing(*section.trace[:-1].T, *section.trace[1:].T)[1].sum()
    return float(length * (section.bottom - section.top) / np.sin(np.radians(section.dip)))


def chain(ends: Floats, depths: Floats | None = None) -> list[list[tuple[int, bool]]]:
    """Group lines whose ends meet. `ends` is (line, 2, 3) unit vectors; each chain lists (line, is it reversed).

    With `depths`, (line, 2) from top to bottom, a line does not meet one that lies below it.
    """
    points = ends.reshape(-1, 3)
    squared_gaps = (2 - 2 * points @ points.T) * EARTH_RADIUS**2
    first, second = np.nonzero(np.triu(squared_gaps < JOIN_WITHIN**2, 1))
    if depths is not None:
        a, b = depths[first // 2], depths[second // 2]
        shared = np.minimum(a[:, 1], b[:, 1]) - np.maximum(a[:, 0], b[:, 0])
        beside = shared > 0.3 * np.minimum(a[:, 1] - a[:, 0], b[:, 1] - b[:, 0])
        first, second = first[beside], second[beside]
    order = np.argsort(squared_gaps[first, second], kind="stable")
    return chains(list(zip(first[order].tolist(), second[order].tolist(), strict=True)), len(ends), [1] * len(ends))


def surface_of(sections: list[Section]) -> Surface:
    """Sections chained where their traces meet, and stacked where they are in rows. Each keeps its dip and depths."""
    check_size(len(sections), sum(len(section.trace) for section in sections))
    sections = [_below_ground(section) for section in sections]
    edges = [section_edges(section) for section in sections]
    ends = np.array([section.trace[[0, -1]] for section in sections])
    depths = np.array([(section.top, section.bottom) for section in sections])
    strands = []
    for links in chain(unit_vectors(ends[..., 0], ends[..., 1]), depths):
        if flipped := [sections[k].name or str(k + 1) for k, flip in links if flip]:
            notice(f"reversed {', '.join(flipped)}, to chain the sections")
        strands.append(_joined([np.hstack(edges[k])[:: -1 if flip else 1] for k, flip in links]))
    areas = [section_area(section) for section in sections]
    if not min(areas) > 0:
        raise InputError("a section has no length: all its points are at one place")
    dip = min(float(np.average([section.dip for section in sections], weights=areas)), 90.0)
    drawn = any(section.edges is not None for section in sections)
    return Surface.between(strands, geographic=True, dip=None if drawn else dip)


def _below_ground(section: Section) -> Section:
    if section.edges is not None or not -HIGHEST_GROUND <= section.top < 0 < section.bottom:
        return section
    report_cut(-section.top)
    return replace(section, top=0.0)


def _joined(pieces: list[Floats]) -> Edges:
    """Pieces have rows of an upper and a lower point. Where depths or dips differ, a panel closes the step."""
    rows = [pieces[0]]
    for piece in pieces[1:]:
        miss = rows[-1][-1, :2] - piece[0, :2]
        gap = float(bearing(*rows[-1][-1, :2], *piece[0, :2])[1])
        if gap < JOIN_WITHIN:
            if gap > 1e-4:
                notice(f"joined two sections whose ends miss by {gap * 1000:.0f} m")
            piece[0, 3:5] += miss
            piece[0, :2] = rows[-1][-1, :2]
        rows.append(piece[1:] if np.allclose(piece[0], rows[-1][-1], rtol=0, atol=1e-9) else piece)
    joined = np.concatenate(rows)
    return joined[:, :3], joined[:, 3:]


def mean_rake(sections: list[Section]) -> float | None:
    """The area-weighted mean direction of slip, or None if a rake is missing or they point too many ways."""
    rakes = [section.rake for section in sections if section.rake is not None]
    if len(rakes) < len(sections):
        return None
    return mean_direction(rakes, np.array([section_area(section) for section in sections]))


def mean_direction(rakes: list[float], weights: Floats) -> float | None:
    if len(set(rakes)) == 1:
        return rakes[0]
    mean = np.average(np.exp(1j * np.radians(rakes)), weights=weights)
    return float(np.degrees(np.angle(mean))) if abs(mean) > 0.7 else None
