"""The checked entry to the ground-motion models."""

import itertools

import numpy as np
import pytest

from helpers import close
from rupdir import InputError, Notice, Sites
from rupdir.gmms import GMMS, REGIONS, GmmInput, ground_motion, site_terms

THRUST = {
    "magnitude": 7.1, "rake": 90, "dip": 50, "ztor": 1, "width": 15, "z_hyp": 8, "r_rup": 10, "r_jb": 2, "r_x": 16,
    "vs30": 450,
}  # fmt: skip


def test_arguments_broadcast_and_periods_come_last(recwarn):
    magnitudes, speeds, periods = [6, 7], [300, 500, 760], [3, 0, 0.12, 1]
    motion = ground_motion("ask14", periods, **THRUST | {"magnitude": np.c_[magnitudes], "vs30": speeds})
    assert motion.tau.shape == (2, 3, 4)
    for i, j, k in np.ndindex(2, 3, 4):
        alone = ground_motion("ASK14", periods[k], **THRUST | {"magnitude": magnitudes[i], "vs30": speeds[j]})
        assert alone.sigma.shape == ()
        assert (alone.ln_median, alone.phi) == (motion.ln_median[i, j, k], motion.phi[i, j, k])
    assert not recwarn


def test_no_records():
    assert ground_motion("CB14", [1, 2], **THRUST | {"vs30": []}).median.shape == (0, 2)


def test_cy14s_directivity_passes_through_its_soil():
    """f_D is c8 exp(-c8a (M - c8b)^2) at the reference Vs30. At 270 m/s, less of it reaches the surface."""
    near = THRUST | {"magnitude": 6.5, "rake": 0, "dip": 90, "r_rup": 3, "r_jb": 3, "r_x": 3, "vs30": [1130, 270]}
    without, toward = (ground_motion("CY14", [1, 3], **near, delta_dpp=value).ln_median for value in (None, 1))
    rock, soil = toward - without
    close(rock, 0.2154 * np.exp(-0.2695 * (1.055 * np.log([1 / 3, 1])) ** 2), 1e-4)
    close(soil / rock, [0.89, 0.99], 0.01)


@pytest.mark.parametrize("name", GMMS)
def test_the_corners_of_valid_input_give_finite_numbers(name):
    corners = {
        "magnitude": (2, 350 / 62, 10), "rake": (-90, 90), "dip": (0, 90), "ztor": (0, 1000), "width": (0, 5000),
        "r_rup": (0, 20_000), "r_x": (-20_000, 0, 20_000), "vs30": (50, 3000), "z1p0": (0, 5), "z2p5": (0, 15),
    }  # fmt: skip
    columns = dict(zip(corners, np.transpose(list(itertools.product(*corners.values()))), strict=True))
    for region, r_jb in itertools.product(REGIONS, (0, columns["r_rup"])):
        motion = ground_motion(name, [0, 0.2, 1, 10], **columns, r_jb=r_jb, z_hyp=None, region=region)
        assert np.isfinite(motion.ln_median + motion.sigma).all()
        assert motion.phi.min() > 0
        assert motion.tau.min() >= 0


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("CB14", {"z_hyp": [8, 25], "dip": 10}, "range of the dip and the hypocenter's depth"),
        ("BSSA14", {"rake": -90}, "BSSA14 is used beyond its recommended range of the magnitude"),
        ("I14", {"vs30": 300}, "range of Vs30"),
        ("ASK14", {"region": "italy"}, "no terms for this region"),
        ("ASK14", {"dip": 0.87}, "radians"),
    ],
)
def test_notices(name, changes, message):
    with pytest.warns(Notice, match=message) as caught:
        ground_motion(name, 1, **THRUST | changes)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gmm": "AS08"}, "must be one of 'ASK14'"),
        ({"period": [1, 0.005]}, r"period\[1\] is 0.005.*or 0 for PGA"),
        ({"period": -1}, "period is -1"),
        ({"period": [[1]]}, "list of numbers"),
        ({"magnitude": np.nan}, "magnitude is nan"),
        ({"rake": 270}, "rake is 270"),
        ({"vs30": 0.76}, "vs30 is 0.76"),
        ({"z1p0": [np.nan, 300]}, r"z1p0\[1\] is 300.*km"),
        ({"r_y0": -999}, "r_y0 is -999"),
        ({"r_rup": 2, "r_jb": 10}, "cannot be the larger"),
        ({"r_x": [1, 2], "vs30": [300, 400, 500]}, r"r_x \(2,\), vs30 \(3,\)"),
        ({"vs30_measured": "no"}, "True or False"),
        ({"region": "mars"}, "region is 'mars'"),
        ({"delta_dpp": 1}, "CY14 alone"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        ground_motion(**{"gmm": "ASK14", "period": 1} | THRUST | changes)


def test_arrays_of_unequal_length_never_reach_a_kernel():
    with pytest.raises(InputError, match="one length"):
        GMMS["CB14"]([1], GmmInput(**THRUST | {"r_x": np.ones(2), "vs30": np.full(300, 760.0)}))


def test_site_terms_for_one_site_of_a_grid():
    sites = Sites.from_xy([[0, 1], [2, 3]], 0)
    terms = site_terms(sites, [[300, 400], [500, 600]], z2p5=2, vs30_measured=True, region="Japan").at(2)
    assert np.isnan(terms.pop("z1p0"))
    assert terms == {"vs30": 500, "z2p5": 2, "vs30_measured": True, "region": "japan"}
    with pytest.raises(InputError, match="must match"):
        site_terms(sites, 760, z1p0=[0.1, 0.2])
