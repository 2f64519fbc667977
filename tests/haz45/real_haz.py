"""Running a HAZ executable on edited copies of the reference cases."""

import os
import re
import subprocess
from pathlib import Path

DATA = Path(__file__).parents[1] / "data" / "haz45"


def edit(text, changes):
    for pattern, replacement in (changes or {}).items():
        text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
        assert count, pattern
    return text


def write_case(folder, case, version, flag, *, chaos=0, run=None, source=None):
    """`run` and `source` map patterns to their replacements in those files."""
    folder.mkdir(parents=True, exist_ok=True)
    flags = f"{flag} {chaos}" if version == "45.3" else flag
    changes = {r" 40(?= +period, truncation)": f" {flags}", **(run or {})}
    (folder / "run.txt").write_text(edit((DATA / case / "run.txt").read_text(), changes))
    (folder / "source.txt").write_text(edit((DATA / case / "source.txt").read_text(), source))
    return folder


def run_haz(executable, folder, answers="0\n0\nrun.txt\n", **environment):
    """What HAZ printed."""
    done = subprocess.run(
        [executable],
        input=answers,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "Normal termination" in done.stdout, done.stdout[-1000:] + done.stderr
    return done.stdout
