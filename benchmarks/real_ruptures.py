"""Speed on real work: a rupture and a million sites in degrees, and many ruptures with a site each.

python benchmarks/real_ruptures.py RIDGECREST_RUPTURE.json
"""

import sys
import warnings
from functools import partial

import numpy as np

import rupdir
from harness import EXAMPLE, best_times, build_baseline, describe_machine, example_map, report
from rupdir.geometry.closest import closest_points
from rupdir.geometry.geodesy import bearing


def by_pyproj_and_closest_points(rupture: rupdir.Rupture, sites: rupdir.Sites) -> None:
    """What `distances` does, by the general tools."""
    surface, center = rupture.surface, rupture.surface.projection
    azimuth, km = bearing(center.lon, center.lat, sites.lon.ravel(), sites.lat.ravel())
    x, y = km * np.sin(np.radians(azimuth)), km * np.cos(np.radians(azimuth))
    surface.trace.coordinates(x, y)
    for height in (1, 0):
        closest_points(surface.pieces * [1, 1, height], x, y, 0 * x)


def main(path: str) -> None:
    describe_machine()
    warnings.simplefilter("ignore", rupdir.Notice)
    x, y = (axis[::4] for axis in example_map())
    baseline = partial(build_baseline(), y - 10, x, **EXAMPLE)

    def against_baseline(what: str, job: partial, count: int, unit: str = "site") -> float:
        slow, fast = np.divide(best_times(baseline, job, rounds=7), [x.size, count])
        report(what, f"{fast * 1e9:,.0f} ns a {unit}", f"{slow / fast:,.0f} x baseline ({slow * 1e6:.1f} us)")
        return fast

    rupture = rupdir.read_rupture(path, rake=180)
    grid = rupdir.grid_around(rupture, 0.245)
    order = np.random.default_rng(1).permutation(grid.size)
    shuffled = rupdir.Sites.from_lonlat(grid.lon.ravel()[order], grid.lat.ravel()[order])
    print(f"{len(rupture.surface.panels)} panels, {grid.size:,} sites")
    for label, sites in (("a grid", grid), ("the same shuffled", shuffled)):
        against_baseline(f"directivity, {label}", partial(rupdir.directivity, rupture, sites, 3, workers=1), grid.size)
    jobs = partial(rupdir.distances, rupture, grid, 1), partial(by_pyproj_and_closest_points, rupture, grid)
    fast, slow = np.divide(best_times(*jobs, rounds=3), grid.size)
    report("distances, the grid", f"{fast * 1e9:,.0f} ns a site", f"{slow / fast:.1f} x pyproj and closest points")

    random, count = np.random.default_rng(1), 100_000
    magnitude, along = random.uniform(6, 8, count), random.random(count)
    length = 10 ** (0.62 * magnitude - 2.57)  # Wells and Coppersmith (1994); 81 km on average
    ruptures = {"magnitude": magnitude, "s_min": -along * length, "s_max": (1 - along) * length, "period": 3}
    ruptures |= {"ztor": random.uniform(0, 5, count), "rake": random.uniform(-30, 30, count)}
    many = partial(rupdir.bea24, *random.uniform(-30, 30, (2, count)), **ruptures, workers=1)
    against_baseline("bea24, 100,000 ruptures with a site each", many, count, "rupture")


if __name__ == "__main__":
    main(sys.argv[1])
