"""What the benchmarks share: timing, the example map, and the compiled baseline."""

import ctypes
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import rupdir
from rupdir.checks import Floats

EXAMPLE = {"magnitude": 7.2, "s_min": -10.0, "s_max": 70.0, "ztor": 0.0, "rake": 180.0, "period": 3.0}


def describe_machine() -> None:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    print(f"rupdir {rupdir.__version__}, {rupdir._native.instruction_set} kernels, {name}\n")


def best_times(*jobs: Callable[[], object], rounds: int = 25) -> list[float]:
    """The least time of each job. They take turns, so that a slow spell of the machine falls on all alike."""
    best = [np.inf] * len(jobs)
    for _ in range(rounds):
        for k, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


def run_python(*arguments: object) -> tuple[float, float]:
    """Seconds and peak memory in MB of a new Python, its start included."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        # The kernel's own high-water mark; getrusage would include this process's, which the child inherits.
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, peak / 1024


def run_command(*arguments: object) -> tuple[float, float]:
    return run_python("-m", "rupdir", *arguments)


def report(what: str, measured: str, ratio: str = "") -> None:
    print(f"{what:<58}{measured:>20}   {ratio}", flush=True)


def example_map(side: int = 261) -> tuple[Floats, Floats]:
    """x and y of the authors' example map, each site shifted at random so that no two share a distance."""
    axis = np.linspace(-80, 180, side)
    shifts = np.random.default_rng(1).uniform(-0.5, 0.5, (2, side, side)) * (axis[1] - axis[0])
    x, y = np.array(np.meshgrid(axis, axis)) + shifts
    return x, y


def build_baseline() -> Callable[..., Floats]:
    """baseline.f90, compiled with HAZ's own optimisation flags, as a function like rupdir.bea24."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-funroll-all-loops", "-shared", "-fPIC"]
        source = Path(__file__).resolve().with_name("baseline.f90")
        subprocess.run(["gfortran", *flags, source, "-o", "baseline.so"], cwd=folder, check=True)
        library = ctypes.CDLL(f"{folder}/baseline.so")

    def baseline(u: Floats, t: Floats, **rupture: float) -> Floats:
        u32, t32, f_d = (np.array(array, np.float32).ravel() for array in (u, t, u))
        numbers = [ctypes.c_float(rupture[name]) for name in EXAMPLE]
        library.literal_bea24(u32.size, u32.ctypes, t32.ctypes, *numbers, f_d.ctypes)
        return f_d.reshape(u.shape)

    return baseline
