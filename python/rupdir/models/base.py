"""What every model shares: its ranges, and the running of its kernel over sites and periods."""

import copy
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, threads
from rupdir._native import kernels
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.geometry.gc2 import raise_bad_site
from rupdir.geometry.hypocenters import PlacedHypocenters
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.surface import Surface

NGA_WEST2 = ("ASK14", "BSSA14", "CB14")
COMPONENTS = {"rotd50": "RotD50", "fn": "fault-normal", "fp": "fault-parallel"}  # in the order of the kernels' variants
EXTRAPOLATE_HINT = "--extrapolate (extrapolate=True in Python) goes beyond it"


class SiteFrame(NamedTuple):
    """What a kernel's sites are: points on the map, for which it needs GC2's table, or (U, T) already."""

    on_map: int
    segments: Floats


IN_GC2 = SiteFrame(on_map=0, segments=np.zeros((6, 1)))


class Adjustments(NamedTuple):
    f_d: Floats
    phi_reduction: Floats
    phi_hypocenter: Floats  # with one hypocenter, a read-only array of zeros that takes no memory


class FittedName(str):
    """The name of a refitted model. It carries the model, into results and to other processes, where no file is."""

    model: "Model"


class Model:
    """A directivity model, as `rupdir.directivity` uses it. A new one needs only the attributes that have no value."""

    name: str
    title: str
    gmms: tuple[str, ...]  # those it was fitted to
    magnitudes: tuple[float, float]
    periods = (0.01, 10.0)
    depth_matters: bool  # whether the hypocenter's depth plays a part
    reach: float  # km; no site farther than this in the model's own distance is adjusted
    kernel: tuple[int, int]  # the model and its variant, for any_model.f90
    part_names: tuple[str, ...]  # of the kernel's intermediate values
    components: tuple[str, ...] = ("rotd50",)
    component = "rotd50"
    own_gmm_only = False  # other GMMs are refused, and not only warned of
    inside_gmm = False  # it is CY14's own term, which comes ahead of the nonlinear site term
    reduces_sigma = False
    strike_slip_only = False
    origin_at_ground = False  # it measures from where the rupture's plane meets the ground
    one_even_strip_only = False

    @property
    def published(self) -> "Model":
        """The model itself, or the one that it is a refit of."""
        return self

    def factors(self, periods: Floats, magnitude: Floats) -> Floats | None:
        """The slope, offset and reduction, as (3, period, rupture), if they are not the kernel's own."""
        return None

    def of_component(self, component: str) -> Self:
        component = check_component(component)
        if component == self.component:
            return self
        if component not in self.components:
            raise InputError(f"{self.title} has no {COMPONENTS[component]} component; bs13 and ssga97 have one")
        other = copy.copy(self)
        other.component, other.title = component, f"{self.title}, {COMPONENTS[component]}"
        other.kernel = self.kernel[0], self.components.index(component) + 1
        return other

    def by_period(self, rake: ArrayLike) -> Mask:
        """For which ruptures the pattern changes shape with period, so that the kernel takes one period at a time."""
        return np.zeros(np.shape(rake), bool)

    def sigma_reduction(self, periods: Floats, rake: ArrayLike) -> Floats:
        """What is subtracted from the total sigma at every site, in the shape of the periods and then the rakes."""
        return np.zeros(periods.shape + np.shape(rake))

    def reach_of(self, magnitude: Floats, rake: Floats) -> Floats:
        """`reach` for each of many ruptures. A tighter bound saves work, and changes no result."""
        return np.full(len(magnitude), self.reach)

    def check_magnitude(self, magnitude: ArrayLike, extrapolate: bool) -> checks.Numbers:
        values = magnitude if type(magnitude) is float else checks.floats("magnitude", magnitude)
        for value in checks.extremes(values):
            self.check_range("magnitude", value, self.magnitudes, "", extrapolate)
        return checks.numbers("magnitude", values, 3, 10, above=True)

    def check_periods(self, period: ArrayLike, extrapolate: bool) -> Floats:
        periods = checks.floats("period", period)
        if periods.ndim > 1 or periods.size == 0:
            raise InputError(f"period must be one number or a list of them; its shape is {periods.shape}")
        for value in (periods.min(), periods.max()) if periods.size > 1 else (periods.item(),):
            self.check_range("period", value, self.periods, " s", extrapolate)
            checks.number("period", float(value), 1e-4, 1000, "s")
        return periods.copy()

    def check_range(self, name: str, value: float, span: tuple[float, float], unit: str, extrapolate: bool) -> None:
        if span[0] <= value <= span[1]:
            return
        problem = f"{name} is {value:.10g}, outside {self.title}'s range of {span[0]:g} to {span[1]:g}{unit}"
        if not (np.isfinite(value) and value > 0):
            raise InputError(problem)
        self.beyond_range(problem, extrapolate)

    def beyond_range(self, problem: str, extrapolate: bool) -> None:
        if not extrapolate:
            raise InputError(f"{problem}; {EXTRAPOLATE_HINT}")
        notice(f"extrapolating: {problem}")

    def check_rupture(self, rupture: Rupture, extrapolate: bool) -> None:
        self.check_magnitude(rupture.magnitude, extrapolate)

    def arguments(self, rupture: Rupture, placed: PlacedHypocenters) -> tuple[object, ...]:
        """Those from which any_model.f90 sets the model up."""
        surface = rupture.surface
        shape = surface.panels.T, surface.panel_bounds + 1, surface.dip
        return *self.kernel, rupture.magnitude, rupture.rake, *shape, placed.points, placed.panel + 1, placed.weights

    def evaluate(
        self,
        rupture: Rupture,
        placed: PlacedHypocenters,
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
    ) -> Adjustments:
        """The adjustments at sites (x, y), in the km of the rupture's surface."""
        sizes = len(placed.weights), 4 * len(rupture.surface.panels)
        run = partial(run_kernel, kernels.any_model, self.arguments(rupture, placed), *sizes)
        if periods.size == 1 or not self.by_period(rupture.rake):
            return run(periods, sites, workers)
        results = Adjustments(*np.empty((3, *result_shape(sites[0], periods))))
        for p, period in enumerate(periods):
            for result, values in zip(results, run(np.array(period), sites, workers), strict=True):
                result[..., p] = values
        return results

    def parts(self, rupture: Rupture, placed: PlacedHypocenters, sites: tuple[Floats, Floats]) -> dict[str, Floats]:
        """Intermediate values for one hypocenter."""
        x, y = (array.ravel() for array in sites)
        if not all(np.abs(array).max(initial=0) <= checks.MAX_COORDINATE for array in (x, y)):
            raise_bad_site(x=x, y=y)
        count = len(self.part_names)
        columns = kernels.any_parts(*self.arguments(rupture, placed), x, y, count).T if x.size else np.empty((count, 0))
        return {name: column.reshape(sites[0].shape) for name, column in zip(self.part_names, columns, strict=True)}


