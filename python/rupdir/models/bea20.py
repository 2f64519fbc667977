"""Bea20 (Bayless, Somerville and Skarlatoudis, 2020): directivity for every style of faulting. See docs/bea20.md."""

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
from rupdir.geometry.strands import cotangent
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

STYLES: dict[str | int, int] = {"strike-slip": 1, "dip-slip": 2, 1: 1, 2: 2}
PARTS = ("r", "f_g", "f_dist", "f_g0")


class Source(NamedTuple):
    """The rupture, in the order of the kernel's arguments."""

    style: int
    magnitude: float
    rake: float
    dip: float
    t_bot: float
    d_bot: float
    u_min: float
    u_max: float


@dataclass(frozen=True, eq=False)
class Bea20:
    """The adjustments, in natural log units. The parts do not depend on period, and are computed on demand."""

    f_d: Floats
    phi_reduction: Floats
    _source: Source = field(repr=False)
    _d_hyp: float = field(repr=False)
    _sites: SiteInputs = field(repr=False)

    @cached_property
    def _parts(self) -> dict[str, Floats]:
        return _parts(self._source, self._d_hyp, *self._sites.unchanged())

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
    def f_g0(self) -> Floats:
        return self._parts["f_g0"]

    @property
    def f_dist(self) -> Floats:
        return self._parts["f_dist"]


def bea20(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: float,
    s_min: float,
    s_max: float,
    period: ArrayLike,
    rake: float,
    dip: float,
    d_hyp: float,
    t_bot: float,
    d_bot: float,
    style: str | int | None = None,
    workers: int | None = None,
    extrapolate: bool = False,
) -> Bea20:
    """Bea20 at sites (u, t): GC2 coordinates in km from where the line up dip of the hypocenter meets the ground.

    d_hyp is the hypocenter's distance down dip from the upper edge; t_bot and d_bot are T and the depth of the
    lower edge. `style` forces the class, "strike-slip" (1) or "dip-slip" (2); by default the rake decides.
    """
    rules = Bea20Model()
    rake = check_rake(rake)
    source = Source(
        _style(rake) if style is None else STYLES[checks.choice("style", style, STYLES)],
        rules.check_magnitude(magnitude, extrapolate),
        rake,
        checks.number("dip", dip, 0, 90, "degrees", above=True),
        checks.number("t_bot", t_bot, -1e-6, checks.MAX_COORDINATE, "km"),
        checks.number("d_bot", d_bot, 1e-6, checks.MAX_DEPTH, "km"),
        *check_ends(s_min, s_max),
    )
    d_hyp = checks.number("d_hyp", d_hyp, 0, checks.MAX_DEPTH, "km")
    sites = checks.pair(("u", "t"), u, t)
    periods = rules.check_periods(period, extrapolate)
    run = partial(_run, (*source, [0.0], [0.0], [d_hyp]), np.ones(1), IN_GC2, sites, periods, workers)
    f_d, phi_reduction, _ = run()
    return Bea20(f_d, phi_reduction, source, d_hyp, SiteInputs(*sites, f_d, run))


def _style(rake: float) -> int:
    return STYLES["strike-slip" if is_strike_slip(rake) else "dip-slip"]


def _run(
    arguments: tuple[object, ...],
    weights: Floats,
    frame: SiteFrame,
    sites: tuple[Floats, Floats],
    periods: Floats,
    workers: int | None,
) -> Adjustments:
    return run_kernel(
        kernels.bea20, (*arguments, weights, *frame), len(weights), frame.segments.shape[1], periods, sites, workers
    )


def _parts(source: Source, d_hyp: float, u: Floats, t: Floats) -> dict[str, Floats]:
    return dict(zip(PARTS, run_parts(kernels.bea20_parts, (*source, d_hyp), u, t), strict=True))


class Bea20Model(Model):
    name = "bea20"
    title = "Bea20"
    gmms = NGA_WEST2
    magnitudes = (5.0, 8.0)
    depth_matters = True
    reach = 80.0
    kernel = (2, 0)
    origin_at_ground = True

    def reach_of(self, magnitude: Floats, rake: Floats) -> Floats:
        return np.where(np.abs(np.abs(rake) - 90) < 60, 60.0, self.reach)

    def evaluate(
        self,
        rupture: Rupture,
        placed: PlacedHypocenters,
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
    ) -> Adjustments:
        arguments = (*_source(rupture, 0), *origins(rupture.surface, placed, at_ground=True))
        return _run(arguments, placed.weights, on_map(rupture), sites, periods, workers)

    def parts(self, rupture: Rupture, placed: PlacedHypocenters, sites: tuple[Floats, Floats]) -> dict[str, Floats]:
        origin_u, origin_t, d_hyp = (array.item() for array in origins(rupture.surface, placed, at_ground=True))
        gc2 = rupture.surface.trace.coordinates(*sites)
        u, t = gc2.u - origin_u, gc2.t - origin_t
        return {"u": u, "t": t} | _parts(_source(rupture, origin_u), d_hyp, u, t)


def _source(rupture: Rupture, origin: float) -> Source:
    u_min, u_max = rupture.surface.trace.u_range
    d_bot = rupture.surface.zbot
    return Source(
        _style(rupture.rake),
        rupture.magnitude,
        rupture.rake,
        rupture.dip,
        d_bot * cotangent(rupture.dip),
        d_bot,
        u_min - origin,
        u_max - origin,
    )
