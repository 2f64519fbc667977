"""One source's hazard at one site, for each branch of its logic tree."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats, Integers
from rupdir.formats.haz45.outputs import MagnitudeRates
from rupdir.formats.haz45.run import GmmChoice, Run, RunSite
from rupdir.formats.haz45.sources import Segment
from rupdir.gmms import GmmInput
from rupdir.hazard.haz45 import rates
from rupdir.hazard.haz45.cells import EXACT, Blocks, Cells, Frame, Place, Ties, geometries
from rupdir.hazard.haz45.floating import Floating, Ruptures
from rupdir.hazard.haz45.gmms import RunGmm, why_not_computed
from rupdir.verify.haz45.flags import FLAGS, Rule

Rules = Mapping[int, Rule]  # by problem, from 0; the others are left out

RUPTURES_AT_ONCE, WITH_EVERY_HYPOCENTER = 16_384, 2048
POOLED_FROM = 0.3  # sigma; below it the pools would be too wide
SIGMA_IF_EXCEEDED = 0.1  # what HAZ takes where the reduction exceeds sigma
MIXTURE = (0.8, 1.2)  # factors on sigma


class Normals(NamedTuple):
    """Some ruptures' distributions of ln SA, for one problem, GMM and mechanism."""

    problem: int
    gmm: int
    mechanism: int
    plain: bool  # whether they belong to the hazard without directivity
    adjusted: bool  # and to that with it
    bin: Integers  # of magnitude
    share: Floats  # of the bin's rate
    r_rup: Floats
    median: Floats  # ln, unadjusted
    f_d: Floats  # (rupture, hypocenter)
    weights: Floats  # likewise
    sigma: Floats  # after the reduction
    reduction: Floats


class Curves(NamedTuple):
    """As (geometry, GMM, mechanism, parameter branch, level) in lists by geometry; NaN for a GMM that is unknown."""

    plain: list[Floats]
    adjusted: list[Floats]


class Listing(NamedTuple):
    """One geometry's ruptures."""

    table: MagnitudeRates
    floating: Floating


