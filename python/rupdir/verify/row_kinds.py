"""The kinds of row that a table can hold: their columns, their valid inputs, and their reference values."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rupdir import checks, reference
from rupdir.checks import Floats, Mask
from rupdir.reference.bea20 import b as bea20_b
from rupdir.reference.bea20 import e1 as bea20_e1
from rupdir.reference.bea24 import adjustment, largest_distance
from rupdir.reference.bea24 import e1 as bea24_e1
from rupdir.reference.dpp import distance
from rupdir.reference.somerville import on_plane, rectangles

Rows = dict[str, NDArray[Any]]  # columns of one length

VERTICES = [f"{edge}_{axis}{k}" for edge in ("top", "bot") for k in range(1, 5) for axis in "xy"]
FARTHEST = 2000.0  # km; the reference sums a point every 0.1 km


def take(rows: Rows, which: Any) -> Rows:
    return {name: column[which] for name, column in rows.items()}


def length(rows: Rows) -> int:
    return len(rows["line"])


def join(first: Rows, second: Rows) -> Rows:
    return {name: np.concatenate([first[name], second[name]]) for name in first} or second


@dataclass(frozen=True)
class RowKind:
    title: str
    inputs: tuple[str, ...]
    results: tuple[str, ...]  # the first must be in the table
    faults: Callable[[Rows], dict[str, Mask]]  # rows whose inputs are impossible, by reason
    compute: Callable[[Rows], Rows]  # the results, and what the explanations need
    optional: tuple[str, ...] = ()
    uncovered: Callable[[Rows], dict[str, Mask]] = lambda _: {}  # rows outside the model's published range


def _outside(rows: Rows, **ranges: tuple[float, float]) -> dict[str, Mask]:
    return {
        f"{name} outside {low:g} to {high:g}": (rows[name] < low) | (rows[name] > high)
        for name, (low, high) in ranges.items()
    }


def _empty_or_outside(rows: Rows, **ranges: tuple[float, float]) -> dict[str, Mask]:
    return {f"{name} NaN or empty": np.isnan(rows[name]) for name in ranges} | _outside(rows, **ranges)


def _uncovered(rows: Rows, magnitudes: tuple[float, float]) -> dict[str, Mask]:
    return _outside(rows, magnitude=magnitudes, period=(0.01 - 1e-8, 10 + 1e-5))


def _bea24_uncovered(rows: Rows) -> dict[str, Mask]:
    return _uncovered(rows, (6, 8)) | {"rake not strike slip": np.abs(np.abs(rows["rake"]) - 90) < 60}


def _shared_faults(rows: Rows) -> dict[str, Mask]:
    site = (-checks.MAX_COORDINATE, checks.MAX_COORDINATE)
    swapped = {"s_min above s_max (are the ends swapped?)": rows["s_min"] > rows["s_max"]}
    ranges = {"s_min": (-FARTHEST, 0), "s_max": (0, FARTHEST), "period": (0, 11), "rake": (-180, 180)}
    contradictory = _off_r_y0(rows) > np.maximum(5, np.clip(rows["s_max"], 0, FARTHEST) / 10 - rows["s_min"] / 10)
    return (
        swapped
        | _empty_or_outside(rows, magnitude=(0, 10), u=site, t=site, **ranges)
        | {"u, s_min and s_max that contradict r_y0 (is the rupture's length wrong?)": contradictory}
    )


def _off_r_y0(rows: Rows) -> Floats:
    """In km. HAZ takes r_y0 from whole cells and the ends from a nominal length, so about a cell is usual."""
    u, s_min, s_max, r_y0 = (np.clip(rows[name], -1e9, 1e9) for name in ("u", "s_min", "s_max", "r_y0"))
    return np.asarray(np.abs(np.abs(r_y0) - np.abs(u - np.clip(u, s_min, s_max))))


def doubts(rows: Rows) -> dict[str, Mask]:
    """Rows that are checked as they stand, but deserve a note."""
    if "r_y0" not in rows:
        return {}
    return {"u, s_min and s_max that contradict r_y0 by over 2 km (are the cells coarse?)": _off_r_y0(rows) > 2}


def _bea24_faults(rows: Rows) -> dict[str, Mask]:
    return _shared_faults(rows) | _empty_or_outside(rows, ztor=(-1e-3, checks.MAX_DEPTH))


def _by_group(rows: Rows, keys: list[str], compute: Callable[..., dict[str, Floats]]) -> Rows:
    """Call compute(rows, *key) once for each combination of the key columns' values."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, key in enumerate(zip(*(rows[name].tolist() for name in keys), strict=True)):
        groups.setdefault(key, []).append(index)
    values: Rows = {}
    for key, indices in groups.items():
        for name, part in compute(take(rows, np.array(indices)), *key).items():
            values.setdefault(name, np.empty(length(rows)))[indices] = part
    return values


