"""The one reader of users' tables: delimited text however it was saved, and .xlsx."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

from rupdir.errors import InputError, notice
from rupdir.tables import text, xlsx
from rupdir.tables.cells import Table, looks_numeric
from rupdir.tables.headers import MAX_COLUMNS, Layout, NoHeaderError, Row, choose_header, known_columns

__all__ = ["Layout", "NoHeaderError", "read_chunks", "read_table", "table_of"]

MAX_BYTES = 2_000 * text.MEGABYTE
MAX_ROWS = 10_000_000
MAX_IDLE_ROWS = 1_100_000  # blank or comments, beyond two for each row of data; Excel can export a sheetful
HEADER_WITHIN = 200  # lines
CHUNK_ROWS = 20_000
DELIMITERS = (",", ";", "\t", "|", " ")


class _BorrowedText(io.TextIOWrapper):
    def close(self) -> None:
        """Leave the stream open, for its owner to read again."""


def table_of(columns: Mapping[str, Iterable[object]], layout: Layout) -> Table:
    """Columns in memory, such as a dict of arrays or a DataFrame, as if they had been read from a file."""
    path, names = Path("the table"), [str(name) for name in columns]
    cells = [["" if cell is None else str(cell) for cell in columns[name]] for name in columns]
    if len({len(column) for column in cells}) != 1 or not cells[0]:
        raise InputError("the table must have rows, and the same number in each column")
    if missing := layout.closest_need(layout.recognise(names))[1]:
        raise InputError(f"the table has no column for {', '.join(missing)}")
    rows = [(number, list(row)) for number, row in enumerate(zip(*cells, strict=True), 1)]
    return Table(path, names, known_columns(path, names, layout), "cell").with_rows(rows)


def read_table(path: Path, layout: Layout, encoding: str | None = None) -> Table:
    with text.open_binary(path, MAX_BYTES) as stream:
        return Table.joined(read_chunks(stream, path, layout, encoding))


def read_chunks(
    stream: BinaryIO, path: Path, layout: Layout, encoding: str | None = None, names: list[str] | None = None
) -> Iterator[Table]:
    """The table in pieces of bounded size. There is at least one, and none is empty.

    `names` stand in for the header if the file has none.
    """
    stream.seek(0)
    start = stream.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file; save it as .xlsx or CSV")
    if start.startswith(b"PK\x03\x04"):
        header, rows, delimiter = *_from_workbook(stream, path, layout, names), "cell"
    else:
        header, rows, delimiter = _from_text(stream, path, layout, encoding, names)

    names = [" ".join(map(str.strip, cell.strip().splitlines())) for cell in header[1]]
    while not names[-1]:
        names.pop()
    names[0] = names[0].lstrip("#% ")
    if len(names) > MAX_COLUMNS:
        raise InputError(f"{path}: the table has {len(names):,} columns; the limit is {MAX_COLUMNS:,}")
    template = Table(path, names, known_columns(f"{path}, line {header[0]}", names, layout), delimiter)
    rows = _regular(rows, path, len(names), delimiter)
    total = 0
    while chunk := template.with_rows(islice(rows, CHUNK_ROWS)):
        total += len(chunk)
        if total > MAX_ROWS:
            raise InputError(f"{path}: the table has more than {MAX_ROWS:,} rows, which is the limit")
        yield chunk
    if not total:
        raise InputError(f"{path}: the table has a header, on line {header[0]}, but no rows")


def _from_text(
    stream: BinaryIO, path: Path, layout: Layout, encoding: str | None, names: list[str] | None
) -> tuple[Row, Iterator[Row], str]:
    if sum(block.count(b"\n") for block in text.blocks(stream)) > 2 * MAX_ROWS:
        raise InputError(f"{path}: the table has more than {MAX_ROWS:,} rows, which is the limit")
    encoding = text.find_encoding(stream, path, encoding, names_matter=True)
    stream.seek(0)
    file = _BorrowedText(stream, encoding)
    head = [line.lstrip("\ufeff") for line in islice(iter(lambda: file.readline(text.MEGABYTE), ""), HEADER_WITHIN)]
    if any(len(line) >= text.MEGABYTE for line in head):
        raise InputError(f"{path}: a line is longer than the limit of 1 MB")
    readings = {delimiter: _head_rows(head, delimiter) for delimiter in DELIMITERS}
    delimiter, header = choose_header(readings, path, layout, names)
    return header, _records(chain(head[header[0] :], file), header[0], delimiter, path), delimiter


def _from_workbook(stream: BinaryIO, path: Path, layout: Layout, names: list[str] | None) -> tuple[Row, Iterator[Row]]:
    sheets = xlsx.read_sheets(stream, path, MAX_COLUMNS + 1)
    heads = {name: list(islice(rows, HEADER_WITHIN)) for name, rows in sheets.items()}
    name, header = choose_header(heads, path, layout, names)
    if sum(any(any(cells) for _, cells in head) for head in heads.values()) > 1:
        notice(f"{path} has several sheets; read {name!r} alone")
    return header, chain(heads[name][header[0] :], sheets[name])


def _head_rows(head: list[str], delimiter: str) -> list[Row]:
    """A row for each line, so that a stray quotation mark in a title spoils no other.

    Cells that do span lines go to the last of them.
    """
    rows: list[Row] = []
    while (start := len(rows)) < len(head):
        cells, count = _split(head[start], delimiter), 1
        if head[start].count('"') % 2:
            reader = _reader(head[start:], delimiter, strict=True)
            with suppress(csv.Error):
                if not _swallowed_rows(whole := next(reader), delimiter):
                    cells, count = whole, reader.line_num
        rows += [(start + k, cells if k == count else []) for k in range(1, count + 1)]
    return rows


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return []


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    if delimiter == " ":
        lines = (re.sub(r"^([#%]) +", r"\1", line.replace("\t", " ").strip()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(lines: Iterable[str], skipped: int, delimiter: str, path: Path) -> Iterator[Row]:
    reader = _reader(lines, delimiter)
    number = skipped
    try:
        for cells in reader:
            first, number = number + 1, skipped + reader.line_num
            if number > first and _swallowed_rows(cells, delimiter):
                raise InputError(f"{path}, line {first}: a quotation mark is not closed, and takes in the next rows")
            yield first, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {number + 1}: {error}") from None


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell that spans lines holds what look like rows, and not just a line break."""
    pattern = rf"\d\s*{re.escape(delimiter)}\s*[-+]?\d"
    return delimiter == " " or any("\n" in cell and re.search(pattern, cell) for cell in cells)


