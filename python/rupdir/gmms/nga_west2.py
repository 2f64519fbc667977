"""The NGA-West2 ground-motion models, from pygmm, for a rupture and sites."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.distances import Distances
from rupdir.geometry.rupture import Rupture, mechanism_of
from rupdir.models.base import NGA_WEST2

CLASSES = {
    "ASK14": "AbrahamsonSilvaKamai2014",
    "BSSA14": "BooreStewartSeyhanAtkinson2014",
    "CB14": "CampbellBozorgnia2014",
    "CY14": "ChiouYoungs2014",
    "I14": "Idriss2014",
}
MECHANISMS = {"strike-slip": "SS", "reverse": "RS", "normal": "NS"}
PERIODS = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
ASK14_REFERENCE_VS30 = 1180
LIMITED = {"v_s30": "Vs30", "mag": "the magnitude", "dist_rup": "R_rup", "dist_jb": "R_JB"}


def gmm_weights(gmm: str | Mapping[str, float]) -> dict[str, float]:
    """From a name, "mean" for ASK14, BSSA14 and CB14 alike, or names with weights that sum to 1."""
    if isinstance(gmm, str):
        gmm = dict.fromkeys(NGA_WEST2, 1 / 3) if gmm.lower() == "mean" else {gmm: 1.0}
    if not isinstance(gmm, Mapping):
        raise InputError(f"gmm must be a name, or a dict of names and weights; it is {gmm!r}")
    weights = {
        checks.choice("gmm", str(name).upper(), CLASSES): checks.number(f"the weight of {name}", weight, 0, 1)
        for name, weight in gmm.items()
    }
    if abs((total := sum(weights.values())) - 1) > 1e-3:
        raise InputError(f"the GMMs' weights sum to {total:g}; they must sum to 1")
    return {name: weight / total for name, weight in weights.items() if weight}


def ground_motion(
    weights: Mapping[str, float], rupture: Rupture, where: Distances, site_terms: Mapping[str, Floats], periods: Floats
) -> tuple[Floats, Floats]:
    """The weighted mean ln median (g) and root-mean-square sigma, as (site, period), linear in ln period.

    site_terms holds pygmm's v_s30 and, if known, depth_1_0 and depth_2_5, with NaN for a GMM's own default.
    """
    import pygmm

    source = {
        "mag": rupture.magnitude,
        "mechanism": MECHANISMS[mechanism_of(rupture.rake)],
        "dip": rupture.dip,
        "width": rupture.width,
        "depth_tor": rupture.ztor,
        "depth_hyp": rupture.hypocenter[2] if rupture.hypocenter else None,
    }
    by_site = {"dist_rup": where.r_rup, "dist_jb": where.r_jb, "dist_x": where.r_x, "dist_y0": where.r_y0, **site_terms}
    ln_median, variance = np.zeros((2, where.r_rup.size, periods.size))
    wanted = np.log(periods.ravel())
    for name, weight in weights.items():
        with _limits_reported(name):
            for k, values in enumerate(zip(*(array.ravel().tolist() for array in by_site.values()), strict=True)):
                site = {key: value for key, value in zip(by_site, values, strict=True) if not np.isnan(value)}
                # At its reference Vs30 exactly, pygmm's ASK14 drops the basin term.
                site["v_s30"] += 1e-9 * (site["v_s30"] == ASK14_REFERENCE_VS30)
                scenario = pygmm.Scenario(**source, **site, on_hanging_wall=site["dist_x"] > 0 and rupture.dip < 90)
                model = getattr(pygmm, CLASSES[name])(scenario)
                nodes = np.log(model.periods)
                ln_median[k] += weight * np.interp(wanted, nodes, np.log(model.spec_accels))
                variance[k] += weight * np.interp(wanted, nodes, model.ln_stds) ** 2
    if not np.isfinite(ln_median + variance).all():
        raise InputError("a GMM gave no finite value; the rupture or a site is far outside its range")
    return ln_median, np.sqrt(variance)


@contextmanager
def _limits_reported(gmm: str) -> Iterator[None]:
    """pygmm warns or logs for each site; say it once."""
    beyond = set()

    def keep_quiet(record: logging.LogRecord) -> bool:
        if "pygmm" in record.pathname:
            beyond.add(LIMITED["mag"])
        return "pygmm" not in record.pathname

    logging.root.addFilter(keep_quiet)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    finally:
        logging.root.removeFilter(keep_quiet)
    names = (str(warning.message).split()[0] for warning in caught if "recommended limit" in str(warning.message))
    beyond.update(LIMITED.get(name, name) for name in names)
    if beyond:
        notice(f"{gmm} is used beyond its recommended range of {' and '.join(sorted(beyond))}")
