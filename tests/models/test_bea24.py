import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rupdir
from helpers import AUTHORS, close, column, pick, reals, rows_of, seeds
from rupdir import InputError

ROWS = rows_of((AUTHORS / "bea24.csv").read_text())
EXAMPLE = {"magnitude": 7.2, "s_min": -10, "s_max": 70, "period": 3}
RESULTS = ("f_d", "phi_reduction", "r", "f_g", "f_g_mean", "f_dist", "f_ztor", "f_g_centered")

both = pytest.mark.parametrize("bea24", [rupdir.bea24, rupdir.reference.bea24], ids=["kernel", "reference"])
ruptures = st.fixed_dictionaries(
    {
        "magnitude": reals(6, 8),
        "s_min": reals(-60, 0),
        "s_max": reals(0, 60) | reals(400, 600),
        "ztor": st.just(0) | reals(0, 25),
        "rake": reals(-30, 30) | reals(150, 180),
        "period": reals(0.1, 10),
        "model": st.sampled_from([1, 2]),
        "centering": st.sampled_from(["matlab", "haz45"]),
    }
)


def arguments(row):
    return pick(row, "magnitude s_min s_max ztor rake period") | {"model": int(row["model"])}


@both
def test_authors_matlab_one_site_at_a_time(bea24):
    results = [bea24(row["u"], row["t"], **arguments(row)) for row in ROWS]
    for name in RESULTS:
        close([getattr(result, name) for result in results], column(ROWS, name), 1e-11)


@pytest.mark.parametrize("model", [1, 2])
def test_authors_matlab_as_arrays_of_ruptures(model):
    rows = [row for row in ROWS if row["model"] == model]
    periods, which = np.unique(column(rows, "period"), return_inverse=True)
    arrays = {name: column(rows, name) for name in ("u", "t", "magnitude", "s_min", "s_max", "ztor", "rake")}
    result = rupdir.bea24(**arrays, period=periods, model=model)
    for name in RESULTS:
        values = getattr(result, name)
        close(values[np.arange(len(rows)), which] if values.ndim == 2 else values, column(rows, name), 1e-11)


def test_ruptures_broadcast_against_sites():
    u, magnitude, s_max = np.linspace(-50, 120, 1100), np.array([[6.5], [7.5]]), np.array([[20], [90]])
    result = rupdir.bea24(u, 3, magnitude=magnitude, s_min=-10, s_max=s_max, period=[1, 3], workers=2)
    for k in (0, 1):
        expected = rupdir.reference.bea24(u, 3, magnitude=magnitude[k, 0], s_min=-10, s_max=s_max[k, 0], period=[1, 3])
        close(result.f_d[k], expected.f_d, 1e-11)
    assert pickle.loads(pickle.dumps(result)).f_g.shape == (2, 1100)
    assert rupdir.bea24(1, 2, magnitude=[], s_min=0, s_max=9, period=3).r.shape == (0,)


def test_authors_matlab_inside_a_batch_of_100000():
    u, t = np.random.default_rng(0).uniform(-2000, 2000, (2, 100_000))
    for k, row in enumerate(ROWS):
        u[80 * k], t[80 * k] = row["u"], row["t"]
        result = rupdir.bea24(u, t, **arguments(row), workers=1)
        close([result.f_d[80 * k], result.phi_reduction[80 * k]], [row["f_d"], row["phi_reduction"]], 1e-8)


@both
def test_haz45_centering_matches_the_authors_fortran(bea24):
    rows = [row for row in rows_of((AUTHORS / "bea24_authors_fortran.csv").read_text()) if np.isfinite(row["f_d"])]
    errors = [abs(bea24(row["u"], row["t"], **arguments(row), centering="haz45").f_d - row["f_d"]) for row in rows]
    assert np.mean(np.array(errors) <= 3e-7) >= 0.9
    assert max(errors) <= 2.1e-3


@given(ruptures, reals(-120, 120), st.just(0) | reals(-90, 90))
def test_kernel_equals_reference(rupture, u, t):
    kernel, reference = rupdir.bea24(u, t, **rupture), rupdir.reference.bea24(u, t, **rupture)
    for name in RESULTS:
        close(getattr(kernel, name), getattr(reference, name), 1e-10)


@given(ruptures, seeds)
def test_the_table_for_many_sites_equals_the_sum(rupture, random):
    t = np.concatenate([np.arange(801) / 10, np.arange(1, 801) / 10 - 1e-7, 80 * random.random(9000) ** 3])
    u = random.uniform(rupture["s_min"] - 1, rupture["s_max"] + 1, t.size)
    in_small_calls = [rupdir.bea24(u[k::2], t[k::2], **rupture).f_d for k in (0, 1)]
    tabulated = rupdir.bea24(u, t, **rupture).f_d
    for k in (0, 1):
        close(tabulated[k::2], in_small_calls[k], 1e-8)


@given(ruptures, reals(-120, 120), reals(-90, 90))
def test_mirror_images(rupture, u, t):
    f_d = rupdir.bea24(u, t, **rupture).f_d
    assert rupdir.bea24(u, -t, **rupture).f_d == f_d
    close(rupdir.bea24(-u, t, **rupture | {"s_min": -rupture["s_max"], "s_max": -rupture["s_min"]}).f_d, f_d, 1e-13)


