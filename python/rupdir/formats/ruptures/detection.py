"""Telling a rupture file's format from its content."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from rupdir.errors import InputError
from rupdir.formats.documents import parse_json, parse_xml
from rupdir.formats.ruptures import faults, ffm, fsp, geojson, nrml, scenario, shakemap, trace_table
from rupdir.formats.ruptures.records import Overrides, RuptureRecord
from rupdir.tables import text
from rupdir.tables.reading import NoHeaderError

MAX_BYTES = 50 * text.MEGABYTE
UNKNOWN_FORMAT = (
    "this is not a rupture format that rupdir reads: ShakeMap rupture.json or fault text, NRML, SRCMOD .fsp, "
    "FFM.geojson, faults or lines in GeoJSON, a TOML scenario, or a table with columns lon and lat, or x and y"
)


def read_record(path: Path, overrides: Overrides) -> RuptureRecord:
    encoding = overrides.encoding
    with text.open_binary(path, MAX_BYTES) as stream:
        if stream.read(4) == b"PK\x03\x04":
            _refuse_forecast(stream)
            return trace_table.read_trace(stream, path, encoding)
        content = text.decode(stream, path, encoding)
        start = content[:100_000].lstrip()
        if re.match(r"(?:(?://|#|```)[^\n]*+\s++){1,20}\{", start):
            raise InputError("JSON allows no comment or other text before its first {; delete the lines above it")
        if start.startswith("{"):
            return _from_json(parse_json(content), overrides)
        if start.startswith("<"):
            return _from_xml(content)
        if fsp.looks_like_fsp(content):
            return fsp.read_fsp(content)
        if re.search(rf"^[ \t]*[\"']?({'|'.join(scenario.KEYS)})[\"']?[ \t]*=", start, re.MULTILINE | re.IGNORECASE):
            return scenario.read_scenario(content)
        if shakemap.looks_like_fault_text(content):
            return shakemap.read_fault_text(content)
        with suppress(NoHeaderError):
            return trace_table.read_trace(stream, path, encoding)
    raise InputError(UNKNOWN_FORMAT)


def _refuse_forecast(stream: BinaryIO) -> None:
    with suppress(zipfile.BadZipFile, NotImplementedError, OSError, UnicodeError):  # the workbook reader reports these
        if any(name.startswith("ruptures/") for name in zipfile.ZipFile(stream).namelist()):
            raise InputError("this is a whole rupture forecast; `rupdir forecast` reads it")


def read_origin(path: Path) -> RuptureRecord:
    return shakemap.read_event(parse_xml(text.read_text(path, MAX_BYTES)))


def _from_json(document: Any, overrides: Overrides) -> RuptureRecord:
    features = geojson.features(document)
    kinds = {feature["geometry"]["type"] for feature in features}
    if kinds == {"Point"}:
        if len(features) > 1:
            raise InputError(f"this is {len(features):,} points, such as sites or epicenters, and not a rupture")
        raise InputError("the rupture is a point. Directivity needs a finite rupture, with a trace")
    if kinds <= set(geojson.POLYGONS):
        if ffm.holds_subfaults(features):
            return ffm.read_ffm(document, features)
        return shakemap.read_json(document, [feature["geometry"] for feature in features])
    return faults.read_faults(features, overrides)


def _from_xml(content: str) -> RuptureRecord:
    root = parse_xml(content)
    if next(root.iter("earthquake"), None) is not None:
        raise InputError("this is a ShakeMap origin, with no rupture in it. Give the fault file, and this as --event")
    if root.tag != "nrml" and not any(element.tag in nrml.RUPTURES for element in root.iter()):
        raise InputError(UNKNOWN_FORMAT)
    return nrml.read_nrml(root)
