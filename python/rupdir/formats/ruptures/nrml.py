"""OpenQuake's NRML ruptures: simple, complex, single-plane, multi-plane and kite."""

from xml.etree.ElementTree import Element

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.formats.documents import Members, optional_number, to_number
from rupdir.formats.ruptures.records import RuptureRecord, flat_offset, pair_edges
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
    )
    if rupture.find("hypocenter") is not None:
        record.hypocenter = _point(_child(rupture, "hypocenter"))
    record.sections = [_simple(geometry) for geometry in rupture.iter("simpleFaultGeometry")]
    record.edges = [
        *map(_plane, rupture.iter("planarSurface")),
        *map(_complex, rupture.iter("complexFaultGeometry")),
        *map(_kite, rupture.iter("kiteSurface")),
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


def _plane(surface: Element) -> Edges:
    corners = np.array([_point(_child(surface, tag)) for tag in ("topLeft", "topRight", "bottomLeft", "bottomRight")])
    return _untwisted(corners[:2], corners[2:])


def _complex(geometry: Element) -> Edges:
    if geometry.find("intermediateEdge") is not None:
        notice("the surface is taken straight from its upper to its lower edge; intermediate edges were not used")
    edges = (_positions(_child(geometry, tag), 3) for tag in ("faultTopEdge", "faultBottomEdge"))
    return pair_edges(*_untwisted(*edges))


def _kite(surface: Element) -> Edges:
    profiles = [_positions(profile, 3) for profile in surface.iter("profile")]
    if len(profiles) < 2:
        raise InputError(f"a kite surface needs two or more profiles; it has {len(profiles)}")
    if any(len(profile) > 2 for profile in profiles):
        notice("each profile of the kite surface is taken straight from its top to its bottom")
    ends = np.array([sorted(profile[[0, -1]], key=lambda point: point[2]) for profile in profiles])
    return ends[:, 0], ends[:, 1]


def _untwisted(top: Floats, bottom: Floats) -> Edges:
    if flat_offset(top[0], top[-1]) @ flat_offset(bottom[0], bottom[-1]) >= 0:
        return top, bottom
    notice("reversed a lower edge that ran against its upper edge")
    return top, bottom[::-1]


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
