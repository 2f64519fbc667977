"""One source at one site: HAZ's curves beside rupdir's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.hazard.haz45 import rates
from rupdir.hazard.haz45.cells import geometries
from rupdir.hazard.haz45.floating import Ties, why_not_listed
from rupdir.hazard.haz45.gmms import RunGmm
from rupdir.verify.haz45.files import SiteFiles
from rupdir.verify.haz45.recomputation import Curves, Rules, SourceAtSite

MECHANISMS = {0: "strike slip", 1: "reverse", 0.5: "reverse oblique", -1: "normal", -0.5: "normal oblique"}
ROUND_OFF = 3e-5  # of an area or width that HAZ sums over cells in single precision
OTHER_TIES = [Ties(**{name: 1 + sign * ROUND_OFF}) for name in Ties._fields for sign in (1, -1)]


class Limits(NamedTuple):
    tolerance: float
    least_rate: float  # below it, a difference is taken as a share of it

    def differences(self, given: Floats, expected: Floats) -> Floats:
        """0 where nothing is expected, and infinite where HAZ has no number."""
        shares = (given - expected) / np.maximum(expected, self.least_rate)
        return np.where(np.isnan(expected), 0, np.where(np.isnan(shares), np.inf, shares))

    def agree(self, given: list[Floats], expected: list[Floats]) -> bool:
        pairs = zip(given, expected, strict=True)
        return all(np.abs(self.differences(*pair)).max() <= self.tolerance for pair in pairs)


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

    def recomputed(self, source: SourceAtSite, note: str) -> "Compared":
        return replace(self, source=source, expected=source.curves(self.rules), note=note)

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
    return SourceAtSite(files.run, segment, files.site, files.sources.geographic, stored)


def compare(files: SiteFiles, number: int, source: SourceAtSite, limits: Limits) -> Compared:
    given = {
        p: curves
        for p in range(len(files.run.problems))
        if (curves := files.curves(number, p)) and not all(source.why_not_computed(p))
    }
    rules = {p: source.rule(p) for p in given}
    note = "the magnitudes' rates are HAZ's own, from .out2, and were not checked" * bool(source.stored)
    compared = Compared(source, rules, given, source.curves(rules) if rules else {}, note)
    if not compared.differing(limits):
        return compared
    others = (compared.recomputed(*other) for other in _other_roundings(files, number, source, limits))
    return next((other for other in others if not other.differing(limits)), compared)


def _other_roundings(
    files: SiteFiles, number: int, source: SourceAtSite, limits: Limits
) -> Iterator[tuple[SourceAtSite, str]]:
    """Where HAZ's round-off decides between two listings, either is right."""
    segment, stored = source.segment, files.rates(number)
    branches = (branch for k in range(len(segment.thicknesses.values)) for branch in rates.parameter_branches(segment, k))
    if stored and not source.stored and any(rates.on_bin_edge(segment, branch) for branch in branches):
        totals = ([table.rates.sum(axis=1) for table in tables] for tables in (stored, [x.table for x in source.listings]))
        if limits.agree(*totals):
            source = replace(source, stored=stored)
            yield source, "a magnitude lies on the edge of a bin, so the bins' rates are HAZ's own, from .out2"
    for ties in OTHER_TIES:
        other = replace(source, ties=ties)
        pairs = zip(source.listings, other.listings, strict=True)
        if not all(np.array_equal(a.floating.starts, b.floating.starts) for a, b in pairs):
            yield other, "a rupture is a whole number of cells to within round-off, and was rounded as HAZ did"
