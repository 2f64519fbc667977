"""What `bea24` and `bea20` share: calls in GC2 coordinates, for one rupture or for arrays of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, threads
from rupdir.checks import Floats, Numbers
from rupdir.errors import InputError
from rupdir.geometry.gc2 import raise_bad_site
from rupdir.models.base import Adjustments, result_shape

EachKernel = Callable[..., int]  # of bindings/rupture_arrays.f90, with any arguments before `ruptures` bound
WORK_PER_RUPTURE = 100  # site evaluations that its set-up is worth


def sites_for(ruptures: Mapping[str, Numbers], u: ArrayLike, t: ArrayLike) -> tuple[Floats, Floats]:
    """u and t in one shape, which arrays of ruptures share in."""
    arrays = {name: value for name, value in ruptures.items() if isinstance(value, np.ndarray)}
    if not arrays:
        return checks.pair(("u", "t"), u, t)
    arrays |= {"u": checks.floats("u", u), "t": checks.floats("t", t)}
    shape = checks.broadcast_shape(arrays)
    return np.broadcast_to(arrays["u"], shape).copy(), np.broadcast_to(arrays["t"], shape).copy()


def run_each(
    kernel: EachKernel,
    ruptures: Sequence[Numbers],
    sites: tuple[Floats, Floats],
    periods: Floats,
    workers: int | None,
    parts: Floats,
) -> Adjustments:
    """Each site with its own rupture. `parts` is (part, site), to be filled, or has no sites."""
    shape, size = result_shape(sites[0], periods), sites[0].size
    table = np.empty((*sites[0].shape, len(ruptures)))
    for k, values in enumerate(ruptures):
        table[..., k] = values
    f_d, reduction = np.empty((2, size, periods.size))
    flat = table.reshape(size, len(ruptures)), sites[0].reshape(-1), sites[1].reshape(-1)

    def run(share: slice) -> int:
        own = [array[share].T for array in flat]
        room = np.empty((len(parts), len(own[1]) if parts.size else 1 + (len(own[1]) == 1)))
        status = kernel(*own, periods.reshape(-1), f_d[share].T, reduction[share].T, room.T)
        if parts.size:
            parts[:, share] = room
        return status

    if any(threads.over_sites(run, size, workers, WORK_PER_RUPTURE)):
        raise_bad_site(u=sites[0], t=sites[1])
    return Adjustments(f_d.reshape(shape), reduction.reshape(shape), np.broadcast_to(0.0, shape))


def parts_of(
    kernel: EachKernel, names: Sequence[str], ruptures: Sequence[Numbers], u: Floats, t: Floats
) -> dict[str, Floats]:
    parts = np.empty((len(names), u.size))
    run_each(kernel, ruptures, (u, t), np.ones(1), None, parts)
    return {name: values.reshape(u.shape) for name, values in zip(names, parts, strict=True)}


class DirectCall:
    """A call's results, and its input, from which its parts are computed on demand."""

    # Copying more sites than this would cost a fair part of the call, so they are borrowed, and checked when used.
    MOST_COPIED = 20_000

    def __init__(
        self,
        kernel: EachKernel,
        part_names: Sequence[str],
        ruptures: Sequence[Numbers],
        sites: tuple[Floats, Floats],
        periods: Floats,
        workers: int | None,
        run_one: Callable[[], Adjustments],
    ) -> None:
        """`run_one` is the quicker way for one rupture."""
        many = any(isinstance(values, np.ndarray) for values in ruptures)
        no_parts = np.empty((len(part_names), 0))
        results = run_each(kernel, ruptures, sites, periods, workers, no_parts) if many else run_one()
        self.f_d, self.phi_reduction = results.f_d, results.phi_reduction
        borrowed = not many and sites[0].size > self.MOST_COPIED
        self._arguments = kernel, part_names, ruptures
        self._sites = sites if many or borrowed else (sites[0].copy(), sites[1].copy())
        self._run_again = run_one if borrowed else None

    @cached_property
    def parts(self) -> dict[str, Floats]:
        if self._run_again and not np.array_equal(self._run_again().f_d, self.f_d):
            raise InputError("u, t or f_d was changed in place after the call, so its parts can no longer be computed")
        return parts_of(*self._arguments, *self._sites)
