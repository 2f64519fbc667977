"""Files of `rupdir fit`, wherever a model is chosen."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from invented import SITES, members, write_zip

import rupdir
from helpers import DATA, ROOT, close, column, random_sites, rows_of, run
from rupdir import InputError, Notice

SAMPLE = DATA / "fit_v1.toml"
SCENARIO = ROOT / "examples/scenario.toml", ROOT / "examples/sites.csv"
FIELDS = ("f_d", "phi_reduction", "phi_hypocenter")
LONG = [0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10]
PUBLISHED = {
    "bea24-1": (
        [0.01, 0.3, 0.4, *LONG],
        [0, 0, 0.0003, 0.011, 0.038, 0.072, 0.107, 0.143, 0.172, 0.189, 0.195, 0.206, 0.2],
        "a_max = 0.54\nsigma_g = 0.38",
    ),
    "bea24-2": (
        [0.3, 0.4, *LONG],
        [0, 0.0024, 0.0074, 0.024, 0.041, 0.064, 0.076, 0.091, 0.110, 0.124, 0.145, 0.157],
        "a_max = 0.34\nsigma_g = 0.26",
    ),
    "bea20": (
        [0.2, 0.25, 0.3, 0.4, *LONG],
        [0, 0.008, 0.02, 0.035, 0.051, 0.067, 0.08, 0.084, 0.093, 0.11, 0.139, 0.166, 0.188, 0.199],
        "c = 1\nsigma_g = 0.4653\npeak_shift = 0",
    ),
    "sc08-as6": (
        LONG[1:],
        [0] * 9,
        "a = [-0.0447, -0.0765, -0.1213, -0.1531, -0.1979, -0.2296, -0.2542, -0.3636, -0.5755]\n"
        "b = [0.0298, 0.0510, 0.0809, 0.1020, 0.1319, 0.1530, 0.1695, 0.2411, 0.3489]",
    ),
}


def published_file(folder, base):
    periods, e1, coefficients = PUBLISHED[base]
    text = f'format_version = 1\nbase = "{base}"\nperiods = {periods}\ne1 = {e1}\n[coefficients]\n{coefficients}\n'
    (folder / "published.toml").write_text(text)
    return folder / "published.toml"


@pytest.mark.parametrize("base", PUBLISHED)
def test_the_published_coefficients_give_the_published_model(tmp_path, base):
    path, sites = published_file(tmp_path, base), random_sites(np.random.default_rng(0), 200)
    for magnitude, rake, hypocenters in ((7.2, 180, None), (5.2, 90, "mai"), (5.8, 0, None), (8.4, -20, "uniform")):
        rupture = replace(rupdir.example_rupture(), magnitude=magnitude, rake=rake)
        for period in (2.2, [0.01, 0.27, 0.45, 0.6, 3, 8, 10, 15]):
            own, theirs = (
                rupdir.directivity(rupture, sites, period, m, hypocenters, extrapolate=True) for m in (path, base)
            )
            for name in FIELDS:
                close(getattr(own, name), getattr(theirs, name), 1e-12)


def test_format_version_1_and_what_results_say():
    rupture, sites = rupdir.example_rupture(), rupdir.Sites.from_xy([0, 10, 200], [90, 10, 0])
    periods = np.array([0.5, 3, np.sqrt(30)])
    with pytest.warns(Notice, match="not the published ones"), pytest.warns(Notice, match="fitted from 1 to 10 s"):
        result = rupdir.directivity(rupture, sites, periods, SAMPLE)
    peak = 10 ** (-2.15 + 0.404 * 7.2)
    term = rupdir.reference.bea24(sites.y - 10, sites.x, magnitude=7.2, s_min=-10, s_max=70, period=peak).f_d / 0.54
    close(result.f_d, np.outer(term, 0.4 * np.exp(-(np.log10(periods / peak) ** 2) / 0.5)), 1e-9)
    close(result.phi_reduction, np.outer([1, 1, 0], [0, 0.1, 0.15]), 1e-12)
    # Stores keep this name, so a later release must give the file the same one.
    assert result.model == "bea24-2-refit-23cbc94c"
    close(rupdir.directivity(rupture, sites, periods, pickle.loads(pickle.dumps(result.model))).f_d, result.f_d, 0)
    with pytest.warns(Notice, match="fitted to ASK14, CB14, not to BSSA14"):
        rupdir.spectrum(rupture, sites, 3, vs30=400, model=SAMPLE)
    with pytest.raises(InputError, match="rake is 90"):
        rupdir.directivity(replace(rupture, rake=90), sites, 3, SAMPLE)


def test_the_commands(tmp_path):
    (path := tmp_path / "a=1,b.toml").write_text(SAMPLE.read_text())
    expected = rupdir.directivity(rupdir.read_rupture(SCENARIO[0]), rupdir.read_sites(SCENARIO[1]), 3, SAMPLE)
    for command, model in (("sites", path), ("spectrum", f"{SAMPLE},bea20")):
        result = run(command, *SCENARIO, "--period", 3, "--model", model)
        close(column([row for row in rows_of(result.stdout) if "refit" in row["model"]], "f_d"), expected.f_d, 1e-9)
        assert "not the published ones" in result.stderr
    rows = rows_of(run("neutrality", *SCENARIO, "--period", 3, "--model", path, "--spacing", 9).stdout)
    close(rows[-1]["mean"], expected.f_d.mean(), 1e-6)
    described = run("info", SCENARIO[0], "--model", SAMPLE, "--magnitude", 8.3, "--extrapolate").stdout
    assert f"{expected.model} applies" in described
    run("map", "--model", SAMPLE, "--spacing", 9, "--parts", "--out", tmp_path / "map.svg")
    assert "Refitted Bea24 Model 2" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize("base", ["bea24-2", "bea20"])
def test_hazard(tmp_path, base):
    source = rupdir.read_source(write_zip(tmp_path / "solution.zip", members()))
    path, sites = published_file(tmp_path, base), rupdir.Sites.from_lonlat([-118.1], [34.55], vs30=500)

    def curves(model):
        return rupdir.hazard_curves(source, sites, [0, 0.6, 3], model=model)

    theirs = curves({base: 0.6, "none": 0.4})
    np.testing.assert_allclose(curves({path: 0.6, "none": 0.4}).rate_directivity, theirs.rate_directivity, rtol=1e-10)
    periods, _, coefficients = PUBLISHED[base]
    nothing = path.read_text().replace(coefficients, coefficients.replace("0.34", "0").replace("c = 1", "c = 0"))
    path.write_text(nothing.replace(str(PUBLISHED[base][1]), str([0] * len(periods))))
    np.testing.assert_allclose(curves(path).rate_directivity, theirs.rate, rtol=1e-6, atol=1e-14)


def test_a_forecast_store_follows_the_files_content_and_not_its_name(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    solution, store, path = write_zip(tmp_path / "solution.zip", members()), tmp_path / "out.zarr", tmp_path / "m.toml"
    arguments = "forecast", solution, "--sites", tmp_path / "sites.csv", "--period", "1,4", "--out", store, "--model"
    run(*arguments, SAMPLE)
    dataset, rupture = rupdir.open_forecast(store).load(), list(rupdir.read_forecast(solution))[1]
    expected = rupdir.directivity(rupture, rupdir.read_sites(tmp_path / "sites.csv"), [1, 4], SAMPLE, "uniform")
    assert dataset.model[1] == expected.model
    for name in FIELDS:
        close(dataset[name][1], getattr(expected, name), 6e-8)
    path.write_text(dataset.attrs["refitted_model"])
    assert "0 ruptures computed" in run(*arguments, path).stdout
    path.write_text(path.read_text().replace("a_max = 0.4", "a_max = 0.41"))
    assert "other settings: model_choice" in run(*arguments, path, status=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "this rupdir reads version 1"),
        ('base = "bea24-2"', 'base = "bs13"', "base is 'bs13'"),
        ('base = "bea24-2"', "", "it has no base"),
        ("a_max = 0.4", "amax = 0.4", "the coefficients of bea24-2 are a_max, sigma_g"),
        ("a_max = 0.4", "a_max = nan", "not a finite number"),
        ("a_max = 0.4", "a_max = [0.4]", "must be one number"),
        ("sigma_g = 0.5", "sigma_g = 0", "sigma_g is 0"),
        ("[0.05, 0.1, 0.2]", "[0.05, 0.1]", "a value for each of the 3 periods"),
        ("[1.0, 3.0, 10.0]", "[3.0, 1.0, 10.0]", "periods must rise"),
        ("[gmms]", "[gmm]", "did you mean 'gmms'"),
        ("[gmms]", "[gmms", "not valid TOML"),
    ],
)
def test_bad_files(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(SAMPLE.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy(0, 0), 3, tmp_path / "bad.toml")
