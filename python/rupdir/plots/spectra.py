"""Spectra with and without directivity."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from rupdir.checks import Floats
from rupdir.geometry.rupture import Rupture
from rupdir.models import named
from rupdir.plots.figures import MODEL_COLORS, WITHOUT, literal, new_figure, plain_log_ticks
from rupdir.scenario.spectra import Spectrum

MOST_SITES = 8
COLUMNS = 4


def spectrum_figure(rupture: Rupture, spectra: Spectrum | Sequence[Spectrum], names: list[str]) -> Figure:
    """For each of the nearest sites, the median and fractile spectra above the ratio that directivity makes.

    Several spectra are of one GMM and one set of sites, each with its own directivity model.
    """
    spectra = [spectra] if isinstance(spectra, Spectrum) else spectra
    spectrum, several = spectra[0], len(spectra) > 1
    titles = [named(one.directivity.model, one.directivity.component).title for one in spectra]
    shown = np.sort(np.argsort(spectrum.r_rup.ravel(), kind="stable")[:MOST_SITES])
    columns, rows = min(len(shown), COLUMNS), -(-len(shown) // COLUMNS)
    figure = new_figure(max(3.9 * columns, 6), 4.9 * rows + 0.8)
    layout = figure.add_gridspec(2 * rows, columns, height_ratios=[2.4, 1] * rows)
    order = np.argsort(spectrum.period.ravel())
    period, marker = spectrum.period.ravel()[order], "o" if spectrum.period.size < 5 else ""
    levels = (("Median", "median", "-"), (f"{spectrum.fractile:g} fractile", "sa", "--"))

    def curve(values: Floats, site: int) -> Floats:
        return np.asarray(values.reshape(-1, period.size)[site, order])

    for place, site in enumerate(shown):
        row, column = divmod(place, COLUMNS)
        upper = figure.add_subplot(layout[2 * row, column])
        lower = figure.add_subplot(layout[2 * row + 1, column], sharex=upper)
        for label, name, style in levels:
            without = curve(getattr(spectrum, name), site)
            upper.loglog(period, without, style + marker, color=WITHOUT, label=label)
            for one, title, color in zip(spectra, titles, cycle(MODEL_COLORS)):
                adjusted = curve(getattr(one, f"{name}_directivity"), site)
                legend = (title if name == "median" else None) if several else f"{label}, with directivity"
                upper.loglog(period, adjusted, style + marker, color=color, label=legend)
                lower.plot(period, adjusted / without, style + marker, color=color)
        facts = f"$R_{{rup}}$ {spectrum.r_rup.flat[site]:.1f} km, $V_{{S30}}$ {spectrum.vs30.flat[site]:.0f} m/s"
        upper.set_title(f"{literal(names[site], 32)}\n{facts}", fontsize="medium")
        upper.set_ylabel("RotD50 (g)" if spectrum.directivity.component == "rotd50" else "SA (g)")
        upper.tick_params(labelbottom=False)
        lower.set(xlabel="Period (s)", ylabel="Ratio")
        lower.axhline(1, color=WITHOUT, lw=0.8)
        for axes, axis in ((upper, upper.yaxis), (lower, lower.xaxis)):
            plain_log_ticks(axis)
            axes.grid(alpha=0.3)
    entries = zip(*figure.axes[0].get_legend_handles_labels(), strict=True)
    handles, labels = zip(*sorted(entries, key=lambda entry: entry[1] in titles), strict=True)
    figure.legend(handles, labels, loc="outside lower center", ncols=max(2, 2 * columns * several), frameon=False)
    nearest = f"; the {MOST_SITES} nearest of {len(names):,} sites" * (len(names) > MOST_SITES)
    models = "directivity" if several else titles[0]
    figure.suptitle(f"M {rupture.magnitude:g}, {models} on {', '.join(spectrum.gmms)}{nearest}")
    return figure
