"""Known ways in which a code departs from the reference. To add one, add an entry to the list.

An entry changes the inputs that the reference is run on, or the values that come out, so that the reference commits
the same fault. Entries with one name are forms of one fault, of which at most one is chosen.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rupdir.checks import Floats
from rupdir.reference.bea24 import adjustment, e1
from rupdir.verify.row_kinds import BEA20, BEA24, BS13, CY14, GC2, SC08, SSGA97, RowKind, Rows

LN10 = np.log(10)


@dataclass(frozen=True, eq=False)
class Explanation:
    name: str
    families: tuple[RowKind, ...]
    text: str
    inputs: Callable[[Rows], Rows] = lambda rows: {}
    values: Callable[[Rows, Rows], Rows] = lambda rows, values: {}


def _moved(rows: Rows, **changes: Floats) -> Rows:
    return changes | {"r_y0": np.full(len(rows["u"]), np.nan)}


def _bea24_f_d(rows: Rows, f_g_centered: Floats, period: Floats | None = None) -> Rows:
    both = [
        adjustment(f_g_centered, rows["magnitude"], rows["period"] if period is None else period, k) for k in (1, 2)
    ]
    return {"f_d": np.where(rows["model"] == "bea24-1", *both), "f_g_centered": f_g_centered}


def _period_under_ln(rows: Rows) -> Floats:
    """The period at which log10(P / T_peak) is what ln(P / T_peak) is here."""
    t_peak = 10 ** (-2.15 + 0.404 * rows["magnitude"])
    return np.asarray(t_peak * (rows["period"] / t_peak) ** LN10)


EXPLANATIONS = [
    Explanation(
        "centering",
        (BEA24,),
        "the other centering convention (haz45 leaves the depth out of the racetrack's radius; see --centering)",
        inputs=lambda r: {"centering": np.where(r["centering"] == "matlab", "haz45", "matlab")},
    ),
    Explanation(
        "u-from-end",
        (BEA24, BEA20),
        "U measured from the end of the trace, not from the hypocenter",
        inputs=lambda r: _moved(r, u=r["u"] - r["s_min"]),
    ),
    Explanation(
        "u-from-end",
        (BEA24, BEA20),
        "U, and the ends too, measured from the end of the trace, which puts the hypocenter there",
        inputs=lambda r: _moved(r, u=r["u"] - r["s_min"], s_min=0 * r["s_min"], s_max=r["s_max"] - r["s_min"]),
    ),
    Explanation(
        "u-from-end",
        (BEA24, BEA20),
        "the table's U measured from the end of the trace, though the results are for U from the hypocenter",
        inputs=lambda r: _moved(r, u=r["u"] + r["s_min"]),
    ),
    Explanation(
        "swapped-ends",
        (BEA24, BEA20),
        "swapped ends: the rupture's two arms exchanged, or U reversed",
        inputs=lambda r: _moved(r, s_min=-r["s_max"], s_max=-r["s_min"]),
    ),
    Explanation(
        "discordant-strand",
        (GC2,),
        "a discordant strand not reversed",
        inputs=lambda r: {"reverse_discordant": np.zeros(len(r["x"]), bool)},
    ),
    Explanation(
        "no-centering",
        (BEA24,),
        "no centering: the racetrack's mean not subtracted from the predictor",
        values=lambda r, v: _bea24_f_d(r, v["f_g"] * v["f_dist"] * v["f_ztor"]),
    ),
    Explanation(
        "no-centering",
        (BEA20,),
        "no centering: f_G0 not subtracted from the predictor",
        values=lambda r, v: {"f_d": v["b"] * v["f_g"] * v["f_dist"]},
    ),
    Explanation(
        "log10",
        (BEA24,),
        "log10 for ln in the predictor",
        values=lambda r, v: _bea24_f_d(r, v["f_g_centered"] / LN10),
    ),
    Explanation(
        "log10",
        (BEA20,),
        "log10 for ln in the predictor",
        values=lambda r, v: {"f_d": v["b"] * (v["f_g"] / LN10 - v["f_g0"]) * v["f_dist"]},
    ),
    Explanation(
        "log10",
        (BEA24,),
        "ln for log10 in the dependence on period",
        values=lambda r, v: _bea24_f_d(r, v["f_g_centered"], _period_under_ln(r)),
    ),
    Explanation(
        "log10",
        (BEA24, BEA20, SC08, CY14, BS13, SSGA97),
        "log10 for ln: f_D is in log10 units",
        values=lambda r, v: {"f_d": v["f_d"] / LN10},
    ),
    Explanation(
        "amplification",
        (BEA24, BEA20, SC08, CY14, BS13, SSGA97),
        "the amplification, exp f_D, given for f_D",
        values=lambda r, v: {"f_d": np.exp(v["f_d"])},
    ),
    Explanation(
        "phi-table",
        (BEA24,),
        "Model 1's phi table used for Model 2, as in the authors' Fortran",
        values=lambda r, v: {"e1": e1(r["period"], 1), "phi_reduction": e1(r["period"], 1) * (v["beyond"] <= 0)},
    ),
    Explanation(
        "negated-phi",
        (BEA24, BEA20),
        "a negated phi reduction, which is HAZ's sign for one",
        values=lambda r, v: {"e1": -v["e1"], "phi_reduction": -v["phi_reduction"]},
    ),
]
NAN_TEXT = "NaN, infinite or empty results (in the authors' Fortran, a cap's r^2 can round below zero)"
