"""Random depth, length and width of a rupture, from Daoud et al. (2022)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri

from rupdir.checks import Floats, Mask
from rupdir.errors import InputError


class Scaling(NamedTuple):
    buried: float  # intercept of the log odds of a buried rupture
    depth: tuple[float, float]  # intercept and slope in M of the mean of ln Z
    length: float  # intercepts of the means of ln L and ln W
    surface_width: float
    buried_width: float
    deepest: float  # km
    dip: float  # the default


SCALING = {
    "strike-slip": Scaling(15.293, (9.361, -1.400), -5.821, 0.860, -3.403, 10, 85),
    "reverse": Scaling(17.220, (6.362, -0.789), -6.106, 1.591, -3.211, 15, 40),
    "normal": Scaling(15.293, (9.361, -1.400), -5.919, 0.958, -3.164, 10, 53),
}
SIGMA_DEPTH, SIGMA_LENGTH, SIGMA_SURFACE_WIDTH, SIGMA_BURIED_WIDTH = 0.860, 0.401, 0.278, 0.286
BURIED_CORRELATION = 0.244  # of ln L and ln W

LEAST_CHANCE = 1e-4  # that a draw fits the fault; below it the magnitude is refused
MAX_ATTEMPTS = 5000


@dataclass(frozen=True)
class Sizes:
    """The distribution of Z, L and W on a host fault."""

    mechanism: str
    magnitude: float
    fault_length: float
    fault_width: float
    fault_top: float
    dip: float
    ztor: float | None = None  # if it is given, and not random

    @property
    def buried_probability(self) -> float:
        return float(expit(SCALING[self.mechanism].buried - 2.293 * self.magnitude))

    @property
    def median_depth(self) -> float:
        intercept, slope = SCALING[self.mechanism].depth
        return float(np.exp(intercept + slope * self.magnitude))

    @property
    def greatest_depth(self) -> float:
        return float(min(SCALING[self.mechanism].deepest, self.median_depth * np.exp(1.75 * SIGMA_DEPTH)))

    @property
    def median_length(self) -> float:
        return float(np.exp(SCALING[self.mechanism].length + 1.402 * self.magnitude))

    def median_width(self, buried: bool) -> float:
        scaling, m = SCALING[self.mechanism], self.magnitude
        return float(np.exp(scaling.buried_width + 0.907 * m if buried else scaling.surface_width + 0.263 * m))

    def chance_of_fitting(self) -> float:
        """That one draw keeps within the bounds. It is estimated from fixed numbers, so no seed affects a refusal."""
        random = np.random.default_rng(0)
        _, fits, width_chance = self._attempt(random, random.random(20_000) < self.buried_probability)
        return float(np.mean(fits * width_chance))

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """Z, L and W, as (3, count). A draw that breaks a bound is made again whole, still buried or not."""
        buried = random.random(count) < self.buried_probability
        sizes, pending = np.empty((3, count)), np.arange(count)
        for _ in range(MAX_ATTEMPTS):
            sizes[:, pending], fits, _ = self._attempt(random, buried[pending])
            pending = pending[~fits]
            if not pending.size:
                return sizes
        raise self.misfit()

    def misfit(self) -> InputError:
        return InputError(
            f"a magnitude of {self.magnitude:g} does not fit the fault of {self.fault_length:.1f} by "
            f"{self.fault_width:.1f} km: its median rupture is {self.median_length:.1f} by "
            f"{self.median_width(bool(self.fault_top or self.ztor)):.1f} km"
        )

    def _attempt(self, random: np.random.Generator, drawn_buried: Mask) -> tuple[Floats, Mask, Floats]:
        """Sizes, whether they fit, and the chance of the widths that were left out for being wider than the fault.

        Leaving those out changes no distribution, and spares thousands of attempts for a large, narrow rupture.
        """
        count = len(drawn_buried)
        if self.ztor is None:
            drawn = np.where(drawn_buried, self.median_depth * np.exp(SIGMA_DEPTH * random.standard_normal(count)), 0)
            ztor, shallow_enough = np.maximum(drawn, self.fault_top), drawn <= self.greatest_depth
        else:
            ztor, shallow_enough = np.full(count, self.ztor), np.ones(count, bool)
        buried = ztor > 0
        median = np.where(buried, self.median_width(True), self.median_width(False))
        sigma, rho = np.where(buried, SIGMA_BURIED_WIDTH, SIGMA_SURFACE_WIDTH), BURIED_CORRELATION * buried
        width_chance = ndtr(np.log(self.fault_width / median) / sigma)
        e_width = ndtri(np.clip(random.random(count) * width_chance, 1e-300, 1 - 1e-16))
        e_length = rho * e_width + np.sqrt(1 - rho**2) * random.standard_normal(count)
        length, width = self.median_length * np.exp(SIGMA_LENGTH * e_length), median * np.exp(sigma * e_width)
        room = self.fault_width - (ztor - self.fault_top) / np.sin(np.radians(self.dip))
        return (
            np.array([ztor, length, width]),
            shallow_enough & (length <= self.fault_length) & (width <= room),
            width_chance,
        )
