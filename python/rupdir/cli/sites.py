"""rupdir sites"""

from typing import Annotated

import rupdir
from rupdir.cli.console import check_output
from rupdir.cli.options import (
    CsvOut,
    Periods,
    RuptureFile,
    RuptureOptions,
    Workers,
    numbers,
    option,
    takes_options,
)
from rupdir.cli.outputs import adjustment_fields, site_rows
from rupdir.cli.site_options import SiteFile, SiteOptions
from rupdir.tables.writing import write_csv


@takes_options
def tabulate(
    options: RuptureOptions,
    site_options: SiteOptions,
    rupture_file: RuptureFile,
    site_file: SiteFile,
    period: Periods,
    out: CsvOut = None,
    distances: Annotated[bool, option("Add R_rup, R_JB, R_x and R_y0.", None, "--distances")] = False,
    parts: Annotated[bool, option("Add the model's intermediate values.", None, "--parts")] = False,
    workers: Workers = None,
) -> None:
    """Directivity at a list of sites, as CSV with a row for each site, model and period."""
    check_output("--out", out, (".csv", ".txt", ""), rupture_file, site_file)
    periods = numbers("--period", period)
    choices = options.each_model()
    rupture = options.read(rupture_file)
    sites = site_options.read(site_file)
    results = [choice.directivity(rupture, sites, periods, workers) for choice in choices]
    where = vars(rupdir.distances(rupture, sites, workers)) if distances else {}
    fields = [
        adjustment_fields(result, results) | where | (choice.parts(rupture, sites) if parts else {}) | where
        for choice, result in zip(choices, results, strict=True)
    ]
    write_csv(out, site_rows(sites, results, fields))
