"""The engine's surfaces as upper and lower edges."""

# mypy: disable-error-code="import-not-found, import-untyped"

import warnings
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib import geo

from rupdir.checks import Floats
from rupdir.errors import Notice
from rupdir.geometry.geodesy import EARTH_RADIUS, unit_vectors
from rupdir.geometry.projection import project_lines
from rupdir.geometry.sections import JOIN_WITHIN, Edges
from rupdir.geometry.stacking import MISS_SHARE
from rupdir.geometry.strands import Strand, area_vectors
from rupdir.geometry.surface import Surface

MESHED = geo.SimpleFaultSurface, geo.ComplexFaultSurface, geo.KiteSurface


class Outline(NamedTuple):
    edges: list[Edges]
    dips: Floats
    join_within: float  # km


def outline_of(surface: Any) -> Outline | None:
    """None for a surface that has no upper edge: a point, or a grid."""
    members = surface.surfaces if isinstance(surface, geo.MultiSurface) else [surface]
    if not all(isinstance(member, (geo.PlanarSurface, *MESHED)) for member in members):
        return None
    edges = [_edges(member) for member in members]
    if len(members) == 1:
        return Outline(edges, _dips(edges), JOIN_WITHIN)
    # A mesh ends on a whole number of cells, so sections that meet in the file miss each other by up to one.
    cells = [_cell_length(top) for member, (top, _) in zip(members, edges, strict=True) if isinstance(member, MESHED)]
    if _may_be_in_rows(edges):
        edges = _stacked(edges)
    return Outline(edges, _dips(edges), max([JOIN_WITHIN, *cells]))


def _edges(surface: Any) -> Edges:
    """Not from the surface's `tor`, which simplifies the line to within 1 km."""
    if isinstance(surface, geo.PlanarSurface):
        corners = np.column_stack([surface.corner_lons, surface.corner_lats, surface.corner_depths]).astype(float)
        return corners[:2], corners[2:]
    nodes = np.moveaxis(surface.mesh.array, 0, -1).astype(float)  # (row, column, 3); a kite's has holes
    known = np.isfinite(nodes).all(axis=2)
    columns = np.flatnonzero(known.any(axis=0))
    return nodes[known.argmax(axis=0)[columns], columns], nodes[-1 - known[::-1].argmax(axis=0)[columns], columns]


def _dips(edges: list[Edges]) -> Floats:
    """Means over each member's panels, by area, as rupdir takes them from any file."""
    _, lines = project_lines([np.concatenate(edge) for edge in zip(*edges, strict=True)])
    member = np.repeat(np.arange(len(edges)), [len(top) for top, _ in edges])
    within = np.flatnonzero(np.diff(member) == 0)
    vectors = area_vectors(Strand(*lines).panels[within])
    dips, areas = np.arctan2(np.hypot(*vectors.T[:2]), np.abs(vectors[:, 2])), np.linalg.norm(vectors, axis=1)
    return np.minimum(np.degrees(np.bincount(member[within], areas * dips) / np.bincount(member[within], areas)), 90)


def _cell_length(edge: Floats) -> float:
    steps = np.diff(unit_vectors(edge[:, 0], edge[:, 1]), axis=0)
    return float(np.median(np.linalg.norm(steps, axis=1)) * EARTH_RADIUS)


def _may_be_in_rows(edges: list[Edges]) -> bool:
    """Whether one member starts about as deep as another ends."""
    top, bottom = np.array([[edge[:, 2].mean() for edge in pair] for pair in edges]).T
    return bool(top.max() > (bottom - MISS_SHARE * (bottom - top)).min())


def _stacked(edges: list[Edges]) -> list[Edges]:
    """Members that lie below others add to the width, and not to the length."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)  # on the order and direction of the members
        whole = Surface.between(edges, geographic=True)
    return [(whole.to_given(strand.top), whole.to_given(strand.bottom)) for strand in whole.strands]