def _regular(rows: Iterator[Row], path: Path, width: int, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, each with exactly `width` cells."""
    padded = commented = False
    filled = 0
    for count, (number, cells) in enumerate(rows):
        if count > MAX_IDLE_ROWS + 3 * filled:
            raise InputError(f"{path}: more than {MAX_IDLE_ROWS:,} lines are blank or comments; remove them")
        if not "".join(cells).strip("\x1a\x00 \t\xa0"):
            continue
        if len(cells) != width:
            # A name can start with # too, but then coordinates follow it.
            if cells[0].lstrip().startswith("#") and (delimiter == " " or sum(map(looks_numeric, cells[1:])) < 2):
                if not commented:
                    notice(f"{path}: skipped comments that start with #, the first on line {number}")
                commented = True
                continue
            if "".join(cells[width:]).strip() or (len(cells) < width and delimiter == " "):
                raise InputError(
                    f"{path}, line {number}: the row has {len(cells)} cells but the header has {width}. "
                    "A cell that holds the separator needs quotation marks"
                )
            if len(cells) < width and not padded and delimiter != "cell":
                notice(f"{path}: some rows are short, the first on line {number}; took their last cells as empty")
                padded = True
            cells = (cells + [""] * width)[:width]
        filled += 1
        yield number, cells
