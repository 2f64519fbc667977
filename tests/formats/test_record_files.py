import json

import numpy as np
import pytest

import rupdir
from helpers import ROOT, close
from rupdir import InputError, Notice
from rupdir.formats.events import distinct_names

SA = [[0.2, 0.05], [0.1, np.nan]]
NGA = """Record Sequence Number,EQID,Station Longitude,"Station
Latitude","Vs30 (m/s)
selected for analysis",Northern CA/Southern CA - S4 Z1 (m),Lowest Usable Freq - Ave. Component (Hz),\
ClstD (km),Damping (%),RotD percentile,PGA (g),T1.000S,T2.500S
A,0125,-118,34,400,300,0.4,7,5,50,0.4,0.2,0.05
B,0125,-118.1,34.1,500,-999,0.41,9,5,50,0.3,0.1,0.01
C,0125,-999,-999,500,-999,0.1,9,5,50,0.3,0.1,0.01
D,0125,-118.2,34.1,-999,-999,0.1,9,5,50,0.3,0.1,0.01
"""
GMPROCESS = """EarthquakeId,StationID,StationLongitude,StationLatitude,Measured_VS30,Vs30_mps_CA_map,\
Highpass,SA(1.000),SA(2.500)
ci1,A,-118,34,400,700,0.32,20,5
ci1,B,-118.1,34.1,,500,0.33,10,1
ci1,C,-118.1,34.1,,,0.1,10,1
"""
SHAKEMAP = """STATION_ID,STATION_NAME,LONGITUDE,LATITUDE,STATION_TYPE,VS30,SA(1.0)_LN_SIGMA,SA(1.0)_VALUE,SA(2.5)_VALUE
A,One,-118,34,seismic,400,0,0.2,0.05
Z,Felt,-118,34,macroseismic,400,0.6,0.3,0.1
B,Two,-118.1,34.1,seismic,500,0,0.1,0
"""
PLAIN = "name;lon;lat;vs30;SA_2,5;sa_1\nA;-118;34;400;0,05;0,2\nB;-118,1;34,1;500;;0,1\nC;;;500;1;1\n"


def station(name, place, vs30, channels, kind="seismic"):
    listed = [
        {"name": channel, "amplitudes": [dict(zip(("name", "value", "units", "flag"), a, strict=True)) for a in values]}
        for channel, values in channels.items()
    ]
    properties = {"station_type": kind, "vs30": vs30, "channels": listed, "distances": {"rrup": 7}}
    return {
        "type": "Feature",
        "id": name,
        "properties": properties,
        "geometry": {"type": "Point", "coordinates": place},
    }


A = {
    "HNE": [("sa(1.0)", 40, "%g", "0"), ("sa(2.5)", 5, "%g", "0"), ("pgv", 30, "cm/s", "0")],
    "HNN": [("sa(1.0)", np.log(0.1), "ln(g)", ""), ("sa(2.5)", 90, "%g", "T")],
    "HNZ": [("sa(1.0)", 77, "%g", "0")],
}
B = {
    "HN1": [("sa(1.0)", 20, "%g", 0), ("sa(2.5)", "null", "%g", "0")],
    "HN2": [("sa(1.0)", 5, "%g", "0")],
    "HN3": [("sa(1.0)", 77, "%g", "0")],
}
FEATURES = [station("A", [-118, 34], 400, A), station("Z", [-118, 34], 400, A, "macroseismic")]
STATIONLIST = json.dumps({"type": "FeatureCollection", "features": [*FEATURES, station("B", [-118.1, 34.1], 500, B)]})


def read(tmp_path, text, **options):
    (tmp_path / "records").write_text(text)
    return rupdir.read_records(tmp_path / "records", **options)


@pytest.mark.parametrize("text", [NGA, GMPROCESS, SHAKEMAP, PLAIN, STATIONLIST], ids=range(5))
def test_every_format_gives_the_same_records(tmp_path, text):
    with pytest.warns(Notice, match=r"left out 1 of \d records"):
        records = read(tmp_path, text)
    assert (records.names, records.periods.tolist(), records.residual) == (["A", "B"], [1, 2.5], None)
    np.testing.assert_allclose(records.sa, SA, rtol=1e-14)
    close([records.sites.lon, records.sites.lat, records.sites.vs30], [[-118, -118.1], [34, 34.1], [400, 500]], 0)