def _bea24(rows: Rows) -> Rows:
    def compute(rows: Rows, label: str, centering: str) -> Rows:
        model = int(label[-1])
        r_y0 = np.abs(rows["u"] - np.clip(rows["u"], rows["s_min"], rows["s_max"]))
        # Far beyond R_max the result is 0 wherever the site is, and a nearer one keeps the racetrack short.
        t, r_y0 = (
            np.clip(rows["t"], -100, 100),
            np.minimum(np.abs(np.where(np.isnan(rows["r_y0"]), r_y0, rows["r_y0"])), 100),
        )
        numbers: dict[str, Any] = {name: rows[name] for name in ("magnitude", "s_min", "s_max", "ztor", "rake")}
        parts = reference.bea24(rows["u"], t, **numbers, period=1, centering=centering, r_y0=r_y0)
        f_d = adjustment(parts.f_g_centered, rows["magnitude"], rows["period"], model)
        beyond = parts.r - largest_distance(rows["magnitude"])
        e1 = bea24_e1(rows["period"], model)
        return vars(parts) | {"f_d": f_d, "phi_reduction": e1 * (beyond <= 0), "e1": e1, "beyond": beyond}

    return _by_group(rows, ["model", "centering"], compute)


def _bea20_faults(rows: Rows) -> dict[str, Mask]:
    depth, style = (0, checks.MAX_DEPTH), np.nan_to_num(rows["style"])
    ranges = _empty_or_outside(
        rows, dip=(1e-6, 90.01), d_hyp=depth, d_bot=(1e-6, depth[1]), t_bot=(-0.01, checks.MAX_COORDINATE)
    )
    return _shared_faults(rows) | ranges | {"style not 0, 1 or 2": ~np.isin(style, (0, 1, 2))}


def _bea20(rows: Rows) -> Rows:
    def compute(rows: Rows, style: float) -> Rows:
        numbers: dict[str, Any] = {name: rows[name] for name in BEA20.inputs if name != "period"}
        parts = reference.bea20(**numbers, period=1, style=int(style) or None)
        b, e1, beyond = bea20_b(rows["magnitude"], rows["period"]), bea20_e1(rows["period"]), parts.r - parts.r_max
        f_d = b * (parts.f_g - parts.f_g0) * parts.f_dist
        return vars(parts) | {"f_d": f_d, "phi_reduction": e1 * (beyond <= 0), "b": b, "e1": e1, "beyond": beyond}

    return _by_group(rows | {"style": np.nan_to_num(rows["style"])}, ["style"], compute)


def format_strands(strands: list[list[tuple[float, float]]]) -> str:
    return "".join("(" + ";".join(f"{x:g} {y:g}" for x, y in strand) + ")" for strand in strands)


def parse_strands(text: str) -> list[Floats] | None:
    """(x y;x y)(x y;x y), or a WKT line. None if it is not a trace."""
    try:
        lines = [
            np.array(re.split(r"[\s;,]+", part.strip()), float).reshape(-1, 2)
            for part in re.findall(r"\(([^()]*)\)", text)
        ]
    except ValueError:
        return None
    usable = [
        np.abs(line).max() <= checks.MAX_COORDINATE and np.abs(np.diff(line, axis=0)).max(initial=0) > 1e-6
        for line in lines
    ]
    return lines if lines and len(lines) <= 200 and all(usable) else None


def _gc2_faults(rows: Rows) -> dict[str, Mask]:
    site = (-checks.MAX_COORDINATE, checks.MAX_COORDINATE)
    bad = {text: parse_strands(text) is None for text in set(rows["strands"])}
    return _empty_or_outside(rows, x=site, y=site) | {
        "strands not (x y;x y)(...)": np.array([bad[text] for text in rows["strands"]])
    }


def _gc2(rows: Rows) -> Rows:
    def compute(rows: Rows, text: str, reverse: bool) -> Rows:
        result = reference.gc2(parse_strands(text) or [], rows["x"], rows["y"], reverse_discordant=reverse)
        return {"u": result.u, "t": result.t}

    return _by_group(
        {"reverse_discordant": np.ones(length(rows), bool)} | rows, ["strands", "reverse_discordant"], compute
    )


def edge_arguments(row: Mapping[str, Any]) -> dict[str, Any]:
    """A rupture, from one row laid out as verify/data/sc08.csv."""
    corners = np.array([row[name] for name in VERTICES]).reshape(2, 4, 2)
    used = np.isfinite(corners).all(axis=(0, 2))
    top, bottom = (
        np.column_stack([edge[used], np.full(used.sum(), row[z])])
        for edge, z in zip(corners, ("ztor", "zbot"), strict=True)
    )
    hypocenter = tuple(float(row[f"hyp_{axis}"]) for axis in "xyz")
    return {"top": top, "bottom": bottom, "hypocenter": hypocenter, "magnitude": row["magnitude"], "rake": row["rake"]}


