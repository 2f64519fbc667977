import csv
import json
import pickle
import warnings

import numpy as np
import openpyxl
import pytest

import rupdir
from helpers import DATA, close, column, rows_of, run
from rupdir import InputError, Notice, Sites, read_sites

FILES = DATA / "sites"
BASE = FILES / "base.toml"
PLACES = [[30.7, 30.3], [40.02, 40.2]]
STATIONS, SITE_MODEL = (FILES / "stationlist_a.json").read_text(), (FILES / "site_model.xml").read_text()


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "sites").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sites(tmp_path / "sites", **options)

    return write_and_read


def places(sites):
    return [sites.lon.tolist(), sites.lat.tolist()]


def terms(sites):
    return [None if a is None else a.tolist() for a in (sites.vs30, sites.vs30_measured, sites.z1p0, sites.z2p5)]


def test_openquakes_z1pt0_is_in_metres():
    result = run("spectrum", BASE, FILES / "z1pt0_a.csv", "--period", 3)
    close(column(rows_of(result.stdout), "median"), 0.136, 5e-4)
    assert "z1pt0" not in result.stderr


def test_unknown_basin_depths_take_the_gmms_defaults():
    result = run("spectrum", BASE, FILES / "sitegaps_a.csv", "--period", 3)
    close(column(rows_of(result.stdout), "median"), [0.0996, 0.0364], 5e-5)
    assert "z1pt0 is unknown at 2 of 2 sites" in result.stderr


@pytest.mark.parametrize(
    "arguments", [["stationlist_a.json"], ["site_model.xml"], ["sitenames_a.csv", "--site-columns", "lon,lat"]]
)
def test_the_same_sites_in_each_format(arguments):
    rows = rows_of(run("sites", BASE, FILES / arguments[0], *arguments[1:], "--period", 3).stdout)
    close(column(rows, "f_d"), [0.4180, -0.2693], 5e-5)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("title", ["", '"A stray quote\n'])
def test_a_header_with_a_line_break(read, end, title):
    content = title + (FILES / "header_with_line_break.csv").read_text()
    sites = read(content.replace("\n", end))
    assert places(sites) == [[-118, -118.2], [34.1, 34.3]]
    assert sites.columns == {"TYPE (CRjb = 2)": ["1", "1"], "vs30": ["400", "500"]}
    with pytest.raises(InputError, match=f"line {4 + bool(title)}, column 2"):
        read(content.replace("34.3", "?").replace("\n", end))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "content",
    [
        SITE_MODEL,
        "lon,lat,vs30,vs30measured,z1pt0,z2pt5\n30.7,40.02,400,True,900,4.5\n30.3,40.2,550,0,120,1.5",
        "lon,lat,VS30,VS30_TYPE,Z1.0 (m),Z2.5 (m)\n30.7,40.02,400,measured ,900,4500\n30.3,40.2,550\uffa0,B,120,1500",
    ],
    ids=["xml", "openquake", "stations"],
)
def test_sound_files_give_their_terms_with_no_notice(read, content, encoding):
    with warnings.catch_warnings(action="error"):
        sites = read(content.encode(encoding))
        assert places(sites) == PLACES
        assert terms(pickle.loads(pickle.dumps(sites))) == [[400, 550], [True, False], [0.9, 0.12], [4.5, 1.5]]


def test_z1pt0_that_looks_like_km_draws_a_notice_but_not_on_rock(read):
    with pytest.warns(Notice, match="looks like km"):
        close(read("x,y,vs30,z1pt0\n1,2,400,0.9").z1p0, 0.0009, 1e-15)
    with warnings.catch_warnings(action="error"):
        close(read("x,y,vs30,z1pt0\n1,2,1400,0.9").z1p0, 0.0009, 1e-15)


@pytest.mark.parametrize("gap", ["", "-999", "-999.0", "-9999", "NaN", "None", "N.A.", "#N/A"])
def test_a_gap_in_vs30_is_refused_or_filled_alone(read, gap):
    content = f"x,y,vs30,vs30measured\n1,2,400,1\n3,4,{gap},1\n"
    with pytest.raises(InputError, match=r"line 3, column 3.*1 of 2 sites.*--fill-vs30"):
        terms(read(content))
    with pytest.warns(Notice, match="1 of 2 sites with 760"):
        assert terms(read(content, fill_vs30=760)) == [[400, 760], [True, False], None, None]


@pytest.mark.parametrize("cell", ["0.76", "-99", "220-343"])
def test_a_bad_vs30_is_no_gap(read, cell):
    with pytest.raises(InputError, match="line 3, column 3"):
        terms(read(f"x,y,vs30\n1,2,\n1,2,{cell}", fill_vs30=760))


def test_an_unknown_code_for_measured_is_not_guessed(read):
    with pytest.warns(Notice, match="line 3.*did not use"):
        assert read("x,y,vs30,vs30_measured\n1,2,400,1\n1,2,400,2").vs30_measured is None


def test_the_command_shows_the_vs30_that_it_filled(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n30.7,40.02,400\n30.3,40.2,\n")
    arguments = ["spectrum", BASE, tmp_path / "sites.csv", "--period", 3, "--fill-vs30", 550]
    rows = rows_of(run(*arguments).stdout)
    assert column(rows, "vs30").tolist() == [400, 550]
    close(column(rows, "median"), [0.0996, 0.0364], 5e-5)
    assert "give one" in run(*arguments, "--vs30", 300, status=2).stderr


def test_a_row_of_totals_is_pointed_out(read):
    with pytest.warns(Notice, match="line 4: took the row named Total"):
        read("name,x,y\nA,1,2\nB,3,4\nTotal,4,6")


def test_region_and_how_vs30_is_known_reach_the_gmms():
    def spectrum(*options):
        return rows_of(
            run(
                "spectrum", BASE, FILES / "site_model.xml", "--period", 1, "--gmm", "ASK14", "--vs30", 300, *options
            ).stdout
        )

    measured, inferred = (column(spectrum(flag), "sigma") for flag in ("--vs30-measured", "--vs30-inferred"))
    assert (measured != inferred).all()
    rows = rows_of(run("spectrum", BASE, FILES / "site_model.xml", "--period", 1, "--region", "Japan").stdout)
    sites = Sites.from_lonlat(*PLACES, [400, 550], [0.9, 0.12], [4.5, 1.5], [True, False])
    japan, california = (
        rupdir.spectrum(rupdir.read_rupture(BASE), sites, 1, region=name).sa for name in ("japan", "california")
    )
    close(column(rows, "sa"), japan, 1e-9)
    assert (japan != california).all()


def test_esm_takes_a_proxy_where_vs30_was_not_measured(read):
    content = (
        "event_id;ev_latitude;ev_longitude;st_latitude;st_longitude;vs30_m_sec;vs30_m_sec_WA\n"
        "TK-1;41;31;40.02;30.7;400;333\nTK-2;41;31;39;29;;\nTK-1;41;31;40.2;30.3;;550\n"
    )
    sites = read(content, event_id="TK-1")
    with pytest.warns(Notice, match="vs30_m_sec_WA at 1 of 2"):
        assert (places(sites), terms(sites)) == (PLACES, [[400, 550], [True, False], None, None])
    with pytest.raises(InputError, match="there are TK-1, TK-2"):
        read(content, event_id="TK-3")


NGA = [
    ["EQID", "Hypocenter Latitude (deg)", "TYPE\n(CRjb = 2)", "X", "Y", "Vs30 (m/s) selected for analysis",
     "Station Latitude", "Station Longitude", "Northern CA/Southern CA - H11 Z1 (m)",
     "Northern CA/Southern CA - S4 Z1 (m)", "Northern CA/Southern CA - S4 Z2.5 (m)"],
    ["0125", 41, "C1", 0.5, 0.1, 89.32, 40.02, 30.7, 1, 900, 4500],
    ["0125", 41, "C1", 0.5, 0.1, -999, -999, -999, -999, -999, -999],
    ["0126", 41, "C1", 0.5, 0.1, 300, 39, 29, 1, 2, 3],
    ["0125", 41, "C1", 0.5, 0.1, 550, 40.2, 30.3, 1, -999, -999],
]  # fmt: skip


@pytest.mark.parametrize("name", ["flatfile.csv", "flatfile.xlsx"])
def test_nga_west2(tmp_path, name):
    with (tmp_path / "flatfile.csv").open("w", newline="") as file:
        csv.writer(file).writerows(NGA)
    book = openpyxl.Workbook()
    for row in NGA:
        book.active.append(row)
    book.save(tmp_path / "flatfile.xlsx")
    with pytest.warns(Notice, match="left out 1 of 3 sites"):
        sites = read_sites(tmp_path / name, event_id=125)
    assert places(sites) == PLACES
    np.testing.assert_equal(terms(sites), [[89.32, 550], None, [0.9, np.nan], [4.5, np.nan]])


def test_real_flatfiles(real_data):
    path = real_data / "recordings/ngaw2.csv"
    rows = [row for row in rows_of(path.read_text()) if row["EQID"] == 30 and row["Station Latitude"] != -999]
    sites, z1 = read_sites(path, event_id=30), column(rows, "Northern CA/Southern CA - S4 Z1 (m)")
    close([sites.lat, np.nan_to_num(sites.z1p0 * 1000, nan=-999)], [column(rows, "Station Latitude"), z1], 1e-9)


@pytest.mark.parametrize(
    "content",
    [
        "A,40.02,30.7\nB,40.2,30.3",
        "\n\nA;40,02;30,7\r\nB;40,2;30,3\r\n",
        "A\t40,02\t30,7\nB\t40,2\t30,3",
        "  A   40.02  30.7\n  B 40.2 30.3",
        "Ort,Breite,Länge\nA,40.02,30.7,\nB,40.2,30.3,",
        "# 2023 sites\nA 40.02 30.7\nB 40.2 30.3",
        "name,lon,lat\nA,30.7,40.02\nB,30.3,40.2",
    ],
)
def test_the_order_of_columns_stands_in_for_a_header(read, content):
    sites = read(content, columns=["name", "lat", "lon"])
    assert (places(sites), sites.columns) == (PLACES, {"name": ["A", "B"]})


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("30.7,40.02", None, "--site-columns lon,lat"),
        ("3O.7,40.02\n30.3,40.2", "lon,lat", "line 1, column 1"),
        ("#DIV/0!,40.02\n30.3,40.2", "lon,lat", "line 1, column 1"),
        ("// stations\n" + STATIONS, None, "line 1, column 1: not valid JSON"),
        ("30,7,40,02", "lon,lat", "4 cells, but 2 columns were named"),
        ("30.7,40.02", "lon,lat,vs30", "2 cells, but 3"),
        ("30.7,40.02", "lon,vs30", "must include lon and lat"),
        ("30.7,40.02", 2, "must include lon and lat"),
        ("A,30.7,40.02", "lon,lat", "no row has numbers"),
        (STATIONS[:-9], None, "not valid JSON"),
        (STATIONS.replace("Point", "LineString"), None, "feature 1 is a LineString"),
        (STATIONS.replace("40.2", "140.2"), None, "feature 2, lat: the value is 140.2"),
        (STATIONS.replace("[30.3, 40.2]", "[30.3]"), None, "coordinates of feature 2"),
        (STATIONS.replace("{", '{"crs": {"properties": {"name": "EPSG:32636"}}, ', 1), None, "32636.*WGS84"),
        ('{"features": []}', None, "lists no sites"),
        ('[{"lon": 1, "lat": 2}]', None, "must be an object"),
        (SITE_MODEL.replace('lat="40.2"', ""), None, "site 2, lat"),
        (SITE_MODEL.replace("siteModel", "sourceModel"), None, "no <siteModel>"),
    ],
    ids=range(18),
)
def test_refusals(read, content, columns, message):
    with pytest.raises(InputError, match=message):
        read(content, columns=columns)


