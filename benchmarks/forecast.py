"""A synthetic forecast of UCERF3's size, at 1,000 sites with 100 hypocenters.

python benchmarks/forecast.py NSHM23_FSD_v3.geojson

The faults are the real California sections of the 2023 US National Seismic Hazard Model. The ruptures are not a real
forecast's: they are random runs of neighbouring subsections, which may jump 5 km from one fault to the next.
"""

import json
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
from scipy.spatial import KDTree

from harness import describe_machine, report
from rupdir.checks import Floats
from rupdir.formats.ruptures import geojson, nshm
from rupdir.formats.ruptures.records import Section
from rupdir.geometry.geodesy import EARTH_RADIUS, bearing, unit_vectors
from rupdir.geometry.sections import dip_azimuth, section_area

UCERF3_RUPTURES = 253_706
MOST_SUBSECTIONS = 80
JUMP = 5.0  # km


def subsections(path: Path) -> list[Section]:
    """Each fault cut into lengths of about half its width, as UCERF3 does."""
    pieces = []
    for feature in geojson.features(json.loads(path.read_text())):
        if feature["properties"].text("PrimState") != "CA":
            continue
        fault = nshm.read_section(feature)
        reached = np.cumsum([0, *bearing(*fault.trace[:-1].T, *fault.trace[1:].T)[1]])
        width = section_area(fault) / reached[-1]
        for start, end in pairwise(np.linspace(0, reached[-1], max(2, int(np.ceil(2 * reached[-1] / width))) + 1)):
            stations = [start, *reached[(reached > start + 0.01) & (reached < end - 0.01)], end]
            trace = np.column_stack([np.interp(stations, reached, column) for column in fault.trace.T])
            own = {"trace": trace, "dip_direction": dip_azimuth(fault), "side_only": False}
            pieces.append(Section(**vars(fault) | own))
    return pieces


def runs(sections: list[Section], count: int) -> list[list[int]]:
    """Walks from end to end, turning by less than 60 degrees. Long ones are common, as they are in UCERF3."""
    ends = np.concatenate([unit_vectors(*section.trace[[0, -1]].T) for section in sections]) * EARTH_RADIUS
    inward = ends[np.arange(len(ends)) ^ 1] - ends
    inward /= np.linalg.norm(inward, axis=1, keepdims=True)
    onward = [
        [other for other in near if other // 2 != end // 2 and inward[other] @ inward[end] < -0.5]
        for end, near in enumerate(KDTree(ends).query_ball_point(ends, JUMP))
    ]
    same_fault = [[k for k in options if np.allclose(ends[k], ends[end], rtol=0)] for end, options in enumerate(onward)]
    random, found = np.random.default_rng(1), list[list[int]]()
    while len(found) < count:
        entry, run = int(random.integers(len(ends))), dict[int, None]()
        for _ in range(random.integers(2, MOST_SUBSECTIONS + 1)):
            run[entry // 2] = None
            options = [
                k for k in (random.random() < 0.9 and same_fault[entry ^ 1]) or onward[entry ^ 1] if k // 2 not in run
            ]
            if not options:
                break
            entry = options[random.integers(len(options))]
        if len(run) >= 2 and random.random() < len(run) / 50:
            found.append(list(run))
    return found


def write_solution(path: Path, sections: list[Section], ruptures: list[list[int]]) -> None:
    features = [
        {
            "id": k,
            "properties": {"DipDeg": s.dip, "DipDir": s.dip_direction, "UpDepth": s.top, "LowDepth": s.bottom},
            "geometry": {"type": "LineString", "coordinates": s.trace.tolist()},
        }
        for k, s in enumerate(sections)
    ]
    areas = np.array([section_area(section) for section in sections])
    tables = {
        "ruptures/indices.csv": ("Num Sections", [[len(run), *run] for run in ruptures]),
        "ruptures/properties.csv": (
            "Magnitude,Average Rake (degrees)",
            [(min(np.log10(areas[run].sum()) + 4, 8), sections[run[len(run) // 2]].rake) for run in ruptures],
        ),
        "solution/rates.csv": ("Annual Rate", [[1e-4 / len(run) ** 2] for run in ruptures]),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ruptures/fault_sections.geojson", json.dumps({"features": features}))
        for name, (header, rows) in tables.items():
            lines = (",".join(map(str, (k, *row))) for k, row in enumerate(rows))
            archive.writestr(name, "\n".join([f"Rupture Index,{header}", *lines]))


def sites_near(sections: list[Section], count: int) -> Floats:
    """Spread evenly over the land within 40 km of a fault."""
    points = np.concatenate([section.trace for section in sections])
    trial = np.random.default_rng(2).uniform(points.min(axis=0), points.max(axis=0), (10 * count, 2))
    gaps = KDTree(unit_vectors(*points.T)).query(unit_vectors(*trial.T))[0] * EARTH_RADIUS
    return trial[gaps < 40][:count]


def measure(folder: Path, ruptures: int, sites: int, workers: int) -> float:
    out = folder / f"{ruptures}-{sites}-{workers}.zarr"
    options = ["--period", "3", "--sites", folder / f"{sites}.csv", "--out", out, "--workers", str(workers)]
    start = time.perf_counter()
    command = [sys.executable, "-m", "rupdir", "forecast", folder / f"{ruptures}.zip", *options]
    process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    main_peak = worker_peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            main_peak = max(main_peak, process.memory_info().rss)
            worker_peak = max([worker_peak, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.5)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise RuntimeError("the forecast failed")
    size = sum(file.stat().st_size for file in out.rglob("*") if file.is_file())
    memory = f"worker {worker_peak / 1e6:.0f} MB, main {main_peak / 1e6:.0f} MB, store {size / 1e6:,.0f} MB"
    report(f"{ruptures:,} ruptures, {sites:,} sites, {workers} worker(s)", f"{seconds:.1f} s", memory)
    print("   ", *(" ".join(line.split()) + ";" for line in process.stdout.readlines()[1:]))
    return seconds


def main(faults: Path) -> None:
    describe_machine()
    sections = subsections(faults)
    ruptures = runs(sections, UCERF3_RUPTURES)
    print(f"Synthetic forecast: {len(sections):,} subsections, {np.mean(list(map(len, ruptures))):.0f} to a rupture")
    tenth, hundredth = UCERF3_RUPTURES // 10, UCERF3_RUPTURES // 100
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (UCERF3_RUPTURES, tenth, hundredth):
            write_solution(folder / f"{count}.zip", sections, ruptures[:count])
        for count in (1000, 100_000):
            np.savetxt(
                folder / f"{count}.csv", sites_near(sections, count), delimiter=",", header="lon,lat", comments=""
            )
        small, whole, alone = (
            measure(folder, n, 1000, w) for n, w in ((tenth, 2), (UCERF3_RUPTURES, 2), (UCERF3_RUPTURES, 1))
        )
        report("Ten times the ruptures", "", f"{whole / small:.1f} x the time")
        report("Two workers", "", f"{alone / whole:.2f} x one")
        measure(folder, hundredth, 100_000, 2)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
