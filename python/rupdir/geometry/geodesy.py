"""Geodesics on the WGS84 ellipsoid."""

from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats

if TYPE_CHECKING:
    from pyproj import Geod

EARTH_RADIUS = 6371.0

Angle = TypeVar("Angle", float, Floats)


@cache
def ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def check_lonlat(lon: ArrayLike, lat: ArrayLike, owner: str = "") -> tuple[Floats, Floats]:
    return (
        checks.within(f"{owner}lon", lon, -360, 360, "degrees"),
        checks.within(f"{owner}lat", lat, -90, 90, "degrees"),
    )


def wrapped(degrees: Angle) -> Angle:
    """The same angle, from -180 up to 180."""
    return (degrees + 180) % 360 - 180


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Points on the unit sphere, along a new last axis."""
    lam, phi = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def displace(lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
    """The points reached along geodesics."""
    arrays = np.broadcast_arrays(lon, lat, azimuth, np.multiply(km, 1000.0))
    new_lon, new_lat, _ = ellipsoid().fwd(*map(_as_buffer, arrays))
    return np.reshape(new_lon, arrays[0].shape), np.reshape(new_lat, arrays[0].shape)


def bearing(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> tuple[Floats, Floats]:
    """Azimuth in degrees and distance in km, along geodesics."""
    arrays = np.broadcast_arrays(lon, lat, to_lon, to_lat)
    azimuth, _, meters = ellipsoid().inv(*map(_as_buffer, arrays))
    return np.reshape(azimuth, arrays[0].shape), np.reshape(meters, arrays[0].shape) / 1000


def _as_buffer(array: Floats) -> Any:
    # pyproj takes an array of one element for a scalar, which NumPy deprecates.
    return float(array.item()) if array.size == 1 else array.ravel()
