"""A HAZ run beside its recomputation."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rupdir.formats.haz45.run import period_name
from rupdir.plots.figures import new_figure, plain_log_ticks
from rupdir.verify.haz45.sources import Limits
from rupdir.verify.haz45.verdict import RunVerdict

MOST_PERIODS = 10


def check_figure(verdict: RunVerdict) -> Figure:
    """The total hazard and its differences, at the site where they are largest."""
    limits = Limits(verdict.tolerance, verdict.least_rate)
    worst = sorted(verdict.totals, key=lambda one: -limits.largest([one.given], [one.expected]))[:MOST_PERIODS]
    figure = new_figure(10, 4.4)
    curves, differences = figure.subplots(1, 2, sharex=True)
    differences.axhspan(-100 * verdict.tolerance, 100 * verdict.tolerance, color="0.88", label="Tolerance")
    colors = colormaps["viridis"](np.linspace(0, 0.85, len(worst)))
    for one, color in zip(sorted(worst, key=lambda one: one.period), colors, strict=True):
        curves.plot(one.levels, one.expected, color=color)
        curves.plot(one.levels, one.plain, ":", color=color, lw=1)
        curves.plot(one.levels, one.given, "o", color=color, ms=3.5)
        percent = 100 * limits.differences(one.given, one.expected)
        differences.plot(one.levels, percent, ".-", color=color, label=period_name(one.period))
    top = max(10 * verdict.least_rate, *(2 * one.expected.max() for one in worst))
    curves.set(xscale="log", ylim=(verdict.least_rate / 10, top), yscale="log")
    curves.set(xlabel="Level (g)", ylabel="Annual rate of exceedance", title=f"Total hazard at site {worst[0].site}")
    measure = f"% of the rate, or of {verdict.least_rate:g} if that is more"
    differences.set(xlabel="Level (g)", ylabel=measure, title="HAZ less rupdir")
    plain_log_ticks(curves.xaxis)
    styles = {"HAZ": ("", "o"), "rupdir": ("-", ""), "rupdir, no directivity": (":", "")}
    keys = [
        Line2D([], [], color="0.3", ls=line, marker=mark, ms=3.5, label=name) for name, (line, mark) in styles.items()
    ]
    curves.legend(handles=keys, frameon=False, loc="lower left")
    figure.legend(*differences.get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure
