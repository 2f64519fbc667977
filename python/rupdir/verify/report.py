"""One self-contained HTML page for a QA file. Everything that goes into it passes through `escape`."""

import base64
import platform
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from html import escape

import numpy as np

from rupdir._native import instruction_set, version
from rupdir.verify.installation import Installation
from rupdir.verify.verdict import Verdict, WorstRow

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.15rem; margin-top: 2rem }
.verdict { padding: .8rem 1rem; font-size: 1.1rem; font-weight: 600; border-left: .4rem solid }
.passed { background: #e8f4ea; color: #1b5e20 } .failed { background: #fbeaea; color: #9b1c1c }
table { border-collapse: collapse; width: 100%; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid #ddd }
td:last-child { overflow-wrap: anywhere } td:not(:last-child) { white-space: nowrap } img { max-width: 100% }
"""


def _table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>\n{row(header, 'th') if header else ''}{''.join(row(cells, 'td') for cells in rows)}</table>"


def _page(outcome: Verdict | Installation, facts: list[tuple[str, object]], sections: dict[str, str]) -> str:
    software = (
        f"rupdir {version} ({instruction_set} kernels), NumPy {np.__version__}, Python {platform.python_version()}"
    )
    facts = [*facts, ("Software", software), ("Date", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC")]
    body = "".join(f"<h2>{escape(title)}</h2>\n{content}\n" for title, content in sections.items() if content)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Directivity verification</title>
<style>{STYLE}</style>
</head>
<body>
<h1>Directivity verification</h1>
<p class="verdict {"passed" if outcome.passed else "failed"}">{escape(outcome.headline)}</p>
{_table(facts)}
{body}</body>
</html>
"""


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
    image = base64.b64encode(residual_png).decode()
    sections = {
        "Differences": _table(limits, ("Result", "Tolerance", "Largest difference")),
        "Rows that differ, by cause": _table(causes, ("Rows", "Cause (a row can have two)")) if causes else "",
        "Residuals": f'<img alt="Given less expected values" src="data:image/png;base64,{image}">',
        "Worst rows": _table(worst, ("Line", "Model", "Result", "Given", "Expected", "Inputs")),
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
    return _page(installation, [("Subject", "this installation of rupdir")], {"Checks": _table(rows, header)})
