"""The cells of a table, and their reading as numbers."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import numpy as np

from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.tables.text import plain_name

COMMA_DECIMAL = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
# What programs and spreadsheets write for a result that is not a number; Fortran fills an overflowed field with stars.
NOT_A_NUMBER = re.compile(r"[-+]?(nan.*|inf(inity)?|1\.#.*)|\*+|#(num!|div/0!|value!)", re.IGNORECASE)
# What flatfiles, OpenQuake, pandas, R and people write for a value that is not known.
UNKNOWN = re.compile(r"|[-\u2212\u2013]9999?([.,]0*)?|-9\.990*e\+?0*2|nan|none|null|#?n[./]?a\.?|-+", re.IGNORECASE)
SPELLINGS = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "D": "e", ",": "."})
INVISIBLE = (
    " \t\xa0\u200b\u200e\u200f\u2060\ufeff\uffa0"  # what comes along with a number copied from a web page or a PDF
)


def _parse(cell: str) -> float:
    """Raises ValueError."""
    if "_" in cell:
        raise ValueError(cell)
    return float(cell.strip().strip(INVISIBLE).lstrip("'").rstrip("°º").translate(SPELLINGS))


def looks_numeric(cell: str) -> bool:
    try:
        _parse(cell)
    except ValueError:
        return False
    return True


@dataclass(eq=False)
class Table:
    """Rows of a table, as text, by column."""

    path: Path
    names: list[str]
    known: dict[str, int]  # the columns that the caller's layout names
    delimiter: str
    columns: list[list[str]] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    decimal_marks: dict[str, str] = field(default_factory=dict)  # where each was first seen; shared by a file's chunks
    row_name: str = "line"  # what `lines` counts

    def with_rows(self, rows: Iterable[tuple[int, list[str]]]) -> "Table":
        # One flat list: a list for each row would set the garbage collector going over all that was read before.
        lines, flat = array("q"), list[str]()
        for line, cells in rows:
            lines.append(line)
            flat += cells
        width = len(self.names)
        return replace(self, columns=[list(map(str.strip, flat[k::width])) for k in range(width)], lines=lines)

    @staticmethod
    def joined(chunks: Iterable["Table"]) -> "Table":
        pieces = iter(chunks)
        table = next(pieces)
        for piece in pieces:
            table.lines += piece.lines
            for column, more in zip(table.columns, piece.columns, strict=True):
                column += more
        return table

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, chosen: Mask) -> "Table":
        keep = chosen.tolist()
        columns = [list(compress(column, keep)) for column in self.columns]
        return replace(self, columns=columns, lines=array("q", compress(self.lines, keep)))

    def find(self, titles: Iterable[str]) -> str | None:
        """Make known the first of these titles that the table has, in any spelling, and return its name."""
        own = list(map(plain_name, self.names))
        name = next((name for name in map(plain_name, titles) if name in own), None)
        if name is not None:
            first, *others = (k for k, title in enumerate(own) if title == name)
            self.known[name] = first
            if any(self.columns[k] != self.columns[first] for k in others):
                notice(f"{self.path}: several columns are named {self.names[first]}; took column {first + 1}")
        return name

    def title(self, name: str) -> str:
        """As the file spells it."""
        return self.names[self.known[name]]

    def place(self, row: int, name: str) -> str:
        column = f"column {self.known[name] + 1} ({self.title(name)})" if self.row_name == "line" else self.title(name)
        return f"{self.path}, {self.row_name} {self.lines[row]}, {column}"

    def cells(self, name: str) -> list[str]:
        return self.columns[self.known[name]]

    def numbers(
        self,
        name: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        empty: float | None = None,
        nan: bool = False,
    ) -> Floats:
        """A known column. Empty cells are refused unless `empty` stands in for them, and NaN unless `nan`."""
        cells = self.cells(name)
        joined = "".join(cells)
        self._note_decimal_mark(name, joined)
        try:
            values = np.array(list(map(float, cells))) if "_" not in joined else None
        except ValueError:
            values = None
        if values is None:
            values = np.array([self._number(row, name, empty) for row in range(len(cells))])
        finite = np.isfinite(values)
        for row in np.flatnonzero(~(finite & (values >= low) & (values <= high))).tolist():
            if cells[row] and (finite[row] or not nan):
                span = f" from {low:g} to {high:g}" if math.isfinite(low) else ""
                raise InputError(
                    f"{self.place(row, name)}: the value is {cells[row]}; it must be a finite number{span}"
                )
        return np.where(finite, values, np.nan)

    def unknown(self, name: str) -> Mask:
        """Where a column is empty, or holds -999, NaN or the like."""
        return np.array([not cell[:1].isdigit() and bool(UNKNOWN.fullmatch(cell)) for cell in self.cells(name)])

    def numbers_with_gaps(self, name: str, low: float = -math.inf, high: float = math.inf) -> Floats:
        """A known column, with NaN where it is `unknown`."""
        given = ~self.unknown(name)
        column = replace(self, columns=[cells if k == self.known[name] else [] for k, cells in enumerate(self.columns)])
        values = np.full(len(self), np.nan)
        values[given] = (column if given.all() else column.only(given)).numbers(name, low, high)
        return values

    def _number(self, row: int, name: str, empty: float | None) -> float:
        cell = self.cells(name)[row]
        if not cell and empty is not None:
            return empty
        try:
            return _parse(cell)
        except ValueError:
            if NOT_A_NUMBER.fullmatch(cell):
                return math.nan
        problem = f"{cell[:40]!r} is not a number" if cell else "the cell is empty"
        raise InputError(f"{self.place(row, name)}: {problem}")

    def _note_decimal_mark(self, name: str, joined: str) -> None:
        """With both marks about, one of them may separate thousands, and 1,234 could be either of two numbers."""
        for mark in ".,":
            if mark in joined and mark not in self.decimal_marks:
                rows = (k for k, cell in enumerate(self.cells(name)) if mark in cell and looks_numeric(cell))
                if (row := next(rows, None)) is None:
                    continue
                self.decimal_marks[mark] = f"{self.place(row, name)} has {self.cells(name)[row]}"
                if len(self.decimal_marks) == 2:
                    first, second = self.decimal_marks.values()
                    raise InputError(f"{second}, but {first}; use one decimal mark, and no thousands separator")
                if mark == "," and self.delimiter != ";":
                    notice(f"{self.decimal_marks[mark]}; read commas as decimal marks")

    def other_columns(self, used: Iterable[str]) -> dict[str, list[str]]:
        """The columns not used, under distinct names. If the table has decimal commas, they become points."""
        skipped = {self.known[name] for name in used}
        others: dict[str, list[str]] = {}
        for k, (name, cells) in enumerate(zip(self.names, self.columns, strict=True)):
            if k not in skipped:
                if "," in self.decimal_marks:
                    cells = [cell.replace(",", ".") if COMMA_DECIMAL.fullmatch(cell) else cell for cell in cells]
                while not name or name in others:
                    name = f"{name or 'column'}_{k + 1}"
                others[name] = cells
        return others
