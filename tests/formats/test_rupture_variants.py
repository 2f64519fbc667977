"""Made-up files with the traits of real ones: stacked rows, fault databases, and the FSP and FFM of several makers."""

import json
import warnings

import numpy as np
import pytest

import rupdir
from helpers import DATA, close, run
from rupdir import InputError, Notice, Sites, read_rupture, read_sites

CASES = DATA / "ruptures" / "cases"
LINE = [[30, 5], [30, 5.4]]
KM_EAST = 1 / 110.9  # in degrees of longitude, at latitude 5.2


def quietly(path, *arguments, **options):
    with warnings.catch_warnings(action="error"):
        return read_rupture(path, *arguments, **options)


def shape(rupture):
    return [len(rupture.strands), rupture.length, rupture.width, rupture.dip, rupture.ztor]


@pytest.fixture
def write(tmp_path):
    def written(content):
        (tmp_path / "input.dat").write_text(content)
        return tmp_path / "input.dat"

    return written


def collection(*features):
    """From pairs of properties and a line, or several lines."""
    return json.dumps(
        {
            "features": [
                {
                    "properties": properties,
                    "geometry": lines
                    and {"type": "Multi" * isinstance(lines[0][0], list) + "LineString", "coordinates": lines},
                }
                for properties, lines in features
            ]
        }
    )


@pytest.mark.parametrize("name", ["stacked_a.fsp", "stacked_a_whole.fsp"])
def test_strips_down_dip(name):
    rupture = read_rupture(CASES / name)
    close(shape(rupture), [1, 60, 30, 30, 0], 0.05)
    close(rupdir.directivity(rupture, read_sites(CASES / "stacked_a_sites.csv"), 3).f_d, [0.361, 0.383, 0.344], 1e-3)


def test_a_buried_flat_rupture_keeps_its_values_and_draws_a_notice():
    with pytest.warns(Notice, match="Bea20's pattern lands 114 km away"):
        result = rupdir.directivity(read_rupture(CASES / "buried_a.toml"), read_sites(CASES / "buried_a_sites.csv"), 5)
    close(result.f_d[[0, 2]], [0, 0.554], 5e-4)
    assert "Caution     the rupture is buried" in run("info", CASES / "buried_a.toml").stdout


def test_fsp_rows_with_rounded_coordinates(write):
    with pytest.warns(Notice, match="placed it by X and Y"):
        rupture = read_rupture(CASES / "fsprows_a.fsp")
    close([rupture.surface.strike, rupture.length], [235, 70], 0.05)
    lines = (CASES / "fsprows_a.fsp").read_text().splitlines()
    with pytest.raises(InputError, match="do not lie along the header's strike of 235 and length of 70"):
        read_rupture(write("\n".join(lines[:8] + ["15 125 3 3 1 1"] * 7)))


def test_fsp_titles_without_a_percent_sign():
    close(shape(quietly(CASES / "fspheader_a.fsp", hypocenter=(170, -39.9, 8))), [1, 30, 12, 90, 1], 0.02)


def test_fsp_above_sea_level():
    with pytest.warns(Notice, match="0.25 km above sea level"):
        close(shape(read_rupture(CASES / "abovesea_a.fsp")), [1, 50, 27.5, 30, 0], 0.02)


def test_fsp_rows_that_dip_the_other_way(write):
    text = (CASES / "abovesea_a.fsp").read_text().replace("Nsbfs = 2", "Nsbfs = 4")
    with pytest.warns(Notice, match="states dip 30 and width 28, but its subfaults are up to"):
        read_rupture(write(text + "30.1128 59.8743 0 0 6.75 1\n30.3383 59.8743 0 0 6.75 1\n"))


def test_ffm(write):
    rupture = read_rupture(CASES / "ffm_a.geojson")
    close(shape(rupture), [1, 40, 16, 70, 2], 0.02)
    assert (rupture.magnitude, rupture.rake) == (6.9, 170)
    document = json.loads((CASES / "ffm_a.geojson").read_text())
    for feature, rake, moment in zip(document["features"], [170, 190, 90, 90], [1e19, 1e19, 0, 0], strict=True):
        feature["properties"] |= {"rake": rake, "sf_moment": moment}
    close(abs(read_rupture(write(json.dumps(document))).rake), 180, 1e-9)


def test_a_database_is_not_one_earthquake():
    with pytest.raises(InputError, match=r"3 fault sections; choose some with --section.*A1 Alder; A2 Cedar"):
        read_rupture(CASES / "catalog_a.geojson", 7)
    alder = read_rupture(CASES / "catalog_a.geojson", 7, hypocenter=(30.05, 5.0125, 8), sections="Alder")
    close(rupdir.directivity(alder, read_sites(CASES / "catalog_a_sites.csv"), 3).f_d, 0.442, 5e-4)
    with pytest.warns(Notice, match="too far for one earthquake"):
        read_rupture(CASES / "catalog_a.geojson", 7.5, sections=["A1", "A2"])


