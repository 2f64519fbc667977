"""Refitting a directivity model to residuals. See docs/residuals.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, models
from rupdir._native import version
from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, notice
from rupdir.formats.fits import FitRecord, fit_text
from rupdir.geometry.hypocenters import HypocenterChoice, place_hypocenters
from rupdir.models.base import Model
from rupdir.models.directivity import model_parts
from rupdir.models.fitted import FORMS, Bea20Form, FittedModel, Form, NarrowBand, SC08Form, Terms
from rupdir.paths import PathLike, as_path
from rupdir.scenario.regressions import BandFit, Sums, isochrone_fit
from rupdir.scenario.residuals import Columns, as_columns, sampler_of
from rupdir.scenario.samples import Events, Sampler
from rupdir.scenario.scores import LEAST_SPREAD, LEVELS, NORMAL_95, Sample, event_counts, interval, ratio
from rupdir.tables.writing import write_text

EVENT_TERMS = ("jointly", "first")
FEW_EVENTS = 5
LONG_PERIOD = 3.0  # s
SC08_MAGNITUDE, SC08_DISTANCE = 6.0, 40.0  # the least and the greatest of its records, where its tapers begin


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` gives. These are not the published coefficients.

    Attributes
    ----------
    model : str
        Its name, which `model=` takes anywhere, as it takes the file that `save` writes.
    periods, e1 : array
        Seconds, and the reduction of phi at each.
    coefficients : dict
        Those of the model, free or not: numbers, or for SC08 arrays by period, with `phi` and `tau`, and `phi_0` and
        `tau_0` without directivity.
    intervals : dict of arrays with a last axis of 2
        95% for each free coefficient, from a bootstrap of events. NaN with one event.
    widened : dict
        The same, widened for the number of events by Student's t. With few events, these are the ones that hold the
        truth about 95% of the time.
    published : dict
        The published coefficients.
    events : list of str
        Those that counted.
    n : array
        The number of values at each period.
    variance_ratio, long_period_ratio : dict of float
        The sum of (y - f)^2 over that of y^2: for "refit" on events that were left out in turn, and for the published
        models by name. The second is from 3 s up.
    by_event : dict of arrays
        A row for each `event` and `period`, with `n` and the `amplitude` that it gives alone. Bea20 adds the slope `b`
        of t on f_G, and `f_g_mean`.
    toml : str
        What `save` writes.

    Examples
    --------
    >>> import pathlib, tempfile, rupdir
    >>> rupture, sites = rupdir.example_rupture(), rupdir.Sites.from_xy(9, [0, 20, 40, 60, 80])
    >>> result = rupdir.fit([(rupture, rupdir.Records(sites, 3, residual=[0, -0.2, 0, 0.3, 0.4]))])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result.save(path := pathlib.Path(folder, "mine.toml"))
    ...     rupdir.directivity(rupture, sites, 3, model=path).model == result.model
    True
    """

    model: str
    periods: Floats
    e1: Floats
    coefficients: dict[str, Any]
    intervals: dict[str, Floats]
    widened: dict[str, Floats]
    published: dict[str, Any]
    events: list[str]
    n: Floats
    variance_ratio: dict[str, float]
    long_period_ratio: dict[str, float]
    by_event: Columns = field(repr=False)
    toml: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the model as TOML, whole or not at all."""
        write_text(as_path(path), self.toml)


class Estimate(NamedTuple):
    coefficients: dict[str, Any]
    intervals: dict[str, Floats]
    published: dict[str, Any]
    slopes: dict[str, Floats]  # for each row of the sums: "refit" without that row's event, and the published models


def fit(
    events: Events,
    period: ArrayLike | None = None,
    *,
    model: PathLike = "auto",
    free: str | Sequence[str] = (),
    event_terms: str = "jointly",
    gmm: str | Mapping[str, float] = "mean",
    region: str = "california",
    hypocenters: HypocenterChoice = None,
    extrapolate: bool = False,
    seed: int = 0,
    workers: int | None = None,
) -> Fit:
    """Refit the amplitude of Bea24 or Bea20, or SC08's a and b, to the residuals of some earthquakes.

    A `Notice` says if there are under five events, if a coefficient or its interval reaches a bound, and if the refit
    predicts events that were left out no better than a published model.

    Parameters
    ----------
    events, period, gmm, region, hypocenters, extrapolate, seed, workers
        As for `residuals`.
    model : str or path, default "auto"
        "bea24-1", "bea24-2", "bea20", one of SC08's, or an earlier fit. Coefficients that are not free stay as in it.
        "auto" is Bea24 Model 1 if that covers every event, and else Bea20.
    free : str or list of str, optional
        Beside the amplitude: "sigma_g", from 0.1 to 1.5, and for Bea20 "peak_shift" of log10 T_peak, from -1 to 1.
    event_terms : {"jointly", "first"}
        "first" removes them before the fit, as the authors do, which takes part of the directivity with them.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import rupdir
    >>> rupture, sites = rupdir.example_rupture(), rupdir.Sites.from_xy(9, [0, 20, 40, 60, 80])
    >>> records = rupdir.Records(sites, [1, 3], residual=rupdir.directivity(rupture, sites, [1, 3]).f_d / 2)
    >>> round(rupdir.fit([(rupture, records)], model="bea24-1").coefficients["a_max"], 3)
    0.27
    """
    sampler = sampler_of(events, period, gmm, region, hypocenters, extrapolate, workers)
    start = _starting_model(models.check_model_name(model), sampler)
    form = FORMS[start.published.name]
    free = _checked_free(form, free)
    first = checks.choice("event_terms", event_terms, EVENT_TERMS) == "first"
    if first and isinstance(form, SC08Form):
        raise InputError("SC08's event terms are random effects of its fit, and cannot be removed first")
    seed = checks.integer("seed", seed, 0)

    scored = sampler.samples([form.model.name])
    terms = {k: _terms(form, sampler, k) for k in dict.fromkeys(sample.event for sample in scored)}
    samples = _within_sc08(scored, sampler) if isinstance(form, SC08Form) else scored
    used = list(dict.fromkeys(sample.event for sample in samples))
    sums = _sums(samples, terms, sampler)
    sums = replace(sums, event=np.searchsorted(used, sums.event))
    if not (sums.xx > 1e-12).any():
        raise InputError("the model's predictor is the same at all the records of each event, so nothing can be fitted")
    # The rows are: every event once, each left out in turn, and the bootstrap's.
    counts = (
        np.vstack([np.ones(len(used)), 1 - np.eye(len(used))]),
        event_counts(np.bincount(sums.event, sums.yy), seed),
    )
    xx = sums.xx + first * sums.n * sums.x_mean**2
    if isinstance(form, NarrowBand):
        fixed = start.record.coefficients if isinstance(start, FittedModel) else form.published
        estimate = _fit_band(BandFit(form, fixed, free, sums, xx), *counts)
    else:
        estimate = _fit_sc08(SC08Form(form.model), sums, *counts)

    periods, names = np.unique(sums.period), [sampler.events[k].name for k in used]
    ran_gmm = any(sampler.events[k].records.sa is not None for k in used)
    own = {name: estimate.coefficients[name] for name in form.bounds}
    record = FitRecord(form.model.name, periods.tolist(), [0.0] * periods.size, own, sampler.gmms if ran_gmm else {})
    e1 = _e1(_model_of(record), scored, terms, sampler)
    fitted = _model_of(record._replace(e1=e1.tolist()))
    ratios, long_ratios = (_variance_ratios(sums, estimate.slopes, least) for least in (0, LONG_PERIOD))
    _remark(form, estimate, ratios, len(used))
    n = np.bincount(np.searchsorted(periods, sums.period), sums.n).astype(int)
    by_period = np.bincount(np.searchsorted(periods, sums.period))
    widened = _widened(form, estimate, np.array(len(used)) if isinstance(form, NarrowBand) else by_period)
    about = {"rupdir": version, "events": names, "n": n, "event_terms": event_terms, "seed": seed}
    about |= {"region": sampler.region} if ran_gmm else {}
    about |= {name: values for name, values in estimate.coefficients.items() if name not in own}
    about |= {"variance_ratio": ratios, "long_period_ratio": long_ratios}
    return Fit(
        fitted.name, periods, e1, estimate.coefficients, estimate.intervals, widened, estimate.published, names, n,
        ratios, long_ratios, _by_event(form, samples, ratio(sums.xy, xx), sampler),
        fit_text(fitted.record, intervals=estimate.intervals, widened=widened, fit=about),
    )  # fmt: skip


def _starting_model(name: str, sampler: Sampler) -> Model:
    if name == "auto":
        suited = {models.choose(name, event.rupture).name for event in sampler.events}
        name = suited.pop() if len(suited) == 1 else "bea20"
    if (model := models.named(name)).published.name not in FORMS:
        raise InputError(f"{name} can be scored but not refitted; the models that can are {', '.join(FORMS)}")
    return model


def _checked_free(form: Form, free: str | Sequence[str]) -> list[str]:
    """Those beside the ones that are always free."""
    given = [checks.choice("free", name, form.bounds) for name in ([free] if isinstance(free, str) else free)]
    return [name for name in list(form.bounds)[1:] if name in given and isinstance(form, NarrowBand)]


def _terms(form: Form, sampler: Sampler, event: int) -> Terms:
    rupture, records, _ = sampler.events[event]
    placed = place_hypocenters(rupture, sampler.hypocenters, form.model.depth_matters)
    return form.terms(rupture, placed, rupture.surface.site_xy(records.sites), sampler.workers)


def _within_sc08(samples: list[Sample], sampler: Sampler) -> list[Sample]:
    kept = [
        replace(s, **{name: getattr(s, name)[near] for name in ("rows", "points", "r_rup", "t", "f_d")})
        for s in samples
        if sampler.events[s.event].rupture.magnitude >= SC08_MAGNITUDE and (near := s.r_rup <= SC08_DISTANCE).any()
    ]
    rule = f"events of M {SC08_MAGNITUDE:g} or more with records within {SC08_DISTANCE:g} km"
    if not kept:
        raise InputError(f"too few records: SC08 is fitted to {rule}, and there is none")
    if lost := sorted({s.event for s in samples} - {s.event for s in kept}):
        notice(f"SC08 is fitted to {rule}; left out {', '.join(sampler.events[k].name for k in lost)}")
    return kept


def _sums(samples: list[Sample], terms: Mapping[int, Terms], sampler: Sampler) -> Sums:
    rows = [
        (s.period, sampler.events[s.event].rupture.magnitude, *Sums.row(terms[s.event].mean[s.rows], s.t))
        for s in samples
    ]
    return Sums(np.array([sample.event for sample in samples]), *np.transpose(rows))


def _fit_band(problem: BandFit, exact: Floats, resampled: Floats) -> Estimate:
    form, sums = problem.form, problem.sums
    shapes = len(np.unique(np.column_stack([sums.period, sums.magnitude]), axis=0))
    if shapes <= len(problem.free):
        raise InputError(f"to fit {' and '.join(problem.free)}, give at least {len(problem.free) + 1} periods")
    found, several = problem.exactly(exact), exact.shape[1] > 1
    coefficients = {**problem.start} | {name: float(values[0]) for name, values in found.items()}
    unit = form.slope(
        sums.period, sums.magnitude, coefficients | {problem.amplitude: form.published[problem.amplitude]}
    )
    if (unit**2 * sums.xx < LEAST_SPREAD**2 * (sums.n - 1)).all():
        notice("the model does almost nothing at these periods, so they say little of its amplitude; add longer ones")
    intervals = {name: interval(v[: len(v) * several]) for name, v in problem.on_a_grid(resampled).items()}
    left_out = {**problem.start} | {name: values[1 + sums.event] for name, values in found.items()}
    rivals = {name: other.published for name, other in FORMS.items() if isinstance(other, type(form))}
    each = {"refit": left_out} | rivals
    slopes = {name: form.slope(sums.period, sums.magnitude, own) for name, own in each.items()}
    slopes["refit"] += 0 if several else np.nan
    return Estimate(coefficients, intervals, form.published, slopes)


def _fit_sc08(form: SC08Form, sums: Sums, exact: Floats, resampled: Floats) -> Estimate:
    periods, column = np.unique(sums.period, return_inverse=True)
    groups = [sums.at(period) for period in periods]
    found = [isochrone_fit(group, exact, exact=True) for group in groups]
    drawn = [isochrone_fit(group, resampled[: len(resampled) * (len(group.n) > 1)], exact=False) for group in groups]
    coefficients = {name: np.array([one[name][0] for one in found]) for name in found[0]}
    intervals = {name: np.array([interval(one[name]) for one in drawn]) for name in ("a", "b", "phi", "tau")}
    published = form.published(periods)
    slopes = {"refit": np.array([one["b"] for one in found])[column, 1 + sums.event]}
    return Estimate(coefficients, intervals, published, slopes | {form.model.name: published["b"][column]})


def _widened(form: Form, estimate: Estimate, n_events: Integers) -> dict[str, Floats]:
    """A bootstrap of E events has (E - 1) / E of the true variance, and takes it as known. This undoes both."""
    from scipy.special import stdtrit

    freedom = np.maximum(n_events - 1, 1)[..., None]
    factor = stdtrit(freedom, LEVELS[1]) / NORMAL_95 * np.sqrt(1 + 1 / freedom)
    widened = {}
    for name, ends in estimate.intervals.items():
        value = np.asarray(estimate.coefficients[name])[..., None]
        widened[name] = np.clip(value + factor * (ends - value), *form.bounds.get(name, (0, np.inf)))
    return widened


def _model_of(record: FitRecord) -> FittedModel:
    try:
        return FittedModel(record)
    except InputError as error:
        raise InputError(f"these records give no usable fit: {error}. Add events, or longer periods") from None


def _e1(model: FittedModel, samples: list[Sample], terms: Mapping[int, Terms], sampler: Sampler) -> Floats:
    """R4 of the fitted model, over its whole footprint, floored at 0."""
    periods = model.record.periods
    totals = np.zeros((len(periods), 4))
    for s in samples:
        if s.period in periods:
            slope, offset, _ = model.factors(
                np.array([s.period]), np.array([sampler.events[s.event].rupture.magnitude])
            )
            f_d = slope.item() * terms[s.event].mean + offset.item() * terms[s.event].footprint
            totals[periods.index(s.period)] += replace(s, f_d=f_d[s.rows]).sums
    freedom, ff, fy, _ = totals.T
    return np.asarray(np.sqrt(((2 * fy - ff) / freedom).clip(0)))


def _variance_ratios(sums: Sums, slopes: Mapping[str, Floats], least_period: float) -> dict[str, float]:
    """On the same values for all: those that other events can predict, if there are any."""
    counted = sums.period >= least_period
    if (predicted := counted & ~np.isnan(slopes["refit"])).any():
        counted = predicted
    total = sums.yy[counted].sum()
    return {name: float(ratio(sums.unexplained(slope)[counted].sum(), total)) for name, slope in slopes.items()}


def _remark(form: Form, estimate: Estimate, ratios: Mapping[str, float], n_events: int) -> None:
    if n_events < FEW_EVENTS:
        consequence = (
            "there is no interval, and no event to leave out" if n_events == 1 else "its intervals are too narrow"
        )
        notice(f"the fit rests on {n_events} event{'s' * (n_events > 1)}, fewer than {FEW_EVENTS}, so {consequence}")
    if isinstance(form, NarrowBand):
        amplitude, *others = estimate.intervals
        if estimate.coefficients[amplitude] <= 0 or estimate.intervals[amplitude][0] <= 0:
            subject = amplitude if estimate.coefficients[amplitude] <= 0 else f"the interval of {amplitude}"
            notice(f"{subject} reaches 0, the bound below which the pattern is reversed; these records do not show it")
        for name in others:
            for bound in form.bounds[name]:
                if np.isclose([estimate.coefficients[name], *estimate.intervals[name]], bound, atol=1e-6).any():
                    subject = name if np.isclose(estimate.coefficients[name], bound) else f"the interval of {name}"
                    notice(f"{subject} reaches its bound of {bound:g}; these records do not settle it")
    rival = min(list(ratios)[1:], key=ratios.__getitem__)
    if ratios["refit"] >= ratios[rival]:
        notice(
            f"the refit predicts no better than {rival} as published: on events left out its variance ratio is "
            f"{ratios['refit']:.3f}, against {ratios[rival]:.3f}"
        )


def _by_event(form: Form, samples: list[Sample], amplitudes: Floats, sampler: Sampler) -> Columns:
    events = sampler.events
    columns = as_columns([{"event": events[s.event].name, "period": s.period, "n": len(s.t)} for s in samples])
    columns["amplitude"] = amplitudes
    if isinstance(form, Bea20Form) and sampler.hypocenters is None:
        f_g = {
            k: model_parts(events[k].rupture, events[k].records.sites, "bea20", extrapolate=sampler.extrapolate)["f_g"]
            for k in {sample.event for sample in samples}
        }
        _, mean, _, xx, xy, _ = np.transpose([Sums.row(f_g[s.event][s.rows], s.t) for s in samples])
        columns |= {"b": ratio(xy, xx), "f_g_mean": mean}
    return columns
