"""Checking this installation three ways: the kernels, the NumPy reference, and the authors' programs."""

import io
import json
import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import rupdir
from rupdir._native import instruction_set, kernels
from rupdir.tables.cells import Table
from rupdir.tables.reading import read_chunks
from rupdir.verify.older_models import check_older_models
from rupdir.verify.outcome import DATA, Check, compare, three_ways
from rupdir.verify.row_kinds import BEA20, BEA24, SC08, Rows, edge_arguments, join, length, take
from rupdir.verify.rows import LAYOUT, groups, rows_of

SINGLE = 1e-6
AUTHORS_FORTRAN = 2.1e-3  # it can gain or lose a point of the sum at multiples of 0.1 km


@dataclass(frozen=True)
class Installation:
    """The outcome of `check_installation`: true if every check holds. Printing it gives a line for each.

    Attributes
    ----------
    passed : bool
    checks : list
        Each with its `model`, `what` it compares, its number of `values`, `largest_difference` and `tolerance`.

    Examples
    --------
    >>> import rupdir
    >>> print(rupdir.verify.check_installation())  # doctest: +SKIP
    """

    checks: list[Check]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    @property
    def headline(self) -> str:
        held = sum(check.passed for check in self.checks)
        outcome = "PASSED" if self.passed else "FAILED"
        build = f"rupdir {rupdir.__version__}, {instruction_set} kernels"
        return f"{outcome}: {held} of {len(self.checks)} checks hold ({build})"

    def __str__(self) -> str:
        lines = [f"{'Model':<7}{'Comparison':<54}{'Values':>7}{'Largest':>10}{'Limit':>9}"]
        lines += [
            f"{c.model:<7}{c.what:<54}{c.values:>7,}{c.largest_difference:>10.1e}{c.tolerance:>9.1e}  {c.outcome}"
            for c in self.checks
        ]
        return "\n".join([*lines, self.headline])

    def as_dict(self) -> dict[str, Any]:
        checks = [asdict(check) | {"passed": check.passed} for check in self.checks]
        return {"passed": self.passed, "rupdir": rupdir.__version__, "kernels": instruction_set, "checks": checks}


def check_installation() -> Installation:
    """Check every model and the single-precision HAZ interface, on values that ship with the package.

    Returns
    -------
    Installation

    Examples
    --------
    >>> import rupdir
    >>> rupdir.verify.check_installation().passed
    True
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rupdir.Notice)
        return Installation([*_gc2(), *_bea24(), *_bea20(), *_sc08(), *check_older_models(), *_haz45(), *_waveforms()])


def _shipped(name: str) -> tuple[Rows, list[Any]]:
    """A table's columns, and its rows one by one."""
    table = Table.joined(read_chunks(io.BytesIO((DATA / name).read_bytes()), Path(name), LAYOUT))
    rows: Rows = {}
    for label, mask in groups(table, None):
        rows = join(rows, rows_of(table, label, mask, None))
    return rows, [take(rows, k) for k in range(length(rows))]


def _adjustments(rows: Rows, prefix: str = "") -> ArrayLike:
    return np.column_stack([rows[f"{prefix}f_d"], rows[f"{prefix}phi_reduction"]])


def _gc2() -> list[Check]:
    cases = json.loads((DATA / "gc2.json").read_text())
    functions: list[Any] = [rupdir.gc2, rupdir.reference.gc2]
    ways = [[gc2(case["strands"], *np.transpose(case["sites"])) for case in cases] for gc2 in functions]
    kernel, reference = ([(result.u, result.t) for result in results] for results in ways)
    return three_ways("GC2", "the authors' MATLAB", kernel, reference, [(case["u"], case["t"]) for case in cases])


