"""How often the 95% intervals of `residuals` and `fit` hold the truth, on invented earthquakes.

The noise has a standard deviation of 0.5, and is correlated between stations as Jayaram and Baker (2009) give it.
An argument sets the number of trials.
"""

import sys
import warnings

import numpy as np

import rupdir

PERIOD, STATIONS, SLOPE = 5.0, 20, 0.7


def coverage(n_events: int, trials: int, random: np.random.Generator) -> list[float]:
    rupture, held = rupdir.example_rupture(), []
    for _ in range(trials):
        events = []
        for x, y in random.uniform([[-30], [-20]], [[30], [110]], (n_events, 2, STATIONS)):
            sites = rupdir.Sites.from_xy(x, y)
            correlation = np.exp(-3 * np.hypot(x[:, None] - x, y[:, None] - y) / (22 + 3.7 * PERIOD))
            noise = np.linalg.cholesky(correlation) @ random.normal(0, 0.5, STATIONS) + random.normal(0, 0.3)
            t = SLOPE * rupdir.directivity(rupture, sites, PERIOD).f_d + noise
            events.append((rupture, rupdir.Records(sites, PERIOD, residual=t)))
        scores, fit = rupdir.residuals(events).scores, rupdir.fit(events)
        of_a_max = [low < SLOPE * 0.54 < high for low, high in (fit.intervals["a_max"], fit.widened["a_max"])]
        held.append([scores["slope_low"][-1] < SLOPE < scores["slope_high"][-1], *of_a_max])
    return list(np.mean(held, axis=0))


def main(trials: int = 400) -> None:
    warnings.simplefilter("ignore", rupdir.Notice)
    for n_events in (4, 8, 20):
        slope, a_max, widened = coverage(n_events, trials, np.random.default_rng(n_events))
        print(f"{n_events:>3} events: the slope {slope:.1%}, a_max {a_max:.1%}, widened {widened:.1%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
