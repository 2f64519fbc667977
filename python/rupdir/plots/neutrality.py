"""The neutrality of a set of stations."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rupdir.checks import Floats
from rupdir.errors import notice
from rupdir.models import named
from rupdir.plots.figures import WITH, WITHOUT, new_figure
from rupdir.scenario.neutrality import EDGES, Neutrality

MOST_PERIODS = 6


def neutrality_figure(result: Neutrality) -> Figure:
    """The mean and the standard deviation of f_D in each bin, with a pair of panels for each period."""
    periods = np.ravel(result.period)
    if len(periods) > MOST_PERIODS:
        notice(f"the figure shows the first {MOST_PERIODS} of the {len(periods)} periods")
    count = min(len(periods), MOST_PERIODS)
    rows = -(-count // 3)
    columns = -(-count // rows)
    figure = new_figure(1.5 + 7 * columns, 0.6 + 6.2 * rows)
    for k in range(count):
        first = k // columns * 2 * columns + k % columns + 1
        upper = figure.add_subplot(2 * rows, columns, first)
        upper.tick_params(labelbottom=False)
        _draw_period(upper, figure.add_subplot(2 * rows, columns, first + columns, sharex=upper), result, k)
        if count > 1:
            upper.set_title(f"{periods[k]:g} s", pad=18)
    figure.legend(*upper.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    titles = " and ".join(named(name).title for name in dict.fromkeys(result.models))
    titles += f" at {periods[0]:g} s" * (count == 1)
    figure.suptitle(f"{titles}, {len(result.models)} rupture{'s' * (len(result.models) > 1)}")
    return figure


def _draw_period(upper: Axes, lower: Axes, result: Neutrality, k: int) -> None:
    """With the bins at equal widths."""

    def at(values: Floats) -> Floats:
        return values.reshape(len(values), -1)[:, k]

    bins = len(EDGES) - 1
    edges = np.arange(bins + 1)
    centers = np.concatenate([edges[:-1] + 0.5, bins + 1 + np.arange(len(result.count) - bins)])
    inside = result.station_r_rup <= EDGES[-1]
    places = np.interp(result.station_r_rup[inside], EDGES, edges)
    upper.plot(places, at(result.station_f_d)[inside], ".", color="#92c5de", ms=5, label="Station")
    upper.axhline(0, color="black", lw=0.6)
    panels = (
        (upper, "Mean of $f_D$", result.mean, result.mean_low, result.mean_high, result.grid_mean),
        (lower, "Standard deviation of $f_D$", result.std, result.std_low, result.std_high, result.grid_std),
    )
    for axes, label, *statistics in panels:
        value, low, high, grid = map(at, statistics)
        axes.hlines(grid, centers - 0.5, centers + 0.5, color=WITHOUT, label="Grid")
        axes.errorbar(
            centers, value, [value - low, high - value], fmt="o", color=WITH, capsize=3, label="Stations, 95% interval"
        )
        axes.axvline(bins + 0.25, color="0.8")
        axes.set_ylabel(label)
    # The interval of two or three stations would flatten everything else.
    limit = 1.3 * max(np.abs(result.station_f_d).max(), np.nanmax(result.grid_std, initial=0.01))
    upper.set_ylim(-limit, limit)
    lower.set_ylim(0, limit)
    for center, count in zip(centers, result.count, strict=True):
        upper.annotate(str(count), (center, 1.01), xycoords=("data", "axes fraction"), ha="center", fontsize="small")
    upper.annotate("Count", (0, 1.01), xycoords="axes fraction", ha="right", fontsize="small")
    labels = [*(f"{edge:g}" for edge in EDGES), *(f"≤{high:g}" for high in result.r_max[bins:])]
    lower.set_xticks([*edges, *centers[bins:]], labels)
    lower.set_xlabel("$R_{rup}$ (km)")
