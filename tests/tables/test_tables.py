import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rupdir
from helpers import DATA
from rupdir import InputError, Notice, read_sites
from rupdir.paths import whole_file
from rupdir.tables import reading
from rupdir.tables.writing import write_csv

CLEAN = "name,lon,lat,vs30\nDüzce,30.25,40.5,760.5\nSão João,-29.5,40.125,300\n007,30,-39.75,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, **options):
    path = tmp_path / "sites.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_sites(path, **options)


def assert_clean(sites):
    assert (sites.lon.tolist(), sites.lat.tolist()) == ([30.25, -29.5, 30], [40.5, 40.125, -39.75])
    assert list(sites.columns.values()) == [["Düzce", "São João", "007"], ["760.5", "300", ""]]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "dos end": CLEAN + "\x1a",
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "excel unicode text": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "spaces": CLEAN.replace("São João", '"São João"').replace(",\n", ',""\n').replace(",", "   "),
    "title": "Stations with lon and lat, 2023\n\n" + CLEAN,
    "title with both names": "lon,lat,of stations\n" + CLEAN,
    "comments": "# from the agency\n# " + CLEAN + "# end\n",
    "empty rows": CLEAN.replace("\n", "\n,,,\n \n"),
    "padded": CLEAN.replace(",", " ,\t "),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.splitlines()),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "short row": CLEAN.replace(",\n", "\n"),
    "names": CLEAN.replace("lon,lat", "LONGITUDE,Latitude (°N)"),
    "minus signs": CLEAN.replace("-", "\u2212"),
    "xlsx": workbook(
        [
            ["Stations"],
            [],
            ["name", "Lon", "Lat", "vs30"],
            ["Düzce", 30.25, "40.5", 760.5],
            ["São João", -29.5, 40.125, 300],
            ["007", 30, -39.75],
        ]
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(tmp_path, way):
    assert_clean(read(tmp_path, SAVED[way]))


def test_a_code_page_is_never_guessed_in_silence(tmp_path):
    content = "name,lon,lat\nKahramanmaraş,37,37.5\n".encode("cp1254")
    with pytest.warns(Notice, match="--encoding"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding="cp1254").columns == {"name": ["Kahramanmaraş"]}
    with pytest.raises(InputError, match="encoding nonsense"):
        read(tmp_path, content, encoding="nonsense")


def test_km_and_the_order_of_columns(tmp_path):
    sites = read(tmp_path, "Y_km X_km\n1 2\n3D0 4\n")
    assert (sites.x.tolist(), sites.y.tolist(), sites.geographic) == ([2, 4], [1, 3], False)


def test_columns_with_one_name_or_none_are_all_kept(tmp_path):
    assert read(tmp_path, ",id,id,lon,lat\n0,a,b,1,2\n").columns == {"column_1": ["0"], "id": ["a"], "id_3": ["b"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("40.125", "4O.125"), r"line 3, column 3 \(lat\): '4O.125' is not a number"),
        ("title\n\n" + CLEAN.replace("30.25", ""), r"line 4, column 2 \(lon\): the cell is empty"),
        (CLEAN.replace("40.5", "nan"), "line 2, column 3.*finite"),
        (CLEAN.replace("40.5", "4_0"), "line 2, column 3.*not a number"),
        (CLEAN.replace("40.5", "140.5"), "line 2, column 3.*from -90 to 90"),
        (CLEAN.replace("30.25", "30,25"), "line 2: the row has 5 cells but the header has 4"),
        (CLEAN.replace("Düzce", '"Düzce'), "line 2: a quotation mark is not closed"),
        ("x;y\n1,234;2\n1.5;3\n", "use one decimal mark"),
        ("lon,longitude_deg,Lon,lat\n".replace("lon,", "LON,", 1) + "1,1,2,3\n", "could each be lon"),
        ("name lon lat\nSan Jose 1 2\n", "line 2: the row has 4 cells"),
        ("name,lon\nA,1\n", "no column for lat"),
        ("1,2\n3,4\n", "found no header line"),
        ("1,2\nlon,lat\n3,4\n", "line 1: this row of data stands above the header"),
        ("lon,lat\n", "no rows"),
        ("\n\n", "empty"),
        (b"\xd0\xcf\x11\xe0old", "save it as .xlsx"),
        (SAVED["xlsx"][:900], "damaged"),
        (workbook([["lon", "lat"], [1, "=A2+1"]]), "line 2, column 2.*'=A2\\+1' is not a number"),
        ("x" * 1_000_001, "longer than the limit"),
    ],
    ids=range(19),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"sites\.dat.*{message}"):
        read(tmp_path, content)


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 rows"):
        read(tmp_path, CLEAN)
    monkeypatch.setattr(reading.xlsx, "MAX_INFLATED_BYTES", 1000)
    assert sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(SAVED["xlsx"])).infolist()) > 1000
    with pytest.raises(InputError, match="inflates past"):
        read(tmp_path, SAVED["xlsx"])


