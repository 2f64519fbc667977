import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invented import THRUST, VERTICAL, members, write_zip
from pyproj import Geod

import rupdir
from helpers import close, seeds
from rupdir import InputError, Rupture, Sites, read_forecast
from rupdir.formats.solutions import opensha
from rupdir.geometry.floating import cut_from
from rupdir.models import MODELS
from rupdir.models.mixtures import Earthquakes


@pytest.fixture
def ruptures(tmp_path):
    return list(read_forecast(write_zip(tmp_path / "sol.zip", members())))


def test_subsections_are_chained_in_either_direction(ruptures):
    by_hand = Rupture.from_trace([VERTICAL], magnitude=7, rake=180, width=12, geographic=True)
    sites = Sites.from_lonlat([-118.1, -117.9], [34.55, 34.1])
    assert len(ruptures[1].strands) == 1
    close(*(rupdir.directivity(r, sites, 3, hypocenters="uniform").f_d for r in (ruptures[1], by_hand)), 1e-10)


def test_a_thrust_dips_toward_its_azimuth_and_creep_lowers_its_top(ruptures):
    thrust = ruptures[2]
    close([thrust.dip, thrust.ztor, thrust.width], [45, 2, 8 * 2**0.5], 1e-6)
    two_km_west = [Geod(ellps="WGS84").fwd(*point, 270, 2000)[:2] for point in THRUST[::-1]]
    close(thrust.surface.to_given(thrust.strands[0].trace), two_km_west, 1e-8)
    where = rupdir.distances(thrust, Sites.from_lonlat(*THRUST[1]))
    close([where.r_x, where.r_rup], [-2, 8**0.5], 1e-3)


def test_subsections_keep_their_own_dips_and_depths(ruptures):
    areas = np.array([ruptures[1].length * 12, ruptures[2].length * 8 * 2**0.5])
    both, sites = ruptures[3], Sites.from_lonlat([-118.05, -118.4], [34.2, 34.6])
    assert (len(both.strands), both.rake) == (2, -135)
    close(both.dip, areas @ [90, 45] / areas.sum(), 1e-3)
    close(
        rupdir.distances(both, sites).r_rup, np.min([rupdir.distances(r, sites).r_rup for r in ruptures[1:3]], 0), 1e-3
    )
    assert 135 < both.surface.strike < 200, "it must dip west, as its only dipping part does"


@settings(max_examples=25)
@given(seeds)
def test_a_set_passes_over_no_site_that_a_model_reaches(random):
    """Even on traces that curl up, where GC2's distances fall far short of true ones."""
    angles = np.cumsum(random.normal(random.choice([0, 0.5]), 0.5, random.integers(1, 12)))
    steps = np.column_stack([np.sin(angles), np.cos(angles)]) * random.uniform(2, 25)
    trace = np.cumsum([[0, 0], *steps], axis=0)
    shape = {"dip": random.choice([90, 20]), "ztor": random.choice([0, 8]), "width": 12}
    rupture = Rupture.from_trace([trace - trace.mean(axis=0)], magnitude=7.5, rake=0, **shape)
    sites = Sites.from_xy(*random.uniform(-250, 250, (2, 400)))
    within = rupdir.distances(rupture, sites).r_rup < 200
    whole = cut_from(rupture.surface, np.array([[0, 1.0]]), np.array([[0, 1.0]]))
    earthquakes = Earthquakes(whole, np.array([7.5]), np.zeros(1), np.zeros(1, bool))
    for model in ("bea24-1", "bea20"):
        (one,) = earthquakes.mixtures(MODELS[model], np.ones(1, bool), sites, np.array([3.0]), "uniform", 1)
        reached = rupdir.directivity(rupture, sites, 3, model, "uniform").phi_reduction > 0
        assert np.array_equal(one.footprint[within, 0] > 0, reached[within])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ruptures/indices.csv", "2,2,4,5", "2,2,4,6", "line 4: index 6 names no subsection"),
        ("ruptures/indices.csv", "2,2,4,5", "2,2,-1,5", "index -1 names no subsection"),
        ("ruptures/indices.csv", "2,2,4,5", "2,3,4,5", "announces 3 subsections"),
        ("ruptures/indices.csv", "2,2,4,5", "7,2,4,5", "where 2 should come"),
        ("ruptures/indices.csv", "4,4,0,1,2,3\n", "", "has 4 ruptures, but"),
        ("ruptures/properties.csv", "6.6", "NaN", "line 4, column 2"),
        ("ruptures/properties.csv", "Magnitude", "Size", "must include magnitude"),
        ("solution/rates.csv", "0.01", "-0.01", "line 2, column 2"),
        ("ruptures/fault_sections.geojson", '"FaultID": 5', '"FaultID": 9', "IDs must be 0 to 5"),
        ("ruptures/fault_sections.geojson", '"DipDeg": 45', '"DipDeg": 0', "DipDeg is 0"),
    ],
)
def test_bad_members(tmp_path, name, old, new, message):
    files = members()
    assert old in files[name]
    with pytest.raises(InputError, match=rf"sol\.zip.*{message}"):
        read_forecast(write_zip(tmp_path / "sol.zip", files | {name: files[name].replace(old, new)}))


def test_other_zips_and_damaged_ones(tmp_path):
    with pytest.raises(InputError, match="old binary layout"):
        read_forecast(write_zip(tmp_path / "old.zip", {"rup_sections.bin": "", "mags.bin": ""}))
    with pytest.raises(InputError, match="not an OpenSHA solution"):
        read_forecast(write_zip(tmp_path / "other.zip", {"a.txt": ""}))
    whole = write_zip(tmp_path / "sol.zip", members()).read_bytes()
    for damaged in (whole[:-40], whole.replace(b"6.6,90", b"6.7,90")):
        (tmp_path / "sol.zip").write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            read_forecast(tmp_path / "sol.zip")


def test_a_member_that_inflates_past_the_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(opensha.SECTIONS, bytes(100_000_001))
    with pytest.raises(InputError, match="past the limit of 100 MB"):
        read_forecast(tmp_path / "bomb.zip")


@given(st.sampled_from(list(members())), st.integers(0, 10**6), st.sampled_from(["", "9", "-", ",", "\n", "e9", '"']))
def test_a_mangled_solution_gives_ruptures_or_our_error(tmp_path, name, place, junk):
    files = members()
    place %= len(files[name])
    files[name] = files[name][:place] + junk + files[name][place + 1 :]
    try:
        lengths = [rupture.length for rupture in read_forecast(write_zip(tmp_path / "sol.zip", files))]
    except InputError:
        return
    assert np.isfinite(lengths).all()


def test_openshas_own_files(real_data):
    folder = real_data / "forecast"
    with pytest.raises(InputError, match="old binary layout"):
        read_forecast(folder / "demo_old_sol.zip")
    assert read_forecast(folder / "demo_rup_set.zip").solution.rates is None
    stated = np.loadtxt(
        zipfile.Path(folder / "demo_sol.zip", opensha.PROPERTIES).read_text().splitlines(), delimiter=",", skiprows=1
    )
    np.testing.assert_allclose(
        [r.length for r in read_forecast(folder / "demo_sol.zip")], stated[:, 4] / 1000, rtol=0.003
    )
