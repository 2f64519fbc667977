import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rupdir
from helpers import AUTHORS, close, column, pick, reals, rows_of
from rupdir import Rupture, Sites

ROWS = rows_of((AUTHORS / "bea20.csv").read_text())
COS_30 = np.cos(np.radians(30))
BEND = 40 * 0.5**0.5


def scenario(strands, magnitude, rake, dip, width, hypocenter):
    return Rupture.from_trace(strands, magnitude=magnitude, rake=rake, dip=dip, width=width, hypocenter=hypocenter)


def rv4(rake=90):
    return scenario([[(0, 0), (0, 32)]], 7.0, rake, 30, 28, (20 * COS_30, 8, 10))


SS3 = rupdir.example_rupture()
RV7 = scenario([[(0, 0), (0, 40), (BEND, 40 + BEND)]], 7.5, 90, 30, 30, (22 * COS_30, 20, 11))
GAP = scenario([[(0, 0), (0, 40)], [(10, 50), (30, 70)]], 7.15, 0, 90, 22, (0, 30, 10))

# The report's scenarios. U, T and f_G are from the authors' GC2.m and Bea20.m.
SITE_TABLE = [  # rupture, period, x, y, U, T, f_G, f_dist, f_D
    (SS3, 3, 0, 90, 80, 0, 4.25860, 1.00000, 0.43018),
    (SS3, 3, 0, 10, 0, 0, 2.30259, 1.00000, -0.00345),
    (SS3, 3, 10, 50, 40, 10, 3.28164, 1.00000, 0.21359),
    (SS3, 3, 20, 30, 20, 20, 0, 0.99999, -0.51391),
    (SS3, 3, 0, -60, -70, 0, 2.64916, 0.73640, 0.05404),
    (rv4(), 5, 0, 16, 8, 0, 2.99573, 1.00000, 0.54242),
    (rv4(), 5, -20, 16, 8, -20, 2.71757, 0.99966, 0.45727),
    (rv4(), 5, 10, 16, 8, 10, 2.62035, 1.00000, 0.42771),
    (rv4(), 5, 40, 16, 8, 40, 0, 0.86466, -0.32254),
    (rv4(), 5, -30, 52, 44, -30, 2.13526, 0.92980, 0.25986),
    (rv4(), 5, 15, 52, 44, 15, 0.80439, 0.99630, -0.12675),
    (rv4(45), 5, -5, 32, 24, -5, 3.22806, 1.00000, 0.61342),
    (rv4(-135), 5, -5, 32, 24, -5, 3.22806, 1.00000, 0.61342),
    (rv4(135), 5, -5, 32, 24, -5, 2.96012, 1.00000, 0.53154),
    (rv4(-45), 5, -5, 32, 24, -5, 2.96012, 1.00000, 0.53154),
    (RV7, 5, -10, 20, -0.1415, -8.0088, 3.01922, 1.00000, 0.41542),
    (RV7, 5, -10, 50, 24.0318, -12.4721, 2.94992, 1.00000, 0.39744),
    (RV7, 5, 15, 30, 15.3773, 16.0638, 1.85765, 0.99998, 0.11406),
    (RV7, 5, 40, 90, 80.8948, 2.4013, 1.32946, 0.99940, -0.02296),
    (GAP, 3, 5, 45, 14.3275, 2.7198, 2.66161, 1.00000, 0.08976),
    (GAP, 3, 40, 80, 61.1246, 5.8305, 3.83938, 1.00000, 0.35869),
    (GAP, 3, 0, -20, -48.4173, 4.7868, 3.38701, 1.00000, 0.25539),
    (GAP, 3, 30, 30, 8.8433, 29.2633, 2.15775, 0.99903, -0.02527),
]


@pytest.mark.parametrize("bea20", [rupdir.bea20, rupdir.reference.bea20], ids=["kernel", "reference"])
def test_authors_matlab(bea20):
    results = [
        bea20(
            **pick(row, "u t period rake dip d_hyp t_bot d_bot"),
            magnitude=row["mag"],
            s_min=row["smax1"],
            s_max=row["smax2"],
            style=int(row["force_sof"]) or None,
            extrapolate=row["case"] == "M_outside",
        )
        for row in ROWS
    ]
    for name in ("f_d", "f_g", "f_g0", "f_dist"):
        close([getattr(result, name) for result in results], column(ROWS, name), 1e-12)
    close([result.phi_reduction for result in results], column(ROWS, "phi_red"), 1e-12)


@pytest.mark.parametrize("row", SITE_TABLE)
def test_the_reports_scenarios(row):
    rupture, period, x, y, u, t, f_g, f_dist, f_d = row
    parts = rupdir.model_parts(rupture, Sites.from_xy(x, y), "bea20")
    close([parts["u"], parts["t"]], [u, t], 5e-5)
    result = rupdir.directivity(rupture, Sites.from_xy(x, y), period, "bea20")
    close([parts["f_g"], parts["f_dist"], result.f_d], [f_g, f_dist, f_d], 5e-6)


