"""HAZ's source file: faults, areas and grids, with their logic trees."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import blame
from rupdir.formats.haz45.items import BranchSet, Items

FAULT_TYPES = (1, 5, 6)
RUPTURE_LIST = 7
PARAMETER_COUNTS = {4: 5, 5: 5, 10: 6}  # by magnitude distribution; the others have 3
NO_CHOICE = BranchSet(np.zeros(1), np.ones(1))


class Rate(NamedTuple):
    kind: str  # "slip rate" in mm/yr, "activity rate", "interval" in years, or "moment rate" in dyne cm/yr
    value: float
    weight: float  # with that of its kind
    b_values: BranchSet


class Distribution(NamedTuple):
    code: int
    weight: float
    parameters: list[float]


class Scaling(NamedTuple):
    """log10 of a size is a + b M, unless `a` is a code for another form."""

    a: float
    b: list[float]
    sigma: float
    samples: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Segment:
    """One source."""

    name: str
    kind: int  # HAZ's source type
    gmm_type: int  # from 0
    directivity: int  # the switch
    synchronous: bool
    activity: float  # the probability of it
    weight: float  # of the segmentation models that have it, times its aleatory weight
    points: Floats  # (level, point, 3): x, y and depth. Type 1 has the top level alone.
    dips: BranchSet
    thicknesses: BranchSet
    rates: list[Rate]
    reference_thickness: float  # of the moment rates
    distributions: list[Distribution]
    depth_model: list[float]  # its code and three parameters
    reference_magnitudes: list[BranchSet]  # for each thickness
    least_magnitude: float
    magnitude_step: float
    cell_size: float
    area: Scaling
    width: Scaling
    mechanisms: BranchSet


class SourceFile(NamedTuple):
    path: Path
    geographic: bool
    segments: list[Segment]
    whole: bool  # False if reading stopped at a list of ruptures (type 7), whose items are not known here


def read_sources(path: Path, layout: float, n_gmm_types: int) -> SourceFile:
    with blame(path):
        items, segments = Items(path), list[Segment]()
        what = "the kind of coordinates (0 for km, 1 for degrees)"
        geographic = items.whole(items.number(what), what, 0, 1) == 1
        for _ in range(items.count("fault systems")):
            items.text("the name of a fault system")
            activity = items.number("the probability of activity", 0, 1)
            weights = items.weights(items.count("segmentation models"), "segmentation models")
            count = items.count("segments")
            included = [items.numbers(count, "a 0 or 1 for each segment", 0, 1) for _ in weights]
            for weight in weights @ included:
                segment = _segment(items, layout, n_gmm_types, geographic, activity, weight)
                if segment is None:
                    return SourceFile(path, geographic, segments, False)
                segments.append(segment)
        return SourceFile(path, geographic, segments, True)


def _segment(
    items: Items, layout: float, n_gmm_types: int, geographic: bool, activity: float, weight: float
) -> Segment | None:
    name = items.text("the name of a segment")
    head = items.numbers(5, "the source type, GMM type, sampling step, directivity switch and synchronous switch")
    kind, gmm_type = items.whole(head[0], "the source type", 1, 7), items.whole(head[1], "the GMM type", 1, n_gmm_types)
    if kind == RUPTURE_LIST:
        return None
    if head[4] == 1:
        what = "the number of synchronous cases and their GMM"
        for _ in range(items.whole(items.numbers(2, what)[0], what)):
            items.numbers(13, "a synchronous case")
    weight *= items.number("the aleatory weight", 0)

    planar = kind < 5
    if planar:
        points, dips = _trace(items, kind, geographic)
    else:
        points, dips = _levels(items, geographic), NO_CHOICE
    rates, reference_thickness = _rates(items)
    codes, weights = items.branch_set("magnitude distributions", 0, 100)
    distributions = [
        Distribution(code, share, items.numbers(PARAMETER_COUNTS.get(code, 3), "a distribution's parameters").tolist())
        for code, share in zip(map(int, codes), weights.tolist(), strict=True)
    ]
    thicknesses = items.branch_set("thicknesses", 1e-6, 1000) if planar else NO_CHOICE
    depth_model = items.numbers(4, "the depth model and its three parameters").tolist()
    magnitudes = [items.branch_set("reference magnitudes", 0, 11) for _ in thicknesses.values]

    what = "the least magnitude, its step, two cell sizes, the numbers of areas and widths, and the least depth"
    least, step, size, size_down, n_areas, n_widths, _ = items.numbers(7, what).tolist()
    items.within(least, "the least magnitude", 0, 11)
    items.within(step, "the magnitude step", 1e-5, 10)
    if kind in FAULT_TYPES and size_down != items.within(size, "the cell size", 1e-3, 1000):
        raise items.error(f"expected two equal cell sizes, but found {size:g} and {size_down:g}")
    samples = [items.whole(count, "the number of areas or widths", 1, 1000) for count in (n_areas, n_widths)]
    area, width = _scaling(items, "area", samples[0], layout), _scaling(items, "width", samples[1], layout)

    mechanisms = []
    for _ in range(items.count("mechanism models")):
        share = items.number("the weight of a mechanism model", 0, 1.01)
        codes, weights = items.branch_set("mechanisms", -10, 10)
        mechanisms.append([codes, share * weights])
    return Segment(
        name=name, kind=kind, gmm_type=gmm_type - 1, directivity=int(head[3]), synchronous=bool(head[4] == 1),
        activity=activity, weight=float(weight), points=points, dips=dips, thicknesses=thicknesses, rates=rates,
        reference_thickness=reference_thickness, distributions=distributions, depth_model=depth_model,
        reference_magnitudes=magnitudes, least_magnitude=least, magnitude_step=step, cell_size=size, area=area,
        width=width, mechanisms=BranchSet(*np.concatenate(mechanisms, axis=1)),
    )  # fmt: skip


def _trace(items: Items, kind: int, geographic: bool) -> tuple[Floats, BranchSet]:
    dip, top = items.numbers(2, "the dip and the depth to the top", -180, 1000)
    if kind > 2:
        items.file_name("the name of the grid's file")
        points = np.empty((1, 0, 3))
    else:
        count = items.count("points", 2)
        points = np.array([[[*_point(items, 2, "x and y of a point", geographic), top] for _ in range(count)]])
    changes, weights = items.branch_set("changes of dip", -180, 180)
    if kind == 1 and not (np.abs(np.abs(dip + changes) - 90) < 90).all():
        raise items.error(f"expected dips other than 0 or 180, but found {', '.join(f'{d:g}' for d in dip + changes)}")
    return points, BranchSet(dip + changes, weights)


def _levels(items: Items, geographic: bool) -> Floats:
    what = "the numbers of depth levels and of points"
    levels, count = (items.whole(value, what, 2) for value in items.numbers(2, what))
    points = [_point(items, 3 * levels, "x, y and depth of a point at every level", geographic) for _ in range(count)]
    return np.reshape(points, (count, levels, 3)).swapaxes(0, 1)


def _point(items: Items, count: int, what: str, geographic: bool) -> Floats:
    values = items.numbers(count, what, -1e6, 1e6)
    for latitude in values[1::3] if geographic else ():
        items.within(latitude, "a latitude after its longitude", -90, 90)
    return values


def _rates(items: Items) -> tuple[list[Rate], float]:
    b_values = items.branch_set("b-values", -5, 10, least=0)
    activities = [
        items.numbers(3, "an activity rate's b-value, rate and weight", -5)
        for _ in range(items.count("activity rates", 0))
    ]
    shares = items.weights(4, "slip rates, activity rates, intervals and moment rates as kinds")
    slips = items.branch_set("slip rates", 0, least=0)
    intervals = items.branch_set("recurrence intervals", 1e-6, least=0)
    count = items.count("moment rates", 0)
    moments, thicknesses = items.numbers(count, "the moment rates", 0), items.numbers(count, "their thicknesses", 1e-6)
    moment_rates = BranchSet(moments, items.weights(count, "moment rates"))

    def of_kind(kind: str, branches: BranchSet, share: float) -> list[Rate]:
        return [Rate(kind, value, weight * share, b_values) for value, weight in zip(*branches, strict=True)]

    rates = [
        *of_kind("slip rate", slips, shares[0]),
        *(Rate("activity rate", n, w * shares[1], BranchSet(np.array([b]), np.ones(1))) for b, n, w in activities),
        *of_kind("interval", intervals, shares[2]),
        *of_kind("moment rate", moment_rates, shares[3]),
    ]
    if not any(len(rate.b_values.values) for rate in rates):
        raise items.error("expected an activity rate, or another kind of rate with a b-value, but the source has none")
    return rates, float(thicknesses[-1]) if count else 1.0


def _scaling(items: Items, name: str, samples: int, layout: float) -> Scaling:
    start, what = items.line, f"a, b and sigma of the rupture's {name}"
    values = items.numbers(3, what).tolist()
    if values[0] == -777 and name == "width":
        if layout < 45.3:
            raise items.error("a width of the form -777 needs layout 45.3 in the run file; HAZ misreads it otherwise")
        items.line = start
        values = items.numbers(4, "-777, two coefficients and sigma of the rupture's width").tolist()
    if values[0] not in ((-999, -888, -777) if name == "width" else (-999,)):
        items.within(values[0], f"a of the rupture's {name}", -20, 20)
    items.within(values[1], f"b of the rupture's {name}", *((1e-6, 1000) if values[0] < -800 else (-20, 20)))
    return Scaling(values[0], values[1:-1], items.within(values[-1], f"sigma of the rupture's {name}", 0, 5), samples)
