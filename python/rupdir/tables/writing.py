"""Writing files whole or not at all, and tables that are safe to open in a spreadsheet."""

import csv
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from rupdir.errors import InputError

Columns = Mapping[str, NDArray[Any] | Sequence[str]]

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CHUNK_ROWS = 20_000

_scratch_paths: set[Path] = set()


@contextmanager
def scratch_path(folder: Path, suffix: str = "") -> Iterator[Path]:
    """A hidden name in `folder`. The file or folder that has it is removed at the end of the block."""
    path = folder / f".{secrets.token_hex(4)}.part{suffix}"
    _scratch_paths.add(path)
    try:
        yield path
    finally:
        _remove(path)


def remove_scratch() -> None:
    """For a process that is about to end without unwinding."""
    for path in list(_scratch_paths):
        _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
    _scratch_paths.discard(path)


def check_replaceable(path: Path) -> None:
    """A rename would replace a read-only file, and root may write to any, so look at its mode too."""
    if path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot write it: it is read-only")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path beside `path` that takes its place once the block has ended without an error."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if path.exists() and not path.is_file():  # a pipe or a device
        yield path
        return
    check_replaceable(path)
    target = Path(os.path.realpath(path))
    try:
        with scratch_path(target.parent, target.suffix) as scratch:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        reason = (error.strerror or error) if target.parent.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"{path}: cannot write it: {reason}") from None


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
