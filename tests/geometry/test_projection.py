import numpy as np
import pytest
from pyproj import Geod

from helpers import close
from rupdir.geometry.projection import Projection


@pytest.mark.parametrize("lon", [0, 37.3, -180, 179.9, 300])
@pytest.mark.parametrize("lat", [-90, -89.5, -41, 0, 20, 35.7, 63, 89.99, 90])
def test_within_a_centimetre_of_the_geodesic_at_any_distance(lon, lat):
    random = np.random.default_rng(0)
    km = np.concatenate([[0, 1e-6], random.uniform(0, 500, 500), np.full(200, 499.99), np.geomspace(500, 19_000, 50)])
    azimuth = random.uniform(0, 360, km.size)
    to_lon, to_lat, _ = Geod(ellps="WGS84").fwd(np.full(km.size, lon), np.full(km.size, lat), azimuth, km * 1000)
    x, y = Projection(lon, lat).to_xy(to_lon, to_lat)
    close(np.hypot(x - km * np.sin(np.radians(azimuth)), y - km * np.cos(np.radians(azimuth))), 0, 1e-5)


def test_the_antipode_is_not_taken_for_the_center():
    close(np.hypot(*Projection(10, 0).to_xy(-170, 0)), 20_003.931, 1e-3)
