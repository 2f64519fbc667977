"""rupdir's own file of faults: a short TOML document that a person can type."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.documents import parse_toml, to_list, to_number
from rupdir.formats.ruptures.scenario import check_keys, record_from_table
from rupdir.geometry.plausibility import report_doubts
from rupdir.geometry.rupture import check_rake
from rupdir.geometry.surface import Surface

FORMAT_VERSION = 1
SHAPE = ("trace", "strands", "dip", "ztor", "width", "rake")
SIZES = ("area", "aspect_ratio", "spacing", "edge_weight", "floating")
KEYS = ("name", *SHAPE, "dip_direction", "magnitude", "magnitudes", "rate", "rates", "slip_rate", *SIZES)
DISTRIBUTIONS = {"exponential": ("b",), "characteristic": ("b",), "normal": ("mean", "sigma")}
MAGNITUDES = (3.0, 10.0)
RANGES = {"b": (0.01, 3.0), "sigma": (0.001, 3.0), "step": (0.001, 1.0)}


@dataclass(frozen=True, eq=False)
class FaultRecord:
    """What the file says of one fault."""

    name: str
    surface: Surface
    rake: float
    magnitudes: Floats  # empty, if there is a distribution
    distribution_name: str
    distribution: dict[str, float] | None  # min, max, step, and the parameters of DISTRIBUTIONS
    rates: Floats | None  # one for each magnitude; or else one of the next two
    rate: float
    slip_rate: float | None
    area: tuple[float, float]  # log10 of the area in km² is a + b M
    aspect_ratio: float
    spacing: float
    edge_weight: float
    floating: bool


def read_faults(text: str, default_name: str) -> tuple[str, list[FaultRecord]]:
    """The source's name, and its faults."""
    document = parse_toml(text, FORMAT_VERSION, "this is neither a forecast (a zip or a folder) nor valid TOML")
    if (
        not isinstance(tables := document.get("fault"), list)
        or not all(isinstance(t, dict) for t in tables)
        or not tables
    ):
        raise InputError("a file of faults needs one or more [[fault]] tables, each with its magnitudes and rate")
    check_keys(document, ("format_version", "name", "coordinates", "fault"), "a file of faults")
    shared = {key: document[key] for key in document.keys() & {"coordinates"}}
    records = []
    for k, table in enumerate(tables, 1):
        with blame(name := str(table.get("name") or f"fault {k}")):
            check_keys(table, KEYS, "a fault")
            records.append(_fault(name, table, shared))
    return str(document.get("name") or default_name), records


def _number(table: dict[str, Any], key: str, low: float, high: float, default: float | None = None) -> float:
    if key not in table and default is None:
        raise InputError(f"{key} is missing")
    return checks.number(key, to_number(table.get(key, default), key), low, high)


def _numbers(table: dict[str, Any], key: str, low: float, high: float) -> Floats:
    return checks.within(key, [to_number(item, key) for item in to_list(table[key], key)], low, high)


def _one_of(table: dict[str, Any], *keys: str) -> str:
    if len(given := [key for key in keys if key in table]) != 1:
        raise InputError(f"give one of {', '.join(keys[:-1])} and {keys[-1]}" + f", not {len(given)}" * bool(given))
    return given[0]


def _fault(name: str, table: dict[str, Any], shared: dict[str, Any]) -> FaultRecord:
    magnitudes, distribution, kind = np.empty(0), None, ""
    if _one_of(table, "magnitude", "magnitudes") == "magnitude":
        magnitudes = np.array([_number(table, "magnitude", *MAGNITUDES)])
    elif isinstance(table["magnitudes"], dict):
        with blame("magnitudes"):
            kind, distribution = _distribution(table["magnitudes"])
    else:
        magnitudes = _numbers(table, "magnitudes", *MAGNITUDES)
    listed = isinstance(table.get("magnitudes"), list)
    if (_one_of(table, "rate", "slip_rate", "rates") == "rates") != listed:
        raise InputError("a list of magnitudes goes with a list of rates, and nothing else does")
    rates = _numbers(table, "rates", 0, 1000) if listed else None
    if rates is not None and not 0 < len(rates) == len(magnitudes):
        raise InputError(f"there are {len(magnitudes)} magnitudes and {len(rates)} rates; give a rate for each")
    area = _numbers({"area": [-4, 1]} | table, "area", -10, 10)
    if len(area) != 2:
        raise InputError("area must be [a, b], for log10 of the area in km² as a + b M")
    if not isinstance(floating := table.get("floating", True), bool):
        raise InputError(f"floating is {floating!r}; it must be true or false")
    return FaultRecord(
        name=name,
        surface=_surface(table, shared),
        rake=check_rake(_number(table, "rake", -np.inf, np.inf)),
        magnitudes=magnitudes,
        distribution_name=kind,
        distribution=distribution,
        rates=rates,
        rate=_number(table, "rate", 0, 1000, 0),
        slip_rate=_number(table, "slip_rate", 0, 300) if "slip_rate" in table else None,
        area=(area[0], area[1]),
        aspect_ratio=_number(table, "aspect_ratio", 0.1, 100, 2),
        spacing=_number(table, "spacing", 0.01, 100, 1),
        edge_weight=_number(table, "edge_weight", 0.01, 1, 0.5),
        floating=floating,
    )


def _distribution(table: dict[str, Any]) -> tuple[str, dict[str, float]]:
    kind = checks.choice("distribution", str(table.get("distribution", "")), DISTRIBUTIONS)
    keys = ("min", "max", "step", *DISTRIBUTIONS[kind])
    check_keys(table, ("distribution", *keys), f"the {kind} distribution")
    values = {key: _number({"step": 0.05} | table, key, *RANGES.get(key, MAGNITUDES)) for key in keys}
    checks.number("max", values["max"], values["min"] + 0.001, MAGNITUDES[1])
    if kind == "normal":
        checks.number("mean", values["mean"], values["min"], values["max"])
    return kind, values


def _surface(table: dict[str, Any], shared: dict[str, Any]) -> Surface:
    """No key of the shape has a default here, since each moves the hazard."""
    record = record_from_table(shared | {key: table[key] for key in SHAPE if key in table})
    width, dip, ztor = (_number(table, key, -np.inf, np.inf) for key in ("width", "dip", "ztor"))
    surface = Surface.below(record.traces, width, dip, ztor, record.geographic)
    report_doubts(surface, None, None)
    if "dip_direction" not in table:
        return surface
    azimuth, dip_angle = np.radians([degrees := _number(table, "dip_direction", 0, 360), dip])
    if abs(np.sin(azimuth - np.radians(surface.strike))) < 0.5:
        raise InputError(
            f"dip_direction is {degrees:g}, but the trace strikes {surface.strike:.0f}; it must lie across"
        )
    step = width * np.array(
        [np.sin(azimuth) * np.cos(dip_angle), np.cos(azimuth) * np.cos(dip_angle), np.sin(dip_angle)]
    )
    edges = [(surface.to_given(strand.top), surface.to_given(strand.top + step)) for strand in surface.strands]
    return Surface.between(edges, record.geographic, dip)