def test_a_long_table_keeps_every_row_and_its_line_numbers(tmp_path):
    rows = "x,y\n" + "".join(f"{k},1\n" for k in range(45_000))
    assert np.array_equal(read(tmp_path, rows).x, np.arange(45_000))
    with pytest.raises(InputError, match="line 45002, column 2"):
        read(tmp_path, rows + "1,?\n")


def test_swapped_coordinates_draw_a_warning(tmp_path):
    rupture = rupdir.read_rupture(DATA / "ruptures/rupture.json")
    with pytest.warns(Notice, match="every site is far.*swapped"):
        rupdir.directivity(rupture, read(tmp_path, "lon,lat\n40.1,30.1\n40.3,30\n"), 3)


@pytest.mark.filterwarnings("error")
def test_one_near_site_among_far_ones_draws_none():
    rupdir.directivity(rupdir.example_rupture(), rupdir.Sites.from_xy([900, 5] + [900] * 500, 0), 3)


@settings(max_examples=3 * settings().max_examples)
@given(st.sampled_from(list(SAVED)), st.integers(0, 10**6), st.integers(0, 9), st.binary(max_size=3) | st.just(b'"'))
def test_a_mangled_table_gives_sites_or_our_error(tmp_path, way, start, length, junk):
    content = SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    start %= len(content)
    try:
        sites = read(tmp_path, content[:start] + junk + (content[start + length :] if length < 9 else b""))
    except InputError:
        return
    assert np.isfinite([sites.east, sites.north]).all()


def test_formulas_stay_text_in_output(capsys):
    write_csv(None, {"=name": ["=1+1", "@x", "-5.5", "+a", "-", "ok"]})
    assert capsys.readouterr().out.split() == ["'=name", "'=1+1", "'@x", "-5.5", "'+a", "'-", "ok"]


def test_a_file_appears_whole_or_not_at_all(tmp_path):
    def write_half(path):
        with whole_file(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_half(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_short_row_whose_name_starts_with_a_hash_is_no_comment(tmp_path):
    (tmp_path / "sites.csv").write_text("name,x,y,vs30\n# dams, north to south\n#1 dam,3,4\nWeir,5,6,760\n")
    assert rupdir.read_sites(tmp_path / "sites.csv").x.tolist() == [3, 5]


@pytest.mark.parametrize("blank", ["\n", "\r", ",,\n", "# no\n"])
def test_a_flood_of_blank_lines_is_refused(tmp_path, monkeypatch, blank):
    monkeypatch.setattr(reading, "MAX_IDLE_ROWS", 500)
    assert len(read(tmp_path, "x,y\n" + f"1,2\n{blank}" * 1000)) == 1000
    with pytest.raises(InputError, match="500 lines are blank"):
        read(tmp_path, "x,y\n1,2\n" + blank * 1000)


def test_a_workbook_of_millions_of_blank_rows_is_refused_unparsed(tmp_path, monkeypatch):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAVED["xlsx"])) as sound, zipfile.ZipFile(stream, "w") as padded:
        for name in sound.namelist():
            padded.writestr(name, sound.read(name).replace(b"</sheetData>", b"<row/>" * 2_000_000 + b"</sheetData>"))
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    with pytest.raises(InputError, match="blank rows"):
        read(tmp_path, stream.getvalue())
