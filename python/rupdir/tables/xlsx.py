"""Excel workbooks, as rows of text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from rupdir.errors import InputError
from rupdir.tables.text import MEGABYTE

MAX_INFLATED_BYTES = 1_000 * MEGABYTE
MAX_SHEET_ROWS = 1_048_576  # Excel's own
MAX_IDLE_ELEMENTS = 1_200_000  # a sheetful of empty rows, and some styles
MAX_IDLE_BYTES = 150 * MEGABYTE


def read_sheets(stream: BinaryIO, path: Path, max_columns: int) -> dict[str, Iterator[tuple[int, list[str]]]]:
    """Each sheet's rows with their numbers. A formula gives its saved value, or its own text if it has none."""
    from openpyxl import load_workbook

    with _damage_reported(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        _check_bulk(zipfile.ZipFile(stream), path)
        formulas, values = (load_workbook(stream, read_only=True, data_only=flag) for flag in (False, True))
        return {sheet.title: _rows(sheet, values[sheet.title], path, max_columns) for sheet in formulas.worksheets}


def _check_bulk(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse what is huge, or nearly all blank, by counting bytes: parsing it would take minutes."""
    if sum(member.file_size for member in archive.infolist()) > MAX_INFLATED_BYTES:
        raise InputError(f"{path}: the workbook inflates past the limit of {MAX_INFLATED_BYTES // MEGABYTE:,} MB")
    size = elements = values = 0
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")):
            with archive.open(member) as part:
                while block := part.read(MEGABYTE):
                    size += len(block)
                    elements += block.count(b"<") - block.count(b"</")
                    values += sum(map(block.count, (b"/v>", b"/t>", b":v>", b":t>")))
                    if elements > MAX_IDLE_ELEMENTS + 50 * values or size > MAX_IDLE_BYTES + 2000 * values:
                        raise InputError(
                            f"{path}: the workbook has over a million blank rows or cells; delete them, or save as CSV"
                        )


def _rows(formulas: Any, values: Any, path: Path, max_columns: int) -> Iterator[tuple[int, list[str]]]:
    with _damage_reported(path):
        # Some programs write wrong dimensions, which would hide rows.
        formulas.reset_dimensions()
        values.reset_dimensions()
        saved_rows = enumerate(values.iter_rows(values_only=True), 1)
        for number, row in enumerate(formulas.iter_rows(values_only=True), 1):
            if number > MAX_SHEET_ROWS:
                raise InputError(f"{path}: a sheet has more than {MAX_SHEET_ROWS:,} rows")
            if any(_is_formula(cell) for cell in row):
                saved = next(cells for k, cells in saved_rows if k == number)
                row = [cell if value is None else value for cell, value in zip(row, saved, strict=True)]
            yield number, ["" if cell is None else str(cell) for cell in row[:max_columns]]


def _is_formula(cell: object) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one class for a damaged workbook
        raise InputError(f"{path}: this is not an .xlsx workbook, or it is damaged ({error})") from None
