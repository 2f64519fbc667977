"""Hazard curves with and without directivity."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir import checks, models
from rupdir._native import kernels
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.geometry.rupture_set import least_gap
from rupdir.geometry.sites import Sites, check_sites
from rupdir.gmms import GMMS, Gmm, gmm_weights, site_terms
from rupdir.gmms.checked import check_periods
from rupdir.hazard import parallel
from rupdir.hazard.deaggregation import Deaggregation, deaggregate
from rupdir.hazard.sources import Source
from rupdir.hazard.terms import NO_MODEL, REACHED, GmmFunction, HazardModel, Motion, Normals, SiteView, Task
from rupdir.hazard.uniform_hazard import UniformHazard, uniform_hazard
from rupdir.models.base import check_component
from rupdir.models.mixtures import Cause
from rupdir.scenario.spectra import check_pairing

LEVELS = np.geomspace(1e-4, 10, 40)  # g
MAX_DISTANCE, FARTHEST = 200.0, 1000.0  # km; the default, and the most that may be given
SITES_AT_ONCE = 32  # they share the work on each rupture that depends on no site
# Of the Gauss rule over hypocenters. A truncated distribution has kinks, which take more.
POINTS, POINTS_IF_TRUNCATED = 4, 12


@dataclass(frozen=True, eq=False)
class HazardCurves:
    """Annual rates of exceedance, in the shape of the sites, then of `period`, then of `levels`.

    Attributes
    ----------
    levels : array
        In g: RotD50, or with directivity the chosen component.
    period : array
        In s; 0 is PGA.
    rate, rate_directivity : array
        Without and with directivity.
    rate_unadjusted : dict of str to array
        The parts of `rate_directivity` that come from ruptures which no model adjusted, by cause.

    Examples
    --------
    >>> import rupdir
    >>> curves = rupdir.hazard_curves(rupdir.read_source(), rupdir.Sites.from_lonlat(-118, 33.9), [1, 3], vs30=760)
    >>> curves.rate.shape
    (2, 40)
    """

    levels: Floats
    period: Floats
    rate: Floats = field(repr=False)
    rate_directivity: Floats = field(repr=False)
    rate_unadjusted: dict[str, Floats] = field(repr=False)
    _model: HazardModel = field(repr=False)

    @property
    def settings(self) -> dict[str, str]:
        """What the curves were computed with, in words."""
        return self._model.settings()

    def spectra(
        self, return_period: ArrayLike, *, workers: int | None = None, scheduler: str | None = None
    ) -> UniformHazard:
        """Uniform-hazard spectra, for one return period in years or a list, which adds a last axis.

        Where a curve does not reach a return period, the values are NaN and a notice says so. If no curve does,
        that is an error. Where it cannot be read closely between its levels, the hazard is summed again there.
        """
        hazard, causes = self._model, list(self.rate_unadjusted)

        def sum_again(levels: Floats, wanted: Mask) -> Floats:
            of_sites = wanted.reshape(hazard.sites.size, -1)
            tasks = [task for task in hazard.tasks(SITES_AT_ONCE) if of_sites[task.sites].any()]
            parts = _sum_tasks(hazard, levels, tasks, workers, scheduler)[0].reshape(-1, *wanted.shape, len(levels))
            by_cause = {str(cause): parts[cause] for cause in Cause}
            return np.array([parts[-1], parts[:-1].sum(axis=0), *(by_cause[cause] for cause in causes)])

        curves = np.array([self.rate, self.rate_directivity, *self.rate_unadjusted.values()])
        return uniform_hazard(self.levels, curves, causes, return_period, sum_again)

    def deaggregate(
        self,
        return_period: ArrayLike,
        *,
        directivity: bool = True,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: parallel.Progress | None = None,
    ) -> Deaggregation:
        """The hazard at each spectrum's level by magnitude, distance, epsilon and fault, from every hypocenter."""
        spectra = self.spectra(return_period, workers=workers, scheduler=scheduler)
        return self._deaggregate(spectra, directivity, workers, scheduler, progress)

    def _deaggregate(
        self,
        spectra: UniformHazard,
        directivity: bool,
        workers: int | None,
        scheduler: str | None,
        progress: parallel.Progress | None,
    ) -> Deaggregation:
        """For a caller that has the spectra already, since reading them can take a second sum."""
        sa = spectra.sa_directivity if directivity else spectra.sa
        return deaggregate(self._model, sa, spectra.return_period.shape, directivity, workers, scheduler, progress)


