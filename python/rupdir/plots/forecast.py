"""The rate-weighted mean directivity of a forecast."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from rupdir.checks import Floats
from rupdir.geometry.sites import Sites
from rupdir.plots.figures import literal, new_figure
from rupdir.plots.maps import draw_amplification, near_grid


def forecast_figure(sites: Sites, periods: Floats, mean: Floats, traces: list[Floats], name: str) -> Figure:
    """A panel for each period. `mean` is from rate_weighted_mean, and blank where no rupture reaches."""
    columns = min(len(periods), 3)
    rows = -(-len(periods) // columns)
    figure = new_figure(7 * columns, 6.2 * rows + 0.5)
    for k, period in enumerate(periods):
        axes = figure.add_subplot(rows, columns, k + 1, facecolor="0.85")
        draw_amplification(axes, sites, np.reshape(mean[:, k], sites.shape))
        axes.add_collection(LineCollection([near_grid(sites, trace) for trace in traces], color="black", lw=0.7))
        axes.set_title(f"Period {period:g} s")
    figure.suptitle(f"{literal(name)}\nRate-weighted mean $f_D$ of the ruptures that reach each site")
    return figure
