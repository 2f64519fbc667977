"""GC2 on 100,000 sites by 50 segments, against OpenQuake's MultiLine.get_tu.

OpenQuake is not a dependency. Name a Python that has it: python benchmarks/gc2.py PATH_TO_PYTHON
"""

import subprocess
import sys
import tempfile

import numpy as np

import rupdir
from harness import best_times, describe_machine, report
from rupdir.geometry.projection import project_lines

PEER = """
import sys, timeit, numpy as np
from openquake.baselib import __version__
from openquake.hazardlib.geo import Line, Point
from openquake.hazardlib.geo.multiline import MultiLine
data = np.load(sys.argv[1])
lon, lat = data["lon"], data["lat"]
lines = MultiLine([Line([Point(*point) for point in data["trace"]])])
np.save(sys.argv[2], lines.get_tu(lon, lat))
print(__version__, min(timeit.repeat(lambda: lines.get_tu(lon, lat), number=1, repeat=7)))
"""


def main(peer_python: str | None) -> None:
    describe_machine()
    random = np.random.default_rng(1)
    trace = np.column_stack([np.linspace(-0.5, 0.5, 51), np.cumsum(random.uniform(-0.01, 0.01, 51))])
    lon, lat = random.uniform(-1, 1, (2, 100_000))
    projection, lines = project_lines([trace])

    def run() -> rupdir.GC2:
        return rupdir.gc2(lines, *projection.to_xy(lon, lat), workers=1)

    (ours,) = best_times(run)
    report("rupdir, with its projection", f"{ours * 1e3:.1f} ms")
    if peer_python:
        with tempfile.TemporaryDirectory() as folder:
            np.savez(f"{folder}/in.npz", trace=trace, lon=lon, lat=lat)
            command = [peer_python, "-c", PEER, f"{folder}/in.npz", f"{folder}/out.npy"]
            version, seconds = subprocess.check_output(command, text=True).split()[-2:]
            difference = np.abs(np.abs(np.load(f"{folder}/out.npy")[0]) - np.abs(run().t)).max()
        ratio = f"rupdir is {float(seconds) / ours:.1f} x; |T| differs by at most {difference:.2f} km (projections)"
        report(f"OpenQuake {version}, which also projects", f"{float(seconds) * 1e3:.1f} ms", ratio)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
