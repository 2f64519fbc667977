import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
import xarray
from distributed import Client
from invented import RUPTURES, SITES, members, write_zip

import rupdir
from helpers import DATA, close, run
from rupdir import InputError
from rupdir.hazard import parallel
from rupdir.hazard.forecast import store

FIELDS = ("f_d", "phi_reduction", "phi_hypocenter")
LONG = 1600  # ruptures
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")


def inputs(folder, ruptures=RUPTURES):
    (folder / "sites.csv").write_text(SITES)
    return [write_zip(folder / "sol.zip", members(ruptures)), "--sites", folder / "sites.csv", "--period", "3,5"]


def assert_equals_directivity(path, solution, count=None, other_than=()):
    """To the precision stored, which is single."""
    with xarray.open_zarr(path) as dataset:
        dataset.load()
    sites = rupdir.Sites.from_lonlat(dataset.lon, dataset.lat)
    for k, rupture in zip(range(count or dataset.sizes["rupture"]), rupdir.read_forecast(solution), strict=False):
        stored = dataset.isel(rupture=slice(k, None, count or 10**9))
        if k in other_than:
            continue
        if rupture.magnitude > 8:
            assert (stored.model == "none").all()
            assert all(stored[name].isnull().all() for name in FIELDS)
            continue
        result = rupdir.directivity(rupture, sites, dataset.period.values, hypocenters="uniform")
        assert (stored.model == result.model).all()
        for name in FIELDS:
            close(stored[name].values - getattr(result, name), 0, 6e-8)
    assert dataset.attrs["status"] == "finished"
    return dataset


def test_the_command_its_store_and_its_refusal_of_other_settings(tmp_path):
    arguments, out = inputs(tmp_path), tmp_path / "out.zarr"
    printed = run("forecast", *arguments, "--out", out, "--workers", 1, "--map", tmp_path / "mean.png").stdout
    assert "1  covered by no model" in printed
    dataset = assert_equals_directivity(out, arguments[0])
    assert dataset.f_d.dims == ("rupture", "site", "period")
    assert (dataset.rate.values.tolist(), dataset.site_name.values[3]) == ([r[3] for r in RUPTURES], "Far")
    assert (dataset.attrs["format_version"], dataset.attrs["hypocenters"]) == (2, "uniform")

    mean = rupdir.rate_weighted_mean(out)
    close(mean[0], np.average(dataset.f_d[:4, 0], axis=0, weights=dataset.rate[:4]), 1e-7)
    assert np.isnan(mean[3]).all()
    assert (tmp_path / "mean.png").exists()

    assert "0 ruptures computed, 5 there already" in run("forecast", *arguments, "--out", out).stdout
    for other, name in (
        (["--hypocenters", "mai"], "hypocenters"),
        (["--period", 1], "periods"),
        (["--model", "bea20"], "model"),
    ):
        assert f"other settings: {name}" in run("forecast", *arguments, *other, "--out", out, status=2).stderr
    assert "other settings: sites" in run("forecast", arguments[0], *arguments[3:], "--out", out, status=2).stderr
    assert "not a forecast store" in run("forecast", *arguments, "--out", tmp_path, status=2).stderr


def test_openshas_demo_on_its_grid_with_one_worker_and_two(real_data, tmp_path):
    solution = real_data / "forecast/demo_sol.zip"
    for workers in (1, 2):
        run(
            "forecast",
            solution,
            "--period",
            3,
            "--spacing",
            3,
            "--out",
            tmp_path / f"{workers}.zarr",
            "--workers",
            workers,
        )
    dataset = assert_equals_directivity(tmp_path / "1.zarr", solution)
    assert dataset.sizes["site"] > store.VALUES_PER_ROW
    assert dataset.identical(xarray.open_zarr(tmp_path / "2.zarr"))


