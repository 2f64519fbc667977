import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
import xarray
from distributed import Client
from invented import RUPTURES, SITES, members, write_zip

import rupdir
from helpers import DATA, close, run
from rupdir import InputError
from rupdir.hazard.forecast import store

FIELDS = ("f_d", "phi_reduction", "phi_hypocenter")
LONG = 1600  # ruptures; enough work for a kill to land in the middle
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")


def inputs(folder, ruptures=RUPTURES):
    (folder / "sites.csv").write_text(SITES)
    return [write_zip(folder / "sol.zip", members(ruptures)), "--sites", folder / "sites.csv", "--period", "3,5"]


def assert_equals_directivity(path, solution, count=None):
    """To the precision stored, which is single."""
    with xarray.open_zarr(path) as dataset:
        dataset.load()
    sites = rupdir.Sites.from_lonlat(dataset.lon, dataset.lat)
    for k, rupture in zip(range(count or dataset.sizes["rupture"]), rupdir.read_forecast(solution), strict=False):
        stored = dataset.isel(rupture=slice(k, None, count or 10**9))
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


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def test_the_command_its_store_and_its_refusal_of_other_settings(tmp_path):
    arguments, out = inputs(tmp_path), tmp_path / "out.zarr"
    printed = run("forecast", *arguments, "--out", out, "--workers", 1, "--map", tmp_path / "mean.png").stdout
    assert "1  covered by no model" in printed
    dataset = assert_equals_directivity(out, arguments[0])
    assert dataset.f_d.dims == ("rupture", "site", "period")
    assert (dataset.rate.values.tolist(), dataset.site_name.values[3]) == ([r[3] for r in RUPTURES], "Far")
    assert (dataset.attrs["format_version"], dataset.attrs["hypocenters"]) == (1, "uniform")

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
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert_equals_directivity(tmp_path / "out.zarr", arguments[0], count=5)


def test_a_whole_run_killed_and_resumed(tmp_path):
    arguments, out = inputs(tmp_path, RUPTURES * (LONG // 5)), tmp_path / "out.zarr"
    command = ["forecast", *map(str, arguments), "--out", str(out), "--workers", "1"]
    process = psutil.Popen([sys.executable, "-m", "rupdir", *command], start_new_session=True)
    try:
        wait_for(lambda: (out / "done").is_dir() and rupdir.open_forecast(out, unfinished=True).done.values.any())
        sockets = [
            s for p in (process, *process.children(recursive=True)) for s in p.net_connections() if s.status == "LISTEN"
        ]
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}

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
    assert "0 ruptures computed" in run("forecast", *arguments, "--out", tmp_path / "v1.zarr").stdout
    assert_equals_directivity(tmp_path / "v1.zarr", arguments[0])


def test_a_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "find_spec", lambda name: None if name == "zarr" else name)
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
