"""The map projection: azimuthal equidistant on the WGS84 ellipsoid, about the middle of a rupture."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats

if TYPE_CHECKING:
    from pyproj import Geod

EARTH_RADIUS = 6371.0


@cache
def ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def check_lonlat(lon: ArrayLike, lat: ArrayLike, owner: str = "") -> tuple[Floats, Floats]:
    return (
        checks.within(f"{owner}lon", lon, -360, 360, "degrees"),
        checks.within(f"{owner}lat", lat, -90, 90, "degrees"),
    )


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Points on the unit sphere, along a new last axis."""
    lam, phi = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def displace(lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
    """The points reached along geodesics."""
    arrays = np.broadcast_arrays(lon, lat, azimuth, np.multiply(km, 1000.0))
    new_lon, new_lat, _ = ellipsoid().fwd(*(_as_buffer(array) for array in arrays))
    return np.reshape(new_lon, arrays[0].shape), np.reshape(new_lat, arrays[0].shape)


def bearing(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> tuple[Floats, Floats]:
    """Azimuth in degrees and distance in km, along geodesics."""
    arrays = np.broadcast_arrays(lon, lat, to_lon, to_lat)
    azimuth, _, meters = ellipsoid().inv(*(_as_buffer(array) for array in arrays))
    return np.reshape(azimuth, arrays[0].shape), np.reshape(meters, arrays[0].shape) / 1000


def _as_buffer(array: Floats) -> Floats | float:
    # pyproj takes an array of one element for a scalar, which NumPy deprecates.
    return float(array.item()) if array.size == 1 else array.ravel()


@dataclass(frozen=True)
class Projection:
    """x east and y north of a center, in km. It has no seam at the antimeridian."""

    lon: float
    lat: float

    @classmethod
    def about(cls, lon: Floats, lat: Floats) -> "Projection":
        """Centered on the box around some points, so that their order and spacing do not matter."""
        vectors = unit_vectors(lon, lat)
        x, y, z = (vectors.min(axis=0) + vectors.max(axis=0)).tolist()
        return cls(float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y)))))

    def to_xy(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        azimuth, distance = bearing(self.lon, self.lat, lon, lat)
        azimuth = np.radians(azimuth)
        return np.asarray(distance * np.sin(azimuth)), np.asarray(distance * np.cos(azimuth))

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        return displace(self.lon, self.lat, np.degrees(np.arctan2(x, y)), np.hypot(x, y))

    def project(self, points: Floats) -> Floats:
        """Rows of (lon, lat, ...) as rows of (x, y, ...)."""
        return np.column_stack([*self.to_xy(points[:, 0], points[:, 1]), points[:, 2:]])

    def unproject(self, points: Floats) -> Floats:
        return np.column_stack([*self.to_lonlat(points[:, 0], points[:, 1]), points[:, 2:]])


def project_lines(lines: list[Floats]) -> tuple[Projection, list[Floats]]:
    """A projection for lines of (lon, lat, ...), and the lines in it."""
    points = np.concatenate(lines)
    projection = Projection.about(*check_lonlat(points[:, 0], points[:, 1], "the rupture's "))
    return projection, np.split(projection.project(points), np.cumsum([len(line) for line in lines[:-1]], dtype=int))
