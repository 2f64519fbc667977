"""The verification cases of Hale, Abrahamson and Bozorgnia (2018), PEER report 2018/03, against HAZ 45.2's answers."""

import numpy as np
import pytest

import rupdir
from helpers import column, rows_of
from rupdir.gmms import GMMS

VERTICAL = "dip = 90\nztor = 0\nwidth = 12\nrake = 0\n"
AS_HAZ = "spacing = 0.05\nedge_weight = 1\n"
TRACE_A, TRACE_C, TRACE_F = (
    [(-122, 38), (-122, 38.2248)],
    [(-65, 0.38221), (-65, -0.38221)],
    [(-65, 0.1124), (-65, -0.1124)],
)
TRACE_G = [(-65, 0), (-65, -0.16188), (-64.90498, -0.36564), (-64.80164, -0.45236), (-64.78365, -0.45236)]
SITES_A = [(-122, 38.113), (-122.114, 38.113), (-122.57, 38.111), (-122, 38), (-122, 37.91), (-122, 38.2248)]
SITES_A.append((-121.886, 38.113))
SITES_C = [*((lon, 0) for lon in (-64.91005, -65.04497, -65.08995, -65.1349, -65.22483)), (-65.009, -0.42718)]
SITES_G = [(-64.98651, -0.15738), (-64.77466, -0.45686), (-64.92747, -0.38363), (-65.05396, -0.17088)]
NGA = {"a": "ASK14", "b": "BSSA14", "c": "CB14", "d": "CY14"}


def sadigh(periods, r):
    """Sadigh et al. (1997): PGA on rock, strike slip, to M 6.5."""
    return -0.624 + r.magnitude - 2.1 * np.log(
        r.r_rup + np.exp(1.29649 + 0.25 * r.magnitude)
    ), 1.39 - 0.14 * r.magnitude


def with_sigma(name, sigma):
    return lambda periods, r: (GMMS[name](periods, r).ln_median, sigma)


def on_peers_sphere(points, origin):
    """The cases are on a sphere of 6,371 km, where fault A is 25 km long. On the ellipsoid it is 24.95."""
    (lon, lat), (lon0, lat0) = np.radians(points).T, np.radians(origin)
    north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(lon - lon0)
    return 6371 * np.column_stack([np.cos(lat) * np.sin(lon - lon0), north])


@pytest.fixture
def differences(tmp_path, real_data):
    """The largest relative difference at each site: above 1e-7, or with no scatter above 1% of the largest value."""
    answers = rows_of((real_data / "hazard/peer_answers.csv").read_text())

    def compare(case, trace, rest, sites, gmm, scatter=True, truncation=None):
        text = f"coordinates = 'km'\n[[fault]]\ntrace = {on_peers_sphere(trace, trace[0]).tolist()}\nslip_rate = 2\n"
        (tmp_path / "peer.toml").write_text(text + rest)
        rows = [row for row in answers if str(row["case"]) == case and row["p_haz45_2"] != ""]
        levels, expected = np.unique(column(rows, "pga_g")), column(rows, "p_haz45_2")
        site = np.unique(column(rows, "site"), return_inverse=True)[1]
        source, places = rupdir.read_source(tmp_path / "peer.toml"), on_peers_sphere(sites, trace[0])
        curves = rupdir.hazard_curves(
            source, rupdir.Sites.from_xy(*places.T), 0, 760, gmm, "none", levels=levels, z1p0=0.048, z2p5=0.607,
            truncation=truncation,
        )  # fmt: skip
        ours = -np.expm1(-curves.rate[site, np.searchsorted(levels, column(rows, "pga_g"))])
        counted = expected > (1e-7 if scatter else 0.01 * expected.max())
        errors = np.abs(ours[counted] / expected[counted] - 1)
        return np.array([errors[site[counted] == k].max() for k in range(len(sites))])

    return compare


def test_1_1(differences):
    def median(periods, r):
        return sadigh(periods, r)[0], 0

    assert differences("1.1", TRACE_A, VERTICAL + "magnitude = 6.5", SITES_A, median, scatter=False).max() < 0.001


@pytest.mark.parametrize(("case", "cut"), [("1.8a", None), ("1.8b", 2), ("1.8c", 3)])
def test_1_8(differences, case, cut):
    assert differences(case, TRACE_A, f"{VERTICAL}{AS_HAZ}magnitude = 6", SITES_A, sadigh, truncation=cut).max() < 0.02


@pytest.mark.parametrize("letter", NGA)
def test_2_2_at_the_default_spacing(differences, letter):
    rest = VERTICAL + "magnitudes = { distribution = 'exponential', min = 5, max = 7, b = 0.9 }"
    assert differences(f"2.2{letter}", TRACE_C, rest, SITES_C, NGA[letter]).max() < 0.02


@pytest.mark.parametrize("letter", NGA)
def test_2_3(differences, letter):
    rest = f"dip = 45\nztor = 1\nwidth = {11 * 2**0.5}\nrake = 90\n{AS_HAZ}magnitude = 7"
    assert differences(f"2.3{letter}", TRACE_C, rest, SITES_C, with_sigma(NGA[letter], 0), scatter=False).max() < 0.05


def test_2_5a(differences):
    rest = f"{VERTICAL}{AS_HAZ}magnitude = 6"
    assert differences("2.5a", TRACE_F, rest, [(-65.1349, 0)], with_sigma("CY14", 0.65)).max() < 0.02


@pytest.mark.parametrize(
    ("case", "trace", "azimuth", "sites"),
    [("3.1a", TRACE_G[::-1], 64.44, SITES_G[:2]), ("3.1b", TRACE_G, 244.44, SITES_G[2:])],
)
def test_3_1(differences, case, trace, azimuth, sites):
    """The whole trace goes down at right angles to the line between its ends, as in HAZ."""
    rest = f"dip = 60\ndip_direction = {azimuth}\nztor = 0\nwidth = {24 / 3**0.5}\nrake = 90\n"
    rest += "magnitude = 6.75\nspacing = 0.1"
    assert differences(case, trace, rest, sites, "CY14").max() < 0.02
