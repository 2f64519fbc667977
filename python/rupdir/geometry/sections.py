"""Fault sections: their edges, and their chaining into strands."""

from dataclasses import dataclass

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.gc2 import check_size
from rupdir.geometry.geodesy import EARTH_RADIUS, bearing, check_lonlat, displace, unit_vectors
from rupdir.geometry.strands import at_depth, cotangent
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


def chain(ends: Floats) -> list[list[tuple[int, bool]]]:
    """Group lines whose ends meet. `ends` is (line, 2, 3) unit vectors; each chain lists (line, is it reversed)."""
    points = ends.reshape(-1, 3)
    squared_gaps = (2 - 2 * points @ points.T) * EARTH_RADIUS**2
    first, second = np.nonzero(np.triu(squared_gaps < JOIN_WITHIN**2, 1))
    partner: dict[int, int] = {}
    order = np.argsort(squared_gaps[first, second], kind="stable")
    for a, b in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if a // 2 != b // 2 and a not in partner and b not in partner:
            partner[a], partner[b] = b, a

    chains, used = [], set()
    for end in sorted(range(len(points)), key=lambda end: end in partner):  # loose ends first; what is left is a loop
        links = []
        while end >= 0 and end // 2 not in used:
            used.add(end // 2)
            links.append((end // 2, bool(end % 2)))
            end = partner.get(end ^ 1, -1)
        if 2 * sum(flip for _, flip in links) > len(links):
            links = [(line, not flip) for line, flip in reversed(links)]
        if links:
            chains.append(links)
    return chains


def surface_of(sections: list[Section]) -> Surface:
    """Sections chained where their traces meet. Each keeps its own dip and depths."""
    check_size(len(sections), sum(len(section.trace) for section in sections))
    edges = [section_edges(section) for section in sections]
    ends = np.array([section.trace[[0, -1]] for section in sections])
    strands = []
    for links in chain(unit_vectors(ends[..., 0], ends[..., 1])):
        if flipped := [sections[k].name or str(k + 1) for k, flip in links if flip]:
            notice(f"reversed {', '.join(flipped)}, to chain the sections")
        strands.append(_joined([np.hstack(edges[k])[:: -1 if flip else 1] for k, flip in links]))
    areas = [section_area(section) for section in sections]
    if not min(areas) > 0:
        raise InputError("a section has no length: all its points are at one place")
    dip = min(float(np.average([section.dip for section in sections], weights=areas)), 90.0)
    return Surface.between(strands, geographic=True, dip=dip)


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
    if len(set(rakes)) == 1:
        return rakes[0]
    mean = np.average(np.exp(1j * np.radians(rakes)), weights=[section_area(section) for section in sections])
    return float(np.degrees(np.angle(mean))) if abs(mean) > 0.7 else None
