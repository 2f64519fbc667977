"""rupdir forecast"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import rupdir
from rupdir.cli.console import PICTURES, check_output, progress_bar, say
from rupdir.cli.options import (
    Component,
    Extrapolate,
    ModelName,
    Periods,
    Scheduler,
    Workers,
    numbers,
    option,
    takes_options,
)
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError
from rupdir.geometry.hypocenters import DISTRIBUTIONS


@takes_options
def adjust_all(
    site_options: SiteOptions,
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION", help="A forecast: a zip, or a folder.")],
    period: Periods,
    out: Annotated[Path, option("The store to write, or to resume.", "STORE.zarr")],
    sites: Annotated[Path | None, option("A table with columns lon and lat; by default a grid.", "FILE")] = None,
    spacing: Annotated[float | None, option("Of the grid; by default it has 50 to 125 points a side.", "KM")] = None,
    model: ModelName = "auto",
    component: Component = "rotd50",
    hypocenters: Annotated[str, option(f"{', '.join(DISTRIBUTIONS)}.", "NAME")] = "uniform",
    extrapolate: Extrapolate = False,
    picture: Annotated[
        Path | None, option("Draw the rate-weighted mean to a .png, .pdf or .svg.", "FILE", "--map", "--plot")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Directivity, averaged over hypocenters, for every rupture of a forecast. The same command resumes it."""
    from rupdir.hazard.forecast import rate_weighted_mean, run_forecast
    from rupdir.hazard.forecast.store import EXTRA
    from rupdir.hazard.parallel import require_extra
    from rupdir.hazard.terms import NO_MODEL

    require_extra(*EXTRA)
    check_output("--out", out, None, solution, sites)
    check_output("--map", picture, PICTURES)
    if sites and spacing is not None:
        raise InputError("--spacing is for the grid, and does not go with --sites")
    if not sites:
        site_options.refuse_without_file()
    periods = numbers("--period", period)
    forecast = rupdir.read_forecast(solution)
    if picture and forecast.solution.rates is None:
        raise InputError(f"--map weights by rate, but {solution} is a rupture set, with no rates")
    places = site_options.read(sites) if sites else forecast.grid(spacing)

    say(f"{len(forecast):,} ruptures, {places.size:,} sites, {hypocenters} hypocenters")
    with progress_bar("Ruptures") as progress:
        summary = run_forecast(
            forecast, out, periods, places, model=model, hypocenters=hypocenters, extrapolate=extrapolate,
            component=component, workers=workers, scheduler=scheduler, progress=progress,
        )  # fmt: skip
    print(f"{out}: {summary.computed:,} ruptures computed, {len(forecast) - summary.computed:,} there already")
    for name, count in (
        *sorted(summary.models.items(), key=lambda item: item[0] == NO_MODEL),
        *summary.left_out.items(),
    ):
        label = "covered by no model, and stored as NaN" if name == NO_MODEL else name
        label = f"of those: {label}" if name in summary.left_out else label
        share = f" ({summary.rate_shares[name]:.2%} of the rate)" if summary.rate_shares else ""
        print(f"{count:>10,}  {label}{share}")
    if picture:
        from rupdir.plots.figures import save
        from rupdir.plots.forecast import forecast_figure

        save(
            forecast_figure(places, np.array(periods), rate_weighted_mean(out), forecast.faults.traces, solution.name),
            picture,
        )
        say(f"wrote {picture}")
