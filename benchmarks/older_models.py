"""The cost of centered DPP, BS13 and SSGA97 on a 261 x 261 map, on one thread."""

import warnings
from dataclasses import replace
from functools import partial

import rupdir
from harness import best_times, describe_machine, example_map, report

CHIOU = 70e-3  # s that Chiou's program takes for one site with a racetrack of 2,000 points; not run here
BENT = [[(0, 0), (0, 30), (10, 55), (8, 80)]]


def measure(title: str, rupture: rupdir.Rupture, sites: rupdir.Sites) -> None:
    names = ("bea24-1", "bs13", "ssga97", "cy14")
    jobs = [partial(rupdir.directivity, rupture, sites, 3, name, workers=1) for name in names]
    dpp, bea24, *others = (time / sites.size for time in best_times(partial(rupdir.dpp, rupture, sites), *jobs))
    report(f"{title}: centered DPP", f"{dpp * 1e9:.0f} ns a site", f"{CHIOU / dpp:,.0f} times Chiou's program")
    report(f"{title}: bea24-1", f"{bea24 * 1e9:.0f} ns a site")
    for name, time in zip(names[1:], others, strict=True):
        report(f"{title}: {name}", f"{time * 1e9:.0f} ns a site", f"{time / bea24:.2f} of Bea24's time")


def main() -> None:
    warnings.simplefilter("ignore", rupdir.Notice)
    describe_machine()
    sites = rupdir.Sites.from_xy(*example_map())
    measure("Example 1", rupdir.example_rupture(), sites)
    for dip in (90, 60):
        bent = rupdir.Rupture.from_trace(BENT, magnitude=7.2, rake=170, width=15, dip=dip)
        measure(f"Three segments, dip {dip}", replace(bent, hypocenter=bent.point_at(0.15, 0.6)), sites)


if __name__ == "__main__":
    main()
