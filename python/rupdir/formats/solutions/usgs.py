"""The USGS's layout of UCERF3 and NSHM23: sections.geojson and ruptures.csv."""

import re
from dataclasses import replace

import numpy as np

from rupdir import checks
from rupdir.errors import InputError, blame
from rupdir.formats.ruptures import nshm
from rupdir.formats.solutions.bundle import MAGNITUDE, RAKE, RATE, Bundle, Solution, in_order, numbers, stray_index
from rupdir.geometry.pieces import bounds_of
from rupdir.geometry.rupture_set import Lists
from rupdir.tables.text import plain_name

SECTIONS, RUPTURES = "sections.geojson", "ruptures.csv"
NUMBERS = {"m": MAGNITUDE, "rake": RAKE, "rate": RATE}
RUNS = re.compile(r"\d{1,9}+(?::\d{1,9}+)?+(?:-\d{1,9}+(?::\d{1,9}+)?+)*+", re.ASCII)


def read(bundle: Bundle) -> Solution:
    features = bundle.features(SECTIONS)
    with blame(SECTIONS):
        sections = [nshm.read_section(feature) for feature in features]
    sections = [replace(s, parent=s.parent or re.sub(r" \(\d+\)$", "", s.name)) for s in sections]
    indices = [feature["properties"].text("index") for feature in features]
    sections = in_order(SECTIONS, sections, indices, "properties `index`")

    rows = bundle.rows(RUPTURES)
    titles = list(map(plain_name, next(rows, (0, [""]))[1]))
    if missing := [name for name in (*NUMBERS, "indices") if name not in titles]:
        raise InputError(f"{RUPTURES} has no column {', '.join(missing)}")
    lines, flat = [], []
    for line, cells in rows:
        if len(cells) != len(titles):
            raise InputError(f"{RUPTURES}, line {line}: the row has {len(cells)} cells, and the header {len(titles)}")
        lines.append(line)
        flat += cells
    if not lines:
        raise InputError(f"{RUPTURES} has no ruptures")
    magnitudes, rakes, rates = (
        numbers(RUPTURES, lines, titles.index(name), flat[titles.index(name) :: len(titles)], span)
        for name, span in NUMBERS.items()
    )
    flat = list(map(str.strip, flat[titles.index("indices") :: len(titles)]))
    return Solution(
        bundle.path, bundle.sha256(), sections, _members(lines, flat, len(sections)), magnitudes, rakes, rates
    )


def _members(lines: list[int], cells: list[str], n_sections: int) -> Lists:
    """Each cell is runs joined by -. A run is one index, or a:b, which includes both and may descend."""

    def where(row: int) -> str:
        return f"{RUPTURES}, line {lines[row]}"

    if not all(map(RUNS.fullmatch, cells)):
        row = next(k for k, cell in enumerate(cells) if not RUNS.fullmatch(cell))
        raise InputError(f"{where(row)}: the indices are {cells[row][:40]!r}; they must be runs such as 3:7-12-20:18")
    joined = (",".join(cells) + ",").encode()
    codes = np.frombuffer(joined, np.uint8)
    after = codes[(codes < ord("0")) | (codes > ord("9"))]  # the mark after each number
    values = np.fromstring(joined.translate(bytes.maketrans(b":-,", b"   ")), np.int32, sep=" ")
    stops = np.flatnonzero(after != ord(":"))
    ends = values[stops], values[np.concatenate([[0], stops[:-1] + 1])]
    low, high = np.minimum(*ends), np.maximum(*ends)
    last_runs = np.flatnonzero(after[stops] == ord(","))
    rupture = np.repeat(np.arange(len(cells)), np.diff(last_runs, prepend=-1))
    if high.max() >= n_sections:
        raise stray_index(where(rupture[high.argmax()]), high.max(), n_sections)

    # Sorted, so that a subsection that is listed twice shows as two runs that overlap.
    order = np.argsort(rupture * n_sections + low, kind="stable")
    low, high = low[order], high[order]
    if (twice := (rupture[1:] == rupture[:-1]) & (low[1:] <= high[:-1])).any():
        raise InputError(f"{where(rupture[twice.argmax()])}: subsection {low[twice.argmax() + 1]} is listed twice")
    bounds = bounds_of(high - low + 1)
    first = bounds[np.concatenate([[0], last_runs + 1])]
    if (sizes := np.diff(first)).max() > checks.MAX_STRANDS:
        raise InputError(f"{where(int(sizes.argmax()))}: a rupture may have {checks.MAX_STRANDS:,} subsections at most")
    steps = np.ones(bounds[-1], np.int32)
    steps[bounds[:-1]] = low - np.concatenate([[0], high[:-1]])
    return Lists(np.cumsum(steps, out=steps), first)
