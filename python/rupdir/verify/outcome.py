"""One comparison in the check of an installation."""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike

DATA = files("rupdir.verify") / "data"
EXACT = 1e-8


@dataclass(frozen=True)
class Check:
    model: str
    what: str
    values: int
    largest_difference: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.values > 0 and self.largest_difference <= self.tolerance

    @property
    def outcome(self) -> str:
        return "ok" if self.passed else "FAILED"


def compare(model: str, what: str, first: ArrayLike, second: ArrayLike, tolerance: float = EXACT) -> Check:
    differences = np.nan_to_num(np.abs(np.subtract(first, second)), nan=np.finfo(float).max)
    return Check(model, what, differences.size, float(differences.max(initial=0)), tolerance)


def three_ways(
    model: str, program: str, kernel: ArrayLike, reference: ArrayLike, authors: ArrayLike, tolerance: float = EXACT
) -> list[Check]:
    return [
        compare(model, f"kernel against {program}", kernel, authors, tolerance),
        compare(model, f"NumPy reference against {program}", reference, authors, tolerance),
        compare(model, "kernel against NumPy reference", kernel, reference),
    ]
