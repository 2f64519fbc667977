"""Public files of real earthquakes. Expected sizes are those that the files or their studies state."""

import numpy as np
import pytest

import rupdir
from helpers import close
from rupdir import InputError, Sites, read_rupture, read_sites

KOCAELI = {"magnitude": 7.4, "rake": 180, "hypocenter": (29.864, 40.748, 17)}
EL_MAYOR = {"magnitude": 7.2, "rake": 180, "hypocenter": (-115.2872, 32.2587, 10)}
SAN_ANDREAS = {"magnitude": 7.6, "sections": [706, 708, "Carrizo"], "hypocenter": (-120.3, 35.75, 8)}
FILES = [  # what the file lacks; strands, depth to top, dip
    ("shakemap/ridgecrest_2019_rupture.json", {"rake": 180}, 7, 0, 90),
    ("shakemap/turkey_2023_rupture.json", {"rake": -1}, 2, 1, 90),
    ("shakemap/kocaeli_1999_rupture.json", KOCAELI, 7, 0, 89.4),
    ("shakemap/northridge_1994_fault.txt", {"rake": 103}, 1, 5, 40),
    ("shakemap/el_mayor_2010_fault.txt", EL_MAYOR, 2, 0, 82),
    ("nrml/cianjur_2022_simple_fault.xml", {}, 1, 14.22, 83),
    ("nrml/issyk_ata_simple_fault.xml", {}, 1, 5, 21),
    ("nrml/christchurch_2011_single_plane.xml", {}, 1, 0, 61),
    ("nrml/kobe_1995_multi_planes.xml", {}, 2, 0, 82.5),
    ("nrml/turkey_2023_complex_fault.xml", {}, 1, 1, 90),
    ("nrml/issyk_ata_kite.xml", {}, 1, 0, 34),
    ("nshm/nshm23_sections_excerpt.geojson", SAN_ANDREAS, 1, 0, 90),
    ("srcmod/s1992LANDERwald.fsp", {}, 3, 0, 90),
    ("srcmod/s2002DENALIasan.fsp", {}, 4, 0.005, 82),
    ("srcmod/s1999CHICHIjohn.fsp", {}, 3, 0, 22.5),
]


@pytest.mark.parametrize(("name", "lacks", "strands", "ztor", "dip"), FILES)
def test_each_file_gives_a_map(real_data, name, lacks, strands, ztor, dip):
    rupture = read_rupture(real_data / "ruptures" / name, **lacks)
    assert len(rupture.strands) == strands
    close(rupture.ztor, ztor, 1e-6)
    close(rupture.dip, dip, 5)
    f_d = rupdir.directivity(rupture, rupdir.grid_around(rupture, 3), 3).f_d
    assert 0.1 < np.abs(f_d).max() < 1


@pytest.mark.parametrize(
    ("name", "length", "width"),
    [("s1992LANDERwald", 93, 15), ("s2002DENALIasan", 292.5, 18), ("s1999CHICHIjohn", 103.58, 30)],
)
def test_srcmod_segments_have_the_sizes_in_their_headers(real_data, name, length, width):
    rupture = read_rupture(real_data / f"ruptures/srcmod/{name}.fsp")
    np.testing.assert_allclose([rupture.length, rupture.width], [length, width], rtol=0.03)


def test_a_point_rupture_is_refused(real_data):
    with pytest.raises(InputError, match="is a point"):
        read_rupture(real_data / "ruptures/shakemap/ahar_2012_point_rupture.json")


def test_the_three_kocaeli_files_agree(real_data):
    names = ("rupture.json", "lonlat_fault.txt", "latlon_fault.txt")
    ruptures = [read_rupture(real_data / f"ruptures/shakemap/kocaeli_1999_{name}", **KOCAELI) for name in names]
    grid = rupdir.grid_around(ruptures[0], 5)
    first, *others = (rupdir.directivity(rupture, grid, 5).f_d for rupture in ruptures)
    close(others, [first, first], 1e-12)


def test_el_mayors_unclosed_ring_keeps_the_point_that_fits(real_data):
    rupture = read_rupture(real_data / "ruptures/shakemap/el_mayor_2010_fault.txt", **EL_MAYOR)
    close(rupdir.distances(rupture, Sites.from_lonlat(-115.3241, 32.2746)).r_rup, 0, 1e-6)


@pytest.mark.parametrize(
    ("name", "count", "column", "first"),
    [
        ("turkey_2023_stations.csv", 352, "STATION_NAME", "Arapgir, Malatya, Turkey"),
        ("landers_1992_ngaw2.csv", 78, "rsn", "832"),
        ("cybershake_sites.csv", None, "name", "CCP"),
    ],
)
def test_station_lists(real_data, name, count, column, first):
    path = real_data / "ruptures/stations" / name
    sites = read_sites(path)
    assert len(sites) == (count or len(path.read_text().strip().splitlines()) - 1)
    assert sites.columns[column][0] == first


def test_landers_distances_are_near_those_of_another_model_of_it(real_data):
    sites = read_sites(real_data / "ruptures/stations/landers_1992_ngaw2.csv")
    result = rupdir.distances(read_rupture(real_data / "ruptures/srcmod/s1992LANDERwald.fsp"), sites)
    assert np.median(np.abs(result.r_rup - np.array(sites.columns["rrup_km"], float))) < 2
