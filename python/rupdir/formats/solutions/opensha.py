"""OpenSHA's fault system solutions and rupture sets."""

from array import array
from collections.abc import Iterator

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.ruptures import nshm
from rupdir.formats.solutions.bundle import MAGNITUDE, RAKE, RATE, Bundle, Solution, in_order, numbers, stray_index
from rupdir.geometry.pieces import bounds_of
from rupdir.geometry.rupture_set import Lists
from rupdir.tables.text import plain_name

SECTIONS, INDICES = "ruptures/fault_sections.geojson", "ruptures/indices.csv"
PROPERTIES, RATES = "ruptures/properties.csv", "solution/rates.csv"


def read(bundle: Bundle) -> Solution:
    features = bundle.features(SECTIONS)
    with blame(SECTIONS):
        sections = [nshm.read_section(feature) for feature in features]
    sections = in_order(SECTIONS, sections, [section.id for section in sections], "IDs")
    magnitudes, rakes = _columns(bundle, PROPERTIES, {"magnitude": MAGNITUDE, "averagerake": RAKE})
    rates = _columns(bundle, RATES, {"annualrate": RATE})[0] if bundle.has(RATES) else None
    members = _members(bundle, len(sections))
    for name, count in ((RATES, len(magnitudes if rates is None else rates)), (INDICES, len(members.first) - 1)):
        if count != len(magnitudes):
            raise InputError(f"{name} has {count:,} ruptures, but {PROPERTIES} has {len(magnitudes):,}")
    return Solution(bundle.path, bundle.sha256(), sections, members, magnitudes, rakes, rates)


def _numbered(name: str, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    for index, (line, cells) in enumerate(rows):
        if cells[0].strip() != str(index):
            raise InputError(
                f"{name}, line {line}: the row is for rupture {cells[0][:20]!r}, where {index} should come"
            )
        yield line, cells


def _members(bundle: Bundle, n_sections: int) -> Lists:
    items, counts = array("i"), []
    rows = bundle.rows(INDICES)
    next(rows, None)
    for line, cells in _numbered(INDICES, rows):
        where = f"{INDICES}, line {line}"
        try:
            stated, *indices = map(int, filter(None, cells[1:]))
        except ValueError:
            raise InputError(f"{where}: the row must be whole numbers: a count, then subsections") from None
        if stated != len(set(indices)) or not 1 <= len(indices) == stated <= checks.MAX_STRANDS:
            raise InputError(f"{where}: the row announces {stated} subsections, but has {len(set(indices))}")
        for index in (min(indices), max(indices)):
            if not 0 <= index < n_sections:
                raise stray_index(where, index, n_sections)
        items.fromlist(indices)
        counts.append(stated)
    return Lists(np.array(items, np.int32), bounds_of(counts))


def _columns(bundle: Bundle, name: str, spans: dict[str, tuple[float, float]]) -> list[Floats]:
    """The columns whose titles start with the keys of `spans`."""
    rows = bundle.rows(name)
    _, titles = next(rows, (0, [""]))
    places = {key: k for k, title in enumerate(titles) for key in spans if plain_name(title).startswith(key)}
    lines, columns = [], {key: list[str]() for key in spans}
    for line, cells in _numbered(name, rows):
        if len(places) < len(spans) or len(cells) <= max(places.values()):
            raise InputError(f"{name}, line {line}: the columns must include {' and '.join(spans)}")
        lines.append(line)
        for key, k in places.items():
            columns[key].append(cells[k])
    if not lines:
        raise InputError(f"{name} has no ruptures")
    return [numbers(name, lines, places[key], columns[key], span) for key, span in spans.items()]
