"""The example, by the commands of the manual."""

import os
import shutil
import subprocess
import sys

import rupdir
from helpers import ROOT, close, column, rows_of


def test_from_a_job_to_the_ratio_that_rupdir_alone_gives(tmp_path):
    folder = shutil.copytree(ROOT / "examples/openquake", tmp_path / "job", ignore=shutil.ignore_patterns("with*"))

    def run(*command, **variables):
        variables = os.environ | {"OQ_DISTRIBUTE": "no"} | variables
        return subprocess.run(command, cwd=folder, env=variables, check=True, stdout=subprocess.PIPE, text=True).stdout

    run("oq", "engine", "--run", "job.ini", "--exports", "csv")
    run("oq", "engine", "--run", "job_directivity.ini", "--exports", "csv", OQ_IMPORT_PATH="rupdir.openquake")
    rows = rows_of(run(sys.executable, "compare.py", "without", "with", "curves.png"))
    assert (folder / "curves.png").stat().st_size > 10_000

    rows = [row for row in rows if row["period"] == 3 and row["return_period"] == 2475]
    sites = rupdir.Sites.from_lonlat(column(rows, "lon"), column(rows, "lat"))
    source = rupdir.read_source(folder / "three_codes/fault.toml")
    alone = rupdir.hazard_curves(source, sites, 3, vs30=760, gmm="BSSA14", truncation=6).spectra(2475)
    close(column(rows, "ratio"), alone.ratio.ravel(), 0.005)
    assert column(rows, "ratio").max() > 1.25
