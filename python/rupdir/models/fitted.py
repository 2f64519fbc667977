"""Bea24, Bea20 and SC08 with other coefficients than the published ones. See docs/residuals.md.

Each is f_D = slope(P, M) term + offset(P) footprint, and phi_red = e1(P) footprint. The term and the footprint are the
published kernel's, and only the factors are replaced.
"""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame, notice
from rupdir.formats.fits import FitRecord, read_fit
from rupdir.geometry.hypocenters import PlacedHypocenters, place_hypocenters
from rupdir.geometry.rupture import Rupture, example_rupture
from rupdir.models.base import Adjustments, FittedName, Model, result_shape
from rupdir.models.bea20 import Bea20Model
from rupdir.models.bea24 import Bea24Model
from rupdir.models.sc08 import GMMS, SC08Model

Points = tuple[Floats, Floats]
PROBE = np.array(3.0)  # s; a period at which no published factor is 0, at any magnitude


class Terms(NamedTuple):
    """What does not depend on period, at each site: the term's mean and deviation over hypocenters."""

    mean: Floats
    deviation: Floats
    footprint: Floats


class Form:
    """How a published model's factors follow from its coefficients."""

    bounds: ClassVar[Mapping[str, tuple[float, float]]]

    def __init__(self, model: Model) -> None:
        self.model = model

    def terms(self, rupture: Rupture, placed: PlacedHypocenters, sites: Points, workers: int | None) -> Terms:
        raise NotImplementedError

    def _on_the_example(self, periods: Floats) -> tuple[Adjustments, dict[str, Floats]]:
        """The kernel's results and parts at two sites that no taper touches, from which its tables can be read."""
        rupture, sites = example_rupture(), (np.array([0.0, 10.0]), np.array([90.0, 10.0]))
        placed = place_hypocenters(rupture, None, self.model.depth_matters)
        return self.model.evaluate(rupture, placed, sites, periods, 1), self.model.parts(rupture, placed, sites)


class NarrowBand(Form):
    """The slope is an amplitude, the first coefficient, times a Gaussian in log period. There is no offset."""

    @property
    def published(self) -> dict[str, float]:
        raise NotImplementedError

    def slope(self, periods: ArrayLike, magnitude: ArrayLike, coefficients: Mapping[str, Any]) -> Floats:
        """The arguments broadcast."""
        raise NotImplementedError

    def terms(self, rupture: Rupture, placed: PlacedHypocenters, sites: Points, workers: int | None) -> Terms:
        f_d, reduction, deviation = self.model.evaluate(rupture, placed, sites, PROBE, workers)
        slope = self.slope(PROBE, rupture.magnitude, self.published)
        return Terms(f_d / slope, deviation / slope, reduction / self._probe_e1)

    @cached_property
    def _probe_e1(self) -> float:
        return float(self._on_the_example(PROBE)[0].phi_reduction[0])


def _gaussian(periods: ArrayLike, log10_peak: Floats, width: checks.Numbers) -> Floats:
    return np.asarray(np.exp(-np.square((np.log10(periods) - log10_peak) / width) / 2))


class Bea24Form(NarrowBand):
    bounds: ClassVar = {"a_max": (-10.0, 10.0), "sigma_g": (0.1, 1.5)}

    @property
    def published(self) -> dict[str, float]:
        return {"a_max": 0.54, "sigma_g": 0.38} if self.model.name == "bea24-1" else {"a_max": 0.34, "sigma_g": 0.26}

    def slope(self, periods: ArrayLike, magnitude: ArrayLike, coefficients: Mapping[str, Any]) -> Floats:
        """B10 of docs/bea24.md."""
        band = _gaussian(periods, -2.15 + 0.404 * np.asarray(magnitude), coefficients["sigma_g"])
        return np.asarray(coefficients["a_max"] * band)


class Bea20Form(NarrowBand):
    bounds: ClassVar = {"c": (-20.0, 20.0), "sigma_g": (0.1, 1.5), "peak_shift": (-1.0, 1.0)}

    @property
    def published(self) -> dict[str, float]:
        return {"c": 1.0, "sigma_g": 0.4653, "peak_shift": 0.0}

    def slope(self, periods: ArrayLike, magnitude: ArrayLike, coefficients: Mapping[str, Any]) -> Floats:
        """D9 of docs/bea20.md."""
        m = np.clip(magnitude, 5.5, 8)
        band = _gaussian(periods, -1.2090 + 0.2858 * m + coefficients["peak_shift"], coefficients["sigma_g"])
        return np.asarray(coefficients["c"] * (0.5469 - 0.0336 * m) * band)


class SC08Form(Form):
    """The offset a and the slope b are tables by period."""

    bounds: ClassVar = {"a": (-20.0, 20.0), "b": (-10.0, 10.0)}
    no_effect_below = 0.5  # s

    def published(self, periods: Floats) -> dict[str, Floats]:
        results, parts = self._on_the_example(periods)
        a, b = np.linalg.solve(np.vander(parts["idp"], increasing=True), results.f_d)
        return {"a": a.round(14), "b": b.round(14)}

    def terms(self, rupture: Rupture, placed: PlacedHypocenters, sites: Points, workers: int | None) -> Terms:
        periods = np.array([PROBE, 10])  # a / b differs between these, so two results tell the two unknowns apart
        a, b = self.published(periods).values()
        f_d, _, deviation = self.model.evaluate(rupture, placed, sites, periods, workers)
        footprint, mean = np.moveaxis(f_d @ np.linalg.inv([a, b]), -1, 0)
        return Terms(mean, deviation[..., 0] / b[0], footprint)


