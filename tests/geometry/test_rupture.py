from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from pyproj import Geod

import rupdir
from helpers import close, gc2_cases, random_sites, random_strands, seeds
from rupdir import InputError, Notice, Rupture, Sites

PLANE = {"strands": [[(0, 0), (0, 80)]], "magnitude": 7.2, "rake": 180, "width": 15, "hypocenter": (0, 10, 10)}


def test_from_the_trace_to_f_d_as_the_authors_compute_it():
    for case in gc2_cases():
        numbers = {name: case[name] for name in ("magnitude", "rake", "ztor")}
        rupture = Rupture.from_trace(
            case["strands"], width=12, hypocenter=(*case["origin"], case["ztor"] + 6), **numbers
        )
        sites = Sites.from_xy(*np.transpose(case["sites"]))
        close(rupdir.directivity(rupture, sites, case["period"]).f_d, case["f_d"], 1e-9)
        close(rupdir.model_parts(rupture, sites)["u"], case["u_from_origin"], 1e-8)


def test_the_origin_is_up_dip_on_a_buried_dipping_rupture():
    hypocenter = (10 * np.cos(np.radians(60)), 25, 4 + 10 * np.sin(np.radians(60)))
    rupture = Rupture.from_trace(**PLANE | {"dip": 60, "ztor": 4, "hypocenter": hypocenter})
    x, y = np.array([-7, 0, 12.0]), np.array([-10, 25, 95.0])
    expected = rupdir.reference.bea24(y - 25, x, magnitude=7.2, s_min=-25, s_max=55, ztor=4, period=3)
    close(rupdir.directivity(rupture, Sites.from_xy(x, y), 3).f_d, expected.f_d, 1e-10)


def test_the_origin_is_on_the_hypocenters_own_strand():
    """The epicenter lies under the second strand's trace, but the hypocenter is on the first."""
    edges = [
        ([(0, 0, 0), (0, 50, 0)], [(12, 0, 12), (12, 50, 12)]),
        ([(8, 20, 0), (8, 70, 0)], [(8, 20, 5), (8, 70, 5)]),
    ]
    rupture = Rupture.from_strands(edges, magnitude=7, rake=0, hypocenter=(8, 30, 8))
    close(rupdir.model_parts(rupture, Sites.from_xy(0, 30))["u"], 0, 1e-9)


def test_a_site_at_the_epicenter():
    parts = rupdir.model_parts(rupdir.example_rupture(), Sites.from_xy(0, 10))
    close([parts["f_g"], parts["f_dist"]], [np.log(3), 1], 1e-14)


def test_a_hypocenter_off_the_rupture_is_moved_and_the_distance_said():
    with pytest.warns(Notice, match="moved the hypocenter 5.00 km"):
        assert Rupture.from_trace(**PLANE | {"hypocenter": (3, 10, 19)}).hypocenter == (0, 10, 15)


@given(seeds)
def test_f_d_is_the_same_for_a_rotated_mirrored_and_shuffled_rupture(random):
    strands, sites = random_strands(random), random_sites(random)
    hypocenter = (strands[0][0] + strands[0][1]) / 2
    angle, shift = random.uniform(0, 7), random.uniform(-300, 300, 2)
    matrix = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * [random.choice([1, -1]), 1]

    def f_d(lines, move):
        rupture = Rupture.from_trace(map(move, lines), magnitude=7, rake=0, width=10, hypocenter=(*move(hypocenter), 5))
        return rupdir.directivity(rupture, Sites.from_xy(*move(np.column_stack([sites.x, sites.y])).T), 4).f_d

    shuffled = [strands[k] for k in random.permutation(len(strands))]
    close(f_d(shuffled, lambda points: points @ matrix + shift), f_d(strands, np.asarray), 1e-8)


def test_edges_against_the_right_hand_rule_are_reversed():
    top, bottom = np.array([(0, 0, 2), (0, 30, 2)]), np.array([(10, 0, 12), (10, 30, 12)])
    numbers = {"magnitude": 7, "rake": 60, "hypocenter": (5, 10, 7)}
    with pytest.warns(Notice, match="dips to the right"):
        backward = Rupture.from_edges(top[::-1], bottom[::-1], **numbers)
    close([backward.dip, backward.width, backward.length, backward.surface.strike], [45, 200**0.5, 30, 0], 1e-9)
    sites = random_sites(np.random.default_rng(0))
    forward = Rupture.from_edges(top, bottom, **numbers)
    close(rupdir.directivity(backward, sites, 3).f_d, rupdir.directivity(forward, sites, 3).f_d, 1e-12)


def test_panels_of_a_bent_trace_keep_the_dip_and_meet():
    (strand,) = Rupture.from_trace([[(0, 0), (0, 40), (40, 40)]], magnitude=7, rake=90, dip=60, width=10).strands
    close(strand.bottom[:, :2], [(5, 0), (5, 35), (40, 35)], 1e-12)


def test_a_trace_too_rough_for_that_is_carried_along_its_mean_dip():
    trace = [(0, 0), (0, 10), (-1, 11), (0, 12), (0, 20)]
    (strand,) = Rupture.from_trace([trace], magnitude=7, rake=90, dip=60, width=20).strands
    close(strand.bottom[:, :2], np.add(trace, (10, 0)), 1e-12)


def test_a_small_kink_is_not_drawn_out_into_a_spike():
    trace = [(0, 0), (0, 20), (0.1, 20.1), (0, 20.2), (0, 40)]
    (strand,) = Rupture.from_trace([trace], magnitude=7, rake=90, dip=60, width=40).strands
    close(strand.bottom[:, :2], np.add(trace, (20, 0)), 1e-12)


