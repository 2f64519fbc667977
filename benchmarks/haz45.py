"""Run time of a patched HAZ with directivity, as a ratio to flag 0, on the two reference cases.

python benchmarks/haz45.py PATCHED_EXECUTABLE 45.2|45.3
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import best_times, describe_machine, report

sys.path.append(str(Path(__file__).parents[1] / "tests" / "haz45"))
from real_haz import run_haz, write_case

RUNS = {
    "flag 0": (0, 6, {}),
    "flag 40": (40, 6, {}),
    "flag 44": (44, 6, {}),
    "flag 50": (50, 6, {}),
    "flag 40, truncated at 3 sigma": (40, 3, {}),
    "flag 40, all hypocenters": (40, 6, {"RUPDIR_ALL_HYPOCENTERS": "1"}),
}


def main(executable: str, version: str) -> None:
    describe_machine()
    for case in ("straight", "bent"):
        with tempfile.TemporaryDirectory() as scratch:
            jobs = []
            for k, (flag, truncation, environment) in enumerate(RUNS.values()):
                folder = write_case(
                    Path(scratch, str(k)), case, version, flag, run={rf" 6 (?={flag} )": f" {truncation} "}
                )
                jobs.append(partial(run_haz, Path(executable).resolve(), folder, **environment))
            times = best_times(*jobs[:-1], rounds=5) + best_times(jobs[-1], rounds=1)
        for name, seconds in zip(RUNS, times, strict=True):
            report(f"HAZ {version}, {case}, {name}", f"{seconds:.2f} s", f"{seconds / times[0]:.2f} x flag 0")


if __name__ == "__main__":
    main(*sys.argv[1:])
