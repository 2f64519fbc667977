"""GeoJSON: telling its kinds apart, and reading plain lines."""

from typing import Any

from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.formats.documents import Members, to_list, to_mapping, to_number, to_points
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.tables.text import plain_name

LINES = ("LineString", "MultiLineString")
POLYGONS = ("Polygon", "MultiPolygon")
COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
SETTINGS = ("TectonicRegion", "tectonic_region_type", "trt", "tectonic_setting", "slip_type", "fault_type")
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
        geometry = to_mapping(feature.get("geometry"), f"the geometry of feature {k}")
        properties = to_mapping(feature.get("properties") or {}, f"the properties of feature {k}")
        found.append({"id": feature.get("id"), "geometry": geometry | {"type": str(geometry.get("type"))},
                      "properties": Members(properties)})  # fmt: skip
    return found


def lines(geometry: dict[str, Any], what: str) -> list[Floats]:
    if geometry["type"] not in LINES:
        raise InputError(f"{what} is a {geometry['type']}; it must be a LineString or a MultiLineString")
    coordinates = to_list(geometry.get("coordinates"), f"the coordinates of {what}")
    return [to_points(line, what, (2, 3)) for line in ([coordinates] if geometry["type"] == LINES[0] else coordinates)]


def dip_direction(properties: Members) -> tuple[float | None, bool]:
    """An azimuth, and whether it is from a compass label."""
    value = properties.get("DipDir", "dip-direction")
    label = plain_name(str(value))
    if value is None or label in ("", "vertical", "v"):
        return None, False
    for word in ("north", "south", "east", "west"):
        label = label.replace(word, word[0])
    if label in COMPASS:
        return COMPASS.index(label) * 22.5, True
    return to_number(value, "DipDir") % 360, False


def is_subduction(properties: Members) -> bool:
    """Whether the tectonic region or the kind of fault is a subduction interface or slab."""
    kinds = (properties.text(name).lower() for name in SETTINGS)
    return any(word in kind for kind in kinds for word in ("subduction", "interface", "slab", "megathrust"))


def read_lines(found: list[dict[str, Any]]) -> RuptureRecord:
    """Every line is a strand's upper edge. Properties are taken where the features that have them agree."""
    traces = [line for k, feature in enumerate(found, 1) for line in lines(feature["geometry"], f"feature {k}")]
    if any(trace[:, 2:].any() for trace in traces):
        notice("the line's third coordinate is an elevation in GeoJSON, and was not used; --ztor sets the depth")

    def agreed(*names: str) -> float | None:
        values = {feature["properties"].optional(*names) for feature in found} - {None}
        if len(values) > 1:
            notice(f"the features differ in {names[0]}, so none of their values was used")
        return values.pop() if len(values) == 1 else None

    directions = [dip_direction(feature["properties"]) for feature in found]
    return RuptureRecord(
        "GeoJSON line",
        traces=[trace[:, :2] for trace in traces],
        dip=agreed("dip", "DipDeg"),
        dip_directions=[azimuth for azimuth, _ in directions if azimuth is not None],
        ztor=agreed("ztor", "UpDepth", "upper-depth"),
        width=agreed("width"),
        magnitude=agreed("magnitude", "mag", "mw"),
        rake=agreed("rake"),
        name=found[0]["properties"].text("name"),
    )
