"""The directivity of one rupture at a set of sites."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, models
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.distances import distance_to
from rupdir.geometry.hypocenters import HypocenterChoice, Hypocenters, PlacedHypocenters, place_hypocenters
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites
from rupdir.geometry.surface import Surface

FAR = 200.0  # km; well beyond the reach of every model
MAX_DISTRIBUTION_VALUES = 500_000_000


@dataclass(frozen=True, eq=False)
class Directivity:
    """Adjustments in natural log units, with the shape of the sites, and a last axis if `period` is a list."""

    f_d: Floats  # added to the ln median; the mean over hypocenters
    phi_reduction: Floats  # taken from the within-event standard deviation, in quadrature
    phi_hypocenter: Floats  # the standard deviation of f_D over hypocenters; added in quadrature
    period: Floats
    model: str  # the one that was used, which matters after "auto"
    f_d_by_hypocenter: Floats | None = field(repr=False)  # with distribution=True: f_d with one more, last, axis
    _surface: Surface = field(repr=False)
    _placed: PlacedHypocenters = field(repr=False)

    @property
    def amplification(self) -> Floats:
        """The factor on the median."""
        return np.exp(self.f_d)

    @property
    def hypocenters(self) -> Hypocenters:
        """The points that were used, in the rupture's own coordinates, and their weights."""
        points = self._surface.to_given(self._placed.points)
        return Hypocenters(np.maximum(points, [-np.inf, -np.inf, 0]), self._placed.weights)


def directivity(
    rupture: Rupture,
    sites: Sites,
    period: ArrayLike,
    model: str = "auto",
    hypocenters: HypocenterChoice = None,
    workers: int | None = None,
    *,
    extrapolate: bool = False,
    distribution: bool = False,
) -> Directivity:
    """The directivity adjustments of a rupture at sites, for one period or a list of them.

    model: "bea24-1", "bea24-2", "bea20", "sc08-as6", "sc08-ba6", "sc08-cb6" or "sc08-cy6".
        "auto" is Bea24 Model 1 where it applies, else Bea20.
    hypocenters: None for the rupture's own; "uniform", "mai" or "melgar-hayes"; a Hypocenters; or a tuple
        (positions, weights).
    workers: the most threads to use; by default one for each core.
    extrapolate: accept a magnitude, rake or period outside the model's published range.
    distribution: also keep f_D for each hypocenter.
    """
    check_rupture(rupture)
    chosen = models.choose(model, rupture)
    chosen.check_rupture(rupture, extrapolate)
    periods = chosen.check_periods(period, extrapolate)
    placed = place_hypocenters(rupture, hypocenters, chosen.depth_matters)
    x, y = rupture.surface.site_xy(sites, workers)
    _warn_if_all_far(rupture.surface, sites, x, y)
    adjustments = chosen.evaluate(rupture, placed, (x, y), periods, workers)

    each = None
    if distribution:
        count = len(placed.weights)
        checks.integer("sites by periods by hypocenters", adjustments.f_d.size * count, 0, MAX_DISTRIBUTION_VALUES)
        each = np.empty((*adjustments.f_d.shape, count))
        for h in range(count):
            each[..., h] = chosen.evaluate(rupture, placed.one(h), (x, y), periods, workers).f_d
    return Directivity(*adjustments, periods, chosen.name, each, rupture.surface, placed)


def model_parts(rupture: Rupture, sites: Sites, model: str = "auto", *, extrapolate: bool = False) -> dict[str, Floats]:
    """U, T and the intermediate values of Bea24 or Bea20, for the rupture's own hypocenter."""
    check_rupture(rupture)
    chosen = models.choose(model, rupture)
    chosen.check_rupture(rupture, extrapolate)
    if rupture.hypocenter is None:
        raise InputError("a model's parts belong to one hypocenter; give it with --hypocenter LON,LAT,DEPTH")
    return chosen.parts(rupture, place_hypocenters(rupture, None, chosen.depth_matters), rupture.surface.site_xy(sites))


def _warn_if_all_far(surface: Surface, sites: Sites, x: Floats, y: Floats) -> None:
    sample = slice(None, None, x.size // 64 + 1)
    if not x.size or distance_to(surface.pieces, x.flat[sample], y.flat[sample], 1).min() <= FAR:
        return
    nearest = distance_to(surface.pieces, x, y).min()
    if nearest <= FAR:
        return
    hint = "Are latitude and longitude swapped?" if sites.geographic else "Are they in km, on the same axes?"
    notice(f"every site is far from the rupture (the nearest is {nearest:,.0f} km away), so none is adjusted. {hint}")
