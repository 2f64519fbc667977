"""OpenSHA fault system solutions and rupture sets, in the zip layout of UCERF3 and NSHM23."""

import io
import zipfile
import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.documents import parse_json, to_number
from rupdir.formats.ruptures import geojson, nshm
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.sections import Section
from rupdir.tables import text
from rupdir.tables.text import plain_name

SECTIONS, INDICES = "ruptures/fault_sections.geojson", "ruptures/indices.csv"
PROPERTIES, RATES = "ruptures/properties.csv", "solution/rates.csv"
MAX_ZIP_BYTES = 20_000 * text.MEGABYTE
MAX_MEMBER_BYTES = {SECTIONS: 100 * text.MEGABYTE, INDICES: 1_000 * text.MEGABYTE}
MAX_MEMBER_BYTES |= dict.fromkeys((PROPERTIES, RATES), 500 * text.MEGABYTE)
MAX_LINE = 100_000


@dataclass(frozen=True, eq=False)
class Solution:
    """A forecast. The ruptures' subsections, which are most of it, stay in the file until they are asked for."""

    path: Path
    sha256: str
    sections: list[Section]
    magnitudes: Floats
    rakes: Floats
    rates: Floats | None  # a rupture set has none

    def __len__(self) -> int:
        return len(self.magnitudes)

    def subsections(self) -> Iterator[list[int]]:
        """Each rupture's, in turn."""
        with _archive(self.path) as archive:
            count = 0
            for count, (where, cells) in enumerate(_rows(archive, INDICES), 1):
                try:
                    stated, *indices = map(int, filter(None, cells[1:]))
                except ValueError:
                    raise InputError(f"{where}: the row must be whole numbers: a count, then subsections") from None
                if stated != len(set(indices)) or not 1 <= len(indices) == stated <= checks.MAX_STRANDS:
                    raise InputError(f"{where}: the row announces {stated} subsections, but has {len(set(indices))}")
                if stray := [k for k in (min(indices), max(indices)) if not 0 <= k < len(self.sections)]:
                    last = len(self.sections) - 1
                    raise InputError(f"{where}: index {stray[0]} names no subsection; they run from 0 to {last}")
                if count <= len(self):
                    yield indices
            if count != len(self):
                raise InputError(f"{INDICES} has {count:,} ruptures, but {PROPERTIES} has {len(self):,}")


def read_solution(path: text.PathLike) -> Solution:
    """Read a solution or a rupture set, and check all of it."""
    path = text.as_path(path)
    with text.open_binary(path, MAX_ZIP_BYTES) as stream:
        digest = text.sha256(stream)
    with _archive(path) as archive:
        names = archive.namelist()
        if INDICES not in names and {"rup_sections.bin", "mags.bin"} & set(names):
            raise InputError(
                "this is OpenSHA's old binary layout (rup_sections.bin); save it again with current OpenSHA"
            )
        sections = _sections(archive)
        magnitudes, rakes = _columns(archive, PROPERTIES, {"magnitude": (0, 10), "averagerake": (-360, 360)})
        rates = _columns(archive, RATES, {"annualrate": (0, 1e6)})[0] if RATES in names else None
        if rates is not None and len(rates) != len(magnitudes):
            raise InputError(f"{RATES} has {len(rates):,} ruptures, but {PROPERTIES} has {len(magnitudes):,}")
    rakes = np.where(np.abs(rakes) > 180, wrapped(rakes), rakes)
    solution = Solution(path, digest, sections, magnitudes, rakes, rates)
    for _ in solution.subsections():  # so that a bad row is found now, and not hours into a run
        pass
    return solution


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with blame(path):
        try:
            with zipfile.ZipFile(path) as archive:
                yield archive
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise InputError(f"this is not a zip file, or it is damaged ({error})") from None


def _open(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """zipfile never inflates a deflated member past its stated size."""
    if name not in archive.namelist():
        raise InputError(f"it has no {name}, so it is not an OpenSHA solution or rupture set")
    member, limit = archive.getinfo(name), MAX_MEMBER_BYTES[name]
    if member.file_size > limit:
        raise InputError(
            f"{name} inflates to {member.file_size:,} bytes, past the limit of {limit // text.MEGABYTE:,} MB"
        )
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name} is compressed in a way that OpenSHA does not use; zip it again with deflate")
    return archive.open(member)


def _sections(archive: zipfile.ZipFile) -> list[Section]:
    with _open(archive, SECTIONS) as file, blame(SECTIONS):
        content = text.decode(io.BytesIO(file.read(MAX_MEMBER_BYTES[SECTIONS])), Path(SECTIONS))
        sections = [nshm.read_section(feature) for feature in geojson.features(parse_json(content))]
        by_id = {section.id: section for section in sections}
        if by_id.keys() != {str(k) for k in range(len(sections))}:
            raise InputError(f"the subsections' IDs must be 0 to {len(sections) - 1}, each once")
        return [by_id[str(k)] for k in range(len(sections))]


def _rows(archive: zipfile.ZipFile, name: str, header: list[str] | None = None) -> Iterator[tuple[str, list[str]]]:
    """Places and cells of rows that are numbered from 0. The header's cells are put in `header`."""
    with io.TextIOWrapper(_open(archive, name), "utf-8-sig", errors="replace") as file:
        lines = enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1)
        titles = next(lines, (0, ""))[1].split(",")
        if header is not None:
            header += titles
        for index, (number, line) in enumerate(item for item in lines if item[1].strip()):
            cells, where = line.strip().replace('"', "").split(","), f"{name}, line {number}"
            if cells[0].strip() != str(index):
                raise InputError(f"{where}: the row is for rupture {cells[0][:20]!r}, where {index} should come")
            yield where, cells


def _columns(archive: zipfile.ZipFile, name: str, ranges: dict[str, tuple[float, float]]) -> list[Floats]:
    """The columns whose titles start with the keys of `ranges`."""
    header: list[str] = []
    columns = {key: array("d") for key in ranges}
    places: dict[str, int] = {}
    for where, cells in _rows(archive, name, header):
        places = places or {
            key: k for k, title in enumerate(header) for key in ranges if plain_name(title).startswith(key)
        }
        if len(places) < len(ranges) or len(cells) <= max(places.values()):
            raise InputError(f"{where}: the columns must include {' and '.join(ranges)}")
        for key, k in places.items():
            what = f"{where}, column {k + 1}"
            columns[key].append(checks.number(what, to_number(cells[k], what), *ranges[key]))
    if not places:
        raise InputError(f"{name} has no ruptures")
    return [np.array(column) for column in columns.values()]
