"""Fault sections of the US National Seismic Hazard Model and of OpenSHA, in GeoJSON."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from rupdir import checks
from rupdir.errors import InputError, blame
from rupdir.formats.documents import Members, to_list, to_mapping
from rupdir.formats.ruptures import geojson
from rupdir.geometry.sections import Section
from rupdir.tables.text import plain_name

LOWER_DEPTH = ("LowDepth", "lower-depth", "lower_seismo_depth")


def holds_sections(features: list[dict[str, Any]]) -> bool:
    return any(feature["properties"].get(*LOWER_DEPTH) is not None for feature in features)


def read_section(feature: dict[str, Any]) -> Section:
    properties: Members = feature["properties"]
    name, identifier, parent = _labels(feature)
    with blame(f"section {identifier} ({name})"):
        trace, *others = geojson.lines(_without_zone(feature["geometry"]), "its geometry")
        if others:
            raise InputError("it has several separate lines; a section must be one")
        top = properties.number("UpDepth", "upper-depth", "upper_seismo_depth")
        bottom = checks.number("LowDepth", properties.number(*LOWER_DEPTH), top, checks.MAX_DEPTH, "km", above=True)
        creep = properties.optional("AseismicSlipFactor", "aseismicity") or 0.0
        direction, side_only = geojson.dip_direction(properties)
        return Section(
            trace=trace[:, :2],
            dip=checks.number("DipDeg", properties.number("DipDeg", "dip"), 0, 90, "degrees", above=True),
            top=top + checks.number("AseismicSlipFactor", creep, 0, 0.9999) * (bottom - top),
            bottom=bottom,
            trace_depth=top if trace.shape[1] == 2 else abs(float(checks.coordinates("its depth", trace[:, 2]).mean())),
            dip_direction=direction,
            side_only=side_only,
            rake=properties.optional("Rake"),
            name=name,
            id=identifier,
            parent=parent,
            subduction=geojson.is_subduction(properties),
        )


def _without_zone(geometry: dict[str, Any]) -> dict[str, Any]:
    """OpenSHA puts a section's trace in a collection with the polygon of its fault zone, if it has one."""
    if geometry["type"] != "GeometryCollection":
        return geometry
    parts = [to_mapping(part, "a part of its geometry") for part in to_list(geometry.get("geometries"), "geometries")]
    lines = [part for part in parts if part.get("type") in geojson.LINES]
    if len(lines) != 1:
        raise InputError(f"its GeometryCollection has {len(lines)} lines; a section must be one")
    return lines[0]


def _labels(feature: dict[str, Any]) -> tuple[str, str, str]:
    properties: Members = feature["properties"]
    identifier = properties.text("FaultID", "id") or ("" if feature["id"] is None else str(feature["id"]))
    return properties.text("FaultName", "name"), identifier.removesuffix(".0"), properties.text("ParentName")


def choose_sections(features: list[dict[str, Any]], wanted: Iterable[str | int] | None) -> list[Section]:
    """Sections by ID, by name, by their parent's name, or by a part of a name that only one has."""
    labels = [_labels(feature) for feature in features]
    choices = [str(item).strip() for item in ([wanted] if isinstance(wanted, str | int) else wanted or [])]
    if not choices and len(features) > 1:
        raise InputError(
            f"the file holds {len(features):,} fault sections; choose some with --section NAME or --section ID, "
            f"once for each (sections= in Python). It has {_listing(labels)}"
        )
    chosen = [index for choice in choices for index in _matches(choice, labels)] or [0]
    return [read_section(features[index]) for index in dict.fromkeys(chosen)]


def _matches(choice: str, labels: list[tuple[str, str, str]]) -> list[int]:
    key = plain_name(choice)
    found = [k for k, (_, identifier, _) in enumerate(labels) if identifier == choice]
    found = found or [k for k, (name, _, _) in enumerate(labels) if key and plain_name(name) == key]
    if not found and (children := [k for k, (_, _, parent) in enumerate(labels) if key and plain_name(parent) == key]):
        return children
    found = found or [
        k for k, (name, _, _) in enumerate(labels) if key and not key.isdigit() and key in plain_name(name)
    ]
    if len(found) > 1:
        raise InputError(f"--section {choice!r} fits {len(found)} sections: {_listing([labels[k] for k in found])}")
    if not found:
        close = get_close_matches(choice, [name for name, _, _ in labels])
        known = _listing([label for label in labels if label[0] in close] or labels)
        raise InputError(f"no section has the name or ID {choice!r}; the file has {known}")
    return found


def _listing(labels: list[tuple[str, str, str]], most: int = 12) -> str:
    more = f"; and {len(labels) - most:,} more" if len(labels) > most else ""
    return "; ".join(f"{identifier} {name}" for name, identifier, _ in labels[:most]) + more