FORMS: dict[str, Form] = {
    form.model.name: form
    for form in (
        Bea24Form(Bea24Model(1)),
        Bea24Form(Bea24Model(2)),
        Bea20Form(Bea20Model()),
        *(SC08Form(SC08Model(name)) for name in GMMS),
    )
}


class FittedModel(Model):
    """Its name ends in a digest of its coefficients, so that whatever is keyed by name follows the content."""

    def __init__(self, record: FitRecord) -> None:
        self.form = FORMS[checks.choice("base", record.base, FORMS)]
        self.record, self._base = _checked(record, self.form), self.form.model
        for shared in (
            "magnitudes", "depth_matters", "reach", "kernel", "strike_slip_only", "origin_at_ground",
            "one_even_strip_only", "gmms", "own_gmm_only",
        ):  # fmt: skip
            setattr(self, shared, getattr(self._base, shared))
        if record.gmms is not None:
            self.gmms, self.own_gmm_only = tuple(record.gmms), False
        if isinstance(self.form, SC08Form):
            self.periods = (self.periods[0], self.record.periods[-1])
        digest = hashlib.sha256(repr(self.record[:4]).encode()).hexdigest()
        self.name = FittedName(f"{record.base}-refit-{digest[:8]}")
        self.name.model = self
        self.title = f"Refitted {self._base.title}"

    @property
    def published(self) -> Model:
        return self._base

    def reach_of(self, magnitude: Floats, rake: Floats) -> Floats:
        return self._base.reach_of(magnitude, rake)

    def check_rupture(self, rupture: Rupture, extrapolate: bool) -> None:
        self._base.check_rupture(rupture, extrapolate)

    def check_periods(self, period: ArrayLike, extrapolate: bool) -> Floats:
        periods = super().check_periods(period, extrapolate)
        first, last = self.record.periods[0], self.record.periods[-1]
        if periods.min() < first or periods.max() > last:
            span = f"at {first:g} s" if first == last else f"from {first:g} to {last:g} s"
            notice(f"{self.name} was fitted {span}. At other periods f_D is extrapolated, and phi is not reduced")
        return periods

    def factors(self, periods: Floats, magnitude: Floats) -> Floats:
        known, coefficients = np.log(self.record.periods), self.record.coefficients
        ln_periods = np.log(periods.clip(*Model.periods))[:, None]
        factors = np.zeros((3, len(periods), len(magnitude)))
        if isinstance(self.form, NarrowBand):
            factors[0] = self.form.slope(periods.clip(1e-4)[:, None], magnitude, coefficients)
        else:
            start = [np.log(SC08Form.no_effect_below)] * (self.record.periods[0] > SC08Form.no_effect_below)
            for factor, name in zip(factors, "ba", strict=False):
                factor[:] = np.interp(ln_periods, [*start, *known], [0] * len(start) + coefficients[name], left=0)
        factors[2] = np.interp(ln_periods, known, self.record.e1, left=0, right=0)
        factors[:, periods == 0] = 0  # PGA
        return factors

    def evaluate(
        self, rupture: Rupture, placed: PlacedHypocenters, sites: Points, periods: Floats, workers: int | None
    ) -> Adjustments:
        shape = result_shape(sites[0], periods)
        mean, deviation, footprint = self.form.terms(rupture, placed, sites, workers)
        slope, offset, e1 = self.factors(periods.ravel(), np.array([rupture.magnitude])).reshape(3, *periods.shape)

        def outer(by_site: Floats, by_period: Floats) -> Floats:
            return np.asarray(np.multiply.outer(by_site, by_period))

        f_d = outer(mean, slope)
        f_d += outer(footprint, offset) if offset.any() else 0
        spread = outer(deviation, np.abs(slope)) if len(placed.weights) > 1 else np.broadcast_to(0.0, shape)
        return Adjustments(f_d, outer(footprint, e1), spread)

    def parts(self, rupture: Rupture, placed: PlacedHypocenters, sites: Points) -> dict[str, Floats]:
        return self._base.parts(rupture, placed, sites)


def _checked(record: FitRecord, form: Form) -> FitRecord:
    """With plain floats in one order, so that equal models have equal digests."""
    periods = checks.within("periods", record.periods, *Model.periods, "s")
    if (np.diff(periods) <= 0).any():
        raise InputError("periods must rise")
    if set(record.coefficients) != set(form.bounds):
        given = ", ".join(record.coefficients) or "none"
        raise InputError(f"the coefficients of {record.base} are {', '.join(form.bounds)}; these are {given}")

    def by_period(name: str, given: ArrayLike, low: float, high: float) -> Any:
        if (values := checks.within(name, given, low, high)).shape != periods.shape:
            raise InputError(f"{name} must be a list with a value for each of the {periods.size} periods")
        return values.tolist()

    check = checks.number if isinstance(form, NarrowBand) else by_period
    coefficients = {name: check(name, record.coefficients[name], *span) for name, span in form.bounds.items()}
    return FitRecord(record.base, periods.tolist(), by_period("e1", record.e1, 0, 5), coefficients, record.gmms)


def read_model(path: Path) -> FittedModel:
    with blame(path):
        model = FittedModel(read_fit(path))
    notice(f"{path} is {model.published.title} with refitted coefficients, not the published ones ({model.name})")
    return model
