"""The outcome of checking a table."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from rupdir import checks
from rupdir._native import version
from rupdir.checks import Floats


@dataclass(frozen=True)
class Tolerances:
    """The differences that `check` lets pass, each from 0 to 1.

    The defaults admit single precision, and a period snapped to the authors' grid of 1,000.

    Attributes
    ----------
    f_d, phi_reduction : float
        In natural log units. They also serve for DPP and for SSGA97's reduction of sigma.
    km : float
        For GC2's U and T.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.verify.check(rupdir.bea20, model="bea20", tolerances=rupdir.verify.Tolerances(f_d=1e-9)).passed
    True
    """

    f_d: float = 0.004
    phi_reduction: float = 0.001
    km: float = 0.005

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.number(f"the tolerance of {name}", value, 0, 1)

    def of(self, result: str) -> float:
        like = {"sigma_reduction": "phi_reduction", "dpp": "f_d"}
        return float(getattr(self, like.get(result, result), self.km))


@dataclass(frozen=True)
class Finding:
    model: str
    name: str
    text: str
    rows: int  # that it accounts for; a row may need two explanations


@dataclass(frozen=True)
class WorstRow:
    line: int
    model: str
    case: str
    result: str
    given: float
    expected: float
    inputs: dict[str, float | str]


@dataclass(frozen=True, eq=False)
class Residuals:
    """Given less expected, on a sample of rows, for plots."""

    model: str
    result: str
    expected: Floats
    residual: Floats
    period: Floats | None


@dataclass(eq=False)
class Verdict:
    """The outcome of `check`: true if every row within a model's range agrees. Printing it gives the diagnosis.

    Attributes
    ----------
    passed : bool
    rows_checked, rows_not_checked, rows_impossible : dict
        Counts of rows: by model, by the reason for leaving them out, and by what is wrong with their inputs.
    rows_differing, rows_unexplained : int
    largest_differences : dict
        By result, in natural log units or km.
    findings : list
        The known faults that account for differing rows, each with its `model`, `name`, `text` and `rows`.
    worst : list
        Up to 20 rows, each with its `line`, `result`, `given` and `expected` values, and `inputs`.

    Examples
    --------
    >>> import rupdir
    >>> row = dict(model=[1], magnitude=[7], u=[20], t=[200], s_min=[-5], s_max=[40], ztor=[0], rake=[0], period=[3])
    >>> rupdir.verify.check(row | {"f_d": [0.1]}).headline
    'FAILED: 1 of 1 rows differ from the reference'
    """

    source: str
    sha256: str | None
    tolerances: Tolerances
    centering: str
    rows_checked: dict[str, int] = field(default_factory=dict)  # by model
    rows_differing: int = 0
    rows_not_checked: dict[str, int] = field(default_factory=dict)  # by reason
    rows_impossible: dict[str, int] = field(default_factory=dict)  # by what is wrong with their inputs; these fail
    largest_differences: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    rows_diagnosed: int = 0  # fewer than differ, in a large table
    rows_unexplained: int = 0
    unexplained_lines: list[int] = field(default_factory=list)  # the first few
    notes: list[str] = field(default_factory=list)
    worst: list[WorstRow] = field(default_factory=list)
    residuals: list[Residuals] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.rows_differing == 0 and not self.rows_impossible and bool(self.rows_checked)

    def __bool__(self) -> bool:
        return self.passed

    @property
    def headline(self) -> str:
        total, skipped = sum(self.rows_checked.values()), sum(self.rows_not_checked.values())
        outcome = f"PASSED: {total:,} of {total:,} rows agree with"
        if not self.passed:
            outcome = f"FAILED: {self.rows_differing:,} of {total:,} rows differ from"
        others = {"have impossible inputs": sum(self.rows_impossible.values()), "were not checked": skipped}
        return f"{outcome} the reference" + "".join(f"; {n:,} more {what}" for what, n in others.items() if n)

    def diagnosis(self) -> list[tuple[int, str]]:
        """Counts of rows, and what accounts for them."""
        if self.passed:
            return []
        lines = ", ".join(map(str, self.unexplained_lines)) + ", ..." * (
            self.rows_unexplained > len(self.unexplained_lines)
        )
        left = (
            f"unexplained (line{'s' * (self.rows_unexplained > 1)} {lines})" if self.rows_unexplained else "left over"
        )
        return [
            *((count, f"impossible inputs: {reason}") for reason, count in self.rows_impossible.items()),
            *((item.rows, f"{item.model}: {item.text}") for item in self.findings),
            (self.rows_unexplained, left),
        ]

    def __str__(self) -> str:
        limits = [
            f"{name} {value:.2g} (tolerance {self.tolerances.of(name):g})"
            for name, value in self.largest_differences.items()
        ]
        lines = [
            self.headline,
            f"Checked: {', '.join(f'{count:,} rows of {model}' for model, count in self.rows_checked.items())}",
            *(f"Not checked: {count:,} rows, {reason}" for reason, count in self.rows_not_checked.items()),
            f"Largest differences: {', '.join(limits)}",
            *self.notes,
        ]
        if not self.passed:
            lines += ["", "Rows that differ, by cause (a row can have two):"]
            lines += [f"{count:>10,}  {text}" for count, text in self.diagnosis()]
        if self.rows_differing:
            lines += ["", "Worst rows:"]
            lines += [
                f"  line {r.line}: {r.result} is {r.given:.6g}, expected {r.expected:.6g}" for r in self.worst[:5]
            ]
        return "\n".join(lines)

    __repr__ = __str__  # so that a failed `assert check(...)` shows the diagnosis

    def as_dict(self) -> dict[str, Any]:
        """For JSON, with None for NaN."""

        def plain(items: list[tuple[str, Any]]) -> dict[str, Any]:
            return {
                key: None if isinstance(v, float) and math.isnan(v) else v for key, v in items if key != "residuals"
            }

        return {"passed": self.passed, "rupdir": version} | asdict(self, dict_factory=plain)
