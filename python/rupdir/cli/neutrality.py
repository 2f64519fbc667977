"""rupdir neutrality"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import rupdir
from rupdir.cli.options import (
    PlotOut,
    RuptureOptions,
    TableOrPlotOut,
    Workers,
    one_period,
    option,
    takes_options,
)
from rupdir.cli.outputs import Outputs
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError

COLUMNS = (
    "r_min",
    "r_max",
    "count",
    "mean",
    "mean_low",
    "mean_high",
    "std",
    "std_low",
    "std_high",
    "grid_mean",
    "grid_std",
)
OVERRIDES = {"magnitude": ["mag"], "rake": [], "lon": [], "lat": [], "depth": []}

Event = tuple[RuptureOptions, Path, Path]


@takes_options
def stations(
    options: RuptureOptions,
    site_options: SiteOptions,
    period: Annotated[list[str], option("Period in seconds.", "SECONDS")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[RUPTURE SITES]...", help="Each rupture, followed by its stations.")
    ] = None,
    events: Annotated[
        Path | None,
        option(
            "In their place, a table with columns rupture and sites, and any of magnitude, rake, lon, lat, depth.",
            "FILE",
        ),
    ] = None,
    spacing: Annotated[float, option("Of the grid that the stations are compared with.", "KM")] = 0.5,
    out: TableOrPlotOut = None,
    plot: PlotOut = None,
    workers: Workers = None,
) -> None:
    """Statistics of f_D at recording stations, by distance, against those of a dense grid."""
    from rupdir.plots.neutrality import neutrality_figure

    if bool(files) == bool(events) or len(files or []) % 2:
        raise InputError("give each rupture file followed by its station file, or else --events")
    if "--component" in options.given():
        raise InputError("--component does not apply: neutrality concerns the RotD50 that a GMM was fitted to")
    listed = list(_from_table(events, options)) if events else _from_pairs(files or [], options)
    if len(listed) > 1 and (options.magnitude, options.hypocenter) != (None, None):
        raise InputError("--magnitude and --hypocenter would apply to every rupture; give them in an --events table")
    outputs = Outputs(out, plot, events, *(path for _, *paths in listed for path in paths))
    pairs = [(own.read(rupture), site_options.read(sites)) for own, rupture, sites in listed]
    names = [str(rupture) for _, rupture, _ in listed]
    result = rupdir.neutrality(
        pairs, one_period(period), spacing=spacing, workers=workers, names=names, **options.model_choice()
    )
    for model in result.models:
        options.announce(model)
    outputs.write({name: getattr(result, name) for name in COLUMNS}, lambda: neutrality_figure(result), digits=6)


def _from_pairs(files: list[Path], options: RuptureOptions) -> list[Event]:
    return [(options, rupture, sites) for rupture, sites in zip(files[::2], files[1::2], strict=True)]


def _from_table(path: Path, options: RuptureOptions) -> Iterator[Event]:
    from rupdir.tables.reading import Layout, read_table

    table = read_table(
        path, Layout({"rupture": [], "sites": ["stations"], **OVERRIDES}, [("rupture", "sites")]), options.encoding
    )
    given = [table.numbers(n, empty=np.nan) if n in table.known else np.full(len(table), np.nan) for n in OVERRIDES]
    for row, (magnitude, rake, *point) in enumerate(np.transpose(given).tolist()):
        own = options if np.isnan(magnitude) else replace(options, magnitude=magnitude)
        own = own if np.isnan(rake) else replace(own, rake=rake)
        own = own if np.isnan(point).all() else replace(own, hypocenter=",".join(map(repr, point)))
        yield own, path.parent / table.cells("rupture")[row], path.parent / table.cells("sites")[row]
