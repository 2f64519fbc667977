"""Speed and memory of the simulation."""

import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

import rupdir
from harness import best_times, describe_machine, report, run_command
from rupdir._native import kernels
from rupdir.simulation import elysian_park, random_ruptures

PAIR_PROBE = """
from rupdir.simulation import KnownDistance, simulate
def megabytes(key): return int(open("/proc/self/status").read().split(key)[1].split()[0]) / 1024
scenario, before = KnownDistance(7.5, 5), megabytes("VmRSS:")
for pair in simulate(scenario, 20, 1, vs30=360, workers=1): pass
print(megabytes("VmHWM:") - before)
"""


def main() -> None:
    describe_machine()
    for count in (200, 2000):
        with tempfile.TemporaryDirectory() as out:
            seconds, peak = run_command(
                "simulate", "--example", "elysian-park", "--count", count, "--seed", 1, "--out", out
            )
        report(
            f"rupdir simulate, Elysian Park, {count:,} pairs",
            f"{seconds / count * 1e3:.1f} ms a pair",
            f"peak {peak:.0f} MB",
        )
    extra = float(subprocess.check_output([sys.executable, "-W", "ignore", "-c", PAIR_PROBE]))
    report("Memory for pairs of M 7.5, above the imports", f"{extra:.0f} MB")
    (seconds,) = best_times(lambda: random_ruptures(elysian_park(), 100_000, 1), rounds=3)
    report("100,000 P1 geometries", f"{seconds:.2f} s")

    arguments = (0.005, np.linspace(40, 15, 6000), 0.2, np.random.default_rng(1).standard_normal(6000))
    fast, slow = best_times(*(partial(way.filtered_noise, *arguments) for way in (kernels, rupdir.reference)), rounds=3)
    report("Filtered noise, 6,000 samples", f"{fast * 1e3:.1f} ms", f"{slow / fast:.0f} x the NumPy reference")


if __name__ == "__main__":
    main()
