"""Response spectra with and without directivity."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, gmms, models
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.distances import Distances, distances
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import Sites, check_sites
from rupdir.models.bea20 import Bea20
from rupdir.models.bea24 import Bea24
from rupdir.models.cy14 import CENTERED, CY14Model
from rupdir.models.directivity import Directivity, directivity
from rupdir.paths import PathLike
from rupdir.tables.text import plain_name


def apply_directivity(
    result: Directivity | Bea24 | Bea20, median: ArrayLike, sigma: ArrayLike, gmm: str | None = None
) -> tuple[Floats, Floats]:
    """The median and sigma of any GMM, adjusted for directivity.

    Parameters
    ----------
    result
        From `directivity`, `bea24` or `bea20`.
    median
        In the GMM's units, not their logarithm. It has the shape of `result.f_d`, or of its last axes.
    sigma
        The GMM's total or within-event standard deviation, in natural log units, shaped likewise. With
        "ssga97" it must be the total.
    gmm
        The GMM's name, to have it checked against those that the model was fitted to.

    Returns
    -------
    median, sigma
        In the shape of `result.f_d`.

    Examples
    --------
    >>> import rupdir
    >>> result = rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy(0, 90), 3)
    >>> median, sigma = rupdir.apply_directivity(result, 0.1, 0.7)
    >>> print(f"{median:.3f} g, {sigma:.3f}")
    0.144 g, 0.679
    """
    model = result.model if isinstance(result, Directivity) else "bea20"
    if gmm is not None:
        check_pairing(model, gmm)
    if models.named(model).inside_gmm:
        notice(
            "cy14's f_D is for CY14 on reference rock, and overstates the change on soil; "
            "spectrum(), or ground_motion() with delta_dpp=, puts it ahead of the nonlinear site term"
        )
    median, sigma = checks.within("median", median, 0, 1e100), checks.within("sigma", sigma, 0, 10)
    for name, array in (("median", median), ("sigma", sigma)):
        if array.shape != result.f_d.shape[result.f_d.ndim - array.ndim :]:
            raise InputError(
                f"{name} has shape {array.shape}; it must have that of f_d, {result.f_d.shape}, or its last axes"
            )
        if array.size > 1 and array.ndim < result.f_d.ndim and array.shape == result.f_d.shape[: array.ndim]:
            notice(
                f"{name} of shape {array.shape} is ambiguous: it is applied along the last axes of f_d (the periods, "
                f"if there are several), but fits the first too. Give it the whole shape, {result.f_d.shape}"
            )
    subtracted = getattr(result, "sigma_reduction", 0)
    if (sigma - subtracted < result.phi_reduction).any():
        reduction = np.max(result.phi_reduction + subtracted)
        raise InputError(f"sigma is less than the model's reduction of it, {reduction:g}")
    variance = (sigma - subtracted) ** 2 - result.phi_reduction**2 + getattr(result, "phi_hypocenter", 0) ** 2
    return median * np.exp(result.f_d), np.sqrt(variance)


def check_pairing(model: str, gmm: str) -> None:
    chosen, name = models.named(model), plain_name(gmm).upper()
    if name in chosen.gmms:
        return
    if chosen.inside_gmm:
        raise InputError(f"{model} is a term of CY14 alone, and cannot adjust {gmm}; give --gmm CY14 (gmm= in Python)")
    if chosen.own_gmm_only:
        raise InputError(f"{model} was fitted to {chosen.gmms[0]} alone, and cannot adjust {gmm}; use bea24-1 or bea20")
    if name == "CY14":
        notice("CY14 has a directivity term of its own, so adjusting it may count directivity twice")
    elif not chosen.gmms:
        notice(f"{model} was fitted to residuals that were given; rupdir cannot tell whether they were of {gmm}")
    elif not set(chosen.gmms) <= set(gmms.GMMS):
        notice(f"{chosen.title} was fitted to {chosen.gmms[0]}, and is for comparison with older studies")
    else:
        notice(f"the model was fitted to {', '.join(chosen.gmms)}, not to {gmm}")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Response spectra, in the shape of the sites with a last axis for a list of periods. See `spectrum`.

    Attributes
    ----------
    median, sigma
        The GMMs' RotD50 in g, and its total standard deviation in natural log units.
    median_directivity, sigma_directivity
        The same, adjusted for directivity, and for the component if one was chosen.
    fractile
        That of `sa` and `sa_directivity`.
    gmms
        The GMMs' names and weights.
    vs30, r_rup
        In m/s and km, in the shape of the sites.
    directivity
        The adjustment that was applied.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.spectrum(rupdir.example_rupture(), rupdir.Sites.from_xy([0, 9], 90), [1, 3, 5], vs30=760).sa.shape
    (2, 3)
    """

    median: Floats
    sigma: Floats
    median_directivity: Floats
    sigma_directivity: Floats
    fractile: float
    gmms: dict[str, float]
    vs30: Floats
    r_rup: Floats
    directivity: Directivity

    @property
    def period(self) -> Floats:
        return self.directivity.period

    @property
    def sa(self) -> Floats:
        """At the fractile, without directivity."""
        return self.median * np.exp(NormalDist().inv_cdf(self.fractile) * self.sigma)

    @property
    def sa_directivity(self) -> Floats:
        return self.median_directivity * np.exp(NormalDist().inv_cdf(self.fractile) * self.sigma_directivity)


