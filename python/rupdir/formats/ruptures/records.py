"""What a rupture file says, before any geometry is done with it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.rupture import Point, is_strike_slip
from rupdir.geometry.sections import Edges, Section
from rupdir.paths import PathLike

ALONG_STRIKE = 0.2  # a direction with a smaller cosine to the normal tells no side
KM_PER_DEGREE = 111.2
TRACE_DEFAULTS = {"dip": 90.0, "ztor": 0.0, "width": 15.0}


@dataclass(frozen=True)
class Overrides:
    """The arguments of read_rupture."""

    magnitude: float | None = None
    rake: float | None = None
    hypocenter: Point | None = None
    sections: Iterable[str | int] | None = None
    event: PathLike | None = None
    axis_order: str | None = None
    dip: float | None = None
    ztor: float | None = None
    width: float | None = None
    encoding: str | None = None


@dataclass(eq=False)
class RuptureRecord:
    """One of `edges`, `traces` and `sections` holds the geometry."""

    format: str
    edges: list[Edges] = field(default_factory=list)
    traces: list[Floats] = field(default_factory=list)  # upper edges, with the dip, ztor and width below
    sections: list[Section] = field(default_factory=list)
    geographic: bool = True
    axis_order_known: bool = True
    takes_event_file: bool = False
    takes_sections: bool = False
    takes_shape: bool = False  # its reader has applied the options for dip, ztor and width
    dip: float | None = None
    dip_directions: list[float] = field(default_factory=list)  # azimuths; with none, traces dip to their right
    ztor: float | None = None
    width: float | None = None
    magnitude: float | None = None
    rake: float | None = None
    mechanism: str = ""  # ShakeMap's code, which stands in for a missing rake
    hypocenter: tuple[float, float, float] | None = None
    name: str = ""
    subduction: bool = False
    unused: list[str] = field(default_factory=list)  # the properties that its reader made no use of


def completed_shape(shape: dict[str, float | None], rake: float | None, unused: list[str]) -> dict[str, float]:
    """Some of dip, ztor and width, with defaults for those that are None."""
    if shape["dip"] is None and rake is not None and not is_strike_slip(wrapped(rake)):
        raise InputError(
            f"{lacks('dip', unused)}, and a dip-slip rupture needs one; give --dip (dip= in Python){left_out(unused)}"
        )
    if missing := [name for name, value in shape.items() if value is None]:
        assumed = " ".join(f"--{name} {TRACE_DEFAULTS[name]:g}" for name in missing)
        reason = lacks(" or ".join(missing), unused) if unused else "the file does not give them"
        notice(f"{reason}, so assumed {assumed}{left_out(unused)}")
    return {name: TRACE_DEFAULTS[name] if value is None else value for name, value in shape.items()}


def lacks(what: str, unused: list[str]) -> str:
    """A file with properties that were not understood may well have the value."""
    return f"recognised no {what} in the file" if unused else f"the file has no {what}"


def left_out(unused: list[str], most: int = 30) -> str:
    more = f" and {len(unused) - most:,} more" if len(unused) > most else ""
    return f". Left unused: {', '.join(unused[:most])}{more}" if unused else ""


def pair_edges(top: Floats, bottom: Floats, downward: bool = False) -> Edges:
    """Edges in degrees with unlike numbers of points, each given a point wherever the other has one.

    Distance along them is taken on the map, unless they run `downward`.
    """
    if min(len(top), len(bottom)) < 2:
        raise InputError("an upper or lower edge has fewer than two points")
    if len(top) == len(bottom):
        return top, bottom
    edges = [np.column_stack([np.unwrap(edge[:, 0], period=360), edge[:, 1:]]) for edge in (top, bottom)]
    fractions = []
    for edge in edges:
        drops = np.diff(edge[:, 2]) / KM_PER_DEGREE if downward else 0
        reached = np.cumsum([0, *np.hypot(np.hypot(*flat_offset(edge[:-1], edge[1:]).T), drops)])
        if not reached[-1] > 0:
            raise InputError("an upper or lower edge has no length")
        fractions.append(reached / reached[-1])
    common = np.unique(np.concatenate(fractions).round(12))
    upper, lower = (
        np.column_stack([np.interp(common, fraction, column) for column in edge.T])
        for edge, fraction in zip(edges, fractions, strict=True)
    )
    return upper, lower


def untwisted(top: Floats, bottom: Floats) -> Edges:
    if flat_offset(top[0], top[-1]) @ flat_offset(bottom[0], bottom[-1]) >= 0:
        return top, bottom
    notice("reversed a lower edge that ran against its upper edge")
    return top, bottom[::-1]


def flat_offset(start: Floats, end: Floats) -> Floats:
    """East and north from start to end, in degrees of latitude. Good for comparing nearby points, and no more."""
    east = wrapped(end[..., 0] - start[..., 0])
    return np.stack([east * np.cos(np.radians(start[..., 1])), end[..., 1] - start[..., 1]], axis=-1)
