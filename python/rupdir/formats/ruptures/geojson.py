"""GeoJSON: its features, lines and rings."""

from typing import Any

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.formats.documents import Members, to_list, to_mapping, to_points

LINES = ("LineString", "MultiLineString")
POLYGONS = ("Polygon", "MultiPolygon")
NO_GEOMETRY = "None"
DEGREE_SYSTEMS = ("CRS84", "4326", "4979", "4269")  # WGS84, and NAD83, which is within 2 m of it


def features(document: Any) -> list[dict[str, Any]]:
    """The features of a collection, a feature or a bare geometry, each with a geometry and properties."""
    document = to_mapping(document, "a GeoJSON document")
    if document.get("crs") and not any(name in str(document["crs"]) for name in DEGREE_SYSTEMS):
        raise InputError("the coordinate system is not longitude and latitude; export the file in WGS84 (EPSG:4326)")
    if "features" in document:
        items = to_list(document["features"], "features")
    elif "geometry" in document or "coordinates" in document:
        items = [document if "geometry" in document else {"geometry": document}]
    else:
        raise InputError("this JSON is not GeoJSON: it has no features and no geometry")
    found = []
    for k, item in enumerate(items, 1):
        feature = to_mapping(item, f"feature {k}")
        geometry = to_mapping(
            {} if feature.get("geometry", 0) is None else feature.get("geometry"), f"the geometry of feature {k}"
        )
        properties = to_mapping(feature.get("properties") or {}, f"the properties of feature {k}")
        found.append({"id": feature.get("id"), "geometry": geometry | {"type": str(geometry.get("type"))},
                      "properties": Members(properties)})  # fmt: skip
    return found


def lines(geometry: dict[str, Any], what: str) -> list[Floats]:
    geometry = _without_zone(geometry)
    if geometry["type"] == NO_GEOMETRY:
        raise InputError(f"{what} has no coordinates")
    if geometry["type"] not in LINES:
        raise InputError(f"{what} is a {geometry['type']}; it must be a LineString or a MultiLineString")
    coordinates = to_list(geometry.get("coordinates"), f"the coordinates of {what}")
    return [to_points(line, what, (2, 3)) for line in ([coordinates] if geometry["type"] == LINES[0] else coordinates)]


def _without_zone(geometry: dict[str, Any]) -> dict[str, Any]:
    """OpenSHA puts a section's trace in a collection with the polygon of its fault zone, if it has one."""
    if geometry["type"] != "GeometryCollection":
        return geometry
    parts = [to_mapping(part, "a part of its geometry") for part in to_list(geometry.get("geometries"), "geometries")]
    found = [part for part in parts if part.get("type") in LINES]
    if len(found) != 1:
        raise InputError(f"its GeometryCollection has {len(found)} lines; a section must be one")
    return found[0]


def rings(geometry: dict[str, Any]) -> list[Floats]:
    """Every ring of a polygon or of several, as rows of three numbers."""
    coordinates = to_list(geometry.get("coordinates"), "the geometry's coordinates")
    polygons = coordinates if geometry["type"] == "MultiPolygon" else [coordinates]
    found = [ring for polygon in polygons for ring in to_list(polygon, "a polygon")]
    return [to_points(ring, f"ring {k}", (3,)) for k, ring in enumerate(found, 1)]
