"""Scoring directivity models on recorded, or simulated, spectra. See docs/residuals.md."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir import checks, gmms, models
from rupdir.errors import InputError
from rupdir.formats.events import POOLED
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.gmms.site_terms import check_region
from rupdir.paths import PathLike
from rupdir.scenario.samples import Events, Sampler, checked_events, checked_periods
from rupdir.scenario.scores import Sample, score

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Residuals:
    """What `residuals` gives: two tables, as dicts of flat arrays, which pandas.DataFrame takes as they are.

    Attributes
    ----------
    scores : dict of arrays
        A row for each `event`, `model` and `period`, and with several events one for "all". docs/residuals.md defines
        `events`, `n`, `event_term`, `slope`, `slope_se`, `corr`, `phi`, `phi_dir`, `phi_red` and `e1`. The 95%
        intervals are `slope_low`, `slope_high` and the like. A score that is not defined is NaN.
    records : dict of arrays
        A row for each record that counts, by `event`, `model` and `period`: `record`, its place, `r_rup` in km, and in
        natural log units the total residual `t`, the within-event residual `y`, and `f_d`.

    Examples
    --------
    >>> import rupdir
    >>> records = rupdir.Records(rupdir.Sites.from_xy(9, [0, 20, 40, 60, 80]), 3, residual=[0, -0.2, 0, 0.3, 0.4])
    >>> rupdir.residuals([(rupdir.example_rupture(), records)]).records["y"].round(1)
    array([-0.1, -0.3, -0.1,  0.2,  0.3])
    """

    scores: Columns
    records: Columns
    _samples: list[Sample] = field(repr=False)
    _sampler: Sampler = field(repr=False)


def residuals(
    events: Events,
    period: ArrayLike | None = None,
    *,
    model: PathLike | Sequence[PathLike] = "auto",
    gmm: str | Mapping[str, float] = "mean",
    region: str = "california",
    hypocenters: HypocenterChoice = None,
    extrapolate: bool = False,
    seed: int = 0,
    workers: int | None = None,
) -> Residuals:
    """Score how well directivity models explain the residuals of one earthquake or many.

    Only records within a model's footprint count, and an event needs five of them at a period. An event outside a
    model's range is left out for that model. Each is said in a `Notice`.

    Parameters
    ----------
    events : list of Event, or of (rupture, records)
        From `read_events`, or from `read_rupture` and `read_records`.
    period : float or list of float, optional
        Seconds, among the records' own; by default all of those from 0.01 to 10 s.
    model : str or list of str, default "auto"
        Names as for `directivity`, or files from `fit`.
    gmm, region
        As for `spectrum`. They play no part where the records hold residuals.
    hypocenters, extrapolate, workers
        As for `directivity`.
    seed : int, default 0
        Of the bootstrap.

    Returns
    -------
    Residuals

    Examples
    --------
    Residuals that are half of the model's f_D, and an event term:

    >>> import rupdir
    >>> rupture, sites = rupdir.example_rupture(), rupdir.Sites.from_xy(9, [0, 20, 40, 60, 80])
    >>> records = rupdir.Records(sites, 3, residual=0.3 + rupdir.directivity(rupture, sites, 3).f_d / 2)
    >>> scores = rupdir.residuals([(rupture, records)]).scores
    >>> scores["slope"].round(3), scores["corr"].round(3)
    (array([0.5]), array([1.]))
    """
    listed = model if isinstance(model, Sequence) and not isinstance(model, str) else [model]
    choices = list(map(models.check_model_name, listed))
    if not choices:
        raise InputError("model is an empty list")
    sampler = sampler_of(events, period, gmm, region, hypocenters, extrapolate, workers)
    seed = checks.integer("seed", seed, 0)
    samples = sampler.samples(choices)
    groups = [(sampler.events[sample.event].name, [sample]) for sample in samples]
    if len(sampler.events) > 1:
        groups += [(POOLED, group) for group in pooled(samples, choices)]
    rows = [
        {"event": name, "model": group[0].model, "period": group[0].period}
        | score(group, seed)
        | ({"event_term": np.nan} if name == POOLED else {})
        for name, group in groups
    ]
    return Residuals(as_columns(rows), _record_columns(samples, sampler), samples, sampler)


def sampler_of(
    events: Events,
    period: ArrayLike | None,
    gmm: str | Mapping[str, float],
    region: str,
    hypocenters: HypocenterChoice,
    extrapolate: bool,
    workers: int | None,
) -> Sampler:
    listed = checked_events(events)
    periods = checked_periods(listed, period)
    return Sampler(listed, periods, gmms.gmm_weights(gmm), check_region(region), hypocenters, extrapolate, workers)


def pooled(samples: Sequence[Sample], choices: Sequence[str]) -> list[list[Sample]]:
    """The events together, for each model in the order chosen, and each period."""
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.model, sample.period].append(sample)
    order = [*choices, *models.MODELS]
    return [groups[key] for key in sorted(groups, key=lambda key: (order.index(key[0]), key[1]))]


def as_columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    return {
        name: np.array([row[name] for row in rows], object if isinstance(first, str) else None)
        for name, first in rows[0].items()
    }


def _record_columns(samples: Sequence[Sample], sampler: Sampler) -> Columns:
    events, sizes = sampler.events, [len(sample.rows) for sample in samples]
    keys = as_columns([{"event": events[s.event].name, "model": s.model, "period": s.period} for s in samples])
    columns = {name: values.repeat(sizes) for name, values in keys.items()}
    columns["record"] = np.array([events[s.event].records.names[row] for s in samples for row in s.rows], object)
    # Events in degrees and in km may be mixed, and each leaves the other's pair of columns empty.
    for name in dict.fromkeys(name for event in events for name in event.records.sites.axis_names):
        known = [getattr(e.records.sites, name, np.full(e.records.sites.size, np.nan)) for e in events]
        columns[name + "_km" * (name in "xy")] = np.concatenate([known[s.event][s.rows] for s in samples])
    return columns | {name: np.concatenate([getattr(s, name) for s in samples]) for name in ("r_rup", "t", "y", "f_d")}
