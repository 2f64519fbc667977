"""A site's outputs: each branch's hazard (.out1), the magnitudes' rates (.out2) and the deaggregation (.out4).

rupdir.haz45.read_out3 reads the mean hazard.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.tables import text

MAX_BYTES = 2000 * text.MEGABYTE
CHAOS_ROWS = 7
LOST_E = re.compile(r"(?<=\d)(?=[-+]\d{3}\b)")  # Fortran drops the E of an exponent with three digits
# The site's number is ** from 100 on, and its coordinates can touch.
SITE = re.compile(r"^ *SITE[ \d*]+COORDINATES: *(-?\d*\.\d{3}(?=\d+\.)|-?[\d.]+) *(-?[\d.]+)", re.MULTILINE)


class Out1(NamedTuple):
    version: str
    # By source, geometry and problem, from 0: rates as (GMM, mechanism, parameter branch, level), or None where
    # polynomial chaos has put its coefficients in their place.
    curves: dict[tuple[int, int, int], Floats | None]


class MagnitudeRates(NamedTuple):
    magnitudes: Floats
    rates: Floats  # (parameter branch, magnitude)


class Out4(NamedTuple):
    site: tuple[float, float]
    levels: list[Floats]  # for each problem, to three decimals
    means: list[Floats]  # (3, level): magnitude, R_rup and epsilon
    shares: list[Floats]  # (level, magnitude, distance, epsilon)


class _Lines:
    """A file's lines that are not empty, after its title."""

    def __init__(self, path: Path, kind: str) -> None:
        lines = text.read_text(path, MAX_BYTES).split("\n")
        if not (title := re.match(rf"\s*(\d+\.\d+)\s.*{kind}", lines[0])):
            raise InputError(f"line 1: expected the title of an {kind} file of HAZ 45.2 or 45.3")
        self.version, self.number = title[1], 1
        self._left = [(k, line) for k, line in enumerate(lines, 1) if line.strip()][:0:-1]

    def error(self, what: str) -> InputError:
        return InputError(f"line {self.number}: expected {what}")

    def peek(self) -> str:
        return self._left[-1][1] if self._left else ""

    def next(self, what: str) -> str:
        if not self._left:
            raise InputError(f"line {self.number}: the file ends here, but {what} should follow; did HAZ finish?")
        self.number, line = self._left.pop()
        return line

    def after(self, label: str) -> str:
        while label not in (line := self.next(label)):
            pass
        return line

    def parsed(self, part: str, what: str, count: int | None = None) -> list[float]:
        try:
            values = [float(word) for word in LOST_E.sub("E", part).split()]
        except ValueError:
            raise self.error(what) from None
        if count not in (None, len(values)):
            raise self.error(f"{what}: {count} numbers, but found {len(values)}")
        return values

    def numbers(self, count: int, what: str, start: int = 0) -> Floats:
        """From a place in the next line, and on over further lines."""
        values = self.parsed(self.next(what)[start:], what)
        while len(values) < count:
            values += self.parsed(self.next(what), what)
        if len(values) != count:
            raise self.error(f"{what}: {count} numbers, but found {len(values)}")
        return np.array(values)

    def integers(self, count: int, what: str) -> list[int]:
        """In fields of five characters, which can touch, or else set apart."""
        line = self.next(what)
        for words in (line.split()[:count], [line[5 * k : 5 * k + 5].strip() for k in range(count)]):
            if len(words) == count and all(re.fullmatch("[0-9]{1,5}", word) for word in words):
                return [int(word) for word in words]
        raise self.error(what)


def read_out1(path: Path) -> Out1:
    with blame(path):
        lines, curves = _Lines(path, "Out1"), dict[tuple[int, int, int], Floats | None]()
        while lines.peek() or not curves:
            head = lines.integers(8, "the eight numbers that head a source's curves")
            shape = head[3], *head[5:]
            what = f"the rates of source {head[0]}"
            rows = [lines.numbers(shape[3], what) for _ in range(int(np.prod(shape[:3])))]
            chaos = not re.fullmatch(r"[\d\s]*", lines.peek())
            for _ in range((CHAOS_ROWS - 1) * len(rows) * chaos):
                lines.numbers(shape[3], what)
            curves[head[0] - 1, head[1] - 1, head[2] - 1] = None if chaos else np.reshape(rows, shape)
        return Out1(lines.version, curves)


def read_out2(path: Path) -> dict[tuple[int, int], MagnitudeRates]:
    """By source and geometry, from 0."""
    with blame(path):
        lines, found = _Lines(path, "Out2"), {}
        (n_sources,) = lines.integers(1, "the number of sources")
        counts = lines.numbers(n_sources, "each source's number of geometries")
        if not ((counts >= 1) & (counts < 1e5)).all():
            raise lines.error("each source's number of geometries")
        for source, n_geometries in enumerate(counts.astype(int).tolist()):
            lines.numbers(n_geometries, "the weights of the geometries")
            for geometry in range(n_geometries):
                lines.next("a source's number and name")
                n_magnitudes, n_branches = lines.integers(2, "the numbers of magnitudes and parameter branches")
                lines.numbers(n_branches, "the weights of the parameter branches")
                rows = [lines.numbers(n_branches + 1, "a magnitude and its rates", 8) for _ in range(n_magnitudes)]
                table = np.reshape(rows, (n_magnitudes, n_branches + 1)).T
                found[source, geometry] = MagnitudeRates(table[0], table[1:])
        return found


def read_out4(path: Path) -> Out4:
    with blame(path):
        lines, bins = _Lines(path, "Out4"), []
        for name in ("magnitude", "distance", "epsilon"):
            (count,) = lines.integers(1, f"the number of {name} bin edges")
            bins.append(max(count - 1, 0))
            while "Number of" not in lines.peek():  # the edges, which can touch
                lines.next(f"the {name} bin edges")
        if not (site := SITE.match(lines.after("SITE"))):
            raise lines.error("the site's coordinates")
        x, y = lines.parsed(" ".join(site.groups()), "the site's coordinates", 2)
        result = Out4((x, y), [], [], [])
        for _ in range(lines.integers(1, "the number of periods")[0]):
            while not re.fullmatch(r"\s*\d+\s*", lines.peek()):
                lines.next("the number of levels")
            (count,) = lines.integers(1, "the number of levels")
            result.levels.append(np.array(lines.parsed(lines.after("AMP:").split(":")[1], "the levels", count)))
            means = [lines.parsed(lines.after(n).split(n)[1], n, count) for n in ("M_bar", "D_bar", "Eps_bar")]
            result.means.append(np.array(means))
            lines.after("Eps. Range")
            lines.after("Eps. Range")
            rows = [lines.numbers(count, "a bin's shares", 44) for _ in range(int(np.prod(bins)))]
            result.shares.append(np.reshape(rows, (bins[2], *bins[:2], count)).transpose(3, 1, 2, 0))
        return result
