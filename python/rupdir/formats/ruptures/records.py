"""What a rupture file says, before any geometry is done with it."""

from dataclasses import dataclass, field

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.sections import Edges, Section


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
    dip: float | None = None
    dip_directions: list[float] = field(default_factory=list)  # azimuths; with none, traces dip to their right
    ztor: float | None = None
    width: float | None = None
    magnitude: float | None = None
    rake: float | None = None
    mechanism: str = ""  # ShakeMap's code, which stands in for a missing rake
    hypocenter: tuple[float, float, float] | None = None
    name: str = ""


def pair_edges(top: Floats, bottom: Floats) -> Edges:
    """Edges in degrees with unlike numbers of points, each given a point wherever the other has one."""
    if min(len(top), len(bottom)) < 2:
        raise InputError("an upper or lower edge has fewer than two points")
    if len(top) == len(bottom):
        return top, bottom
    edges = [np.column_stack([np.unwrap(edge[:, 0], period=360), edge[:, 1:]]) for edge in (top, bottom)]
    fractions = []
    for edge in edges:
        reached = np.cumsum([0, *np.hypot(*flat_offset(edge[:-1], edge[1:]).T)])
        if not reached[-1] > 0:
            raise InputError("an upper or lower edge has no length")
        fractions.append(reached / reached[-1])
    common = np.unique(np.concatenate(fractions).round(12))
    upper, lower = (
        np.column_stack([np.interp(common, fraction, column) for column in edge.T])
        for edge, fraction in zip(edges, fractions, strict=True)
    )
    return upper, lower


def flat_offset(start: Floats, end: Floats) -> Floats:
    """East and north from start to end, in degrees of latitude. Good for comparing nearby points, and no more."""
    east = wrapped(end[..., 0] - start[..., 0])
    return np.stack([east * np.cos(np.radians(start[..., 1])), end[..., 1] - start[..., 1]], axis=-1)
