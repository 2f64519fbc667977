"""One source at one site: HAZ's curves beside rupdir's."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.hazard.haz45 import rates
from rupdir.hazard.haz45.cells import Ties, geometries
from rupdir.hazard.haz45.floating import why_not_listed
from rupdir.hazard.haz45.gmms import RunGmm
from rupdir.verify.haz45.files import SiteFiles
from rupdir.verify.haz45.recomputation import Curves, Rules, SourceAtSite

MECHANISMS = {0: "strike slip", 1: "reverse", 0.5: "reverse oblique", -1: "normal", -0.5: "normal oblique"}
ROUND_OFF, ROUND_OFF_KM = 1e-4, 0.005  # of a size and of T, which HAZ has in single precision
POOLING_ERROR = 0.1  # a larger difference is not put down to the pooling of hypocenters
OTHER_TIES = [Ties(**{name: 1 + sign * ROUND_OFF}) for name in Ties._fields for sign in (1, -1)]


class Limits(NamedTuple):
    tolerance: float
    least_rate: float  # below it, a difference is taken as a share of it

    def differences(self, given: Floats, expected: Floats) -> Floats:
        """0 where nothing is expected, and infinite where HAZ has no number."""
        shares = (given - expected) / np.maximum(expected, self.least_rate)
        return np.where(np.isnan(expected), 0, np.where(np.isnan(shares), np.inf, shares))

    def largest(self, given: list[Floats], expected: list[Floats]) -> float:
        return max(float(np.abs(self.differences(*pair)).max()) for pair in zip(given, expected, strict=True))

    def agree(self, given: list[Floats], expected: list[Floats]) -> bool:
        return self.largest(given, expected) <= self.tolerance


@dataclass(frozen=True, eq=False)
class Compared:
    """The dictionaries are by problem, and have those in which a GMM was recomputed."""

    source: SourceAtSite
    rules: Rules
    given: dict[int, list[Floats]]
    expected: dict[int, Curves]
    note: str = ""

    def differing(self, limits: Limits) -> list[int]:
        return [p for p in self.rules if not limits.agree(self.given[p], self.expected[p].adjusted)]

    def nearest(self, others: list[SourceAtSite], rules: Rules) -> dict[int, Curves]:
        """The rates nearest to HAZ's within the span of the expected ones and those of other readings."""
        every, found = [self.expected, *(other.curves(rules) for other in others)], {}
        for p in rules:
            given = self.given[p]
            spans = (np.array([one[p].adjusted[g] for one in every]) for g in range(len(given)))
            pairs = zip(map(np.nan_to_num, given), spans, strict=True)
            found[p] = Curves(
                self.expected[p].plain, [np.clip(a, span.min(axis=0), span.max(axis=0)) for a, span in pairs]
            )
        return found

    def branch_name(self, problem: int, geometry: int, gmm: int, mechanism: int, branch: int) -> str:
        """By what sets it apart."""
        segment = self.source.segment
        every = geometries(segment)
        own = every[geometry]
        branches = rates.parameter_branches(segment, own.thickness)
        names = {
            RunGmm(self.source.choices(problem)[gmm]).name: True,
            f"thickness {segment.thicknesses.values[own.thickness]:g} km, dip {own.dip:g}": len(every) > 1,
            MECHANISMS[segment.mechanisms.values[mechanism]]: len(segment.mechanisms.values) > 1,
            f"branch {branch + 1} ({branches[branch]})": len(branches) > 1,
        }
        return ", ".join(name for name, wanted in names.items() if wanted)


def source_at_site(files: SiteFiles, number: int) -> SourceAtSite | str:
    """Or why none of it can be recomputed."""
    if number >= len(files.sources.segments):
        return "a list of ruptures (type 7), or after one in the source file"
    segment = files.sources.segments[number]
    if reason := "synchronous ruptures" if segment.synchronous else why_not_listed(segment):
        return reason
    stored = None
    if (codes := rates.unknown_codes(segment)) and not (stored := files.rates(number)):
        return f"magnitude distribution {codes[0]}, with no .out2"
    if stored and not all((table.rates >= 0).all() for table in stored):
        return f"magnitude distribution {codes[0]}, with no valid rates in .out2"
    return SourceAtSite(files.run, segment, files.site, files.sources.geographic, files.out1.version, stored)


def compare(files: SiteFiles, number: int, source: SourceAtSite, limits: Limits) -> Compared:
    given = {
        p: curves
        for p in range(len(files.run.problems))
        if (curves := files.curves(number, p)) and not all(source.why_not_computed(p))
    }
    rules = {p: source.rule(p) for p in given}
    note = "the magnitudes' rates are HAZ's own, from .out2, and were not checked" * bool(source.stored)
    compared = Compared(source, rules, given, source.curves(rules) if rules else {}, note)

    def doubtful(up_to: float) -> Rules:
        """With room for the rounding of .out3."""
        sizes = {p: limits.largest(given[p], compared.expected[p].adjusted) for p in rules}
        return {p: rules[p] for p, size in sizes.items() if 0.8 * limits.tolerance < size < up_to}

    # Pools blur the very end of a truncated curve.
    if pooled := {p: rule for p, rule in doubtful(POOLING_ERROR).items() if rule.bea20}:
        compared = replace(compared, expected=compared.expected | source.curves(pooled, every_hypocenter=True))
    if not doubtful(np.inf):
        return compared
    rounded = _as_rounded(_with_bins_of_haz(files, number, compared, limits), doubtful(np.inf))
    return compared if rounded.differing(limits) else rounded


def _with_bins_of_haz(files: SiteFiles, number: int, compared: Compared, limits: Limits) -> Compared:
    """If a single magnitude lies on the edge of a bin, either bin is right, as long as it has the whole rate."""
    source, segment, stored = compared.source, compared.source.segment, files.rates(number)
    if source.stored or not stored or not rates.on_bin_edge(segment):
        return compared
    own = [listing.table.rates.sum(axis=1) for listing in source.listings]
    if not limits.agree([table.rates.sum(axis=1) for table in stored], own):
        return compared
    source = replace(source, stored=stored)
    note = "a magnitude lies on the edge of a bin, so the bins' rates are HAZ's own, from .out2"
    return replace(compared, source=source, expected=source.curves(compared.rules), note=note)


def _as_rounded(compared: Compared, rules: Rules) -> Compared:
    """With the rates nearest to HAZ's among those that its round-off can give. They differ only at a step."""
    source = compared.source
    others = [
        replace(source, shift=(0, km)) for km in (ROUND_OFF_KM, -ROUND_OFF_KM) if any(r.bea24 for r in rules.values())
    ]
    for other in (replace(source, ties=ties) for ties in OTHER_TIES):
        pairs = zip(source.listings, other.listings, strict=True)
        if not all(np.array_equal(a.floating.starts, b.floating.starts) for a, b in pairs):
            others.append(other)
    if not others:
        return compared
    expected = compared.expected | compared.nearest(others, rules)
    note = "a count of cells or of Bea24's points is decided by round-off, and either count was accepted"
    return replace(compared, expected=expected, note="; ".join(filter(None, [compared.note, note])))