def test_panels_below_a_rough_and_bent_trace_are_plane():
    trace = [(0, 0), (0, 20), (0.3, 20.3), (0, 20.6), (0, 40), (28, 68)]
    (strand,) = Rupture.from_trace([trace], magnitude=7, rake=90, dip=30, width=20).strands
    upper, lower = np.diff(strand.top, axis=0), np.diff(strand.bottom, axis=0)
    close(np.cross(upper, lower), 0, 1e-9)
    run = 20 * 0.75**0.5
    close(strand.bottom[4, :2], (run, 40 - run * np.tan(np.pi / 8)), 1e-9)


@pytest.mark.parametrize("split", [5, 35, 39.9])
def test_a_split_segment_leaves_a_dipping_surface_as_it_was(split):
    whole, parts = (
        Rupture.from_trace([[(0, 0), *extra, (0, 40), (28, 68)]], magnitude=7.5, rake=90, dip=30, width=30)
        for extra in ([], [(0, split)])
    )
    sites = Sites.from_xy(*np.random.default_rng(1).uniform(-20, 90, (2, 200)))
    close(rupdir.distances(parts, sites).r_rup, rupdir.distances(whole, sites).r_rup, 1e-9)


def test_strands_that_dip_to_opposite_sides_draw_a_notice():
    east = [(0, 0, 0), (0, 40, 0)], [(10, 0, 10), (10, 40, 10)]
    west = [(0, 42, 0), (0, 52, 0)], [(-10, 42, 10), (-10, 52, 10)]
    with pytest.warns(rupdir.Notice, match="20% of the rupture dips to the other side"):
        Rupture.from_strands([east, west], magnitude=7.3, rake=90)


@pytest.mark.parametrize("lon", [30.0, 179.9, -179.9, 359.9])
def test_longitude_and_latitude_agree_with_km_even_across_the_antimeridian(lon):
    def on_globe(x, y):
        x, y = np.array(x, float), np.array(y, float) - 40
        azimuth, meters = np.degrees(np.arctan2(x, y)) + 90, np.hypot(x, y) * 1000
        return Geod(ellps="WGS84").fwd(np.full(x.shape, lon), np.full(x.shape, -35.0), azimuth, meters)[:2]

    trace = np.column_stack(on_globe([0, 0, 0], [0, 10, 80]))
    rupture = Rupture.from_trace(**PLANE | {"strands": [trace], "hypocenter": (*trace[1], 10)}, geographic=True)
    x, y = [5, -20, 30, 2], [92, 33, -22, 55]
    expected = rupdir.directivity(Rupture.from_trace(**PLANE), Sites.from_xy(x, y), 3).f_d
    close(rupdir.directivity(rupture, Sites.from_lonlat(*on_globe(x, y)), 3).f_d, expected, 1e-3)
    assert np.ptp(rupdir.grid_around(rupture).lon) < 4


def test_replace_checks_and_moves_the_hypocenter():
    assert replace(rupdir.example_rupture(), hypocenter=(0, 90, 5)).hypocenter == (0, 80, 5)
    assert rupdir.example_rupture().point_at(0.25, 1) == (0, 20, 15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 0}, "width is 0"),
        ({"dip": 0}, "dip is 0"),
        ({"dip": 91}, "dip is 91"),
        ({"ztor": -1}, "ztor is -1"),
        ({"rake": 181}, "rake is 181"),
        ({"magnitude": np.nan}, "magnitude is nan"),
        ({"magnitude": "7"}, "magnitude must be a number"),
        ({"hypocenter": (0, 10)}, "three numbers"),
        ({"hypocenter": (0, 10, -5)}, "hypocenter depth is -5"),
        ({"hypocenter": (np.inf, 10, 5)}, "hypocenter x is inf"),
        ({"hypocenter": (500, 10, 5)}, "500 km from the rupture"),
        ({"strands": [[(0, 0), (0, 0)]]}, "no length"),
        ({"strands": [[(0, 0), (0, 80000)]]}, "right units"),
        ({"strands": [[(0, 0), (0, 95)]], "geographic": True}, r"lat\[1\] is 95"),
    ],
)
def test_bad_ruptures(change, message):
    with pytest.raises(InputError, match=message):
        Rupture.from_trace(**PLANE | change)


def test_bad_edges():
    top = [(0, 0, 5), (0, 9, 5)]
    with pytest.raises(InputError, match="must lie deeper"):
        Rupture.from_edges(top, [(0, 0, 1), (0, 9, 1)], magnitude=7, rake=0)
    with pytest.raises(InputError, match="2 points on top but 3"):
        Rupture.from_edges(top, [(0, 0, 9), (0, 4, 9), (0, 9, 9)], magnitude=7, rake=0)


def test_sites_and_rupture_must_share_their_coordinates():
    with pytest.raises(InputError, match="sites are in longitude and latitude but the rupture is in km"):
        rupdir.directivity(rupdir.example_rupture(), Sites.from_lonlat(1, 2), 3)


@pytest.mark.parametrize(("spacing", "message"), [(1e-4, "limit is 25,000,000"), (0, "spacing is 0"), (np.nan, "nan")])
def test_an_absurd_grid(spacing, message):
    with pytest.raises(InputError, match=message):
        rupdir.grid_around(rupdir.example_rupture(), spacing)
