"""Tables of sites."""

import re
from functools import partial

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import notice
from rupdir.geometry.sites import DEEPEST, VS30_RANGE, Sites
from rupdir.tables.cells import Table
from rupdir.tables.reading import Layout, read_table
from rupdir.tables.text import PathLike, as_path, plain_name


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


def coordinates(table: Table) -> tuple[Floats, Floats, bool]:
    """East and north, and whether they are longitude and latitude, which a table with both kinds is read as."""
    if "lon" not in table.known or "lat" not in table.known:
        limit = checks.MAX_COORDINATE
        return table.numbers("x", -limit, limit), table.numbers("y", -limit, limit), False
    lon = table.numbers("lon", -180, 360)
    if (lon > 180).any():
        notice(f"{table.path}: took longitudes above 180 as degrees east, from 0 to 360")
    return lon, table.numbers("lat", -90, 90), True


def read_sites(path: PathLike, *, encoding: str | None = None) -> Sites:
    """Sites from a table with columns lon and lat, or x and y in km. Its other columns are kept in `.columns`."""
    table = read_table(as_path(path), SITES, encoding)
    east, north, geographic = coordinates(table)
    terms = {name: partial(_site_term, table, name) for name in SITE_TERMS}
    return Sites(east, north, geographic, table.other_columns(PAIRS[not geographic]), terms)


def _site_term(table: Table, name: str) -> Floats | None:
    if name == "vs30":
        return table.numbers(name, *VS30_RANGE) if name in table.known else None
    for title in table.names:
        if re.match(r"z(1|2(pt?)?5)", plain_name(title)) and SITES.recognise([title]) == [None]:
            notice(f"did not use the column {title}; basin depths must be named z1p0 and z2p5, and be in km")
    if name not in table.known:
        return None
    notice(f"took the site file's {name} as a basin depth in km")
    return table.numbers(name, 0, DEEPEST[name], empty=np.nan)
