"""From earthquakes and their records to the residuals that count for each model and period."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, gmms, models
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, blame, notice
from rupdir.formats.events import Event, distinct_names
from rupdir.formats.sites.records import Records
from rupdir.geometry.distances import distances
from rupdir.geometry.hypocenters import HypocenterChoice
from rupdir.geometry.rupture import Rupture
from rupdir.models.base import Model
from rupdir.models.directivity import directivity
from rupdir.scenario.scores import Sample
from rupdir.scenario.spectra import check_pairing, gmm_input, spectrum

Events = Iterable[Event | tuple[Rupture, Records] | tuple[Rupture, Records, str]]

LEAST_RECORDS = 5  # of an event at a period (Bea20's report, section 5.2)
FOOTPRINT_PERIOD = 3.0  # s; every model acts here, wherever it reaches
NEAR = 70.0  # km
GREATEST_MISFIT = 2.0  # km rms, in R_rup
LARGEST_EVENT_TERM = 2.0


def checked_events(events: Events) -> list[Event]:
    """With distinct names."""
    listed = []
    for item in events if isinstance(events, Iterable) and not isinstance(events, str) else [None]:
        if not (
            isinstance(item, tuple | list) and len(item) in (2, 3) and all(map(isinstance, item, (Rupture, Records)))
        ):
            raise InputError("events must be a list of (rupture, records), such as read_events gives")
        listed.append(Event(*item))
    if not listed:
        raise InputError("events is empty; it must hold pairs of a rupture and its records")
    names = distinct_names(str(event.name or event.rupture.name) for event in listed)
    return [event._replace(name=name) for event, name in zip(listed, names, strict=True)]


def checked_periods(events: Sequence[Event], period: ArrayLike | None) -> Floats:
    """In rising order; by default all that the records have within the models' range."""
    low, high = Model.periods
    held = np.unique(np.concatenate([event.records.periods for event in events]))
    listing = ", ".join(f"{value:g}" for value in held)
    if period is None:
        if not (inside := held[(held >= low) & (held <= high)]).size:
            raise InputError(f"the records have no period from {low:g} to {high:g} s; they have {listing}")
        return inside
    periods = np.unique(checks.within("period", period, low, high, "s"))
    if not periods.size or not np.isin(periods, held).all():
        absent = _seconds(np.setdiff1d(periods, held)) if periods.size else "an empty list of periods"
        raise InputError(f"no record is at {absent}, and spectra are not interpolated; the records have {listing} s")
    return periods