def test_geojson_is_placed_by_its_geometry_and_keeps_its_properties(read):
    features = [
        {
            "id": 7,
            "properties": {"lat": 1, "channels": [1]},
            "geometry": {"type": "Point", "coordinates": [30.7, 40.02, 9]},
        },
        {"properties": {"name": "lost"}, "geometry": None},
        {"properties": None, "geometry": {"type": "MultiPoint", "coordinates": [[30.3, 40.2]]}},
    ]
    with pytest.warns(Notice, match="left out 1 of 3.*feature 2"):
        sites = read(json.dumps({"features": features}))
    assert (places(sites), sites.columns) == (PLACES, {"id": ["7", ""], "lat": ["1", ""], "name": ["", ""]})
    assert read(STATIONS).vs30.tolist() == [420, 610]


@pytest.mark.parametrize("make", [Sites.from_xy, Sites.from_lonlat])
def test_sites_own_their_arrays(make):
    arrays = [np.array(pair) for pair in (*PLACES, [400.0, 550.0], [0.9, 0.1], [4.5, 1.0], [True, False])]
    sites = make(*arrays)
    for array in (*arrays, sites.vs30):
        array[:] = 0
    assert [sites.east.tolist(), sites.north.tolist()] == PLACES
    assert terms(sites) == [[400, 550], [True, False], [0.9, 0.1], [4.5, 1]]


@pytest.mark.parametrize(
    "term", [{"vs30": 0.76}, {"vs30": np.nan}, {"vs30": [400] * 3}, {"z1p0": 900}, {"vs30_measured": "no"}]
)
def test_bad_terms_are_refused_at_once(term):
    with pytest.raises(InputError, match=next(iter(term))):
        Sites.from_lonlat(*PLACES, **term)
