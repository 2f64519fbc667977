import json

import numpy as np
import pytest
from pyproj import CRS
from scipy.io import netcdf_file

import rupdir
from helpers import DATA, ROOT, close, column, rows_of, run
from rupdir.cli.options import weighted_names
from rupdir.plots.maps import map_figure

RUPTURE = DATA / "ruptures/rupture.json"
SCENARIO, SITES = ROOT / "examples/scenario.toml", ROOT / "examples/sites.csv"


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_pictures(tmp_path, suffix, start):
    out = tmp_path / f"map.{suffix}"
    result = run("map", "--out", out, "--spacing", 4)
    assert out.read_bytes().startswith(start)
    assert f"wrote {out}" in result.stderr
    assert not result.stdout


def test_the_example_as_csv(tmp_path):
    run("map", "--out", tmp_path / "map.csv", "--spacing", 10, "--period", 5, "--model", "bea24-2", "--parts")
    rows = rows_of((tmp_path / "map.csv").read_text())
    u, t = column(rows, "y") - 10, column(rows, "x")
    expected = rupdir.reference.bea24(u, t, magnitude=7.2, s_min=-10, s_max=70, period=5, model=2)
    close([column(rows, "f_d"), column(rows, "f_g_mean")], [expected.f_d, expected.f_g_mean], 1e-8)


def test_the_figure_is_fit_for_a_report():
    rupture = rupdir.read_rupture(RUPTURE)
    grid = rupdir.grid_around(rupture, 5)
    (axes,) = map_figure(rupture, grid, rupdir.directivity(rupture, grid, 3)).axes
    assert axes.get_title() == "Bea24 Model 1, M 7, period 3 s"
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Longitude (°)", "Latitude (°)")
    assert sum(axes.images[0].get_clim()) == 0
    close(axes.get_aspect(), 1 / np.cos(np.radians(40.2)), 0.01)
    assert axes.get_legend_handles_labels()[1] == ["Trace", "Hypocenter"]

    averaged = map_figure(rupture, grid, rupdir.directivity(rupture, grid, 3, hypocenters="mai"))
    assert [axes.get_title() for axes in averaged.axes] == ["Mean over hypocenters", "Spread over hypocenters"]
    assert (
        len(map_figure(rupture, grid, rupdir.directivity(rupture, grid, 3), rupdir.model_parts(rupture, grid)).axes)
        == 6
    )


def test_gis_files_hold_the_values_where_they_belong(tmp_path):
    for name in ("map.geojson", "map.nc"):
        run("map", RUPTURE, "--spacing", 20, "--out", tmp_path / name)
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    lon, lat = np.transpose([feature["geometry"]["coordinates"] for feature in features])
    expected = rupdir.directivity(rupdir.read_rupture(RUPTURE), rupdir.Sites.from_lonlat(lon, lat), 3).f_d
    close([feature["properties"]["f_d"] for feature in features], expected, 1e-5)
    with netcdf_file(tmp_path / "map.nc", mmap=False) as dataset:
        close(dataset.variables["f_d"][:].ravel(), expected, 1e-5)
        close(np.meshgrid(dataset.variables["lon"][:], dataset.variables["lat"][:])[1].ravel(), lat, 1e-6)
        assert CRS(dataset.variables["crs"].crs_wkt.decode()).to_epsg() == 4326


def test_sites_has_a_row_for_each_site_and_period():
    result = run("sites", SCENARIO, SITES, "--period", "1,3", "--period", 5, "--distances")
    rows = rows_of(result.stdout)
    assert [(row["name"], row["period"]) for row in rows[:4]] == [
        ("Ahead", 1),
        ("Ahead", 3),
        ("Ahead", 5),
        ("Beside", 1),
    ]
    rupture, sites = rupdir.read_rupture(SCENARIO), rupdir.read_sites(SITES)
    close(column(rows, "f_d"), rupdir.directivity(rupture, sites, [1, 3, 5]).f_d.ravel(), 1e-9)
    close(column(rows, "r_rup")[::3], rupdir.distances(rupture, sites).r_rup, 1e-7)
    close(column(rows, "phi_reduction")[:3], [0.072, 0.172, 0.195], 1e-12)
    assert result.stderr.count("using Bea24 Model 1") == 1


