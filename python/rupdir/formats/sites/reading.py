"""Any site file as a table, and that table as Sites."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.checks import Mask
from rupdir.errors import InputError, blame, notice
from rupdir.formats.sites import points, terms
from rupdir.formats.sites.places import PAIRS, SITE_COORDINATES, coordinates, is_geographic
from rupdir.geometry.sites import VS30_RANGE, Sites, Terms
from rupdir.paths import PathLike, as_path
from rupdir.tables import text
from rupdir.tables.cells import Table
from rupdir.tables.reading import MAX_BYTES, Layout, NoHeaderError, read_chunks

SITES = Layout(SITE_COORDINATES | terms.SITE_TERMS, PAIRS)
EVENT_TITLES = ["EQID", "event_id", "esm_event_id", "EarthquakeId"]
MAX_DOCUMENT_BYTES = 200 * text.MEGABYTE
# Also behind a comment or a Markdown fence, so that the message is about JSON.
JSON_START = re.compile(rb'(\[\s*)?\{\s*["}]|(//|/\*|```).*"Feature', re.DOTALL)
SUMMARIES = {"total", "totals", "sum", "mean", "average"}
XML_START = re.compile(rb"<(\?xml|!|(\w+:)?(nrml|siteModel|kml)\b)")


def read_sites(
    path: PathLike,
    *,
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    fill_vs30: float | None = None,
    event_id: str | int | None = None,
) -> Sites:
    """Read sites from a table, a flatfile, GeoJSON points or an OpenQuake site model.

    The format is told from the content. A table, in text or .xlsx, needs columns lon and lat, or x and y in km, under
    any of their usual names.

    Parameters
    ----------
    path : str or path
        The file.
    encoding : str, optional
        Its code page, such as "cp1254". By default it is detected.
    columns : str or sequence of str, optional
        For a table with no header, the name of each column in order, such as "lon,lat,vs30".
    fill_vs30 : float, optional
        The Vs30, from 50 to 3,000 m/s, of the sites where the file has none: an empty cell, or -999.
    event_id : str or int, optional
        Keep only the rows of this earthquake, by a flatfile's EQID or event_id.

    Returns
    -------
    Sites
        Of shape (n,), in the file's order. Its other columns are in `.columns`, as text. Site terms are checked when
        they are asked for, so that a bad Vs30 does not stop work that needs none.

    Raises
    ------
    InputError
        With the file, line and column of what cannot be read.

    Examples
    --------
    >>> import pathlib, tempfile, rupdir
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sites.csv")
    ...     _ = path.write_text("Dam,30.7,40.02,400,900")
    ...     sites = rupdir.read_sites(path, columns="name,lon,lat,vs30,z1pt0")
    >>> sites.columns["name"], sites.vs30, sites.z1p0
    (['Dam'], array([400.]), array([0.9]))
    """
    return sites_by_event(path, [None if event_id is None else str(event_id)], encoding, columns, fill_vs30)[0]


def sites_by_event(
    path: PathLike,
    event_ids: Sequence[str | None],
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    fill_vs30: float | None = None,
    labels: bool = False,
    as_stations: bool = False,
) -> list[Sites]:
    """Several earthquakes' sites from one reading of a file. `as_stations`, each list is of what recorded one."""
    fill, table = check_fill(fill_vs30), site_table(as_path(path), encoding, columns)
    if as_stations and None in event_ids and (problem := _several_events(table)):
        notice(f"took every row as a station of one earthquake, but {problem}")
    each = rows_by_event(table, event_ids, labels)
    return [sites_of(placed(table if rows.all() else table.only(rows)), fill) for rows in each]


def check_fill(vs30: float | None) -> float | None:
    return None if vs30 is None else checks.number("fill_vs30", vs30, *VS30_RANGE, "m/s")


def site_table(
    path: Path,
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    flatten: Callable[[list[dict[str, Any]]], list[dict[str, Any]]] = list,
) -> Table:
    """Every row of a site file, as text. `Table.find` reaches its other columns, such as a flatfile's spectra.

    `flatten` may turn the nested properties of GeoJSON features into single values, which alone become columns.
    """
    names = None if columns is None else _column_names(columns)
    with text.open_binary(path, MAX_BYTES) as stream:
        start = stream.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
        if not (JSON_START.match(start) or XML_START.match(start)):
            try:
                return Table.joined(read_chunks(stream, path, SITES, encoding, names))
            except NoHeaderError as error:
                raise NoHeaderError(
                    f"{error}. If it has none, give their order, as --site-columns lon,lat (columns= in read_sites)"
                ) from None
        if stream.seek(0, 2) > MAX_DOCUMENT_BYTES:
            raise InputError(f"{path}: JSON and XML are limited to {MAX_DOCUMENT_BYTES // text.MEGABYTE} MB; use CSV")
        content = text.decode(stream, path, encoding, names_matter=True)
    if names:
        notice(f"{path} names its own values; did not use the order of columns that was given")
    if XML_START.match(start):
        return points.site_model_table(content, path, SITES)
    with blame(path):
        return points.geojson_table(flatten(points.point_features(content)), path, SITES)


