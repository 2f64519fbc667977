"""The outcome of a verification, as one self-contained page for a QA file."""

from rupdir.formats.haz45.run import period_name
from rupdir.tables import html
from rupdir.verify.haz45.verdict import PARTS, RunVerdict, percent
from rupdir.verify.installation import Installation
from rupdir.verify.verdict import Verdict, WorstRow


def _page(
    outcome: Verdict | Installation | RunVerdict, facts: list[tuple[str, object]], sections: dict[str, str]
) -> str:
    tone = "passed" if outcome.passed else "failed"
    return html.page("Directivity verification", outcome.headline, tone, facts, sections)


def _inputs(row: WorstRow) -> str:
    values = (
        f"{name} {value if isinstance(value, str) else format(value, '.5g')}" for name, value in row.inputs.items()
    )
    return f"{row.case}: " * bool(row.case) + ", ".join(values)


def table_report(verdict: Verdict, residual_png: bytes) -> str:
    facts: list[tuple[str, object]] = [
        ("Table", verdict.source),
        ("SHA-256", verdict.sha256),
        ("Checked", ", ".join(f"{count:,} rows of {model}" for model, count in verdict.rows_checked.items())),
        *(("Not checked", f"{count:,} rows, {reason}") for reason, count in verdict.rows_not_checked.items()),
        ("Reference", "rupdir's NumPy statement of the published equations"),
        ("Centering", verdict.centering),
        *(("Note", note) for note in verdict.notes),
    ]
    limits = [
        (name, f"{verdict.tolerances.of(name):g}", f"{size:.3g}") for name, size in verdict.largest_differences.items()
    ]
    causes = [(f"{count:,}", text) for count, text in verdict.diagnosis()]
    worst = [(r.line, r.model, r.result, f"{r.given:.6g}", f"{r.expected:.6g}", _inputs(r)) for r in verdict.worst]
    sections = {
        "Differences": html.table(limits, ("Result", "Tolerance", "Largest difference")),
        "Rows that differ, by cause": html.table(causes, ("Rows", "Cause (a row can have two)")) if causes else "",
        "Residuals": html.image(residual_png, "Given less expected values"),
        "Worst rows": html.table(worst, ("Line", "Model", "Result", "Given", "Expected", "Inputs")),
    }
    return _page(verdict, facts, sections)


def run_report(verdict: RunVerdict, figure_png: bytes | None) -> str:
    facts: list[tuple[str, object]] = [
        *verdict.facts,
        (
            "Tolerance",
            f"{percent(verdict.tolerance)} of each rate, or of {verdict.least_rate:g} a year if that is more",
        ),
        ("Reference", "rupdir's own recomputation from the run file and the source file"),
        *((f"SHA-256 of the {name}", digest) for name, digest in verdict.sha256.items()),
    ]
    causes = [(PARTS[finding.part], f"{finding.text} ({finding.where})") for finding in verdict.findings]
    sources = [
        (s.source, s.outcome, "" if s.largest_difference is None else percent(s.largest_difference, "+"), s.name)
        for s in verdict.sources
    ]
    worst = [
        (d.source, d.site, period_name(d.period), f"{d.level:g}", f"{d.given:.4g}", f"{d.expected:.4g}", d.branch)
        for d in verdict.worst
    ]
    header = "Source", "Site", "Period", "Level (g)", "HAZ's rate", "rupdir's rate", "Branch"
    sections = {
        "Causes": html.table(causes, ("In", "Cause")) if causes else "",
        "Total hazard": html.image(figure_png, "HAZ's hazard curves and rupdir's") if figure_png else "",
        "Sources": html.table(sources, ("Source", "Outcome", "Largest difference", "Name")),
        "Where each source differs most": html.table(worst, header) if worst else "",
    }
    return _page(verdict, facts, sections)


def installation_report(installation: Installation) -> str:
    rows = [
        (
            c.model,
            c.what,
            f"{c.values:,}",
            f"{c.largest_difference:.1e}",
            f"{c.tolerance:.1e}",
            c.outcome,
        )
        for c in installation.checks
    ]
    header = ("Model", "Comparison", "Values", "Largest difference", "Tolerance", "Outcome")
    return _page(installation, [("Subject", "this installation of rupdir")], {"Checks": html.table(rows, header)})
