import subprocess
import sys

import numpy as np
from scipy import stats

import rupdir
from helpers import DATA, ROOT, close, rows_of, run

EXAMPLE = {"magnitude": 7.2, "s_min": -10, "s_max": 70, "period": 3}


def f_d_and_r_rup(x, y):
    return rupdir.reference.bea24(y - 10, x, **EXAMPLE).f_d, np.hypot(x, y - np.clip(y, 0, 80))


def test_the_statistics_against_scipy():
    x, y = np.random.default_rng(0).uniform((-60, -60), (60, 140), (300, 2)).T
    halves = [(rupdir.example_rupture(), rupdir.Sites.from_xy(x[k::2], y[k::2])) for k in (0, 1)]
    result = rupdir.neutrality(halves, 3, spacing=2)
    f_d, r_rup = f_d_and_r_rup(x, y)
    grid_f_d, grid_r_rup = f_d_and_r_rup(*np.meshgrid(np.arange(-40, 41, 2), np.arange(-40, 121, 2)))
    assert result.r_max.tolist() == [1, 3, 5, 10, 15, 20, 30, 40, 60, 80, 100, 20, 40, 100]
    for k, low, high in ((4, 10, 15), (12, -1, 40)):
        values = f_d[(r_rup > low) & (r_rup <= high)]
        assert result.count[k] == len(values)
        close([result.mean[k], result.std[k]], [values.mean(), values.std(ddof=1)], 1e-10)
        close([result.mean_low[k], result.mean_high[k]], stats.ttest_1samp(values, 0).confidence_interval(), 1e-10)
        close([result.std_low[k], result.std_high[k]], stats.bayes_mvs(values, 0.95)[2].minmax, 1e-10)
        close(result.grid_std[k], np.tile(grid_f_d[(grid_r_rup > low) & (grid_r_rup <= high)], 2).std(ddof=1), 1e-10)


def test_the_command_with_several_ruptures(tmp_path):
    (tmp_path / "bend.csv").write_text("lon,lat\n30.1,40.5\n30.02,40.1\n")
    (tmp_path / "events.csv").write_text(
        f"rupture,sites,magnitude,rake,lon,lat,depth\n{DATA}/ruptures/trace.csv,bend.csv,7,180,30,40.1,8\n"
        f"{ROOT}/examples/scenario.toml,{ROOT}/examples/sites.csv,,,,,\n"
    )
    files = [
        DATA / "ruptures/rupture.json",
        tmp_path / "bend.csv",
        ROOT / "examples/scenario.toml",
        ROOT / "examples/sites.csv",
    ]
    common = ["--period", 3, "--spacing", 4]
    printed = run("neutrality", *files, *common, "--plot", tmp_path / "n.png").stdout
    assert printed == run("neutrality", "--events", tmp_path / "events.csv", *common).stdout
    rows = rows_of(printed)
    assert (rows[-1]["count"], rows[0]["count"], rows[0]["mean"]) == (5, 0, "")
    assert (tmp_path / "n.png").exists()
    assert "followed by its station file" in run("neutrality", files[0], *common, status=2).stderr
    overruled = run("neutrality", "--events", tmp_path / "events.csv", *common, "--rake", 170).stderr
    assert "did not use --rake for 1 of 2 events" in overruled


def test_a_flatfile_of_several_earthquakes_is_not_one_ruptures_stations_in_silence(tmp_path):
    (tmp_path / "flat.csv").write_text("EQID,lon,lat\n1,30.1,40.5\n2,30.02,40.1\n")
    command = "neutrality", DATA / "ruptures/rupture.json", tmp_path / "flat.csv", "--period", 3, "--spacing", 9
    assert "several earthquakes (EQID 1, 2)" in run(*command).stderr
    assert "several earthquakes" not in run(*command, "--event-id", 2).stderr


def test_the_gallery_draws(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples/gallery.py", tmp_path / "gallery.png"], check=True)
    assert (tmp_path / "gallery.png").stat().st_size > 100_000
