import json

import numpy as np
import pytest
from scipy.io import netcdf_file

import rupdir
from helpers import close, column, rows_of, run

FAULTS = """name = "A <b>test</b>"
coordinates = "lonlat"
[[fault]]
trace = [[30, 40], [30, 40.6]]
dip = 90
ztor = 0
width = 14
rake = 0
magnitudes = [7, 8.1]
rates = [0.005, 0.0005]
spacing = 5
"""


@pytest.fixture
def source(tmp_path):
    (tmp_path / "faults.toml").write_text(FAULTS)
    return tmp_path / "faults.toml"


def test_the_built_in_example():
    result = run("hazard", "--period", 3)
    rows = rows_of(result.stdout)
    assert list(rows[0]) == [
        "lon",
        "lat",
        "period",
        "return_period",
        "sa",
        "sa_directivity",
        "ratio",
        "unadjusted_share",
    ]
    assert column(rows, "return_period").tolist() == [475, 2475, 10_000]
    assert "Background seismicity is not included" in result.stderr


def test_sites_with_every_output(source, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lon,lat,vs30\n<Dam>,30,40.7,500\nBridge,30.1,40.3,300\nFar,40,40,760\n")
    files = {"--curves": "c.csv", "--deaggregation": "d.csv", "--report": "r.html", "--plot": "p.png"}
    outputs = [word for flag, name in files.items() for word in (flag, tmp_path / name)]
    options = ["--period", "0,3", "--return-period", 2475, "--gmm", "ASK14=0.7,CB14=0.3", "--model", "bea24-1,bea24-2"]
    result = run("hazard", source, "--sites", tmp_path / "sites.csv", *options, *outputs)
    rows, sites = rows_of(result.stdout), rupdir.Sites.from_lonlat([30, 30.1], [40.7, 40.3])
    gmms, models = {"ASK14": 0.7, "CB14": 0.3}, {"bea24-1": 0.5, "bea24-2": 0.5}
    curves = rupdir.hazard_curves(rupdir.read_source(source), sites, [0, 3], [500, 300], gmms, models)
    close(column(rows[:4], "sa_directivity") / curves.spectra(2475).sa_directivity.ravel(), 1, 1e-5)
    assert (rows[5]["name"], rows[5]["sa"]) == ("Far", "")
    assert "1 of 3 sites have no hazard" in result.stderr
    assert "of the hazard is left unadjusted (above the model's magnitudes, " in result.stderr

    close(column(rows_of((tmp_path / "c.csv").read_text())[:160], "rate"), curves.rate.ravel(), 1e-8)
    parts = [row for row in rows_of((tmp_path / "d.csv").read_text()) if (row["name"], row["period"]) == ("<Dam>", 3)]
    bins = [row for row in parts if row["part"] == "bin"]
    close(column(bins, "share").sum(), 1, 0.002)
    close(sum(row["share"] for row in bins if row["magnitude_min"] == 8), rows[1]["unadjusted_share"], 0.005)
    page = (tmp_path / "r.html").read_text()
    assert "&lt;Dam&gt;" in page
    assert "<b>" not in page


def test_curves_are_written_though_no_spectrum_can_be_read(tmp_path):
    run("hazard", "--period", 3, "--levels", 0.1, "--curves", tmp_path / "c.csv", status=2)
    assert column(rows_of((tmp_path / "c.csv").read_text()), "sa").tolist() == [0.1]


def test_a_site_files_columns_come_through_to_geojson(source, tmp_path):
    (tmp_path / "sites.csv").write_text('name,lon,lat,vs30,ratio\n"5%: nan ""A""",30,40.7,500,x\n')
    options = ["--period", 3, "--return-period", 2475, "--out", tmp_path / "s.geojson"]
    run("hazard", source, "--sites", tmp_path / "sites.csv", *options)
    (feature,) = json.loads((tmp_path / "s.geojson").read_text())["features"]
    assert [feature["properties"][name] for name in ("name", "input_ratio")] == ['5%: nan "A"', "x"]


def test_a_grid_for_a_gis(source, tmp_path):
    options = ["--grid", "29.5,39.5,33.5,41", "--spacing", 40, "--vs30", 760]
    rows = rows_of(run("hazard", source, *options).stdout)
    assert not run("hazard", source, *options, "--out", tmp_path / "g.geojson", "--plot", tmp_path / "g.png").stdout
    features = json.loads((tmp_path / "g.geojson").read_text())["features"]
    ratios = [np.nan if row["ratio"] == "" else row["ratio"] for row in rows]
    np.testing.assert_allclose(np.array([f["properties"]["ratio"] for f in features], float), ratios, 1e-5)
    run("hazard", source, *options, "--period", "3,7.5", "--out", tmp_path / "g.nc")
    with netcdf_file(tmp_path / "g.nc", mmap=False) as dataset:
        np.testing.assert_allclose(dataset.variables["ratio_3s_2475y"][:].ravel(), ratios, 1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "say where"),
        (["--site", "40.3,30"], "no rupture is within 200 km"),
        (["--site", "30,40", "--return-period", 20], "20 years is beyond the hazard curve"),
        (["--site", "30,40", "--gmm", "ASK14=0.5,CB14=0.6"], "weights sum to 1.1"),
        (["--site", "30,40", "--grid", "1,2,3,4"], "give one of"),
        (["--grid", "31,40,30,41"], "west, south, east, north"),
        (["--site", "30,40", "--out", "a.nc"], "holds a grid"),
    ],
)
def test_bad_input(source, options, message):
    assert message in run("hazard", source, *options, status=2).stderr