def check_component(component: str) -> str:
    return checks.choice("component", component.lower() if isinstance(component, str) else component, COMPONENTS)


def result_shape(sites: Floats, periods: Floats) -> tuple[int, ...]:
    if sites.size * periods.size > checks.MAX_RESULTS:
        raise InputError(
            f"{sites.size:,} sites by {periods.size:,} periods is over the limit of {checks.MAX_RESULTS:,}"
        )
    return sites.shape + periods.shape


def run_kernel(
    kernel: Callable[..., int],
    arguments: tuple[object, ...],
    n_hypocenters: int,
    n_segments: int,
    periods: Floats,
    sites: tuple[Floats, Floats],
    workers: int | None,
) -> Adjustments:
    """Call kernel(*arguments, periods, *shares, *sites, *results) on threads. A list of periods adds a last axis."""
    size, shape = sites[0].size, result_shape(sites[0], periods)
    spread = np.empty(shape) if n_hypocenters > 1 else np.broadcast_to(0.0, shape)
    results = Adjustments(np.empty(shape), np.empty(shape), spread)
    first, second = (array.reshape(-1) for array in sites)
    # With one hypocenter the kernel does not touch its third result, so any array of the right shape stands in.
    written = (results.f_d, results.phi_reduction, spread if n_hypocenters > 1 else results.f_d)
    tables = [array.reshape(size, periods.size).T for array in written]
    count = threads.thread_count(size, workers, n_hypocenters + (n_segments + periods.size) // 4)
    shares = threads.shrinking_shares(size, count), np.zeros(1, np.int32)
    if any(
        threads.in_parallel(lambda _: kernel(*arguments, periods.reshape(-1), *shares, first, second, *tables), count)
    ):
        raise_bad_site(u=sites[0], t=sites[1])
    return results


def on_map(rupture: Rupture) -> SiteFrame:
    """The counterpart of IN_GC2 for sites (x, y)."""
    return SiteFrame(on_map=1, segments=rupture.surface.trace.segments)


def check_ends(s_min: ArrayLike, s_max: ArrayLike) -> tuple[checks.Numbers, checks.Numbers]:
    return (
        checks.numbers("s_min", s_min, -checks.MAX_LENGTH, 0, "km"),
        checks.numbers("s_max", s_max, 0, checks.MAX_LENGTH, "km"),
    )


def origins(surface: Surface, placed: PlacedHypocenters, *, at_ground: bool) -> tuple[Floats, Floats, Floats]:
    """For each hypocenter: U and T up dip of it, on the upper edge or at the ground, and its distance down dip."""
    u, t, d_hyp = kernels.origins(
        at_ground, surface.panels.T, surface.panel_bounds + 1, surface.dip, placed.points, placed.panel + 1
    )
    # On a tangled rupture U can fall beyond an end, and the models need it between them.
    inside = np.clip(u, *surface.trace.u_range)
    if len(inside) == 1 and abs(inside[0] - u[0]) > 0.01:
        notice(f"the hypocenter is {abs(inside[0] - u[0]):.2f} km beyond the rupture's end in U; took the end")
    return inside, t, d_hyp
