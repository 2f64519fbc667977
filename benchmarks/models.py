"""Speed and memory of the directivity models, against the published sum and against each other."""

from functools import partial

import numpy as np

import rupdir
from harness import EXAMPLE, best_times, build_baseline, describe_machine, example_map, report, run_python

MEMORY_PROBE = """
import numpy as np, rupdir
x, y = np.random.default_rng(1).uniform(-80, 180, (2, {sites}))
rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy(x, y), 3, hypocenters={hypocenters!r})
"""


def per_site(seconds: float, sites: int) -> str:
    return f"{seconds / sites * 1e9:,.1f} ns a site"


def against_baseline() -> None:
    baseline = build_baseline()
    x, y = example_map()
    difference = np.abs(baseline(y - 10, x, **EXAMPLE) - rupdir.bea24(y - 10, x, **EXAMPLE).f_d).max()
    (slow,) = best_times(partial(baseline, y - 10, x, **EXAMPLE), rounds=3)
    report("Baseline, example map", per_site(slow, x.size), f"differs from rupdir by at most {difference:.0e}")
    slow /= x.size

    for name, side in (("example map", 261), ("a million sites", 1000)):
        x, y = example_map(side)
        (fast,) = best_times(partial(rupdir.bea24, y - 10, x, **EXAMPLE, workers=1))
        report(f"Bea24, {name}", per_site(fast, x.size), f"{slow * x.size / fast:,.0f} x baseline")

    sites = rupdir.Sites.from_xy(*example_map())
    average = partial(rupdir.directivity, rupdir.example_rupture(), sites, 3, hypocenters="uniform", workers=1)
    (fast,) = best_times(average, rounds=10)
    ratio = f"{100 * slow * sites.size / fast:,.0f} x baseline called 100 times"
    report("Bea24, example map, 100 hypocenters", per_site(fast, sites.size), ratio)


def threads_and_periods() -> None:
    x, y = example_map(1000)
    run = partial(rupdir.bea24, y - 10, x, **EXAMPLE)
    one, two = best_times(partial(run, workers=1), partial(run, workers=2), rounds=60)
    report("Bea24, a million sites, two threads", per_site(two, x.size), f"{one / two:.2f} x one thread")

    def write(periods: int) -> object:
        return np.full((x.size, periods), 1.0), np.full((x.size, periods), 1.0)

    few, many = (partial(run, period=np.geomspace(0.1, 10, count), workers=1) for count in (8, 24))
    times = best_times(few, many, partial(write, 8), partial(write, 24), rounds=8)
    further, writing = (times[1] - times[0]) / 16, (times[3] - times[2]) / 16
    report("Bea24, each further period", per_site(further, x.size), f"{further / writing:.2f} x filling its results")


def models() -> None:
    sites = rupdir.Sites.from_xy(*example_map())
    vertical = rupdir.example_rupture()
    thrust = rupdir.Rupture.from_trace(
        [[(0, 0), (0, 80)]], magnitude=7.2, rake=90, dip=60, width=20, hypocenter=(5, 10, 5 * 3**0.5)
    )
    cases = {
        "Bea24": (vertical, "bea24-1"),
        "Bea20, strike slip": (vertical, "bea20"),
        "Bea20, reverse": (thrust, "bea20"),
        "SC08": (vertical, "sc08-as6"),
    }
    for label, grid in (("example map", sites), ("a million sites", rupdir.Sites.from_xy(*example_map(1000)))):
        times = best_times(*(partial(rupdir.directivity, r, grid, 3, m, workers=1) for r, m in cases.values()))
        for name, seconds in zip(cases, times, strict=True):
            report(f"directivity(), {name}, {label}", per_site(seconds, grid.size), f"{seconds / times[0]:.2f} x Bea24")


def memory() -> None:
    for sites, hypocenters in ((10**6, None), (10**7, None), (10**7, "uniform")):
        probe = MEMORY_PROBE.format(sites=sites, hypocenters=hypocenters)
        _, peak = run_python("-c", probe)
        report(f"Peak memory, {sites:,} sites, {100 if hypocenters else 1} hypocenter(s)", f"{peak:,.0f} MB")


if __name__ == "__main__":
    describe_machine()
    against_baseline()
    threads_and_periods()
    models()
    memory()
