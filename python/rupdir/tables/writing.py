"""Writing files whole or not at all, and tables that are safe to open in a spreadsheet."""

import csv
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from rupdir.paths import whole_file

Columns = Mapping[str, NDArray[Any] | Sequence[str]]

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CHUNK_ROWS = 20_000


def write_text(path: Path, content: str) -> None:
    with whole_file(path) as scratch:
        scratch.write_text(content, encoding="utf-8", newline="\n")


def as_text(cell: str) -> str:
    """A cell that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{cell}" if cell.startswith(FORMULA_STARTS) and not NUMBER.fullmatch(cell) else cell


def write_csv(path: Path | None, columns: Columns, digits: int = 10) -> None:
    """To a file, or to standard output. NaN is an empty cell."""
    if path is None:
        _write_rows(sys.stdout, columns, digits)
        return
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        _write_rows(file, columns, digits)


def _write_rows(file: TextIO, columns: Columns, digits: int) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    for start in range(0, len(next(iter(columns.values()))), CHUNK_ROWS):
        writer.writerows(
            zip(*(_cells(column[start : start + CHUNK_ROWS], digits) for column in columns.values()), strict=True)
        )


def _cells(column: NDArray[Any] | Sequence[str], digits: int) -> list[str]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        form = f"%.{digits}g" if column.dtype.kind == "f" else "%d"
        return [form % value if value == value else "" for value in (column + 0).tolist()]  # + 0 turns -0 into 0
    return list(map(as_text, column))
