"""Hazard with and without directivity."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rupdir.checks import Floats
from rupdir.haz45.comparison import Comparison
from rupdir.plots.figures import new_figure, plain_log_ticks

MOST_CURVES = 5
MOST_NAMED = 10  # lines that a legend and the cycle of colours can tell apart
LEAST_SHARE = 0.01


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


def sites_figure(sites: list[Comparison]) -> Figure:
    """The directivity ratio at each site, in a panel for each return period."""
    figure, panels = _panels(sites[0], "With directivity / without")
    named = len(sites) <= MOST_NAMED
    for k, axes in enumerate(panels):
        for site in sites:
            style = {"label": "{:g}, {:g}".format(*site.without.site)} if named else {"color": "C0", "alpha": 0.3}
            _against_period(axes, site, site.ratio[k], style)
    if named:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", title="Site")
    figure.suptitle(f"Directivity ratio at {len(sites)} sites")
    return figure


def sources_figure(sites: list[Comparison]) -> Figure:
    """The ratio of rates for the sources that matter most, with a line for each site at which they do."""
    figure, panels = _panels(sites[0], "Rate with directivity / without")
    by_source = [site.by_source() for site in sites]
    shares: dict[tuple[int, str], float] = {}
    for sources in by_source:
        for key, share in zip(enumerate(sources.names), np.nan_to_num(sources.share).max(axis=(0, 1)), strict=True):
            shares[key] = max(shares.get(key, 0), share)
    shown = [key for key in sorted(shares, key=lambda key: -shares[key]) if shares[key] >= LEAST_SHARE][:MOST_NAMED]
    for site, sources in zip(sites, by_source, strict=True):
        ratios = np.where(sources.share >= LEAST_SHARE, sources.rate_ratio, np.nan)
        for key in set(shown) & set(enumerate(sources.names)):
            for k, axes in enumerate(panels):
                _against_period(axes, site, ratios[k, :, key[0]], {"color": f"C{shown.index(key)}"})
    labels = [f"{name} (up to {shares[k, name]:.0%})".replace("$", r"\$") for k, name in shown]
    lines = [Line2D([], [], color=f"C{k}") for k in range(len(shown))]
    figure.legend(lines, labels, loc="outside right center", title="Source (share of the hazard)")
    where = f"{len(sites)} sites" if len(sites) > 1 else "{:g}, {:g}".format(*sites[0].without.site)
    figure.suptitle(f"Each source's rate of exceeding the uniform-hazard spectrum, at {where}")
    return figure


def _panels(site: Comparison, label: str) -> tuple[Figure, list[Axes]]:
    count = len(site.return_periods)
    figure = new_figure(min(4 + 3.3 * count, 20), 4.6)
    panels = list(figure.subplots(1, count, sharex=True, sharey=True, squeeze=False)[0])
    for axes, years in zip(panels, site.return_periods, strict=True):
        axes.set(xlabel="Period (s)", title=f"{years:,.0f} years", xscale="log")
        axes.axhline(1, color="0.3", lw=0.8)
        axes.grid(alpha=0.3)
    periods = site.without.periods[site.without.periods > 0]
    panels[0].set(ylabel=label, xlim=(periods.min() / 1.2, periods.max() * 1.2) if periods.size else (0.1, 10))
    plain_log_ticks(panels[0].xaxis)
    return figure, panels


def _against_period(axes: Axes, site: Comparison, values: Floats, style: dict[str, Any]) -> None:
    periods = site.without.periods
    spectral = [k for k in np.argsort(periods) if periods[k] > 0]
    axes.plot(periods[spectral], values[spectral], "o-", ms=3, **style)
