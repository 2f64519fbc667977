"""Speed of `spectrum` against a loop over pygmm, and of each ground-motion model. An argument sets the sites."""

import sys
from functools import partial

import numpy as np
import pygmm

import rupdir
from harness import best_times, describe_machine, report
from rupdir.checks import Floats
from rupdir.gmms import GMMS, PERIODS, GmmInput

ORACLES = (pygmm.AbrahamsonSilvaKamai2014, pygmm.BooreStewartSeyhanAtkinson2014, pygmm.CampbellBozorgnia2014)
THRUST = rupdir.Rupture.from_edges(
    [(0, 0, 2), (0, 30, 2)], [(12, 0, 14), (12, 30, 14)], magnitude=7, rake=90, hypocenter=(8, 9, 10)
)
VS30, LOOPED_SITES = 400.0, 200


def pygmm_loop(sites: rupdir.Sites) -> Floats:
    """The mean ln median of the three GMMs, with no directivity."""
    where, ln_median = rupdir.distances(THRUST, sites), np.zeros((sites.size, len(PERIODS)))
    for k in range(sites.size):
        scenario = pygmm.Scenario(
            mag=7, mechanism="RS", dip=THRUST.dip, width=THRUST.width, depth_tor=2, depth_hyp=10, v_s30=VS30,
            dist_rup=where.r_rup[k], dist_jb=where.r_jb[k], dist_x=where.r_x[k], dist_y0=where.r_y0[k],
            on_hanging_wall=bool(where.r_x[k] >= 0),
        )  # fmt: skip
        for oracle in ORACLES:
            model = oracle(scenario)
            ln_median[k] += np.interp(np.log(PERIODS), np.log(model.periods), np.log(model.spec_accels)) / 3
    return ln_median


def main(n_sites: int = 20_000) -> None:
    describe_machine()
    x, y = np.random.default_rng(1).uniform(-50, 80, (2, n_sites))
    sites, few = rupdir.Sites.from_xy(x, y), rupdir.Sites.from_xy(x[:LOOPED_SITES], y[:LOOPED_SITES])
    spectrum = partial(rupdir.spectrum, THRUST, sites, vs30=VS30, workers=1)
    fast, slow = np.divide(best_times(spectrum, partial(pygmm_loop, few), rounds=3), [sites.size, few.size])
    difference = np.abs(np.log(spectrum().median[: few.size]) - pygmm_loop(few)).max()
    report("A loop over pygmm, 3 GMMs, 21 periods", f"{slow * 1e6:.0f} us a site")
    report(f"spectrum, {n_sites:,} sites, one thread", f"{fast * 1e6:.2f} us a site", f"{slow / fast:.0f} x the loop")
    report("Largest difference in ln median", f"{difference:.1e}")

    where = rupdir.distances(THRUST, sites)
    inputs = GmmInput(magnitude=7, rake=90, dip=45, ztor=2, width=THRUST.width, vs30=VS30, **vars(where))
    for name, gmm in GMMS.items():
        (seconds,) = best_times(partial(gmm, PERIODS, inputs), rounds=5)
        report(f"{name}, 21 periods", f"{seconds / n_sites / len(PERIODS) * 1e9:.1f} ns a value")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
