import json
import re

import numpy as np
import pytest

from helpers import ROOT, close, column, rows_of, run
from rupdir import reference
from rupdir.simulation import KnownDistance, elysian_park, random_ruptures, simulate
from rupdir.simulation.statistics import SuiteStatistics, nga_west2

EXAMPLE = ["simulate", "--example", "elysian-park"]
SCENARIO = ROOT / "examples/scenario.toml"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_seed_gives_the_same_pairs_on_any_threads_and_for_any_count():
    few, many = (list(simulate(elysian_park(), n, 7, vs30=390, workers=w)) for n, w in ((3, 1), (9, 4)))
    assert all(np.array_equal(a.acceleration, b.acceleration) for a, b in zip(few, many, strict=False))
    assert [pair.geometry["d"] for pair in many] == random_ruptures(elysian_park(), 9, 7).d.tolist()
    assert next(simulate(elysian_park(), 1, 8, vs30=390)).pga != few[0].pga


def test_elysian_park_has_its_share_of_pulses_and_independent_components():
    pairs = [(p.pulse, np.corrcoef(p.acceleration)[0, 1]) for p in simulate(elysian_park(), 300, 1, vs30=390, period=1)]
    pulses, correlations = np.transpose(pairs)
    close(pulses.mean(), 0.394, 2.5 * np.sqrt(0.394 * 0.606 / 300))
    close(correlations.mean(), 0, 3 * correlations.std() / np.sqrt(300))
    assert correlations.std() < 0.15


@pytest.mark.parametrize("geometry", [{"rake": 0, "dip": 90}, {"rake": 90, "ztor": 3}])
def test_a_p2_suite_lies_within_a_sigma_of_nga_west2(geometry):
    scenario, suite = KnownDistance(6.5, 10, **geometry), SuiteStatistics()
    for pair in simulate(scenario, 120, 1, vs30=760, period=[0.01, 0.2, 1, 3, 10]):
        suite.add(pair)
    ln_median, sigma = nga_west2(scenario, 1, 760, suite.period)
    close((suite.ln_median - ln_median) / sigma, 0, 1)


def test_rotation_to_the_strike():
    pair = next(simulate(elysian_park(), 1, 1, vs30=390))
    close(pair.along_strike(90), [-pair.acceleration[1], pair.acceleration[0]], 1e-12)


def test_the_files(tmp_path):
    out = tmp_path / "new" / "suite"
    run(*EXAMPLE, "--count", 4, "--out", out)
    assert len(contents(out)) == 8 + 4
    motion = []
    for component in (1, 2):
        lines = (out / f"pair_00003_{component}.AT2").read_text().splitlines()
        count, dt = re.fullmatch(r"NPTS= *(\d+), DT= *([\d.]+) SEC", lines[3]).groups()
        motion.append([float(line[k : k + 15]) for line in lines[4:] for k in range(0, len(line), 15)])
        assert (len(motion[-1]), float(dt)) == (int(count), 0.005)
    summary, spectra = (rows_of((out / name).read_text()) for name in ("summary.csv", "rotd50.csv"))
    assert column(summary, "pair").tolist() == [1, 2, 3, 4]
    assert all(row["pulse"] == (row["Tp"] != "") for row in summary)
    close(summary[2]["pga"], reference.rotd_peak(*motion)[0], 1e-6)
    close(spectra[2]["2"], reference.rotd_spectrum(0.005, motion, [2])[0], 1e-6)

    run(
        *EXAMPLE,
        "--count",
        4,
        "--out",
        tmp_path / "again",
        "--seed",
        json.loads((out / "run.json").read_text())["seed"],
    )
    assert contents(tmp_path / "again") == contents(out)


def test_files_are_never_overwritten_unasked(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    run(*EXAMPLE, "--count", 2, "--out", tmp_path)
    before = contents(tmp_path)
    assert "--overwrite" in run(*EXAMPLE, "--count", 1, "--out", tmp_path, status=2).stderr
    assert contents(tmp_path) == before
    run(*EXAMPLE, "--count", 1, "--out", tmp_path, "--overwrite")
    assert before.keys() - contents(tmp_path).keys() == {"pair_00002_1.AT2", "pair_00002_2.AT2"}


def test_both_procedures_from_the_command_line(tmp_path):
    (tmp_path / "site.csv").write_text("lon,lat,vs30\n-118.2,34.6,450\n")
    run("simulate", SCENARIO, tmp_path / "site.csv", "--count", 2, "--seed", 1, "--out", tmp_path / "a")
    run(
        "simulate", SCENARIO, "--site", "-118.2,34.6", "--vs30", 450, "--count", 2, "--seed", 1, "--out", tmp_path / "b"
    )
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    run(
        "simulate", "--magnitude", 6.5, "--distance", 8, "--mechanism", "reverse", "--count", 2, "--out", tmp_path / "c"
    )
    close(column(rows_of((tmp_path / "c/summary.csv").read_text()), "r_rup"), 8, 1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--magnitude", 6.5, "--distance", 10, "--rake", -90], "no normal faulting"),
        (["--magnitude", 6.5, "--distance", 2, "--ztor", 3], "no site is nearer than the rupture's top"),
        (["--magnitude", 6.5, "--distance", 500], "the limit is 200 km"),
        ([SCENARIO, "--site", "-118,34.2", "--magnitude", 8.6], "does not fit the fault"),
        ([SCENARIO, ROOT / "examples/sites.csv"], "one site, but 3"),
        ([SCENARIO], "needs one site"),
        (["--distance", 10], "needs --magnitude"),
        (["--example", "elysian-park", "--magnitude", 7], "--magnitude does not go with --example"),
        (["--example", "elysian-park", "--count", 0], "count is 0"),
        ([], "give one of"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, arguments, message):
    assert message in run("simulate", *arguments, "--out", tmp_path / "out", status=2).stderr
    assert not list(tmp_path.iterdir())
