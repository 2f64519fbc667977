"""Finding a table's header, and the columns that a caller knows in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rupdir.errors import InputError, notice
from rupdir.tables.cells import looks_numeric
from rupdir.tables.text import plain_name

MAX_COLUMNS = 1_000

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


def choose_header(
    readings: Mapping[str, list[Row]], path: Path, layout: Layout, names: list[str] | None
) -> tuple[str, Row]:
    """Of the ways to read a file's first lines, the right one, and its header: the file's own, or else `names`."""
    try:
        key, header = _find_header(readings, path, layout)
    except InputError:
        if names is None:
            raise
        return _place_header(readings, path, layout, names)
    if names is not None and layout.recognise(names) != layout.recognise(header[1]):
        notice(f"{path} has a header, on line {header[0]}; did not use the order of columns that was given")
    return key, header


def _place_header(readings: Mapping[str, list[Row]], path: Path, layout: Layout, names: list[str]) -> tuple[str, Row]:
    """Put the names above the first row of data, in the reading where most rows fit them."""
    known = layout.recognise(names)
    needed = layout.closest_need(known)[0]
    fitting = {key: [row for row in rows if _has_numbers(row[1], known, needed)] for key, rows in readings.items()}
    key = max(fitting, key=lambda key: len(fitting[key]), default="")
    if not fitting.get(key):
        raise InputError(f"{path}: no row has numbers for {' and '.join(needed)} in the order {','.join(names)}")
    number, cells = fitting[key][0]
    if (len(cells) < len(names) and all(len(row) < len(names) for _, row in fitting[key])) or any(cells[len(names) :]):
        raise InputError(f"{path}, line {number}: the row has {len(cells)} cells, but {len(names)} columns were named")
    # One number is enough to make a row data, so that a slip in the first row is reported and not skipped.
    above = 0
    for number, cells in readings[key]:
        comment = len(cells) != len(names) and "".join(cells).startswith("#")
        if any(_has_numbers(cells, known, [name]) for name in needed) and not comment:
            break
        above = number if any(map(str.strip, cells)) and number < fitting[key][0][0] else above
    if above:
        notice(f"{path}: took the text down to line {above} for a title, and skipped it")
    return key, (above, names)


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


def known_columns(source: object, names: list[str], layout: Layout) -> dict[str, int]:
    recognised = layout.recognise(names)
    known = {}
    for name in dict.fromkeys(filter(None, recognised)):
        columns = [k for k, other in enumerate(recognised) if other == name]
        exact = [k for k in columns if names[k] == name]
        if len(columns) > 1:
            listing = " and ".join(f"{k + 1} ({names[k]})" for k in columns)
            if len(exact) != 1:
                raise InputError(f"{source}: columns {listing} could each be {name}; rename all but one")
            notice(f"{source}: columns {listing} could each be {name}; took column {exact[0] + 1}")
        known[name] = (exact or columns)[0]
    return known