def _bea24() -> Iterator[Check]:
    rows, each = _shipped("bea24.csv")
    results = [rupdir.bea24(**{name: row[name] for name in BEA24.inputs}, model=int(row["model"][-1])) for row in each]
    kernel = [(result.f_d, result.phi_reduction) for result in results]
    yield from three_ways(
        "Bea24", "the authors' MATLAB", kernel, _adjustments(BEA24.compute(rows)), _adjustments(rows, "given_")
    )

    # Many sites take the tabulated centering term, and several hypocenters another loop.
    x, y = np.random.default_rng(0).uniform((-60, -50), (60, 130), (20_000, 2)).T
    origins, weights = np.array([[10.0], [44.0]]), np.array([0.25, 0.75])
    mean = rupdir.directivity(
        rupdir.example_rupture(), rupdir.Sites.from_xy(x, y), 5, "bea24-1", (origins[:, 0] / 80, weights)
    )
    known = rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy(x, y), 5, "bea24-1")
    expected = rupdir.reference.bea24(
        y[::10] - origins, x[::10], magnitude=7.2, s_min=-origins, s_max=80 - origins, period=5
    ).f_d
    yield compare("Bea24", "kernel on many sites against NumPy reference", known.f_d[::10], expected[0])
    yield compare("Bea24", "mean over hypocenters against NumPy reference", mean.f_d[::10], weights @ expected)


def _bea20() -> list[Check]:
    rows, each = _shipped("bea20.csv")
    results = [
        rupdir.bea20(**{name: row[name] for name in BEA20.inputs}, style=int(row["style"]) or None, extrapolate=True)
        for row in each
    ]
    kernel = [(result.f_d, result.phi_reduction) for result in results]
    return three_ways(
        "Bea20", "the authors' MATLAB", kernel, _adjustments(BEA20.compute(rows)), _adjustments(rows, "given_")
    )


def _sc08() -> list[Check]:
    rows, each = _shipped("sc08.csv")
    kernel = [
        rupdir.directivity(
            rupdir.Rupture.from_edges(**edge_arguments(row)),
            rupdir.Sites.from_xy(row["x"], row["y"]),
            row["period"],
            row["model"],
        ).f_d
        for row in each
    ]
    return three_ways("SC08", "Spudich's MATLAB", kernel, SC08.compute(rows)["f_d"], rows["given_f_d"])


def _haz45() -> Iterator[Check]:
    rows, _ = _shipped("bea24_authors_fortran.csv")
    rows["r_y0"] = np.abs(rows["u"] - np.clip(rows["u"], rows["s_min"], rows["s_max"]))
    order = ("magnitude", "u", "t", "r_y0", "s_min", "s_max", "ztor", "rake", "period")
    variants = [int(label[-1]) for label in rows["model"]]
    results = np.array(
        [kernels.haz45_bea24(*row)[:2] for row in zip(*(rows[name] for name in order), variants, strict=True)]
    )
    expected = _adjustments(BEA24.compute(rows | {"centering": np.full(length(rows), "haz45")}))
    yield compare("HAZ45", "single-precision interface against NumPy reference", results * [1, -1], expected, SINGLE)
    finite = np.isfinite(rows["given_f_d"])
    what = "single-precision interface against authors' Fortran"
    yield compare("HAZ45", what, results[finite, 0], rows["given_f_d"][finite], AUTHORS_FORTRAN)


def _waveforms() -> Iterator[Check]:
    """No values from the waveform model's authors are at hand, so its kernels are checked two ways."""
    dt, periods = 0.005, np.array([0.02, 0.3, 5])
    omega, noise = np.linspace(40, 8, 1500), np.random.default_rng(0).standard_normal((2, 1500))
    motion = np.array([kernels.filtered_noise(dt, omega, 0.3, series) for series in noise])
    expected = rupdir.reference.filtered_noise(dt, omega, 0.3, noise[0])
    yield compare("Waves", "filtered noise against NumPy reference", motion[0], expected, SINGLE)
    spectrum = kernels.rotd_spectrum(dt, *motion, 0.05, periods)
    yield compare(
        "Waves", "RotD spectra against NumPy reference", spectrum, rupdir.reference.rotd_spectrum(dt, motion, periods)
    )
