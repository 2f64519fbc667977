"""The properties of a fault in GeoJSON, by the names that the USGS, OpenSHA, GEM and others give them."""

import re
from typing import Any

from rupdir.formats.documents import Members, to_number
from rupdir.tables.text import plain_name

# Case and punctuation do not count. The first name of each stands in messages.
NAME = ("FaultName", "name", "Fault", "section_name", "fs_name")
ID = ("FaultID", "id", "catalog_id", "section_id", "fid", "ogc_fid", "OBJECTID")
PARENT = ("ParentName", "fs_name", "fault_zone")
DIP = ("dip", "DipDeg", "FaultDip", "average_dip", "AveDip", "dip_pref", "dip_int", "dip_angle")
DIP_DIRECTION = ("DipDir", "dip-direction", "dip_azimuth")
RAKE = ("rake", "average_rake", "AveRake", "rake_pref", "RakeDeg", "FaultRake")
SLIP_TYPE = ("slip_type", "slip_sense", "dom_sense")
BELOW_TRACE = "upper_seis_depth"  # GEM's, whose traces are at the ground
TOP = (
    "UpDepth",
    "upper-depth",
    "UpDep",
    "UpperDep",
    "upper_seismo_depth",
    "ztor",
    "top_depth",
    "MinDepth",
    BELOW_TRACE,
)
BOTTOM = (
    *("LowDepth", "lower-depth", "LowDep", "LowerDep", "lower_seismo_depth", "lower_seis_depth"),
    *("zbot", "bottom_depth", "MaxDepth"),
)
WIDTH = ("width", "width_km")
MAGNITUDE = ("magnitude", "mag", "mw")
CREEP = ("AseismicSlipFactor", "aseismicity")
SETTINGS = ("TectonicRegion", "tectonic_region_type", "trt", "tectonic_setting", "slip_type", "fault_type")

UNKNOWN = ("", "na", "nan", "none", "null", "unknown", "unspecified")
PLACEHOLDERS = (-999, -9999)
COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
SIDEWAYS = {"dextral": 180.0, "rightlateral": 180.0, "sinistral": 0.0, "leftlateral": 0.0}
UPWARD = {"reverse": 90.0, "thrust": 90.0, "normal": -90.0}


def number(properties: Members, names: tuple[str, ...]) -> float | None:
    """A number, or None if absent or unknown. Of GEM's "(preferred,min,max)", the preferred or else the middle."""
    value = properties.get(*names)
    if isinstance(value, str) and (triple := re.fullmatch(r"\s*\(([^,]*)(?:,([^,]*),([^,]*)|,?)\)\s*", value)):
        preferred, low, high = (part.strip() for part in triple.groups(""))
        if not preferred and low and high:
            return (to_number(low, names[0]) + to_number(high, names[0])) / 2
        value = preferred
    if value is None or (isinstance(value, str) and plain_name(value) in UNKNOWN):
        return None
    result = to_number(value, names[0])
    return None if result in PLACEHOLDERS else result


def labels(feature: dict[str, Any]) -> tuple[str, str, str]:
    """A feature's name, its ID and its parent's name."""
    properties: Members = feature["properties"]
    identifier = properties.text(*ID[:2]) or ("" if feature["id"] is None else str(feature["id"]))
    return properties.text(*NAME), (identifier or properties.text(*ID)).removesuffix(".0"), properties.text(*PARENT)


def dip_direction(properties: Members) -> tuple[float | None, bool]:
    """An azimuth, and whether it is from a compass label."""
    label = plain_name(properties.text(*DIP_DIRECTION))
    if label in (*UNKNOWN, "vertical", "v"):
        return None, False
    for word in ("north", "south", "east", "west"):
        label = label.replace(word, word[0])
    if label in COMPASS:
        return COMPASS.index(label) * 22.5, True
    azimuth = number(properties, DIP_DIRECTION)
    return None if azimuth is None else azimuth % 360, False


def rake_of_slip_type(properties: Members) -> float | None:
    """The rake that words such as "Dextral" or "Sinistral-Normal" stand for."""
    words = plain_name(properties.text(*SLIP_TYPE))
    sideways, upward = ({rake for word, rake in kinds.items() if word in words} for kinds in (SIDEWAYS, UPWARD))
    if len(sideways) == len(upward) == 1:
        return upward.pop() * (1.5 if sideways.pop() else 0.5)
    return (sideways or upward).pop() if len(sideways) + len(upward) == 1 else None


def is_subduction(properties: Members) -> bool:
    """Whether the tectonic region or the kind of fault is a subduction interface or slab."""
    kinds = " ".join(properties.text(name) for name in SETTINGS).lower()
    return any(word in kinds for word in ("subduction", "interface", "slab", "megathrust"))