def hazard_curves(
    source: Source,
    sites: Sites,
    period: ArrayLike,
    vs30: ArrayLike | None = None,
    gmm: str | GmmFunction | Mapping[Any, float] = "mean",
    model: str | Mapping[str, float] = "auto",
    hypocenters: str = "uniform",
    levels: ArrayLike | None = None,
    *,
    component: str = "rotd50",
    truncation: float | None = None,
    max_distance: float = MAX_DISTANCE,
    extrapolate: bool = False,
    vs30_measured: ArrayLike | None = None,
    z1p0: ArrayLike | None = None,
    z2p5: ArrayLike | None = None,
    region: str = "california",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: parallel.Progress | None = None,
) -> HazardCurves:
    """Hazard curves with and without directivity, summed over every rupture of a source and its hypocenters.

    Parameters
    ----------
    source
        From `read_source`.
    sites
        Of any shape, in the source's coordinates.
    period
        0 for PGA, or from 0.01 to 10 s; or a list of these.
    vs30, vs30_measured, z1p0, z2p5
        In m/s and km, for all sites or for each. By default they are the sites' own. Failing that, Vs30 counts as
        measured, and each GMM has its default basin depth.
    gmm
        "ASK14", "BSSA14", "CB14", "CY14", "I14", or "mean" for the first three alike. Or a function of (periods,
        `GmmInput`) that returns (ln_median, sigma), each of shape (periods, ruptures). Or a dict of these with
        weights that sum to 1.
    model
        A directivity model, the file of a refitted one, "auto", or "none"; or a dict of these with weights that sum
        to 1. "cy14" needs gmm="CY14".
    hypocenters
        "uniform", "mai" or "melgar-hayes".
    levels
        Rising, in g. By default 40 from 0.0001 to 10.
    component
        "rotd50"; or with "bs13" and "ssga97", "fn" or "fp", normal or parallel to each rupture's own strike.
    truncation
        Cut the ground motion's distribution at so many standard deviations, on both sides.
    max_distance
        Leave out ruptures beyond this R_rup, in km.
    extrapolate
        Also adjust ruptures above a model's largest magnitude.
    region
        The GMMs' region.
    workers, scheduler
        The most threads to use, or the address of a Dask cluster. Results depend on neither.
    progress
        Called with the work done and its total.

    Returns
    -------
    HazardCurves

    Examples
    --------
    >>> import rupdir
    >>> curves = rupdir.hazard_curves(rupdir.read_source(), rupdir.Sites.from_lonlat(-118, 33.9), 3, vs30=760)
    >>> bool(curves.spectra(2475).ratio > 1.1)
    True
    """
    if not isinstance(source, Source):
        raise InputError(f"source must come from read_source; it is a {type(source).__name__}")
    _check_sites(source, sites)
    periods = check_periods(period).copy()
    if not periods.size:
        raise InputError("period is empty")
    levels = _check_levels(levels)
    hazard = HazardModel(
        source=source,
        sites=Sites(sites.east.copy(), sites.north.copy(), sites.geographic),
        site_terms=site_terms(
            sites, vs30, z1p0=z1p0, z2p5=z2p5, vs30_measured=vs30_measured, region=region, measured_by_default=True
        ),
        periods=periods.reshape(-1),
        gmms=_gmms(gmm),
        models=_models(model),
        hypocenters=checks.choice("hypocenters", hypocenters, DISTRIBUTIONS),
        extrapolate=bool(extrapolate),
        truncation=np.inf if truncation is None else checks.number("truncation", truncation, 0.1, np.inf),
        max_distance=checks.number("max_distance", max_distance, 0, FARTHEST, "km", above=True),
        component=check_component(component),
    )
    _check_choices(hazard)

    curves, beyond = _sum_tasks(hazard, levels, hazard.tasks(SITES_AT_ONCE), workers, scheduler, progress)
    for name, found in beyond.items():
        GMMS[name].notice_beyond(found)
    _report_far_sites(hazard, curves[-1, :, 0, 0] == 0)
    if curves[[Cause.SUBDUCTION, Cause.TOO_DEEP]].any() and any(isinstance(one, Gmm) for one in hazard.gmms):
        notice("the source has subduction or deep ruptures, for which the NGA-West2 GMMs were not meant either")

    curves = curves.reshape(-1, *sites.shape, *periods.shape, len(levels))
    unadjusted = {str(cause): curves[cause] for cause in Cause if cause and curves[cause].any()}
    return HazardCurves(levels, periods, curves[-1], curves[:-1].sum(axis=0), unadjusted, hazard)


def _sum_tasks(
    hazard: HazardModel,
    levels: Floats,
    tasks: list[Task],
    workers: int | None,
    scheduler: str | None,
    progress: parallel.Progress | None = None,
) -> tuple[Floats, dict[str, set[str]]]:
    """The curves as (group, site, period, level), and what lay beyond each GMM's range."""
    # The groups of add_exceedance: each Cause, where NONE holds the adjusted ruptures too; then the plain total.
    curves = np.zeros((hazard.sites.size, hazard.periods.size, len(Cause) + 1, len(levels)))
    beyond: dict[str, set[str]] = defaultdict(set)
    for done, (own, ranges) in enumerate(parallel.results(_sum, (hazard, np.log(levels)), tasks, workers, scheduler)):
        curves[tasks[done].sites] += own
        for name, found in ranges.items():
            beyond[name] |= found
        if progress:
            progress(done + 1, len(tasks))
    return np.moveaxis(curves, 2, 0), beyond


