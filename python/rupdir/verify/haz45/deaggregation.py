"""A site's hazard in the run file's bins, from every hypocenter."""

from dataclasses import dataclass

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats, Integers, Mask
from rupdir.formats.haz45.run import Edges, Problem
from rupdir.hazard.haz45.cells import geometries
from rupdir.hazard.haz45.rates import parameter_branches
from rupdir.verify.haz45.recomputation import Normals, Rules, SourceAtSite

MEANS = ("magnitude", "r_rup", "epsilon", "f_d", "phi_reduction")
NEAR_EDGE = 1e-3  # in magnitude or km


@dataclass(frozen=True, eq=False)
class Bins:
    """For one problem."""

    problem: Problem
    edges: Edges
    rates: Floats  # (level, magnitude, distance, epsilon)
    sums: Floats  # (level, MEANS): rates times values
    certain: Mask  # (magnitude, distance): where no rupture is adjusted, or so near an edge that round-off places it

    @classmethod
    def empty(cls, problem: Problem, edges: Edges) -> "Bins":
        shape, count = [len(values) - 1 for values in edges], len(problem.levels)
        return cls(problem, edges, np.zeros((count, *shape)), np.zeros((count, len(MEANS))), np.ones(shape[:2], bool))

    def add(self, one: Normals, magnitude: Floats, rate: Floats) -> None:
        def cells(shift: float) -> tuple[Integers, ...]:
            pairs = (self.edges.magnitude, magnitude), (self.edges.distance, one.r_rup)
            return tuple(np.searchsorted(edges[1:-1], values + shift) for edges, values in pairs)

        below, own, above = map(cells, (-NEAR_EDGE, 0, NEAR_EDGE))
        uncertain = (np.not_equal(below, above).any(axis=0) | (not one.plain)) & (rate > 0)
        for rows, columns in (below, own, above):
            self.certain[rows[uncertain], columns[uncertain]] = False
        # The kernel needs an edge, and no epsilon is beyond this one.
        arrays, edges = (
            (one.f_d.T, (one.f_d + one.median[:, None]).T, one.weights.T, one.sigma),
            [*self.edges.epsilon[1:-1], 1e300],
        )
        for k, level in enumerate(np.log(self.problem.levels)):
            by_bin, epsilon, f_d = kernels.split_exceedance(*arrays, level, self.problem.truncation, edges)
            np.add.at(self.rates[k], own, (by_bin[:-1] * rate).T)
            total = by_bin.sum(axis=0) * rate
            self.sums[k] += total @ magnitude, total @ one.r_rup, epsilon @ rate, f_d @ rate, total @ one.reduction


def deaggregate(
    bins: dict[int, Bins], source: SourceAtSite, rules: Rules, *, exact: bool = True, weigh_gmms: bool = True
) -> None:
    """Add a source to each problem's bins."""
    segment = source.segment
    for geometry, listing in zip(geometries(segment), source.listings, strict=True):
        weights = np.array([branch.weight for branch in parameter_branches(segment, geometry.thickness)])
        mean = segment.activity * segment.weight * geometry.weight * weights @ listing.table.rates
        for one in source.normals(listing, rules, exact):
            if one.adjusted:
                weight = segment.mechanisms.weights[one.mechanism]
                weight *= source.choices(one.problem)[one.gmm].weight if weigh_gmms else 1
                bins[one.problem].add(one, listing.table.magnitudes[one.bin], weight * mean[one.bin] * one.share)


def columns(site: int, bins: Bins, given: Floats | None) -> dict[str, Floats]:
    """A row for each level and bin that holds any hazard. `given` is HAZ's shares."""
    rate = bins.rates.sum(axis=(1, 2, 3))
    given = np.full(bins.rates.shape, np.nan) if given is None else given
    level, *cell = where = np.nonzero((bins.rates > 0) | ((given > 0) & (rate > 0)[:, None, None, None]))
    table = {
        "site": np.full(len(level), site),
        "period": np.full(len(level), bins.problem.period),
        "level": bins.problem.levels[level],
        "rate": rate[level],
    } | {f"mean_{name}": bins.sums[level, k] / rate[level] for k, name in enumerate(MEANS)}
    for name, edges, index in zip(MEANS, bins.edges, cell, strict=False):
        table |= {f"{name}_from": edges[index], f"{name}_to": edges[index + 1]}
    return table | {"share": bins.rates[where] / rate[level], "share_haz": given[where]}