@pytest.mark.parametrize(("rupture", "period", "least", "most"), [(SS3, 3, 0.598, 1.538), (rv4(), 5, 0.689, 1.720)])
def test_the_range_of_the_reports_maps(rupture, period, least, most):
    amplification = rupdir.directivity(rupture, rupdir.grid_around(rupture, 0.25, 40), period, "bea20").amplification
    close([amplification.min(), amplification.max()], [least, most], 5e-4)


@pytest.mark.parametrize(("magnitude", "rake", "least"), [(7.62, 55, 0.697), (7.9, 171, 0.528)])
def test_least_amplification_of_chi_chi_and_denali(magnitude, rake, least):
    geometry = {"s_min": -20, "s_max": 60, "dip": 90, "d_hyp": 9, "t_bot": 0, "d_bot": 5}
    close(rupdir.bea20(6, 6, magnitude=magnitude, rake=rake, period=5, **geometry).amplification, least, 5e-4)


@pytest.mark.parametrize(("magnitude", "peak"), [(6, 3.205), (7, 6.189), (7.2, 7.059)])
def test_peak_periods(magnitude, peak):
    periods = np.arange(1000, 10000) / 1000
    rupture = scenario([[(0, 0), (0, 80)]], magnitude, 180, 90, 15, (0, 10, 10))
    assert periods[rupdir.directivity(rupture, Sites.from_xy(0, 85), periods, "bea20").f_d.argmax()] == peak


@given(
    st.fixed_dictionaries(
        {
            "u": reals(-100, 300),
            "t": reals(-90, 90),
            "magnitude": reals(5, 8),
            "s_min": reals(-50, 0),
            "s_max": reals(0, 600),
            "period": reals(0.1, 10),
            "rake": reals(-180, 180),
            "dip": reals(5, 90),
            "d_hyp": reals(0, 30),
            "t_bot": reals(0, 40),
            "d_bot": reals(1, 30),
            "style": st.sampled_from([None, "strike-slip", "dip-slip"]),
        }
    )
)
def test_kernel_equals_reference(case):
    kernel, reference = rupdir.bea20(**case), rupdir.reference.bea20(**case)
    close([kernel.f_d, kernel.phi_reduction], [reference.f_d, reference.phi_reduction], 1e-12)


def test_the_origin_of_a_buried_plane_is_at_the_ground():
    rupture = Rupture.from_edges(
        [(0, 0, 4), (0, 30, 4)], [(12, 0, 16), (12, 30, 16)], magnitude=6.8, rake=70, hypocenter=(9, 12, 13)
    )
    x, y = np.array([-15, -2, 6, 20.0]), np.array([5, 40, 20, -3.0])
    geometry = {"s_min": -12, "s_max": 18, "dip": 45, "d_hyp": 9 * 2**0.5, "t_bot": 16, "d_bot": 16}
    expected = rupdir.reference.bea20(y - 12, x + 4, magnitude=6.8, rake=70, period=4, **geometry)
    close(rupdir.directivity(rupture, Sites.from_xy(x, y), 4).f_d, expected.f_d, 1e-12)


@pytest.mark.parametrize(
    ("magnitude", "rake", "model"),
    [(7, 180, "bea24-1"), (6, -30, "bea24-1"), (8, 150, "bea24-1"), (5.9, 0, "bea20"), (7, 31, "bea20")],
)
def test_auto_reports_its_choice(magnitude, rake, model):
    rupture = scenario([[(0, 0), (0, 30)]], magnitude, rake, 90, 10, (0, 5, 5))
    assert rupdir.directivity(rupture, Sites.from_xy(1, 1), 3).model == model


@pytest.mark.parametrize("magnitude", [4.9, 8.1])
def test_no_model_covers_it(magnitude):
    with pytest.raises(rupdir.InputError, match="--extrapolate"):
        rupdir.directivity(scenario([[(0, 0), (0, 30)]], magnitude, 0, 90, 10, (0, 5, 5)), Sites.from_xy(1, 1), 3)


def test_a_jog_in_a_buried_trace_barely_moves_the_origin():
    quake = {"magnitude": 7, "rake": 90, "width": 25, "dip": 25, "ztor": 6, "hypocenter": (11.33, 20.1, 11.28)}
    jogged = Rupture.from_trace([[(0, 0), (0, 20), (0.1, 20.1), (0.1, 40)]], **quake)
    parts = rupdir.model_parts(jogged, Sites.from_xy(16, 40))
    close([parts["u"], parts["t"]], [19.9, 16 + 6 / np.tan(np.radians(25))], 0.2)


def test_d_is_measured_from_the_edge_above_the_hypocenter():
    shallow = [(0, 0, 0), (0, 5, 0)], [(10, 0, 10), (10, 5, 10)]
    deep = [(0, 5.5, 8), (0, 50, 8)], [(10, 5.5, 18), (10, 50, 18)]
    rupture = Rupture.from_strands([shallow, deep], magnitude=7, rake=90, hypocenter=(4, 30, 12))
    # On the line of the fault at the ground, f_G is ln D.
    close(rupdir.model_parts(rupture, Sites.from_xy(-8, 30))["f_g"], np.log(4 * 2**0.5), 1e-3)
