"""One invented fault in every format, with the flaws that real files have."""

import json
import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rupdir
from helpers import DATA, close
from rupdir import InputError, Notice, Rupture, Sites, read_rupture

FILES = DATA / "ruptures"
TRACE = [(30.0, 40.0), (30.0, 40.2), (30.1, 40.4)]
QUAKE = {"magnitude": 7.0, "rake": 180, "hypocenter": (30.0, 40.1, 8)}
SITES = Sites.from_lonlat([30.2, 29.8, 30.13], [40.55, 40.12, 39.9])
RING = [[*point, 0] for point in TRACE] + [[*point, 15] for point in TRACE[::-1]]
ONE_STRAND = {
    "rupture.json": {},
    "bend_fault.txt": {},
    "simple.xml": {},
    "complex.xml": {},
    "kite.xml": {},
    "scenario_v1.toml": {},
    "sections.geojson": QUAKE | {"sections": [1, "north"], "rake": None},
    "line.geojson": {"hypocenter": QUAKE["hypocenter"]},
    "trace.csv": QUAKE,
}
TWO_STRANDS = {"planes.xml": {}, "segments.fsp": {}}
ALL = ONE_STRAND | TWO_STRANDS


def assert_is_the_fault(rupture, strands=(TRACE,), tolerance=1e-5):
    expected = Rupture.from_trace(strands, width=15, geographic=True, **QUAKE)
    close([rupture.length, rupture.width, rupture.dip, rupture.ztor], [expected.length, 15, 90, 0], 100 * tolerance)
    close(rupdir.directivity(rupture, SITES, 4).f_d, rupdir.directivity(expected, SITES, 4).f_d, tolerance)


def written(tmp_path, content):
    """Under a name that says nothing of the format."""
    path = tmp_path / "input.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def edited(tmp_path, name, old, new):
    text = (FILES / name).read_text()
    assert old in text
    return written(tmp_path, text.replace(old, new))


def fault_text(ring):
    return "\n".join(" ".join(map(str, point)) for point in ring)


@pytest.mark.parametrize("name", ONE_STRAND)
def test_formats_with_one_strand(name):
    assert_is_the_fault(read_rupture(FILES / name, **ALL[name]))


@pytest.mark.parametrize("name", TWO_STRANDS)
def test_formats_with_a_strand_for_each_plane(name):
    # The planes run toward each other and the longer sets the strike, on which GC2 of several strands depends a little.
    second = TRACE[1:][:: -1 if name == "planes.xml" else 1]
    assert_is_the_fault(read_rupture(FILES / name), (TRACE[:2], second), 5e-4)


@pytest.mark.parametrize("name", ONE_STRAND)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1254", "\r")]
)
def test_however_it_was_saved(tmp_path, name, encoding, newline):
    path = written(tmp_path, (FILES / name).read_text().replace("\n", newline).encode(encoding))
    assert_is_the_fault(read_rupture(path, **ALL[name] | QUAKE))


@pytest.mark.parametrize(
    ("ring", "said"),
    [
        (RING, "closed ring 1"),
        ([*RING[3:], *RING[:4]], "does not start at the beginning of its upper edge"),
        ([*RING[1:], *RING[:2]], "does not start at the beginning of its upper edge"),
        ([RING[0], *RING, RING[0]], "repeated vertices"),
        ([[30.0, 40.3, 0], *RING[1:], RING[0]], "kept the last"),
        ([*RING, [30.0001, 40.0, 0]], "kept the first"),
        ([[lat, lon, depth] for lon, lat, depth in [*RING, RING[0]]], "latitude first"),
    ],
)
def test_rings_are_repaired_with_a_word(tmp_path, ring, said):
    with pytest.warns(Notice, match=said):
        assert_is_the_fault(read_rupture(written(tmp_path, fault_text(ring)), **QUAKE))


def test_edges_with_unlike_numbers_of_points(tmp_path):
    ring = [(30, 40, 0), (30, 40.1, 0), (30, 40.3, 0), (30, 40.4, 0), (30, 40.4, 15), (30, 40, 15), (30, 40, 0)]
    assert_is_the_fault(read_rupture(written(tmp_path, fault_text(ring)), **QUAKE), ([(30, 40), (30, 40.4)],))


def test_longitudes_from_0_to_360(tmp_path):
    with pytest.warns(Notice, match="0 to 360"):
        rupture = read_rupture(written(tmp_path, "lon,lat\n242,34\n242,34.3"), 7, 0, (-118, 34.1, 5))
    close(rupture.hypocenter, (-118, 34.1, 5), 1e-9)


def test_an_axis_order_that_nothing_settles(tmp_path):
    path = written(tmp_path, fault_text(RING))
    with pytest.raises(InputError, match="--axis-order"):
        read_rupture(path, 7, 180)
    assert len(read_rupture(path, 7, 180, axis_order="lonlat").strands) == 1
    assert_is_the_fault(read_rupture(path, event=FILES / "bend_event.xml"))
    shutil.copy(FILES / "bend_event.xml", tmp_path / "event.xml")
    assert_is_the_fault(read_rupture(path))


