"""Hypocenter distributions, and their placing on a rupture. See docs/hypocenters.md."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, notice
from rupdir.geometry.rupture import Rupture, check_rake, is_strike_slip, move_onto

MAX_HYPOCENTERS = 100_000
CELLS_ALONG, CELLS_DOWN = 100, 10

# The codes of hypocenters.f90: along strike, down dip for strike slip, and down dip for other mechanisms.
DISTRIBUTIONS = {"uniform": (0, 0, 0), "mai": (1, 2, 3), "melgar-hayes": (4, 5, 5)}


@dataclass(frozen=True, eq=False, init=False)
class Hypocenters:
    """Possible hypocenters and their probabilities, to pass as `hypocenters=`.

    Parameters
    ----------
    positions : array of shape (n,), (n, 2) or (n, 3)
        Fractions of the length; or fractions of the length, and of the width from the upper edge; or points in the
        rupture's own coordinates, with depth in km. There may be up to 100,000.
    weights : array of shape (n,), optional
        They must sum to 1, and are equal by default.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.Hypocenters([(0.2, 0.6), (0.8, 0.6)]).weights
    array([0.5, 0.5])
    """

    positions: Floats
    weights: Floats

    def __init__(self, positions: ArrayLike, weights: ArrayLike | None = None) -> None:
        places = checks.floats("hypocenter positions", positions).copy()
        if places.ndim == 0 or places.shape[1:] not in ((), (2,), (3,)):
            raise InputError(f"hypocenter positions must have shape (n,), (n, 2) or (n, 3), not {places.shape}")
        count = checks.integer("the number of hypocenters", len(places), 1, MAX_HYPOCENTERS)
        if places.shape[1:] != (3,):
            checks.within("hypocenter fraction", places, 0, 1)
        shares = np.full(count, 1 / count) if weights is None else checks.within("hypocenter weight", weights, 0, 1)
        if shares.shape != (count,):
            raise InputError(f"there are {count} hypocenter positions, but their weights have shape {shares.shape}")
        if abs(shares.sum() - 1) > 1e-6:
            raise InputError(f"the hypocenter weights sum to {shares.sum():.8g}; they must sum to 1")
        for name, array in (("positions", places), ("weights", shares / shares.sum())):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def named(
        cls, name: str, *, along: int | None = None, down: int | None = None, rake: float | None = None
    ) -> "Hypocenters":
        """A published distribution, at the midpoints of equal cells.

        Parameters
        ----------
        name : {"uniform", "mai", "melgar-hayes"}
        along : int, optional
            Cells along strike. By default 100, which for "uniform" are the Bea24 authors' positions i / 101.
        down : int, optional
            Cells down dip. By default the positions have no depth.
        rake : float, optional
            Degrees. Mai's distribution down dip depends on it.

        Returns
        -------
        Hypocenters

        Examples
        --------
        >>> import rupdir
        >>> cells = rupdir.Hypocenters.named("mai", along=4)
        >>> cells.positions, cells.weights.round(2)
        (array([0.125, 0.375, 0.625, 0.875]), array([0.13, 0.37, 0.37, 0.13]))
        """
        code = DISTRIBUTIONS[checks.choice("hypocenters", name, DISTRIBUTIONS)][0]
        if along is None and name == "uniform":
            x, x_weights = np.arange(1, CELLS_ALONG + 1) / (CELLS_ALONG + 1), np.full(CELLS_ALONG, 1 / CELLS_ALONG)
        else:
            count = CELLS_ALONG if along is None else checks.integer("along", along, 1, MAX_HYPOCENTERS)
            x, x_weights = kernels.hypocenter_cells(code, count)
        if down is None:
            return cls(x, x_weights)
        count = checks.integer("down", down, 1, MAX_HYPOCENTERS // len(x))
        y, y_weights = kernels.hypocenter_cells(_down_code(name, rake), count)
        return cls(np.column_stack([x.repeat(count), np.tile(y, len(x))]), np.outer(x_weights, y_weights).ravel())

    def __len__(self) -> int:
        return len(self.weights)


HypocenterChoice = str | Hypocenters | tuple[ArrayLike, ArrayLike] | None


def _down_code(name: str, rake: float | None) -> int:
    if rake is None and name == "mai":
        raise InputError("Mai's distribution down dip depends on the mechanism; give rake")
    return DISTRIBUTIONS[name][1 if rake is None or is_strike_slip(check_rake(rake)) else 2]


def quantiles(name: str, rake: float, along: Floats, down: Floats) -> tuple[Floats, Floats]:
    """Fractions of the length and of the width at two arrays of probabilities; for drawing random hypocenters."""
    grid = np.linspace(0, 1, 4097)
    return (
        np.interp(along, kernels.hypocenter_cumulative(DISTRIBUTIONS[name][0], grid), grid),
        np.interp(down, kernels.hypocenter_cumulative(_down_code(name, rake), grid), grid),
    )


@dataclass(frozen=True, eq=False)
class PlacedHypocenters:
    """Hypocenters on a surface, in its km."""

    points: Floats
    panel: Integers
    weights: Floats

    def one(self, index: int) -> "PlacedHypocenters":
        return PlacedHypocenters(self.points[index : index + 1], self.panel[index : index + 1], np.ones(1))


@cache
def default_cells(name: str, down_dip: bool, strike_slip: bool) -> Hypocenters:
    return Hypocenters.named(name, down=CELLS_DOWN if down_dip else None, rake=0 if strike_slip else 90)


def place_hypocenters(rupture: Rupture, hypocenters: HypocenterChoice, depth_matters: bool) -> PlacedHypocenters:
    """Put hypocenters on a rupture. For a model in which depth plays no part, fractions lie on the upper edge."""
    if hypocenters is None:
        if rupture.hypocenter is None:
            raise InputError(
                "the rupture has no hypocenter; give one with --hypocenter LON,LAT,DEPTH (hypocenter= in Python), "
                f"or average over a distribution with --hypocenters {'|'.join(DISTRIBUTIONS)} (hypocenters=)"
            )
        return PlacedHypocenters(*move_onto(rupture.surface, np.array([rupture.hypocenter])), np.ones(1))
    if isinstance(hypocenters, str):
        hypocenters = default_cells(hypocenters, depth_matters, is_strike_slip(rupture.rake))
    elif isinstance(hypocenters, tuple) and len(hypocenters) == 2 and hasattr(hypocenters[0], "__len__"):
        hypocenters = Hypocenters(*hypocenters)
    elif not isinstance(hypocenters, Hypocenters):
        raise InputError(
            f"hypocenters must be None, {', '.join(map(repr, DISTRIBUTIONS))}, a Hypocenters, "
            "or a tuple (positions, weights)"
        )

    positions = hypocenters.positions
    if positions.ndim == 1:
        down = _depth_fraction(rupture) if depth_matters else 0.0
        return PlacedHypocenters(
            *rupture.surface.points_at(positions, np.full(len(positions), down)), hypocenters.weights
        )
    if positions.shape[1] == 2:
        return PlacedHypocenters(*rupture.surface.points_at(*positions.T), hypocenters.weights)
    return PlacedHypocenters(*move_onto(rupture.surface, positions), hypocenters.weights)


def _depth_fraction(rupture: Rupture) -> float:
    if rupture.hypocenter is None:
        notice("the hypocenter positions have no depth; put them half way down the rupture")
        return 0.5
    notice("the hypocenter positions have no depth; put them at the depth of the rupture's own hypocenter")
    surface = rupture.surface
    return min(max((rupture.hypocenter[2] - surface.ztor) / (surface.zbot - surface.ztor), 0.0), 1.0)