def test_basins_distances_and_filled_vs30(tmp_path):
    records = read(tmp_path, NGA, event_id=125, fill_vs30=760)
    np.testing.assert_equal([records.sites.z1p0, records.r_rup], [[0.3, np.nan, np.nan], [7, 9, 9]])
    assert records.sites.vs30.tolist() == [400, 500, 760]
    with pytest.warns(Notice, match="one horizontal channel"), pytest.warns(Notice, match="flagged.* at 2 stations"):
        assert read(tmp_path, STATIONLIST).r_rup.tolist() == [7, 7]


@pytest.mark.parametrize(
    "names", [("L1", "T3", "V2"), ("NS", "EW", "UD"), ("01.HN2", "01.HN3", "01.HNZ"), ("Palu", "H2", "Z")]
)
def test_which_channels_are_horizontal(tmp_path, names):
    channels = {name: [("psa30", value, "%g", "0")] for name, value in zip(names, (20, 5, 77), strict=True)}
    records = read(tmp_path, json.dumps(station("A", [0, 0], 400, channels)))
    close([records.periods[0], records.sa[0, 0]], [3, 0.1], 1e-14)


def test_residuals_need_no_vs30(tmp_path):
    records = read(tmp_path, "x,y,vs30,residual_0p5,sa_1\n0,0,,-0.5,1\n1,1,3,-999,1\n")
    np.testing.assert_equal([records.periods, *records.residual], [[0.5], [-0.5], [np.nan]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NGA.replace("9,5,50", "9,0.5,50"), r"line 5, column 9 \(Damping \(%\)\): the value is 0.5; it must be 5"),
        (NGA.replace(",50,", ",100,"), r"RotD percentile\): the value is 100; it must be 50"),
        (NGA.replace("B,0125", "B,0126"), "several earthquakes"),
        ("lon,lat,vs30\n1,2,400\n", "found no spectra"),
        ("lon,lat,sa_3\n1,2,0.1\n", "all 1 records have no Vs30"),
        ("lon,lat,vs30,sa_3\n1,2,400,-2.3\n", r"line 2, column 4 \(sa_3\): the value is -2.3"),
        ("lon,lat,vs30,sa_3,sa_3.0\n1,2,400,1,2\n", "both at 3 s"),
        (STATIONLIST.replace("ln(g)", "gal"), "it must be an acceleration in %g"),
        (STATIONLIST.replace('"channels": [', '"channels": [3, '), "a channel of feature 1"),
    ],
    ids=range(9),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({}, "either sa or residual"), ({"sa": [1, 2]}, "shape"), ({"sa": [[1, 0]] * 3}, r"sa\[0, 1\] is 0")],
)
def test_bad_records_in_python(arguments, message):
    with pytest.raises(InputError, match=message):
        rupdir.Records(rupdir.Sites.from_xy([0, 1, 2], 0), [1, 3], **arguments)


def test_the_events_table(tmp_path):
    (tmp_path / "nga.csv").write_text(NGA.replace("B,0125", "B,0126"))
    (tmp_path / "plain.csv").write_text(PLAIN)
    rupture, path = ROOT / "examples/scenario.toml", tmp_path / "events.csv"
    rows = f",{rupture},nga.csv,126,6.9,0,-118,34,5\n,{rupture},nga.csv,125,,,,,\nown,{rupture},plain.csv,label,,,,,\n"
    path.write_text("name,rupture,sites,event,magnitude,rake,lon,lat,depth\n" + rows)
    events = rupdir.read_events(path)
    assert [(e.name, e.rupture.magnitude, e.rupture.rake, e.records.names) for e in events] == [
        ("scenario 1", 6.9, 0, ["B"]),
        ("scenario 2", 7.2, 180, ["A"]),
        ("own", 7.2, 180, ["A", "B"]),
    ]
    close(events[0].rupture.hypocenter, (-118, 34, 5), 1e-3)
    assert rupdir.neutrality(events, 3, spacing=10).by_event["own"].count[-1] == 2
    for row, message in (("a,b,1,", "needs all of lon, lat and depth"), ("a,,,", "the cell is empty")):
        path.write_text(f"rupture,records,lon,lat\n{row}\n")
        with pytest.raises(InputError, match=message):
            rupdir.read_events(path)


def test_names_are_distinct_and_none_is_that_of_the_pool():
    assert distinct_names(["a", "a", "a 1", "", "all", "b"]) == ["a 1 1", "a 2", "a 1", "event 4", "all 5", "b"]
