"""Bea20 (Bayless, Somerville and Skarlatoudis, 2020): directivity for every style of faulting. See docs/bea20.md."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir._native import kernels
from rupdir.checks import Floats, Numbers
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture, is_strike_slip
from rupdir.geometry.strands import cotangent
from rupdir.models.base import IN_GC2, NGA_WEST2, Adjustments, Model, SiteFrame, check_ends, on_map, origins, run_kernel
from rupdir.models.direct import DirectCall, parts_of, sites_for

STYLES: dict[str | int, int] = {"strike-slip": 1, "dip-slip": 2, 1: 1, 2: 2}
PARTS = ("r", "f_g", "f_dist", "f_g0")


class Source(NamedTuple):
    """The rupture, in the order of the kernel's arguments."""

    style: Numbers
    magnitude: Numbers
    rake: Numbers
    dip: Numbers
    t_bot: Numbers
    d_bot: Numbers
    s_min: Numbers
    s_max: Numbers


@dataclass(frozen=True, eq=False)
class Bea20:
    """What `bea20` gives. The parts have the shape of the sites, and are computed when they are first read.

    Attributes
    ----------
    f_d, phi_reduction : array
        In natural log units, with a last axis for a list of periods. `amplification` is exp(f_d).
    r : array
        The model's distance, in km.
    f_g, f_g0, f_dist : array
        The predictor, the value at which it is neutral, and the distance taper.

    Examples
    --------
    >>> import rupdir
    >>> thrust = dict(magnitude=7, rake=90, dip=45, s_min=-20, s_max=20, d_hyp=12, t_bot=15, d_bot=15)
    >>> rupdir.bea20(23, 4, **thrust, period=3).r
    array(5.)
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
    def f_g0(self) -> Floats:
        return self._call.parts["f_g0"]

    @property
    def f_dist(self) -> Floats:
        return self._call.parts["f_dist"]


def bea20(
    u: ArrayLike,
    t: ArrayLike,
    *,
    magnitude: ArrayLike,
    s_min: ArrayLike,
    s_max: ArrayLike,
    period: ArrayLike,
    rake: ArrayLike,
    dip: ArrayLike,
    d_hyp: ArrayLike,
    t_bot: ArrayLike,
    d_bot: ArrayLike,
    style: str | int | None = None,
    workers: int | None = None,
    extrapolate: bool = False,
) -> Bea20:
    """Bea20 in GC2 coordinates, for one rupture or for arrays of them.

    Parameters
    ----------
    u, t
        The sites, in km from where the line up dip of the hypocenter meets the ground. T is positive on the hanging
        wall. They have one shape, or one is a number.
    magnitude
        From 5 to 8. This and the next seven may be arrays, and then they and `u` and `t` broadcast together.
    s_min, s_max
        U of the rupture's ends in km, with s_min <= 0 <= s_max.
    rake, dip
        In degrees: from -180 to 180, and above 0 up to 90.
    d_hyp
        The hypocenter's distance down dip from the upper edge, in km.
    t_bot, d_bot
        T and the depth of the lower edge, in km.
    period
        From 0.01 to 10 s. A list adds a last axis to the results.
    style
        "strike-slip" (1) or "dip-slip" (2), to force the class; by default the rake decides.
    workers
        The most threads to use; by default one for each core.
    extrapolate
        Accept a magnitude or period outside those ranges.

    Returns
    -------
    Bea20

    Examples
    --------
    >>> import rupdir
    >>> thrust = dict(magnitude=7, rake=90, dip=45, s_min=-20, s_max=20, d_hyp=12, t_bot=15, d_bot=15)
    >>> rupdir.bea20(0, [-5, 0, 20], **thrust, period=[1, 3]).f_d.shape
    (3, 2)
    """
    rules = Bea20Model()
    rake = checks.numbers("rake", rake, -180, 180, "degrees")
    source = Source(
        _style(rake) if style is None else STYLES[checks.choice("style", style, STYLES)],
        rules.check_magnitude(magnitude, extrapolate),
        rake,
        checks.numbers("dip", dip, 0, 90, "degrees", above=True),
        checks.numbers("t_bot", t_bot, -1e-6, checks.MAX_COORDINATE, "km"),
        checks.numbers("d_bot", d_bot, 1e-6, checks.MAX_DEPTH, "km"),
        *check_ends(s_min, s_max),
    )
    d_hyp = checks.numbers("d_hyp", d_hyp, 0, checks.MAX_DEPTH, "km")
    sites = sites_for(source._asdict() | {"style": 0, "d_hyp": d_hyp}, u, t)
    periods = rules.check_periods(period, extrapolate)
    run_one = partial(_run, (*source, [0.0], [0.0], [d_hyp]), np.ones(1), IN_GC2, sites, periods, workers)
    call = DirectCall(_each, PARTS, (*source, d_hyp), sites, periods, workers, run_one)
    return Bea20(call.f_d, call.phi_reduction, call)


def _style(rake: Numbers) -> Numbers:
    """As in STYLES."""
    return cast("Numbers", 2.0 - is_strike_slip(rake))


def _each(*arguments: object) -> int:
    """A function of Python's, so that a result that holds it can be pickled."""
    return int(kernels.bea20_each(*arguments))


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
        return np.where(_style(rake) == STYLES["dip-slip"], 60.0, self.reach)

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
        return {"u": u, "t": t} | parts_of(_each, PARTS, (*_source(rupture, origin_u), d_hyp), u, t)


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
