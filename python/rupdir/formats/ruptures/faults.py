"""Lines in GeoJSON: the strands of one rupture, or a database of faults from which some are chosen."""

from dataclasses import replace
from typing import Any

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError, blame, notice
from rupdir.formats.documents import Members
from rupdir.formats.ruptures import choosing, geojson, nshm, stated
from rupdir.formats.ruptures import properties as names
from rupdir.formats.ruptures.properties import number
from rupdir.formats.ruptures.records import ALONG_STRIKE, Overrides, RuptureRecord, completed_shape
from rupdir.geometry.gc2 import check_size
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.plausibility import WIDEST_GAP, widest_gap
from rupdir.geometry.projection import project_lines
from rupdir.geometry.sections import Edges, Section, right_of_strike, section_edges
from rupdir.geometry.strands import NEARLY_VERTICAL, Strand, at_depth

Feature = dict[str, Any]

# What a fault has and an earthquake has not.
OF_A_FAULT = ("FaultID", "catalog_id", "average_dip", "slip_type", "slip_rate", "net_slip_rate", "PrefSlpRat")
MOST_NAMED_STRANDS = 100
SHAPE = {"dip": names.DIP, "ztor": names.TOP, "width": names.WIDTH}
# Only names that say their unit: a GIS fills `length` in metres or degrees.
MEASURES = {"length": ("length_km",), "area": ("area_km2",), "width": names.WIDTH, "strike": ("strike",)}


def read_faults(features: list[Feature], overrides: Overrides) -> RuptureRecord:
    if overrides.sections is not None or _is_database(features):
        features = choosing.choose(features, overrides.sections)
    # What an option replaces need not even be readable.
    for name, key in (SHAPE | {"magnitude": names.MAGNITUDE, "rake": names.RAKE}).items():
        if name != "ztor" and getattr(overrides, name) is not None:
            for feature in features:
                feature["properties"].drop(*key)
    record = RuptureRecord(
        "GeoJSON line",
        magnitude=_agreed(features, names.MAGNITUDE),
        subduction=any(names.is_subduction(feature["properties"]) for feature in features),
        takes_sections=True,
        takes_shape=True,
    )
    rakes = [_rake(feature, overrides) for feature in features]
    if _are_sections(features):
        record.format = "GeoJSON fault sections"
        for feature, rake in zip(features, rakes, strict=True):
            with blame(nshm.title(feature)):
                record.sections += [replace(section, rake=rake) for section in _sections(feature, rake, overrides)]
    else:
        _add_traces(record, features, set(rakes) - {None})
    record.unused = list(dict.fromkeys(name for feature in features for name in _unused(feature)))
    return record


def _is_database(features: list[Feature]) -> bool:
    """Whether features are separate faults, as against strands that someone drew for one earthquake."""
    if len(features) == 1:
        return False
    if any(feature["properties"].has(*names.BOTTOM) for feature in features):
        return True
    if any(feature["properties"].has(*OF_A_FAULT) for feature in features):
        return not all(feature["properties"].has(*names.MAGNITUDE) for feature in features)
    if not any(feature["properties"] or feature["id"] is not None for feature in features):
        return False
    if len(features) > MOST_NAMED_STRANDS:
        return True
    lines = [line[:, :2] for line in _lines(features) if len(line) > 1]
    check_size(len(lines), sum(map(len, lines)))
    return widest_gap([Strand(at_depth(line, 0), at_depth(line, 0)) for line in project_lines(lines)[1]]) > WIDEST_GAP


def _lines(features: list[Feature]) -> list[Floats]:
    return [
        line for k, feature in enumerate(features, 1) for line in geojson.lines(feature["geometry"], f"feature {k}")
    ]


def _are_sections(features: list[Feature]) -> bool:
    """Whether each feature needs a shape of its own, and not the one that all the traces of a rupture share."""
    for feature in features:
        properties = feature["properties"]
        if number(properties, names.BOTTOM) is not None or number(properties, (names.BELOW_TRACE,)):
            return True
        if nshm.drawn_edges(_lines([feature]), properties):
            return True
    return any(len(_values(features, key)) > 1 for key in SHAPE.values())


def _values(features: list[Feature], key: tuple[str, ...]) -> set[float]:
    return {value for feature in features if (value := number(feature["properties"], key)) is not None}


