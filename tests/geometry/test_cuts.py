"""A surface is the same however it is cut."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import rupdir
from helpers import close, random_sites, random_strands, seeds
from rupdir import InputError, Notice, Rupture, Sites
from rupdir.models import MODELS


def between(a, b, fraction):
    return a + fraction * (b - a)


def cuts(random, most):
    return list(pairwise([0, *np.sort(random.uniform(0, 1, random.integers(0, most + 1))), 1]))


def stretch(edge, start, end):
    """The part of a line between two fractions of its count of segments."""
    index = np.arange(len(edge))
    start, end = start * index[-1], end * index[-1]
    places = [start, *index[(index > start) & (index < end)], end]
    return np.column_stack([np.interp(places, index, axis) for axis in edge.T])


def cut_up(random, rows):
    """Blocks along strike, each cut down dip in its own way, and each of those strips along strike again."""
    pieces = []
    for top, bottom in rows:
        for span in cuts(random, 2):
            upper, lower = stretch(top, *span), stretch(bottom, *span)
            for depths in cuts(random, 2):
                strip = [between(upper, lower, depth) for depth in depths]
                pieces += [[stretch(edge, *part) for edge in strip] for part in cuts(random, 2)]
    pieces = [[edge[::sense] for edge in piece] for piece in pieces for sense in [random.choice([1, -1])]]
    return [pieces[k] for k in random.permutation(len(pieces))]


def random_rows(random):
    """The rows of a surface with bends, of one dip or of two; and the rake."""
    vertical = random.random() < 0.25
    # GC2 of several strands depends on which way they run, and only a dip settles that.
    traces = random_strands(random, most=1 if vertical else 3)
    traces = [trace + np.array([0, 8 * k]) for k, trace in enumerate(traces)]
    dip, ztor = 90 if vertical else random.uniform(30, 80), random.choice([0, random.uniform(0, 6)])
    whole = Rupture.from_trace(traces, magnitude=7, rake=0, dip=dip, ztor=ztor, width=random.uniform(6, 14))
    rows = [(strand.top, strand.bottom) for strand in whole.strands]
    if not vertical and random.random() < 0.4:
        flatter = np.array([random.uniform(6, 12), 0, random.uniform(2, 5)])
        rows += [(bottom, bottom + flatter) for _, bottom in rows]
    return rows, random.choice([0, 180] if vertical else [0, 20, 90, -110, 170])


def assert_same(rupture, expected, sites):
    close([rupture.length, rupture.width, rupture.dip], [expected.length, expected.width, expected.dip], 1e-6)
    for name, values in vars(rupdir.distances(expected, sites)).items():
        close(getattr(rupdir.distances(rupture, sites), name), values, 1e-6)
    for model in MODELS:
        for hypocenters in (None, rupdir.Hypocenters.named("mai", along=6, down=3, rake=0)):
            arguments = sites, 3, model, hypocenters
            try:
                f_d = rupdir.directivity(expected, *arguments, extrapolate=True).f_d
            except InputError:
                with pytest.raises(InputError):
                    rupdir.directivity(rupture, *arguments, extrapolate=True)
            else:
                close(rupdir.directivity(rupture, *arguments, extrapolate=True).f_d, f_d, 1e-6)


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_cut_shuffled_and_reversed(random):
    rows, rake = random_rows(random)
    top, bottom = rows[random.integers(len(rows))]
    quake = {"magnitude": 7, "rake": rake, "hypocenter": between(*between(top, bottom, 0.6)[:2], 0.3)}
    whole, pieces = Rupture.from_strands(rows, **quake), Rupture.from_strands(cut_up(random, rows), **quake)
    if whole.dip > 89 and pieces.surface.trace.strike @ whole.surface.trace.strike < 0:
        # A vertical rupture runs the way most of it is drawn, which sets the sign of R_x, and SC08's ties at bends.
        whole = Rupture.from_edges(top[::-1], bottom[::-1], **quake)
    assert len(pieces.strands) == len(whole.strands)
    assert_same(pieces, whole, random_sites(random))


@settings(max_examples=settings().max_examples // 4)
@given(seeds)
def test_a_trace_in_parts(random):
    (trace,) = random_strands(random, most=1)
    parts = [stretch(trace, *span) for span in cuts(random, 4)]
    quake = {"magnitude": 7, "rake": 60, "dip": 50, "width": 12, "hypocenter": (*trace[0], 5)}
    shuffled = [parts[k] for k in random.permutation(len(parts))]
    assert_same(Rupture.from_trace(shuffled, **quake), Rupture.from_trace([trace], **quake), random_sites(random))


def strip(south, north, top, bottom):
    """A piece that strikes north, with its edges at (x, depth)."""
    return [[(x, y, depth) for y in (south, north)] for x, depth in (top, bottom)]


def test_a_vertical_fault_cut_at_7_km():
    pieces = [strip(0, 80, (0, 0), (0, 7)), strip(0, 80, (0, 7), (0, 15))]
    rupture = Rupture.from_strands(pieces, magnitude=7.2, rake=180)
    close(rupdir.directivity(rupture, Sites.from_xy(5, 40), 3, hypocenters="mai").f_d, -0.163, 5e-4)


RAMP_AND_FLAT = [strip(0, 40, (0, 0), (6, 8)), strip(0, 40, (6, 8), (26, 8)), strip(0, 40, (26, 8), (34, 14))]


def test_distances_and_hypocenters_are_on_the_true_pieces():
    rupture = Rupture.from_strands(RAMP_AND_FLAT, magnitude=7, rake=90, hypocenter=(15, 10, 8))
    assert (len(rupture.strands), rupture.length, rupture.hypocenter) == (1, 40, (15, 10, 8))
    close(rupdir.distances(rupture, Sites.from_xy([5, 15, 40], [20] * 3)).r_rup, [4, 8, 14 * 0.6 + 8 * 0.8], 1e-9)
    # The pieces are 10, 20 and 10 km wide.
    close([rupture.point_at(0.5, down) for down in (0.125, 0.5, 1)], [(3, 20, 4), (16, 20, 8), (34, 20, 14)], 0.2)
    close(rupdir.distances(rupture, rupdir.racetrack(rupture, 10, 20)).r_rup, 10, 1e-6)
    with pytest.warns(Notice, match="SC08 takes the rupture straight"):
        rupdir.directivity(rupture, Sites.from_xy(0, 50), 3, "sc08-cb6")


@pytest.mark.parametrize(
    "pieces",
    [
        [strip(10, 30, (0, 0), (5, 5)), strip(0, 50, (5, 5), (10, 10))],
        [strip(0, 10, (5, 5), (10, 10)), strip(10, 30, (0, 0), (10, 10)), strip(30, 50, (5, 5), (10, 10))],
    ],
)
def test_a_lower_row_that_is_longer_than_the_upper(pieces):
    rupture = Rupture.from_strands(pieces, magnitude=7, rake=90)
    close(rupture.strands[0].top, [(0, 0, 0), (0, 50, 0)], 1e-9)
    close(rupdir.distances(rupture, Sites.from_xy([0, 0], [20, 45])).r_rup, [0, 50**0.5], 1e-9)
    close(rupture.point_at(0.9, 0), (5, 45, 5), 1e-9)


def test_a_lower_row_that_is_shorter():
    rupture = Rupture.from_strands([strip(0, 50, (0, 0), (5, 5)), strip(0, 20, (5, 5), (10, 10))], magnitude=7, rake=90)
    close([rupture.length, rupture.surface.zbot, rupture.surface.area], [50, 7, 70 * 50**0.5], 1e-9)
    close(rupdir.distances(rupture, Sites.from_xy([12, 12], [10, 45])).r_jb, [2, 7], 1e-9)


@settings(max_examples=settings().max_examples // 6)
@given(seeds)
def test_a_grid_with_rounded_corners_and_a_missing_cell(random):
    cells = [strip(y, y + 4, (x, x), (x + 3, x + 3)) for y in range(0, 40, 4) for x in range(0, 15, 3)]
    del cells[random.integers(1, 9) * 5 + random.integers(1, 4)]
    cells = np.array(cells) + random.uniform(-0.03, 0.03, (len(cells), 2, 2, 3)) * [1, 1, 0]
    rupture = Rupture.from_strands(random.permutation(cells), magnitude=7, rake=90)
    assert len(rupture.strands) == 1
    close([rupture.length, rupture.width, rupture.dip], [40, 15 * 2**0.5, 45], 0.2)


def test_a_piece_that_rounding_has_left_without_length():
    pieces = [strip(south, north, (0, 0), (0, 12)) for south, north in ((0, 20), (20, 20), (20, 45))]
    assert [strand.trace.tolist() for strand in Rupture.from_strands(pieces, magnitude=7, rake=0).strands] == [
        [[0, 0], [0, 45]]
    ]


@pytest.mark.parametrize(
    "other",
    [
        strip(20, 60, (0.5, 1), (0.5, 14)),  # side by side
        strip(40.3, 60, (0, 0), (0, 12)),  # after a gap
        strip(40, 60, (0, 0), (10, 12)),  # of another dip
        strip(0, 40, (9, 12), (9, 20)),  # deeper, but on another plane
    ],
)
def test_separate_strands_stay_separate(other):
    assert len(Rupture.from_strands([strip(0, 40, (0, 0), (0, 12)), other], magnitude=7, rake=0).strands) == 2


def test_what_is_above_sea_level_is_cut_off():
    pieces = [strip(0, 40, (-3, -3), (-1, -1)), strip(0, 40, (-1, -1), (10, 10))]
    with pytest.warns(Notice, match="3 km above sea level"):
        (strand,) = Rupture.from_strands(pieces, magnitude=7, rake=90).strands
    close([strand.top, strand.bottom], strip(0, 40, (0, 0), (10, 10)), 1e-12)
    sloping = Rupture.from_edges([(0, 0, -1), (0, 40, 3)], [(0, 0, 12), (0, 40, 12)], magnitude=7, rake=0)
    close(sloping.strands[0].top, [(0, 0, 0), (0, 10, 0), (0, 40, 3)], 1e-12)
    with pytest.raises(InputError, match="positive down"):
        Rupture.from_strands([strip(0, 40, (0, -1), (0, -15))], magnitude=7, rake=0)
