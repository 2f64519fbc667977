"""Comparing the size and orientation that a file states with those of its coordinates."""

import numpy as np

from rupdir.errors import notice
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.projection import project_lines
from rupdir.geometry.sections import Edges
from rupdir.geometry.strands import Strand, area_vectors

SIZE_TOLERANCE = 0.15  # as a share; and no less than 1 km
ANGLE_TOLERANCE = 10.0
STEEP = 80.0  # from this dip on, a strike may be given either way


def measure(edges: Edges) -> dict[str, float]:
    """The measures of a surface in longitude and latitude, with the strike that has it dipping to the right."""
    strand = Strand(*project_lines(list(edges))[1])
    vectors = area_vectors(strand.panels)
    area, length = np.linalg.norm(vectors, axis=1).sum(), strand.length
    strike = np.degrees(np.arctan2(*(strand.trace[-1] - strand.trace[0]))) + 180 * (vectors[:, 2].sum() > 0)
    return {
        "length": float(length),
        "width": float(area / max(length, 1e-9)),
        "area": float(area),
        "strike": float(strike % 360),
        "dip": float(np.degrees(np.arctan2(np.hypot(*vectors[:, :2].T).sum(), np.abs(vectors[:, 2]).sum()))),
        "upper depth": float(strand.top[:, 2].mean()),
        "lower depth": float(strand.bottom[:, 2].mean()),
    }


def compare(what: str, stated: dict[str, float | None], built: dict[str, float]) -> None:
    """A notice of the measures that disagree. Those that the file does not state are None."""
    clashes = []
    for name, value in stated.items():
        if value is None:
            continue
        miss = abs(value - built[name])
        if name == "strike":
            miss = abs(wrapped(miss))
            miss = min(miss, 180 - miss) if built["dip"] >= STEEP else miss
        if miss > (ANGLE_TOLERANCE if name in ("strike", "dip") else max(SIZE_TOLERANCE * abs(value), 1)):
            clashes.append(f"{name} {value:g}, but its coordinates give {built[name]:.1f}")
    if clashes:
        notice(f"{what} states {', and '.join(clashes)}; went by the coordinates")
