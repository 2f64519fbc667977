"""The one reader of users' tables: delimited text however it was saved, and .xlsx."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

from rupdir.errors import InputError, notice
from rupdir.tables import text, xlsx
from rupdir.tables.cells import Table, looks_numeric
from rupdir.tables.text import plain_name

MAX_BYTES = 2_000 * text.MEGABYTE
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000
HEADER_WITHIN = 200  # lines
CHUNK_ROWS = 20_000
DELIMITERS = (",", ";", "\t", "|", " ")

Row = tuple[int, list[str]]  # a line number and its cells


class NoHeaderError(InputError):
    """No line names any of the columns that are needed, so the file may not be a table at all."""


@dataclass(frozen=True)
class Layout:
    """The columns that a caller knows, each with its other usual names, and the sets of them that would do."""

    aliases: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    lookup: dict[str, str] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for name, others in self.aliases.items():
            self.lookup.update(dict.fromkeys(map(plain_name, (name, *others)), name))

    def recognise(self, cells: list[str]) -> list[str | None]:
        return [self.lookup.get(plain_name(cell)) for cell in cells[:MAX_COLUMNS]]

    def closest_need(self, names: list[str | None]) -> tuple[list[str], list[str]]:
        """Of the set that the names come closest to, the columns that are there and those that are not."""
        splits = [([n for n in need if n in names], [n for n in need if n not in names]) for need in self.needs]
        return min(splits, key=lambda split: (bool(split[1]), -len(split[0]), len(split[1])))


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
    return Table(path, names, _known(path, 0, names, layout), "cell").with_rows(rows)


def read_table(path: Path, layout: Layout, encoding: str | None = None) -> Table:
    with text.open_binary(path, MAX_BYTES) as stream:
        return Table.joined(read_chunks(stream, path, layout, encoding))


def read_chunks(stream: BinaryIO, path: Path, layout: Layout, encoding: str | None = None) -> Iterator[Table]:
    """The table in pieces of bounded size. There is at least one, and none is empty."""
    stream.seek(0)
    start = stream.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file; save it as .xlsx or CSV")
    if start.startswith(b"PK\x03\x04"):
        header, rows, delimiter = *_from_workbook(stream, path, layout), "cell"
    else:
        header, rows, delimiter = _from_text(stream, path, layout, encoding)

    names = [cell.strip() for cell in header[1]]
    while not names[-1]:
        names.pop()
    names[0] = names[0].lstrip("#% ")
    if len(names) > MAX_COLUMNS:
        raise InputError(f"{path}: the table has {len(names):,} columns; the limit is {MAX_COLUMNS:,}")
    template = Table(path, names, _known(path, header[0], names, layout), delimiter)
    rows = _regular(rows, path, len(names), delimiter)
    total = 0
    while chunk := template.with_rows(islice(rows, CHUNK_ROWS)):
        total += len(chunk)
        if total > MAX_ROWS:
            raise InputError(f"{path}: the table has more than {MAX_ROWS:,} rows, which is the limit")
        yield chunk
    if not total:
        raise InputError(f"{path}: the table has a header, on line {header[0]}, but no rows")


def _from_text(stream: BinaryIO, path: Path, layout: Layout, encoding: str | None) -> tuple[Row, Iterator[Row], str]:
    if sum(block.count(b"\n") for block in text.blocks(stream)) > 2 * MAX_ROWS:
        raise InputError(f"{path}: the table has more than {MAX_ROWS:,} rows, which is the limit")
    encoding = text.find_encoding(stream, path, encoding, names_matter=True)
    stream.seek(0)
    file = _BorrowedText(stream, encoding)
    head = [line.lstrip("\ufeff") for line in islice(iter(lambda: file.readline(text.MEGABYTE), ""), HEADER_WITHIN)]
    if any(len(line) >= text.MEGABYTE for line in head):
        raise InputError(f"{path}: a line is longer than the limit of 1 MB")
    readings = {delimiter: [(k, _split(line, delimiter)) for k, line in enumerate(head, 1)] for delimiter in DELIMITERS}
    delimiter, header = _find_header(readings, path, layout)
    return header, _records(chain(head[header[0] :], file), header[0], delimiter, path), delimiter


def _from_workbook(stream: BinaryIO, path: Path, layout: Layout) -> tuple[Row, Iterator[Row]]:
    sheets = xlsx.read_sheets(stream, path, MAX_COLUMNS + 1)
    heads = {name: list(islice(rows, HEADER_WITHIN)) for name, rows in sheets.items()}
    name, header = _find_header(heads, path, layout)
    if sum(any(any(cells) for _, cells in head) for head in heads.values()) > 1:
        notice(f"{path} has several sheets; read {name!r} alone")
    return header, chain(heads[name][header[0] :], sheets[name])


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return []


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (re.sub(r"^([#%]) +", r"\1", line.replace("\t", " ").strip()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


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


def _find_header(readings: Mapping[str, list[Row]], path: Path, layout: Layout) -> tuple[str, Row]:
    """The first line that has the needed names with numbers under them, in any of the ways to read the file."""
    ranked = []
    for order, (key, rows) in enumerate(readings.items()):
        filled = [row for row in rows if any(map(str.strip, row[1]))]
        for k, row in enumerate(filled):
            names = layout.recognise(row[1])
            present, missing = layout.closest_need(names)
            # A title can hold the names too, but then the line under it has no numbers in their places.
            fits = any(_has_numbers(cells, names, present) for _, cells in filled[k + 1 : k + 2])
            ranked.append(((not present, bool(missing), -len(present), not fits, row[0], order), key, row, missing))
    if not ranked:
        raise InputError(f"{path}: the table is empty")
    rank, key, row, missing = min(ranked, key=lambda item: item[0])
    if rank[0]:
        expected = ", or ".join(" and ".join(need) if len(need) < 3 else ", ".join(need) for need in layout.needs)
        raise NoHeaderError(f"{path}: found no header line; the table needs columns named {expected}")
    if missing:
        found = ", ".join(cell.strip() for cell in row[1][:30])
        raise InputError(f"{path}, line {row[0]}: no column for {', '.join(missing)}; the header has {found}")
    names = layout.recognise(row[1])
    for number, cells in readings[key][: row[0] - 1]:
        if _has_numbers(cells, names, layout.closest_need(names)[0]):
            raise InputError(f"{path}, line {number}: this row of data stands above the header on line {row[0]}")
    return key, row


def _has_numbers(cells: list[str], names: list[str | None], present: list[str]) -> bool:
    return all(names.index(name) < len(cells) and looks_numeric(cells[names.index(name)]) for name in present)


def _known(path: Path, line: int, names: list[str], layout: Layout) -> dict[str, int]:
    recognised = layout.recognise(names)
    known = {}
    for name in dict.fromkeys(filter(None, recognised)):
        columns = [k for k, other in enumerate(recognised) if other == name]
        exact = [k for k in columns if names[k] == name]
        if len(columns) > 1:
            listing = " and ".join(f"{k + 1} ({names[k]})" for k in columns)
            if len(exact) != 1:
                raise InputError(f"{path}, line {line}: columns {listing} could each be {name}; rename all but one")
            notice(f"{path}: columns {listing} could each be {name}; took column {exact[0] + 1}")
        known[name] = (exact or columns)[0]
    return known


def _regular(rows: Iterator[Row], path: Path, width: int, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, each with exactly `width` cells."""
    padded = commented = False
    for number, cells in rows:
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
        yield number, cells
