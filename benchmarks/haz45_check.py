"""Processor time of `rupdir haz45 check`, start-up included, as a ratio to HAZ's own run on the two reference cases.

python benchmarks/haz45_check.py PATCHED_EXECUTABLE 45.2|45.3 [ROUNDS]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import describe_machine, report

sys.path.append(str(Path(__file__).parents[1] / "tests" / "haz45"))
from real_haz import run_haz, write_case


def processor_time(job: Callable[[], object], rounds: int) -> float:
    """The least that a job's child processes take."""

    def once() -> float:
        before = sum(os.times()[2:4])
        job()
        return sum(os.times()[2:4]) - before

    return min(once() for _ in range(rounds))


def main(executable: str, version: str, rounds: str = "3") -> None:
    describe_machine()
    command = [sys.executable, "-m", "rupdir", "haz45", "check", "run.txt"]
    for case in ("straight", "bent"):
        for flag in (0, 40, 50, 60):
            with tempfile.TemporaryDirectory() as scratch:
                folder = write_case(Path(scratch), case, version, flag)
                haz = processor_time(partial(run_haz, Path(executable).resolve(), folder), int(rounds))
                job = partial(subprocess.run, command, cwd=folder, capture_output=True, check=True)
                check = processor_time(job, int(rounds))
            report(f"HAZ {version}, {case}, flag {flag}", f"{check:.2f} s", f"{check / haz:.2f} x HAZ's {haz:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
