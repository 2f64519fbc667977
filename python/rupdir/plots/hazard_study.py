"""The results of the hazard sum: curves, spectra and their ratio, maps, and deaggregation."""

from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from rupdir.checks import Floats
from rupdir.errors import notice
from rupdir.geometry.sites import Sites
from rupdir.hazard.curves import HazardCurves
from rupdir.hazard.deaggregation import Deaggregation
from rupdir.hazard.sources import Source
from rupdir.hazard.uniform_hazard import UniformHazard
from rupdir.plots.figures import WITH, WITHOUT, literal, new_figure, plain_log_ticks
from rupdir.plots.maps import draw_amplification, near_grid

MOST_SITES, MOST_MAPS = 6, 12
PGA_AT = 0.01  # s; where PGA is drawn on an axis of periods


def site_figure(curves: HazardCurves, spectra: UniformHazard, site: int, focus: tuple[int, int]) -> Figure:
    figure = new_figure(12, 3.8)
    _draw_site(list(figure.subplots(1, 3)), curves, spectra, site, focus[0])
    return figure


def sites_figure(curves: HazardCurves, spectra: UniformHazard, names: list[str], focus: tuple[int, int]) -> Figure:
    """A row for each site: its curves at one period, its spectra, and their ratio."""
    if len(names) > MOST_SITES:
        notice(f"drew the first {MOST_SITES} of the {len(names):,} sites")
    names = names[:MOST_SITES]
    figure = new_figure(12, 4 * len(names))
    for k, row in enumerate(figure.subfigures(len(names), 1, squeeze=False).flat):
        _draw_site(list(row.subplots(1, 3)), curves, spectra, k, focus[0])
        row.suptitle(literal(names[k]))
    return figure


def _draw_site(panels: list[Axes], curves: HazardCurves, spectra: UniformHazard, site: int, period: int) -> None:
    on_curves, on_spectra, on_ratio = panels
    years, order = spectra.return_period, np.argsort(curves.period)
    periods = np.maximum(curves.period[order], PGA_AT)
    low, high = 0.05 / years.max(), 20 / years.min()
    for rates, colour, style, label in (
        (curves.rate, WITHOUT, "--", "Without directivity"),
        (curves.rate_directivity, WITH, "-", "With"),
    ):
        on_curves.plot(curves.levels, np.maximum(rates[site, period], 1e-30), style, color=colour, label=label)
    rates = curves.rate[site, period]
    shown = np.flatnonzero((rates > low) & (rates < min(high, 0.95 * rates[0])))
    first, last = (max(shown[0] - 1, 0), min(shown[-1] + 2, len(rates) - 1)) if shown.size else (0, -1)
    on_curves.set(xscale="log", yscale="log", xlim=curves.levels[[first, last]], ylim=(low, high))
    name = f"SA at {curves.period[period]:g} s" if curves.period[period] else "PGA"
    on_curves.set(xlabel=f"{name} (g)", ylabel="Annual rate of exceedance")
    on_curves.legend()

    for r, colour in enumerate(colormaps["viridis"](np.linspace(0, 0.8, len(years)))):
        on_curves.axhline(1 / years[r], color=colour, lw=0.7)
        on_spectra.plot(periods, spectra.sa[site, order, r], ".--", color=colour, markerfacecolor="white")
        on_spectra.plot(periods, spectra.sa_directivity[site, order, r], ".-", color=colour)
        on_ratio.plot(periods, spectra.ratio[site, order, r], ".-", color=colour, label=f"{years[r]:,g} years")
    on_ratio.axhline(1, color=WITHOUT, lw=0.7)
    on_spectra.set(ylabel="Uniform-hazard SA (g); dashed without")
    on_ratio.set(ylabel="With directivity / without")
    on_ratio.ticklabel_format(axis="y", useOffset=False)
    on_ratio.legend()
    for axes in (on_spectra, on_ratio):
        axes.set(xlim=(periods[0] / 1.15, periods[-1] * 1.15), xlabel="Period (s)")
        axes.set_xscale("log")
    if np.isfinite(spectra.sa[site]).any():
        on_spectra.set_yscale("log")
        plain_log_ticks(on_spectra.yaxis)
    for axes in panels:
        plain_log_ticks(axes.xaxis)
        axes.grid(alpha=0.25)


def ratio_maps(source: Source, grid: Sites, periods: Floats, spectra: UniformHazard) -> Figure:
    """A panel for each period and return period, on one scale."""
    levels = list(np.ndindex(len(periods), len(spectra.return_period)))
    if len(levels) > MOST_MAPS:
        notice(f"drew the first {MOST_MAPS} of the {len(levels)} maps")
    levels = levels[:MOST_MAPS]
    columns = min(len(levels), 3)
    rows = -(-len(levels) // columns)
    figure = new_figure(7 * columns, 6.2 * rows + 0.4)
    ln_ratio = np.log(spectra.ratio)
    limit = max(float(np.nanmax(np.abs(ln_ratio))), 0.01)
    for k, (p, r) in enumerate(levels):
        axes = figure.add_subplot(rows, columns, k + 1, facecolor="0.85")
        draw_amplification(axes, grid, ln_ratio[..., p, r], limit, "Uniform-hazard SA, with directivity / without")
        traces = [near_grid(grid, trace) for trace in source.traces]
        axes.add_collection(LineCollection(traces, color="black", lw=0.9), autolim=False)
        axes.set_title(f"{f'{periods[p]:g} s' if periods[p] else 'PGA'}, {spectra.return_period[r]:,g} years")
    figure.suptitle(literal(source.name))
    return figure


def deaggregation_figure(parts: Deaggregation, index: tuple[int, ...]) -> Figure:
    """One level's shares by magnitude and by distance, each split by epsilon."""
    figure = new_figure(12, 3.6)
    shares, bounds = 100 * parts.shares[index], parts.epsilon_edges
    colours = colormaps["RdYlBu_r"](np.linspace(0.05, 0.95, len(bounds) - 1))
    labels = [f"below {bounds[1]:g}", *(f"{a:g} to {b:g}" for a, b in pairwise(bounds[1:-1]))]
    labels.append(f"above {bounds[-2]:g}")
    panels = figure.subplots(1, 2)
    for axes, table, edges, name in (
        (panels[0], shares.sum(axis=1), parts.magnitude_edges, "Magnitude"),
        (panels[1], shares.sum(axis=0), parts.distance_edges, "$R_{rup}$ (km)"),
    ):
        used = np.flatnonzero(table.sum(axis=1) > 0.05)
        bins = np.arange(max(used[0] - 1, 0), min(used[-1] + 2, len(table)))
        for e, (colour, label) in enumerate(zip(colours, labels, strict=True)):
            axes.bar(bins + 0.5, table[bins, e], 0.92, table[bins, :e].sum(axis=1), color=colour, label=label)
        ticks = np.arange(bins[0], bins[-1] + 2)
        axes.set_xticks(ticks, [f"{edge:g}" for edge in edges[ticks]])
        axes.set(xlabel=name, ylabel="Share of the hazard (%)", ylim=(0, 1.05 * table.sum(axis=1).max()))
    figure.legend(*panels[0].get_legend_handles_labels(), title="ε", loc="outside right center", reverse=True)
    return figure
