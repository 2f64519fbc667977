"""OpenQuake's NRML ruptures: simple, complex, single-plane, multi-plane and kite."""

from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.formats.documents import Members, optional_number, to_number
from rupdir.formats.ruptures import properties, stated
from rupdir.formats.ruptures.records import RuptureRecord, pair_edges, untwisted
from rupdir.geometry.sections import Edges, Section

RUPTURES = ("simpleFaultRupture", "complexFaultRupture", "singlePlaneRupture", "multiPlanesRupture")


def read_nrml(root: Element) -> RuptureRecord:
    found = [element for element in root.iter() if element.tag in RUPTURES]
    if len(found) != 1:
        raise InputError(f"the file holds {len(found)} ruptures; it must hold exactly one of {', '.join(RUPTURES)}")
    rupture = found[0]
    record = RuptureRecord(
        f"NRML {rupture.tag}",
        magnitude=optional_number(_text(rupture, "magnitude"), "<magnitude>"),
        rake=optional_number(_text(rupture, "rake"), "<rake>"),
        subduction=any(properties.is_subduction(Members(element.attrib)) for element in (*root[:1], rupture)),
    )
    if rupture.find("hypocenter") is not None:
        record.hypocenter = _point(_child(rupture, "hypocenter"))
    record.sections = [_simple(geometry) for geometry in rupture.iter("simpleFaultGeometry")]
    record.edges = [
        *(_plane(surface, k) for k, surface in enumerate(rupture.iter("planarSurface"), 1)),
        *(row for geometry in rupture.iter("complexFaultGeometry") for row in _complex(geometry)),
        *(piece for surface in rupture.iter("kiteSurface") for piece in _kite(surface)),
    ]
    if bool(record.sections) == bool(record.edges):
        raise InputError("the rupture must have a simple fault geometry, or else planar, complex or kite surfaces")
    return record


def _simple(geometry: Element) -> Section:
    dip, top, bottom = (
        to_number(_text(geometry, tag), f"<{tag}>") for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth")
    )
    checks.number("<dip>", dip, 0, 90, "degrees", above=True)
    checks.number("<lowerSeismoDepth>", bottom, top, checks.MAX_DEPTH, "km", above=True)
    return Section(_positions(geometry, 2), dip, top, bottom, trace_depth=0.0)


def _plane(surface: Element, number: int) -> Edges:
    corners = np.array([_point(_child(surface, tag)) for tag in ("topLeft", "topRight", "bottomLeft", "bottomRight")])
    edges = untwisted(*checks.coordinates("a corner", corners).reshape(2, 2, 3))
    angles = {name: Members(surface.attrib).optional(name) for name in ("strike", "dip")}
    stated.compare(f"plane {number}", angles, stated.measure(edges))
    return edges


def _complex(geometry: Element) -> list[Edges]:
    """A row between each edge and the next."""
    middle = sorted((_positions(edge, 3) for edge in geometry.iter("intermediateEdge")), key=lambda e: e[:, 2].mean())
    top, bottom = (_positions(_child(geometry, tag), 3) for tag in ("faultTopEdge", "faultBottomEdge"))
    edges = [top, *(untwisted(top, edge)[1] for edge in [*middle, bottom])]
    return [pair_edges(a, b) for a, b in pairwise(edges) if not (middle and np.array_equal(a, b))]


def _kite(surface: Element) -> list[Edges]:
    """The pieces between each profile and the next."""
    profiles = [_positions(profile, 3) for profile in surface.iter("profile")]
    if len(profiles) < 2:
        raise InputError(f"a kite surface needs two or more profiles; it has {len(profiles)}")
    profiles = [profile[:: -1 if profile[0, 2] > profile[-1, 2] else 1] for profile in profiles]
    profiles = [profile[np.append(True, np.diff(profile, axis=0).any(axis=1))] for profile in profiles]
    if len({len(profile) for profile in profiles}) == 1:
        return list(pairwise(np.stack(profiles, axis=1)))
    return [
        piece for pair in pairwise(profiles) for piece in pairwise(np.stack(pair_edges(*pair, downward=True), axis=1))
    ]


def _child(parent: Element, tag: str) -> Element:
    found = parent.findall(f".//{tag}")
    if len(found) != 1:
        raise InputError(f"<{parent.tag}> has {len(found)} <{tag}> elements; it must have one")
    return found[0]


def _text(parent: Element, tag: str) -> str | None:
    return None if parent.find(tag) is None else (_child(parent, tag).text or "").strip()


def _point(element: Element) -> tuple[float, float, float]:
    attributes = Members(element.attrib)
    lon, lat, depth = (to_number(attributes.get(key), f"{key} of <{element.tag}>") for key in ("lon", "lat", "depth"))
    return lon, lat, depth


def _positions(parent: Element, width: int) -> Floats:
    what = f"the posList of <{parent.tag}>"
    words = (_child(parent, "posList").text or "").split()
    if len(words) % width or len(words) < 2 * width:
        raise InputError(f"{what} has {len(words)} numbers; it must have two or more points of {width} each")
    numbers = [to_number(word, f"number {k} of {what}") for k, word in enumerate(words, 1)]
    return checks.coordinates(what, numbers).reshape(-1, width)