def _agreed(features: list[Feature], key: tuple[str, ...]) -> float | None:
    return _only(_values(features, key), key[0])


def _only(values: set[Any], name: str) -> float | None:
    if len(values) > 1:
        notice(f"the features differ in {name}, so none of their values was used")
    return values.pop() if len(values) == 1 else None


def _rake(feature: Feature, overrides: Overrides) -> float | None:
    properties: Members = feature["properties"]
    rake = number(properties, names.RAKE)
    if rake is None and overrides.rake is None and (rake := names.rake_of_slip_type(properties)) is not None:
        notice(
            f"assumed a rake of {rake:g} from the slip type {properties.text(*names.SLIP_TYPE)}; --rake sets another"
        )
    return rake


def _unused(feature: Feature) -> list[str]:
    names.labels(feature)
    return list(feature["properties"].unused())


def _add_traces(record: RuptureRecord, features: list[Feature], rakes: set[float | None]) -> None:
    """Every line is a strand's upper edge."""
    lines = _lines(features)
    if any(line[:, 2:].any() for line in lines):
        notice("the line's third coordinate is an elevation in GeoJSON, and was not used; --ztor sets the depth")
    record.traces = [line[:, :2] for line in lines]
    record.dip, record.ztor, record.width = (_agreed(features, key) for key in SHAPE.values())
    directions = [names.dip_direction(feature["properties"])[0] for feature in features]
    record.dip_directions = [azimuth for azimuth in directions if azimuth is not None]
    record.rake = _only(rakes, "rake")
    record.name = features[0]["properties"].text(*names.NAME)
    if len(lines) == 1 and len(lines[0]) > 1:
        _compare(features[0], (at_depth(record.traces[0], 0), at_depth(record.traces[0], 1)), ("length", "strike"))


def _sections(feature: Feature, rake: float | None, overrides: Overrides) -> list[Section]:
    """A feature's sections, with options in place of its own dip and depths, and defaults where it has none."""
    properties: Members = feature["properties"]
    lines = geojson.lines(feature["geometry"], "its geometry")
    options = {name: value for name in SHAPE if (value := getattr(overrides, name)) is not None}
    if edges := nshm.drawn_edges(lines, properties):
        if options:
            raise InputError(f"--{next(iter(options))} does not apply, since the file draws both of its edges")
        section = nshm.between_edges(feature, edges)
        _compare(feature, edges, tuple(MEASURES))
        return [section]

    shape = {name: number(properties, key) for name, key in SHAPE.items()} | options
    bottom = None if "width" in options else number(properties, names.BOTTOM)
    if bottom is not None:
        del shape["width"]
    names.dip_direction(properties), number(properties, names.CREEP)  # so that they do not count as unused
    given = completed_shape(shape, rake if overrides.rake is None else overrides.rake, _unused(feature))
    if bottom is None:
        bottom = given["ztor"] + given["width"] * float(np.sin(np.radians(given["dip"])))
    sections = [nshm.below_line(feature, line, given["dip"], given["ztor"], bottom) for line in lines]
    for section in sections:
        _check_side(section, nshm.title(feature))
    if len(sections) == 1 and not options and given["ztor"] == sections[0].top >= 0:
        _compare(feature, section_edges(sections[0]), tuple(MEASURES))
    return sections


def _check_side(section: Section, title: str) -> None:
    if section.side_only and section.dip_direction is not None and section.dip < 90 - NEARLY_VERTICAL:
        right = right_of_strike(section)
        if abs(np.cos(np.radians(section.dip_direction - right))) < ALONG_STRIKE:
            side = "left" if abs(wrapped(section.dip_direction - right)) > 90 else "right"
            notice(f"the dip direction of {title} is nearly along its strike; took it to dip to the {side} of its line")


def _compare(feature: Feature, edges: Edges, measures: tuple[str, ...]) -> None:
    given: dict[str, float | None] = {}
    for name in measures:
        try:
            given[name] = number(feature["properties"], MEASURES[name])
        except InputError:  # such as a strike of "N45W", which is of no use to anything else
            continue
    if any(value is not None for value in given.values()):
        stated.compare(nshm.title(feature), given, stated.measure(edges))
