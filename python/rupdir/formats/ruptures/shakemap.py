"""ShakeMap: rupture.json, *_fault.txt and event.xml."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame, notice
from rupdir.formats.documents import Members, to_mapping, to_number
from rupdir.formats.ruptures import geojson
from rupdir.formats.ruptures.records import RuptureRecord, flat_offset, pair_edges
from rupdir.geometry.sections import Edges

MECHANISM_RAKES = {"SS": 0.0, "RS": 90.0, "NM": -90.0}


def read_json(document: dict[str, Any], geometries: list[dict[str, Any]]) -> RuptureRecord:
    rings = [ring for geometry in geometries for ring in geojson.rings(geometry)]
    record = RuptureRecord("ShakeMap rupture.json", ring_edges(rings), takes_event_file=True)
    add_origin(record, Members(to_mapping(document.get("metadata") or {}, "metadata")))
    return record


def looks_like_fault_text(text: str) -> bool:
    line = next((line for line in map(_without_comment, text.split("\n", 200)) if line), "")
    return (
        line.startswith(">") or re.fullmatch(r"([-+\u2212]?[\d.]+([eE][-+]?\d+)?([\s,]+|$)){3}", line[:200]) is not None
    )


def read_fault_text(text: str) -> RuptureRecord:
    rings: list[list[list[float]]] = [[]]
    for number, line in enumerate(map(_without_comment, text.split("\n")), 1):
        if line.startswith(">"):
            rings.append([])
        elif line:
            cells = re.split(r"\s*,\s*|\s+", line)
            if len(cells) != 3:
                raise InputError(f"line {number} has {len(cells)} values; it must have two coordinates and a depth")
            rings[-1].append([to_number(cell, f"line {number}, column {k}") for k, cell in enumerate(cells, 1)])
    edges = ring_edges([np.array(ring) for ring in rings if ring])
    return RuptureRecord("ShakeMap fault text", edges, axis_order_known=False, takes_event_file=True)


def _without_comment(line: str) -> str:
    return line.partition("#")[0].strip()


def event_file_beside(path: Path) -> Path | None:
    """NAME_event.xml beside NAME_fault.txt or NAME_rupture.json, or else event.xml."""
    names = [re.sub(r"(fault|rupture)$", "", path.stem) + "event.xml", "event.xml"]
    return next((path.parent / name for name in names if (path.parent / name).is_file()), None)


def read_event(root: Element) -> RuptureRecord:
    """The origin, as a record with no geometry."""
    earthquake = next(root.iter("earthquake"), None)
    if earthquake is None:
        raise InputError("this is not a ShakeMap event file: it has no <earthquake> element")
    record = RuptureRecord("ShakeMap event.xml")
    add_origin(record, Members(earthquake.attrib))
    return record


def add_origin(record: RuptureRecord, origin: Members) -> None:
    record.name = origin.text("title", "locstring", "location")
    record.magnitude = origin.optional("mag", "magnitude")
    lon, lat, depth = origin.optional("lon", "longitude"), origin.optional("lat", "latitude"), origin.optional("depth")
    if lon is not None and lat is not None and depth is not None:
        record.hypocenter = (lon, lat, depth)
    record.rake = origin.optional("rake")
    # ShakeMap writes a rake of 0 where it has none; then only the mechanism code can be believed.
    record.mechanism = origin.text("mech").upper()
    if record.rake == 0 and record.mechanism not in ("", "SS"):
        record.rake = None


def ring_edges(rings: list[Floats]) -> list[Edges]:
    checks.integer("the number of rings", len(rings), 1, checks.MAX_VERTICES // 2)
    edges = []
    for k, ring in enumerate(rings, 1):
        with blame(f"ring {k}"):
            edges.append(_split_ring(checks.coordinates("a coordinate", ring), k))
    return edges


def _split_ring(ring: Floats, number: int) -> Edges:
    """A ring runs along the upper edge, back along the lower, and returns to its first point."""
    distinct = np.concatenate([[True], (ring[1:] != ring[:-1]).any(axis=1)])
    if not distinct.all():
        notice(f"dropped repeated vertices of ring {number}")
    ring = ring[distinct]
    closed = len(ring) > 1 and (ring[0] == ring[-1]).all()
    if len(ring) - closed < 4:
        raise InputError(f"it has {len(ring) - closed} distinct points; a strand needs two on each edge")
    if closed:
        ring = ring[:-1]
    elif len(ring) % 2 and ring[0, 2] == ring[-1, 2]:
        ring = _with_better_start(ring, number)
    else:
        notice(f"closed ring {number}, which did not return to its first point")

    start, n_top = _upper_edge(ring[:, 2])
    if start:
        notice(f"ring {number} does not start at the beginning of its upper edge; turned it")
    ring = np.roll(ring, -start, axis=0)
    return pair_edges(ring[:n_top], ring[n_top:][::-1])


def _with_better_start(ring: Floats, number: int) -> Floats:
    """Of a first and a last point that should be one, keep that whose side edge is more like its neighbour's."""
    slant = flat_offset(ring[1], ring[-3])
    first, last = (np.hypot(*(flat_offset(ring[k], ring[-2]) - slant)) for k in (0, -1))
    kept = "first" if first <= last else "last"
    notice(f"the first and last points of ring {number} differ; kept the {kept}, which fits the other edge better")
    return ring[:-1] if kept == "first" else np.roll(ring[1:], 1, axis=0)


def _upper_edge(depths: Floats) -> tuple[int, int]:
    """Where the upper edge starts, and its number of points."""
    half, odd = divmod(len(depths), 2)
    running = np.cumsum([0, *depths, *depths])
    for start in (0, int(np.argmin(running[half : half + len(depths)] - running[: len(depths)]))):
        turned = np.roll(depths, -start)
        if not odd and (turned[:half] < turned[half:][::-1]).all():
            return start, half
    shallow = depths < (depths.min() + depths.max()) / 2
    starts = np.flatnonzero(shallow & ~np.roll(shallow, 1))
    if len(starts) != 1:
        raise InputError("its depths do not make one upper and one lower edge")
    return int(starts[0]), int(shallow.sum())
