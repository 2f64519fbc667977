"""Vs30 and basin depths, under the names and in the units that each kind of site file gives them."""

import re

import numpy as np

from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.formats.sites.places import spellings
from rupdir.geometry.sites import DEEPEST, VS30_RANGE
from rupdir.tables.cells import UNKNOWN, Table
from rupdir.tables.text import plain_name

SITE_TERMS = {
    "vs30": spellings(("vs30",), ("ms", "mps", "msec")),
    "z1p0": ["z1p0_km", "z1.0_km"],
    "z2p5": ["z2p5_km", "z2.5_km", "z2pt5"],
}
# The titles below count only where those above are absent, and the first that a file has is taken.
OTHER_VS30 = ["Vs30 (m/s) selected for analysis", "Preferred Vs30 (m/s)", "Preferred Vs30 (m/sec)", "Measured_VS30"]
# From slope or a map, for the stations of ESM and gmprocess that have no measurement.
PROXY_VS30 = ["vs30_m_sec_WA", "vs30_m_s_WA", "Vs30_mps_CA_map"]
MEASURED_VS30 = {"vs30msec", "vs30ms", "measuredvs30"}  # beside a proxy
OTHER_KM = {"z1p0": ["z1pt0_km", "z1_km"], "z2p5": ["z2pt5_km"]}
METRES = {  # OpenQuake's z1pt0 is in metres, though its z2pt5 is in km
    "z1p0": ["z1pt0", "z1pt0_m", "z1p0_m", "z1.0_m", "z1_m", "Northern CA/Southern CA - S4 Z1 (m)"],
    "z2p5": ["z2pt5_m", "z2p5_m", "z2.5_m", "Northern CA/Southern CA - S4 Z2.5 (m)"],
}
BASIN_LIKE = {"z1p0": r"z1(?!(pt?)?5)", "z2p5": r"z2(pt?)?5"}
YES = {"1", "1.0", "true", "t", "yes", "y", "measured"}
NO = {"0", "0.0", "false", "f", "no", "n", "inferred"}
SOIL_VS30 = 600.0  # m/s; below it, 1 km/s is not reached within a few metres


def vs30(table: Table, fill: float | None) -> Floats | None:
    """In m/s, with no gaps."""
    own, proxy = _vs30_column(table), table.find(PROXY_VS30)
    first = own or proxy
    if first is None and fill is None:
        return None
    values = _speeds(table, first)
    gaps = np.isnan(values)
    if own and proxy and gaps.any():
        values[gaps] = _speeds(table, proxy)[gaps]
        if (taken := gaps & ~np.isnan(values)).any():
            notice(f"{table.path}: took Vs30 from {table.title(proxy)} at {_count(taken)}, which have no other")
        gaps &= ~taken
    if not gaps.any():
        return values
    if fill is None:
        raise InputError(
            f"{table.place(int(gaps.argmax()), first or '')}: Vs30 is unknown here, and at {_count(gaps)} in all; "
            "--fill-vs30 M/S (fill_vs30= in read_sites) fills the gaps"
        )
    notice(f"{table.path}: filled the unknown Vs30 of {_count(gaps)} with {fill:g} m/s")
    return np.where(gaps, fill, values)


def without_vs30(table: Table) -> Mask:
    """The rows that have neither a Vs30 nor a proxy for one."""
    columns = filter(None, (_vs30_column(table), table.find(PROXY_VS30)))
    return np.asarray(np.logical_and.reduce([np.ones(len(table), bool), *map(table.unknown, columns)]))


def vs30_measured(table: Table) -> Mask | None:
    """A value that was filled in, or taken from a proxy, is not measured."""
    own = _vs30_column(table)
    if flag := table.find(["vs30measured"]):
        cells = table.cells(flag)
        if odd := {cell for cell in set(cells) if cell.casefold() not in YES | NO and not UNKNOWN.fullmatch(cell)}:
            row = next(row for row, cell in enumerate(cells) if cell in odd)
            notice(f"{table.place(row, flag)}: {cells[row][:40]!r} is not 1, 0, true or false; did not use the column")
            return None
        stated = np.array([cell.casefold() in YES for cell in cells])
    elif own and plain_name(table.title(own)) in MEASURED_VS30 and table.find(PROXY_VS30):
        stated = np.ones(len(table), bool)
    elif kinds := [k for k, title in enumerate(table.names) if plain_name(title) == "vs30type"]:
        # In station tables this is free text, often a site class, and merged tables have the column twice.
        stated = np.logical_or.reduce([[cell.casefold() == "measured" for cell in table.columns[k]] for k in kinds])
    else:
        return None
    return stated & ~table.unknown(own) if own else stated


def basin_depth(table: Table, name: str) -> Floats | None:
    """z1p0 or z2p5 in km, with NaN where it is unknown."""
    in_km = name if name in table.known else table.find(OTHER_KM[name])
    column = in_km or table.find(METRES[name])
    if column is None:
        for title in table.names:
            if re.match(BASIN_LIKE[name], plain_name(title)):
                notice(f"did not use the column {title}, whose unit is not known; name it {name}_km or {name}_m")
        return None
    title, per_km = table.title(column), 1 if in_km else 1000
    if plain_name(title) == name:
        notice(f"took the site file's {name} as a basin depth in km")
    values = table.numbers_with_gaps(column, 0, DEEPEST[name] * per_km)
    gaps = np.isnan(values)
    if gaps.any():
        notice(f"{table.path}: {title} is unknown at {_count(gaps)}, where the GMMs take their default depths")
    if plain_name(title) == "z1pt0" and _look_like_km(table, values):
        notice(f"{table.path}: took {title} in metres, as OpenQuake does, but it looks like km; if so, name it z1p0")
    return values / per_km


def _look_like_km(table: Table, z1: Floats) -> bool:
    if not 0 < np.nanmax(z1, initial=0) <= DEEPEST["z1p0"]:
        return False
    try:
        on_rock = _speeds(table, _vs30_column(table)) >= SOIL_VS30
    except InputError:
        return True
    return bool(((z1 > 0) & ~on_rock).any())


def _vs30_column(table: Table) -> str | None:
    return "vs30" if "vs30" in table.known else table.find(OTHER_VS30)


def _speeds(table: Table, column: str | None) -> Floats:
    return table.numbers_with_gaps(column, *VS30_RANGE) if column else np.full(len(table), np.nan)


def _count(chosen: Mask) -> str:
    return f"{chosen.sum():,} of {chosen.size:,} sites"