def _edge_faults(rows: Rows) -> dict[str, Mask]:
    places = dict.fromkeys(
        ("x", "y", "hyp_x", "hyp_y", "hyp_z", *CORNERS), (-checks.MAX_COORDINATE, checks.MAX_COORDINATE)
    )
    steps = np.diff(np.column_stack([rows[name] for name in VERTICES[:8]]).reshape(-1, 4, 2), axis=1)
    flat = ~(rows["zbot"] > rows["ztor"]) | (np.abs(steps).max(axis=2) < 1e-6).any(axis=1)
    return _empty_or_outside(rows, magnitude=(0, 10), period=(0, 11), rake=(-180, 180), **places) | {
        "a panel with no area": flat
    }


def _sc08(rows: Rows) -> Rows:
    f_d = [
        reference.sc08(r["x"], r["y"], period=r["period"], model=str(r["model"])[-3:], **edge_arguments(r)).f_d
        for r in _each(rows)
    ]
    return {"f_d": np.array(f_d)}


def _each(rows: Rows) -> list[dict[str, Any]]:
    return [take(rows, k) for k in range(length(rows))]


def _component_faults(rows: Rows) -> dict[str, Mask]:
    return _edge_faults(rows) | {"component not rotd50, fn or fp": ~np.isin(rows["component"], ("rotd50", "fn", "fp"))}


def _bs13(rows: Rows) -> Rows:
    def f_d(row: dict[str, Any]) -> float:
        edges, choice = edge_arguments(row), {"period": row["period"], "component": row["component"]}
        pieces = rectangles(**edges) if row["model"] == "bs13-weighted" else [(1.0, edges)]
        return sum(w * reference.bs13(**on_plane(row["x"], row["y"], **own), **choice).f_d.item() for w, own in pieces)

    return {"f_d": np.array([f_d(row) for row in _each(rows)])}


def _ssga97(rows: Rows) -> Rows:
    results = [
        reference.ssga97(**on_plane(r["x"], r["y"], **edge_arguments(r)), period=r["period"], component=r["component"])
        for r in _each(rows)
    ]
    return {name: np.array([getattr(result, name) for result in results]).ravel() for name in SSGA97.results}


def _cy14(rows: Rows) -> Rows:
    def results(row: dict[str, Any]) -> tuple[float, float]:
        edges = edge_arguments(row)
        magnitude, r_rup = edges.pop("magnitude"), distance(row["x"], row["y"], edges["top"], edges["bottom"]).item()
        dpp = reference.dpp(row["x"], row["y"], **edges).dpp.item()
        centered = dpp - reference.dpp_mean(r_rup, **edges, points=1000)
        return reference.cy14_term(centered, r_rup, magnitude=magnitude, period=row["period"]).item(), dpp

    return dict(zip(CY14.results, np.transpose([results(row) for row in _each(rows)]), strict=True))


SHARED = ("magnitude", "u", "t", "s_min", "s_max", "rake", "period")
ADJUSTMENTS = ("f_d", "phi_reduction")
CORNERS = tuple(name for name in VERTICES if name[-1] in "12")

BEA24 = RowKind("Bea24", (*SHARED, "ztor"), ADJUSTMENTS, _bea24_faults, _bea24, ("r_y0",), _bea24_uncovered)
BEA20 = RowKind(
    "Bea20",
    (*SHARED, "dip", "d_hyp", "t_bot", "d_bot"),
    ADJUSTMENTS,
    _bea20_faults,
    _bea20,
    ("style", "r_y0"),
    partial(_uncovered, magnitudes=(5, 8)),
)
GC2 = RowKind("GC2", ("strands", "x", "y"), ("u", "t"), _gc2_faults, _gc2)
SC08 = RowKind(
    "SC08",
    ("magnitude", "rake", "period", "ztor", "zbot", "hyp_x", "hyp_y", "hyp_z", "x", "y", *CORNERS),
    ("f_d",),
    _edge_faults,
    _sc08,
    tuple(name for name in VERTICES if name not in CORNERS),
    partial(_uncovered, magnitudes=(3, 10)),
)
BS13 = replace(SC08, title="BS13", faults=_component_faults, compute=_bs13, optional=(*SC08.optional, "component"))
SSGA97 = replace(BS13, title="SSGA97", results=("f_d", "sigma_reduction"), compute=_ssga97)
CY14 = replace(
    SC08, title="CY14", results=("f_d", "dpp"), compute=_cy14, uncovered=partial(_uncovered, magnitudes=(3.5, 8.5))
)
ROW_KINDS = {
    "bea24-1": BEA24,
    "bea24-2": BEA24,
    "bea20": BEA20,
    "gc2": GC2,
    **{f"sc08-{name}": SC08 for name in ("as6", "ba6", "cb6", "cy6")},
    "cy14": CY14,
    "bs13": BS13,
    "bs13-weighted": BS13,
    "ssga97": SSGA97,
}