def test_lines_with_only_names_are_a_database_if_they_are_far_apart(write):
    near, far = ([[30.05, lat], [30.05, lat + 0.3]] for lat in (5.42, 7))
    assert len(read_rupture(write(collection(({"name": "a"}, LINE), ({"name": "b"}, near))), 7, 0).strands) == 2
    path = write(collection(({"name": "a"}, LINE), ({"name": "b"}, far)))
    with pytest.raises(InputError, match="1 a; 2 b"):
        read_rupture(path, 7, 0)
    close(read_rupture(path, 7, 0, sections=[2]).length, 33.2, 0.05)


def test_the_usgs_names_for_dip_and_depths():
    rupture = quietly(CASES / "faultprops_a.geojson", 7)
    close([rupture.dip, rupture.ztor, rupture.surface.zbot, rupture.rake], [55, 2, 20, -160], 1e-9)
    close(shape(read_rupture(CASES / "faultprops_a.geojson", 7, dip=30, width=10))[2:], [10, 30, 2], 1e-9)


def test_gems_triples_and_its_trace_at_the_ground(write):
    fault = {"name": "Oak", "average_dip": "(45,30,60)", "average_rake": "(90,,)", "dip_dir": "W", "notes": None}
    fault |= {"upper_seis_depth": "(5.,,)", "lower_seis_depth": "(,10,20)"}
    rupture = read_rupture(write(collection((fault, LINE), ({"name": "No geometry"}, None))), 7, sections="oak")
    close([*shape(rupture)[2:], rupture.rake], [200**0.5, 45, 5, 90], 1e-9)
    close(rupdir.distances(rupture, Sites.from_lonlat(30, 5.2)).r_x, -5, 0.01)


@pytest.mark.parametrize(("words", "rake"), [("Dextral", 180), ("Sinistral-Normal", -45), ("Reverse-Dextral", 135)])
def test_a_slip_type_stands_in_for_a_rake(write, words, rake):
    with pytest.warns(Notice, match="from the slip type"):
        assert read_rupture(write(collection(({"slip_type": words, "average_dip": "(60,,)"}, LINE))), 7).rake == rake


def test_an_option_replaces_a_property_that_cannot_be_read(write):
    path = write(collection(({"average_dip": "50,70,40)", "average_rake": "(90,)"}, LINE)))
    with pytest.raises(InputError, match="dip is '50,70,40"):
        read_rupture(path, 7)
    assert read_rupture(path, 7, dip=50).rake == 90


@pytest.mark.parametrize("known", [{}, {"LowDepth": 15}])
def test_properties_that_were_not_recognised_are_named(write, known):
    path = write(collection(({"name": "Oak", "Neigung": 60, "Tiefe": 3} | known, LINE)))
    with pytest.warns(Notice, match=r"recognised no dip or ztor.*Left unused: Neigung, Tiefe$"):
        read_rupture(path, 7, 0)
    with pytest.raises(InputError, match=r"recognised no dip.*Left unused: Neigung, Tiefe$"):
        read_rupture(path, 7, 90)
    with pytest.raises(InputError, match=r"recognised no usable rake.*Left unused: Neigung, Tiefe$"):
        read_rupture(path, 7)
    assert "Unused      Neigung, Tiefe" in run("info", path).stdout


@pytest.mark.parametrize("name", ["lower_trace.geojson", "lower_trace_with_depths.geojson"])
def test_a_lower_trace(name):
    rupture = quietly(CASES / name, 7)
    close([len(rupture.strands), rupture.ztor, rupture.surface.zbot, rupture.dip], [1, 2, 15, 30], 0.1)


def test_a_file_that_disagrees_with_itself(write):
    with pytest.warns(Notice, match="states dip 60, but its coordinates give 30"):
        read_rupture(write((CASES / "lower_trace.geojson").read_text().replace('"DipDeg": 30', '"DipDeg": 60')), 7)
    with pytest.warns(Notice, match="states length 80, but its coordinates give 44.2"):
        read_rupture(write(collection(({"dip": 90, "ztor": 0, "zbot": 12, "length_km": 80}, LINE))), 7, 0)
    with pytest.warns(Notice, match="plane 1 states strike 180, but its coordinates give 0"):
        read_rupture(write(nrml("singlePlaneRupture", plane((0, 0), (9, 9), 'strike="180" dip="45"'))))


