"""The columns that place a table's rows."""

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import notice
from rupdir.tables.cells import Table


def spellings(names: tuple[str, ...], units: tuple[str, ...]) -> list[str]:
    owners = ("", "site", "station", "sta")
    return [f"{owner}{name}{unit}" for owner in owners for name in names for unit in ("", *units)]


DEGREES = ("deg", "degrees", "dd", "wgs84")
COORDINATES = {
    "lon": ["stlo", *spellings(("lon", "long", "lng", "longitude"), (*DEGREES, "e", "dege"))],
    "lat": ["stla", *spellings(("lat", "latitude"), (*DEGREES, "n", "degn"))],
    "x": ["east_km", "easting_km", *spellings(("x",), ("km",))],
    "y": ["north_km", "northing_km", *spellings(("y",), ("km",))],
}
# A flatfile's names are for sites alone, so that one is never taken for a trace.
SITE_COORDINATES = COORDINATES | {
    "lon": [*COORDINATES["lon"], "st_longitude", "st_lon", "Station Longitude (deg positive E)"],
    "lat": [*COORDINATES["lat"], "st_latitude", "st_lat", "Station Latitude (deg positive N)"],
}
PAIRS = (("lon", "lat"), ("x", "y"))


def is_geographic(table: Table) -> bool:
    """A table with both kinds of coordinates is read as longitude and latitude."""
    return "lon" in table.known and "lat" in table.known


def coordinates(table: Table) -> tuple[Floats, Floats, bool]:
    """East and north, and whether they are longitude and latitude."""
    if not is_geographic(table):
        limit = checks.MAX_COORDINATE
        return table.numbers("x", -limit, limit), table.numbers("y", -limit, limit), False
    lon = table.numbers("lon", -180, 360)
    if (lon > 180).any():
        notice(f"{table.path}: took longitudes above 180 as degrees east, from 0 to 360")
    return lon, table.numbers("lat", -90, 90), True
