"""Two suites of 600 pairs by procedure P2, against the NGA-West2 models.

python examples/simulation_against_gmms.py [simulation.png]
"""

import sys
from pathlib import Path

import numpy as np

from rupdir.plots.figures import new_figure, save
from rupdir.plots.suite import draw_spectra
from rupdir.simulation import KnownDistance, simulate
from rupdir.simulation.statistics import SuiteStatistics, nga_west2

SEED, VS30 = 1, 760
SCENARIOS = {
    "Strike slip, vertical, top at 0 km": KnownDistance(7.0, 10, rake=0, dip=90),
    "Reverse, dip 40°, top at 3 km": KnownDistance(7.0, 10, rake=90, ztor=3),
}


def main(out: Path) -> None:
    figure = new_figure(11, 7.5)
    columns = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=[3, 1]).T
    for (upper, lower), (title, scenario) in zip(columns, SCENARIOS.items(), strict=True):
        suite = SuiteStatistics()
        for pair in simulate(scenario, 600, SEED, vs30=VS30):
            suite.add(pair)
        ln_median, sigma = gmms = nga_west2(scenario, SEED, VS30, suite.period)
        gap = (suite.ln_median - ln_median) / sigma
        draw_spectra(upper, suite, gmms)
        upper.set(title=f"{title}: {suite.pulses / suite.count:.0%} pulse-like", xlabel="")
        lower.axhspan(-1, 1, color="#2166ac", alpha=0.18, lw=0)
        lower.plot(suite.period, gap, "k")
        lower.set(xlabel="Period (s)", ylabel="Difference of medians / σ", ylim=(-1.5, 1.5))
        worst = np.abs(gap).argmax()
        print(f"{title}: from {gap.min():+.2f} to {gap.max():+.2f} sigma, farthest at {suite.period[worst]:g} s")
    figure.suptitle(f"M 7, Rrup 10 km, Vs30 {VS30} m/s, 600 pairs each")
    save(figure, out, dpi=110)
    print(f"wrote {out}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "simulation.png"))
