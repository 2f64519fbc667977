"""The outcome of checking a HAZ run."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from rupdir._native import version
from rupdir.checks import Floats
from rupdir.formats.haz45.run import period_name

PARTS = {
    "hazard": "the hazard itself",
    "directivity": "the directivity",
    "files": "the files",
    "unknown": "the hazard or the directivity",
}


@dataclass(frozen=True)
class Difference:
    """HAZ's annual rate and rupdir's, where one curve differs most. Sites and sources count from 1."""

    site: int
    source: int | None  # None for the total
    name: str
    branch: str
    period: float
    level: float
    given: float
    expected: float
    difference: float  # as a share of the expected rate, or of the least rate that counts; infinite for a NaN

    @property
    def size(self) -> float:
        return abs(self.difference)

    def __str__(self) -> str:
        source = f"source {self.source} ({self.name})" if self.source else self.name
        return (
            f"{percent(self.difference, '+')} at site {self.site}, {source}, {period_name(self.period)}, "
            f"{self.level:g} g, {self.branch}: HAZ has "
        ) + ("no number" if math.isnan(self.given) else f"{self.given:.4g} a year, and rupdir {self.expected:.4g}")


@dataclass(frozen=True)
class Finding:
    name: str
    part: str  # a key of PARTS
    text: str
    where: str


@dataclass(frozen=True)
class NotChecked:
    source: int
    name: str
    reason: str
    least_share: float  # of HAZ's total rate, over the sites, periods and levels that it concerns
    greatest_share: float

    def __str__(self) -> str:
        span = " to ".join(dict.fromkeys(percent(share) for share in (self.least_share, self.greatest_share)))
        return f"source {self.source} ({self.name}), {self.reason}: {span} of the hazard"


@dataclass(frozen=True)
class SourceOutcome:
    source: int
    name: str
    outcome: str  # "agrees", "agrees where checked", "differs" or "not checked"
    largest_difference: float | None


@dataclass(frozen=True, eq=False)
class Totals:
    """One site's mean hazard at one period, for plots. What was not checked is HAZ's own in all three."""

    site: int
    period: float
    levels: Floats
    given: Floats
    expected: Floats
    plain: Floats  # without directivity


@dataclass(eq=False)
class RunVerdict:
    """The outcome of `check_haz45`: true if every curve that was recomputed agrees. Printing it gives the diagnosis.

    Attributes
    ----------
    passed : bool
    complete : bool
        Whether nothing was left unchecked.
    curves_checked, curves_differing : int
        A curve is one branch, one source's mean or the total, at one site and period.
    sources : list
        Each with its `name`, `outcome` and `largest_difference`.
    not_checked : list
        Each with its `source`, `reason`, and `least_share` and `greatest_share` of the hazard.
    findings : list
        The causes, each with its `name`, its `part` ("hazard", "directivity", "files" or "unknown") and a `text`.
    worst : list
        For up to 20 sources, the `site`, `branch`, `period` and `level` that differ most, with both rates.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.verify.check_haz45("run.txt").worst[0].difference  # doctest: +SKIP
    """

    source: str  # the run file
    sha256: dict[str, str]  # of the input files, and of the outputs as one
    tolerance: float
    least_rate: float
    haz_version: str = ""
    flags: list[int] = field(default_factory=list)
    sites: int = 0
    curves_checked: int = 0
    curves_differing: int = 0
    sites_of_another_run: list[int] = field(default_factory=list)
    sources: list[SourceOutcome] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    worst: list[Difference] = field(default_factory=list)
    worst_total: Difference | None = None
    totals: list[Totals] = field(default_factory=list)  # of the site that differs most

    @property
    def passed(self) -> bool:
        return self.curves_checked > 0 and not self.curves_differing and not self.sites_of_another_run

    @property
    def complete(self) -> bool:
        return not self.not_checked and not self.sites_of_another_run

    def __bool__(self) -> bool:
        return self.passed

    @property
    def headline(self) -> str:
        count, within = f"{self.curves_checked:,}", percent(self.tolerance)
        if self.passed:
            outcome = f"PASSED{' IN PART' * (not self.complete)}: {count} of {count} curves agree within {within}"
        else:
            problems = [f"{self.curves_differing:,} of {count} curves differ by over {within}"] * bool(
                self.curves_differing
            )
            if others := len(self.sites_of_another_run):
                problems.append(f"the outputs of {others:,} of {self.sites:,} sites are not this run's")
            outcome = f"FAILED: {'; '.join(problems)}"
        unchecked = len({item.source for item in self.not_checked})
        return outcome + f"; {unchecked:,} of {len(self.sources):,} sources were not checked, or not in full" * bool(
            unchecked
        )

    @property
    def facts(self) -> list[tuple[str, str]]:
        flags = f"flag{'s' * (len(self.flags) > 1)} {', '.join(map(str, self.flags))}"
        counts = ", ".join(
            f"{n:,} {name}{'s' * (n != 1)}" for n, name in ((self.sites, "site"), (len(self.sources), "source"))
        )
        return [
            ("Run", f"{self.source}; HAZ {self.haz_version}, {flags}, {counts}"),
            *([("Largest difference in the total", str(self.worst_total))] if self.worst_total else []),
            *(("Largest difference in a source", str(worst)) for worst in self.worst[:1]),
            *(("Not checked", str(item)) for item in self.not_checked),
            *(("Note", note) for note in self.notes),
        ]

    def __str__(self) -> str:
        lines = [self.headline, *(f"{name}: {text}" for name, text in self.facts)]
        if self.findings:
            lines += ["", "Causes:", *(f"  In {PARTS[f.part]}: {f.text} ({f.where})" for f in self.findings)]
        if others := [worst for worst in self.worst[1:6] if worst.size > self.tolerance]:
            lines += ["", "Other sources that differ:", *(f"  {worst}" for worst in others)]
        return "\n".join(lines)

    __repr__ = __str__  # so that a failed `assert check_haz45(...)` shows the diagnosis

    def as_dict(self) -> dict[str, Any]:
        """For JSON, with None for what is not finite."""

        def plain(items: list[tuple[str, Any]]) -> dict[str, Any]:
            return {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in items if k != "totals"}

        return {"passed": self.passed, "complete": self.complete, "rupdir": version} | asdict(self, dict_factory=plain)


def percent(share: float, sign: str = "") -> str:
    if not math.isfinite(share):
        return "NaN"
    return f"{share:{sign},.0%}" if abs(share) >= 0.1 else f"{round(share * 100, 3):{sign}.2g}%"
