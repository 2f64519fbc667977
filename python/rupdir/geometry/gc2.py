"""GC2 coordinates (Spudich and Chiou, 2015): U along a rupture's trace and T across it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, threads
from rupdir._native import kernels
from rupdir.checks import MAX_STRANDS, MAX_VERTICES, Floats
from rupdir.errors import InputError

NO_LENGTH = 1e-9  # km; no_length in gc2.f90


@dataclass(frozen=True, eq=False)
class GC2:
    """What `gc2` gives, in km and in the shape of the sites.

    Attributes
    ----------
    u, t : array
        Along the nominal strike, and to its right.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.gc2([[(0, 0), (0, 40)]], 3, 50)
    GC2(u=array(50.), t=array(3.))
    """

    u: Floats
    t: Floats


def gc2(strands: Iterable[ArrayLike], x: ArrayLike, y: ArrayLike, workers: int | None = None) -> GC2:
    """GC2 coordinates of sites, with U from the origin that Spudich and Chiou (2015) define.

    Parameters
    ----------
    strands
        [[(x, y), ...], ...] in km, in any order and drawn in either direction: up to 2,000, with 20,000 points.
    x, y
        East and north, in km. They have one shape, or one is a number.
    workers
        The most threads to use; by default one for each core.

    Returns
    -------
    GC2

    Examples
    --------
    >>> import rupdir
    >>> rupdir.gc2([[(0, 0), (0, 30), (40, 60)]], [0, 20], [10, 45]).u
    array([10., 55.])
    """
    return Trace(checked_strands(strands)).coordinates(*checks.pair(("x", "y"), x, y), workers)


def checked_strands(strands: Iterable[ArrayLike]) -> list[Floats]:
    try:
        items = list(strands)
    except TypeError:
        raise InputError(f"strands must be a list of strands, [[(x, y), ...], ...], not {strands!r}") from None
    if items and checks.floats("strand 1", items[0]).shape == (2,):
        raise InputError("strands is a list of points; put one strand in a list too, as [[(x, y), ...]]")
    check_size(len(items), 0)
    lines = [checks.points(f"strand {k}", strand, 2) for k, strand in enumerate(items, 1)]
    check_size(len(lines), sum(map(len, lines)))
    return lines


def check_size(n_strands: int, n_vertices: int) -> None:
    if not 1 <= n_strands <= MAX_STRANDS:
        raise InputError(f"the rupture has {n_strands:,} strands; it must have from 1 to {MAX_STRANDS:,}")
    if n_vertices > MAX_VERTICES:
        raise InputError(f"the rupture has {n_vertices:,} vertices; the limit is {MAX_VERTICES:,}")


class Trace:
    """Strands, oriented and tabulated for the kernel."""

    def __init__(self, strands: list[Floats]) -> None:
        for k, strand in enumerate(strands, 1):
            if not np.abs(strand[1:] - strand[:-1]).max() > 2 * NO_LENGTH:
                raise InputError(f"strand {k} has no length: all its points are at one place")
        first = np.cumsum([1, *map(len, strands)], dtype=np.int32)
        segments, count, discordant, ends, strike = kernels.gc2_prepare(np.concatenate(strands).T, first)
        self.segments: Floats = segments[:, :count]
        self.discordant: list[bool] = [bool(flag) for flag in discordant]
        self.ends: Floats = ends.T
        self.strike: Floats = strike

    def coordinates(self, x: Floats, y: Floats, workers: int | None = 1) -> GC2:
        u, t = np.empty(x.shape), np.empty(x.shape)
        flat = [array.reshape(-1) for array in (x, y, u, t)]

        def run(part: slice) -> int:
            return int(kernels.gc2(self.segments, *(array[part] for array in flat)))

        if any(threads.over_sites(run, x.size, workers, self.segments.shape[1] // 2 + 1)):
            raise_bad_site(x=x, y=y)
        return GC2(u, t)

    @cached_property
    def u_range(self) -> tuple[float, float]:
        """U at the two ends, the smaller first."""
        low, high = sorted(self.coordinates(*self.ends.T).u.tolist())
        return low, high


def raise_bad_site(**arrays: Floats) -> None:
    """Name the value at which a kernel stopped. The kernels screen sites as they go, to save a pass over them."""
    for name, array in arrays.items():
        checks.coordinates(name, array)
    raise InputError(f"{' or '.join(arrays)} was changed while it was being read")
