"""The hazard at one level, shared among magnitudes, distances, epsilons and faults."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from rupdir import models
from rupdir._native import kernels
from rupdir.checks import Floats, Integers
from rupdir.hazard import parallel
from rupdir.hazard.terms import NO_MODEL, REACHED, HazardModel, Normals, SiteView, Task

MAGNITUDE_EDGES = np.array([0, *np.arange(5, 9.1, 0.25), 10])
DISTANCE_EDGES = np.array([0, 2, 5, 10, 15, 20, 30, 40, 60, 80, 100, 150, 200, 1000.0])
EPSILON_EDGES = np.array([-np.inf, -2, -1, 0, 1, 2, 3, np.inf])
BINS = tuple(len(edges) - 1 for edges in (MAGNITUDE_EDGES, DISTANCE_EDGES, EPSILON_EDGES))
RUPTURES_AT_ONCE = 4096  # each has up to 1,000 hypocenters here


@dataclass(frozen=True, eq=False)
class Deaggregation:
    """Means and shares, weighted by the rate of exceeding `sa`. Each array starts with the shape of `sa`.

    Attributes
    ----------
    sa : array
        The level, in g.
    magnitude, r_rup, epsilon : array
        Means. Epsilon is the level's own, from each hypocenter's adjusted median and sigma.
    f_d, phi_reduction, sigma_reduction : array
        Means at the period of the level, counting unadjusted ruptures as 0.
    f_d_spectrum, phi_reduction_spectrum, sigma_reduction_spectrum : array
        The same with a last axis over all the periods, as a conditional spectrum needs them.
    shares : array
        With three last axes, for the bins between `magnitude_edges`, `distance_edges` and `epsilon_edges`. A bin
        holds its upper edge.
    fault_shares : array
        With a last axis over `faults`. A rupture counts for the fault of its subsection nearest to the site.

    Examples
    --------
    >>> import rupdir
    >>> curves = rupdir.hazard_curves(rupdir.read_source(), rupdir.Sites.from_lonlat(-118, 33.9), 3, vs30=760)
    >>> parts = curves.deaggregate(2475)
    >>> parts.faults[parts.fault_shares.argmax()]
    'Long Valley fault'
    """

    sa: Floats
    magnitude: Floats
    r_rup: Floats
    epsilon: Floats
    f_d: Floats
    phi_reduction: Floats
    f_d_spectrum: Floats = field(repr=False)
    phi_reduction_spectrum: Floats = field(repr=False)
    shares: Floats = field(repr=False)
    fault_shares: Floats = field(repr=False)
    faults: list[str] = field(repr=False)
    sigma_reduction: Floats = field(repr=False)
    sigma_reduction_spectrum: Floats = field(repr=False)
    magnitude_edges: Floats = field(repr=False, default_factory=MAGNITUDE_EDGES.copy)
    distance_edges: Floats = field(repr=False, default_factory=DISTANCE_EDGES.copy)
    epsilon_edges: Floats = field(repr=False, default_factory=EPSILON_EDGES.copy)


class Sums(NamedTuple):
    """Rates, and rates times values. Each array starts with axes for the period and the return period."""

    bins: Floats
    faults: Floats
    means: Floats  # of magnitude, R_rup and epsilon
    f_d: Floats
    phi_reduction: Floats
    sigma_reduction: Floats

    @classmethod
    def zeros(cls, hazard: HazardModel, shape: tuple[int, ...]) -> "Sums":
        sizes = BINS, (len(hazard.source.fault_names),), (3,), *[hazard.periods.shape] * 3
        return cls(*(np.zeros(shape + size) for size in sizes))


def deaggregate(
    hazard: HazardModel,
    sa: Floats,
    return_period_shape: tuple[int, ...],
    directivity: bool,
    workers: int | None,
    scheduler: str | None,
    progress: parallel.Progress | None,
) -> Deaggregation:
    levels = sa.reshape(hazard.sites.size, len(hazard.periods), *return_period_shape or (1,))
    hazard = hazard if directivity else replace(hazard, models={NO_MODEL: 1.0})
    chosen = [models.named(name) for name in hazard.models if name != NO_MODEL]
    # These keep more for each hypocenter: a GMM's whole input, or a term for each period.
    large = any(model.inside_gmm or len(model.components) > 1 for model in chosen)
    sums, tasks = Sums.zeros(hazard, levels.shape), hazard.tasks(1, RUPTURES_AT_ONCE // (16 if large else 1))
    for done, part in enumerate(parallel.results(_sum, (hazard, levels), tasks, workers, scheduler)):
        for total, own in zip(sums, part, strict=True):
            total[tasks[done].sites.start] += own
        if progress:
            progress(done + 1, len(tasks))

    rate = sums.faults.sum(axis=-1)
    rate[rate == 0] = np.nan
    bins, faults, means, *spectra = ((total.T / rate.T).T.reshape(sa.shape + total.shape[3:]) for total in sums)
    f_d, phi, sigma = ((np.einsum("sprp->spr", total) / rate).reshape(sa.shape) for total in sums[3:])
    magnitude, r_rup, epsilon = np.moveaxis(means, -1, 0)
    names = hazard.source.fault_names
    return Deaggregation(
        sa, magnitude, r_rup, epsilon, f_d, phi, spectra[0], spectra[1], bins, faults, names, sigma, spectra[2]
    )


def _sum(job: tuple[HazardModel, Floats], task: Task) -> Sums:
    hazard, levels = job[0], job[1][task.sites.start]
    sums = Sums.zeros(hazard, levels.shape)
    for view in hazard.views(task, None):
        faults = view.faults()
        for p, r in np.argwhere(levels > 0).tolist():
            own = Sums(*(total[p, r] for total in sums))
            _add_level(own, view, faults, p, np.log(levels[p, r]), hazard.truncation)
    return sums


def _add_level(sums: Sums, view: SiteView, faults: Integers, period: int, ln_level: float, truncation: float) -> None:
    by_epsilon = np.zeros((len(view.rate), BINS[2]))

    def split(normals: Normals, weight: float, nodes: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row: its rate of exceedance by epsilon, that times epsilon, and that times the mean of `nodes`."""
        arrays = nodes.reshape(normals.weights.shape), normals.means[0], normals.weights, normals.sigma[0]
        parts = kernels.split_exceedance(*(array.T for array in arrays), ln_level, truncation, EPSILON_EDGES[1:-1])
        by_bin, epsilon, node = (part * (weight * view.rate[normals.rows]) for part in parts)
        return by_bin, epsilon, node

    def by_rupture(normals: Normals, values: Floats) -> Floats:
        return np.asarray(np.bincount(normals.rows, values, len(view.rate)), float)

    def add(normals: Normals, weight: float, nodes: Floats, sigma_reduction: Floats | None) -> tuple[Floats, Floats]:
        """Each rupture's rate of exceedance, and that times the mean of its nodes."""
        by_bin, epsilon, node = split(normals, weight, nodes)
        rates = np.array([by_rupture(normals, values) for values in by_bin])
        by_epsilon[:] += rates.T
        sums.means[2] += epsilon.sum()
        if sigma_reduction is not None:
            sums.sigma_reduction[:] += sigma_reduction @ rates.sum(axis=0)
        return rates.sum(axis=0), by_rupture(normals, node)

    own = slice(period, period + 1)
    for branch, given in product(view.branches, view.motions):
        motion, weight = given.less(branch.sigma_reduction), branch.weight * given.weight
        if (plain := np.flatnonzero(branch.group != REACHED)).size:
            add(motion.plain(plain, own), weight, np.ones(len(plain)), branch.sigma_reduction)
        for one in branch.mixtures:
            now = one.during(period)
            normals = view.adjusted(motion, now, own)
            rate, times_node = (values[one.rows] for values in add(normals, weight, now.nodes, branch.sigma_reduction))
            if one.nodes.ndim == 3:  # each period has its own nodes, for the same hypocenters
                times_node = np.array([split(normals, weight, nodes)[2] for nodes in one.nodes])
            sums.f_d[:] += (one.slope * times_node + one.offset * rate * one.footprint).sum(axis=1)
            sums.phi_reduction[:] += (one.reduction * rate * one.footprint).sum(axis=1)

    rate, magnitude, r_rup = by_epsilon.sum(axis=1), np.asarray(view.inputs.magnitude), np.asarray(view.inputs.r_rup)
    sums.means[:2] += rate @ magnitude, rate @ r_rup
    sums.faults[:] += np.bincount(faults, rate, len(sums.faults))
    cells = np.searchsorted(MAGNITUDE_EDGES[1:-1], magnitude), np.searchsorted(DISTANCE_EDGES[1:-1], r_rup)
    np.add.at(sums.bins, cells, by_epsilon)