def spectrum(
    rupture: Rupture,
    sites: Sites,
    period: ArrayLike = gmms.PERIODS,
    *,
    vs30: ArrayLike | None = None,
    gmm: str | Mapping[str, float] = "mean",
    fractile: float = 0.84,
    model: PathLike = "auto",
    hypocenters: HypocenterChoice = None,
    workers: int | None = None,
    extrapolate: bool = False,
    region: str = "california",
    vs30_measured: ArrayLike | None = None,
    component: str = "rotd50",
) -> Spectrum:
    """Spectra from NGA-West2 GMMs, with and without directivity.

    Parameters
    ----------
    rupture, sites
        Basin depths are the sites' own, or else each GMM's default.
    period
        One period or a list, from 0.01 to 10 s.
    vs30
        From 50 to 3,000 m/s, for all the sites or for each; by default the site file's.
    gmm
        "ASK14", "BSSA14", "CB14", their "mean", "CY14", "I14", or a dict of names and weights that sum to 1.
    fractile
        Of `sa` and `sa_directivity`; 0.84 is the 84th percentile.
    model, hypocenters, workers, extrapolate, component
        As for `directivity`. "cy14" needs gmm="CY14", and enters it ahead of its nonlinear site term.
    region
        "california", "global", "china", "italy", "japan", "taiwan" or "turkey".
    vs30_measured
        Whether Vs30 was measured, for all the sites or for each. If not, ASK14 and CY14 have another sigma.
        By default it is as the site file says, or else true.

    Returns
    -------
    Spectrum
        Arrays in the shape of the sites, with a last axis for a list of periods.

    Examples
    --------
    >>> import rupdir
    >>> result = rupdir.spectrum(rupdir.example_rupture(), rupdir.Sites.from_xy(0, 90), [1, 3], vs30=760)
    >>> result.sa.round(2), result.sa_directivity.round(2)
    (array([0.38, 0.11]), array([0.4 , 0.16]))
    """
    check_rupture(rupture)
    check_sites(sites)
    weights = gmms.gmm_weights(gmm)
    fractile = checks.number("fractile", fractile, 0.0001, 0.9999, "(0.84 is the 84th percentile)")
    periods = checks.within("period", period, gmms.PERIODS[0], gmms.PERIODS[-1], "s")
    terms = gmms.site_terms(sites, vs30, vs30_measured=vs30_measured, region=region, measured_by_default=True)
    model = models.check_model_name(model)
    for name in weights:
        check_pairing(models.choose(model, rupture).name, name)

    result = directivity(
        rupture, sites, periods, model, hypocenters, workers, extrapolate=extrapolate, component=component
    )
    where = distances(rupture, sites, workers)
    inputs = gmm_input(rupture, where, terms, hypocenters is None)
    ln_median, sigma = (a.reshape(result.f_d.shape) for a in gmms.mean_motion(weights, periods, inputs, workers))
    median = np.exp(ln_median)
    if models.named(result.model).inside_gmm:
        adjusted = _inside_cy14(rupture, sites, result, inputs, workers)
    else:
        adjusted = apply_directivity(result, median, sigma)
    return Spectrum(median, sigma, *adjusted, fractile, weights, terms.vs30, where.r_rup, result)


def gmm_input(
    rupture: Rupture, where: Distances, terms: gmms.SiteTerms, own_hypocenter: bool, chosen: Any = slice(None)
) -> gmms.GmmInput:
    """At the sites, counted as if they were flat, or at those that an index chooses."""
    return gmms.GmmInput(
        magnitude=rupture.magnitude,
        rake=rupture.rake,
        dip=rupture.dip,
        ztor=rupture.ztor,
        width=rupture.width,
        z_hyp=rupture.hypocenter[2] if rupture.hypocenter and own_hypocenter else None,
        **{name: getattr(where, name).ravel()[chosen] for name in ("r_rup", "r_jb", "r_x", "r_y0")},
        **terms.at(chosen),
    )


def _inside_cy14(
    rupture: Rupture, sites: Sites, result: Directivity, inputs: gmms.GmmInput, workers: int | None
) -> tuple[Floats, Floats]:
    """The median and sigma with centered DPP in the GMM.

    Over hypocenters it takes two values, one standard deviation to each side of its mean. ln SA is so nearly linear in
    it that these keep the mean and the variance.
    """
    xy = rupture.surface.site_xy(sites, workers)
    mean, _, spread = CY14Model(CENTERED).evaluate(rupture, result._placed, xy, np.ones(()), workers)
    values = (mean - spread, mean + spread) if spread.any() else (mean,)
    motions = [gmms.GMMS["CY14"](result.period, replace(inputs, delta_dpp=value.ravel())) for value in values]
    ln_medians = np.array([motion.ln_median for motion in motions])
    variance = np.mean([motion.sigma**2 for motion in motions], axis=0) + ln_medians.var(axis=0)
    return np.exp(ln_medians.mean(axis=0)).T.reshape(result.f_d.shape), np.sqrt(variance).T.reshape(result.f_d.shape)
