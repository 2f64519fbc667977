"""The terms of the hazard sum: each rupture's ground motion at each site, and its adjustments."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rupdir.checks import Floats, Integers, Mask
from rupdir.errors import InputError
from rupdir.geometry.sites import Sites
from rupdir.gmms import GMMS, Gmm, GmmInput, SiteTerms
from rupdir.hazard.sources import BATCH, Source
from rupdir.models.base import COMPONENTS, Model
from rupdir.models.mixtures import Cause, Mixtures

GmmFunction = Callable[[Floats, GmmInput], Any]

NO_MODEL = "none"  # a branch with no directivity
REACHED = len(Cause)  # beside the causes, the group of the ruptures that a model adjusts at a site


class Task(NamedTuple):
    ruptures: tuple[int, int]
    sites: slice


class Normals(NamedTuple):
    """Mixtures of normal distributions of ln SA. The nodes of a row share a sigma."""

    rows: Integers  # each one's rupture
    means: Floats  # (period, row, node)
    weights: Floats  # (row, node), or with the periods first
    sigma: Floats  # (period, row)


class Motion(NamedTuple):
    """One GMM's weight, and its results as (period, rupture)."""

    weight: float
    ln_median: Floats
    sigma: Floats

    def plain(self, rows: Integers, periods: slice = slice(None)) -> Normals:
        return Normals(rows, self.ln_median[periods, rows, None], np.ones((len(rows), 1)), self.sigma[periods, rows])

    def less(self, sigma_reduction: Floats | None) -> "Motion":
        if sigma_reduction is None:
            return self
        if (self.sigma < sigma_reduction).any():
            raise InputError(f"a GMM's sigma is less than the model's reduction of it, {sigma_reduction.max():g}")
        return self._replace(sigma=self.sigma - sigma_reduction)


class Branch(NamedTuple):
    """One choice of directivity model."""

    weight: float
    group: NDArray[np.int32]  # each rupture's Cause, or REACHED
    mixtures: list[Mixtures]  # of those that are REACHED
    sigma_reduction: Floats | None  # (period, rupture); it holds beyond the model's reach too


@dataclass(frozen=True, eq=False)
class SiteView:
    """The ruptures of one batch that are within the greatest distance of one site."""

    site: int
    rate: Floats
    inputs: GmmInput
    faults: Callable[[], Integers]  # each rupture's nearest; only a deaggregation needs them
    motions: list[Motion]
    branches: list[Branch]
    periods: Floats

    def adjusted(self, motion: Motion, mixtures: Mixtures, periods: slice = slice(None)) -> Normals:
        """The motion at each node of mixtures that are for these periods."""
        if mixtures.inside_gmm:
            return self._inside_cy14(mixtures, periods)
        center = motion.ln_median[periods, mixtures.rows] + mixtures.offset * mixtures.footprint
        variance = motion.sigma[periods, mixtures.rows] ** 2 - (mixtures.reduction * mixtures.footprint) ** 2
        if variance.size and variance.min() < 0:
            raise InputError(f"a GMM's sigma is less than the model's reduction of it, {mixtures.reduction.max():g}")
        means = np.multiply(mixtures.slope[..., None], mixtures.nodes, order="C")
        means += center[..., None]
        return Normals(mixtures.rows, means, mixtures.weights, np.sqrt(variance))

    def _inside_cy14(self, mixtures: Mixtures, periods: slice) -> Normals:
        """On soil, sigma too depends on the motion on rock, so each node is a row."""
        rows = mixtures.rows.repeat(mixtures.nodes.shape[1])
        delta_dpp = mixtures.nodes / np.maximum(mixtures.footprint, 1e-300)[:, None]
        motion = GMMS["CY14"](self.periods[periods], replace(self.inputs[rows], delta_dpp=delta_dpp.ravel()))
        return Normals(rows, motion.ln_median[..., None], mixtures.weights.reshape(-1, 1), motion.sigma)


