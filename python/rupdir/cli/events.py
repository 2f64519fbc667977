"""The earthquakes of `neutrality`, `residuals` and `fit`: pairs of files, or an events table."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import rupdir
from rupdir.cli.options import GmmName, OptionGroup, Region, RuptureOptions, Workers, numbers, option, weighted_names
from rupdir.cli.site_options import SiteOptions
from rupdir.errors import InputError, notice

if TYPE_CHECKING:
    from rupdir.formats.events import Event, EventRow

T = TypeVar("T")

EventsFile = Annotated[
    Path | None,
    option(
        "In their place, a table with columns rupture and records (or sites), and any of name, event, magnitude, rake, "
        "lon, lat, depth.",
        "FILE",
    ),
]
RecordFiles = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[RUPTURE RECORDS]...", help="Each rupture, followed by its flatfile or stationlist.json."),
]


@dataclass(frozen=True)
class ResidualOptions(OptionGroup):
    """What `residuals` and `fit` share."""

    period: Annotated[list[str] | None, option("One or a list; by default all that the records have.", "SECONDS")] = (
        None
    )
    gmm: GmmName = "mean"
    region: Region = "california"
    seed: Annotated[int, option("Of the bootstrap.", "N")] = 0
    workers: Workers = None

    def arguments(self) -> dict[str, Any]:
        periods = numbers("--period", self.period) if self.period else None
        return vars(self) | {"period": periods, "gmm": weighted_names("--gmm", self.gmm)}


class Listing:
    """The files are read when they are asked for, so that a command can check its outputs first."""

    def __init__(
        self,
        options: RuptureOptions,
        site_options: SiteOptions,
        files: list[Path] | None,
        table: Path | None,
        preferred: str = "records",
    ) -> None:
        from rupdir.formats.events import EventRow, named_rows, table_rows

        files = files or []
        if bool(files) == bool(table) or len(files) % 2:
            raise InputError("give each rupture file followed by its station file, or else --events")
        if "--component" in options.given():
            raise InputError("--component does not apply: this concerns the RotD50 that a GMM was fitted to")
        rows = table_rows(table, options.encoding, preferred) if table else list(map(EventRow, files[::2], files[1::2]))
        if len(rows) > 1 and (options.magnitude, options.hypocenter) != (None, None):
            raise InputError(
                "--magnitude and --hypocenter would apply to every rupture; give them in an --events table"
            )
        for name in ("magnitude", "rake", "hypocenter", "event_id"):
            given = getattr(site_options if name == "event_id" else options, name)
            if given is not None and (count := sum(getattr(row, name) is not None for row in rows)):
                flag = f"--{name.replace('_', '-')}"
                notice(f"did not use {flag} for {count} of {len(rows)} events, which have their own in {table}")
        self.rows = named_rows([replace(row, event_id=row.event_id or site_options.event_id) for row in rows])
        self.paths = [table, *(path for row in rows for path in (row.rupture, row.records))]
        self._options, self._site_options = options, site_options

    def stations(self) -> list[tuple[rupdir.Rupture, rupdir.Sites]]:
        from rupdir.formats.sites.reading import sites_by_event

        return self._pairs(partial(sites_by_event, as_stations=True))

    def events(self) -> list["Event"]:
        from rupdir.formats.sites.records import records_by_event

        return [
            rupdir.Event(*pair, row.name) for pair, row in zip(self._pairs(records_by_event), self.rows, strict=True)
        ]

    def _pairs(self, read: Callable[..., list[T]]) -> list[tuple[rupdir.Rupture, T]]:
        from rupdir.formats.events import read_once

        ruptures, given = list(map(self._rupture, self.rows)), self._site_options
        settings = {"encoding": given.encoding, "columns": given.site_columns, "fill_vs30": given.fill_vs30}
        each = read_once(self.rows, partial(read, **settings, labels=given.event_id is None))
        return list(zip(ruptures, each, strict=True))

    def _rupture(self, row: "EventRow") -> rupdir.Rupture:
        from rupdir.formats.events import notices_of

        point = None if row.hypocenter is None else ",".join(map(repr, row.hypocenter))
        own: dict[str, Any] = {"magnitude": row.magnitude, "rake": row.rake, "hypocenter": point}
        options = replace(self._options, **{name: value for name, value in own.items() if value is not None})
        with notices_of(row) if len(self.rows) > 1 else nullcontext():
            return options.read(row.rupture)
