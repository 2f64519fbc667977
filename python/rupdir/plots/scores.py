"""How well models explain residuals."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rupdir.formats.events import POOLED
from rupdir.geometry.grid import grid_around
from rupdir.models import named
from rupdir.models.directivity import directivity
from rupdir.plots.figures import MODEL_COLORS, literal, new_figure, plain_log_ticks
from rupdir.plots.maps import draw_rupture, draw_values, near_grid
from rupdir.scenario.residuals import Columns, Residuals
from rupdir.scenario.scores import Sample

MOST_BINS, LEAST_IN_A_BIN = 8, 5
MOST_EVENTS = 30
WIDEST_SLOPES = (-3.0, 4.0)


def scores_figure(result: Residuals) -> Figure:
    """Residuals on a map of f_D and against f_D, the slopes by event, and the variance explained by period.

    The first three are at the period where the first model's f_D varies most among the records, and the map is of the
    event where it does. So what is shown does not depend on how well the model fares.

    Examples
    --------
    >>> import rupdir
    >>> from rupdir.plots.scores import scores_figure
    >>> records = rupdir.Records(rupdir.Sites.from_xy(9, [0, 20, 40, 60, 80]), 3, residual=[0, -0.2, 0, 0.3, 0.4])
    >>> len(scores_figure(rupdir.residuals([(rupdir.example_rupture(), records)])).axes)
    4
    """
    scores = result.scores
    together = scores["event"] == (POOLED if POOLED in scores["event"] else scores["event"][0])
    colors = dict(zip(dict.fromkeys(scores["model"][together]), cycle(MODEL_COLORS)))
    first = [sample for sample in result._samples if sample.model == next(iter(colors))]
    periods = sorted({sample.period for sample in first})
    period = max(periods, key=lambda p: sum(sample.f @ sample.f for sample in first if sample.period == p))
    shown = [sample for sample in first if sample.period == period]

    figure = new_figure(12.5, 10.5)
    rows = figure.add_gridspec(2, height_ratios=(1.1, 1))
    upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    (on_map, against), (by_event, by_period) = upper.subplots(1, 2), lower.subplots(1, 2)
    _draw_map(on_map, result, max(shown, key=lambda sample: sample.f @ sample.f))
    _draw_trend(against, shown, colors[shown[0].model])
    _draw_slopes(by_event, _rows(scores, scores["period"] == period), colors)
    _draw_variances(by_period, _rows(scores, together), colors)
    return figure


def _rows(table: Columns, chosen: np.ndarray) -> Columns:
    return {name: values[chosen] for name, values in table.items()}


def _draw_map(axes: Axes, result: Residuals, sample: Sample) -> None:
    sampler = result._sampler
    rupture, records, name = sampler.events[sample.event]
    grid = grid_around(rupture, margin=min(1.1 * sample.r_rup.max() + 5, 400))
    field = directivity(
        rupture,
        grid,
        sample.period,
        sample.model,
        sampler.hypocenters,
        sampler.workers,
        extrapolate=sampler.extrapolate,
    )
    limit = max(np.abs(field.f_d).max(), np.quantile(np.abs(sample.y), 0.9), 0.01)
    image = draw_values(axes, grid, field.f_d, "RdBu_r", True, limit)
    draw_rupture(axes, rupture, grid, None if len(field.hypocenters) > 1 else field.hypocenters.positions[0])
    east, north = near_grid(grid, np.column_stack([records.sites.east, records.sites.north])[sample.rows]).T
    size = np.clip(6000 / len(east), 3, 70)
    axes.scatter(
        east,
        north,
        size,
        sample.y,
        cmap=image.cmap,
        vmin=-limit,
        vmax=limit,
        edgecolors="black",
        lw=size / 100,
        zorder=3,
    )
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), extend="both")
    bar.set_label("$f_D$ (map) and residual y (dots), ln units")
    axes.set_title(f"{literal(name, 32)}: {named(sample.model).title} at {sample.period:g} s")


def _draw_trend(axes: Axes, samples: list[Sample], color: str) -> None:
    f, y = (np.concatenate([getattr(sample, name) for sample in samples]) for name in "fy")
    axes.plot(f, y, ".", color="0.65", ms=5, label="Record", rasterized=len(f) > 5000)
    bins = np.array_split(np.argsort(f), np.clip(len(f) // LEAST_IN_A_BIN, 2, MOST_BINS))
    means = [(f[rows].mean(), y[rows].mean(), y[rows].std(ddof=1) / np.sqrt(len(rows))) for rows in bins]
    middle, mean, error = np.transpose(means)
    axes.errorbar(middle, mean, error, fmt="o", color=color, capsize=3, label="Mean ± standard error")
    axes.axline((0, 0), slope=1, color="black", lw=1, label="Slope 1: the model")
    axes.axhline(0, color="0.3", lw=0.6)
    count = f"{len(f):,} records of {len(samples)} event{'s' * (len(samples) > 1)}"
    axes.set_title(f"{named(samples[0].model).title} at {samples[0].period:g} s: {count}")
    axes.set(xlabel="f: $f_D$ less its mean in the event", ylabel="y: within-event residual (ln units)")
    axes.legend(frameon=False, loc="upper left", fontsize="small")


def _draw_slopes(axes: Axes, scores: Columns, colors: dict[str, str]) -> None:
    names = list(dict.fromkeys(scores["event"]))
    shown = names if len(names) <= MOST_EVENTS else [*names[: MOST_EVENTS - 1], names[-1]]
    scores = _rows(scores, np.isin(scores["event"], shown))
    for k, (model, color) in enumerate(colors.items()):
        own = _rows(scores, scores["model"] == model)
        places = np.array([shown.index(name) for name in own["event"]]) + 0.7 * ((k + 0.5) / len(colors) - 0.5)
        axes.errorbar(own["slope"], places, xerr=own["slope_high"] - own["slope"], fmt="o", ms=4, lw=1, color=color)
    axes.axvline(0, color="0.3", lw=0.6)
    axes.axvline(1, color="black", lw=1)
    # One event's interval can be ten times another's, and would flatten the rest.
    low, high = np.clip(axes.get_xlim(), *WIDEST_SLOPES)
    axes.set_xlim(np.nanmin([low, *scores["slope"] - 0.2]), np.nanmax([high, *scores["slope"] + 0.2]))
    axes.set_yticks(range(len(shown)), [literal(name, 26) for name in shown])
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.set_xlabel("Slope and its 95% interval; 1 is the model, 0 is no skill")
    axes.set_title(f"By event at {scores['period'][0]:g} s" + f" (the first {len(shown) - 1})" * (shown != names))


def _draw_variances(axes: Axes, scores: Columns, colors: dict[str, str]) -> None:
    """v, and not its signed root, which swings wildly near zero."""
    for model, color in colors.items():
        own = _rows(scores, scores["model"] == model)
        v, low, high = (own[name] * np.abs(own[name]) for name in ("phi_red", "phi_red_low", "phi_red_high"))
        single = len(v) == 1
        axes.plot(own["period"], v, "o-", ms=4, color=color, label=named(model).title)
        axes.fill_between(own["period"], low, high, color=color, alpha=0.5 if single else 0.1, lw=3 * single)
        if own["e1"].any():
            axes.plot(own["period"], own["e1"] ** 2, "_" if single else "--", ms=16, lw=1, color=color)
    if scores["e1"].any():
        axes.plot([], [], "--", lw=1, color="0.3", label="The model's own $e_1^2$")
    axes.axhline(0, color="0.3", lw=0.6)
    axes.set(xscale="log", xlabel="Period (s)", ylabel=r"$v = \phi^2 - \phi_{dir}^2$")
    axes.set_title("Variance explained, with 95% bootstrap intervals")
    plain_log_ticks(axes.xaxis)
    axes.legend(frameon=False, loc="upper left", fontsize="small")
