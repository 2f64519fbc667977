"""What several test modules use."""

import csv
import io
import json
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from typer.testing import CliRunner

import rupdir
from rupdir.cli import app

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
AUTHORS = files("rupdir") / "verify" / "data"


def rows_of(text):
    """CSV rows as dictionaries, with numbers as floats."""
    rows = list(csv.DictReader(io.StringIO(text)))
    for row in rows:
        for name, cell in row.items():
            with suppress(ValueError):
                row[name] = float(cell)
    return rows


def column(rows, name):
    return np.array([row[name] for row in rows])


def pick(row, names):
    return {name: row[name] for name in names.split()}


def gc2_cases():
    return json.loads((AUTHORS / "gc2.json").read_text())


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def run(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def reals(low, high):
    """Round numbers, which land on the models' steps and limits, and arbitrary ones."""
    tenths = st.integers(int(np.ceil(low * 10)), int(np.floor(high * 10))).map(lambda k: k / 10)
    return tenths | st.integers(0, 10**9).map(lambda k: low + (high - low) * k / 10**9)


seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def random_strands(random, most=4):
    """Bent strands that follow one another northward, with gaps and overlaps."""
    strands, start = [], random.uniform(-20, 20, 2)
    for _ in range(random.integers(1, most + 1)):
        count = random.integers(1, 5)
        angles, lengths = random.uniform(-0.7, 0.7, count), random.uniform(3, 20, count)
        steps = np.column_stack([np.sin(angles), np.cos(angles)]) * lengths[:, None]
        strands.append(start + np.cumsum([[0, 0], *steps], axis=0))
        start = strands[-1][-1] + random.uniform([-4, -2], [4, 6])
    return strands


def random_sites(random, count=40):
    return rupdir.Sites.from_xy(random.uniform(-90, 90, count), random.uniform(-90, 200, count))
