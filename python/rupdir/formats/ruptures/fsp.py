"""SRCMOD's finite-source models (.fsp)."""

import re
from dataclasses import dataclass, field

import numpy as np

from rupdir import checks
from rupdir.errors import InputError, blame
from rupdir.formats.documents import Members, to_number
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.geometry.geodesy import bearing, check_lonlat, displace
from rupdir.geometry.sections import Edges


@dataclass
class _Segment:
    header: dict[str, str]
    rows: list[list[float]] = field(default_factory=list)  # latitude, longitude and depth of each subfault


def looks_like_fsp(text: str) -> bool:
    return re.search(r"^[ \t]*%[ \t]*(Loc|Mech)[ \t]*:", text[:20_000], re.MULTILINE) is not None


def read_fsp(text: str) -> RuptureRecord:
    """Positions come from the subfault rows, since the segment headers' LAT and LON are km in some files."""
    headers: dict[str, dict[str, str]] = {"Loc": {}, "Size": {}, "Mech": {}, "Invs": {}}
    segments = [_Segment({})]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("%"):
            values = dict(re.findall(r"\b(\w+)\s*=\s*([^\s,=]+)", line[:500]))
            label = line[1:].partition(":")[0].strip()
            if re.fullmatch(r"SEGMENT\s*#\s*\d+", label):
                segments.append(_Segment({}))
            target = headers.get(label, segments[-1].header)
            target.update(values | target)
        elif line:
            cells = line.split()
            if len(cells) < 6:
                raise InputError(f"line {number} has {len(cells)} values; a subfault has LAT LON X Y Z SLIP")
            segments[-1].rows.append([to_number(cells[k], f"line {number}, column {k + 1}") for k in (0, 1, 4)])

    place, size, mechanism, inversion = map(Members, headers.values())
    if len(segments) == 1:
        segments[0].header = headers["Size"] | headers["Mech"] | segments[0].header
    else:
        del segments[0]
    if (stated := inversion.optional("Nsg")) and stated != len(segments):
        raise InputError(f"the header gives {stated:g} segments, but the file has {len(segments)}; is it cut short?")
    checks.integer("the number of segments", len(segments), 1, checks.MAX_STRANDS)
    event = re.search(r"^[ \t]*%[ \t]*Event[ \t]*:([^\[\n]*)", text[:20_000], re.MULTILINE)
    record = RuptureRecord(
        "SRCMOD FSP", magnitude=size.optional("Mw"), name=" ".join(event[1].split()) if event else ""
    )
    record.hypocenter = (place.number("LON"), place.number("LAT"), place.number("DEP"))
    rake = mechanism.optional("RAKE")
    record.rake = rake if rake is not None and abs(rake) <= 360 else None  # 999 stands for unknown
    centered = re.search(r"given for (the )?cent(er|re) of", text[:20_000], re.IGNORECASE) is not None  # as USGS's are
    for k, segment in enumerate(segments, 1):
        with blame(f"segment {k}"):
            record.edges.append(_edges(segment, centered))
    return record


def _edges(segment: _Segment, centered: bool) -> Edges:
    header = Members(segment.header)
    strike = header.number("STRIKE", "STRK")
    dip = np.radians(checks.number("DIP", header.number("DIP"), 0, 180, "degrees", above=True))
    length = checks.number("LEN", header.number("LEN"), 0, checks.MAX_LENGTH, "km", above=True)
    width = checks.number("WID", header.number("WID"), 0, checks.MAX_DEPTH, "km", above=True)
    stated = header.optional("Nsbfs")
    if not segment.rows or (stated and stated != len(segment.rows)):
        raise InputError(
            f"it has {len(segment.rows)} subfaults, but its header gives {stated or 0:g}; is it cut short?"
        )

    # A row is half way along a subfault, so the segment runs on for half a subfault at each end.
    rows = np.array(segment.rows)
    depth = checks.coordinates("Z", rows[:, 2]).min()
    lat, lon, _ = rows[rows[:, 2] <= depth + 1e-3].T
    check_lonlat(lon, lat)
    azimuth, distance = bearing(lon[0], lat[0], lon, lat)
    along = distance * np.cos(np.radians(azimuth - strike))
    ends = [int(along.argmin()), int(along.argmax())]
    outward, span = bearing(lon[ends], lat[ends], lon[ends[::-1]], lat[ends[::-1]])
    heading = np.array([outward[0], outward[1] + 180]) if span[0] > 0 else np.full(2, strike)
    half_cell = span[0] / (len(lon) - 1) / 2 if span[0] > 0 else length / 2
    top = displace(lon[ends], lat[ends], heading, [-half_cell, half_cell])
    if centered:
        half_width = width * len(lon) / len(rows) / 2
        top, depth = displace(*top, heading - 90, half_width * np.cos(dip)), max(depth - half_width * np.sin(dip), 0)
    bottom = displace(*top, heading + 90, width * np.cos(dip))
    return np.column_stack([*top, [depth] * 2]), np.column_stack([*bottom, [depth + width * np.sin(dip)] * 2])