def test_a_rupture_on_the_line_where_latitude_equals_longitude_is_ambiguous(tmp_path):
    ring = [(37, 37.1, 0), (37.3, 37.5, 0), (37.3, 37.5, 15), (37, 37.1, 15)]
    with pytest.raises(InputError, match="--axis-order"):
        read_rupture(written(tmp_path, fault_text(ring)), 7, 0, (37.1, 37.2, 8))


def test_a_placeholder_rake(tmp_path):
    path = edited(tmp_path, "rupture.json", '"mech": "SS", "rake": 180', '"mech": "ALL", "rake": 0.0')
    with pytest.raises(InputError, match=r"--rake.*placeholder"):
        read_rupture(path)
    assert read_rupture(path, rake=170).rake == 170
    assert read_rupture(edited(tmp_path, "rupture.json", '"SS", "rake": 180', '"NM", "rake": 0')).rake == -90


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match="--magnitude and --rake"):
        read_rupture(FILES / "trace.csv")
    with pytest.raises(InputError, match="--dip"):
        read_rupture(FILES / "trace.csv", 7, 90)


def test_a_simple_faults_line_is_at_the_ground(tmp_path):
    text = (FILES / "simple.xml").read_text().replace(" 30.1 40.4", "").replace(">90<", ">45<").replace(">0<", ">5<")
    result = rupdir.distances(read_rupture(written(tmp_path, text)), Sites.from_lonlat(30, 40.1))
    close([result.r_x, result.r_jb, result.r_rup], [-5, 5, 50**0.5], 1e-2)


def test_a_sections_line_is_at_its_top_and_its_label_gives_the_side():
    rupture = read_rupture(FILES / "sections.geojson", 6.5, sections="thrust")
    close([rupture.dip, rupture.ztor, rupture.width, rupture.rake, rupture.surface.strike], [30, 5, 20, 90, 180], 0.2)
    close(rupdir.distances(rupture, Sites.from_lonlat([31, 30.9], [40.0, 40.1])).r_jb, 0, 1e-6)


@pytest.mark.parametrize(
    ("sections", "message"),
    [(None, "3 fault sections; choose"), (["Bend"], "fits 2 sections"), ([9], "no section"), ([1, 3], "--rake")],
)
def test_choosing_sections(sections, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_rupture(edited(tmp_path, "sections.geojson", '"rake": 90', '"rake": 0'), 7, sections=sections)


def test_a_section_with_the_polygon_of_its_zone(tmp_path):
    document = json.loads((FILES / "sections.geojson").read_text())
    zone = {"type": "Polygon", "coordinates": [[[29, 39], [31, 39], [31, 41], [29, 39]]]}
    for feature in document["features"]:
        feature["geometry"] = {"type": "GeometryCollection", "geometries": [zone, feature["geometry"]]}
    assert_is_the_fault(read_rupture(written(tmp_path, json.dumps(document)), **QUAKE, sections=[1]), (TRACE[:2],))


def test_an_fsp_of_subfault_centers(tmp_path):
    header = (
        "% Loc : LAT = 0 LON = 0 DEP = 2.5\n% Size : LEN = 22.1 WID = 20 Mw = 6.9\n"
        "% Mech : STRK = 0 DIP = 30 RAKE = 90\n% Coordinates are given for center of each subfault or segment\n"
    )
    rows = [f"{lat} {lon} 0 0 {depth} 1" for lon, depth in ((0, 2.5), (0.0778, 7.5)) for lat in (0, 0.1)]
    rupture = read_rupture(written(tmp_path, header + "\n".join(rows)))
    close([rupture.ztor, rupture.width], [0, 20], 1e-4)
    close(rupdir.distances(rupture, Sites.from_lonlat(0, 0.05)).r_x, 5 * 0.75**0.5, 1e-3)


@pytest.mark.parametrize(("direction", "strike"), [('"W"', 191), ('"ESE"', 11), ("280", 191)])
def test_a_lines_dip_direction_is_followed(tmp_path, direction, strike):
    path = edited(tmp_path, "line.geojson", '"rake": 180', f'"rake": 90, "dip": 45, "dip_dir": {direction}')
    close(read_rupture(path).surface.strike, strike, 0.5)


def test_a_dip_direction_along_the_strike_is_refused(tmp_path):
    with pytest.raises(InputError, match="one side of the strike"):
        read_rupture(edited(tmp_path, "line.geojson", '"rake": 180', '"rake": 90, "dip": 45, "dip_dir": "N"'))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("X,Y\n30,40\n30.1,40.4", "degrees and not km"),
        ("x,y\n0,0\n0,40\n0,20\n0,60", "doubles back"),
        ("x,y\n0,0\n0,40\n9,40\n9,0\n0,1", "doubles back"),
        ("x,y\n0,0\n0,30\n\n5,35\n5,60", "does not start a new strand"),
        ("x,y,strand\n0,0,a\n0,40,a\n0,40,b\n0,0,b", "dropped strand 2"),
    ],
)
def test_a_doubtful_trace_draws_a_notice(tmp_path, table, said):
    with pytest.warns(Notice, match=said):
        read_rupture(written(tmp_path, table), 7, 0)


