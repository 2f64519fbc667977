"""What the two layouts share: a zip or a folder of files, its subsections, and its tables."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.documents import parse_json, to_number
from rupdir.formats.ruptures import geojson
from rupdir.geometry.rupture_set import Lists
from rupdir.geometry.sections import Section
from rupdir.tables import text

MAX_ZIP_BYTES = 20_000 * text.MEGABYTE
MAX_SECTIONS_BYTES, MAX_TABLE_BYTES = 100 * text.MEGABYTE, 1_000 * text.MEGABYTE
MAX_LINE, MAX_BLANK_LINES = 100_000, 10_000  # the second in a row
MAGNITUDE, RAKE, RATE = (0, 10), (-360, 360), (0, 1e6)
LAYOUTS = "an OpenSHA solution or rupture set, nor a forecast in the USGS's layout"


@dataclass(frozen=True, eq=False)
class Solution:
    """A forecast as its files give it."""

    path: Path
    sha256: str
    sections: list[Section]
    members: Lists  # each rupture's subsections
    magnitudes: Floats
    rakes: Floats
    rates: Floats | None  # a rupture set has none

    def __len__(self) -> int:
        return len(self.magnitudes)

    def subsections(self) -> Iterator[list[int]]:
        """Each rupture's, in turn."""
        return (self.members.rows(k, k + 1).items.tolist() for k in range(len(self)))


class Bundle:
    """Files by name. In a zip they may lie in a folder, as when a folder is zipped."""

    def __init__(self, path: Path, archive: zipfile.ZipFile | None) -> None:
        self.path, self._archive = path, archive
        self._read: list[Path] = [path] if archive else []

    def _find(self, name: str) -> list[str]:
        if not self._archive:
            return [name] if (self.path / name).is_file() else []
        names = self._archive.namelist()
        return [name] if name in names else [own for own in names if own.endswith(f"/{name}")]

    def has(self, name: str) -> bool:
        return bool(self._find(name))

    def open(self, name: str, limit: int) -> IO[bytes]:
        """zipfile never inflates a deflated member past its stated size."""
        found = self._find(name)
        if not found:
            raise InputError(f"it has no {name}, so it is not {LAYOUTS}")
        if len(found) > 1:
            raise InputError(f"it holds several forecasts ({', '.join(found[:4])}); unzip it, and name one's folder")
        size = self._archive.getinfo(found[0]).file_size if self._archive else (self.path / name).stat().st_size
        if size > limit:
            raise InputError(f"{name} holds {size:,} bytes, past the limit of {limit // text.MEGABYTE:,} MB")
        if not self._archive:
            self._read.append(self.path / name)
            return self._read[-1].open("rb")
        if self._archive.getinfo(found[0]).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} is compressed in a way that OpenSHA does not use; zip it again with deflate")
        return self._archive.open(found[0])

    def sha256(self) -> str:
        """Of the zip, or of the files that have been read."""
        digest = hashlib.sha256()
        for path in self._read:
            with path.open("rb") as file:
                for block in text.blocks(file):
                    digest.update(block)
        return digest.hexdigest()

    def features(self, name: str) -> list[dict[str, Any]]:
        with self.open(name, MAX_SECTIONS_BYTES) as file, blame(name):
            return geojson.features(parse_json(text.decode(io.BytesIO(file.read(MAX_SECTIONS_BYTES)), Path(name))))

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """A table's line numbers and cells, the header first."""
        with io.TextIOWrapper(self.open(name, MAX_TABLE_BYTES), "utf-8-sig", errors="replace") as file:
            last = 0
            for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
                if line := line.strip(" \t\n,"):
                    last = number
                    yield number, line.replace('"', "").split(",")
                elif number > last + MAX_BLANK_LINES:
                    raise InputError(f"{name} has more than {MAX_BLANK_LINES:,} empty lines after line {last}")


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    if path.is_dir():
        with blame(path):
            yield Bundle(path, None)
        return
    with text.open_binary(path, MAX_ZIP_BYTES) as stream, blame(path):
        try:
            with zipfile.ZipFile(stream) as archive:
                yield Bundle(path, archive)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise InputError(f"this is not a zip file, or it is damaged ({error})") from None


def in_order(name: str, sections: list[Section], numbers: list[str], what: str) -> list[Section]:
    by_number = dict(zip(numbers, sections, strict=True))
    if by_number.keys() != {str(k) for k in range(len(sections))}:
        raise InputError(f"{name}: the subsections' {what} must be 0 to {len(sections) - 1}, each once")
    return [by_number[str(k)] for k in range(len(sections))]


def numbers(name: str, lines: list[int], column: int, cells: list[str], span: tuple[float, float]) -> Floats:
    """A table's column. It is read cell by cell only to name one that is wrong."""
    try:
        values = np.array(list(map(float, cells)))
        if span[0] <= values.min() and values.max() <= span[1] and "_" not in "".join(cells):
            return values
    except ValueError:
        pass
    places = (f"{name}, line {line}, column {column + 1}" for line in lines)
    return np.array([checks.number(at, to_number(cell, at), *span) for at, cell in zip(places, cells, strict=True)])


def stray_index(where: str, index: int, count: int) -> InputError:
    return InputError(f"{where}: index {index} names no subsection; they run from 0 to {count - 1}")
