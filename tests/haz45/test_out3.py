import numpy as np
import pytest

from helpers import close, column, rows_of, run
from rupdir import InputError, haz45

LEVELS = np.array([0.01, 0.1, 0.5, 2.0])


def out3(scale, version="45.2", site="-118.430    35.030", periods=(0, 1, 3)):
    """Power-law hazard curves, laid out as HAZ does: the rate is 1e-4 (level / scale)^-2."""
    lines = [f" {version} Haz{version} Out3 file", f" SITE 1 COORDINATES:  {site}", f"    {len(periods)}  nAtten"]
    for k, period in enumerate(periods, 1):
        rates = "".join(f"{1e-4 * (level / scale) ** -2:12.4E}" for level in LEVELS)
        lines += [f"  Attenuation: {k:5d} {period:11.4f}", "    4  nAmp"]
        lines += [" AMP:    pSeg al_Wt  MinRrup" + "".join(f"{level:12.6f}" for level in LEVELS)]
        lines += [
            "  M_bar fault 2   1.000 1.000  9.2" + "  0.1000E+00" * 4,
            f"  Wt_Total_Events/yr 0.000 0.000 0.0{rates}",
        ]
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
        (out3(1).replace("2.5000E-05", "NaN"), "line 8: 'NaN'"),
        ("hello", "not a mean-hazard"),
    ],
    ids=range(5),
)
def test_refusals(files, text, message):
    files[1].write_text(text)
    with pytest.raises(InputError, match=message):
        haz45.compare(*map(haz45.read_out3, files), [475])
