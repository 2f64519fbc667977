"""Site files: tables, flatfiles, GeoJSON points and OpenQuake's site models."""

from rupdir.formats.sites.places import COORDINATES, PAIRS, coordinates
from rupdir.formats.sites.reading import read_sites

__all__ = ["COORDINATES", "PAIRS", "coordinates", "read_sites"]
