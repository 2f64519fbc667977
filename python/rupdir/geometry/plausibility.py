"""Signs that a rupture is not the earthquake that was meant. docs/geometry.md lists them."""

from collections.abc import Sequence

import numpy as np

from rupdir.errors import notice
from rupdir.geometry.closest import closest_points
from rupdir.geometry.strands import Strand
from rupdir.geometry.surface import Surface

# Published models of real earthquakes reach a factor of 5 in length and of 13 in area.
LENGTH_FACTOR, AREA_FACTOR = 10.0, 30.0
WIDEST_GAP = 30.0  # km; twice the longest jump that forecasts allow


def report_doubts(surface: Surface, magnitude: float | None, rake: float | None) -> None:
    """A notice for each sign of wrong units, a wrong magnitude, or more than one earthquake."""
    if magnitude is not None:
        _report_size(surface, magnitude)
    if surface.dip <= 1.58:
        notice(f"the dip is only {surface.dip:.3g} degrees. Is it in radians?")
    if rake is not None and min(abs(abs(rake) - angle) for angle in (np.pi / 2, np.pi)) < 0.002:
        notice(f"the rake is {rake:.4g} degrees. Is it in radians?")
    if (gap := widest_gap(surface.strands)) > WIDEST_GAP:
        notice(f"the strands fall into groups {gap:,.0f} km apart, which is too far for one earthquake")
    if (beneath := _length_beneath_others(surface)) > 0.1 * surface.length:
        notice(
            f"{beneath:,.0f} km of the strands lie below others without meeting them, and so count as more length. "
            "If they are rows of one surface, are their dips and dip directions right?"
        )


def _report_size(surface: Surface, magnitude: float) -> None:
    length, area = 10 ** (0.59 * magnitude - 2.44), 10 ** (magnitude - 4)  # Wells and Coppersmith (1994)
    usual = f"where M {magnitude:g} is usually {_rounded(length)} km"
    if surface.length < length / LENGTH_FACTOR:
        hint = "If its coordinates are degrees and not km, name them lon and lat (geographic=True in Python)"
        notice(
            f"the rupture is only {_rounded(surface.length)} km long, {usual}. "
            + ("Is the magnitude right, and the trace whole?" if surface.geographic else hint)
        )
    elif surface.length > length * LENGTH_FACTOR:
        hint = "its coordinates degrees and not km" if surface.geographic else "its coordinates km"
        notice(f"the rupture is {_rounded(surface.length)} km long, {usual}. Is the magnitude right, and are {hint}?")
    elif not area / AREA_FACTOR <= surface.area <= area * AREA_FACTOR:
        notice(
            f"the rupture's area is {_rounded(surface.area)} km², where M {magnitude:g} is usually {_rounded(area)} "
            f"km². Are the magnitude and the width, {_rounded(surface.width)} km, right?"
        )


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _length_beneath_others(surface: Surface) -> float:
    """The length of the strands that start about as deep as another ends, or deeper, at the same place along strike."""
    if len(surface.strands) == 1:
        return 0.0
    along = [strand.trace @ surface.trace.strike for strand in surface.strands]
    start, end = np.array([(u.min(), u.max()) for u in along]).T
    top, bottom = np.array([(s.top[:, 2].min(), s.bottom[:, 2].max()) for s in surface.strands]).T
    middle = (start + end)[:, None] / 2
    beneath = ((top[:, None] > top + 0.7 * (bottom - top)) & (start < middle) & (middle < end)).any(axis=1)
    return float(np.array([s.length for s in surface.strands]) @ beneath)


def widest_gap(strands: Sequence[Strand]) -> float:
    """The longest jump that is needed to reach every strand."""
    if len(strands) == 1:
        return 0.0
    # From the panels' corners, and from points on their diagonals, since long strands can cross far from any corner.
    panels = np.concatenate([strand.panels for strand in strands])
    inner = panels[:, :1] + np.linspace(0, 1, 9)[1:-1, None] * (panels[:, 2:3] - panels[:, :1])
    points = np.concatenate([panels, inner], axis=1)
    starts = np.cumsum([0, *(len(strand.top) - 1 for strand in strands[:-1])]) * points.shape[1]
    coordinates = np.ascontiguousarray(points.reshape(-1, 3).T)
    gaps = np.array([np.minimum.reduceat(closest_points(s.panels, *coordinates)[0], starts) for s in strands])
    gaps = np.minimum(gaps, gaps.T)
    reached, nearest, widest = np.arange(len(gaps)) == 0, gaps[0], 0.0
    while not reached.all():
        k = np.where(reached, np.inf, nearest).argmin()
        reached[k], widest, nearest = True, max(widest, nearest[k]), np.minimum(nearest, gaps[k])
    return float(widest)
