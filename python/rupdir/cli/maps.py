"""rupdir map"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import rupdir
from rupdir.cli.console import PICTURES, check_output, say
from rupdir.cli.options import RuptureOptions, Workers, one_period, option, takes_options
from rupdir.cli.outputs import adjustment_fields, site_rows
from rupdir.errors import InputError
from rupdir.formats import gis
from rupdir.geometry.grid import MARGIN
from rupdir.tables.writing import write_csv

FOR_THE_EXAMPLE = {"--magnitude", "--rake", "--hypocenter", "--hypocenters", "--model", "--extrapolate"}


@takes_options
def draw_map(
    options: RuptureOptions,
    rupture_file: Annotated[
        Path | None, typer.Argument(metavar="[RUPTURE]", help="A rupture file; without one, the built-in example.")
    ] = None,
    periods: Annotated[list[str] | None, option("Period in seconds; by default 3.", "SECONDS", "--period")] = None,
    out: Annotated[Path, option("A .png, .pdf, .svg, .csv, .geojson or .nc file.", "FILE")] = Path(
        "directivity_map.png"
    ),
    parts: Annotated[bool, option("Also show U, T and the model's intermediate values.", None, "--parts")] = False,
    spacing: Annotated[float | None, option("Grid spacing; by default 300 to 750 points a side.", "KM")] = None,
    margin: Annotated[float, option("How far the grid reaches beyond the rupture.", "KM")] = MARGIN,
    workers: Workers = None,
) -> None:
    """Map directivity on a grid around a rupture."""
    check_output("--out", out, (*PICTURES, ".csv", ".geojson", ".nc"), rupture_file)
    suffix, period = out.suffix.lower(), one_period(periods or ["3"])
    rupture = options.read(rupture_file) if rupture_file else _example(options)
    if suffix == ".geojson" and not rupture.geographic:
        raise InputError("GeoJSON is in longitude and latitude, but this rupture is in km; write .nc or .csv")
    grid = rupdir.grid_around(rupture, spacing, margin)
    result = options.directivity(rupture, grid, period, workers)
    extra = options.parts(rupture, grid) if parts else {}

    fields = adjustment_fields(result) | extra
    attributes: dict[str, str | float] = {
        "title": rupture.name or "Rupture directivity",
        "source": f"rupdir {rupdir.__version__}",
        "model": result.model,
        "magnitude": rupture.magnitude,
        "rake": rupture.rake,
        "period": period,
        "hypocenters": options.hypocenters or str(rupture.hypocenter),
    }
    if suffix == ".csv":
        write_csv(out, site_rows(grid, result, fields))
    elif suffix == ".geojson":
        gis.write_geojson(out, grid.east, grid.north, fields, attributes)
    elif suffix == ".nc":
        gis.write_netcdf(out, grid.east, grid.north, grid.geographic, fields, attributes)
    else:
        from rupdir.plots import figures, maps

        figures.save(maps.map_figure(rupture, grid, result, extra, options.hypocenters or ""), out)
    say(f"wrote {out.resolve()}")


def _example(options: RuptureOptions) -> rupdir.Rupture:
    if idle := [name for name in options.given() if name not in FOR_THE_EXAMPLE]:
        raise InputError(f"{idle[0]} needs a rupture file; it does not apply to the built-in example")
    example = rupdir.example_rupture()
    return replace(
        example,
        magnitude=example.magnitude if options.magnitude is None else options.magnitude,
        rake=example.rake if options.rake is None else options.rake,
        hypocenter=options.point or example.hypocenter,
    )
