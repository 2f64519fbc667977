"""HAZ's run file: the periods, GMMs, bins and sites."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.haz45.items import NUMBER, Items


class GmmChoice(NamedTuple):
    number: int
    shift: float  # of the ln median
    weight: float
    added_variance: float
    mixture: bool
    sigma_from: int | None  # the number of the GMM that gives sigma, or None for `fixed_sigma`
    fixed_sigma: float


@dataclass(frozen=True, eq=False)
class Problem:
    """One period."""

    period: float  # s; 0 is PGA and -1 is PGV
    truncation: float
    flag: int
    levels: Floats
    gmms: list[list[GmmChoice]]  # for each GMM type
    has_chaos_flag: bool

    @property
    def name(self) -> str:
        return period_name(self.period)


def period_name(period: float) -> str:
    return {0.0: "PGA", -1.0: "PGV"}.get(period, f"{period:g} s")


class RunSite(NamedTuple):
    x: float  # or longitude
    y: float
    vs30: float
    z1p0: float
    z2p5: float
    outputs: list[str]  # the names of out1 to out7


class Edges(NamedTuple):
    """Of the deaggregation's bins."""

    magnitude: Floats
    distance: Floats
    epsilon: Floats


@dataclass(frozen=True, eq=False)
class Run:
    path: Path
    source_name: str
    layout: float  # of the source file
    r_limit: float  # km, in R_JB
    title: str
    problems: list[Problem]
    edges: Edges
    sites: list[RunSite]

    @property
    def version(self) -> str:
        """Of the HAZ that it is written for."""
        return "45.3" if self.problems[0].has_chaos_flag else "45.2"

    @property
    def folder(self) -> Path:
        """Where HAZ ran, since its file names start from there: the run file's folder, or else the working one."""
        names = self.source_name, self.sites[0].outputs[0]
        return max(self.path.parent, Path(), key=lambda folder: [_is_file(_find(folder, name)) for name in names])

    def file(self, name: str) -> Path:
        return _find(self.folder, name)


def _is_file(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file()
    return False


def _find(folder: Path, name: str) -> Path:
    """A run made on Windows may have backslashes, and the wrong case."""
    path = folder / name.replace("\\", "/")
    with suppress(OSError):
        if not path.exists():
            return next((other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), path)
    return path


def is_run_file(head: str) -> bool:
    """From a file's first lines: a name, then the source file's layout."""
    lines = head.split("\n", 2)
    return len(lines) == 3 and lines[1].lstrip().startswith("45.")


def read_run(path: Path) -> Run:
    with blame(path):
        items = Items(path)
        source_name = items.file_name("the name of the source file")
        if (layout := items.number("the source file's layout, 45.2 or 45.3")) not in (45.2, 45.3):
            raise items.error(f"expected the source file's layout, 45.2 or 45.3, but found {layout:g}")
        items.numbers(4, "the least and greatest latitude and longitude")
        r_limit, title = items.number("the greatest distance", 0), items.text("the title")
        what = "the numbers of periods and of GMM types"
        n_problems, n_types = (items.whole(value, what, 1) for value in items.numbers(2, what))
        problems = [_problem(items, n_types) for _ in range(n_problems)]
        items.number("the point-source correction flag")
        edges = [_edges(items, name) for name in ("magnitude", "distance", "epsilon")]
        items.numbers(items.count("directivity bin edges", 0), "the directivity bin edges")
        amplified = items.number("the soil amplification flag", 0, 1) == 1
        sites = [_site(items, k + 1, amplified) for k in range(items.count("sites"))]
        return Run(path, source_name, layout, r_limit, title, problems, Edges(*edges), sites)


def _problem(items: Items, n_types: int) -> Problem:
    period, truncation, flag = items.numbers(3, "the period, truncation and directivity flag")
    items.within(period, "the period", -1, 1000)
    items.within(truncation, "the truncation", 1e-6, 1e30)
    flag = items.whole(flag, "the directivity flag")
    # Only HAZ 45.3 has a fourth number here, for polynomial chaos. Its .out1 shows whether that was on.
    newer = bool(items.rest and NUMBER.fullmatch(items.rest[0]))

    start, what = items.line, "the number of levels"
    count = items.whole(items.number(what), what, 1)
    items.line = start
    levels = items.numbers(count + 1, "the number of levels and the levels", 1e-30)[1:]
    gmms = [[_gmm(items, newer) for _ in range(items.count("GMMs"))] for _ in range(n_types)]
    return Problem(float(period), float(truncation), flag, levels, gmms, newer)


def _gmm(items: Items, newer: bool) -> GmmChoice:
    start, what = items.line, "a GMM's number, two shifts, weight, added variance and mixture flag"
    values = items.numbers(6, what).tolist()
    number = items.whole(values[0], "a GMM's number", -(10**6))
    sigma_from, fixed_sigma = number, 0.0
    if number < 0:
        items.line = start
        other, fixed_sigma = items.numbers(8, f"{what}, then the GMM for sigma and a fixed sigma")[6:].tolist()
        sigma_from = items.whole(other, "the number of the GMM for sigma", -(10**6))
    weight = items.within(values[3], "a GMM's weight", 0, 1.01)
    if 10_000 < abs(number) < (13_000 if newer else 12_000):
        items.numbers(11, "the GMM's 11 coefficients")
    own = sigma_from if sigma_from >= 0 else None
    return GmmChoice(abs(number), values[1] + values[2], weight, values[4], values[5] != 0, own, fixed_sigma)


def _edges(items: Items, name: str) -> Floats:
    edges = items.numbers(items.count(f"{name} bin edges", 2), f"the {name} bin edges")
    if (np.diff(edges) < 0).any():
        raise InputError(f"line {items.line}: expected the {name} bin edges in rising order")
    return edges


def _site(items: Items, number: int, amplified: bool) -> RunSite:
    what = f"site {number}: x, y, Vs30, Z1.0, Z1.5, Z2.5, rupture velocity ratio and forearc flag"
    x, y, vs30, z1p0, _, z2p5, _, _ = items.numbers(8, what, -1e6, 1e6).tolist()
    items.within(vs30, f"the Vs30 of site {number}", 1, 1e5)
    if amplified:
        items.text("the name of the amplification file")
    outputs = [items.file_name(f"the name of site {number}'s out{k}") for k in range(1, 8)]
    return RunSite(x, y, vs30, z1p0, z2p5, outputs)
