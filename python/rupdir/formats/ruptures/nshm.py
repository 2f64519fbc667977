"""One fault section in GeoJSON, as the US National Seismic Hazard Model, OpenSHA and other databases write it."""

from dataclasses import replace
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.documents import Members, to_number
from rupdir.formats.ruptures import geojson, stated
from rupdir.formats.ruptures import properties as names
from rupdir.formats.ruptures.properties import number
from rupdir.formats.ruptures.records import flat_offset, pair_edges, untwisted
from rupdir.geometry.sections import Edges, Section

DEEPEST_LOWER_TRACE = 100.0  # km; a greater third coordinate is an elevation in metres, unless a dip is given too


def read_section(feature: dict[str, Any]) -> Section:
    """A section that the file describes in full: by a line, a dip and two depths, or by its upper and lower edges."""
    properties: Members = feature["properties"]
    with blame(title(feature)):
        lines = geojson.lines(feature["geometry"], "its geometry")
        if edges := drawn_edges(lines, properties):
            return between_edges(feature, edges)
        if len(lines) > 1:
            raise InputError("it has several separate lines; a section must be one, or an upper and a lower edge")
        dip, top, bottom = (to_number(number(properties, key), key[0]) for key in (names.DIP, names.TOP, names.BOTTOM))
        return below_line(feature, lines[0], dip, top, bottom)


def title(feature: dict[str, Any]) -> str:
    name, identifier, _ = names.labels(feature)
    return " ".join(filter(None, ["section", identifier, name and f"({name})"]))


def below_line(feature: dict[str, Any], line: Floats, dip: float, top: float, bottom: float) -> Section:
    """A line with no depths of its own is the upper edge, except in GEM's databases."""
    properties: Members = feature["properties"]
    checks.number("LowDepth", bottom, top, checks.MAX_DEPTH, "km", above=True)
    if properties.get(names.BELOW_TRACE) is not None:
        depth = 0.0
    else:
        depth = top if line.shape[1] == 2 else abs(float(checks.coordinates("its depth", line[:, 2]).mean()))
    direction, side_only = names.dip_direction(properties)
    name, identifier, parent = names.labels(feature)
    return Section(
        trace=line[:, :2],
        dip=checks.number("DipDeg", dip, 0, 90, "degrees", above=True),
        top=top + _creep(properties) * (bottom - top),
        bottom=bottom,
        trace_depth=depth,
        dip_direction=direction,
        side_only=side_only,
        rake=number(properties, names.RAKE),
        name=name,
        id=identifier,
        parent=parent,
        subduction=names.is_subduction(properties),
    )


def drawn_edges(lines: list[Floats], properties: Members) -> Edges | None:
    """OpenSHA's upper and lower traces, if that is what two lines are: side by side, and one deeper than the other."""
    if len(lines) != 2 or any(line.shape[1] != 3 or len(line) < 2 for line in lines):
        return None
    top, bottom = (checks.coordinates("a coordinate", line) for line in lines)
    if max(top[:, 2].max(), bottom[:, 2].max()) <= 0:  # elevations, as GeoJSON defines them
        scale = [1, 1, -1e-3 if min(top[:, 2].min(), bottom[:, 2].min()) < -checks.MAX_DEPTH else -1]
        top, bottom = top * scale, bottom * scale
    top, bottom = sorted((top, bottom), key=lambda line: line[:, 2].mean())
    strike = flat_offset(top[0], top[-1])
    lead = sum(flat_offset(top[end], bottom[end]) for end in (0, -1)) @ strike / 2
    deeper = top[:, 2].max() < bottom[:, 2].max() and top[:, 2].min() < bottom[:, 2].min()
    in_km = bottom[:, 2].max() <= (DEEPEST_LOWER_TRACE if properties.get(*names.DIP) is None else checks.MAX_DEPTH)
    # With a lower depth that the lines bear out, a short section may be as skew as it likes.
    beside = abs(lead) < strike @ strike / 2 or number(properties, names.BOTTOM) is not None
    return pair_edges(*untwisted(top, bottom)) if deeper and in_km and beside else None


def between_edges(feature: dict[str, Any], edges: Edges) -> Section:
    properties: Members = feature["properties"]
    top, bottom = (np.column_stack([np.unwrap(edge[:, 0], period=360), edge[:, 1:]]) for edge in edges)
    bottom[:, 0] += 360 * np.round((top[0, 0] - bottom[0, 0]) / 360)
    built = stated.measure(edges)
    keys = {"dip": names.DIP, "upper depth": names.TOP, "lower depth": names.BOTTOM}
    stated.compare(title(feature), {name: number(properties, key) for name, key in keys.items()}, built)
    section = below_line(feature, edges[0], *(built[name] for name in keys))
    edges = top + _creep(properties) * (bottom - top), bottom
    return replace(section, edges=edges, dip_direction=(built["strike"] + 90) % 360, side_only=False)


def _creep(properties: Members) -> float:
    return checks.number(names.CREEP[0], number(properties, names.CREEP) or 0.0, 0, 0.9999)
