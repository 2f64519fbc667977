"""The command line. Each command loads what it needs when it runs, so that `rupdir --help` is quick.

Exit status: 0 for success, 1 for a failed verification, 2 for anything else that stops a command.
"""

import sys
from typing import Annotated

import typer

import rupdir
from rupdir.cli import (
    fit,
    forecast,
    haz45,
    hazard,
    info,
    maps,
    neutrality,
    residuals,
    simulate,
    sites,
    spectrum,
    verify,
)
from rupdir.cli.console import reported
from rupdir.cli.stopping import Commands, as_a_process

app = typer.Typer(
    cls=Commands,
    help="Near-fault rupture directivity. Units are km, degrees and seconds; adjustments are in natural log units.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("map")(reported(maps.draw_map))
app.command("hazard")(reported(hazard.curves))
app.command("sites")(reported(sites.tabulate))
app.command("info")(reported(info.describe))
app.command("verify")(reported(verify.verify))
app.command("spectrum")(reported(spectrum.spectra))
app.command("neutrality")(reported(neutrality.stations))
app.command("residuals")(reported(residuals.score))
app.command("fit")(reported(fit.refit))
app.command("simulate")(reported(simulate.motions))
app.command("forecast")(reported(forecast.adjust_all))
app.add_typer(haz45.app, name="haz45")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rupdir {rupdir.__version__} ({rupdir._native.instruction_set} kernels)")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Options of rupdir itself; each acts through its callback."""


def main() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # station names are in any script
    with as_a_process():
        app(prog_name="rupdir")
