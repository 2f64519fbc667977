from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from pyproj import Proj

import rupdir
from helpers import close, gc2_cases, random_strands, seeds

both = pytest.mark.parametrize("gc2", [rupdir.gc2, rupdir.reference.gc2], ids=["kernel", "reference"])


def table(gc2, strands, sites):
    result = gc2(strands, *np.transpose(sites))
    return np.column_stack([result.u, result.t])


def sites_for(random, strands):
    """At random, on every vertex, on the trace, and on a segment's extension."""
    a, b = strands[0][:2]
    return np.vstack([random.uniform(-60, 150, (20, 2)), *strands, 0.3 * a + 0.7 * b, a + 2 * (a - b)])


@both
def test_authors_values(gc2):
    for case in gc2_cases():
        close(table(gc2, case["strands"], case["sites"]), np.column_stack([case["u"], case["t"]]), 1e-8)


@given(seeds)
def test_kernel_equals_reference(random):
    strands = [strand[:: random.choice([1, -1])] for strand in random_strands(random)]
    sites = sites_for(random, strands)
    close(table(rupdir.gc2, strands, sites), table(rupdir.reference.gc2, strands, sites), 1e-8)


@given(seeds)
def test_rotation_translation_and_mirror_image(random):
    strands = random_strands(random)
    sites = sites_for(random, strands)
    angle, shift, mirror = random.uniform(0, 7), random.uniform(-500, 500, 2), random.choice([1, -1])
    matrix = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * [mirror, 1]
    moved = table(rupdir.gc2, [strand @ matrix + shift for strand in strands], sites @ matrix + shift)
    close(moved, table(rupdir.gc2, strands, sites) * [1, mirror], 1e-8)


@given(seeds)
def test_strand_order_and_direction(random):
    strands = random_strands(random)
    sites = sites_for(random, strands)
    expected = table(rupdir.gc2, strands, sites)
    close(table(rupdir.gc2, [strands[k] for k in random.permutation(len(strands))], sites), expected, 1e-9)

    # Reversing strands can turn the nominal strike around, which negates T and the differences of U, and no more.
    turned = table(rupdir.gc2, [strand[:: random.choice([1, -1])] for strand in strands], sites)
    sense = np.sign(turned[:, 1] @ expected[:, 1])
    if len(strands) == 1 or sense == 1:
        close(sense * (turned - turned[0]), expected - expected[0], 1e-8)
    close(sense * turned[:, 1], expected[:, 1], 1e-8)


@given(seeds)
def test_a_split_segment_and_a_doubled_vertex_change_nothing(random):
    strands = random_strands(random)
    sites = sites_for(random, strands)
    first = strands[0]
    split = np.insert(first, 1, first[0] + random.uniform(0.01, 0.99) * (first[1] - first[0]), axis=0)
    doubled = np.repeat(first, random.integers(1, 3, len(first)), axis=0)
    for changed in (split, doubled):
        close(table(rupdir.gc2, [changed, *strands[1:]], sites), table(rupdir.gc2, strands, sites), 1e-8)


@given(seeds)
def test_on_a_strand_u_is_arc_length_and_t_is_zero(random):
    (strand,) = random_strands(random, most=1)
    arc = np.cumsum([0, *(np.linalg.norm(b - a) for a, b in pairwise(strand))])
    result = table(rupdir.gc2, [strand], np.vstack([strand, (strand[:-1] + strand[1:]) / 2]))
    close(result[:, 0], [*arc, *(arc[:-1] + arc[1:]) / 2], 1e-9)
    assert not result[:, 1].any()


@pytest.mark.parametrize(
    "strands",
    [
        [[(0, 0), (10, 0)], [(25, 1), (15, 1)]],
        [[(0, 0), (0, 10)], [(3, 10), (3, 0)]],
        [[(0, 0), (10, 0), (10, 10), (0, 0)]],
        [[(0, 0), (10, 0)], [(10, 0), (0, 0)]],
        [[(-5, 0), (6, 0)], [(0, -5), (1, 5)]],
    ],
    ids=["opposed", "rectangle", "closed", "identical", "crossing"],
)
def test_cases_that_the_report_leaves_open(strands):
    sites = [(x, y) for x in (-3, 0, 0.5, 10) for y in (-2, 0, 10)]
    result = table(rupdir.gc2, strands, sites)
    close(result, table(rupdir.reference.gc2, strands, sites), 1e-9)
    close(result, table(rupdir.gc2, strands[::-1], sites), 1e-9)


def test_the_reports_worked_example(real_data):
    rows = np.loadtxt(real_data / "gc2/spudich_chiou_2015_strands.csv", delimiter=",", skiprows=1)
    trace = rupdir.geometry.gc2.Trace([rows[rows[:, 0] == k, 1:] for k in (1, 2, 3)])
    assert trace.discordant == [False, True, False]
    close(trace.strike, [0.948, 0.318], 5e-4)
    close(trace.ends[0], [0, 0], 0)


@both
def test_chi_chi_against_the_nga_west2_flatfile(gc2, real_data):
    trace = np.loadtxt(real_data / "gc2/chi_chi_1999_trace.csv", delimiter=",", skiprows=1)
    _, lon, lat, u, t, *_ = np.loadtxt(real_data / "gc2/chi_chi_1999_ngaw2.csv", delimiter=",", skiprows=1).T
    result = gc2([trace], *Proj(proj="aeqd", lon_0=120.82, lat_0=23.85, R=6371)(lon, lat))
    close(result.t, t, 0.09)
    close(result.u, u, 0.14)


@both
@pytest.mark.parametrize("second", [1, -1], ids=["concordant", "discordant"])
def test_peer_bending_fault_against_openquake(gc2, second, real_data):
    project = Proj(proj="ortho", lon_0=-64.891825, lat_0=-0.22618, R=6371)
    trace = np.loadtxt(real_data / "gc2/peer_bending_fault_trace.csv", delimiter=",", skiprows=1)
    lon, lat, _, t, u, *_ = np.loadtxt(real_data / "gc2/peer_bending_fault_grid.csv", delimiter=",").T
    strands = list(pairwise(np.column_stack(project(*trace.T))))
    strands[1] = strands[1][::second]
    close(table(gc2, strands, np.column_stack(project(lon, lat))), np.column_stack([u, t]), 1e-5)


@pytest.mark.parametrize(
    ("strands", "x", "y", "message"),
    [
        ([], 0, 0, "0 strands"),
        (None, 0, 0, "list of strands"),
        ([(0, 0), (0, 1)], 0, 0, "list of points"),
        ([[(0, 0)]], 0, 0, "two or more points"),
        ([[(1, 1), (1, 1)]], 0, 0, "strand 1 has no length"),
        ([[(0, 0), (0, np.nan)]], 0, 0, r"strand 1\[1, 1\] is nan"),
        ([[(0, 0), (0, 1)]], [0, np.inf], [0, 0], r"x\[1\] is inf"),
        ([[(0, 0), (0, 1)]], [0, 1], [0, 1, 2], "shape"),
        ([[(0, 0), (0, 1)]] * 2001, 0, 0, "2,001 strands"),
    ],
)
def test_bad_input(strands, x, y, message):
    with pytest.raises(rupdir.InputError, match=message):
        rupdir.gc2(strands, x, y)


def test_shapes():
    strands = [[(0, 0), (0, 5), (0, 10)]]
    assert rupdir.gc2(strands, [], []).u.shape == (0,)
    assert rupdir.gc2(strands, 1, 2).u.shape == ()
    close(rupdir.gc2(strands, 3, [[1, 2], [4, 5]]).u, [[1, 2], [4, 5]], 1e-12)
