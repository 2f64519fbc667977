"""Result tables, and where they go."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import rupdir
from rupdir.checks import Floats
from rupdir.cli.console import PICTURES, check_output, say
from rupdir.errors import InputError
from rupdir.models import named
from rupdir.tables.text import plain_name
from rupdir.tables.writing import Columns, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Outputs:
    """--out and --plot, for a command with a table and a figure. Without a file, the table goes to standard output."""

    def __init__(self, out: Path | None, plot: Path | None, *inputs: Path | None) -> None:
        check_output("--out", out, (".csv", *PICTURES), *inputs)
        check_output("--plot", plot, PICTURES, *inputs)
        if out and out.suffix.lower() in PICTURES:
            if plot:
                raise InputError("--out and --plot both name a picture; give --out a .csv")
            out, plot = None, out
        self.table, self.plot = out, plot

    def write(self, columns: Columns | None, draw: Callable[[], "Figure"], digits: int = 10) -> None:
        """The picture comes first, since a closed pipe ends the command at the table."""
        if self.plot:
            from rupdir.plots.figures import save

            save(draw(), self.plot)
            say(f"wrote {self.plot}")
        if columns is not None:
            write_csv(self.table, columns, digits)
        if self.table:
            say(f"wrote {self.table}")


def adjustment_fields(result: rupdir.Directivity, among: Sequence[rupdir.Directivity]) -> dict[str, Floats]:
    """With `sigma_reduction` if any of the results that it is among has one."""
    names = ["f_d", "amplification", "phi_reduction", "phi_hypocenter"]
    names += ["sigma_reduction"] * any(named(one.model).reduces_sigma for one in among)
    return {name: getattr(result, name) for name in names}


def site_names(sites: rupdir.Sites) -> list[str]:
    """From the column that looks most like names, if there is one."""
    titles = {plain_name(title): cells for title, cells in sites.columns.items() if any(cells)}
    for pattern in (
        "(station|site)?name",
        "(station|site)(code|id)",
        "^(?!.*(earthquake|event|eq|file)).*(name|id|station).*",
    ):
        for title, cells in titles.items():
            if re.fullmatch(pattern, title):
                return cells
    return []


def site_labels(sites: rupdir.Sites) -> list[str]:
    """Names, or else coordinates."""
    return site_names(sites) or [f"{x:g}, {y:g}" for x, y in zip(sites.east.flat, sites.north.flat, strict=True)]


def site_rows(
    sites: rupdir.Sites, results: Sequence[rupdir.Directivity], fields: Sequence[Mapping[str, Floats]]
) -> dict[str, NDArray[Any]]:
    """A row for each site, model and period: the site file's columns, then each model's fields.

    Those have the shape of the sites or of the result. One that a model lacks is empty in its rows.
    """
    periods, component = results[0].period.ravel(), results[0].component
    shape = sites.size, len(results), periods.size

    def column(name: str) -> Floats:
        values = np.empty(shape)
        for k, own in enumerate(fields):
            values[:, k] = own[name].reshape(sites.size, -1) if name in own and sites.size else np.nan
        return values.ravel()

    ours: dict[str, NDArray[Any]] = {
        "period": np.broadcast_to(periods, shape).ravel(),
        "model": np.broadcast_to(np.array([[result.model] for result in results], object), shape).reshape(-1),
    }
    if component != "rotd50":
        ours["component"] = np.broadcast_to(np.array(component, object), ours["period"].shape)
    ours |= {name: column(name) for name in dict.fromkeys(name for own in fields for name in own)}
    return site_columns(sites, len(results) * periods.size, ours) | ours


def site_columns(sites: rupdir.Sites, repeats: int, taken: Collection[str]) -> dict[str, NDArray[Any]]:
    """The coordinates and the site file's other columns, under names that are not taken, with each row repeated."""
    rows = dict(zip(sites.axis_names, (sites.east.repeat(repeats), sites.north.repeat(repeats)), strict=True))
    for name, cells in sites.columns.items():
        while name.lower() in taken or name in rows:
            name = f"input_{name}"
        rows[name] = np.array(cells, object).repeat(repeats)
    return rows
