"""What the ground-motion models need to know of sites, checked."""

import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats, Mask
from rupdir.errors import InputError, notice
from rupdir.geometry.sites import DEEPEST, VS30_RANGE, Sites
from rupdir.gmms.model import REGIONS


@dataclass(frozen=True, eq=False)
class SiteTerms:
    """Arrays in the shape of the sites, which share no memory with the caller's. An unknown depth is NaN."""

    vs30: Floats
    z1p0: Floats
    z2p5: Floats
    vs30_measured: Mask
    region: str

    def at(self, index: int | slice = slice(None)) -> dict[str, Any]:
        """Keyword arguments of GmmInput for one site or several, counted as if the sites were flat."""
        arrays = {name: getattr(self, name) for name in ("vs30", "z1p0", "z2p5", "vs30_measured")}
        return {name: array.reshape(-1)[index] for name, array in arrays.items()} | {"region": self.region}


def site_terms(
    sites: Sites,
    vs30: ArrayLike | None = None,
    *,
    z1p0: ArrayLike | None = None,
    z2p5: ArrayLike | None = None,
    vs30_measured: ArrayLike | None = None,
    region: str = "california",
    measured_by_default: bool = False,
) -> SiteTerms:
    """The sites' own terms, except for those that are given: each as one value, or as one for each site."""
    if vs30_measured is None:
        own = sites.vs30_measured if vs30 is None else None  # it says nothing of a Vs30 that replaces the sites'
        vs30_measured = measured_by_default if own is None else own
    return SiteTerms(
        vs30=site_vs30(sites, vs30),
        z1p0=_for_each(sites, "z1p0", check_depth("z1p0", sites.z1p0 if z1p0 is None else z1p0)),
        z2p5=_for_each(sites, "z2p5", check_depth("z2p5", sites.z2p5 if z2p5 is None else z2p5)),
        vs30_measured=_for_each(sites, "vs30_measured", check_measured(vs30_measured)).astype(bool),
        region=check_region(region),
    )


def site_vs30(sites: Sites, given: ArrayLike | None) -> Floats:
    if given is None:
        if (own := sites.vs30) is None:
            raise InputError("the sites have no Vs30; add a column vs30, in m/s, or give --vs30 (vs30= in Python)")
        return own.copy()
    try:
        replaced = sites.vs30 is not None
    except InputError:
        replaced = True
    if replaced:
        notice("the Vs30 that was given replaces that of the site file")
    return _for_each(sites, "vs30", checks.within("vs30", given, *VS30_RANGE, "m/s"))


def _for_each(sites: Sites, name: str, values: Floats) -> Floats:
    return checks.pair(("the sites", name), sites.east, values)[1].copy()


def within_or_unknown(name: str, values: ArrayLike | None, high: float) -> Floats:
    """Lengths from 0 to high km, or NaN, which None becomes."""
    array = checks.floats(name, np.nan if values is None else values)
    checks.within(name, np.where(np.isnan(array), 0, array), 0, high, "km")
    return array


def check_depth(name: str, values: ArrayLike | None) -> Floats:
    return within_or_unknown(name, values, DEEPEST[name])


def check_measured(values: ArrayLike) -> Floats:
    """As 1 or 0."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise InputError(f"vs30_measured is {reprlib.repr(values)}; it must be True or False, or an array of them")
    return array.astype(np.float64)


def check_region(region: str) -> str:
    return checks.choice("region", region.lower() if isinstance(region, str) else region, REGIONS)
