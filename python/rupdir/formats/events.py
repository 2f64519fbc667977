"""The events table: a row for each earthquake, with its rupture and its records."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from rupdir.errors import InputError, Notice, notice
from rupdir.formats.ruptures.reading import read_rupture
from rupdir.formats.sites.records import Records, records_by_event
from rupdir.geometry.rupture import Point, Rupture
from rupdir.paths import PathLike, as_path
from rupdir.tables.reading import Layout, read_table

T = TypeVar("T")

POOLED = "all"  # in results, the name of the events together
NUMBERS = {"magnitude": ["mag"], "rake": [], "lon": [], "lat": [], "depth": []}
TEXTS = {"name": [], "rupture": [], "records": ["flatfile"], "sites": ["stations"], "event": ["event_id", "EQID"]}
EVENTS = Layout(TEXTS | NUMBERS, [("rupture", "records"), ("rupture", "sites")])


class Event(NamedTuple):
    """One earthquake, for `residuals`, `fit` and `neutrality`. A plain tuple does as well.

    Examples
    --------
    >>> import rupdir
    >>> records = rupdir.Records(rupdir.Sites.from_xy([0, 9], 90), 3, residual=[0.4, 0.1])
    >>> rupdir.Event(rupdir.example_rupture(), records, "run 1").name
    'run 1'
    """

    rupture: Rupture
    records: Records
    name: str = ""


@dataclass(frozen=True)
class EventRow:
    """An earthquake's files, before they are read, and what overrides the rupture's."""

    rupture: Path
    records: Path
    name: str = ""
    event_id: str | None = None
    magnitude: float | None = None
    rake: float | None = None
    hypocenter: Point | None = None


def read_events(path: PathLike, *, encoding: str | None = None, fill_vs30: float | None = None) -> list[Event]:
    """Read an events table, and the ruptures and records that it names.

    Parameters
    ----------
    path : str or path
        A table with columns `rupture` and `records`, which are paths relative to it. It may have `name`, `event` (the
        ID in a shared flatfile), `magnitude`, `rake`, and the hypocenter's `lon`, `lat` and `depth` in km.
    encoding, fill_vs30
        As for `read_sites`.

    Returns
    -------
    list of Event

    Examples
    --------
    >>> import pathlib, tempfile, rupdir
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rupture = pathlib.Path("examples/scenario.toml").resolve()
    ...     _ = pathlib.Path(folder, "run.csv").write_text("lon,lat,residual_3\\n30.7,40.02,0.2")
    ...     _ = pathlib.Path(folder, "events.csv").write_text(f"rupture,records,magnitude\\n{rupture},run.csv,7")
    ...     [(event.name, event.rupture.magnitude) for event in rupdir.read_events(pathlib.Path(folder, "events.csv"))]
    [('scenario', 7.0)]
    """
    rows = named_rows(table_rows(as_path(path), encoding))
    read = partial(records_by_event, encoding=encoding, fill_vs30=fill_vs30, labels=True)
    events = []
    for row, records in zip(rows, read_once(rows, read), strict=True):
        with notices_of(row):
            rupture = read_rupture(row.rupture, row.magnitude, row.rake, row.hypocenter, encoding=encoding)
        events.append(Event(rupture, records, row.name))
    return events


def table_rows(path: Path, encoding: str | None = None, preferred: str = "records") -> list[EventRow]:
    """`preferred` settles which column names the stations, in a table that has both `records` and `sites`."""
    table = read_table(path, EVENTS, encoding)
    files = "rupture", next(name for name in (preferred, "records", "sites") if name in table.known)
    names, ids = (table.cells(name) if name in table.known else [""] * len(table) for name in ("name", "event"))
    given = [table.numbers(n, empty=np.nan) if n in table.known else np.full(len(table), np.nan) for n in NUMBERS]
    rows = []
    for k, numbers in enumerate(np.transpose(given).tolist()):
        if empty := [name for name in files if not table.cells(name)[k]]:
            raise InputError(f"{table.place(k, empty[0])}: the cell is empty; it must name a file")
        if 0 < np.isnan(point := numbers[2:]).sum() < 3:
            raise InputError(f"{path}, line {table.lines[k]}: a hypocenter needs all of lon, lat and depth")
        magnitude, rake = (None if np.isnan(number) else number for number in numbers[:2])
        rupture, records = (path.parent / table.cells(name)[k] for name in files)
        hypocenter = None if np.isnan(point[0]) else tuple(point)
        rows.append(EventRow(rupture, records, names[k], ids[k] or None, magnitude, rake, hypocenter))
    return rows


@contextmanager
def notices_of(row: EventRow) -> Iterator[None]:
    """Start each notice with the event's name, since those of a rupture's reader do not say which it is."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        yield
    for one in caught:
        if one.category is Notice:
            notice(f"{row.name}: {one.message}")
        else:
            warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)


def named_rows(rows: Sequence[EventRow]) -> list[EventRow]:
    """A row with no name takes its rupture file's; or its folder's, as ShakeMap calls every one rupture.json."""
    files = (row.rupture.resolve().parent if row.rupture.stem == "rupture" else row.rupture for row in rows)
    names = distinct_names(row.name or file.stem for row, file in zip(rows, files, strict=True))
    return [replace(row, name=name) for row, name in zip(rows, names, strict=True)]


def distinct_names(given: Iterable[str]) -> list[str]:
    """A name that is empty, or that is not the event's alone, gets the event's number."""
    names = list(given)
    counts = Counter([*names, "", POOLED])
    for k, name in enumerate(names):
        while counts[names[k]] > (names[k] == name):
            names[k] = f"{names[k] or 'event'} {k + 1}"
    return names


def read_once(rows: Sequence[EventRow], read: Callable[[Path, list[str | None]], list[T]]) -> list[T]:
    """Each row's stations or records, where `read` takes a file and the IDs of all the events that share it."""
    by_file = {
        path: iter(read(path, [row.event_id for row in rows if row.records == path]))
        for path in dict.fromkeys(row.records for row in rows)
    }
    return [next(by_file[row.records]) for row in rows]
