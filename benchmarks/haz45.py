"""Run time of a patched HAZ with directivity, as a ratio to flag 0 at the same truncation, on the two reference cases.

python benchmarks/haz45.py PATCHED_EXECUTABLE 45.2|45.3 [ROUNDS]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import best_times, describe_machine, report

sys.path.append(str(Path(__file__).parents[1] / "tests" / "haz45"))
from real_haz import run_haz, write_case

RUNS = [(0, 6), (40, 6), (44, 6), (50, 6), (60, 6), (0, 3), (40, 3), (50, 3), (60, 3)]  # flag and truncation
EVERY_HYPOCENTER = {"RUPDIR_ALL_HYPOCENTERS": "1"}


def main(executable: str, version: str, rounds: str = "5") -> None:
    describe_machine()
    for case in ("straight", "bent"):
        with tempfile.TemporaryDirectory() as scratch:
            jobs = {}
            for flag, truncation in RUNS:
                changes = {rf" 6 (?={flag} )": f" {truncation} "}
                folder = write_case(Path(scratch, f"{flag}-{truncation}"), case, version, flag, run=changes)
                jobs[flag, truncation] = partial(run_haz, Path(executable).resolve(), folder)
            times = dict(zip(jobs, best_times(*jobs.values(), rounds=int(rounds)), strict=True))
            (slowest,) = best_times(partial(jobs[40, 6], **EVERY_HYPOCENTER), rounds=1)
        rows = [(f"flag {flag}, truncated at {cut} sigma", seconds, cut) for (flag, cut), seconds in times.items()]
        for name, seconds, cut in [*rows, ("flag 40, all hypocenters", slowest, 6)]:
            report(f"HAZ {version}, {case}, {name}", f"{seconds:.2f} s", f"{seconds / times[0, cut]:.2f} x flag 0")


if __name__ == "__main__":
    main(*sys.argv[1:])