def test_a_users_column_is_never_overwritten(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,f_d,name\n30.1,40.5,old,=cmd()\n")
    (row,) = rows_of(run("sites", RUPTURE, tmp_path / "sites.csv", "--period", 3).stdout)
    assert (row["input_f_d"], row["name"]) == ("old", "'=cmd()")


def test_the_kahramanmaras_stations(real_data):
    files = (
        real_data / "ruptures/shakemap/turkey_2023_rupture.json",
        real_data / "ruptures/stations/turkey_2023_stations.csv",
    )
    rows = rows_of(run("sites", *files, "--rake", "-1", "--period", 3).stdout)
    assert len(rows) == 352
    assert 0.1 < np.abs(column(rows, "f_d")).max() < 0.54


def assert_nothing_at_the_edge(tmp_path, *arguments):
    run("map", *arguments, "--spacing", 3, "--out", tmp_path / "map.nc")
    with netcdf_file(tmp_path / "map.nc", mmap=False) as dataset:
        f_d = dataset.variables["f_d"][:]
    assert np.abs(f_d).max() > 0.1
    assert not f_d[[0, -1]].any()
    assert not f_d[:, [0, -1]].any()


def test_the_frame_holds_a_pattern_that_lies_far_up_dip(tmp_path):
    (tmp_path / "buried.toml").write_text(
        'magnitude = 7.8\nrake = 90\ndip = 6\nztor = 12\nwidth = 60\ncoordinates = "km"\n'
        "trace = [[0, 0], [0, 120]]\nhypocenter = [40, 20, 16.2]"
    )
    assert_nothing_at_the_edge(tmp_path, tmp_path / "buried.toml", "--period", 5)


def test_the_frame_holds_kahramanmaras(tmp_path, real_data):
    assert_nothing_at_the_edge(tmp_path, real_data / "ruptures/shakemap/turkey_2023_rupture.json", "--rake", -1)


def test_a_coarse_grid_is_not_taken_for_swapped_sites(tmp_path):
    said = run("map", SCENARIO, "--spacing", 1000, "--out", tmp_path / "map.csv").stderr
    assert "swapped" not in said
    assert "no point of the grid" in said


def test_sites_are_marked_and_do_not_stretch_the_frame(tmp_path):
    rupture = rupdir.example_rupture()
    grid, sites = rupdir.grid_around(rupture, 10), rupdir.Sites.from_xy([5, 900], 40)
    with pytest.warns(rupdir.Notice, match="1 of 2 sites lie outside"):
        (axes,) = map_figure(rupture, grid, rupdir.directivity(rupture, grid, 3), sites=sites, names=["A", "B"]).axes
    assert axes.lines[-1].get_xydata().tolist() == [[5, 40]]
    assert ([text.get_text() for text in axes.texts], axes.get_xlim()) == (["A"], (-115, 115))
    run("map", SCENARIO, "--sites", SITES, "--spacing", 10, "--out", tmp_path / "map.svg")
    assert ">Ahead<" in (tmp_path / "map.svg").read_text()


def test_weighted_names():
    assert weighted_names("--gmm", "A = 0.6, B=0.4") == {"A": 0.6, "B": 0.4}
    assert (weighted_names("--gmm", "A,B"), weighted_names("--gmm", "A")) == ({"A": 0.5, "B": 0.5}, "A")
    for text in ("A,A", "A=x", "A,", "A=,B="):
        with pytest.raises(rupdir.InputError, match="--gmm"):
            weighted_names("--gmm", text)


def test_info():
    lines = run("info", DATA / "ruptures/planes.xml").stdout.splitlines()
    for expected in ("Strands     1", "Width       15.0 km", "Models      bea24-1   applies (chosen by auto)"):
        assert expected in lines
    assert lines[-1] == "Repairs     none"
    assert "Rake        not given: use --rake" in run("info", DATA / "ruptures/trace.csv").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["map", "--period", 20], "period is 20"),
        (["map", "--period", 1, "--period", 3], "takes one"),
        (["map", "--magnitude", 9], "magnitude is 9"),
        (["map", "--model", "bea24-1", "--rake", 90], "rake is 90"),
        (["map", "--model", "best"], "one of 'auto'"),
        (["map", "--hypocenter", "1,2"], "LON,LAT,DEPTH"),
        (["map", "--spacing", 0.0001], "the limit is"),
        (["map", "--dip", 40], "--dip needs a rupture file"),
        (["map", "--out", "map.docx"], "must end in"),
        (["map", "--out", "map.geojson"], "this rupture is in km"),
        (["map", "--out", "nowhere/map.png"], "no folder nowhere"),
        (["map", "--sites", SITES], "lon"),
        (["map", "--sites", SITES, "--out", "map.csv"], "marks a picture"),
        (["map", "--site-columns", "x,y"], "needs a site file"),
        (["map", "--parts", "--hypocenters", "mai"], "--parts"),
        (["map", DATA / "ruptures/line.geojson"], "--hypocenter LON,LAT,DEPTH"),
        (["sites", SCENARIO, "absent.csv", "--period", 3], "absent.csv: cannot read it"),
        (["sites", SCENARIO, SITES, "--period", "3s"], "--period is '3s'"),
        (["sites", SCENARIO, SITES, "--period", 3, "--out", SITES], "would be overwritten"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_no_file(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in run(*arguments, status=2).stderr
    assert not list(tmp_path.iterdir())
