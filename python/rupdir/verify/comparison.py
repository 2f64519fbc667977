"""Comparing a table or a function with the reference, in bounded memory."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.checks import Mask
from rupdir.errors import InputError
from rupdir.paths import PathLike, as_path
from rupdir.tables import text
from rupdir.tables.cells import Table
from rupdir.tables.reading import MAX_BYTES, read_chunks, table_of
from rupdir.verify.cases import answers
from rupdir.verify.diagnosis import diagnose, residuals
from rupdir.verify.row_kinds import ROW_KINDS, RowKind, Rows, doubts, join, length, take
from rupdir.verify.rows import LAYOUT, filled_results, groups, rows_of
from rupdir.verify.verdict import Residuals, Tolerances, Verdict, WorstRow

SAMPLE = 4000  # rows kept for the diagnosis, of those that differ and again of those that agree
WORST = 20

Source = PathLike | Mapping[str, Iterable[Any]] | Callable[..., Any]
Progress = Callable[[float, float], None]


def check(
    source: Source,
    *,
    model: str | None = None,
    centering: str | None = None,
    tolerances: Tolerances | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Check another code's results against the NumPy reference, and say why they differ.

    Parameters
    ----------
    source : path, mapping or callable
        A table's path; its columns, as a dict or a DataFrame; or a function, which is called for each row of
        ``cases(model)`` with the arguments of `rupdir.bea24`, `rupdir.bea20` or `rupdir.gc2`. The function returns
        the first result, a tuple of both, or an object with them as attributes.
    model : str, optional
        "bea24", "bea24-1", "bea24-2", "bea20", "gc2", "cy14", "bs13", "ssga97", "sc08" or "sc08-as6" and the like: the
        rows to check, or what a table with no model column holds. For a function the default is "bea24".
    centering : {"matlab", "haz45"}, optional
        By default it is the table's `centering` column, or else "matlab".
    tolerances : Tolerances, optional
    encoding : str, optional
        Of a file; by default it is detected.
    progress : callable, optional
        Called with the rows done and their total.

    Returns
    -------
    Verdict
        True if every row agrees. Printing it gives the diagnosis.

    Raises
    ------
    InputError
        If the table is bad, or no row could be checked.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.verify.check(rupdir.bea24).passed
    True
    >>> verdict = rupdir.verify.check(lambda **row: rupdir.bea24(**row, centering="haz45"))
    >>> [finding.name for finding in verdict.findings]
    ['centering']
    """
    checks.choice("model", model, [None, "bea24", "sc08", *ROW_KINDS])
    checks.choice("centering", centering, (None, "matlab", "haz45"))
    verdict = Verdict("the table", None, tolerances or Tolerances(), centering or "as the table says, or else matlab")
    if isinstance(source, str | os.PathLike):
        path = as_path(source)
        with text.open_binary(path, MAX_BYTES) as stream:
            verdict.source, verdict.sha256 = str(path), text.sha256(stream)
            _compare(
                lambda: read_chunks(stream, path, LAYOUT, encoding),
                model,
                centering,
                verdict,
                progress,
            )
        return verdict
    if callable(source):
        verdict.source, source = getattr(source, "__name__", "the function"), answers(source, model or "bea24")
    elif not hasattr(source, "keys"):
        raise InputError(f"source must be a path, a table of columns or a function; it is a {type(source).__name__}")
    table = table_of(source, LAYOUT)
    _compare(lambda: iter([table]), model, centering, verdict, progress)
    return verdict


@dataclass
class _Kept:
    """What is kept of one kind's rows: random samples, and the worst."""

    differing: Rows = field(default_factory=dict)
    agreeing: Rows = field(default_factory=dict)
    worst: Rows = field(default_factory=dict)


