"""The spectral accelerations in ShakeMap's stationlist.json, which it nests by channel."""

import math
import re
from collections import defaultdict
from statistics import fmean
from typing import Any

from rupdir.errors import InputError, notice
from rupdir.formats.documents import to_mapping, to_number
from rupdir.tables.cells import UNKNOWN

SPECTRAL = re.compile(r"sa\((\d+\.?\d*)\)|psa(\d\d)", re.IGNORECASE)  # ShakeMap 3.5 counts tenths of a second
VERTICAL = re.compile(r"(.*\.)?(\w{0,2}z|v\d?|vert\w*|up?|u-?d\d?|dwn)", re.IGNORECASE)
PER_G = {"%g": 100.0, "g": 1.0}


def with_spectra(features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each station with properties such as sa_3, in g: the geometric mean of its unflagged horizontal channels."""
    stations, flagged, lone = [], 0, 0
    for k, feature in enumerate(features, 1):
        properties = to_mapping(feature.get("properties") or {}, f"the properties of feature {k}")
        logarithms, any_flagged = _logarithms(properties, f"feature {k}")
        added: dict[str, Any] = {f"sa_{period:g}": math.exp(fmean(values)) for period, values in logarithms.items()}
        if isinstance(distances := properties.get("distances"), dict):
            added["r_rup"] = distances.get("rrup")
        stations.append(feature | {"properties": properties | added})
        flagged += any_flagged
        lone += any(len(values) == 1 for values in logarithms.values())
    if flagged:
        notice(f"left out the spectral values that ShakeMap flagged, as outliers or otherwise, at {flagged:,} stations")
    if lone:
        notice(f"at {lone:,} stations, one horizontal channel stands for RotD50, since no other is usable")
    return stations


def _logarithms(properties: dict[str, Any], what: str) -> tuple[dict[float, list[float]], bool]:
    """The usable values of ln g at each period, and whether any value is flagged."""
    found, flagged = defaultdict(list), False
    for channel in _horizontal(_objects(properties.get("channels"), f"a channel of {what}")):
        for amplitude in _objects(channel.get("amplitudes"), f"an amplitude of {what}"):
            if not (name := SPECTRAL.fullmatch(str(amplitude.get("name")))):
                continue
            if UNKNOWN.fullmatch(str(amplitude.get("value"))):
                continue
            if str(amplitude.get("flag") or 0).strip() not in ("", "0"):
                flagged = True
            elif (value := _ln_g(amplitude, f"{name[0]} of {what}")) is not None:
                found[float(name[1]) if name[1] else int(name[2]) / 10].append(value)
    return found, flagged


def _objects(items: Any, what: str) -> list[dict[str, Any]]:
    return [to_mapping(item, what) for item in (items if isinstance(items, list) else [items] if items else [])]


def _horizontal(channels: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of channels that are numbered 1, 2 and 3, with none named as vertical, the third is taken to be."""
    names = [str(channel.get("name", "")).strip() for channel in channels]
    vertical = [bool(VERTICAL.fullmatch(name)) for name in names]
    if not any(vertical):
        vertical = [name.endswith("3") and {f"{name[:-1]}1", f"{name[:-1]}2"} <= set(names) for name in names]
    return [channel for channel, upright in zip(channels, vertical, strict=True) if not upright]


def _ln_g(amplitude: dict[str, Any], what: str) -> float | None:
    value, unit = to_number(amplitude["value"], what), str(amplitude.get("units", "%g"))
    if unit == "ln(g)" and abs(value) < 100:
        return value
    if unit not in PER_G:
        raise InputError(f"{what} is {value:g} {unit[:20]}; it must be an acceleration in %g, g or ln(g)")
    return math.log(value) - math.log(PER_G[unit]) if value > 0 else None