@pytest.mark.parametrize("dip", [30, 90])
def test_sections_in_rows(write, dip):
    run_per_km = np.tan(np.radians(90 - dip)) * KM_EAST
    rows = [
        ({"ParentName": "Oak", "DipDeg": dip, "UpDepth": top, "LowDepth": top + 8, "DipDir": 90},
         [[30 + top * run_per_km, lat + step] for step in (0, 0.2)])
        for top in (0, 8) for lat in (5, 5.2)
    ]  # fmt: skip
    rupture = read_rupture(write(collection(*rows)), 7, 90, sections="Oak")
    close(shape(rupture), [1, 44.23, 16 / np.sin(np.radians(dip)), dip, 0], 0.05)


def test_a_file_that_says_subduction(write):
    fault = {"dip": 20, "UpDepth": 5, "LowDepth": 25, "TectonicRegion": "SUBDUCTION_INTERFACE"}
    rupture = read_rupture(write(collection((fault, LINE))), 7.5, 90)
    with pytest.warns(Notice, match="calls this a subduction fault"):
        rupdir.directivity(rupture, Sites.from_lonlat(30, 5), 3, hypocenters="uniform")


def nrml(kind, geometry):
    return f"<nrml><{kind}><magnitude>7</magnitude><rake>90</rake>{geometry}</{kind}></nrml>"


def line_of(tag, points):
    """From (km east, latitude, depth)."""
    numbers = " ".join(f"{30 + x * KM_EAST} {lat} {depth}" for x, lat, depth in points)
    return f"<{tag}><LineString><posList>{numbers}</posList></LineString></{tag}>"


def plane(top, bottom, attributes=""):
    corners = "".join(
        f'<{edge}{side} lon="{30 + x * KM_EAST}" lat="{lat}" depth="{depth}"/>'
        for edge, (x, depth) in (("top", top), ("bottom", bottom))
        for side, lat in (("Left", 5), ("Right", 5.4))
    )
    return f"<planarSurface {attributes}>{corners}</planarSurface>"


def edge(tag, x, depth, lats=(5, 5.4)):
    return line_of(tag, [(x, lat, depth) for lat in lats])


def profile(lat, points=((0, 0), (6, 8), (26, 12))):
    return line_of("profile", [(x, lat, depth) for x, depth in points])


EDGES = edge("faultTopEdge", 0, 0), edge("intermediateEdge", 6, 8, (5.4, 5.1, 5)), edge("faultBottomEdge", 26, 12)
LISTRIC = {
    "planes": nrml("multiPlanesRupture", plane((6, 8), (26, 12)) + plane((0, 0), (6, 8))),
    "edges": nrml("complexFaultRupture", f"<complexFaultGeometry>{''.join(EDGES)}</complexFaultGeometry>"),
    "kite": nrml("multiPlanesRupture", f"<kiteSurface>{profile(5)}{profile(5.1)}{profile(5.4)}</kiteSurface>"),
}


@pytest.mark.parametrize("name", LISTRIC)
def test_nrml_that_bends_down_dip(write, name):
    rupture = read_rupture(write(LISTRIC[name]))
    close(shape(rupture), [1, 44.23, np.hypot(26, 12), np.degrees(np.arctan2(12, 26)), 0], 0.02)
    close(rupdir.distances(rupture, Sites.from_lonlat(30 + 5 * KM_EAST, 5.2)).r_rup, 4, 0.01)


def test_kite_profiles_with_unlike_numbers_of_points(write):
    profiles = (
        profile(5, [(0, 0), (12, 16)]) + profile(5.2, [(12, 16), (3, 4), (0, 0)]) + profile(5.4, [(0, 0), (12, 16)])
    )
    rupture = read_rupture(write(nrml("multiPlanesRupture", f"<kiteSurface>{profiles}</kiteSurface>")))
    close(shape(rupture), [1, 44.23, 20, 53.13, 0], 0.02)


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ((CASES / "notatrace_a.csv").read_text(), "OpenQuake's table of ruptures"),
        ("segment,lon (deg),lat (deg),depth (m),slip (m)\n1,174,-42.4,1440,0\n1,174.1,-42.4,1440,1", "a table of subf"),
        ("lon,lat,vs30\n30,40,760\n30.4,40,400", "a table of sites"),
        ("lon,lat,mag\n30,40,5.1\n30.4,40,6", "a catalog"),
    ],
    ids=range(4),
)
def test_a_table_that_is_not_a_trace(write, table, kind):
    with pytest.raises(InputError, match=f"not a trace; it looks like {kind}"):
        read_rupture(write(table), 7, 0)


def test_a_trace_may_carry_its_magnitude_and_measured_slip(write):
    assert read_rupture(write("x,y,mag,slip\n0,0,7,1.2\n0,50,7,3"), 7, 0).length == 50