@dataclass(frozen=True, eq=False)
class SourceAtSite:
    run: Run
    segment: Segment
    site: RunSite
    geographic: bool
    version: str  # HAZ's
    stored: list[MagnitudeRates] | None = None  # HAZ's own rates for each geometry, to use in place of rupdir's
    ties: Ties = EXACT
    shift: tuple[float, float] = (0, 0)  # km added to U and to |T|, for the directivity alone

    def choices(self, problem: int) -> list[GmmChoice]:
        return self.run.problems[problem].gmms[self.segment.gmm_type]

    def why_not_computed(self, problem: int) -> list[str | None]:
        """For each GMM."""
        period, flag = self.run.problems[problem].period, self.run.problems[problem].flag
        reason = None
        if not (period == 0 or 0.01 <= period <= 10):
            reason = "PGV" if period == -1 else "a period beyond 0.01 to 10 s"
        elif flag not in FLAGS and self.segment.directivity == 1 and period > 0:
            reason = f"directivity flag {flag}"
        return [reason or why_not_computed(choice) for choice in self.choices(problem)]

    def rule(self, problem: int) -> Rule:
        flag = self.run.problems[problem].flag
        return Rule.of(flag, self.segment.kind) if flag in FLAGS and self.segment.directivity == 1 else Rule()

    @cached_property
    def listings(self) -> list[Listing]:
        found, frame = [], Frame(self.site.x, self.site.y, self.geographic)
        for k, geometry in enumerate(geometries(self.segment)):
            cells = Cells.of(self.segment, geometry, frame, self.ties)
            if self.stored:
                table = self.stored[k]
            else:
                table = rates.magnitude_rates(self.segment, geometry.thickness, cells.areas.sum())
            rows, columns = cells.areas.shape
            near = (
                Blocks(cells, np.array([[0], [rows], [0], [columns]], np.int32)).seen_from(0, 0).r_jb
                <= self.run.r_limit
            )
            wanted = table.rates.any(axis=0) & near
            found.append(
                Listing(table, Floating.of(self.segment, geometry, cells, table.magnitudes, wanted, self.ties))
            )
        return found

    def curves(self, rules: Rules, every_hypocenter: bool = False) -> dict[int, Curves]:
        found = {problem: Curves([], []) for problem in rules}
        for listing in self.listings:
            counts = len(self.segment.mechanisms.values), len(listing.table.magnitudes)
            # By magnitude bin: the ruptures that no model adjusts, and the others without and with their adjustment.
            sums = {p: np.zeros((3, len(self.choices(p)), *counts, len(self.run.problems[p].levels))) for p in rules}
            for one in self.normals(listing, rules, every_hypocenter):
                problem, means = self.run.problems[one.problem], one.f_d + one.median[:, None]
                total = sums[one.problem][0 if one.plain and one.adjusted else 1 + one.adjusted, one.gmm, one.mechanism]
                kernels.add_exceedance(
                    means[None].T, one.weights.T, one.sigma[:, None], one.share, one.bin + 1, np.log(problem.levels),
                    problem.truncation, total[None].T,
                )  # fmt: skip
            for p, parts in sums.items():
                same, plain, adjusted = self.segment.activity * listing.table.rates @ parts
                same[[reason is not None for reason in self.why_not_computed(p)]] = np.nan
                found[p].plain.append(same + plain)
                found[p].adjusted.append(same + adjusted)
        return found

    def normals(self, listing: Listing, rules: Rules, every_hypocenter: bool) -> Iterator[Normals]:
        pooled = not (every_hypocenter or self._narrow(rules))
        step = RUPTURES_AT_ONCE if pooled or not any(rule.bea20 for rule in rules.values()) else WITH_EVERY_HYPOCENTER
        for start in range(0, len(listing.floating), step):
            ruptures = listing.floating.ruptures(start, start + step)
            place = ruptures.blocks.seen_from(0, 0)
            magnitude = listing.table.magnitudes[ruptures.bin]
            for mechanism in range(len(self.segment.mechanisms.values)):
                yield from self._of_batch(ruptures, magnitude, place, mechanism, rules, pooled)

    def _narrow(self, rules: Rules) -> bool:
        """Whether a GMM's sigma may be small, after a reduction. The models' own are above 0.4."""
        return any(
            (0.4 if choice.sigma_from else choice.fixed_sigma) ** 2 + choice.added_variance < POOLED_FROM**2 + 0.2**2
            for problem in rules
            for choice in self.choices(problem)
        )

    def _of_batch(
        self, ruptures: Ruptures, magnitude: Floats, place: Place, mechanism: int, rules: Rules, pooled: bool
    ) -> Iterator[Normals]:
        shape, code = ruptures.blocks.shape, self.segment.mechanisms.values[mechanism]
        inputs = GmmInput(
            magnitude=magnitude, rake=90 * code, dip=shape.dip, ztor=shape.ztor, width=ruptures.width,
            z_hyp=shape.z_middle, r_rup=place.r_rup, r_jb=place.r_jb, r_x=place.r_x, r_y0=place.r_y0,
            vs30=self.site.vs30, z1p0=self.site.z1p0, z2p5=self.site.z2p5,
        )  # fmt: skip
        share = ruptures.share * (place.r_jb <= self.run.r_limit)
        periods = np.array([problem.period for problem in self.run.problems])
        u, t = place.u + self.shift[0], place.t + self.shift[1] * np.sign(place.t)
        moved = place._replace(u=u, t=t, r_y0=np.abs(u - np.clip(u, 0, shape.length)))
        by_rule = {rule: rule.mixtures(ruptures, magnitude, code, moved, periods, pooled) for rule in {*rules.values()}}

        for p, rule in rules.items():
            # Each part is its place in the two sums, and its ruptures' rows, f_D, weights and reduction of sigma.
            parts, reached = [], np.zeros(len(share), bool)
            for one, (low, high) in by_rule[rule]:
                if low <= periods[p] <= high:
                    f_d, reduction = one.slope[p, :, None] * one.nodes, one.reduction[p] * one.footprint
                    parts.append((False, True, one.rows, f_d, one.weights, reduction))
                    reached[one.rows] = True
            for adjusted, rows in ((False, np.flatnonzero(reached)), (True, np.flatnonzero(~reached))):
                parts.append((True, adjusted, rows, np.zeros((len(rows), 1)), np.ones((len(rows), 1)), 0.0 * rows))

            for gmm, (choice, reason) in enumerate(zip(self.choices(p), self.why_not_computed(p), strict=True)):
                if reason:
                    continue
                (median,), (sigma,) = RunGmm(choice, self.version)(periods[p : p + 1], inputs)
                factors = MIXTURE if choice.mixture else (1,)
                for (plain, adjusted, rows, f_d, weights, reduction), factor in product(parts, factors):
                    if rows.size:
                        variance = sigma[rows] ** 2 - reduction**2
                        reduced = factor * np.sqrt(np.where(variance < 0, SIGMA_IF_EXCEEDED**2, variance))
                        yield Normals(
                            p, gmm, mechanism, plain, adjusted, ruptures.bin[rows], share[rows] / len(factors),
                            place.r_rup[rows], median[rows], f_d, weights, reduced, reduction,
                        )  # fmt: skip


def branch_weights(segment: Segment, choices: list[GmmChoice], mixed_up: bool = False) -> list[Floats]:
    """For each geometry, as (GMM, mechanism, parameter branch).

    `mixed_up` gives each thickness the magnitudes' weights of the geometry with its number, as HAZ 45.2 does.
    """
    found, every = [], geometries(segment)
    for geometry in every:
        thickness = every[geometry.thickness].thickness if mixed_up else geometry.thickness
        branches = [branch.weight for branch in rates.parameter_branches(segment, thickness)]
        weights = np.einsum("j,f,k->jfk", [choice.weight for choice in choices], segment.mechanisms.weights, branches)
        found.append(segment.weight * geometry.weight * weights)
    return found


def weighted(weights: list[Floats], curves: list[Floats]) -> Floats:
    return np.asarray(np.sum([np.tensordot(a, b, 3) for a, b in zip(weights, curves, strict=True)], axis=0))