def test_the_footprint_includes_its_edge():
    result = rupdir.bea24(0, [80, 80.000001], **EXAMPLE)
    assert result.phi_reduction.tolist() == [0.172, 0]
    close(result.f_d, 0, 1e-15)


@pytest.mark.parametrize("magnitude", [6, 6.5, 7])
def test_the_adjustment_peaks_at_t_peak(magnitude):
    periods = np.arange(10, 1000) / 100
    f_d = rupdir.bea24(80, 0, **EXAMPLE | {"magnitude": magnitude, "period": periods}).f_d
    close(periods[f_d.argmax()], 10 ** (-2.15 + 0.404 * magnitude), 0.005)


@pytest.mark.parametrize("count", [1, 3, 20])
def test_a_list_of_periods_adds_a_last_axis(count):
    u, t = np.random.default_rng(0).uniform(-50, 90, (2, 30, 40))
    periods = np.geomspace(0.5, 10, count)
    result = rupdir.bea24(u, t, **EXAMPLE | {"period": periods})
    assert result.f_d.shape == result.phi_reduction.shape == (30, 40, count)
    assert result.f_g.shape == (30, 40)
    expected = rupdir.reference.bea24(u, t, **EXAMPLE | {"period": periods})
    close([result.f_d, result.phi_reduction], [expected.f_d, expected.phi_reduction], 1e-11)


def read_only(values):
    array = np.array(values, float)
    array.flags.writeable = False
    return array


KINDS = [list, tuple, np.int16, np.float32, read_only]
KINDS += [lambda v: np.array(v, ">f8"), lambda v: np.array(v, object), lambda v: np.repeat(np.float64(v), 2)[::2]]


@pytest.mark.parametrize("make", KINDS)
def test_kinds_of_array(make):
    u, t = [20, -5, 90], [3, 14, 0]
    close(rupdir.bea24(make(u), make(t), **EXAMPLE).f_d, rupdir.reference.bea24(u, t, **EXAMPLE).f_d, 1e-12)


def test_fortran_order_scalars_and_no_sites():
    u, t = np.random.default_rng(0).uniform(-50, 90, (2, 3, 4))
    assert np.array_equal(rupdir.bea24(u.T, t.T, **EXAMPLE).f_d, rupdir.bea24(u, t, **EXAMPLE).f_d.T)
    assert rupdir.bea24(1, 2, **EXAMPLE).f_d.shape == ()
    empty = rupdir.bea24([], [], **EXAMPLE | {"period": [1, 2]})
    assert (empty.f_d.shape, empty.f_g.shape) == ((0, 2), (0,))


def test_parts_never_belong_to_other_sites():
    u = np.full(3, 20.0)
    small = rupdir.bea24(u, 0, **EXAMPLE)
    u[:] = 50
    close(small.f_g, np.log(409) / 2, 1e-14)

    u = np.full(30_000, 20.0)
    large = rupdir.bea24(u, 0, **EXAMPLE)
    u[:] = 50
    with pytest.raises(InputError, match="changed in place"):
        _ = large.f_g


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"magnitude": 5.9}, "magnitude is 5.9, outside .* 6 to 8"),
        ({"magnitude": np.nan}, "magnitude is nan"),
        ({"magnitude": [7, 7.1, 7.2]}, r"do not broadcast together: magnitude \(3,\), u"),
        ({"magnitude": [7, 8.1]}, "magnitude is 8.1, outside"),
        ({"magnitude": [7, np.nan]}, "magnitude is nan"),
        ({"rake": [0, 31]}, "rake is 31"),
        ({"s_max": [9, -1]}, r"s_max\[1\] is -1"),
        ({"s_max": [9, 8], "u": [0, np.nan]}, r"u\[1\] is nan"),
        ({"magnitude": 2, "extrapolate": True}, "magnitude is 2"),
        ({"period": 11}, "period is 11, outside .* 0.01 to 10 s"),
        ({"period": [1, 0], "extrapolate": True}, "period is 0"),
        ({"period": [1, np.nan]}, "period is nan"),
        ({"period": []}, "period must be"),
        ({"rake": 90}, "rake is 90"),
        ({"ztor": -1}, "ztor is -1"),
        ({"s_min": 1}, "s_min is 1"),
        ({"s_max": np.inf}, "s_max is inf"),
        ({"model": 3}, "model is 3"),
        ({"centering": "none"}, "centering is 'none'"),
        ({"workers": 0}, "workers is 0"),
        ({"u": [0, np.nan]}, r"u\[1\] is nan"),
        ({"t": [1e300, 0]}, r"t\[0\] is 1e\+300"),
        ({"t": [1, 2, 3]}, "shape"),
        ({"u": [1j, 2]}, "u must be a number"),
        ({"u": [[1], [1, 2]]}, "regular array"),
        ({"u": None}, "u must be a number"),
        ({"u": np.ma.masked_equal([1, 2], 2)}, "masked"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        rupdir.bea24(**{"u": [1, 2], "t": [3, 4]} | EXAMPLE | change)


def test_extrapolation_on_request():
    beyond = EXAMPLE | {"magnitude": 8.3, "period": 12}
    with pytest.warns(rupdir.Notice, match="extrapolating"):
        result = rupdir.bea24(50, 5, **beyond, extrapolate=True)
    close([result.f_d, result.phi_reduction], [rupdir.reference.bea24(50, 5, **beyond).f_d, 0.2], 1e-12)
