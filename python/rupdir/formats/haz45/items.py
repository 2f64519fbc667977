"""HAZ's input files as Fortran reads them: each item starts on a new line, and the rest of its last is a comment."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.tables import text

MAX_BYTES = 200 * text.MEGABYTE
MAX_COUNT = 1_000_000
WORD = re.compile(r"[^\s,]+")
NUMBER = re.compile(r"(?:(\d{1,7})\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)(?:[!/;].*)?", re.ASCII)


class BranchSet(NamedTuple):
    values: Floats
    weights: Floats


class Items:
    """Each method reads one item or a few. `what` names it in an error."""

    def __init__(self, path: Path) -> None:
        self._lines = text.read_text(path, MAX_BYTES).removesuffix("\n").split("\n")
        self.line = 0  # the last one read, from 1
        self.rest: list[str] = []  # the words after the last number read

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.line}: {problem}")

    def _next(self, what: str) -> str:
        if self.line == len(self._lines):
            raise self.error(f"the file ends here, but {what} should follow")
        self.line += 1
        return self._lines[self.line - 1]

    def text(self, what: str) -> str:
        return self._next(what)[:80].strip()

    def file_name(self, what: str) -> str:
        if not (name := self.text(what)) or "\0" in name:
            raise self.error(f"expected {what}, but found {name!r}")
        return name

    def numbers(self, count: int, what: str, low: float = -1e30, high: float = 1e30) -> Floats:
        values: list[float] = []
        self.rest = []
        while len(values) < count:
            self.rest = WORD.findall(self._next(what))[::-1]
            while self.rest and len(values) < count:
                if not (match := NUMBER.fullmatch(word := self.rest.pop())):
                    which = f" (number {len(values) + 1} of {count})" * (count > 1)
                    raise self.error(f"expected {what}{which}, but found {word[:40]!r}")
                value = float(match[2].lower().replace("d", "e"))
                values += [self.within(value, what, low, high)] * min(int(match[1] or 1), count)
        self.rest.reverse()
        return np.array(values[:count])

    def number(self, what: str, low: float = -1e30, high: float = 1e30) -> float:
        return float(self.numbers(1, what, low, high)[0])

    def within(self, value: float, what: str, low: float, high: float) -> float:
        if not low <= value <= high:
            raise self.error(f"expected {what}, from {low:g} to {high:g}, but found {value:g}")
        return float(value)

    def whole(self, value: float, what: str, low: int = 0, high: int = MAX_COUNT) -> int:
        if value != int(value):
            raise self.error(f"expected {what}, a whole number, but found {value:g}")
        return int(self.within(value, what, low, high))

    def count(self, what: str, least: int = 1) -> int:
        what = f"the number of {what}"
        return self.whole(self.number(what), what, least)

    def weights(self, count: int, what: str) -> Floats:
        return self.numbers(count, f"the weights of the {what}", 0, 1.01)

    def branch_set(self, what: str, low: float = -1e30, high: float = 1e30, least: int = 1) -> BranchSet:
        count = self.count(what, least)
        return BranchSet(self.numbers(count, f"the {what}", low, high), self.weights(count, what))
