"""Spectra with and without directivity."""

import numpy as np
from matplotlib.figure import Figure

from rupdir.geometry.rupture import Rupture
from rupdir.models import MODELS
from rupdir.plots.figures import WITH, WITHOUT, literal, new_figure, plain_log_ticks
from rupdir.scenario.spectra import Spectrum

MOST_SITES = 8
COLUMNS = 4


def spectrum_figure(rupture: Rupture, spectrum: Spectrum, names: list[str]) -> Figure:
    """For each of the nearest sites, the median and fractile spectra above the ratio that directivity makes."""
    shown = np.sort(np.argsort(spectrum.r_rup.ravel(), kind="stable")[:MOST_SITES])
    columns, rows = min(len(shown), COLUMNS), -(-len(shown) // COLUMNS)
    figure = new_figure(max(3.9 * columns, 6), 4.9 * rows + 0.8)
    layout = figure.add_gridspec(2 * rows, columns, height_ratios=[2.4, 1] * rows)
    order = np.argsort(spectrum.period.ravel())
    period, marker = spectrum.period.ravel()[order], "o" if spectrum.period.size < 5 else ""
    levels = {
        "Median": (spectrum.median, spectrum.median_directivity, "-"),
        f"{spectrum.fractile:g} fractile": (spectrum.sa, spectrum.sa_directivity, "--"),
    }
    for place, site in enumerate(shown):
        row, column = divmod(place, COLUMNS)
        upper = figure.add_subplot(layout[2 * row, column])
        lower = figure.add_subplot(layout[2 * row + 1, column], sharex=upper)
        for label, (*pair, style) in levels.items():
            without, adjusted = (np.reshape(values, (-1, period.size))[site, order] for values in pair)
            upper.loglog(period, without, style + marker, color=WITHOUT, label=label)
            upper.loglog(period, adjusted, style + marker, color=WITH, label=f"{label}, with directivity")
            lower.plot(period, adjusted / without, style + marker, color=WITH)
        facts = f"$R_{{rup}}$ {spectrum.r_rup.flat[site]:.1f} km, $V_{{S30}}$ {spectrum.vs30.flat[site]:.0f} m/s"
        upper.set_title(f"{literal(names[site], 32)}\n{facts}", fontsize="medium")
        upper.set_ylabel("RotD50 (g)")
        upper.tick_params(labelbottom=False)
        lower.set(xlabel="Period (s)", ylabel="Ratio")
        lower.axhline(1, color=WITHOUT, lw=0.8)
        for axes, axis in ((upper, upper.yaxis), (lower, lower.xaxis)):
            plain_log_ticks(axis)
            axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    nearest = f"; the {MOST_SITES} nearest of {len(names):,} sites" * (len(names) > MOST_SITES)
    figure.suptitle(
        f"M {rupture.magnitude:g}, {MODELS[spectrum.directivity.model].title} on {', '.join(spectrum.gmms)}{nearest}"
    )
    return figure
