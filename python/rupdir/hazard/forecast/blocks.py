"""What a worker does: the adjustments for one block of ruptures."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rupdir import models
from rupdir._native import version
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, Notice, blame
from rupdir.geometry.fault_system import FaultSystem
from rupdir.geometry.geodesy import EARTH_RADIUS, unit_vectors
from rupdir.geometry.hypocenters import place_hypocenters
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.strands import cotangent
from rupdir.geometry.surface import Surface
from rupdir.models.base import Model

NO_MODEL = "none"
PROBES = np.linspace(0, 2 * np.pi, 256, endpoint=False)


@dataclass(frozen=True)
class Block:
    first: int  # the index of its first rupture
    subsections: list[list[int]]
    magnitudes: list[float]
    rakes: list[float]


@dataclass(frozen=True, eq=False)
class BlockResult:
    """Only the pairs of rupture and site that are adjusted; the rest are 0, or NaN where there is no model."""

    first: int
    models: list[str]
    rows: NDArray[np.int32]  # from `first`
    sites: NDArray[np.int32]
    values: NDArray[np.float32]  # (f_d, phi_reduction or phi_hypocenter; pair; period)


@dataclass(frozen=True, eq=False)
class Job:
    """What all blocks share. It is sent to each worker once."""

    faults: FaultSystem
    lon: Floats
    lat: Floats
    periods: Floats
    model: str
    hypocenters: str
    extrapolate: bool
    rupdir_version: str = version

    @cached_property
    def _site_vectors(self) -> Floats:
        return np.ascontiguousarray(unit_vectors(self.lon, self.lat).T)

    def run(self, block: Block) -> BlockResult:
        if self.rupdir_version != version:
            raise InputError(f"a worker has rupdir {version}, but this is {self.rupdir_version}; install the same")
        names, rows, sites = [], [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        values = [np.empty((3, 0, len(self.periods)), np.float32)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            for row, item in enumerate(zip(block.subsections, block.magnitudes, block.rakes, strict=True)):
                with blame(f"rupture {block.first + row}"):
                    rupture = Rupture(self.faults.surface(item[0]), *item[1:])
                    model = self._model_for(rupture)
                    names.append(model.name if model else NO_MODEL)
                    if model:
                        near, adjustments = self._adjust(rupture, model)
                        rows.append(np.full(len(near), row, np.int32))
                        sites.append(near.astype(np.int32))
                        values.append(adjustments)
        return BlockResult(block.first, names, np.concatenate(rows), np.concatenate(sites), np.concatenate(values, 1))

    def _model_for(self, rupture: Rupture) -> Model | None:
        model = models.choose(self.model, rupture)
        try:
            model.check_rupture(rupture, self.extrapolate)
        except InputError:
            return None
        return model

    def _adjust(self, rupture: Rupture, model: Model) -> tuple[Integers, NDArray[np.float32]]:
        projection = rupture.surface.projection
        assert projection is not None
        # The sphere is within 1% of the ellipsoid.
        angle = min(1.01 * footprint_radius(rupture.surface, model.reach) / EARTH_RADIUS, np.pi)
        cosines = np.einsum("i,ij->j", unit_vectors(projection.lon, projection.lat), self._site_vectors)
        near = np.flatnonzero(cosines >= np.cos(angle) - 1e-12)
        if not near.size:
            return near, np.empty((3, 0, len(self.periods)), np.float32)
        sites = projection.to_xy(self.lon[near], self.lat[near])
        placed = place_hypocenters(rupture, self.hypocenters, model.depth_matters)
        values = np.array(model.evaluate(rupture, placed, sites, self.periods, 1), np.float32)
        adjusted = values.any(axis=(0, 2))
        return near[adjusted], values[:, adjusted]


def footprint_radius(surface: Surface, reach: float) -> float:
    """A radius about the map's origin beyond which a model of this reach adjusts no site.

    The reach is in GC2's terms, which fall short of true distance outside a bend. So a circle is widened until
    GC2 puts all of it out of reach, with the gap between its probes to spare.
    """
    reach += surface.ztor * cotangent(surface.dip)  # Bea20 measures from the ground, up dip
    radius = float(np.hypot(surface.panels[..., 0], surface.panels[..., 1]).max()) + 1.2 * reach
    u_min, u_max = surface.trace.u_range
    while radius < np.pi * EARTH_RADIUS:
        gc2 = surface.trace.coordinates(radius * np.cos(PROBES), radius * np.sin(PROBES))
        if np.hypot(gc2.t, gc2.u - np.clip(gc2.u, u_min, u_max)).min() > reach + radius * PROBES[1]:
            break
        radius *= 1.25
    return radius
