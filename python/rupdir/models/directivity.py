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
from rupdir.models import applicability
from rupdir.paths import PathLike

FAR = 200.0  # km; well beyond the reach of every model
MAX_DISTRIBUTION_VALUES = 500_000_000


@dataclass(frozen=True, eq=False)
class Directivity:
    """What `directivity` gives, in natural log units.

    Arrays have the shape of the sites, and one more axis if `period` is a list.

    Attributes
    ----------
    f_d : array
        Added to the ln median; the mean over hypocenters.
    phi_reduction : array
        Taken from the within-event standard deviation, in quadrature.
    phi_hypocenter : array
        The standard deviation of f_D over hypocenters; added in quadrature.
    sigma_reduction : array
        Subtracted from the total standard deviation, and not in quadrature. It is 0 but for "ssga97", and read-only.
    period : array
        Seconds.
    model : str
        The one that was used, which matters after "auto". A refitted one is named like "bea20-refit-1a2b3c4d".
    component : str
        "rotd50", "fn" or "fp".
    f_d_by_hypocenter : array or None
        With `distribution=True`, f_D with one more, last, axis.

    Examples
    --------
    >>> import rupdir
    >>> result = rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy([0, 20], [90, 10]), [1, 3, 5])
    >>> result.model, result.f_d.shape
    ('bea24-1', (2, 3))
    """

    f_d: Floats
    phi_reduction: Floats
    phi_hypocenter: Floats
    period: Floats
    model: str
    f_d_by_hypocenter: Floats | None = field(repr=False)
    _surface: Surface = field(repr=False)
    _placed: PlacedHypocenters = field(repr=False)
    sigma_reduction: Floats = field(repr=False)
    component: str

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
    model: PathLike = "auto",
    hypocenters: HypocenterChoice = None,
    workers: int | None = None,
    *,
    extrapolate: bool = False,
    distribution: bool = False,
    component: str = "rotd50",
) -> Directivity:
    """The directivity adjustments of a rupture at sites, for one period or a list of them.

    A `Notice` says if the model was not meant for the rupture, as for one below the crust.

    Parameters
    ----------
    rupture : Rupture
    sites : Sites
        In the same kind of coordinates as the rupture.
    period : float or list of float
        Seconds, 0.01 to 10.
    model : str, default "auto"
        "bea24-1", "bea24-2", "bea20", "cy14", "bs13", "sc08-as6", "sc08-ba6", "sc08-cb6", "sc08-cy6" or "ssga97".
        "auto" is Bea24 Model 1 where it applies, else Bea20. The f_D of "cy14" is that on reference rock.
        Or a refitted model: the file of `rupdir fit`, or `Fit.model`.
    hypocenters : str, Hypocenters or (positions, weights), optional
        A distribution to average over, such as "uniform", "mai" or "melgar-hayes". By default the rupture's own.
    workers : int, optional
        The most threads to use; by default one for each core.
    extrapolate : bool, default False
        Accept a magnitude, rake or period outside the model's published range.
    distribution : bool, default False
        Also keep f_D for each hypocenter.
    component : {"rotd50", "fn", "fp"}
        With "bs13" or "ssga97", f_D can take a GMM's RotD50 to the fault-normal or the fault-parallel component.

    Returns
    -------
    Directivity

    Examples
    --------
    >>> import rupdir
    >>> beside_the_middle = rupdir.Sites.from_xy([5], [40])
    >>> rupdir.directivity(rupdir.example_rupture(), beside_the_middle, 3, hypocenters="mai").f_d.round(3)
    array([-0.163])
    """
    check_rupture(rupture)
    chosen = models.choose(model, rupture, component)
    chosen.check_rupture(rupture, extrapolate)
    applicability.report(rupture, chosen.published.name)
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
    reduction = np.broadcast_to(chosen.sigma_reduction(periods, rupture.rake), adjustments.f_d.shape)
    return Directivity(*adjustments, periods, chosen.name, each, rupture.surface, placed, reduction, chosen.component)


def model_parts(
    rupture: Rupture, sites: Sites, model: PathLike = "auto", *, extrapolate: bool = False
) -> dict[str, Floats]:
    """A model's intermediate values, for the rupture's own hypocenter.

    Parameters
    ----------
    rupture, sites, model, extrapolate
        As for `directivity`.

    Returns
    -------
    dict of arrays with the shape of the sites
        Those that the model's page names, such as "u" and "t" in km from its origin, or SC08's "idp". None depends on
        period or component.

    Examples
    --------
    >>> import rupdir
    >>> parts = rupdir.model_parts(rupdir.example_rupture(), rupdir.Sites.from_xy([5], [40]))
    >>> parts["u"].round(3), parts["t"].round(3)
    (array([30.]), array([5.]))
    """
    check_rupture(rupture)
    chosen = models.choose(model, rupture)
    chosen.check_rupture(rupture, extrapolate)
    applicability.report(rupture, chosen.published.name)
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
