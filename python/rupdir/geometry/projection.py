"""The map projection: azimuthal equidistant on the WGS84 ellipsoid, about the middle of a rupture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rupdir import threads
from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.geometry.geodesy import bearing, check_lonlat, displace, unit_vectors

EXACT_WITHIN = 500.0  # km; exact_within in projection.f90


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

    def to_xy(self, lon: ArrayLike, lat: ArrayLike, workers: int | None = 1) -> tuple[Floats, Floats]:
        """Checked degrees as km. The kernel takes the points that are near enough for it, and pyproj the rest."""
        lon, lat = (np.asarray(array, float, order="C") for array in (lon, lat))
        x, y = np.empty(lon.shape), np.empty(lon.shape)
        flat = [array.reshape(-1) for array in (lon, lat, x, y)]

        def run(share: slice) -> None:
            lon, lat, x, y = (array[share] for array in flat)
            if kernels.project(self.lon, self.lat, lon, lat, x, y):
                far = np.flatnonzero(x * x + y * y > EXACT_WITHIN**2)
                azimuth, distance = bearing(self.lon, self.lat, lon[far], lat[far])
                x[far], y[far] = distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth))

        threads.over_sites(run, x.size, workers, 1)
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
