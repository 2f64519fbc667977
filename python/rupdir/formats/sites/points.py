"""GeoJSON points, such as ShakeMap's stationlist.json, and OpenQuake's site model XML, as tables."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rupdir.errors import InputError, blame
from rupdir.formats.documents import parse_json, parse_xml, to_mapping
from rupdir.tables.cells import Table
from rupdir.tables.headers import MAX_COLUMNS, Layout, known_columns

WGS84 = re.compile(r"CRS:?84|EPSG\W+(0/)?(4326|4979)\b", re.IGNORECASE)

Record = tuple[int, list[str], dict[str, str]]  # its number in the file, its longitude and latitude, and the rest


def point_features(text: str) -> list[dict[str, Any]]:
    """The features of a GeoJSON file, whole. Row k of `geojson_table` is feature `table.lines[k] - 1`."""
    document = to_mapping(parse_json(text), "a GeoJSON file")
    if document.get("crs") and not WGS84.search(crs := json.dumps(document["crs"])):
        raise InputError(f"the coordinates are in {crs[:120]}; save them as WGS84 longitude and latitude")
    if "coordinates" in document:
        return [{"geometry": document}]
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError("this JSON is not GeoJSON; sites must be a FeatureCollection of points")
    if not features:
        raise InputError("the file lists no sites: its features are empty")
    return [to_mapping(feature, f"feature {k}") for k, feature in enumerate(features, 1)]


def geojson_table(features: list[dict[str, Any]], path: Path, layout: Layout) -> Table:
    """A row for each point, with its feature's id and those of its properties that are single values."""
    with blame(path):
        records = [record for k, feature in enumerate(features, 1) for record in _points(k, feature)]
    return _table(records, path, layout, "feature")


def _points(number: int, feature: dict[str, Any]) -> Iterator[Record]:
    properties = to_mapping(feature.get("properties") or {}, f"the properties of feature {number}")
    members = ({"id": feature["id"]} if "id" in feature else {}) | properties
    cells = {name: _cell(value) for name, value in members.items() if not isinstance(value, list | dict)}
    geometry = to_mapping(feature.get("geometry") or {"type": "Point"}, f"the geometry of feature {number}")
    kind, given = geometry.get("type"), geometry.get("coordinates") or None
    if kind not in ("Point", "MultiPoint"):
        raise InputError(f"feature {number} is a {str(kind)[:40]}, but sites must be points. Is this the rupture file?")
    for point in given if kind == "MultiPoint" and isinstance(given, list) else [given or [None, None]]:
        if not isinstance(point, list) or len(point) < 2:
            raise InputError(f"the coordinates of feature {number} must be [longitude, latitude]")
        yield number, [_cell(point[0]), _cell(point[1])], cells


def _cell(value: object) -> str:
    return "" if value is None else str(value)


def site_model_table(text: str, path: Path, layout: Layout) -> Table:
    """A row for each <site> of an NRML site model, with its attributes."""
    with blame(path):
        root = parse_xml(text)
        sites = [dict(site.attrib) for model in root.iter("siteModel") for site in model.iter("site")]
        if not sites:
            raise InputError(f"this XML (<{root.tag}>) has no <siteModel> with sites, as OpenQuake's site model has")
    records = [(k, [site.pop("lon", ""), site.pop("lat", "")], site) for k, site in enumerate(sites, 1)]
    return _table(records, path, layout, "site")


def _table(records: list[Record], path: Path, layout: Layout, row_name: str) -> Table:
    titles = list(dict.fromkeys(title for _, _, cells in records for title in cells))
    if len(titles) > MAX_COLUMNS:
        raise InputError(f"{path}: the sites have {len(titles):,} properties; the limit is {MAX_COLUMNS:,}")
    # The geometry places a site, whatever its properties are called.
    placing = {name for need in layout.needs for name in need}
    others = ["" if name in placing else title for title, name in zip(titles, layout.recognise(titles), strict=True)]
    known = known_columns(path, ["lon", "lat", *others], layout)
    rows = ((number, [*point, *(cells.get(title, "") for title in titles)]) for number, point, cells in records)
    return Table(path, ["lon", "lat", *titles], known, "cell", row_name=row_name).with_rows(rows)
