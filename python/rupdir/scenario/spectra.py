"""Response spectra with and without directivity."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, models
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.distances import distances
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.geometry.rupture import Rupture, check_rupture
from rupdir.geometry.sites import VS30_RANGE, Sites, check_sites
from rupdir.gmms import nga_west2 as gmms
from rupdir.models.base import NGA_WEST2
from rupdir.models.bea20 import Bea20
from rupdir.models.bea24 import Bea24
from rupdir.models.directivity import Directivity, directivity
from rupdir.tables.text import plain_name


def apply_directivity(
    result: Directivity | Bea24 | Bea20, median: ArrayLike, sigma: ArrayLike, gmm: str | None = None
) -> tuple[Floats, Floats]:
    """The median and sigma of any GMM, adjusted for directivity.

    `median` is in the GMM's units, not their logarithm. `sigma` is its total or within-event standard deviation
    in natural log units. Naming the GMM has it checked against those that the model was fitted to.
    """
    if gmm is not None:
        check_pairing(result.model if isinstance(result, Directivity) else "bea20", gmm)
    median, sigma = checks.within("median", median, 0, 1e100), checks.within("sigma", sigma, 0, 10)
    for name, array in (("median", median), ("sigma", sigma)):
        if array.shape != result.f_d.shape[result.f_d.ndim - array.ndim :]:
            raise InputError(
                f"{name} has shape {array.shape}; it must have that of f_d, {result.f_d.shape}, or its last axes"
            )
    reduced = sigma**2 - result.phi_reduction**2
    if (reduced < 0).any():
        raise InputError(f"sigma is less than the model's reduction of it, {result.phi_reduction.max():g}")
    return median * np.exp(result.f_d), np.sqrt(reduced + getattr(result, "phi_hypocenter", 0) ** 2)


def check_pairing(model: str, gmm: str) -> None:
    fitted, name = models.MODELS[model].gmms, plain_name(gmm).upper()
    if name in fitted:
        return
    if fitted != NGA_WEST2:
        raise InputError(f"{model} was fitted to {fitted[0]} alone, and cannot adjust {gmm}; use bea24-1 or bea20")
    if name == "CY14":
        notice("CY14 has a directivity term of its own, so adjusting it may count directivity twice")
    else:
        notice(f"the model was fitted to {', '.join(fitted)}, not to {gmm}")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """RotD50 in g and sigma in natural log units, in the shape of `directivity.f_d`."""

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
    model: str = "auto",
    hypocenters: HypocenterChoice = None,
    workers: int | None = None,
    extrapolate: bool = False,
) -> Spectrum:
    """Spectra from NGA-West2 GMMs, with and without directivity.

    vs30: in m/s; by default the site file's.
    gmm: "ASK14", "BSSA14", "CB14", their "mean", or a dict of weights.
    """
    check_rupture(rupture)
    check_sites(sites)
    weights = gmms.gmm_weights(gmm)
    fractile = checks.number("fractile", fractile, 0.0001, 0.9999, "(0.84 is the 84th percentile)")
    periods = checks.within("period", period, gmms.PERIODS[0], gmms.PERIODS[-1], "s")
    site_terms = {"v_s30": site_vs30(sites, vs30), **_basin_depths(sites)}
    for name in weights:
        check_pairing(models.choose(model, rupture).name, name)

    result = directivity(rupture, sites, periods, model, hypocenters, workers, extrapolate=extrapolate)
    where = distances(rupture, sites, workers)
    source = rupture if hypocenters is None else replace(rupture, hypocenter=None)
    ln_median, sigma = (
        a.reshape(result.f_d.shape) for a in gmms.ground_motion(weights, source, where, site_terms, periods)
    )
    adjusted = apply_directivity(result, np.exp(ln_median), sigma)
    return Spectrum(np.exp(ln_median), sigma, *adjusted, fractile, weights, site_terms["v_s30"], where.r_rup, result)


def site_vs30(sites: Sites, given: ArrayLike | None) -> Floats:
    if given is None:
        if (own := sites.vs30) is None:
            raise InputError("the sites have no Vs30; add a column vs30, in m/s, or give --vs30 (vs30= in Python)")
        return own
    try:
        replaced = sites.vs30 is not None
    except InputError:
        replaced = True
    if replaced:
        notice("the Vs30 that was given replaces that of the site file")
    return checks.pair(("the sites", "vs30"), sites.east, checks.within("vs30", given, *VS30_RANGE, "m/s"))[1]


def _basin_depths(sites: Sites) -> dict[str, Floats]:
    return {name: depth for name, depth in (("depth_1_0", sites.z1p0), ("depth_2_5", sites.z2p5)) if depth is not None}
