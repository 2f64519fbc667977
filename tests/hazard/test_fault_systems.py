"""Forecasts' ruptures, as chains of subsections."""

import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from invented import RUPTURES, members, write_zip

import rupdir
from helpers import DATA, close, seeds
from rupdir import InputError, Sites, read_forecast
from rupdir.geometry.fault_system import FaultSystem
from rupdir.geometry.rupture_set import Lists
from rupdir.geometry.sections import Section, surface_of
from rupdir.models.mixtures import Cause, Earthquakes

AROUND = Sites.from_lonlat([0.1, -0.2, 0.3, 0.15], [0.2, 0.3, 0.6, -0.2])


def causes(forecast, model="auto"):
    return [Cause(cause) for cause in forecast.earthquakes(0, len(forecast)).assign(model)[1]]


def test_rows_of_subsections_are_one_surface():
    one, two = (read_forecast(DATA / "forecasts" / name) for name in ("one_row.zip", "two_rows.zip"))
    (whole,), (cut,) = one, two
    close([cut.length, cut.width], [55.3, 32], 0.05)
    close(*(rupdir.directivity(rupture, AROUND, 3, hypocenters="mai").f_d for rupture in (whole, cut)), 1e-5)
    curves = [rupdir.hazard_curves(source, AROUND, 3, 760, levels=[0.05]).rate_directivity for source in (one, two)]
    close(curves[0] / curves[1], 1, 1e-4)


def test_dips_that_oppose_are_left_out_and_counted(tmp_path):
    same, opposite = (read_forecast(DATA / "forecasts" / name) for name in ("same_dips.zip", "opposite_dips.zip"))
    assert (causes(same), causes(opposite)) == ([Cause.NONE], [Cause.OPPOSITE_DIPS])
    spectra = rupdir.hazard_curves(opposite, AROUND, 3, 760).spectra(2475)
    close([spectra.ratio, spectra.unadjusted["dips that oppose"]], 1, 1e-12)
    summary = rupdir.run_forecast(opposite, tmp_path / "o.zarr", 3, AROUND)
    assert (summary.left_out, summary.rate_shares["dips that oppose"]) == ({"dips that oppose": 1}, 1)
    store = rupdir.open_forecast(tmp_path / "o.zarr")
    assert store.reason.values.tolist() == ["dips that oppose"]
    assert store.f_d.isnull().all()


def test_subduction_and_deep_ruptures_are_left_out(tmp_path):
    def changed(new):
        files = {name: text.replace('"UpDepth": 0, "DipDeg": 45', new) for name, text in members().items()}
        files = {name: text.replace('"LowDepth": 10', '"LowDepth": 50') for name, text in files.items()}
        return causes(read_forecast(write_zip(tmp_path / "sol.zip", files)))[2]

    assert changed('"UpDepth": 25, "DipDeg": 45') == Cause.TOO_DEEP
    assert changed('"UpDepth": 0, "DipDeg": 45, "TectonicRegion": "SUBDUCTION_INTERFACE"') == Cause.SUBDUCTION
    assert changed('"UpDepth": 0, "DipDeg": 10') == Cause.FAR_FROM_ORIGIN


def random_sections(random):
    """A bent fault with a gap or two, whose subsections differ in dip, depths and creep, and run either way."""
    sections, start = [], np.array([random.uniform(-179, 179), random.uniform(-60, 60)])
    heading, dip = random.uniform(0, 2 * np.pi), random.choice([90, 60, 35])
    for _ in range(random.integers(1, 8)):
        angles = heading + random.uniform(-0.4, 0.4, random.integers(1, 3))
        steps = np.column_stack([np.sin(angles) / np.cos(np.radians(start[1])), np.cos(angles)]) * 0.06
        trace = start + np.cumsum([[0, 0], *steps], axis=0)
        start = trace[-1] + steps[-1] * 0.3 * (random.random() < 0.2)
        own_dip, top, bottom = dip - random.choice([0, 0, 10]), random.choice([0, 0, 1.3]), random.choice([12, 15])
        sections.append(Section(trace[:: random.choice([1, -1])], own_dip, top, bottom, 0, np.degrees(heading) + 90))
    return sections


@settings(max_examples=25)
@given(seeds)
def test_a_set_gives_what_each_of_its_ruptures_gives_alone(random):
    sections = random_sections(random)
    order = random.permutation(len(sections))
    geometry = FaultSystem(sections).ruptures(Lists(order, np.array([0, len(order)])))
    sites = Sites.from_lonlat(*(sections[0].trace[0] + random.uniform(-0.6, 0.6, (30, 2))).T)
    rupture = rupdir.Rupture(geometry.surface(0), 7, 0)
    alone, in_set = rupdir.distances(rupture, sites), geometry.distances(sites)
    close([in_set.r_rup[:, 0], in_set.r_jb[:, 0]], [alone.r_rup, alone.r_jb], 0.002)
    close([in_set.r_x[:, 0], in_set.r_y0[:, 0]], [alone.r_x, alone.r_y0], 0.3)  # the ends that a surface makes meet

    earthquakes = Earthquakes(geometry, np.array([7.0]), np.array([0.0]), np.array([False]))
    for model in ("bea24-2", "bea20"):
        (one,) = earthquakes.mixtures(rupdir.models.MODELS[model], np.array([True]), sites, np.array([3.0]), "mai", 3)
        f_d = one.slope.item() * (one.nodes * one.weights).sum(axis=-1)[:, 0]
        close(f_d, rupdir.directivity(rupture, sites, 3, model, "mai").f_d, 1e-9)

    # And what the same sections give when they are chosen from a fault database, which is other code.
    chosen = rupdir.Rupture(surface_of(sections), 7, 0)
    close([rupture.length, rupture.dip, rupture.ztor], [chosen.length, chosen.dip, chosen.ztor], 0.01)
    if rupture.dip < 88:
        close(*(rupdir.directivity(r, sites, 3, hypocenters="mai").f_d for r in (rupture, chosen)), 0.001)


