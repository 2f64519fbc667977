"""Bea24 (Bayless et al., 2024): directivity of strike-slip ruptures. See docs/bea24.md."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats, Numbers
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture
from rupdir.models.base import IN_GC2, NGA_WEST2, Adjustments, Model, SiteFrame, check_ends, on_map, origins, run_kernel
from rupdir.models.direct import DirectCall, parts_of, sites_for

CENTERINGS = {"matlab": 1, "haz45": 2}
PARTS = ("r", "f_g", "f_g_mean", "f_dist", "f_ztor")


class Source(NamedTuple):
    """The rupture, in the order of the kernel's arguments."""

    centering: int
    magnitude: Numbers
    rake: Numbers
    ztor: Numbers
    s_min: Numbers
    s_max: Numbers


@dataclass(frozen=True, eq=False)
class Bea24:
    """What `bea24` gives. The parts have the shape of the sites, and are computed when they are first read.

    Attributes
    ----------
    f_d, phi_reduction : array
        In natural log units, with a last axis for a list of periods. `amplification` is exp(f_d).
    r : array
        The model's distance, in km.
    f_g, f_g_mean, f_dist, f_ztor, f_g_centered : array
        The predictor, its racetrack mean, its two tapers, and what they make together.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.bea24(80, [0, 24], magnitude=7.2, s_min=-10, s_max=70, period=3).r
    array([10., 26.])
    """

    f_d: Floats
    phi_reduction: Floats
    _call: DirectCall = field(repr=False)

    @property
    def amplification(self) -> Floats:
        return np.exp(self.f_d)

    @property
    def r(self) -> Floats:
        return self._call.parts["r"]

    @property
    def f_g(self) -> Floats:
        return self._call.parts["f_g"]

    @property
    def f_g_mean(self) -> Floats:
        return self._call.parts["f_g_mean"]

    @property
    def f_dist(self) -> Floats:
        return self._call.parts["f_dist"]

    @property
    def f_ztor(self) -> Floats:
        return self._call.parts["f_ztor"]

    @property
    def f_g_centered(self) -> Floats:
        return _centered(self._call.parts)


def bea24(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: ArrayLike,
    s_min: ArrayLike,
    s_max: ArrayLike,
    period: ArrayLike,
    ztor: ArrayLike = 0.0,
    rake: ArrayLike = 0.0,
    model: int = 1,
    centering: str = "matlab",
    workers: int | None = None,
    extrapolate: bool = False,
) -> Bea24:
    """Bea24 in GC2 coordinates, for one strike-slip rupture or for arrays of them.

    Parameters
    ----------
    u, t
        The sites, in km from the trace point up dip of the hypocenter. They have one shape, or one is a number.
    magnitude
        From 6 to 8. This and the next four may be arrays, and then they and `u` and `t` broadcast together.
    s_min, s_max
        U of the rupture's ends in km, with s_min <= 0 <= s_max.
    ztor
        The depth of its top, in km.
    rake
        Within 30 degrees of 0 or 180.
    period
        From 0.01 to 10 s. A list adds a last axis to the results.
    model
        1 is fitted to simulations, and 2 to recordings.
    centering
        "matlab", which defines the model, or "haz45", the convention of the authors' Fortran.
    workers
        The most threads to use; by default one for each core.
    extrapolate
        Accept a magnitude, rake or period outside those ranges.

    Returns
    -------
    Bea24

    Examples
    --------
    >>> import rupdir
    >>> rupdir.bea24(80, 0, magnitude=[6.8, 7.2], s_min=-10, s_max=[40, 70], period=3).f_d.shape
    (2,)
    """
    rules = Bea24Model(checks.choice("model", model, (1, 2)))
    source = Source(
        CENTERINGS[checks.choice("centering", centering, CENTERINGS)],
        rules.check_magnitude(magnitude, extrapolate),
        rules.check_mechanism(checks.numbers("rake", rake, -180, 180, "degrees"), extrapolate),
        checks.numbers("ztor", ztor, 0, checks.MAX_DEPTH, "km"),
        *check_ends(s_min, s_max),
    )
    sites = sites_for(source._asdict(), u, t)
    periods = rules.check_periods(period, extrapolate)
    run_one = partial(rules.run, source, np.zeros(1), np.ones(1), IN_GC2, sites, periods, workers)
    call = DirectCall(partial(_each, rules.variant), PARTS, source, sites, periods, workers, run_one)
    return Bea24(call.f_d, call.phi_reduction, call)


def _each(*arguments: object) -> int:
    """A function of Python's, so that a result that holds it can be pickled."""
    return int(kernels.bea24_each(*arguments))


def _centered(parts: dict[str, Floats]) -> Floats:
    return (parts["f_g"] - parts["f_g_mean"]) * parts["f_dist"] * parts["f_ztor"]


class Bea24Model(Model):
    gmms = NGA_WEST2
    magnitudes = (6.0, 8.0)
    depth_matters = False
    reach = 80.0
    strike_slip_only = True

    def __init__(self, variant: int) -> None:
        self.variant = int(variant)
        self.kernel = (1, self.variant)
        self.name = f"bea24-{self.variant}"
        self.title = f"Bea24 Model {self.variant}"

    def check_mechanism(self, rake: Numbers, extrapolate: bool) -> Numbers:
        if (others := np.extract(np.abs(np.abs(rake) - 90) < 60, rake)).size:
            problem = f"rake is {others[0]:g}, outside {self.title}'s range of within 30 degrees of 0 or 180"
            self.beyond_range(f"{problem} (bea20 covers every rake)", extrapolate)
        return rake

    def check_rupture(self, rupture: Rupture, extrapolate: bool) -> None:
        super().check_rupture(rupture, extrapolate)
        self.check_mechanism(rupture.rake, extrapolate)

    def run(
        self,
        source: Source,
        origin_u: Floats,
        weights: Floats,
        frame: SiteFrame,
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
    ) -> Adjustments:
        n_pool, n_counters = kernels.bea24_pool_sizes(sites[0].size, len(weights))
        arguments = (self.variant, *source, origin_u, weights, np.empty(n_pool), np.zeros(n_counters, np.int32), *frame)
        return run_kernel(kernels.bea24, arguments, len(weights), frame.segments.shape[1], periods, sites, workers)

    def evaluate(
        self,
        rupture: Rupture,
        placed: PlacedHypocenters,
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
    ) -> Adjustments:
        origin_u = origins(rupture.surface, placed, at_ground=False)[0]
        return self.run(_source(rupture, 0), origin_u, placed.weights, on_map(rupture), sites, periods, workers)

    def parts(self, rupture: Rupture, placed: PlacedHypocenters, sites: tuple[Floats, Floats]) -> dict[str, Floats]:
        origin = origins(rupture.surface, placed, at_ground=False)[0].item()
        gc2 = rupture.surface.trace.coordinates(*sites)
        u, t = gc2.u - origin, gc2.t
        parts = parts_of(partial(_each, self.variant), PARTS, _source(rupture, origin), u, t)
        return {"u": u, "t": t, **parts, "f_g_centered": _centered(parts)}


def _source(rupture: Rupture, origin: float) -> Source:
    u_min, u_max = rupture.surface.trace.u_range
    return Source(CENTERINGS["matlab"], rupture.magnitude, rupture.rake, rupture.ztor, u_min - origin, u_max - origin)