@dataclass(frozen=True, eq=False)
class HazardModel:
    """Everything that the hazard at some sites depends on, checked."""

    source: Source
    sites: Sites
    site_terms: SiteTerms
    periods: Floats
    gmms: Mapping[Gmm | GmmFunction, float]
    models: Mapping[str, float]
    hypocenters: str
    extrapolate: bool
    truncation: float
    max_distance: float
    component: str

    def settings(self) -> dict[str, str]:
        def weighted(weights: Mapping[Any, float]) -> str:
            names = (getattr(key, "name", getattr(key, "__name__", key)) for key in weights)
            return ", ".join(f"{n} {w:.3g}" if w < 1 else n for n, w in zip(names, weights.values(), strict=True))

        def span(values: Floats, unit: str) -> str:
            known = values[np.isfinite(values)]
            text = " to ".join(dict.fromkeys(f"{f(known):g}" for f in (np.min, np.max))) + unit if known.size else ""
            return " or ".join(filter(None, [text, "each GMM's default" * (known.size < values.size)]))

        terms = self.site_terms
        known_as = " or ".join(("inferred", "measured")[int(flag)] for flag in np.unique(terms.vs30_measured))
        return {
            "GMMs": f"{weighted(self.gmms)}; region {terms.region}",
            "directivity": weighted(self.models) + ", extrapolated to larger magnitudes" * self.extrapolate,
            "component": COMPONENTS[self.component],
            "hypocenters": self.hypocenters,
            "Vs30": f"{span(terms.vs30, ' m/s')}, {known_as}",
            "basin_depths": f"Z1.0 {span(terms.z1p0, ' km')}; Z2.5 {span(terms.z2p5, ' km')}",
            "truncation": f"{self.truncation:g} sigma" if np.isfinite(self.truncation) else "none",
            "greatest_distance": f"{self.max_distance:g} km",
        }

    def tasks(self, sites_at_once: int, ruptures_at_once: int = BATCH) -> list[Task]:
        groups = [slice(k, min(k + sites_at_once, self.sites.size)) for k in range(0, self.sites.size, sites_at_once)]
        return [Task(span, group) for group in groups for span in self.source.spans(ruptures_at_once)]

    def views(self, task: Task, points: int | None) -> Iterator[SiteView]:
        """With a Gauss rule of so many points over the hypocenters, or with None every one of them."""
        batch = self.source.batch(*task.ruptures)
        earthquakes, shape = batch.earthquakes, batch.earthquakes.geometry
        sites = Sites(self.sites.east.ravel()[task.sites], self.sites.north.ravel()[task.sites], self.sites.geographic)
        where = shape.distances(sites, self.max_distance)
        counted = (where.r_rup <= self.max_distance) & (batch.rate > 0)

        branches = []
        for choice, weight in self.models.items():
            takes: dict[Model, Mask] = {}
            causes = np.zeros(len(earthquakes), np.int32)
            if choice != NO_MODEL:
                takes, causes = earthquakes.assign(choice, [Cause.TOO_LARGE] * self.extrapolate, self.component)
            wanted = counted.any(axis=0) & self.periods.any()
            mixtures = [
                one
                for model, mine in takes.items()
                for one in earthquakes.mixtures(model, mine & wanted, sites, self.periods, self.hypocenters, points)
            ]
            reductions = [
                model.sigma_reduction(self.periods, earthquakes.rake) * mine
                for model, mine in takes.items()
                if model.reduces_sigma
            ]
            branches.append(Branch(weight, causes, mixtures, np.sum(reductions, axis=0) if reductions else None))

        def faults(site: int, near: Integers) -> Integers:
            return batch.fault_of_piece[shape.nearest_pieces(where, site)[near]]

        of_ruptures: dict[str, Any] = {"magnitude": earthquakes.magnitude, "rake": earthquakes.rake, "dip": shape.dip}
        of_ruptures |= {"ztor": shape.ztor, "width": shape.width, "z_hyp": (shape.ztor + shape.zbot) / 2}
        for k in np.flatnonzero(counted.any(axis=1)).tolist():
            near = np.flatnonzero(counted[k])
            columns = of_ruptures | {name: getattr(where, name)[k] for name in ("r_rup", "r_jb", "r_x", "r_y0")}
            site = task.sites.start + k
            inputs = GmmInput(**{name: values[near] for name, values in columns.items()}, **self.site_terms.at(site))
            yield SiteView(
                site,
                batch.rate[near],
                inputs,
                partial(faults, k, near),
                [_motion(gmm, weight, self.periods, inputs) for gmm, weight in self.gmms.items()],
                [_at_site(branch, k, counted[k], near) for branch in branches],
                self.periods,
            )


def _at_site(branch: Branch, site: int, counted: Mask, near: Integers) -> Branch:
    """With its ruptures numbered among those that count there."""
    group, mixtures = branch.group[near], [one.at(site, counted[one.rows]) for one in branch.mixtures]
    for one in mixtures:
        one.rows[:] = np.searchsorted(near, one.rows)
        group[one.rows] = REACHED
    reduction = None if branch.sigma_reduction is None else branch.sigma_reduction[:, near]
    return Branch(branch.weight, group, [one for one in mixtures if one.rows.size], reduction)


def _motion(gmm: Gmm | GmmFunction, weight: float, periods: Floats, inputs: GmmInput) -> Motion:
    if isinstance(gmm, Gmm):
        motion = gmm(periods, inputs)
        return Motion(weight, motion.ln_median, motion.sigma)
    given, shape = gmm(periods, inputs), (periods.size, inputs.size)
    name = getattr(gmm, "__name__", repr(gmm))
    try:
        pair = given if isinstance(given, tuple) else (given.ln_median, given.sigma)
        # A flat array is one value for each rupture; among several periods it could be taken either way.
        if any(np.ndim(values) == 1 and periods.size > 1 for values in pair):
            raise ValueError
        ln_median, sigma = (np.ascontiguousarray(np.broadcast_to(values, shape), float) for values in pair)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"the GMM {name} must return (ln_median, sigma), each of shape {shape} or a number") from None
    if not (np.isfinite(ln_median + sigma).all() and sigma.min() >= 0):
        raise InputError(f"the GMM {name} gave a value that is not finite, or a negative sigma")
    return Motion(weight, ln_median, sigma)
