"""Hazard with and without directivity."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rupdir.haz45.out3 import Comparison
from rupdir.plots.figures import new_figure, plain_log_ticks

MOST_CURVES = 5


def comparison_figure(comparison: Comparison) -> Figure:
    """Hazard curves, uniform-hazard spectra, and their ratio. PGA and PGV appear among the curves only."""
    figure = new_figure(13, 4.6)
    curves, spectra, ratios = figure.subplots(1, 3)
    periods = comparison.without.periods
    by_period = np.argsort(periods)

    shown = by_period[np.unique(np.linspace(0, len(periods) - 1, MOST_CURVES).round().astype(int))]
    for k, color in zip(shown, colormaps["viridis"](np.linspace(0, 0.85, len(shown))), strict=True):
        name = {0: "PGA", -1: "PGV (cm/s)"}.get(periods[k], f"{periods[k]:g} s")
        for run, style, label in ((comparison.without, "--", None), (comparison.with_directivity, "-", name)):
            curve = run.curves[k]
            curves.loglog(curve.levels, np.where(curve.rates > 0, curve.rates, np.nan), style, color=color, label=label)
    curves.set_ylim(bottom=0.01 / comparison.return_periods.max(), top=2 * max(c.rates.max() for c in run.curves))
    curves.set(xlabel="Spectral acceleration (g)", ylabel="Annual rate of exceedance", title="Hazard curves")

    spectral = by_period[periods[by_period] > 0]
    for k, years in enumerate(comparison.return_periods):
        label, color = f"{years:,.0f} years", f"C{k}"
        spectra.plot(periods[spectral], comparison.levels_without[k, spectral], "--", color=color)
        spectra.plot(periods[spectral], comparison.levels_with[k, spectral], "o-", ms=3, color=color, label=label)
        ratios.plot(periods[spectral], comparison.ratio[k, spectral], "o-", ms=3, color=color, label=label)
    spectra.set(xlabel="Period (s)", ylabel="Spectral acceleration (g)", title="Uniform-hazard spectra")
    ratios.set(xlabel="Period (s)", ylabel="With directivity / without", title="Directivity ratio")
    ratios.axhline(1, color="0.3", lw=0.8)
    if np.isfinite(comparison.levels_with[:, spectral]).any():
        spectra.set(xscale="log", yscale="log")
        ratios.set(xscale="log")
        for axis in (spectra.xaxis, spectra.yaxis, ratios.xaxis):
            plain_log_ticks(axis)

    for axes in (curves, spectra, ratios):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    styles = [Line2D([], [], color="0.3", linestyle=style) for style in ("-", "--")]
    figure.legend(styles, ["With directivity", "Without"], loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle("Site at {:g}, {:g}".format(*comparison.without.site))
    return figure
