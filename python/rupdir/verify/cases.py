"""A compact suite of inputs for another code, each row labelled with what it exercises."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.errors import InputError
from rupdir.verify.row_kinds import BEA24, GC2, ROW_KINDS, format_strands, parse_strands

MODELS = ("bea24", "bea24-1", "bea24-2", "bea20", "gc2")
Case = dict[str, Any]

# Lengths avoid multiples of 0.1 km, where single precision can gain or lose a point of Bea24's sum.
PLANE: Case = {"magnitude": 7.2, "u": 45.03, "t": 8.04, "s_min": -10.03, "s_max": 70.04, "rake": 180, "period": 5}
SITES: dict[str, Case] = {
    "site at the origin": {"u": 0, "t": 0},
    "site on the trace": {"t": 0},
    "site on the trace, behind the hypocenter": {"u": -6.02, "t": 0},
    "site on the rupture's end": {"u": 70.04, "t": 0},
    "site within the least racetrack radius": {"t": 0.04},
    "site ahead, on the line of strike": {"u": 90.07, "t": 0},
    "site behind, on the line of strike": {"u": -30.07, "t": 0},
    "site off the forward end": {"u": 85.02, "t": 12.03},
    "site off the rear end": {"u": -25.02, "t": -12.03},
    "site at right angles to the strike": {"u": 0, "t": 15.03},
    "site at 45 degrees, where f_theta is 0": {"u": 20.03, "t": 20.03},
    "site on the left": {"t": -8.04},
    "site in the distance taper": {"t": 55.03},
    "site just inside 80 km": {"t": 79.93},
    "site just outside 80 km": {"t": 80.07},
    "site far away": {"u": 400.03, "t": 300.04},
    "hypocenter at the rupture's start": {"s_min": 0},
    "hypocenter at the rupture's end": {"u": -45.03, "s_min": -70.04, "s_max": 0},
    "greatest magnitude, past the cap on travel": {"magnitude": 8, "u": 480.03, "s_max": 500.04, "period": 10},
    **{f"period of {period:g} s": {"period": period} for period in (0.01, 0.35, 0.6, 1, 1.75, 3, 6, 7.5, 10)},
}
SMALL: Case = {"u": 9.03, "s_min": -4.03, "s_max": 8.54, "period": 2}
BEA24_CASES: dict[str, Case] = SITES | {
    "least magnitude": SMALL | {"magnitude": 6},
    "R_max below 80 km, inside": SMALL | {"magnitude": 6.25, "t": 60.03},
    "R_max below 80 km, outside": SMALL | {"magnitude": 6.25, "t": 66.03},
    "round numbers: whole steps of the sum": {"u": 40, "t": 10, "s_min": -10, "s_max": 70},
    **{f"rake of {rake}": {"rake": rake} for rake in (0, 30, -30, 150, -150, -180)},
    **{f"buried {z:g} km: the centering convention": {"ztor": z, "t": 1.03} for z in (3.03, 5.03, 10.03, 15.03)},
    "buried below the depth taper": {"ztor": 21.03},
}
THRUST: Case = {
    "magnitude": 7,
    "u": 8,
    "t": -12,
    "s_min": -8,
    "s_max": 24,
    "rake": 90,
    "dip": 30,
    "d_hyp": 20,
    "t_bot": 24.2487,
    "d_bot": 14,
}
BEA20_CASES: dict[str, Case] = {f"strike slip, {name}": case for name, case in SITES.items()} | {
    "strike slip, shallow hypocenter: the floor on D": {"d_hyp": 1, "u": 1},
    "strike slip, least magnitude": SMALL | {"magnitude": 5},
    **{f"reverse, site at T = {t}": THRUST | {"t": t} for t in (-59.9, -25, 0, 6, 24.2487, 40, 60.1)},
    **{f"reverse, site off the end at T = {t}": THRUST | {"u": 44, "t": t} for t in (-30, -5, 25)},
    **{
        f"rake of {r}, site at U = {u}": THRUST | {"rake": r, "u": u}
        for r in (30, 31, 45, 135, 149, 150, -45, -90, -135)
        for u in (-8, 24)
    },
    "oblique, past the cap on travel": THRUST | {"magnitude": 8, "rake": 35, "u": 280, "s_max": 300},
    "reverse, least magnitude": THRUST | {"magnitude": 5, "period": 2},
}
NORTH, BENT = [(0.0, 0.0), (0.0, 40.0)], [(10.0, 50.0), (14.0, 62.0), (30.0, 70.0)]
TRACES = {
    "one segment": [NORTH],
    "one segment running west": [[(40.0, 0.0), (0.0, 0.0)]],
    "a bend": [[*NORTH, (20.0, 60.0)]],
    "a doubled vertex": [[*NORTH, (0.0, 40.0), (20.0, 60.0)]],
    "two strands with a gap": [NORTH, BENT],
    "strands out of order": [BENT, NORTH],
    "a bent discordant strand": [NORTH, BENT[::-1]],
    "overlapping strands, one discordant": [NORTH, [(4.0, 55.0), (3.0, 30.0)], BENT],
}
GC2_SITES = {
    "on a vertex": (0, 0),
    "on a segment or beside it": (0, 25),
    "on a segment's extension": (0, -15),
    "to the right": (18, 33),
    "to the left": (-9, 52),
    "far ahead": (60, 150),
}


def cases(model: str | None = None) -> dict[str, list[Any]]:
    """A suite of inputs for another code to fill in, and to give to `check`.

    Parameters
    ----------
    model : {"bea24", "bea24-1", "bea24-2", "bea20", "gc2"}, optional
        By default, all of them.

    Returns
    -------
    dict of list
        The columns, in km, degrees and s, with None in the cells that a row does not use and in those to be filled
        in. The column `case` says what each row exercises.

    Examples
    --------
    >>> import rupdir
    >>> list(rupdir.verify.cases("gc2"))
    ['case', 'model', 'strands', 'x', 'y', 'u', 't']
    """
    checks.choice("model", model, (None, *MODELS))
    rows = [row for row in _all_cases() if _label(row).startswith(model or "")]
    families = dict.fromkeys(ROW_KINDS[_label(row)] for row in rows)
    names = ["case", "model", *(n for f in families for n in f.inputs), *(n for f in families for n in f.results)]
    return {name: [row.get(name) for row in rows] for name in dict.fromkeys(names)}


def _label(row: Case) -> str:
    return f"bea24-{row['model']}" if row["model"] in (1, 2) else str(row["model"])


def _all_cases() -> Iterator[Case]:
    for model in (1, 2):
        for name, case in BEA24_CASES.items():
            yield PLANE | {"case": name, "model": model, "ztor": 0} | case
    for name, case in BEA20_CASES.items():
        yield PLANE | {"case": name, "model": "bea20", "dip": 90, "d_hyp": 10, "t_bot": 0, "d_bot": 15} | case
    for name, strands in TRACES.items():
        for place, (x, y) in GC2_SITES.items():
            yield {"case": f"{name}; site {place}", "model": "gc2", "strands": format_strands(strands), "x": x, "y": y}


def answers(function: Callable[..., Any], model: str) -> dict[str, list[Any]]:
    """The suite for one model, filled in by a function."""
    table = cases(model)
    kind = ROW_KINDS.get(model, BEA24)
    for k, case in enumerate(table["case"]):
        arguments: Case = {name: table[name][k] for name in kind.inputs}
        if kind is GC2:
            arguments["strands"] = parse_strands(arguments["strands"])
        arguments |= {name: float(v) for name, v in arguments.items() if isinstance(v, int)}
        answer = function(**arguments | ({"model": table["model"][k]} if kind is BEA24 else {}))
        if hasattr(answer, kind.results[0]):
            answer = tuple(getattr(answer, name) for name in kind.results if hasattr(answer, name))
        try:
            values = np.array(answer, float).ravel().tolist()
        except (TypeError, ValueError):
            values = []
        if not 1 <= len(values) <= len(kind.results):
            raise InputError(
                f"for the case {case!r} the function returned {answer!r}, not {' and '.join(kind.results)}"
            )
        for name, value in zip(kind.results, values, strict=False):
            table[name][k] = value
    return table
