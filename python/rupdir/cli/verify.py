"""rupdir verify"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from rupdir.cli.console import check_output, progress_bar, say
from rupdir.cli.options import Encoding, option
from rupdir.errors import InputError
from rupdir.tables.writing import write_csv, write_text

if TYPE_CHECKING:
    from rupdir.verify import Installation, RunVerdict, Verdict

Report = Annotated[Path | None, option("Write a self-contained page for a QA file.", "FILE.html")]
AsJson = Annotated[bool, option("Print the outcome as JSON.", None, "--json")]
PAGES = (".html", ".htm")


def verify(
    table: Annotated[
        Path | None,
        typer.Argument(metavar="[TABLE]", help="Another code's inputs and results; without it, rupdir itself."),
    ] = None,
    cases: Annotated[Path | None, option("Write a suite of inputs for another code to fill in.", "FILE")] = None,
    model: Annotated[
        str | None, option("Only this one: bea24, bea24-1, bea24-2, bea20, gc2, bs13, ...", "NAME")
    ] = None,
    centering: Annotated[
        str | None, option("Bea24's convention; by default the table's, or matlab.", "matlab|haz45")
    ] = None,
    tolerance: Annotated[
        float | None, option("For every result. By default 0.004 in f_d, 0.001 in phi_reduction, and 0.005 km.", "X")
    ] = None,
    phi_tolerance: Annotated[float | None, option("For phi_reduction alone.", "X")] = None,
    report: Report = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Check this installation, or another code's results, and say why they differ.

    Exit status: 0 if all agrees, 1 if something differs, 2 if nothing could be checked.
    """
    import rupdir.verify

    if cases:
        if table or report or as_json:
            raise InputError("--cases only writes the suite; fill it in, then run `rupdir verify` on it")
        _write_cases(cases, model)
        return
    check_output("--report", report, PAGES, table)
    outcome: Installation | Verdict
    if table:
        limits = {} if tolerance is None else dict.fromkeys(("f_d", "phi_reduction", "km"), tolerance)
        tolerances = rupdir.verify.Tolerances(
            **limits | ({} if phi_tolerance is None else {"phi_reduction": phi_tolerance})
        )
        with progress_bar("Checking") as progress:
            outcome = rupdir.verify.check(
                table, model=model, centering=centering, tolerances=tolerances, encoding=encoding, progress=progress
            )
    elif any(value is not None for value in (model, centering, tolerance, phi_tolerance, encoding)):
        raise InputError("--model, --centering and the tolerances apply to a TABLE, and none was given")
    else:
        outcome = rupdir.verify.check_installation()
    conclude(outcome, as_json, report)


def conclude(outcome: "Installation | Verdict | RunVerdict", as_json: bool, report: Path | None) -> None:
    """Print an outcome, write its report, and exit with 1 if it failed."""
    print(json.dumps(outcome.as_dict(), indent=2) if as_json else outcome)
    if report:
        write_text(report, _page(outcome))
        say(f"wrote {report}")
    if not outcome.passed:
        raise typer.Exit(1)


def _write_cases(path: Path, model: str | None) -> None:
    from rupdir.verify import cases

    check_output("--cases", path, (".csv",))
    if path.exists():
        raise InputError(f"--cases {path}: the file exists, and may hold results; remove it or give another name")
    columns = cases(model)
    write_csv(
        path, {name: np.array(["" if c is None else str(c) for c in cells], object) for name, cells in columns.items()}
    )
    say(f"wrote {len(columns['case'])} cases to {path}")
    say(f"Fill in f_d and phi_reduction (u and t for gc2) for the models you have, then run: rupdir verify {path}")


def _page(outcome: "Installation | Verdict | RunVerdict") -> str:
    from rupdir.plots.figures import png
    from rupdir.plots.haz45_check import check_figure
    from rupdir.plots.residuals import residual_figure
    from rupdir.verify import Installation, RunVerdict, report

    if isinstance(outcome, Installation):
        return report.installation_report(outcome)
    if isinstance(outcome, RunVerdict):
        return report.run_report(outcome, png(check_figure(outcome)) if outcome.totals else None)
    return report.table_report(outcome, png(residual_figure(outcome)))
