"""A suite of simulated motions."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rupdir.checks import Floats
from rupdir.plots.figures import WITH, new_figure, plain_log_ticks
from rupdir.simulation.statistics import SuiteStatistics

GMM_COLOR = "#2166ac"


def suite_figure(suite: SuiteStatistics, title: str, gmms: tuple[Floats, Floats] | None) -> Figure:
    """Spectra, beside the first pair with a pulse and the first without."""
    figure = new_figure(13, 6.5)
    left, right = figure.subfigures(1, 2, width_ratios=[1, 1.35], squeeze=False)[0]
    draw_spectra(left.add_subplot(), suite, gmms)
    rows = right.subplots(2 * len(suite.samples), squeeze=False)[:, 0]
    for (pulse, pair), upper, lower in zip(
        sorted(suite.samples.items(), reverse=True), rows[::2], rows[1::2], strict=True
    ):
        time = pair.dt * np.arange(pair.acceleration.shape[1])
        strong = time[np.abs(pair.acceleration).max(axis=0) > 0.02 * pair.pga]
        for axes, motion, label in (
            (upper, pair.acceleration, "Acceleration (g)"),
            (lower, pair.velocity, "Velocity (cm/s)"),
        ):
            axes.plot(time, motion[1], color="0.6", lw=0.6, label="Component 2")
            axes.plot(time, motion[0], color=WITH if pulse else "black", lw=0.6, label="Component 1")
            axes.set(ylabel=label, xlim=(max(strong[0] - 2, 0), strong[-1] + 2))
        upper.set_title(f"Pair {pair.index + 1}, {'pulse-like' if pulse else 'without a pulse'}", fontsize="medium")
        upper.tick_params(labelbottom=False)
        upper.legend(fontsize="x-small", loc="upper right", ncols=2)
    rows[-1].set_xlabel("Time (s)")
    figure.suptitle(f"{title}: {suite.count:,} pairs, {suite.pulses / suite.count:.0%} pulse-like")
    return figure


def draw_spectra(axes: Axes, suite: SuiteStatistics, gmms: tuple[Floats, Floats] | None) -> None:
    """A suite's spectra with their median and sigma, against those of the GMMs.

    Parameters
    ----------
    gmms
        The ln median and sigma at the suite's periods, as `nga_west2` gives them; or None.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, simulate
    >>> from rupdir.simulation.statistics import SuiteStatistics
    >>> suite = SuiteStatistics()
    >>> for pair in simulate(KnownDistance(6.5, r_rup=10), count=2, seed=1, vs30=760, period=[1, 3]):
    ...     suite.add(pair)
    >>> draw_spectra(new_figure(5, 4).add_subplot(), suite, None)
    """
    period = suite.period
    for pulse, color, label in ((False, "0.8", "Pairs without a pulse"), (True, "#f4b9a5", "Pulse-like pairs")):
        for k, spectrum in enumerate(values for kind, values in suite.spectra if kind == pulse):
            axes.loglog(period, spectrum, color=color, lw=0.5, label=None if k else label)
    if gmms:
        band = np.exp(gmms[0] - gmms[1]), np.exp(gmms[0] + gmms[1])
        axes.fill_between(period, *band, color=GMM_COLOR, alpha=0.18, lw=0, zorder=2, label="NGA-West2 ± σ")
        axes.loglog(period, np.exp(gmms[0]), color=GMM_COLOR, lw=2, label="NGA-West2 median")
    axes.loglog(period, np.exp(suite.ln_median), color="black", lw=2, label="Suite median")
    for sign in (-1, 1):
        axes.loglog(
            period, np.exp(suite.ln_median + sign * suite.sigma), "k--", lw=1, label="Suite ± σ" if sign > 0 else None
        )
    axes.set(xlabel="Period (s)", ylabel="RotD50, 5% damping (g)", xlim=(period.min(), period.max()))
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
    axes.legend(fontsize="small", loc="lower left")
