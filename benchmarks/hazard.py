"""Hazard and the forecast store on a real forecast, and PGA against ucla_plha.

    python benchmarks/hazard.py UCERF3_FM31 [FOLDER_WITH_UCLA_PLHA]

ucla_plha is not a dependency: pip install --target FOLDER ucla_plha==2.1.0
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import rupdir
from harness import best_times, describe_machine, report, run_command
from rupdir.checks import Floats
from rupdir.geometry.pieces import bounds_of, ranges
from rupdir.geometry.rupture_set import Lists
from rupdir.hazard.forecasts import Forecast

CITIES = {"San Bernardino": (-117.29, 34.11), "Los Angeles": (-118.25, 34.05), "Oakland": (-122.27, 37.80)}
PERIODS = [0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10]
PGA_LEVELS = np.geomspace(0.01, 2, 20)
PEER = """
import sys, timeit
from ucla_plha import plha
print(min(timeit.repeat(lambda: plha.get_hazard(sys.argv[1]), number=1, repeat=3)))
print(*plha.get_hazard(sys.argv[1])["output"]["psha"]["annual_rate_of_exceedance"])
"""


def around(center: tuple[float, float], count: int) -> Floats:
    return np.asarray(center + np.random.default_rng(1).uniform(-0.05, 0.05, (count, 2)))


def near_faults(forecast: Forecast, count: int) -> Floats:
    random, points = np.random.default_rng(2), forecast.faults.points
    return np.asarray(random.choice(points, count) + random.uniform(-0.2, 0.2, (count, 2)))


def site_file(folder: Path, sites: Floats) -> Path:
    np.savetxt(folder / "sites.csv", sites, delimiter=",", header="lon,lat", comments="")
    return folder / "sites.csv"


def commands(path: Path, forecast: Forecast, folder: Path) -> None:
    def hazard(sites: Floats, *options: object) -> tuple[float, float]:
        return run_command("hazard", path, "--sites", site_file(folder, sites), "--vs30", 760, *options)

    for name, center in CITIES.items():
        (one, memory), (many, most) = min(hazard(around(center, 1)) for _ in range(2)), hazard(around(center, 11))
        further = f"each further site {(many - one) / 10:.2f} s, {most:.0f} MB"
        report(f"rupdir hazard, {name}", f"{one:.1f} s, {memory:.0f} MB", further)
    (few, _), (many, memory) = (hazard(near_faults(forecast, count)) for count in (32, 96))
    report("rupdir hazard, 96 sites near faults", f"{many:.1f} s, {memory:.0f} MB", f"{many / few:.2f} x 32 sites")
    options = ["--period", 3, "--sites", site_file(folder, near_faults(forecast, 100)), "--out", folder / "out.zarr"]
    seconds, memory = run_command("forecast", path, *options)
    size = sum(file.stat().st_size for file in (folder / "out.zarr").rglob("*") if file.is_file())
    report("rupdir forecast, 100 sites near faults", f"{seconds:.1f} s, {memory:.0f} MB", f"store {size / 1e6:.0f} MB")


def scaling(forecast: Forecast) -> None:
    """Every second rupture, against all."""
    whole = forecast.solution
    counts = np.diff(whole.members.first)[::2]
    members = Lists(whole.members.items[ranges(whole.members.first[:-1:2], counts)], bounds_of(counts))
    values = {name: getattr(whole, name)[::2].copy() for name in ("magnitudes", "rakes", "rates")}
    half = Forecast(replace(whole, members=members, **values), forecast.faults)
    run = partial(rupdir.hazard_curves, sites=rupdir.Sites.from_lonlat(*CITIES["Oakland"]), period=PERIODS, vs30=760)
    times = best_times(partial(run, half), partial(run, forecast), partial(run, forecast, workers=1), rounds=2)
    report("Twice the ruptures", f"{times[1]:.1f} s", f"{times[1] / times[0]:.2f} x the time")
    report("One thread", f"{times[2]:.1f} s", f"{times[2] / times[1]:.2f} x the time of all")


def against_peer(forecast: Forecast, peer: str, folder: Path) -> None:
    lon, lat = center = CITIES["San Bernardino"]
    names = ("ASK14", "BSSA14", "CB14", "CY14")
    settings = {
        "site": {"latitude": lat, "longitude": lon, "elevation": 0, "vs30": 760},
        "constraints": {"dist_cutoff": 200, "m_min": 5},
        "source_models": {"fault_source_models": {"ucerf3_fm31": {"weight": 1}}},
        "ground_motion_models": {name.lower(): {"weight": 0.25} for name in names},
        "output": {"psha": {"pga": PGA_LEVELS.tolist()}},
    }
    (folder / "peer.json").write_text(json.dumps(settings))
    command, path = [sys.executable, "-c", PEER, folder / "peer.json"], os.environ | {"PYTHONPATH": peer}
    theirs, rates = subprocess.check_output(command, env=path, text=True).splitlines()[-2:]

    def ours(sites: Floats, workers: int | None = None) -> Floats:
        return rupdir.hazard_curves(
            forecast, rupdir.Sites.from_lonlat(*sites.T), 0, 760, dict.fromkeys(names, 0.25), "none", levels=PGA_LEVELS,
            vs30_measured=False, workers=workers,
        ).rate  # fmt: skip

    difference = np.abs(ours(np.array([center]))[0] / np.array(rates.split(), float) - 1).max()
    report("ucla_plha, PGA, four GMMs, a site", f"{float(theirs):.2f} s", f"rates differ by up to {difference:.1%}")
    for workers, label in ((None, "all cores"), (1, "one thread")):
        one, many = best_times(*(partial(ours, around(center, count), workers) for count in (1, 65)), rounds=3)
        further = (many - one) / 64
        report(f"rupdir, each further site, {label}", f"{further:.3f} s", f"{float(theirs) / further:.1f} x as fast")


def main(path: str, peer: str | None = None) -> None:
    describe_machine()
    warnings.simplefilter("ignore", rupdir.Notice)
    forecast = rupdir.read_forecast(path)
    with tempfile.TemporaryDirectory() as folder:
        if peer:
            against_peer(forecast, peer, Path(folder))
        commands(Path(path), forecast, Path(folder))
    scaling(forecast)


if __name__ == "__main__":
    main(*sys.argv[1:])