def _sum(job: tuple[HazardModel, Floats], task: Task) -> tuple[Floats, dict[str, set[str]]]:
    """One task's part of the curves, and what it found to be beyond each GMM's range."""
    hazard, ln_levels = job
    shape = (len(hazard.periods), len(Cause) + 1, len(ln_levels))
    curves = np.zeros((task.sites.stop - task.sites.start, *shape))
    beyond: dict[str, set[str]] = defaultdict(set)

    def add(normals: Normals, rate: Floats, total: Floats) -> None:
        rows, means, weights, sigma = normals
        shared = rate[rows], np.ones(len(rows), np.int32), ln_levels, hazard.truncation
        if weights.ndim == 2:
            kernels.add_exceedance(means.T, weights.T, sigma.T, *shared, total.T)
            return
        for p, own in enumerate(weights):
            kernels.add_exceedance(means[p, None].T, own.T, sigma[p, None].T, *shared, total[p, None].T)

    def unadjusted(view: SiteView, motions: list[Motion], group: NDArray[np.int32]) -> Floats:
        part, whole = np.zeros(shape), np.ones((1, len(group)))
        for weight, ln_median, sigma in motions:
            shared = view.rate * weight, group + 1, ln_levels, hazard.truncation
            kernels.add_exceedance(ln_median.T[None], whole, sigma.T, *shared, part.T)
        return part

    for view in hazard.views(task, POINTS_IF_TRUNCATED if hazard.truncation < 6 else POINTS):
        own = curves[view.site - task.sites.start]
        for branch in view.branches:
            part = unadjusted(view, view.motions, branch.group)
            own[:, -1] += branch.weight * part.sum(axis=1)
            motions = [motion.less(branch.sigma_reduction) for motion in view.motions]
            if branch.sigma_reduction is not None:
                part = unadjusted(view, motions, branch.group)
            part[:, REACHED] = 0
            for motion, mixtures in product(motions, branch.mixtures):
                add(view.adjusted(motion, mixtures), view.rate * motion.weight, part)
            own += branch.weight * part
        for gmm in hazard.gmms:
            if isinstance(gmm, Gmm):
                beyond[gmm.name] |= gmm.beyond_range(view.inputs)
    return curves, beyond


def _check_choices(hazard: HazardModel) -> None:
    periods = hazard.periods[hazard.periods > 0]
    if hazard.component != "rotd50" and (list(hazard.models) == [NO_MODEL] or not periods.size):
        raise InputError(f"the component {hazard.component} needs a directivity model, and a period other than PGA")
    for choice in filter(NO_MODEL.__ne__, hazard.models):
        model = models.named(choice, hazard.component)
        if not periods.size:
            continue
        model.check_periods(periods, extrapolate=False)
        for gmm in hazard.gmms:
            if isinstance(gmm, Gmm):
                check_pairing(choice, gmm.name)
            elif model.inside_gmm:
                check_pairing(choice, "a GMM given as a function")


def _check_sites(source: Source, sites: Sites) -> None:
    check_sites(sites)
    if not sites.size:
        raise InputError("there are no sites")
    if sites.geographic != source.geographic:
        units = ["km", "longitude and latitude"]
        raise InputError(f"the sites are in {units[sites.geographic]} but the source is in {units[source.geographic]}")


def _check_levels(levels: ArrayLike | None) -> Floats:
    values = checks.within("levels", LEVELS if levels is None else levels, 1e-10, 1000, "g").copy()
    if values.ndim != 1 or not 1 <= len(values) <= 1000 or (np.diff(values) <= 0).any():
        raise InputError("levels must be a list of up to 1,000 numbers, each above the one before")
    return values


def _gmms(gmm: str | GmmFunction | Mapping[Any, float]) -> dict[Gmm | GmmFunction, float]:
    weights = gmm_weights({gmm: 1.0} if callable(gmm) else gmm, functions=True)
    return {GMMS[key] if isinstance(key, str) else key: weight for key, weight in weights.items()}


def _models(model: str | Mapping[str, float]) -> dict[str, float]:
    def checked(name: str) -> str:
        return NO_MODEL if str(name).lower() == NO_MODEL else models.check_model_name(name)

    return checks.weights("the models", model if isinstance(model, Mapping) else {checked(model): 1.0}, checked)


def _report_far_sites(hazard: HazardModel, no_hazard: Mask) -> None:
    if no_hazard.all():
        nearest = least_gap(np.concatenate(hazard.source.traces), hazard.sites, enough=hazard.max_distance)
        if nearest > hazard.max_distance:
            hint = "Is it longitude first, with west negative?" if hazard.sites.geographic else "Is it in km?"
            hint = "Give a larger greatest distance." if nearest < MAX_DISTANCE else hint
            raise InputError(
                f"no rupture is within {hazard.max_distance:g} km of {'the' if len(no_hazard) == 1 else 'any'} site; "
                f"the nearest fault is about {nearest:,.0f} km away. {hint}"
            )
    if no_hazard.any():
        notice(
            f"{no_hazard.sum():,} of {len(no_hazard):,} sites have no hazard at the lowest level from ruptures "
            f"within {hazard.max_distance:g} km"
        )
