"""Tables of points: site lists and CSV traces."""

from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.formats.cells import Table
from rupdir.formats.records import RuptureRecord
from rupdir.formats.table import Layout, read_chunks


def _spellings(names: tuple[str, ...], units: tuple[str, ...]) -> list[str]:
    owners = ("", "site", "station", "sta")
    return [f"{owner}{name}{unit}" for owner in owners for name in names for unit in ("", *units)]


DEGREES = ("deg", "degrees", "dd", "wgs84")
COORDINATES = {
    "lon": ["stlo", *_spellings(("lon", "long", "lng", "longitude"), (*DEGREES, "e", "dege"))],
    "lat": ["stla", *_spellings(("lat", "latitude"), (*DEGREES, "n", "degn"))],
    "x": ["east_km", "easting_km", *_spellings(("x",), ("km",))],
    "y": ["north_km", "northing_km", *_spellings(("y",), ("km",))],
}
PAIRS = (("lon", "lat"), ("x", "y"))
SITE_TERMS = {
    "vs30": _spellings(("vs30",), ("ms", "mps", "msec")),
    "z1p0": ["z1p0_km", "z1.0_km"],
    "z2p5": ["z2p5_km", "z2.5_km", "z2pt5"],
}
SITES = Layout(COORDINATES | SITE_TERMS, PAIRS)
TRACE = Layout(COORDINATES | {"strand": ["strand_id", "strand_number"]}, PAIRS)


def coordinates(table: Table) -> tuple[Floats, Floats, bool]:
    """East and north, and whether they are longitude and latitude, which a table with both kinds is read as."""
    if "lon" not in table.known or "lat" not in table.known:
        limit = checks.MAX_COORDINATE
        return table.numbers("x", -limit, limit), table.numbers("y", -limit, limit), False
    lon = table.numbers("lon", -180, 360)
    if (lon > 180).any():
        notice(f"{table.path}: took longitudes above 180 as degrees east, from 0 to 360")
    return lon, table.numbers("lat", -90, 90), True


def read_trace(stream: BinaryIO, path: Path, encoding: str | None) -> RuptureRecord:
    """A row for each vertex of the upper edge, and a `strand` column if there are several."""
    table = Table.joined(read_chunks(stream, path, TRACE, encoding))
    east, north, geographic = coordinates(table)
    labels = table.cells("strand") if "strand" in table.known else ["1"] * len(table)
    if "" in labels:
        raise InputError(f"{table.place(labels.index(''), 'strand')}: the cell is empty")
    unused = table.other_columns([*PAIRS[not geographic], *({"strand"} & table.known.keys())])
    if unused:
        notice(f"{path}: a trace has coordinates and strands only; did not use {', '.join(unused)}")
    gaps = np.diff(table.lines) > 1
    if "strand" not in table.known and gaps.any() and not gaps.all():
        notice(f"{path}: an empty line does not start a new strand; for that, add a column named strand")
    runs = [(label, len(list(rows))) for label, rows in groupby(labels)]
    if len(runs) > len(dict(runs)):
        raise InputError(f"{path}: the rows of each strand must be together")
    traces = np.split(np.column_stack([east, north]), np.cumsum([count for _, count in runs[:-1]], dtype=int))
    return RuptureRecord("table of trace points", traces=traces, geographic=geographic)
