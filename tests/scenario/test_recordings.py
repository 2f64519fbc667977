"""Thirteen Californian earthquakes, against scores and fits that another program computed."""

import numpy as np
import pytest

import rupdir
from helpers import close, rows_of, run
from rupdir.geometry import assembly


@pytest.fixture(scope="module")
def folder(real_data):
    return real_data / "recordings"


@pytest.fixture(scope="module")
def events(folder):
    return rupdir.read_events(folder / "events.csv")


def scores(folder):
    """The command's, and the expected ones."""
    printed = run("residuals", "--events", folder / "events.csv", "--model", "bea24-1,bea24-2,bea20").stdout
    found, expected = (
        {(row.pop("event"), row.pop("model"), row.pop("period")): row for row in rows_of(text)}
        for text in (printed, (folder / "expected_scores.csv").read_text())
    )
    assert found.keys() == expected.keys()
    return {key: ({name: found[key][name] for name in row}, row) for key, row in expected.items()}


def test_the_expected_scores(folder):
    for key, (found, expected) in scores(folder).items():
        if key[0] == "ridgecrest_2019":  # see the next test
            for row in (found, expected):
                del row["slope"], row["slope_se"]
        assert found == pytest.approx(expected, abs=0.002), key


def test_every_expected_score_with_each_polygon_as_a_strand(folder, monkeypatch):
    # The expected scores take Ridgecrest's 11 polygons as 11 strands. rupdir joins those that share a side into 7,
    # which moves f_D by up to 0.002, and that event's slopes by up to 0.014.
    monkeypatch.setattr(assembly, "_shared_sides", lambda *_: [])
    for key, (found, expected) in scores(folder).items():
        assert found == pytest.approx(expected, abs=0.002), key


def test_three_records_of_landers(events):
    table = rupdir.residuals(events[9:10], 5, model=["bea24-1", "bea20"]).records
    rows = np.isin(table["record"], ["864", "879", "900"])
    close(table["r_rup"][rows][:3], [11.02, 2.20, 23.60], 0.005)
    close(table["t"][rows][:3], [-0.600, 1.351, 0.775], 0.001)
    close(table["f_d"][rows], [-0.496, 0.324, 0.492, -0.589, 0.403, 0.503], 0.001)


@pytest.mark.parametrize(
    ("arguments", "n", "values", "intervals"),
    [
        ({"model": "bea24-2"}, 1508, [0.363, 0.26], [(0.16, 0.58)]),
        ({"model": "bea24-1"}, 1508, [0.323, 0.38], [(0.15, 0.53)]),
        ({"model": "bea24-2", "event_terms": "first"}, 1508, [0.303, 0.26], None),
        ({"model": "bea24-1", "event_terms": "first"}, 1508, [0.267, 0.38], None),
        ({"model": "bea24-2", "free": "sigma_g"}, 1508, [0.271, 0.695], [(0.15, 0.44), (0.25, 1.5)]),
        ({"model": "bea20"}, 3300, [0.483, 0.4653, 0], [(0.27, 0.77)]),
    ],
)
def test_the_expected_fits(events, arguments, n, values, intervals):
    result = rupdir.fit(events, **arguments)
    assert result.n.sum() == n
    close(list(result.coefficients.values()), values, 0.001)
    if intervals:  # another bootstrap's, given to two places
        close(list(result.intervals.values()), intervals, 0.02)
    if arguments == {"model": "bea24-2"}:
        assert result.long_period_ratio == pytest.approx({"refit": 0.935, "bea24-2": 0.911, "bea24-1": 0.946}, abs=1e-3)


def test_the_expected_fit_of_sc08(events):
    result = rupdir.fit(events, [3, 5], model="sc08-as6")
    assert result.n.tolist() == [203, 155]
    expected = {"a": [-0.209, -0.221], "b": [0.162, 0.168], "phi_0": [0.499, 0.490], "phi": [0.470, 0.454]}
    close([result.coefficients[name] for name in expected], list(expected.values()), 0.001)


def test_the_wrong_flatfile_and_the_wrong_rupture(folder):
    files = folder / "ruptures/chi_chi_1999.json", folder / "chi_chi_1999_damping_0.5.csv"
    assert "(Damping (%)): the value is 0.5; it must be 5" in run("residuals", *files, status=2).stderr
    files = folder / "ruptures/hector_mine_1999.json", folder / "ngaw2.csv"
    assert "wrong rupture" in run("residuals", *files, "--event-id", 125, "--period", 3).stderr
