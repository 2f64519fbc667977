"""The options of every command that reads a site file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import rupdir
from rupdir.cli.options import Encoding, OptionGroup, option
from rupdir.errors import InputError

SiteFile = Annotated[Path, typer.Argument(metavar="SITES", help="A table, a flatfile, GeoJSON points or a site model.")]


@dataclass(frozen=True)
class SiteOptions(OptionGroup):
    """A command under `takes_options` gets these through a parameter of this type."""

    site_columns: Annotated[str | None, option("The columns of a site table that has no header.", "lon,lat,...")] = None
    fill_vs30: Annotated[float | None, option("Vs30 where the site file has none.", "M/S", "--fill-vs30")] = None
    event_id: Annotated[str | None, option("Take this earthquake's rows of a flatfile.", "ID")] = None
    encoding: Encoding = None

    def read(self, path: Path, vs30: float | None = None) -> rupdir.Sites:
        """`vs30` is the command's --vs30, if it has one; it is checked against --fill-vs30, and not applied."""
        if vs30 is not None and self.fill_vs30 is not None:
            raise InputError("--vs30 replaces every Vs30, and --fill-vs30 only those that are unknown; give one")
        return rupdir.read_sites(
            path, encoding=self.encoding, columns=self.site_columns, fill_vs30=self.fill_vs30, event_id=self.event_id
        )

    def refuse_without_file(self) -> None:
        """For a command that was given no site file."""
        if idle := [name for name in self.given() if name != "--encoding"]:
            raise InputError(f"{idle[0]} needs a site file")
