"""rupdir spectrum"""

from typing import Annotated

import rupdir
from rupdir.cli.options import (
    GmmName,
    PlotOut,
    Region,
    RuptureFile,
    RuptureOptions,
    TableOrPlotOut,
    Vs30,
    Vs30Measured,
    Workers,
    numbers,
    option,
    takes_options,
    weighted_names,
)
from rupdir.cli.outputs import Outputs, adjustment_fields, site_labels, site_rows
from rupdir.cli.site_options import SiteFile, SiteOptions

LEVELS = ("median", "sigma", "median_directivity", "sigma_directivity", "sa", "sa_directivity")


@takes_options
def spectra(
    options: RuptureOptions,
    site_options: SiteOptions,
    rupture_file: RuptureFile,
    site_file: SiteFile,
    period: Annotated[list[str] | None, option("One or a list; by default 21 from 0.01 to 10 s.", "SECONDS")] = None,
    vs30: Vs30 = None,
    vs30_measured: Vs30Measured = None,
    region: Region = "california",
    gmm: GmmName = "mean",
    fractile: Annotated[float, option("Of the columns sa and sa_directivity.", "P")] = 0.84,
    out: TableOrPlotOut = None,
    plot: PlotOut = None,
    workers: Workers = None,
) -> None:
    """Response spectra (RotD50, g) with and without directivity, as CSV and as a plot."""
    from rupdir.gmms.nga_west2 import PERIODS
    from rupdir.plots.spectra import spectrum_figure

    outputs = Outputs(out, plot, rupture_file, site_file)
    choices = options.each_model()
    rupture, sites = options.read(rupture_file), site_options.read(site_file, vs30)
    periods = numbers("--period", period) if period else PERIODS
    results = [
        rupdir.spectrum(
            rupture,
            sites,
            periods,
            vs30=vs30,
            vs30_measured=vs30_measured,
            region=region.lower(),
            gmm=weighted_names("--gmm", gmm),
            fractile=fractile,
            workers=workers,
            component=choice.component,
            **choice.model_choice(),
        )
        for choice in choices
    ]
    adjustments, fields = [result.directivity for result in results], []
    for choice, result in zip(choices, results, strict=True):
        choice.announce(result.directivity.model)
        own = {"r_rup": result.r_rup}
        if vs30 is not None or site_options.fill_vs30 is not None:
            own["vs30"] = result.vs30
        own |= adjustment_fields(result.directivity, adjustments)
        fields.append(own | {name: getattr(result, name) for name in LEVELS})
    outputs.write(site_rows(sites, adjustments, fields), lambda: spectrum_figure(rupture, results, site_labels(sites)))