@dataclass(eq=False)
class Sampler:
    """The settings that all events share, and what has been left out so far."""

    events: list[Event]
    periods: Floats
    gmms: Mapping[str, float]
    region: str
    hypocenters: HypocenterChoice
    extrapolate: bool
    workers: int | None
    _outside: list[str] = field(default_factory=list)
    _too_few: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def samples(self, choices: Sequence[str]) -> list[Sample]:
        """By event, then model, then period."""
        found: list[Sample] = []
        for k, event in enumerate(self.events):
            with blame(event.name):
                found += self._of_event(k, choices)
        left_out = self._outside + [
            f"too few records for {model}, which needs {LEAST_RECORDS} within its footprint at a period: left out "
            + "; ".join(cases)
            for model, cases in self._too_few.items()
        ]
        if not found:
            raise InputError("nothing is left to score: " + ". ".join(left_out))
        for message in left_out:
            notice(message)
        return found

    def _of_event(self, k: int, choices: Sequence[str]) -> Iterator[Sample]:
        rupture, records, name = event = self.events[k]
        own = np.array([np.flatnonzero(records.periods == p)[0] for p in self.periods if p in records.periods], int)
        if not (chosen := self._applicable(event, choices)):
            return
        if own.size < self.periods.size:
            notice(f"{name} has no records at {_seconds(np.setdiff1d(self.periods, records.periods))}")
        if not own.size or not records.sites.size:
            self._outside.append(f"left out {name}, which has no usable record")
            return
        periods = records.periods[own]
        where = distances(rupture, records.sites, self.workers)
        footprints = [self._f_d(event, model.published, np.array(FOOTPRINT_PERIOD))[0] != 0 for model in chosen]
        inside = np.logical_or.reduce(footprints)
        _check_distances(event, where.r_rup, inside)

        t = np.full((records.sites.size, own.size), np.nan)
        if records.residual is not None:
            t = records.residual[:, own]
        elif records.sa is not None and inside.any():
            terms = gmms.site_terms(records.sites, region=self.region, measured_by_default=True)
            inputs = gmm_input(rupture, where, terms, self.hypocenters is None, inside)
            t[inside] = np.log(records.sa[inside][:, own]) - gmms.mean_motion(self.gmms, periods, inputs)[0]
        x, y = rupture.surface.site_xy(records.sites, self.workers)

        largest = 0.0
        for model, footprint in zip(chosen, footprints, strict=True):
            if not (covered := np.flatnonzero(periods <= model.periods[1])).size:
                self._outside.append(f"left out {name} for {model.name}, which ends at {model.periods[1]:g} s")
                continue
            f_d, e1 = self._f_d(event, model, periods[covered])
            scarce = {}
            for column, p in enumerate(covered):
                if (rows := np.flatnonzero(footprint & ~np.isnan(t[:, p]))).size < LEAST_RECORDS:
                    scarce[periods[p]] = rows.size
                    continue
                largest = max(largest, t[rows, p].mean(), key=abs)
                yield Sample(
                    k, model.name, float(periods[p]), rows, x[rows] + 1j * y[rows], where.r_rup[rows], t[rows, p],
                    f_d[rows, column], e1[rows, column].max(),
                )  # fmt: skip
            if len(scarce) == covered.size:
                self._too_few[model.name].append(f"{name}, which has {max(scarce.values())}")
            elif scarce:
                self._too_few[model.name].append(f"{name} at {_seconds(list(scarce))}")
        if abs(largest) > LARGEST_EVENT_TERM:
            notice(
                f"{name}: the event term reaches {largest:.1f}, a factor of {np.exp(abs(largest)):,.0f}. "
                "Is it the wrong unit? Spectra are read in g, but SA(3.000) in %g, and residuals in ln units"
            )

    def _applicable(self, event: Event, choices: Sequence[str]) -> list[Model]:
        chosen, refusals = {}, defaultdict(list)
        for choice in choices:
            model = models.choose(choice, event.rupture)
            try:
                model.check_rupture(event.rupture, self.extrapolate)
            except InputError as error:
                refusals[str(error).replace(model.title, "the model")].append(model.name)
                continue
            chosen[model.name] = model
            if event.records.sa is None:
                continue
            if model.own_gmm_only and set(self.gmms) != set(model.gmms):
                notice(
                    f"{model.title} was fitted to {model.gmms[0]}, but these residuals are of {', '.join(self.gmms)}"
                )
            else:
                for gmm in self.gmms:
                    check_pairing(model.name, gmm)
        self._outside += [f"left out {event.name} for {', '.join(names)}: {why}" for why, names in refusals.items()]
        return list(chosen.values())

    def _f_d(self, event: Event, model: Model, periods: Floats) -> tuple[Floats, Floats]:
        """And the model's own reduction of phi."""
        rupture, sites = event.rupture, event.records.sites
        if model.inside_gmm and event.records.sa is not None and set(self.gmms) == set(model.gmms):
            # On soil, CY14's nonlinear site term takes back part of f_D.
            both = spectrum(
                rupture, sites, periods, gmm=self.gmms, model=model.name, hypocenters=self.hypocenters,
                workers=self.workers, extrapolate=self.extrapolate, region=self.region,
            )  # fmt: skip
            change = np.log(both.median_directivity / both.median) * (both.directivity.f_d != 0)
            return change, both.directivity.phi_reduction
        result = directivity(
            rupture, sites, periods, model.name, self.hypocenters, self.workers, extrapolate=self.extrapolate
        )
        return result.f_d, result.phi_reduction


def _check_distances(event: Event, r_rup: Floats, inside: Mask) -> None:
    """A rupture that is far off has no records in its footprint, so then those that the file calls near are taken."""
    stated = event.records.r_rup
    compared = ~np.isnan(stated) & (inside if inside.sum() >= LEAST_RECORDS else inside | (stated < NEAR))
    if compared.any() and (misfit := np.sqrt(np.mean((stated - r_rup)[compared] ** 2))) > GREATEST_MISFIT:
        notice(
            f"{event.name}: the records' own R_rup differs from that to this rupture by {misfit:,.1f} km rms. "
            "Is it the wrong rupture?"
        )


def _seconds(periods: Sequence[float] | Floats) -> str:
    if len(periods) > 6:
        return f"{len(periods)} periods from {periods[0]:g} to {periods[-1]:g} s"
    return ", ".join(f"{period:g}" for period in periods) + " s"
