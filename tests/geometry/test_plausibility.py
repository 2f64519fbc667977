"""Notices of a rupture that cannot be what was meant, or for which a model was not."""

import warnings

import numpy as np
import pytest

import rupdir
from rupdir import Notice, Rupture, Sites
from rupdir.models import applicability

PLANE = {"strands": [[(0, 0), (0, 80)]], "magnitude": 7.2, "rake": 180, "width": 15}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"strands": [[(-118, 34), (-118, 34.7)]]}, r"only 0.7 km long.*geographic=True"),
        ({"strands": [[(0, 0), (0, 30)]], "geographic": True}, "3,320 km long.*degrees and not km"),
        ({"dip": np.radians(60)}, "dip is only 1.05 degrees. Is it in radians"),
        ({"dip": np.pi / 2}, "radians"),
        ({"rake": np.pi}, "rake is 3.142 degrees. Is it in radians"),
        ({"rake": 90}, "no dip was given"),
        ({"width": 0.015}, "area is 1.2 km²"),
        ({"magnitude": 5}, "M 5 is usually 3.2 km"),
        ({"strands": [[(0, 0), (0, 30)], [(0, 35), (0, 60)], [(0, 160), (0, 180)]]}, "groups 100 km apart"),
    ],
)
def test_doubts(change, said):
    with pytest.warns(Notice, match=said):
        Rupture.from_trace(**PLANE | change)


def test_every_constructor_doubts():
    edges = [(30, 40, 0), (30, 40.5, 0)], [(30, 40, 15), (30, 40.5, 15)]
    with pytest.warns(Notice, match="degrees and not km"):
        Rupture.from_edges(*edges, magnitude=7, rake=0)
    with pytest.warns(Notice, match="degrees and not km"):
        Rupture.from_strands([edges], magnitude=7, rake=0)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"rake": 90, "dip": 90},
        {"rake": 103, "dip": 40, "ztor": 5},
        {"dip": 6, "ztor": 12, "width": 60},  # Bea24 has no origin at the ground
        {"strands": [[(0, 0), (0, 150)], [(-70, 75), (70, 76)]], "magnitude": 7.8},
    ],
)
def test_a_sound_rupture_draws_no_notice(change):
    with warnings.catch_warnings(action="error"):
        rupdir.directivity(Rupture.from_trace(**PLANE | change), Sites.from_xy(5, 90), 3, hypocenters="uniform")


@pytest.mark.parametrize("model", ["bea24-1", "bea20", "sc08-as6"])
def test_below_the_crust(model):
    rupture = Rupture.from_trace(**PLANE, ztor=70, hypocenter=(0, 9, 75))
    with pytest.warns(Notice, match="70 to 85 km deep.*not meant for this case"):
        rupdir.directivity(rupture, Sites.from_xy(5, 90), 3, model)


def test_the_thresholds_take_arrays():
    assert applicability.below_crust([0, 20, 21, 10], [15, 30, 25, 70]).tolist() == [False, False, True, True]
    assert applicability.far_from_origin([0, 12, 12, 19], [5, 6, 30, 90]).tolist() == [False, True, False, False]


def test_rows_that_do_not_meet():
    """The upper row dips away from the lower, as with a dip direction that is 180 degrees off."""
    rows = [[[(x, y, z) for y in (0, 40)] for x, z in row] for row in ([(0, 0), (-9, 9)], [(9, 9), (0, 18)])]
    with pytest.warns(Notice, match="40 km of the strands lie below others without meeting them"):
        Rupture.from_strands(rows, magnitude=7, rake=90)
