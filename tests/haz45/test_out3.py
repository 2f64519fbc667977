import numpy as np
import pytest

from helpers import close, column, rows_of, run
from rupdir import InputError, haz45

LEVELS = np.array([0.01, 0.1, 0.5, 2.0])


def out3(scale, version="45.2", site="-118.430    35.030", periods=(0, 1, 3), far="M_bar fault 2"):
    """Power-law hazard curves, laid out as HAZ does. The rate is 1e-4 (level / scale)^-2.

    The source that is named by `far` has a fifth of the rate of scale 1, whatever the scale.
    """

    def row(name, rates):
        return f"  {name:38} 1.000 1.000{9.2:8.1f} " + "".join(f"{rate:12.4E}" for rate in rates)

    lines = [f" {version} Haz{version} Out3 file", f" SITE 1 COORDINATES:  {site}", f"    {len(periods)}  nAtten"]
    total, of_far = 1e-4 * (LEVELS / scale) ** -2, 2e-5 * LEVELS**-2
    for k, period in enumerate(periods, 1):
        lines += [f"  Attenuation: {k:5d} {period:11.4f}", "    4  nAmp"]
        lines += [" AMP:    pSeg al_Wt  MinRrup" + "".join(f"{level:12.6f}" for level in LEVELS)]
        lines += [row("Cañada $1 1.000", total - of_far), row(far, of_far), row("Wt_Total_Events/yr", total)]
        lines += [
            f"  {name} 0.000 0.000 0.0  0.650E+01  0.700E+01  0.1-101  NaN" for name in ("M_bar", "D_bar", "Eps_bar")
        ]
    return "\r\n".join(lines) + "\r\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "a.out3").write_text(out3(1))
    (tmp_path / "b.out3").write_text(out3(1.2, "45.3"))
    return tmp_path / "a.out3", tmp_path / "b.out3"


def test_reading(files):
    hazard = haz45.read_out3(files[1])
    assert (hazard.version, hazard.site, hazard.periods.tolist()) == ("45.3", (-118.43, 35.03), [0, 1, 3])
    np.testing.assert_array_equal(hazard.curves[1].magnitudes, [6.5, 7, 1e-102, np.nan])


@pytest.mark.parametrize(
    ("old", "new", "version", "site"),
    [
        ("SITE 1", "SITE**", "45.2", (-118.43, 35.03)),
        (" 45.2 Haz45.2 Out3 file", "       2       0          Number of faults, fault cases", "", (-118.43, 35.03)),
        ("-118.430    35.030", "12345.67823456.789", "45.2", (12345.678, 23456.789)),
        ("-118.430    35.030", "-1118.430-1035.030", "45.2", (-1118.43, -1035.03)),
        ("fault 2" + 25 * " " + " 1.000 1.000     9.2", "fault 2 1.00010.000********", "45.2", (-118.43, 35.03)),
    ],
)
def test_other_layouts_and_fields_that_overflow(files, old, new, version, site):
    files[0].write_text(out3(1).replace(old, new))
    hazard = haz45.read_out3(files[0])
    assert (hazard.version, hazard.site) == (version, site)
    assert hazard.curves[2].sources == ("Cañada $1 1.000", "M_bar fault 2")
    np.testing.assert_allclose(hazard.curves[2].source_rates, np.outer([8e-5, 2e-5], LEVELS**-2), rtol=1e-4)


def test_compare_by_source(files, tmp_path):
    result = run("haz45", "compare", *files, "--return-period", 2000, "--by-source", "--plot", tmp_path / "ratio.svg")
    rows = rows_of(result.stdout)
    assert [(row["period"], row["source"]) for row in rows] == [(t, k) for t in (0, 1, 3) for k in (1, 2)]
    close(column(rows, "level"), 0.2**0.5, 1e-4)
    close(column(rows, "share"), [0.8, 0.2] * 3, 1e-4)
    close(column(rows, "rate_ratio"), [(1.2**2 - 0.2) / 0.8, 1] * 3, 2e-4)
    assert "changed nothing for source 2 (M_bar fault 2)" in result.stderr
    assert "M_bar fault 2 (up to 20%)" in (tmp_path / "ratio.svg").read_text()

    files[1].write_text(out3(1.2, far="another"))
    run("haz45", "compare", *files)
    assert "different sources" in run("haz45", "compare", *files, "--by-source", status=2).stderr


def test_compare_many_sites(tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
    for k in (1, 2, 10):
        site = f"-118.{k:03d}    35.030"
        (tmp_path / f"a/site{k}.out3").write_text(out3(1, site=site))
        (tmp_path / f"b/other{11 - k}.OUT3").write_text(out3(1 + k / 100, site=site))
    first, second = (sorted((tmp_path / folder).iterdir()) for folder in "ab")
    folders = run("haz45", "compare", tmp_path / "a", tmp_path / "b", "--plot", tmp_path / "sites.svg").stdout
    rows = rows_of(folders)[::9]
    assert [(row["file"], row["x"]) for row in rows] == [(f"site{k}.out3", -118 - k / 1000) for k in (1, 2, 10)]
    close(column(rows, "ratio"), [1.01, 1.02, 1.1], 1e-4)
    assert "at 3 sites" in (tmp_path / "sites.svg").read_text()
    assert run("haz45", "compare", tmp_path / "a/*.out3", tmp_path / "b/other*").stdout == folders
    assert sorted(run("haz45", "compare", *first, *second).stdout.split()) == sorted(folders.split())

    for arguments, message in (
        ([*first, *second[1:]], "cannot be halved"),
        ([first[0], tmp_path / "b"], "1 sites without directivity and 3 with"),
        ([*first[:2], second[0], second[2]], "different sites"),
        ([tmp_path / "*/*", tmp_path / "b"], "among the files without"),
        ([tmp_path, tmp_path / "b"], "no .out3 file"),
    ):
        assert message in run("haz45", "compare", *arguments, status=2).stderr


def test_compare(files, tmp_path):
    result = run("haz45", "compare", *files, "--return-period", "100,2500,1e6", "--plot", tmp_path / "ratio.svg")
    rows = rows_of(result.stdout)
    close(column(rows[:6], "without"), [0.1] * 3 + [0.5] * 3, 1e-4)
    close(column(rows[:6], "ratio"), 1.2, 1e-4)
    assert rows[6]["ratio"] == ""
    assert "left empty" in result.stderr
    assert "Directivity ratio" in (tmp_path / "ratio.svg").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (out3(1, site="-118.000 35.030"), "different sites"),
        (out3(1, periods=(0, 1, 5)), "different periods"),
        (out3(1)[:-200], "did HAZ finish|values, but"),
        (out3(1).replace("2.5000E-05", "NaN"), "line 9: 'NaN'"),
        ("hello", "not a mean-hazard"),
    ],
    ids=range(5),
)
def test_refusals(files, text, message):
    files[1].write_text(text)
    with pytest.raises(InputError, match=message):
        haz45.compare(*map(haz45.read_out3, files), [475])
