"""SRCMOD's finite-source models (.fsp), as SRCMOD, the USGS and GeoNet write them."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame, notice
from rupdir.formats.documents import Members, to_number
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.geometry.geodesy import bearing, check_lonlat, displace
from rupdir.geometry.rupture import Point
from rupdir.geometry.sections import Edges

# How far the top row of subfaults may stray from the line that its header describes, as a share of the length.
AGREES, USABLE = 0.08, 0.15


@dataclass
class _Segment:
    header: dict[str, str]
    rows: list[list[float]] = field(default_factory=list)  # LAT, LON, X, Y and Z of each subfault


@dataclass(frozen=True)
class _Plane:
    """What a segment's header says."""

    strike: float
    dip: float
    length: float
    width: float

    def down_dip(self, distance: float) -> tuple[float, float]:
        """The run and the drop."""
        return distance * np.cos(np.radians(self.dip)), distance * np.sin(np.radians(self.dip))


def looks_like_fsp(text: str) -> bool:
    return re.search(r"^[ \t]*%[ \t]*(Loc|Mech)[ \t]*:", text[:20_000], re.MULTILINE) is not None


def read_fsp(text: str) -> RuptureRecord:
    """Positions come from the subfault rows, since the segment headers' LAT and LON are km in some files."""
    headers, segments = _parse(text)
    place, size, mechanism, inversion = (Members(headers[label]) for label in ("Loc", "Size", "Mech", "Invs"))
    if len(segments) == 1:
        segments[0].header = headers["Size"] | headers["Mech"] | segments[0].header
        if (inversion.optional("Nx") or 0) * (inversion.optional("Nz") or 0) == len(segments[0].rows):
            segments[0].header.pop("Nsbfs", None)  # where some of the USGS's files count one row
    else:
        del segments[0]
    if (count := inversion.optional("Nsg")) and count != len(segments):
        raise InputError(f"the header gives {count:g} segments, but the file has {len(segments)}; is it cut short?")
    checks.integer("the number of segments", len(segments), 1, checks.MAX_STRANDS)
    event = re.search(r"^[ \t]*%[ \t]*Event[ \t]*:([^\[\n]*)", text[:20_000], re.MULTILINE)
    record = RuptureRecord(
        "SRCMOD FSP", magnitude=size.optional("Mw"), name=" ".join(event[1].split()) if event else ""
    )
    record.hypocenter = hypocenter = (place.number("LON"), place.number("LAT"), place.number("DEP"))
    rake = mechanism.optional("RAKE")
    record.rake = rake if rake is not None and abs(rake) <= 360 else None  # 999 stands for unknown
    centered = re.search(r"given for (the )?cent(er|re) of", text[:20_000], re.IGNORECASE) is not None  # as USGS's are
    for k, segment in enumerate(segments, 1):
        with blame(f"segment {k}"):
            record.edges.append(_edges(f"segment {k}", segment, centered, hypocenter))
    return record


def _parse(text: str) -> tuple[dict[str, dict[str, str]], list[_Segment]]:
    """The header's lines by their labels; and what stands before the first segment, then each segment."""
    headers: dict[str, dict[str, str]] = {label: {} for label in ("Loc", "Size", "Mech", "Invs")}
    segments = [_Segment({})]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("%"):
            pairs = re.findall(r"\b(\w+)\s*=\s*([^\s,=]+(?:,\d+)?)", line[:500])
            label = line[1:].partition(":")[0].strip()
            if re.fullmatch(r"SEGMENT\s*#\s*\d+", label):
                segments.append(_Segment({}))
            target = headers.get(label, segments[-1].header)
            target.update({name: value for name, value in pairs if value.lower() != "nan"} | target)
        elif line and line.upper().split()[:2] != ["LAT", "LON"]:
            cells = line.split()
            if len(cells) < 6:
                raise InputError(f"line {number} has {len(cells)} values; a subfault has LAT LON X Y Z SLIP")
            segments[-1].rows.append([_cell(cells[k], number, k) for k in range(5)])
    return headers, segments


def _cell(cell: str, line: int, column: int) -> float:
    """X and Y are seldom needed, so they may be unknown."""
    try:
        return to_number(cell, f"line {line}, column {column + 1}")
    except InputError:
        if column in (2, 3):
            return 0.0
        raise