def test_a_single_segment_fsp(tmp_path):
    lines = (FILES / "segments.fsp").read_text().replace("Nsg = 2", "Nsg = 1").splitlines()
    assert_is_the_fault(read_rupture(written(tmp_path, "\n".join(lines[:5] + lines[9:15]))), (TRACE[:2],), 5e-4)


def test_a_trace_table_with_strands_in_km(tmp_path):
    rupture = read_rupture(written(tmp_path, "Strand;X (km);Y (km)\na;0;0\na;0;40\nb;10;50\nb;10;70,5"), 7, 0)
    assert (len(rupture.strands), rupture.length, rupture.geographic) == (2, 60.5, False)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("rupture.json", '"MultiPolygon"', '"Point"', "the rupture is a point"),
        ("rupture.json", '"mag": 7.0', '"mag": 7.0, "mag": 6', "given twice"),
        ("rupture.json", '"mag": 7.0', '"mag": NaN', "not a finite number"),
        ("rupture.json", "]]}}]}", "", r"line \d, column \d+: not valid JSON"),
        ("rupture.json", '"features"', '"crs": {"name": "EPSG:32635"}, "features"', "EPSG:4326"),
        ("rupture.json", '{"type": "FeatureC', '// a note\n{"type": "FeatureC', "no comment"),
        ("bend_fault.txt", "30.1 40.4 15", "30.1 4O.4 15", "line 5, column 2 is '4O.4'"),
        ("scenario_v1.toml", "magnitude", "magnitdue", "did you mean 'magnitude'"),
        ("scenario_v1.toml", "format_version = 1", "format_version = 2", "reads version 1"),
        ("scenario_v1.toml", 'coordinates = "lonlat"', "", "say what the coordinates are"),
        ("scenario_v1.toml", "7.0", "7,0", "not valid TOML.*line 4"),
        ("segments.fsp", "40.3500 30.0750 6.4 27.76 0.0 1.0", "", "cut short"),
        ("simple.xml", " 40.4<", "<", "5 numbers"),
        ("simple.xml", "simpleFaultRupture", "griddedRupture", "holds 0 ruptures"),
        ("trace.csv", "lon,lat", "hello", "not a rupture format"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=rf"input\.dat.*{message}"):
        read_rupture(edited(tmp_path, name, old, new))


def test_an_option_that_the_format_cannot_use_is_refused():
    with pytest.raises(InputError, match=r"--dip .* does not apply"):
        read_rupture(FILES / "rupture.json", dip=45)


def test_xml_entities_are_not_expanded(tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("7.0")
    for definition in ('"7.0"', f'SYSTEM "{secret.as_uri()}"'):
        text = (FILES / "simple.xml").read_text().replace("<nrml", f"<!DOCTYPE nrml [<!ENTITY m {definition}>]><nrml")
        with pytest.raises(InputError, match="entities"):
            read_rupture(written(tmp_path, text.replace(">7.0<", ">&m;<")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ('{"a":' + "[" * 100_000, "nested more than 50"),
        ("trace = " + "[" * 100_000, "nested more than 50"),
        ("<a>" * 100_000, "nested more than 50"),
        (json.dumps({"type": "LineString", "coordinates": [[k / 1e5, 0] for k in range(20_001)]}), "20,001 vertices"),
        (json.dumps({"type": "MultiLineString", "coordinates": [[[0, 0], [0, 1]]] * 2001}), "2,001 strands"),
    ],
    ids=range(6),
)
def test_limits(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_rupture(written(tmp_path, content), 7, 0)


def test_files_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(50_000_001)
    for name, message in (("huge", "limit of 50 MB"), ("absent", "No such file"), (".", "Is a directory")):
        with pytest.raises(InputError, match=message):
            read_rupture(tmp_path / name)


JUNK = [
    b"",
    b"0",
    b"-",
    b"9" * 400,
    b"1e999",
    b"1e300",
    b"nan",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'""',
    b"\x00",
    b"\xff",
]


@settings(max_examples=3 * settings().max_examples)
@pytest.mark.parametrize("name", ALL)
@given(data=st.data())
def test_a_mangled_file_gives_a_rupture_or_our_error(tmp_path, name, data):
    content = (FILES / name).read_bytes()
    for _ in range(data.draw(st.integers(1, 3))):
        spans = [m.span() for p in (rb"[\d.]+", rb'"[^"]*"|\w+', rb"\[[^][]*\]|.+") for m in re.finditer(p, content)]
        start, end = data.draw(st.sampled_from([(0, 0), *spans]))
        new = data.draw(st.sampled_from([*JUNK, content[start:end] * 2, None]))
        content = content[:end] if new is None else content[:start] + new + content[end:]
    try:
        rupture = read_rupture(written(tmp_path, content), **ALL[name] | {"magnitude": 7})
        sites = rupture.surface.sites_at(np.array([3.0, 0]), np.array([7.0, 0]))
        result = rupdir.directivity(rupture, sites, 3, hypocenters=([(0.2, 0.3), (1, 1)], [0.5, 0.5]))
    except InputError:
        return
    assert np.isfinite(result.f_d).all()