def _compare(
    chunks: Callable[[], Iterator[Table]],
    model: str | None,
    centering: str | None,
    verdict: Verdict,
    progress: Progress | None,
) -> None:
    # An empty cell is a missing answer if others of its model are filled in, which only the whole table can tell.
    filled: dict[str, set[str]] = defaultdict(set)
    total = 0
    for table in chunks():
        total += len(table)
        for label, mask in groups(table, model):
            filled[label] |= filled_results(table, label, mask)

    checked, skipped, impossible = Counter[str](), Counter[str](), Counter[str]()
    doubtful = Counter[str]()
    kept: dict[RowKind, _Kept] = defaultdict(_Kept)
    random, done = np.random.default_rng(0), 0
    for table in chunks():
        for label, mask in groups(table, model):
            kind = ROW_KINDS[label]
            if kind.results[0] not in filled[label]:
                skipped[f"{label} with no {kind.results[0]} filled in"] += int(mask.sum())
                continue
            rows = rows_of(table, label, mask, centering)
            rows = _without(kind.uncovered(rows), rows, kind, skipped)
            rows = _without(kind.faults(rows), rows, kind, impossible)
            if count := length(rows):
                checked[label] += count
                doubtful += Counter({reason: int(among.sum()) for reason, among in doubts(rows).items()})
                rows |= {f"has_{name}": np.full(count, name in filled[label]) for name in kind.results}
                _tally(kind, rows | {"lot": random.random(count)}, verdict, kept[kind])
        done += len(table)
        if progress:
            progress(done, total)

    if not checked:
        reasons = "; ".join(f"{count:,} rows, {reason}" for reason, count in (skipped + impossible).items())
        raise InputError(f"{verdict.source}: no row could be checked: {reasons or f'none is of the model {model}'}")
    if others := total - checked.total() - skipped.total() - impossible.total():
        skipped[f"of other models than {model}"] = others
    verdict.rows_checked, verdict.rows_not_checked = dict(checked), dict(skipped)
    verdict.rows_impossible = dict(impossible)
    verdict.notes += [f"{count:,} rows have {reason}" for reason, count in doubtful.items()]
    for label in checked:
        verdict.notes += [
            f"{label} has no {name}, which was not checked"
            for name in ROW_KINDS[label].results
            if name not in filled[label]
        ]
    _conclude(kept, verdict)


def _without(reasons: dict[str, Mask], rows: Rows, kind: RowKind, counts: Counter[str]) -> Rows:
    usable = np.ones(length(rows), bool)
    for reason, outside in reasons.items():
        if count := int(np.count_nonzero(usable & outside)):
            counts[f"{kind.title} with {reason}"] += count
        usable &= ~outside
    return take(rows, usable)


def _tally(kind: RowKind, rows: Rows, verdict: Verdict, kept: _Kept) -> None:
    values = kind.compute(rows)
    rows["residual"] = residuals(kind, rows, values)
    rows["expected"] = np.column_stack([values[name] for name in kind.results])
    sizes, limits = np.abs(rows["residual"]), [verdict.tolerances.of(name) for name in kind.results]
    differs = ~(sizes <= limits).all(axis=1)
    verdict.rows_differing += int(differs.sum())
    for name, column in zip(kind.results, np.nan_to_num(sizes).T, strict=True):
        if rows[f"has_{name}"][0]:
            verdict.largest_differences[name] = max(verdict.largest_differences.get(name, 0), float(column.max()))
    # In tolerances. A NaN ranks just above the rows that agree, so that wrong numbers are shown first.
    rows["excess"] = np.nan_to_num(np.minimum(sizes, 1e100) / np.maximum(limits, 1e-100), nan=1.0)
    rows["rank"] = -rows["excess"].max(axis=1)

    def least(old: Rows, new: Rows, key: str, count: int) -> Rows:
        both = join(old, new)
        return take(both, np.argsort(both[key], kind="stable")[:count])

    kept.differing = least(kept.differing, take(rows, differs), "lot", SAMPLE)
    kept.agreeing = least(kept.agreeing, take(rows, ~differs), "lot", SAMPLE)
    kept.worst = least(kept.worst, rows, "rank", WORST)


def _conclude(kept: dict[RowKind, _Kept], verdict: Verdict) -> None:
    ranked, unexplained = [], []
    for kind, rows in kept.items():
        sample = join(rows.differing, rows.agreeing)
        if length(rows.differing):
            findings, left = diagnose(kind, sample, verdict.tolerances)
            verdict.findings += findings
            verdict.rows_diagnosed += length(rows.differing)
            unexplained += sample["line"][left].tolist()
        for k, name in enumerate(kind.results):
            if (given := sample[f"has_{name}"]).any():
                shown = take(sample, given)
                verdict.residuals.append(
                    Residuals(kind.title, name, shown["expected"][:, k], shown["residual"][:, k], shown.get("period"))
                )
        ranked += [(rows.worst["rank"][k], _worst_row(kind, take(rows.worst, k))) for k in range(length(rows.worst))]

    verdict.rows_unexplained, verdict.unexplained_lines = len(unexplained), sorted(unexplained)[:10]
    verdict.worst = [row for _, row in sorted(ranked, key=lambda item: item[0])[:WORST]]
    if verdict.rows_diagnosed < verdict.rows_differing:
        verdict.notes.append(
            f"Every row was compared, but the causes are counted on a random sample of {verdict.rows_diagnosed:,} "
            f"of the {verdict.rows_differing:,} rows that differ."
        )


def _worst_row(kind: RowKind, row: Rows) -> WorstRow:
    k = int(row["excess"].argmax())
    result = kind.results[k]
    inputs: dict[str, float | str] = {
        name: str(row[name]) if name == "strands" else float(row[name]) for name in kind.inputs
    }
    given, expected = float(row[f"given_{result}"]), float(row["expected"][k])
    return WorstRow(int(row["line"]), str(row["model"]), str(row["case"]), result, given, expected, inputs)
