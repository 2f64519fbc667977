import json

import numpy as np
import pytest

import rupdir
from helpers import ROOT, close, column, rows_of, run
from rupdir.plots.maps import models_figure

FILES = ROOT / "examples" / "scenario.toml", ROOT / "examples" / "sites.csv"


@pytest.mark.parametrize("command", ["sites", "spectrum"])
def test_each_model_has_the_rows_that_it_has_alone(command):
    def rows(model):
        return rows_of(run(command, *FILES, "--period", "1,3", "--model", model, "--component", "FN").stdout)

    both = rows("bs13, ssga97")
    assert [(row["model"], row["period"]) for row in both[:4]] == [
        ("bs13", 1),
        ("bs13", 3),
        ("ssga97", 1),
        ("ssga97", 3),
    ]
    assert [row for row in both if row["model"] == "ssga97"] == rows("ssga97")
    assert [row for row in both if row["model"] == "bs13"] == [row | {"sigma_reduction": 0} for row in rows("bs13")]
    result = rupdir.directivity(
        rupdir.read_rupture(FILES[0]), rupdir.read_sites(FILES[1]), [1, 3], "bs13", component="fn"
    )
    close(column(both, "f_d").reshape(-1, 2, 2)[:, 0], result.f_d, 1e-9)


def test_parts_that_a_model_lacks_are_empty():
    first, second, *_ = rows_of(run("sites", *FILES, "--period", 3, "--model", "cy14,sc08-cy6", "--parts").stdout)
    assert (first["idp"], second["dpp"]) == ("", "")
    assert min(first["dpp"], second["idp"]) > 3


def test_maps(tmp_path):
    run("map", FILES[0], "--model", "bea24-1,cy14", "--spacing", 20, "--out", tmp_path / "both.geojson")
    names = json.loads((tmp_path / "both.geojson").read_text())["features"][0]["properties"]
    assert {"f_d_bea24_1", "f_d_cy14"} <= names.keys()
    rupture = rupdir.example_rupture()
    grid = rupdir.grid_around(rupture, 10)
    results = [rupdir.directivity(rupture, grid, 3, model) for model in ("bea24-2", "ssga97")]
    limit = np.abs(results[1].f_d).max()
    panels = models_figure(rupture, grid, results).axes[:2]
    assert [axes.images[0].get_clim() for axes in panels] == [(-limit, limit)] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sites", "--model", "bs13,bs13"], "twice"),
        (["sites", "--model", "bs13=0.5,bea20=0.5"], "takes weights"),
        (["sites", "--model", "bs13,bea20", "--component", "fp"], "Bea20 has no fault-parallel"),
        (["spectrum", "--model", "bs13,cy14"], "--gmm CY14"),
        (["neutrality", "--model", "bs13,cy14"], "takes one model"),
        (["neutrality", "--model", "bs13", "--component", "fn"], "does not apply"),
    ],
)
def test_refusals(arguments, message):
    assert message in run(arguments[0], *FILES, "--period", 3, *arguments[1:], status=2).stderr
