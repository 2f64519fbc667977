"""Building and running the stand-in for HAZ, and what it should print by the NumPy reference."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import special, stats

from rupdir import haz45, reference

STAND_IN = Path(__file__).with_name("stand_in")
RELEASED = Path(__file__).with_name("released")  # an earlier stand-in, as the first release patched it

LEVELS = 0.6 * np.arange(5)
INNER_EDGES = [-1, 0, 1, 2]
AS_HAZ = ["-ffixed-line-length-132", "-fno-automatic", "-O2"]
STRICT = ["-std=f2008", "-Wall", "-Wno-maybe-uninitialized", "-Wno-unused-dummy-argument", "-Werror", "-fcheck=all"]
FLANG = next(filter(shutil.which, ["flang", "flang-new", *(f"flang-new-{k}" for k in range(25, 18, -1))]), None)
BUILDS = {
    "as HAZ": ["gfortran", *AS_HAZ],
    "strict": ["gfortran", *STRICT, "-finit-real=snan", "-ffpe-trap=invalid,zero,overflow"],
    "flang": [FLANG, "-fno-automatic", "-O1"],
}
RUPTURE = {"fault": 1, "on": 1, "type": 1, "magnitude": 7.25, "mechanism": 0, "length": 81.37, "width": 14, "dip": 90,
           "ztor": 0, "u": 90, "t": 4}  # fmt: skip


def in_full(rupture):
    """Its block of cells has its nominal size, unless that is given."""
    full = RUPTURE | {name: value for name, value in rupture.items() if name != "block"}
    return full | dict(
        zip(("block length", "block width"), rupture.get("block", (full["length"], full["width"])), strict=True)
    )


def rewrite(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


@cache
def compiled(build, scratch):
    """The generated file takes seconds, so every host of one build shares it."""
    folder = scratch / f"generated {build}"
    folder.mkdir(exist_ok=True)
    text = haz45.generated_source()
    # Without optimisation, gfortran can warn that it ignores a directive to unroll.
    (folder / "rupdir_haz45.f").write_text(text.replace("!GCC$", "!") if build == "strict" else text)
    subprocess.run([*BUILDS[build], "-c", "rupdir_haz45.f", "-o", "rupdir.o"], cwd=folder, check=True)
    return folder / "rupdir.o"


@dataclass
class Printed:
    """By rupture and period; then by level; then by bin."""

    passes: np.ndarray
    weight: np.ndarray
    median: np.ndarray
    chance: np.ndarray
    chance_epsilon: np.ndarray
    bins: np.ndarray


class Host:
    def __init__(self, factory, build="strict", sources=STAND_IN, edits=()):
        """Each edit is a file's name, old bytes and new bytes."""
        self.folder = factory.mktemp("host")
        shutil.copytree(sources, self.folder, dirs_exist_ok=True)
        if sources == RELEASED and edits:
            haz45.unpatch(self.folder)
        for name, old, new in edits:
            rewrite(self.folder / name, old, new)
        haz45.patch(self.folder)
        command = [*BUILDS[build], "host.f", "helpers.f", compiled(build, factory.getbasetemp()), "-o", "host"]
        subprocess.run(command, cwd=self.folder, check=True)

    def feed(self, rows, **environment):
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        (self.folder / "toy.log").unlink(missing_ok=True)
        done = subprocess.run(
            [self.folder / "host"],
            input=text,
            cwd=self.folder,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        return np.array(done.stdout.split(), float)

    def __call__(self, periods, ruptures, **environment):
        """Periods are (period, truncation, sigma, flag), and perhaps the flags for a mixture and for chaos.

        A run's first rupture is summed by the host itself, as an audit, so the first given is run twice.
        """
        ruptures = [in_full(rupture).values() for rupture in [ruptures[0], *ruptures]]
        rows = [[len(periods), len(ruptures)], *((*period, 0, 0) for period in periods), *ruptures]
        printed = self.feed(rows, **environment).reshape(len(ruptures), len(periods), 38)[1:]
        sums = printed[..., 3:].reshape(*printed.shape[:2], 7, 5).swapaxes(2, 3)
        return Printed(*np.moveaxis(printed[..., :3], 2, 0), sums[..., 0], sums[..., 1], sums[..., 2:])

    @property
    def log(self):
        return (self.folder / "toy.log").read_text()


def cells(distribution, count):
    edges = distribution.cdf(np.linspace(0, 1, count + 1))
    return (np.arange(count) + 0.5) / count, np.diff(edges) / (edges[-1] - edges[0])


def adjustments(period, flag, rupture):
    """f_D, phi_red and the weight of every hypocenter, by the reference."""
    r = {name: float(np.float32(value)) for name, value in in_full(rupture).items()}
    r_y0 = max(-r["u"], r["u"] - r["block length"], 0)
    if flag >= 60 or r["type"] != 1:
        r["length"], r["width"] = round(r["block length"], 3), round(r["block width"], 3)
    if flag >= 60:
        flag = 42 + flag % 2 if r["mechanism"] == 0 and r["magnitude"] >= 6 else 50
    shared = {"magnitude": r["magnitude"], "period": period}
    if flag == 50:
        x, x_weights = CELLS["along"]
        y, y_weights = CELLS["dip slip" if r["mechanism"] else "strike slip"]
        rakes = np.array({0.5: [45, 135], -0.5: [-45, -135]}.get(r["mechanism"], [90 * r["mechanism"]]))
        weights = np.outer(x_weights, y_weights) / len(rakes)
        origin, dip = x[:, None] * r["length"], np.radians(r["dip"])
        d_bot = r["ztor"] + r["width"] * np.sin(dip)
        shared |= {"dip": r["dip"], "d_hyp": y * r["width"], "t_bot": d_bot / np.tan(dip), "d_bot": d_bot}
        t = r["t"] + r["ztor"] / np.tan(dip)
        model = reference.bea20(
            r["u"] - origin, t, s_min=-origin, s_max=r["length"] - origin, rake=rakes[:, None, None], **shared
        )
    else:
        x, weights = CELLS["melgar"] if flag >= 44 else (np.arange(1, 101) / 101, 0.01)
        origin = x * r["length"]
        shared |= {"ztor": r["ztor"], "model": 1 + flag % 2, "centering": "matlab" if flag % 4 > 1 else "haz45"}
        model = reference.bea24(r["u"] - origin, r["t"], s_min=-origin, s_max=r["length"] - origin, r_y0=r_y0, **shared)
    return [values.ravel() for values in np.broadcast_arrays(model.f_d, model.phi_reduction, weights)]


CELLS = {
    "along": cells(stats.norm(0.5, 0.23), 100),
    "strike slip": cells(stats.weibull_min(3.921, 0, 0.626), 10),
    "dip slip": cells(stats.weibull_min(3.394, 0, 0.692), 10),
    "melgar": cells(stats.laplace(0.5, 1 / 6.211), 100),
}


def truncated_tail(epsilon, truncation):
    tail, cut = special.ndtr(-epsilon), special.ndtr(-truncation)
    return np.clip((tail - cut) / (1 - 2 * cut), 0, 1)


def expected(periods, ruptures, tail=truncated_tail):
    """The sums over every hypocenter."""

    def sums(rupture, period, truncation, sigma, flag, mixture=0):
        f_d, reduction, weights = adjustments(period, flag, rupture)
        epsilon = (LEVELS[:, None] - f_d) / np.sqrt(sigma**2 - reduction**2)
        p = weights * np.mean([tail(epsilon / k, truncation) for k in ((0.8, 1.2) if mixture else (1,))], axis=0)
        bins = np.searchsorted(INNER_EDGES, epsilon)
        return np.sum([p, p * epsilon, *(p * (bins == k) for k in range(5))], axis=2).T

    table = np.array([[sums(rupture, *period) for period in periods] for rupture in ruptures])
    return Printed(None, 1, 0, table[..., 0], table[..., 1], table[..., 2:])


def random_ruptures(count, mechanisms=(0,)):
    random = np.random.default_rng(4)
    ruptures = []
    for _ in range(count):
        magnitude = random.uniform(6, 8)
        length = 10 ** (0.75 * magnitude - 3.5)
        site = {"u": random.uniform(-40, length + 40), "t": random.uniform(-30, 30)}
        shape = {"length": length, "ztor": random.choice([0, 3.3]), "dip": random.choice([90, 50])}
        ruptures.append({"magnitude": magnitude, "mechanism": random.choice(mechanisms), **site, **shape})
    edge_cases = [{"u": 30, "t": 0}, {"u": 0, "t": 0}, {"u": 95, "t": 0}, {"length": 0.01}, {"t": 200}, {"ztor": 25}]
    return ruptures + edge_cases
