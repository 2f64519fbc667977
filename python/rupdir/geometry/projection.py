"""The map projection: azimuthal equidistant on the WGS84 ellipsoid, about the middle of a rupture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rupdir import threads
from rupdir.checks import Floats
from rupdir.geometry.geodesy import bearing, check_lonlat, displace, unit_vectors

CHUNK = 65_536  # sites projected at a time, which bounds the temporary arrays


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

    def sites_to_xy(self, lon: Floats, lat: Floats, workers: int | None) -> tuple[Floats, Floats]:
        """to_xy on threads: a geodesic costs as much as fifty evaluations of a model."""
        x, y = np.empty(lon.shape), np.empty(lon.shape)
        flat_x, flat_y, flat_lon, flat_lat = (array.reshape(-1) for array in (x, y, lon, lat))

        def run(share: slice) -> None:
            for start in range(share.start, min(share.stop, x.size), CHUNK):
                part = slice(start, min(start + CHUNK, share.stop))
                flat_x[part], flat_y[part] = self.to_xy(flat_lon[part], flat_lat[part])

        threads.over_sites(run, x.size, workers, 50)
        return x, y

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
