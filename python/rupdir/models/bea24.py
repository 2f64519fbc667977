"""Bea24 (Bayless et al., 2024): directivity of strike-slip ruptures. See docs/bea24.md."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture, check_rake, is_strike_slip
from rupdir.models.base import (
    IN_GC2,
    NGA_WEST2,
    Adjustments,
    Model,
    SiteFrame,
    SiteInputs,
    check_ends,
    on_map,
    origins,
    run_kernel,
    run_parts,
)

CENTERINGS = {"matlab": 1, "haz45": 2}
PARTS = ("r", "f_g", "f_g_mean", "f_dist", "f_ztor")


class Source(NamedTuple):
    """The rupture, in the order of the kernel's arguments."""

    centering: int
    magnitude: float
    rake: float
    ztor: float
    u_min: float
    u_max: float


@dataclass(frozen=True, eq=False)
class Bea24:
    """The adjustments, in natural log units. The parts do not depend on period, and are computed on demand."""

    f_d: Floats
    phi_reduction: Floats
    _source: Source = field(repr=False)
    _sites: SiteInputs = field(repr=False)

    @cached_property
    def _parts(self) -> dict[str, Floats]:
        return _parts(self._source, *self._sites.unchanged())

    @property
    def amplification(self) -> Floats:
        return np.exp(self.f_d)

    @property
    def r(self) -> Floats:
        return self._parts["r"]

    @property
    def f_g(self) -> Floats:
        return self._parts["f_g"]

    @property
    def f_g_mean(self) -> Floats:
        return self._parts["f_g_mean"]

    @property
    def f_dist(self) -> Floats:
        return self._parts["f_dist"]

    @property
    def f_ztor(self) -> Floats:
        return self._parts["f_ztor"]

    @property
    def f_g_centered(self) -> Floats:
        return self._parts["f_g_centered"]


def bea24(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: float,
    s_min: float,
    s_max: float,
    period: ArrayLike,
    ztor: float = 0.0,
    rake: float = 0.0,
    model: int = 1,
    centering: str = "matlab",
    workers: int | None = None,
    extrapolate: bool = False,
) -> Bea24:
    """Bea24 at sites (u, t): GC2 coordinates in km from the trace point up dip of the hypocenter.

    s_min <= 0 <= s_max are U of the rupture's ends. Model 1 is fitted to simulations and Model 2 to recordings.
    `centering` is "matlab", which defines the model, or "haz45", the convention of the authors' Fortran.
    """
    rules = Bea24Model(checks.choice("model", model, (1, 2)))
    source = Source(
        CENTERINGS[checks.choice("centering", centering, CENTERINGS)],
        rules.check_magnitude(magnitude, extrapolate),
        rules.check_mechanism(check_rake(rake), extrapolate),
        checks.number("ztor", ztor, 0, checks.MAX_DEPTH, "km"),
        *check_ends(s_min, s_max),
    )
    sites = checks.pair(("u", "t"), u, t)
    periods = rules.check_periods(period, extrapolate)
    run = partial(rules.run, source, np.zeros(1), np.ones(1), IN_GC2, sites, periods, workers)
    f_d, phi_reduction, _ = run()
    return Bea24(f_d, phi_reduction, source, SiteInputs(*sites, f_d, run))


def _parts(source: Source, u: Floats, t: Floats) -> dict[str, Floats]:
    parts = dict(zip(PARTS, run_parts(kernels.bea24_parts, source, u, t), strict=True))
    return parts | {"f_g_centered": (parts["f_g"] - parts["f_g_mean"]) * parts["f_dist"] * parts["f_ztor"]}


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

    def check_mechanism(self, rake: float, extrapolate: bool) -> float:
        if not is_strike_slip(rake):
            problem = f"rake is {rake:g}, outside {self.title}'s range of within 30 degrees of 0 or 180"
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
        return {"u": u, "t": t} | _parts(_source(rupture, origin), u, t)


def _source(rupture: Rupture, origin: float) -> Source:
    u_min, u_max = rupture.surface.trace.u_range
    return Source(CENTERINGS["matlab"], rupture.magnitude, rupture.rake, rupture.ztor, u_min - origin, u_max - origin)
