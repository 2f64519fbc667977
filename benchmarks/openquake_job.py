"""A classical job in the OpenQuake engine, with and without directivity, in one process and without start-up.

    sh tools/with_engine.sh python benchmarks/openquake_job.py [--quick]

The fault is that of examples/openquake, on a mesh of 2 km, with four GMMs and five measures of 30 levels.
"""

import configparser
import logging
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import describe_machine, report

HERE = Path(__file__).resolve().parent
GMMS = ["AbrahamsonEtAl2014", "BooreEtAl2014", "CampbellBozorgnia2014", "ChiouYoungs2014"]
MEASURES = ["PGA", "SA(0.2)", "SA(1.0)", "SA(3.0)", "SA(5.0)"]
BRANCHES = {
    "plain": "[{}]",
    "moments": "[Bea24Directivity]\ngmpe.{} = {{}}\nmixture = 'moments'",
    "exact": "[Bea24Directivity]\ngmpe.{} = {{}}",
}


def write_tree(folder: Path, name: str) -> None:
    start, rest = (folder / "gsims.xml").read_text().split("<logicTreeBranch ")
    branches = [
        f'<logicTreeBranch branchID="{gmm}"><uncertaintyModel>{BRANCHES[name].format(gmm)}</uncertaintyModel>'
        f"<uncertaintyWeight>{1 / len(GMMS)}</uncertaintyWeight></logicTreeBranch>"
        for gmm in GMMS
    ]
    (folder / f"{name}.xml").write_text(start + "".join(branches) + rest.split("</logicTreeBranch>")[1])


def run(folder: Path, name: str, side: int, km: float) -> tuple[float, float]:
    """Seconds on the clock and of the processor, for side by side sites up to `km` from the fault's middle."""
    from openquake.calculators.base import run_calc

    steps = np.linspace(-km, km, side)
    settings = {
        "sites": ", ".join(f"{-117.97 + x / 91.9:.4f} {34.35 + y / 110.9:.4f}" for x in steps for y in steps),
        "gsim_logic_tree_file": f"{name}.xml",
        "intensity_measure_types_and_levels": "{" + ", ".join(f"'{m}': logscale(0.005, 2, 30)" for m in MEASURES) + "}",
        "rupture_mesh_spacing": 2,
        "reference_depth_to_1pt0km_per_sec": 48,
        "reference_depth_to_2pt5km_per_sec": 0.607,
    }
    job = configparser.ConfigParser()
    job.read(folder / "job.ini")
    kept = {key: value for section in job.values() for key, value in section.items()}
    (folder / "timed.ini").write_text("[general]\n" + "".join(f"{k} = {v}\n" for k, v in (kept | settings).items()))
    start = time.perf_counter(), time.process_time()
    datastore = run_calc(str(folder / "timed.ini")).datastore
    seconds = time.perf_counter() - start[0], time.process_time() - start[1]
    datastore.clear()
    return seconds


def main(quick: bool) -> None:
    os.environ["OQ_DISTRIBUTE"] = "no"
    logging.disable(logging.WARNING)
    import rupdir.openquake  # noqa: F401

    describe_machine()
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(HERE.parent / "examples" / "openquake", Path(temporary) / "job")
        for name in BRANCHES:
            write_tree(folder, name)
        run(folder, "exact", 2, 30)  # the first job of a process compiles and imports more
        for side, km in [(32, 100), (32, 40), (2, 30)]:
            rounds = [[run(folder, name, side, km) for name in BRANCHES] for _ in range(1 if quick else 3)]
            best = np.min(rounds, axis=0)
            for name, (clock, processor), ratio in zip(BRANCHES, best, best / best[0], strict=True):
                what = f"{side**2:,} sites in a square of {2 * km} km, {name}"
                report(
                    what, f"{clock:.2f} s", f"{ratio[0]:.2f} times; processor {processor:.2f} s, {ratio[1]:.2f} times"
                )


if __name__ == "__main__":
    main("--quick" in sys.argv)
