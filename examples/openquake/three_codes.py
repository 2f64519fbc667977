"""One fault in OpenQuake, patched HAZ 45.3 and rupdir: the ratio of SA with directivity to SA without.

    sh tools/with_engine.sh python examples/openquake/three_codes.py PATH_TO_HAZ_EXECUTABLE [three_codes.png]

Each code floats the ruptures in its own way and has its own BSSA14. All three take Bea24 Model 1 from rupdir.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from compare import YEARS, Curves, read_export
from matplotlib.figure import Figure

import rupdir
from rupdir.checks import Floats
from rupdir.haz45 import read_out3

PERIODS = [1.0, 3.0, 5.0]
SITES = np.array([(-118.25, 34.05), (-118.05, 34.35), (-118.0, 33.91), (-117.85, 34.82)])
PLACES = ["24 km to the side", "5 km from the middle", "10 km beyond the south end", "14 km beyond the north end"]
LEVELS = np.geomspace(0.01, 1.5, 18)  # HAZ has room for no more

# Each returns SA as (without and with directivity, period, site, return period).


def from_openquake(folder: Path) -> Floats:
    spectra = []
    for job, exports in (("job.ini", "without"), ("job_directivity.ini", "with")):
        command = ["oq", "engine", "--run", job, "--exports", "csv", "--log-level", "error"]
        variables = os.environ | {"OQ_IMPORT_PATH": "rupdir.openquake", "OQ_DISTRIBUTE": "no", "CI": "1"}
        subprocess.run(command, cwd=folder, env=variables, check=True, stdout=subprocess.DEVNULL)
        curves = read_export(folder / exports)
        order = [np.abs(curves[PERIODS[0]].sites - site).sum(axis=1).argmin() for site in SITES]
        spectra.append([curves[period].spectra()[order] for period in PERIODS])
    return np.array(spectra)


def from_haz(folder: Path, executable: Path) -> Floats:
    subprocess.run([executable], input=b"0\n0\nhaz_run.txt\n", cwd=folder, check=True, stdout=subprocess.DEVNULL)
    runs = [read_out3(folder / f"site{k + 1}.out3") for k in range(len(SITES))]
    spectra = np.array([[curve.level_at(YEARS) for curve in run.curves] for run in runs])
    return spectra.swapaxes(0, 1).reshape(2, len(PERIODS), len(SITES), len(YEARS))


def from_rupdir(folder: Path) -> Floats:
    source, sites = rupdir.read_source(folder / "fault.toml"), rupdir.Sites.from_lonlat(*SITES.T)
    found = rupdir.hazard_curves(source, sites, PERIODS, vs30=760, gmm="BSSA14", levels=LEVELS, truncation=6)
    both = found.rate, found.rate_directivity
    return np.array([[Curves(SITES, LEVELS, rates[:, p]).spectra() for p in range(len(PERIODS))] for rates in both])


def draw(ratios: dict[str, Floats], path: str) -> None:
    figure = Figure(figsize=(12, 3.4), layout="constrained")
    panels = figure.subplots(1, len(SITES), sharey=True)
    for k, panel in enumerate(panels):
        for (code, ratio), style in zip(ratios.items(), ("C0o-", "C1s--", "C2^:"), strict=True):
            panel.plot(PERIODS, ratio[:, k, YEARS.index(2475)], style, label=code, fillstyle="none")
        panel.set(title=PLACES[k], xlabel="Period (s)", xticks=PERIODS)
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("SA with / without, 2,475 years")
    panels[0].legend()
    figure.savefig(path, dpi=100)


def main(haz: str, picture: str = "") -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(Path(__file__).parent, Path(temporary) / "job", ignore=shutil.ignore_patterns("with*"))
        own = folder / "three_codes"
        spectra = {"HAZ": from_haz(own, Path(haz).resolve()), "rupdir": from_rupdir(own)}
        spectra = {"OpenQuake": from_openquake(folder)} | spectra
    ratios = {code: adjusted / plain for code, (plain, adjusted) in spectra.items()}
    print("lon,lat,period,return_period," + ",".join(ratios))
    for p, k, y in np.ndindex(len(PERIODS), len(SITES), len(YEARS)):
        print(*SITES[k], PERIODS[p], YEARS[y], *(f"{ratio[p, k, y]:.3f}" for ratio in ratios.values()), sep=",")
    plain = np.log([plain for plain, _ in spectra.values()])
    print(f"The ratios differ by at most {np.ptp(list(ratios.values()), axis=0).max():.4f}", file=sys.stderr)
    print(f"SA without directivity differs by at most {np.expm1(np.ptp(plain, axis=0).max()):.1%}", file=sys.stderr)
    if picture:
        draw(ratios, picture)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
