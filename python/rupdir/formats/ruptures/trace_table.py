"""A trace as a table of points."""

import re
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np

from rupdir.errors import InputError, notice
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.formats.sites import COORDINATES, PAIRS, coordinates
from rupdir.tables.cells import Table
from rupdir.tables.reading import Layout, read_chunks
from rupdir.tables.text import plain_name

TRACE = Layout(COORDINATES | {"strand": ["strand_id", "strand_number"]}, PAIRS)


def read_trace(stream: BinaryIO, path: Path, encoding: str | None) -> RuptureRecord:
    """A row for each vertex of the upper edge, and a `strand` column if there are several."""
    table = Table.joined(read_chunks(stream, path, TRACE, encoding))
    _refuse_other_tables(table)
    east, north, geographic = coordinates(table)
    labels = table.cells("strand") if "strand" in table.known else ["1"] * len(table)
    if "" in labels:
        raise InputError(f"{table.place(labels.index(''), 'strand')}: the cell is empty")
    unused = table.other_columns([*PAIRS[not geographic], *({"strand"} & table.known.keys())])
    if unused:
        notice(f"{path}: a trace has coordinates and strands only; did not use {', '.join(unused)}")
    gaps = np.diff(table.lines) > 1
    if "strand" not in table.known and gaps.any() and not gaps.all():
        notice(f"{path}: an empty line does not start a new strand; for that, add a column named strand")
    runs = [(label, len(list(rows))) for label, rows in groupby(labels)]
    if len(runs) > len(dict(runs)):
        raise InputError(f"{path}: the rows of each strand must be together")
    traces = np.split(np.column_stack([east, north]), np.cumsum([count for _, count in runs[:-1]], dtype=int))
    return RuptureRecord("table of trace points", traces=traces, geographic=geographic)


def _refuse_other_tables(table: Table) -> None:
    """Many tables have coordinates. Joining their rows with a line would make a rupture that never was."""
    columns = {plain_name(name): cells for name, cells in zip(table.names, table.columns, strict=True)}

    def has(pattern: str, varying: bool = False) -> bool:
        return any(re.fullmatch(pattern, name) and len(set(cells)) > varying for name, cells in columns.items())

    if has("mesh|multiplicity") and has("mag"):
        kind = "OpenQuake's table of ruptures, with a hypocenter in each row. Give one rupture in NRML"
    elif has("slip(c?m)?") and has("(dep|depth|z)(k?m)?"):
        kind = "a table of subfaults. Give the model's .fsp or FFM.geojson"
    elif has("vs30.*|station.*|pg[av].*|(custom)?site(id|name)"):
        kind = "a table of sites. Give the rupture first, and then the sites"
    elif has("mag|magnitude|mw|ml", varying=True):
        kind = "a catalog, with an earthquake in each row. A trace has a row for each point of one rupture's upper edge"
    else:
        return
    raise InputError(f"{table.path}: this is not a trace; it looks like {kind}")
