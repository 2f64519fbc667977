"""rupdir neutrality"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer
from numpy.typing import NDArray

import rupdir
from rupdir.cli.events import EventsFile, Listing
from rupdir.cli.options import Periods, PlotOut, RuptureOptions, TableOrPlotOut, Workers, numbers, option, takes_options
from rupdir.cli.outputs import Outputs
from rupdir.cli.site_options import SiteOptions

if TYPE_CHECKING:
    from rupdir.scenario.neutrality import Neutrality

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


@takes_options
def stations(
    options: RuptureOptions,
    site_options: SiteOptions,
    period: Periods,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[RUPTURE SITES]...", help="Each rupture, followed by its stations.")
    ] = None,
    events: EventsFile = None,
    by_event: Annotated[bool, option("Add rows for each event alone.", None, "--by-event")] = False,
    spacing: Annotated[float, option("Of the grid that the stations are compared with.", "KM")] = 0.5,
    out: TableOrPlotOut = None,
    plot: PlotOut = None,
    workers: Workers = None,
) -> None:
    """Statistics of f_D at recording stations, by distance, against those of a dense grid."""
    from rupdir.formats.events import POOLED
    from rupdir.plots.neutrality import neutrality_figure

    listing = Listing(options, site_options, files, events, "sites")
    outputs = Outputs(out, plot, *listing.paths)
    pairs, periods = listing.stations(), numbers("--period", period)
    names = [row.name for row in listing.rows]
    result = rupdir.neutrality(pairs, periods, spacing=spacing, workers=workers, names=names, **options.model_choice())
    for model in result.models:
        options.announce(model)
    groups = (result.by_event if by_event else {}) | {POOLED: result}
    tables = [_table(name, group) for name, group in groups.items()]
    shown = [*COLUMNS, *["period"] * (len(periods) > 1), *["event"] * by_event]
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0] if name in shown}
    outputs.write(columns, lambda: neutrality_figure(result), digits=6)


def _table(event: str, result: "Neutrality") -> dict[str, NDArray[Any]]:
    """A row for each period and bin."""
    shape = result.mean.T.shape
    columns = {"event": np.array(event, object), "period": np.reshape(result.period, (-1, 1))}
    columns |= {name: getattr(result, name).T for name in COLUMNS}
    return {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