def rows_by_event(table: Table, event_ids: Sequence[str | None], labels: bool) -> list[Mask]:
    """None takes every row. With `labels`, so does the only ID asked of a file that has no column of them."""
    unmarked = labels and len(set(event_ids)) == 1 and not table.find(EVENT_TITLES)
    return [np.ones(len(table), bool) if one is None or unmarked else _event_rows(table, one) for one in event_ids]


def _event_rows(table: Table, event_id: str) -> Mask:
    column = table.find(EVENT_TITLES)
    if column is None:
        raise InputError(f"{table.path}: no column ({', '.join(EVENT_TITLES)}) tells the rows of event {event_id}")
    cells, wanted = table.cells(column), _plain_id(event_id)
    spellings = {cell for cell in set(cells) if _plain_id(cell) == wanted}
    if not spellings:
        raise InputError(f"{table.path}: no row has the {table.title(column)} {event_id}; there are {_some(cells)}")
    return np.array([cell in spellings for cell in cells])


def check_one_event(table: Table) -> None:
    if problem := _several_events(table):
        raise InputError(problem)


def _several_events(table: Table) -> str | None:
    if (column := table.find(EVENT_TITLES)) and len(set(map(_plain_id, set(cells := table.cells(column))))) > 1:
        return (
            f"{table.path} has records of several earthquakes ({table.title(column)} {_some(cells)}); "
            "choose one with --event-id (event_id= in Python), or in the column event of an events table"
        )
    return None


def _some(cells: list[str]) -> str:
    ids = list(dict.fromkeys(cells))
    return ", ".join(ids[:8]) + f" and {len(ids) - 8:,} more" * (len(ids) > 8)


def _plain_id(cell: str) -> str:
    """0125, 125 and 125.0 are one earthquake, as PEER, Excel and pandas write it."""
    return cell.strip().casefold().removesuffix(".0").lstrip("0")


def placed(table: Table) -> Table:
    """Without the stations that a file marks as having no place. In a plain table, an empty cell is a slip."""
    if not is_geographic(table):
        return table
    if table.row_name == "feature" or table.find(EVENT_TITLES):
        lost = table.unknown("lon") | table.unknown("lat")
    elif "-999" in "".join(table.cells("lat")):
        lost = table.unknown("lon") & table.unknown("lat")
    else:
        return table
    if not lost.any():
        return table
    if lost.all():
        raise InputError(f"{table.path}: no site has both a longitude and a latitude")
    first = f"{table.row_name} {table.lines[int(lost.argmax())]}"
    notice(
        f"{table.path}: left out {lost.sum():,} of {lost.size:,} sites, whose place is unknown; the first is {first}"
    )
    return table.only(~lost)


def sites_of(table: Table, fill_vs30: float | None = None) -> Sites:
    """A site for each row."""
    east, north, geographic = coordinates(table)
    if (label := table.columns[0][-1]).casefold() in SUMMARIES:
        notice(f"{table.path}, {table.row_name} {table.lines[-1]}: took the row named {label} for a site")
    site_terms: Terms = {
        "vs30": partial(terms.vs30, table, fill_vs30),
        "vs30_measured": partial(terms.vs30_measured, table),
        "z1p0": partial(terms.basin_depth, table, "z1p0"),
        "z2p5": partial(terms.basin_depth, table, "z2p5"),
    }
    return Sites(east, north, geographic, table.other_columns(PAIRS[not geographic]), site_terms)


def _column_names(columns: str | Sequence[str]) -> list[str]:
    names = columns.split(",") if isinstance(columns, str) else columns
    if isinstance(names, Sequence) and all(isinstance(name, str) for name in names):
        names = [name.strip() or f"column_{k}" for k, name in enumerate(names, 1)]
        if not SITES.closest_need(SITES.recognise(names))[1]:
            return names
    raise InputError(f"the site columns are {columns!r}; they must include lon and lat, or x and y, as name,lon,lat")
