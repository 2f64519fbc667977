"""The Gauss rule of a rupture's directivity at each site, as columns of the engine's contexts.

At node k, f_D = slope * node[k] and phi_red = reduction * footprint. Only the slope and the reduction depend on the
period and on the choice of Model 1 or 2, so one rule serves every branch that has the same Settings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir.checks import Floats
from rupdir.geometry.hypocenters import place_hypocenters
from rupdir.geometry.pieces import Pieces
from rupdir.geometry.rupture import Point, Rupture, hypocenter_on
from rupdir.geometry.rupture_set import Lists, RuptureSet
from rupdir.geometry.sections import JOIN_WITHIN, Edges
from rupdir.geometry.sites import Sites
from rupdir.models import MODELS, automatic
from rupdir.models.base import Model
from rupdir.models.mixtures import Cause, Earthquakes

PREFIX = "rupdir_"
OWN = "rupture"  # in place of a distribution, the rupture's own hypocenter
COLUMNS = ("is_bea20", "footprint", "node1", "node2", "node3", "weight1", "weight2", "weight3")
BEA24, BEA20 = MODELS["bea24-1"], MODELS["bea20"]
ANY_PERIOD = 3.0  # s; one at which no slope or reduction is 0


class Rules(NamedTuple):
    """With rows of a context on the last axis. A row of zeros is not adjusted."""

    is_bea20: Floats
    footprint: Floats
    nodes: Floats  # (node, row)
    weights: Floats

    @property
    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the variance of the nodes."""
        mean = (self.weights * self.nodes).sum(axis=0)
        return mean, (self.weights * (self.nodes - mean) ** 2).sum(axis=0)

    def factors(self, variant: int, magnitude: Floats, periods: tuple[float, ...]) -> tuple[Floats, Floats]:
        """The slope and phi_red, as (period, row)."""
        kinds, kind = np.unique(np.where(self.is_bea20, -magnitude, magnitude), return_inverse=True)
        models = MODELS[f"bea24-{variant}"], BEA20
        table = [_factors(models[signed < 0], round(abs(signed), 3), periods) for signed in kinds.tolist()]
        slope, reduction = np.stack(table, axis=-1)[..., kind]
        return slope, reduction * self.footprint


@dataclass(frozen=True)
class Settings:
    """The options of the wrapper on which a rule depends."""

    hypocenters: str
    bea20: bool
    extrapolate: bool

    @property
    def switches(self) -> list[str]:
        return ["bea20"] * self.bea20 + ["extrapolate"] * self.extrapolate

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of its columns in a context."""
        stem = PREFIX + "_".join([self.hypocenters.replace("-", "_"), *self.switches])
        return tuple(f"{stem}_{column}" for column in COLUMNS)

    def read(self, context: Any) -> Rules:
        table = np.array([context[name] for name in self.names], float)
        return Rules(table[0], table[1], table[2:5], table[5:])

    def write(self, context: Any, rules: Rules) -> None:
        for name, column in zip(self.names, np.vstack(rules), strict=True):
            context[name] = column

    def choose(self, earthquake: Earthquakes) -> tuple[Model, Cause]:
        """Its model, and the cause, if any, for which that leaves it unadjusted."""
        model = automatic(earthquake.magnitude[0], earthquake.rake[0]) if self.bea20 else BEA24
        return model, Cause(earthquake.assign(model.name, [Cause.TOO_LARGE] * self.extrapolate)[1][0])


def earthquake_of(
    edges: Sequence[Edges], dips: ArrayLike, join_within: float, magnitude: float, rake: float, subduction: bool
) -> Earthquakes:
    members = Lists(np.arange(len(edges)), np.array([0, len(edges)]))
    geometry = RuptureSet(Pieces.from_edges(edges, dips, geographic=True), members, join_within=join_within)
    return Earthquakes(geometry, np.array([magnitude]), np.array([rake]), np.array([subduction]))


def over_hypocenters(earthquake: Earthquakes, model: Model, sites: Sites, hypocenters: str) -> Rules:
    [found] = earthquake.mixtures(model, np.ones(1, bool), sites, np.array([ANY_PERIOD]), hypocenters, points=3)
    is_bea20 = np.full(sites.size, float(model is BEA20))
    return Rules(is_bea20, found.footprint[:, 0], found.nodes[:, 0].T, found.weights[:, 0].T)


def for_one_hypocenter(earthquake: Earthquakes, model: Model, sites: Sites, hypocenter: Point) -> Rules:
    """A rule of one point."""
    surface, magnitude = earthquake.geometry.surface(0), float(earthquake.magnitude[0])
    rupture = Rupture(surface, magnitude, float(earthquake.rake[0]), hypocenter_on(surface, hypocenter))
    placed = place_hypocenters(rupture, None, model.depth_matters)
    f_d, phi_reduction, _ = model.evaluate(rupture, placed, surface.site_xy(sites, 1), np.array(ANY_PERIOD), 1)
    slope, reduction = _factors(model, magnitude, (ANY_PERIOD,))
    nodes, weights = np.zeros((2, 3, sites.size))
    nodes[0], weights[0] = f_d / slope, 1
    return Rules(np.full(sites.size, float(model is BEA20)), phi_reduction / reduction, nodes, weights)


@lru_cache(maxsize=10_000)
def _factors(model: Model, magnitude: float, periods: tuple[float, ...]) -> Floats:
    """The slope and the reduction at each period. They are those of any rupture, so the kernel is given a plain one."""
    top = np.array([[0, 0, 0], [0, 0.1, 0]])
    magnitude = max(magnitude, model.magnitudes[0])  # smaller ones have no rule
    plain = earthquake_of([(top, top + np.array([0, 0, 10]))], [90], JOIN_WITHIN, magnitude, 0.0, False)
    [found] = plain.mixtures(model, np.ones(1, bool), Sites.from_lonlat([0], [0]), np.array(periods), "uniform", 1)
    return np.array([found.slope[:, 0], found.reduction[:, 0]])
