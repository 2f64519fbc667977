"""Recorded or simulated spectra, from flatfiles as they are distributed. docs/residuals.md lists their columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.formats.sites import reading, stationlist, terms
from rupdir.formats.sites.places import PAIRS, is_geographic
from rupdir.geometry.sites import Sites, check_sites
from rupdir.paths import PathLike, as_path
from rupdir.tables.cells import Table

LARGEST_RESIDUAL = 30.0
PERIOD = r"(\d+(?:[.,p]\d*)?|\.\d+)"
NAMES = ["Record Sequence Number", "RSN", "StationID", "id", "record", "name", "station"]
R_RUP = ["ClstD (km)", "RuptureDistance", "r_rup", "r_rup_km"]
LOWEST_FREQUENCY = {"Lowest Usable Freq - Ave. Component (Hz)": 1.0, "Highpass": 1.25}  # with the factor on each
REQUIRED = {"Damping (%)": 5, "RotD percentile": 50}


class Style(NamedTuple):
    """One way to title the columns of a spectrum."""

    pattern: str
    per_g: float | None  # None for residuals


STYLES = (
    Style(rf"residual[_ ]?{PERIOD} ?s?", None),
    Style(rf"sa[_ ]?{PERIOD} ?s?", 1),
    Style(rf"T{PERIOD}S", 1),  # NGA-West2
    Style(rf"SA\({PERIOD}\)_VALUE", 1),  # ShakeMap
    Style(rf"SA\({PERIOD}\)", 100),  # gmprocess
)


@dataclass(frozen=True, eq=False, init=False)
class Records:
    """One earthquake's recorded or simulated motions. `read_records` takes them from a file.

    Parameters
    ----------
    sites : Sites
        Of shape (n,). With `sa` they need a Vs30.
    periods : float or list of float
        Seconds.
    sa : array of shape (n, periods), optional
        RotD50 at 5% damping, in g. NaN marks a value that is missing or not usable.
    residual : array of shape (n, periods), optional
        In its place, ln SA less the ln median of any GMM.
    names : list of str, optional
        By default the records are numbered from 1.
    r_rup : array of shape (n,), optional
        In km, to check the rupture against.

    Examples
    --------
    >>> import rupdir
    >>> records = rupdir.Records(rupdir.Sites.from_xy([0, 9], 90), 3, residual=[0.4, 0.1])
    >>> records.residual.shape, records.names
    ((2, 1), ['1', '2'])
    """

    sites: Sites
    periods: Floats
    sa: Floats | None
    residual: Floats | None
    names: list[str]
    r_rup: Floats

    def __init__(
        self,
        sites: Sites,
        periods: ArrayLike,
        sa: ArrayLike | None = None,
        residual: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        r_rup: ArrayLike | None = None,
    ) -> None:
        check_sites(sites)
        if len(sites.shape) != 1:
            raise InputError(f"the sites of records must be a flat list; their shape is {sites.shape}")
        periods = checks.within("periods", periods, 0, 1000, "s").flatten()
        if len(set(periods.tolist())) < max(periods.size, 1):
            raise InputError("periods must hold one period or more, and none twice")
        if (sa is None) == (residual is None):
            raise InputError("give either sa or residual")
        n, shape = sites.size, (sites.size, periods.size)
        if names is not None and len(names) != n:
            raise InputError(f"there are {len(names):,} names for {n:,} sites")
        vars(self).update(
            sites=sites,
            periods=periods,
            sa=_with_gaps("sa", sa, shape, 1e-30, 1e30),
            residual=_with_gaps("residual", residual, shape, -LARGEST_RESIDUAL, LARGEST_RESIDUAL),
            names=list(map(str, range(1, n + 1) if names is None else names)),
            r_rup=_with_gaps("r_rup", np.full(n, np.nan) if r_rup is None else r_rup, (n,), 0, 1e5),
        )

    def only(self, chosen: Mask) -> "Records":
        """Some of the records."""
        sites, keep = self.sites, chosen.tolist()
        given = {name: term() for name, term in sites._terms.items()}
        some = replace(
            sites,
            east=sites.east[chosen],
            north=sites.north[chosen],
            columns={title: list(compress(cells, keep)) for title, cells in sites.columns.items()},
            _terms={name: values[chosen].copy for name, values in given.items() if values is not None},
        )
        sa, residual = (None if values is None else values[chosen] for values in (self.sa, self.residual))
        return Records(some, self.periods, sa, residual, list(compress(self.names, keep)), self.r_rup[chosen])


def _with_gaps(name: str, given: ArrayLike | None, shape: tuple[int, ...], low: float, high: float) -> Floats | None:
    if given is None:
        return None
    values = checks.floats(name, given)
    if shape not in (values.shape, (*values.shape, 1)):
        raise InputError(f"{name} has shape {values.shape}; it must be {shape}, with a row for each site")
    checks.within(name, np.where(np.isnan(values), high, values), low, high)
    return values.reshape(shape).copy()


def read_records(
    path: PathLike,
    *,
    event_id: str | int | None = None,
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    fill_vs30: float | None = None,
) -> Records:
    """Read one earthquake's spectra from a flatfile of NGA-West2, gmprocess or ShakeMap, or from a plain table.

    Records with no place or no Vs30 are left out, with a count, and periods beyond a record's usable band become NaN.

    Parameters
    ----------
    path : str or path
        A flatfile, ShakeMap's stationlist.json, or a site table with columns such as `sa_3` in g, or `residual_3`.
    event_id, encoding, columns, fill_vs30
        As for `read_sites`. A file of several earthquakes needs `event_id`.

    Returns
    -------
    Records

    Examples
    --------
    >>> import pathlib, tempfile, rupdir
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "records.csv")
    ...     _ = path.write_text("lon,lat,vs30,sa_1,sa_3\\n30.7,40.02,400,0.31,-999")
    ...     records = rupdir.read_records(path)
    >>> records.periods, records.sa
    (array([1., 3.]), array([[0.31,  nan]]))
    """
    return records_by_event(path, [None if event_id is None else str(event_id)], encoding, columns, fill_vs30)[0]


def records_by_event(
    path: PathLike,
    event_ids: Sequence[str | None],
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    fill_vs30: float | None = None,
    labels: bool = False,
) -> list[Records]:
    """Several earthquakes from one reading of a file, so that each notice is given once."""
    fill = reading.check_fill(fill_vs30)
    table = reading.site_table(as_path(path), encoding, columns, stationlist.with_spectra)
    if None in event_ids:
        reading.check_one_event(table)
    rows = reading.rows_by_event(table, event_ids, labels)
    style, spectrum = _spectrum_columns(table)
    kept = _usable(table, np.logical_or.reduce(rows), needs_vs30=style.per_g is not None and fill is None)
    records = _records(table.only(kept), style, spectrum, fill)
    each = [mine[kept] for mine in rows]
    whole = records.only(np.ones(records.sites.size, bool))  # its site terms are read, and remarked on, once
    return [whole if mine.all() else whole.only(mine) for mine in each]


def _spectrum_columns(table: Table) -> tuple[Style, dict[float, str]]:
    """The first style that the table has, and the name of its column for each period."""
    found = [
        (style, matches)
        for style in STYLES
        if (
            matches := [
                (k, m) for k, title in enumerate(table.names) if (m := re.fullmatch(style.pattern, title, re.I))
            ]
        )
    ]
    if not found:
        raise InputError(
            f"{table.path}: found no spectra. They need columns such as sa_3 in g, residual_3, NGA-West2's T3.000S, "
            "gmprocess's SA(3.000) or ShakeMap's SA(3.0)_VALUE, or the channels of a stationlist.json"
        )
    (style, matches), *others = found
    if others:
        notice(f"{table.path}: took the columns like {matches[0][1][0]}, and not those like {others[0][1][0][1][0]}")
    spectrum: dict[float, str] = {}
    for k, match in matches:
        if (period := float(re.sub("[,pP]", ".", match[1]))) in spectrum:
            raise InputError(f"{table.path}: {spectrum[period]} and {match[0]} are both at {period:g} s; remove one")
        spectrum[period], table.known[match[0]] = match[0], k
    return style, dict(sorted(spectrum.items()))


def _usable(table: Table, wanted: Mask, needs_vs30: bool) -> Mask:
    faults = {}
    if column := table.find(["STATION_TYPE"]):
        faults["are not of seismic stations"] = np.array([cell.casefold() != "seismic" for cell in table.cells(column)])
    faults["have no place"] = np.logical_or(*map(table.unknown, PAIRS[not is_geographic(table)]))
    if needs_vs30:
        faults["have no Vs30 (--fill-vs30 gives them one)"] = terms.without_vs30(table)
    kept = wanted
    for fault, holds in faults.items():
        if holds[kept].all():
            raise InputError(f"{table.path}: all {kept.sum():,} records {fault}")
        if lost := (holds & kept).sum():
            notice(f"{table.path}: left out {lost:,} of {wanted.sum():,} records, which {fault}")
        kept = kept & ~holds
    return kept


def _records(table: Table, style: Style, spectrum: dict[float, str], fill_vs30: float | None) -> Records:
    _check_measure(table)
    sites, periods = reading.sites_of(table, fill_vs30), np.array(list(spectrum))
    span = (-LARGEST_RESIDUAL, LARGEST_RESIDUAL) if style.per_g is None else (0, 1e6)
    values = np.column_stack([table.numbers_with_gaps(column, *span) for column in spectrum.values()])
    for title, factor in LOWEST_FREQUENCY.items():
        if column := table.find([title]):
            lowest = factor * table.numbers_with_gaps(column, 0, 1000)
            if unknown := (np.isnan(lowest) & ~np.isnan(values).all(axis=1)).sum():
                notice(f"{table.path}: {title} is unknown for {unknown:,} records; used all their periods")
            values[np.outer(lowest, periods) > 1 + 1e-12] = np.nan
            break
    names = table.cells(column) if (column := table.find(NAMES)) else [f"{table.row_name} {n}" for n in table.lines]
    r_rup = table.numbers_with_gaps(column, 0, 1e5) if (column := table.find(R_RUP)) else None
    if style.per_g is None:
        return Records(replace(sites, _terms={}), periods, None, values, names, r_rup)
    if zeros := (values == 0).sum():
        notice(f"{table.path}: took {zeros:,} spectral accelerations of 0 as missing")
    return Records(sites, periods, np.where(values > 0, values / style.per_g, np.nan), None, names, r_rup)


def _check_measure(table: Table) -> None:
    """PEER's flatfiles for other dampings and percentiles have the same columns."""
    for title, required in REQUIRED.items():
        if (column := table.find([title])) and (odd := np.abs(table.numbers_with_gaps(column) - required) > 0).any():
            row = int(odd.argmax())
            raise InputError(
                f"{table.place(row, column)}: the value is {table.cells(column)[row]}; it must be {required}, since "
                "the GMMs and the directivity models are for RotD50 at 5% damping. Use that flatfile"
            )
