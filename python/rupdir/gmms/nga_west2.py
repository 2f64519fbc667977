"""The five NGA-West2 ground-motion models, and weighted means of them."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from rupdir import checks, threads
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.gmms.model import REGIONS, Gmm, GmmInput
from rupdir.models.base import NGA_WEST2

PERIODS = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
CHUNK = 2048  # records whose results stay in the cache while they are averaged

_GLOBAL = ("california", "global")
GMMS = {
    gmm.name: gmm
    for gmm in (
        Gmm(
            "ASK14",
            kernel=0,
            regions=(*_GLOBAL, "china", "japan", "taiwan"),
            ranges={"magnitude": (3, 8.5), "r_rup": (0, 300), "vs30": (180, 1000)},
        ),
        Gmm(
            "BSSA14",
            kernel=1,
            regions=tuple(REGIONS),
            ranges={"magnitude": (3, 8.5), "r_jb": (0, 400), "vs30": (150, 1500), "z1p0": (0, 3)},
            largest=((-90, 60, 7),),
        ),
        Gmm(
            "CB14",
            kernel=2,
            regions=(*_GLOBAL, "china", "italy", "japan"),
            ranges={
                "magnitude": (3.3, 8.5),
                "r_rup": (0, 300),
                "vs30": (150, 1500),
                "z2p5": (0, 10),
                "z_hyp": (0, 20),
                "ztor": (0, 20),
                "dip": (15, 90),
            },
            largest=((90, 60, 8), (-90, 60, 7.5)),
        ),
        Gmm(
            "CY14",
            kernel=3,
            regions=(*_GLOBAL, "china", "italy", "japan"),
            ranges={"magnitude": (3.5, 8.5), "r_rup": (0, 300), "vs30": (180, 1500), "ztor": (0, 20)},
            largest=((90, 60, 8), (-90, 30, 8)),
        ),
        Gmm("I14", kernel=4, regions=_GLOBAL, ranges={"magnitude": (5, inf), "r_rup": (0, 150), "vs30": (450, 1200)}),
    )
}


def gmm_weights(gmm: str | Mapping[Any, float], *, functions: bool = False) -> dict[Any, float]:
    """From a name, "mean" for ASK14, BSSA14 and CB14 alike, or names with weights that sum to 1.

    With `functions`, a caller's own GMMs may stand among the names.
    """
    if isinstance(gmm, str):
        gmm = dict.fromkeys(NGA_WEST2, 1 / 3) if gmm.lower() == "mean" else {gmm: 1.0}
    if not isinstance(gmm, Mapping):
        raise InputError(f"gmm must be a name, or a dict of names and weights; it is {gmm!r}")
    return checks.weights(
        "the GMMs",
        gmm,
        lambda key: key if functions and callable(key) else checks.choice("gmm", str(key).upper(), GMMS),
    )


def mean_motion(
    weights: Mapping[str, float], periods: Floats, inputs: GmmInput, workers: int | None = 1
) -> tuple[Floats, Floats]:
    """The weighted mean ln median and root-mean-square sigma, as (record, period), with notices of the ranges."""
    for name in weights:
        GMMS[name].notice_beyond(GMMS[name].beyond_range(inputs))
    n = inputs.size
    ln_median, sigma = np.empty((n, periods.size)), np.empty((n, periods.size))

    def run(share: slice) -> None:
        for start in range(share.start, min(share.stop, n), CHUNK):
            part = slice(start, min(start + CHUNK, share.stop))
            records = inputs[part]
            motions = [(weight, GMMS[name](periods, records)) for name, weight in weights.items()]
            ln_median.T[:, part] = sum(weight * motion.ln_median for weight, motion in motions)
            sigma.T[:, part] = np.sqrt(sum(weight * motion.sigma**2 for weight, motion in motions))

    threads.over_sites(run, n, workers, periods.size * len(weights))
    return ln_median, sigma