def usgs_layout(indices=("0:1", "3:0", "4-5", "5:4-0:2-3", "0:3")):
    """The invented forecast again."""
    names = {"UpDepth": "upper-depth", "LowDepth": "lower-depth", "DipDeg": "dip", "DipDir": "dip-direction"}
    names |= {"AseismicSlipFactor": "aseismicity", "FaultID": "index"}
    sections = json.loads(members()["ruptures/fault_sections.geojson"])
    for k, feature in enumerate(sections["features"]):
        feature["properties"] = {names[key]: value for key, value in feature["properties"].items()}
        feature["properties"]["name"], feature["id"] = f"{'Upright' if k < 4 else 'Thrust'} ({k})", 900 - k
    sections["features"].reverse()
    rows = [f"{m},{rate},0,90,12,{rake},{cell}" for (_, m, rake, rate), cell in zip(RUPTURES, indices, strict=True)]
    table = "\r\n".join(["\ufeffm,rate,depth,dip,width,rake,indices", *rows, ""])
    return {"sections.geojson": json.dumps(sections), "ruptures.csv": table}


def test_the_usgs_layout_as_a_folder_and_as_zips(tmp_path):
    def rates(path):
        sites = Sites.from_lonlat([-118.1, -118.4], [34.55, 34.62])
        return rupdir.hazard_curves(rupdir.read_source(path), sites, 3, 760, levels=[0.05]).rate_directivity

    expected = rates(write_zip(tmp_path / "opensha.zip", members()))
    (tmp_path / "model").mkdir()
    for name, text in usgs_layout().items():
        (tmp_path / "model" / name).write_text(text, newline="")
    nested = {f"model/{name}": text for name, text in usgs_layout().items()}
    for path in (
        tmp_path / "model",
        write_zip(tmp_path / "a.zip", usgs_layout()),
        write_zip(tmp_path / "b.zip", nested),
    ):
        close(rates(path) / expected, 1, 1e-9)
    assert read_forecast(tmp_path / "model").fault_names == ["Thrust", "Upright"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("4:6", "line 4: index 6 names no subsection"),
        ("4:5-5", "line 4: subsection 5 is listed twice"),
        ("4:5:6", "line 4: the indices are '4:5:6'"),
        ("-4", "line 4: the indices are"),
        ("4,5", "line 4: the row has 8 cells"),
        ("", "line 4: the row has 6 cells"),
    ],
)
def test_bad_indices_in_the_usgs_layout(tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        read_forecast(write_zip(tmp_path / "a.zip", usgs_layout(("0", "1", cell, "2", "3"))))


def test_a_negative_rate_and_millions_of_blank_lines(tmp_path):
    files = usgs_layout()
    with pytest.raises(InputError, match=r"ruptures\.csv, line 2, column 2 is -0\.01"):
        read_forecast(
            write_zip(tmp_path / "a.zip", files | {"ruptures.csv": files["ruptures.csv"].replace("0.01", "-0.01")})
        )
    with zipfile.ZipFile(tmp_path / "blank.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members().items():
            archive.writestr(name, text + "\n" * 5_000_000 * name.endswith("indices.csv"))
    with pytest.raises(InputError, match="more than 10,000 empty lines"):
        read_forecast(tmp_path / "blank.zip")


def test_ucerf3_as_its_own_table_sums_it_up(real_data):
    path = real_data / "forecast/ucerf3_fm31.zip"
    forecast = read_forecast(path)
    with zipfile.ZipFile(path).open(next(n for n in zipfile.ZipFile(path).namelist() if n.endswith(".csv"))) as file:
        stated = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(2, 4), max_rows=16_000)
    shape = forecast.earthquakes(0, len(stated)).geometry
    assert len(forecast) == 253_609
    close(shape.ztor, stated[:, 0], 0.02)
    close(shape.width, stated[:, 1], 0.02)


def test_new_zealands_interface_has_rows(real_data):
    path = real_data / "forecast/PuysegurSmallSolution_compat.zip"
    table = zipfile.Path(path, "ruptures/properties.csv").read_text().splitlines()
    stated = np.loadtxt(table, delimiter=",", skiprows=1)
    with (
        pytest.warns(rupdir.Notice, match="rows of Puysegur.* dip the other way"),
        pytest.warns(rupdir.Notice, match="like a tile of a subduction interface"),
    ):
        shape = read_forecast(path).earthquakes(0, len(stated)).geometry
    close(shape.width / (stated[:, 3] / stated[:, 4] / 1000), 1, 0.2)
