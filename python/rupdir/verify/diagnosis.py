"""Which explanations account for the rows that differ."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rupdir.checks import Floats, Mask
from rupdir.verify.explanations import EXPLANATIONS, NAN_TEXT, Explanation
from rupdir.verify.row_kinds import RowKind, Rows
from rupdir.verify.verdict import Finding, Tolerances

MOST_AT_ONCE = 4
# A fault in a code is systematic, so it must fit nearly all the values that it would change.
LEAST_SUPPORT = 0.9
EDGE = 1e-4  # km; this near R_max, single precision decides whether a site is inside

Choice = tuple[Explanation, ...]


def residuals(kind: RowKind, rows: Rows, values: Rows) -> Floats:
    """Given less expected, as (row, result). It is 0 for a result that the table does not give."""
    columns = []
    for name in kind.results:
        given, expected = rows[f"given_{name}"], values[name]
        if name == "phi_reduction":
            either = np.where(np.abs(given) < np.abs(given - values["e1"]), 0, values["e1"])
            expected = np.where(np.abs(values["beyond"]) <= EDGE, either, expected)
        columns.append(np.where(rows[f"has_{name}"], given - expected, 0))
    return np.column_stack(columns)


def diagnose(kind: RowKind, rows: Rows, tolerances: Tolerances) -> tuple[list[Finding], Mask]:
    """The findings, and the rows that they leave unexplained. Rows that agree are needed too, to rule faults out."""
    limits = np.array([tolerances.of(name) for name in kind.results])
    runs: dict[Choice, tuple[Rows, Rows]] = {}
    differences: dict[Choice, Floats] = {}

    def difference(choice: Choice) -> Floats:
        if choice not in differences:
            on_inputs = tuple(item for item in choice if item.inputs(rows))
            if on_inputs not in runs:
                changed = rows
                for item in on_inputs:
                    changed = changed | item.inputs(changed)
                runs[on_inputs] = changed, kind.compute(changed)
            changed, values = runs[on_inputs]
            for item in choice:
                values = values | item.values(changed, values)
            differences[choice] = np.nan_to_num(residuals(kind, rows, values))
        return differences[choice]

    def wrong(choice: Choice) -> Mask:
        return np.abs(difference(choice)) > limits

    def fixed_by(item: Explanation, choice: Choice) -> Mask:
        return np.asarray((wrong(_without(choice, item)) & ~wrong(choice) & wrong(())).any(axis=1))

    def is_supported(item: Explanation, choice: Choice) -> bool:
        changed = np.abs(difference(choice) - difference(_without(choice, item))) > limits
        enough = fixed_by(item, choice).sum() >= min(3, wrong(()).any(axis=1).sum())
        return bool(enough and changed.any() and np.mean(~wrong(choice)[changed]) >= LEAST_SUPPORT)

    best: Choice = ()
    for choice in _choices(kind, min(MOST_AT_ONCE, int(wrong(()).sum()))):
        if not wrong(best).any():
            break
        if wrong(choice).sum() < wrong(best).sum() and all(is_supported(item, choice) for item in choice):
            best = choice

    findings = [Finding(kind.title, item.name, item.text, int(fixed_by(item, best).sum())) for item in best]
    not_numbers = sum(rows[f"has_{name}"] & np.isnan(rows[f"given_{name}"]) for name in kind.results)
    if count := int(np.count_nonzero(not_numbers)):
        findings.append(Finding(kind.title, "nan", NAN_TEXT, count))
    return findings, np.asarray((wrong(best) & wrong(())).any(axis=1))


def _choices(kind: RowKind, most: int) -> Iterator[Choice]:
    """Smaller sets first, so that of two that fit equally well the simpler wins."""
    known = [item for item in EXPLANATIONS if kind in item.families]
    for size in range(1, most + 1):
        yield from (choice for choice in combinations(known, size) if len({item.name for item in choice}) == size)


def _without(choice: Choice, item: Explanation) -> Choice:
    return tuple(other for other in choice if other is not item)
