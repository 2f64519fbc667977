"""The spectral accelerations in ShakeMap's stationlist.json, which it nests by channel."""

import math
import re
from collections import defaultdict
from statistics import fmean
from typing import Any

from rupdir.errors import InputError
from rupdir.formats.documents import to_mapping, to_number
from rupdir.tables.cells import UNKNOWN

SPECTRAL = re.compile(r"sa\((\d+\.?\d*)\)", re.IGNORECASE)
VERTICAL = re.compile(r"(z|v|u|up|u-?d\d?|dwn)$", re.IGNORECASE)
PER_G = {"%g": 100.0, "g": 1.0}


def with_spectra(features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each station with properties such as sa_3, in g: the geometric mean of its unflagged horizontal channels."""
    return [_with_spectrum(feature, f"feature {k}") for k, feature in enumerate(features, 1)]


def _with_spectrum(feature: dict[str, Any], what: str) -> dict[str, Any]:
    properties = to_mapping(feature.get("properties") or {}, f"the properties of {what}")
    logarithms = defaultdict(list)
    for channel in _horizontal(_objects(properties.get("channels"), f"a channel of {what}")):
        for amplitude in _objects(channel.get("amplitudes"), f"an amplitude of {what}"):
            name = SPECTRAL.fullmatch(str(amplitude.get("name")))
            if name and (value := _ln_g(amplitude, f"{name[0]} of {what}")) is not None:
                logarithms[float(name[1])].append(value)
    added: dict[str, Any] = {f"sa_{period:g}": math.exp(fmean(values)) for period, values in logarithms.items()}
    if isinstance(distances := properties.get("distances"), dict):
        added["r_rup"] = distances.get("rrup")
    return feature | {"properties": properties | added}


def _objects(items: Any, what: str) -> list[dict[str, Any]]:
    return [to_mapping(item, what) for item in (items if isinstance(items, list) else [items] if items else [])]


def _horizontal(channels: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of channels that are numbered 1, 2 and 3, with none named as vertical, the third is taken to be."""
    names = [str(channel.get("name", "")).strip() for channel in channels]
    vertical = [bool(VERTICAL.search(name)) for name in names]
    if not any(vertical):
        vertical = [name.endswith("3") and {f"{name[:-1]}1", f"{name[:-1]}2"} <= set(names) for name in names]
    return [channel for channel, upright in zip(channels, vertical, strict=True) if not upright]


def _ln_g(amplitude: dict[str, Any], what: str) -> float | None:
    if str(amplitude.get("flag") or 0).strip() not in ("", "0") or UNKNOWN.fullmatch(str(amplitude.get("value"))):
        return None
    value, unit = to_number(amplitude["value"], what), str(amplitude.get("units", "%g"))
    if unit == "ln(g)" and abs(value) < 100:
        return value
    if unit not in PER_G:
        raise InputError(f"{what} is {value:g} {unit[:20]}; it must be an acceleration in %g, g or ln(g)")
    return math.log(value) - math.log(PER_G[unit]) if value > 0 else None
