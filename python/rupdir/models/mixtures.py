"""Directivity for many ruptures at once: which model each gets, and its distribution over hypocenters."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from rupdir import models
from rupdir._native import kernels
from rupdir.checks import Floats, Integers, Mask
from rupdir.geometry.hypocenters import default_cells
from rupdir.geometry.rupture import is_strike_slip
from rupdir.geometry.rupture_set import RuptureSet
from rupdir.geometry.sites import Sites
from rupdir.models import applicability
from rupdir.models.base import Model


class Cause(IntEnum):
    """Why a rupture is left unadjusted. Where several hold, the first is given."""

    NONE = 0
    SUBDUCTION = 1
    TOO_DEEP = 2
    TOO_LARGE = 3
    MECHANISM = 4
    TOO_SMALL = 5
    OPPOSITE_DIPS = 6
    FAR_FROM_ORIGIN = 7
    SHAPE = 8

    def __str__(self) -> str:
        return (
            "", "subduction", "below the crust", "above the model's magnitudes", "not strike slip",
            "below the model's magnitudes", "dips that oppose", "buried at a low dip", "not one even strip",
        )[self]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Mixtures:
    """One model on some ruptures. At node k, f_D = slope * nodes[k] + offset * footprint.

    phi_red is reduction * footprint. Where the model does not reach a site, every weight is 0. A model that goes
    `by_period` gives `nodes`, `weights` and `footprint` a first axis for the periods.
    """

    rows: Integers  # which ruptures
    nodes: Floats  # (site, rupture, node)
    weights: Floats  # likewise
    footprint: Floats  # (site, rupture)
    slope: Floats  # (period, rupture), and 0 for PGA
    offset: Floats
    reduction: Floats
    inside_gmm: bool  # then nodes / footprint is centered DPP

    def at(self, site: int, wanted: Mask) -> "Mixtures":
        """Without the axis of sites: those of the `wanted` rows that reach one site."""
        kept = np.flatnonzero(wanted & self.reached[site])
        nodes, weights = (array[..., site, kept, :] for array in (self.nodes, self.weights))
        slope, offset, reduction = (array[:, kept] for array in (self.slope, self.offset, self.reduction))
        footprint = self.footprint[..., site, kept]
        return Mixtures(self.rows[kept], nodes, weights, footprint, slope, offset, reduction, self.inside_gmm)

    @cached_property
    def reached(self) -> Mask:
        """Before `at`, as (site, rupture). It is the same at every period."""
        return np.asarray((self.weights[0] if self.weights.ndim == 4 else self.weights).any(axis=-1))

    def during(self, period: int) -> "Mixtures":
        """After `at`: one period's."""
        now = slice(period, period + 1)
        own = replace(self, slope=self.slope[now], offset=self.offset[now], reduction=self.reduction[now])
        if self.nodes.ndim == 2:
            return own
        return replace(own, nodes=self.nodes[period], weights=self.weights[period], footprint=self.footprint[period])


@dataclass(frozen=True, eq=False)
class Earthquakes:
    """Many ruptures, with what the models need to know of each."""

    geometry: RuptureSet
    magnitude: Floats
    rake: Floats
    subduction: Mask

    def __len__(self) -> int:
        return len(self.magnitude)

    @property
    def strike_slip(self) -> Mask:
        return is_strike_slip(self.rake)

    def assign(
        self, choice: str, lifted: Collection[Cause] = (), component: str = "rotd50"
    ) -> tuple[dict[Model, Mask], NDArray[np.int32]]:
        """The ruptures that each model takes, and each rupture's Cause. The causes in `lifted` do not count."""
        named = models.named(choice, component)
        chosen = {named: np.ones(len(self), bool)} if choice != "auto" else self._automatic()
        causes = np.zeros(len(self), np.int32)
        for model, mine in chosen.items():
            for cause, holds in reversed(self._refusals(model).items()):
                if cause not in lifted:
                    causes[mine & holds] = cause
        return {model: mine & (causes == Cause.NONE) for model, mine in chosen.items()}, causes

    def _automatic(self) -> dict[Model, Mask]:
        first, second = models.MODELS["bea24-1"], models.MODELS["bea20"]
        fits = self.strike_slip & (self.magnitude >= first.magnitudes[0])
        return {first: fits, second: ~fits}

    def _refusals(self, model: Model) -> dict[Cause, Mask]:
        shape = self.geometry
        return {
            Cause.SUBDUCTION: self.subduction,
            Cause.TOO_DEEP: applicability.below_crust(shape.ztor, shape.zbot),
            Cause.TOO_LARGE: self.magnitude > model.magnitudes[1],
            Cause.MECHANISM: ~self.strike_slip & model.strike_slip_only,
            Cause.TOO_SMALL: self.magnitude < model.magnitudes[0],
            Cause.OPPOSITE_DIPS: shape.dips_oppose & ~self.strike_slip & (not model.strike_slip_only),
            Cause.FAR_FROM_ORIGIN: applicability.far_from_origin(shape.ztor, shape.dip) & model.origin_at_ground,
            Cause.SHAPE: ~shape.one_even_strip & model.one_even_strip_only,
        }

    def mixtures(
        self, model: Model, wanted: Mask, sites: Sites, periods: Floats, hypocenters: str, points: int | None
    ) -> list[Mixtures]:
        """The `points`-point Gauss rules of the wanted ruptures, or with None all their hypocenters.

        There is a Mixtures for each class of mechanism, on which the hypocenters' depths depend, and another for those
        of its ruptures that go by period.
        """
        places, stepwise = self.geometry.points_of(sites), model.by_period(self.rake)
        results = []
        for (rake, mine), by_period in product(((0, self.strike_slip), (90, ~self.strike_slip)), (False, True)):
            if not (rows := np.flatnonzero(wanted & mine & (stepwise == by_period))).size:
                continue
            fractions, shares = hypocenter_cells(model, hypocenters, rake)
            calls = periods[:, None] if by_period else periods[None]
            nodes, weights = np.zeros((2, len(calls), len(places), len(rows), points or len(shares)))
            footprint, factors = np.zeros(nodes.shape[:3]), np.zeros((len(calls), 3, calls.shape[1], len(rows)))
            magnitude, rakes = self.magnitude[rows], self.rake[rows]
            for k, own in enumerate(calls):
                kernels.mixtures(
                    *self.geometry.layout, rows + 1, magnitude, rakes, *model.kernel, model.reach_of(magnitude, rakes),
                    fractions, shares, places, own, nodes[k].T, weights[k].T, footprint[k].T, factors[k].T,
                )  # fmt: skip
            if not by_period:
                nodes, weights, footprint = nodes[0], weights[0], footprint[0]
            refitted = model.factors(periods, magnitude)
            slope, offset, reduction = np.concatenate(factors, axis=1) if refitted is None else refitted
            results.append(Mixtures(rows, nodes, weights, footprint, slope, offset, reduction, model.inside_gmm))
        return results


def hypocenter_cells(model: Model, distribution: str, rake: float) -> tuple[Floats, Floats]:
    """Fractions along and down, and weights. They lie on the upper edge for a model in which depth plays no part."""
    cells = default_cells(distribution, model.depth_matters, is_strike_slip(rake))
    return cells.positions if model.depth_matters else np.outer(cells.positions, [1, 0]), cells.weights
