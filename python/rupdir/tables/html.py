"""Self-contained HTML pages. Everything that goes into one passes through `escape`."""

import base64
import platform
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from html import escape

import numpy as np

from rupdir._native import instruction_set, version

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.15rem; margin-top: 2rem }
.verdict { padding: .8rem 1rem; font-size: 1.1rem; font-weight: 600; border-left: .4rem solid }
.passed { background: #e8f4ea; color: #1b5e20 } .failed { background: #fbeaea; color: #9b1c1c }
.plain { background: #eef2f7; color: #1c3557 }
table { border-collapse: collapse; width: 100%; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid #ddd }
td:last-child { overflow-wrap: anywhere } td:not(:last-child) { white-space: nowrap } img { max-width: 100% }
"""


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>\n{row(header, 'th') if header else ''}{''.join(row(cells, 'td') for cells in rows)}</table>"


def image(png: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'


def page(title: str, headline: str, tone: str, facts: Iterable[Sequence[object]], sections: Mapping[str, str]) -> str:
    """`tone` is "passed", "failed" or "plain". The sections' contents are HTML already, and empty ones are left out."""
    software = (
        f"rupdir {version} ({instruction_set} kernels), NumPy {np.__version__}, Python {platform.python_version()}"
    )
    facts = [*facts, ("Software", software), ("Date", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC")]
    body = "".join(f"<h2>{escape(name)}</h2>\n{content}\n" for name, content in sections.items() if content)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{escape(title)}</title>
<style>{STYLE}</style>
</head>
<body>
<h1>{escape(title)}</h1>
<p class="verdict {tone}">{escape(headline)}</p>
{table(facts)}
{body}</body>
</html>
"""
