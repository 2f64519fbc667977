"""rupdir forecast"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import rupdir
from rupdir.cli.console import PICTURES, check_output, progress_bar, say
from rupdir.cli.options import Encoding, Extrapolate, ModelName, Periods, numbers, option
from rupdir.errors import InputError
from rupdir.geometry.hypocenters import DISTRIBUTIONS


def adjust_all(
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION.zip", help="An OpenSHA solution or rupture set.")],
    period: Periods,
    out: Annotated[Path, option("The store to write, or to resume.", "STORE.zarr")],
    sites: Annotated[Path | None, option("A table with columns lon and lat; by default a grid.", "FILE")] = None,
    spacing: Annotated[float | None, option("Of the grid; by default it has 50 to 125 points a side.", "KM")] = None,
    model: ModelName = "auto",
    hypocenters: Annotated[str, option(f"{', '.join(DISTRIBUTIONS)}.", "NAME")] = "uniform",
    extrapolate: Extrapolate = False,
    picture: Annotated[
        Path | None, option("Draw the rate-weighted mean to a .png, .pdf or .svg.", "FILE", "--map", "--plot")
    ] = None,
    workers: Annotated[int | None, option("Local worker processes; by default one for each core.", "N")] = None,
    scheduler: Annotated[str | None, option("Use this Dask cluster in their place.", "ADDRESS")] = None,
    encoding: Encoding = None,
) -> None:
    """Directivity, averaged over hypocenters, for every rupture of a forecast. The same command resumes it."""
    from rupdir.hazard.forecast import rate_weighted_mean, read_forecast, run_forecast
    from rupdir.hazard.forecast.blocks import NO_MODEL
    from rupdir.hazard.forecast.store import require_extra

    require_extra()
    check_output("--out", out, None, solution, sites)
    check_output("--map", picture, PICTURES)
    if sites and spacing is not None:
        raise InputError("--spacing is for the grid, and does not go with --sites")
    periods = numbers("--period", period)
    forecast = read_forecast(solution)
    if picture and forecast.solution.rates is None:
        raise InputError(f"--map weights by rate, but {solution} is a rupture set, with no rates")
    places = rupdir.read_sites(sites, encoding=encoding) if sites else forecast.grid(spacing)

    say(f"{len(forecast):,} ruptures, {places.size:,} sites, {hypocenters} hypocenters")
    with progress_bar("Ruptures") as progress:
        summary = run_forecast(
            forecast, out, periods, places, model=model, hypocenters=hypocenters, extrapolate=extrapolate,
            workers=workers, scheduler=scheduler, progress=progress,
        )  # fmt: skip
    print(f"{out}: {summary.computed:,} ruptures computed, {len(forecast) - summary.computed:,} there already")
    for name, count in summary.models.items():
        print(f"{count:>10,}  {'covered by no model, and stored as NaN' if name == NO_MODEL else name}")
    if picture:
        from rupdir.plots.figures import save
        from rupdir.plots.forecast import forecast_figure

        save(
            forecast_figure(places, np.array(periods), rate_weighted_mean(out), forecast.faults.traces, solution.name),
            picture,
        )
        say(f"wrote {picture}")
