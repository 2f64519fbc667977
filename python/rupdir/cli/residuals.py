"""rupdir residuals"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import rupdir
from rupdir.cli.console import check_output, say
from rupdir.cli.events import EventsFile, Listing, RecordFiles, ResidualOptions
from rupdir.cli.options import PlotOut, RuptureOptions, TableOrPlotOut, option, takes_options
from rupdir.cli.outputs import Outputs
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError
from rupdir.tables.writing import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@takes_options
def score(
    shared: ResidualOptions,
    options: RuptureOptions,
    site_options: SiteOptions,
    files: RecordFiles = None,
    events: EventsFile = None,
    out: TableOrPlotOut = None,
    records: Annotated[Path | None, option("Also write each record's residuals and f_D, as .csv.", "FILE")] = None,
    plot: PlotOut = None,
) -> None:
    """Score how well models explain recorded or simulated spectra, by event, model and period."""
    listing = Listing(options, site_options, files, events)
    outputs = Outputs(out, plot, *listing.paths)
    check_output("--records", records, (".csv",), *listing.paths)
    if records and out and records.resolve() == out.resolve():
        raise InputError("--out and --records name the same file")
    choices = options.each_model()
    settings: dict[str, Any] = choices[0].model_choice() | {"model": [choice.model for choice in choices]}
    result = rupdir.residuals(listing.events(), **settings, **shared.arguments())
    if records:
        write_csv(records, result.records, digits=8)
        say(f"wrote {records}")

    def draw() -> "Figure":
        from rupdir.plots.scores import scores_figure

        return scores_figure(result)

    outputs.write(result.scores, draw, digits=5)
