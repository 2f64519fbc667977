import numpy as np
import pytest
from hypothesis import given, settings
from pyproj import Proj
from scipy.spatial import KDTree

import rupdir
from helpers import close, random_sites, random_strands, seeds
from rupdir import InputError, Rupture, Sites


def random_rupture(random):
    geometry = {"dip": random.choice([90, random.uniform(20, 89)]), "ztor": random.choice([0, 3]), "width": 14}
    return Rupture.from_trace(random_strands(random), magnitude=7, rake=90, **geometry)


def plane(length, width, ztor, dip):
    return Rupture.from_trace([[(0, 0), (0, length)]], magnitude=7, rake=90, width=width, ztor=ztor, dip=dip)


@settings(max_examples=15)
@given(seeds)
def test_r_rup_and_r_jb_against_a_mesh(random):
    rupture, sites = random_rupture(random), random_sites(random, 200)
    a, b = (fraction.reshape(-1, 1, 1) for fraction in np.meshgrid(np.linspace(0, 1, 200), np.linspace(0, 1, 100)))
    mesh = np.concatenate(
        [
            ((1 - b) * ((1 - a) * s.top[:-1] + a * s.top[1:]) + b * ((1 - a) * s.bottom[:-1] + a * s.bottom[1:]))
            for s in rupture.strands
        ],
        axis=1,
    ).reshape(-1, 3)
    result = rupdir.distances(rupture, sites)
    points = np.column_stack([sites.x, sites.y, np.zeros(sites.size)])
    for exact, axes in ((result.r_rup, 3), (result.r_jb, 2)):
        excess = KDTree(mesh[:, :axes], balanced_tree=False).query(points[:, :axes])[0] - exact
        assert -1e-9 < excess.min() <= excess.max() < 0.15  # half a diagonal of the mesh
        assert np.median(excess) < 1e-3


def test_a_plane_by_hand():
    result = rupdir.distances(plane(20, 15, 3, 40), Sites.from_xy([-6, 8, 25], [12, 25, 5]))
    close(result.r_rup, [6.7082, 8.9644, 18.5018], 5e-5)
    close(result.r_jb, [6, 5, 25 - 15 * np.cos(np.radians(40))], 1e-12)
    close([result.r_x, result.r_y0], [[-6, 8, 25], [0, 5, 0]], 1e-12)


def test_chi_chi_where_the_upper_edge_is_closest(real_data):
    """Only the upper edge of the NGA-West2 model is known, which decides the distances on the footwall."""
    trace = np.loadtxt(real_data / "gc2/chi_chi_1999_trace.csv", delimiter=",", skiprows=1)
    _, lon, lat, _, t, _, r_rup, r_jb = np.loadtxt(
        real_data / "gc2/chi_chi_1999_ngaw2.csv", delimiter=",", skiprows=1
    ).T
    # The flatfile's distances, unlike its U and T, fit a sphere of the equatorial radius.
    x, y = Proj(proj="aeqd", lon_0=120.82, lat_0=23.85, R=6378.137)(lon, lat)
    rupture = Rupture.from_trace([trace], magnitude=7.62, rake=55, dip=33, width=40)
    result = rupdir.distances(rupture, Sites.from_xy(x, y))
    footwall = (t < 0) & (r_rup == r_jb)
    assert footwall.sum() > 100
    close(result.r_rup[footwall], r_rup[footwall], 0.1)
    close(result.r_jb[footwall], r_jb[footwall], 0.1)


@pytest.mark.parametrize(
    ("shape", "r_rup", "footwall", "hanging_wall", "perimeter"),
    [
        ((30, 12, 3, 90), 10, -9.5394, 9.5394, 119.938),
        ((20, 15, 3, 40), 3.5, -1.8028, 1.8028, 51.327),
        ((20, 15, 3, 40), 10, -9.5394, 11.9820, 103.359),
        ((20, 15, 3, 40), 20, -19.7737, 26.9886, 175.709),
    ],
)
def test_racetracks_of_planes_against_their_closed_form(shape, r_rup, footwall, hanging_wall, perimeter):
    track = rupdir.racetrack(plane(*shape), r_rup, 4000)
    steps = np.hypot(track.x - np.roll(track.x, 1), track.y - np.roll(track.y, 1))
    close([track.x.min(), track.x.max()], [footwall, hanging_wall], 5e-5)
    close(steps.sum(), perimeter, 1e-3)
    close(steps / steps.mean(), 1, 1e-3)


@settings(max_examples=15)
@given(seeds)
def test_a_racetrack_keeps_its_distance_from_any_rupture(random):
    rupture = random_rupture(random)
    r_rup = rupture.ztor + random.choice([0, 0.01, 1, 30])
    close(rupdir.distances(rupture, rupdir.racetrack(rupture, r_rup, 100)).r_rup, r_rup, 1e-6)


def test_bea24_is_nearly_but_not_exactly_centered_on_a_racetrack():
    """The published centering leaves a mean of +0.03 to +0.09 for a central hypocenter at the peak period."""
    rupture = Rupture.from_trace([[(0, 0), (0, 80)]], magnitude=7.2, rake=180, width=15, hypocenter=(0, 40, 10))
    means = [rupdir.directivity(rupture, rupdir.racetrack(rupture, r), 5.7).f_d.mean() for r in (1, 5, 20, 40)]
    close([min(means), max(means)], [0.03, 0.09], 0.005)


def test_no_site_is_nearer_than_the_top():
    with pytest.raises(InputError, match="ztor = 3"):
        rupdir.racetrack(plane(20, 15, 3, 40), 2)