def _edges(name: str, segment: _Segment, centered: bool, hypocenter: Point) -> Edges:
    header = Members(segment.header)
    plane = _Plane(
        header.number("STRIKE", "STRK"),
        checks.number("DIP", header.number("DIP"), 0, 180, "degrees", above=True),
        checks.number("LEN", header.number("LEN"), 0, checks.MAX_LENGTH, "km", above=True),
        checks.number("WID", header.number("WID"), 0, checks.MAX_DEPTH, "km", above=True),
    )
    count = header.optional("Nsbfs")
    if not segment.rows or (count and count != len(segment.rows)):
        raise InputError(f"it has {len(segment.rows)} subfaults, but its header gives {count or 0:g}; is it cut short?")

    rows = checks.coordinates("a subfault's position", segment.rows)
    depth = rows[:, 4].min()
    in_top = rows[:, 4] <= depth + 1e-3
    places = _places(name, rows, in_top, plane, hypocenter)
    ends, heading = _ends(places[in_top], plane)
    if centered:
        run, drop = plane.down_dip(plane.width * in_top.mean() / 2)
        ends, depth = (
            np.column_stack(displace(ends[:, 0], ends[:, 1], heading - 90, run)),
            max(depth - drop, min(depth, 0)),
        )
    run, drop = plane.down_dip(plane.width)
    bottom = displace(ends[:, 0], ends[:, 1], heading + 90, run)
    edges = np.column_stack([ends, [depth] * 2]), np.column_stack([*bottom, [depth + drop] * 2])
    _check_plane(name, places, rows[:, 4], in_top, plane)
    return edges


def _places(name: str, rows: Floats, in_top: checks.Mask, plane: _Plane, hypocenter: Point) -> Floats:
    """The subfaults' longitudes and latitudes, from whichever columns agree with the header."""
    given = np.column_stack(check_lonlat(rows[:, 1], rows[:, 0]))
    misfit = _misfit(given[in_top], plane)
    if misfit <= AGREES:
        return given
    # X is east, even in the many files whose titles say otherwise.
    azimuth, distance = np.degrees(np.arctan2(rows[:, 2], rows[:, 3])), np.hypot(rows[:, 2], rows[:, 3])
    local = np.column_stack(displace(*check_lonlat(*hypocenter[:2], "hypocenter "), azimuth, distance))
    if _misfit(local[in_top], plane) <= min(AGREES, misfit / 2):
        notice(
            f"the LAT and LON of {name}'s subfaults do not fit its strike and length; placed it by X and Y, which do"
        )
        return local
    if misfit > USABLE:
        raise InputError(
            f"its subfaults do not lie along the header's strike of {plane.strike:g} and length of {plane.length:g} "
            "km, either by LAT and LON or by X and Y. Are their coordinates rounded, or all alike?"
        )
    notice(
        f"the subfaults of {name} are up to {misfit * plane.length:.1f} km from where its strike and length put them"
    )
    return given


def _misfit(row: Floats, plane: _Plane) -> float:
    """How far a row's points are from even spacing along the header's strike and length, as a share of that length."""
    if len(row) == 1:
        return 0.0
    offsets = _offsets(row, row[len(row) // 2], plane)
    offsets = (offsets - offsets.mean())[np.argsort(offsets.real)]
    even = np.linspace(-0.5, 0.5, len(row))
    # The rows of some models are nodes, from end to end, and not the middles of cells.
    return float(min(np.abs(offsets / plane.length - even * span).max() for span in (1 - 1 / len(row), 1)))


def _offsets(places: Floats, origin: Floats, plane: _Plane) -> NDArray[np.complex128]:
    """Complex km: along the strike, and to its right."""
    azimuth, distance = bearing(*origin, *places.T)
    return np.asarray(distance * np.exp(1j * np.radians(azimuth - plane.strike)))


def _ends(row: Floats, plane: _Plane) -> tuple[Floats, Floats]:
    """A row's ends, and the heading at each. A point is half way along a subfault, so the row runs on at each end."""
    along = _offsets(row, row[0], plane).real
    ends = row[[along.argmin(), along.argmax()]]
    outward, span = bearing(*ends.T, *ends[::-1].T)
    heading = np.array([outward[0], outward[1] + 180]) if span[0] > 0 else np.full(2, plane.strike)
    half_cell = span[0] / (len(row) - 1) / 2 if span[0] > 0 else plane.length / 2
    return np.column_stack(displace(ends[:, 0], ends[:, 1], heading, [-half_cell, half_cell])), heading


def _check_plane(name: str, places: Floats, depths: Floats, in_top: checks.Mask, plane: _Plane) -> None:
    """The dip and width come from the header, so see that the subfaults go where those say."""
    if in_top.all():
        return
    across = _offsets(places, places[in_top][in_top.sum() // 2], plane).imag
    section = across - across[in_top].mean() + 1j * (depths - depths.min())
    turned = section * np.exp(-1j * np.radians(plane.dip))  # down the dip, and off the plane
    reach = turned.real.max()
    off = max(np.abs(turned.imag).max(), reach - plane.width, plane.width * (1 - in_top.mean()) - reach)
    if off > max(0.05 * plane.width, 0.01 * plane.length, 1.5):
        notice(
            f"{name} states dip {plane.dip:g} and width {plane.width:g}, but its subfaults are up to {off:,.1f} km "
            "from where those put them; went by the header"
        )