def test_a_worker_killed_in_mid_run(tmp_path):
    arguments = inputs(tmp_path, RUPTURES * (LONG // 5))
    where = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        tmp_path / "s.json",
    ]

    def start(*command):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *where], stderr=subprocess.DEVNULL, cwd=tmp_path
        )

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        with Client(scheduler_file=str(tmp_path / "s.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)

            def kill_one(done, total):
                if done >= total // 4 and processes[1].poll() is None:
                    processes[1].kill()
                    processes[1].wait()

            forecast, sites = rupdir.read_forecast(arguments[0]), rupdir.read_sites(arguments[2])
            rupdir.run_forecast(
                forecast, tmp_path / "out.zarr", [3, 5], sites, scheduler=client.scheduler.address, progress=kill_one
            )
            assert len(client.nthreads()) == 1
            there, here = (
                rupdir.hazard_curves(forecast, sites, 3, 760, scheduler=s) for s in (client.scheduler.address, None)
            )
            assert np.array_equal(there.rate_directivity, here.rate_directivity)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert_equals_directivity(tmp_path / "out.zarr", arguments[0], count=5)


KILLED_AFTER_FOUR_BLOCKS = """
import os, psutil, rupdir, sys
def progress(done, total):
    if done >= total // 4:
        print(len(psutil.Process().net_connections()), len(psutil.Process().children()), flush=True)
        os.kill(os.getpid(), 9)
forecast, sites = rupdir.read_forecast(sys.argv[1]), rupdir.read_sites(sys.argv[2])
rupdir.run_forecast(forecast, sys.argv[3], [3, 5], sites, progress=progress)
"""


def test_a_whole_run_killed_and_resumed(tmp_path):
    arguments, out = inputs(tmp_path, RUPTURES * (LONG // 5)), tmp_path / "out.zarr"
    command = ["forecast", *arguments, "--out", out, "--workers", "1"]
    script = [sys.executable, "-c", KILLED_AFTER_FOUR_BLOCKS, arguments[0], arguments[2], out]
    killed = subprocess.run(script, capture_output=True, text=True, check=False)
    assert (killed.returncode, killed.stdout) == (-signal.SIGKILL, "0 0\n"), "no socket, and no process left behind"

    partial = xarray.open_zarr(out).load()
    done = int(partial.done.sum())
    assert 0 < done < LONG
    assert partial.attrs["status"].startswith("unfinished")
    assert partial.f_d[-2].isnull().all()
    with pytest.raises(InputError, match="is unfinished"):
        rupdir.open_forecast(out)

    assert f"{LONG - done:,} ruptures computed, {done:,} there already" in run(*command).stdout
    assert_equals_directivity(out, arguments[0], count=5)


def test_a_store_of_format_version_1_opens_and_is_not_computed_again(tmp_path):
    shutil.unpack_archive(DATA / "forecast_v1.zip", tmp_path / "v1.zarr")
    arguments = inputs(tmp_path)
    assert rupdir.open_forecast(tmp_path / "v1.zarr").f_d.shape == (5, 4, 2)
    before = rupdir.open_forecast(tmp_path / "v1.zarr").load()
    assert "0 ruptures computed" in run("forecast", *arguments, "--out", tmp_path / "v1.zarr").stdout
    # Format 1 laid dipping subsections out on one plane map, with one mean dip.
    assert assert_equals_directivity(tmp_path / "v1.zarr", arguments[0], other_than=[2, 3]).identical(before)


@pytest.mark.parametrize("lost", ["done/1", "f_d/1.0.0"])
def test_a_store_of_format_version_1_is_never_completed_with_another_geometry(tmp_path, lost):
    shutil.unpack_archive(DATA / "forecast_v1.zip", out := tmp_path / "v1.zarr")
    (out / lost).unlink()
    with pytest.raises(InputError, match="lost or damaged"):
        rupdir.open_forecast(out)
    result = run("forecast", *(arguments := inputs(tmp_path)), "--out", out)
    assert "5 ruptures computed" in result.stdout
    assert assert_equals_directivity(out, arguments[0]).attrs["format_version"] == 2
    assert rupdir.open_forecast(tmp_path / "v1.zarr.format1", unfinished=True).attrs["format_version"] == 1


def test_a_store_of_format_version_2_opens(tmp_path):
    shutil.unpack_archive(DATA / "forecast_v2.zip", out := tmp_path / "v2.zarr")
    assert rupdir.open_forecast(out).reason.values.tolist() == ["", "", "", "", "above the model's magnitudes"]
    arguments = inputs(tmp_path)
    assert "0 ruptures computed" in run("forecast", *arguments, "--out", out).stdout
    assert_equals_directivity(out, arguments[0])


def test_lost_and_damaged_chunks_are_noticed_and_computed_again(tmp_path):
    shutil.unpack_archive(DATA / "forecast_v2.zip", out := tmp_path / "out.zarr")
    whole = rupdir.open_forecast(out).load()
    (out / "f_d/0.0.0").unlink()
    (out / "model/3").write_bytes(b"torn")
    for name in ("phi_hypocenter/1.0.0", "rate/0"):
        content = (out / name).read_bytes()
        (out / name).write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    with pytest.raises(InputError, match="lost or damaged chunks"):
        rupdir.open_forecast(out)
    assert "3 ruptures computed, 2 there already" in run("forecast", *inputs(tmp_path), "--out", out).stdout
    xarray.testing.assert_allclose(rupdir.open_forecast(out), whole, rtol=0, atol=6e-8)


def test_a_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "find_spec", lambda name: None if name == "zarr" else name)
    assert (
        "forecast extra (zarr not found)"
        in run("forecast", *inputs(tmp_path), "--out", tmp_path / "o", status=2).stderr
    )


def test_a_map_needs_rates(tmp_path):
    rupture_set = write_zip(
        tmp_path / "set.zip", {name: text for name, text in members().items() if "rates" not in name}
    )
    arguments = ["--period", 3, "--out", tmp_path / "o.zarr", "--map", tmp_path / "m.png"]
    assert "no rates" in run("forecast", rupture_set, *arguments, status=2).stderr
