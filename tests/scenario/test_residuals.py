from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

import rupdir
from helpers import ROOT, close, column, rows_of, run
from rupdir import InputError, Notice
from rupdir.scenario.scores import Sample, score
from scenario.synthetic import PERIODS, bea24, correlation, earthquake, events_of

RANDOM = np.random.default_rng(1)
EARTHQUAKES = [earthquake(RANDOM) for _ in range(3)]
NOISY = events_of(EARTHQUAKES, lambda one, sites: bea24(one, sites) + RANDOM.normal(0.3, 0.5, (sites.size, 5)))


def test_the_scores_against_their_equations_in_matrices():
    scores = rupdir.residuals(NOISY, 3).scores
    assert scores["event"].tolist() == ["event 1", "event 2", "event 3", "all"]
    for row, events in ((0, NOISY[:1]), (3, NOISY)):
        means = block_diag(*(np.ones((25, 1)) for _ in events))
        t = np.concatenate([records.residual[:, 2] for _, records in events])
        f_d = np.concatenate([bea24(one, records.sites)[:, 2] for one, records in events])
        y, f = (values - means @ np.linalg.pinv(means) @ values for values in (t, f_d))
        design, c = np.column_stack([means, f_d]), block_diag(*(correlation(r.sites, 3) for _, r in events))
        h = np.eye(len(t)) - design @ np.linalg.pinv(design)
        phi, phi_dir = (np.sqrt(v @ v / (len(t) - len(events))) for v in (y, y - f))
        expected = {
            "n": len(t),
            "slope": (np.linalg.pinv(design) @ t)[-1],
            "slope_se": np.sqrt(t @ h @ t / np.trace(h @ c) * (f @ c @ f)) / (f @ f),
            "corr": np.corrcoef(f, y)[0, 1],
            "phi": phi,
            "phi_dir": phi_dir,
            "phi_red": np.sign(phi - phi_dir) * np.sqrt(abs(phi**2 - phi_dir**2)),
            "e1": 0.172,
        }
        close([scores[name][row] for name in expected], list(expected.values()), 1e-9)
        for name in ("slope", "corr", "phi_red"):
            assert scores[f"{name}_low"][row] < scores[name][row] < scores[f"{name}_high"][row]
    close(scores["event_term"][0], NOISY[0][1].residual[:, 2].mean(), 1e-12)
    assert np.isnan(scores["event_term"][3])


def test_the_slopes_interval_holds_the_truth_as_often_as_it_claims():
    random, held = np.random.default_rng(2), []
    layouts = [(s, bea24(one, s)[:, 3], np.linalg.cholesky(correlation(s, 5))) for one, s in EARTHQUAKES]
    for _ in range(600):
        samples = [
            Sample(0, "", 5, None, sites.x + 1j * sites.y, None, 0.7 * f_d + root @ random.normal(0, 0.5, 25), f_d, 0)
            for sites, f_d, root in layouts
        ]
        found = score(samples, 0)
        held.append(found["slope_low"] < 0.7 < found["slope_high"])
    assert 0.92 < np.mean(held) < 0.975


def test_the_order_of_events_and_of_records_plays_no_part():
    def backwards(records):
        sites = rupdir.Sites.from_xy(records.sites.x[::-1], records.sites.y[::-1])
        return rupdir.Records(sites, PERIODS[::-1], residual=records.residual[::-1, ::-1])

    first = rupdir.residuals(NOISY, 5).scores
    second = rupdir.residuals([(one, backwards(records)) for one, records in NOISY[::-1]], 5).scores
    for name in list(first)[2:]:
        np.testing.assert_allclose(second[name][[2, 1, 0, 3]], first[name], atol=1e-10)
    assert rupdir.residuals(NOISY, 5, seed=1).scores["corr_low"][0] != first["corr_low"][0]


@pytest.mark.parametrize("model", rupdir.models.MODELS)
def test_every_model_explains_its_own_motions(model):
    rupture, sites = rupdir.example_rupture(), rupdir.Sites.from_xy([3, 9, -20, 5, 14, -7, 300], np.arange(7) * 17, 200)
    median = rupdir.spectrum(rupture, sites, [1, 3], gmm="CY14", model="cy14")
    f_d = rupdir.directivity(rupture, sites, [1, 3], model).f_d
    sa = median.median_directivity if model == "cy14" else median.median * np.exp(f_d)
    result = rupdir.residuals([(rupture, rupdir.Records(sites, [1, 3], 2 * sa))], model=model, gmm="CY14")
    assert result.scores["n"].tolist() == [6, 6]
    close(result.scores["corr"], 1, 1e-9)
    close(result.records["t"] - result.records["f_d"], np.log(2), 1e-9)


def test_a_slope_is_left_empty_where_the_model_does_next_to_nothing():
    rupture, records = NOISY[0]
    scores = rupdir.residuals([(rupture, rupdir.Records(records.sites, 0.1, residual=records.residual[:, 0]))]).scores
    assert np.isnan([scores["slope"], scores["slope_se"]]).all()
    assert np.isfinite([scores["corr"], scores["phi_red"]]).all()


def test_the_wrong_unit_and_the_wrong_rupture():
    rupture, sites = EARTHQUAKES[0]
    median, r_rup = rupdir.spectrum(rupture, sites, 3).median, rupdir.distances(rupture, sites).r_rup
    with pytest.warns(Notice, match=r"event term reaches 4\.6, a factor of 100\. Is it the wrong unit"):
        rupdir.residuals([(rupture, rupdir.Records(sites, 3, 100 * median))])
    with pytest.warns(Notice, match=r"by 2\.1 km rms\. Is it the wrong rupture"):
        rupdir.residuals([(rupture, rupdir.Records(sites, 3, median, r_rup=r_rup + 2.1))])
    far = rupdir.Records(rupdir.Sites.from_xy(sites.x + 150, sites.y, 400), 3, median, r_rup=r_rup)
    with pytest.warns(Notice, match="wrong rupture"), pytest.raises(InputError, match="which has 0"):
        rupdir.residuals([(rupture, far)])


@pytest.mark.filterwarnings("error::rupdir.Notice")
def test_sound_records_draw_no_notice():
    rupture, sites = EARTHQUAKES[0]
    median, r_rup = rupdir.spectrum(rupture, sites, 3).median, rupdir.distances(rupture, sites).r_rup
    assert rupdir.residuals([(rupture, rupdir.Records(sites, 3, 7 * median, r_rup=r_rup + 1.9))]).scores["n"] == 25


def test_too_few_records_and_events_outside_a_model():
    rupture, records = NOISY[0]
    few = (rupture, records.only(np.arange(25) < 4), "few")
    with pytest.raises(InputError, match=r"too few records for bea24-1, which needs 5 .* few, which has 4"):
        rupdir.residuals([few])
    events = [few, (replace(rupture, rake=90), records, "thrust"), (rupture, records.only(np.arange(25) < 5), "five")]
    with pytest.warns(Notice) as said:
        scores = rupdir.residuals(events, 3, model=["bea24-2", "bea20"]).scores
    assert "left out thrust for bea24-2: rake is 90" in " ".join(str(one.message) for one in said)
    assert scores["event"].tolist() == ["thrust", "five", "five", "all", "all"]
    assert rupdir.residuals(events, 3, model="bea24-2", extrapolate=True).scores["events"][-1] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"period": 4}, "no record is at 4 s, and spectra are not interpolated"),
        ({"events": []}, "events is empty"),
        ({"events": NOISY[0]}, "must be a list of"),
        ({"events": EARTHQUAKES}, "must be a list of"),
        ({"model": []}, "empty list"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        rupdir.residuals(**{"events": NOISY} | arguments)


def test_the_commands_on_a_shared_flatfile(tmp_path):
    rupture = rupdir.read_rupture(path := ROOT / "examples/scenario.toml")
    lon, lat = np.random.default_rng(3).uniform((-118.5, 33.8), (-117.8, 34.9), (24, 2)).T
    sites = rupdir.Sites.from_lonlat(lon, lat)
    t = 0.5 * rupdir.directivity(rupture, sites, [3, 5]).f_d + np.arange(24)[:, None] // 12
    table = np.column_stack([7 + np.arange(24) // 12, lon, lat, t])
    np.savetxt(tmp_path / "r.csv", table, "%.17g", ",", header="EQID,lon,lat,residual_3,residual_5")
    (tmp_path / "events.csv").write_text(f"name,rupture,records,event\nA,{path},r.csv,7\nB,{path},r.csv,8\n")
    events, records = ["--events", tmp_path / "events.csv"], tmp_path / "records.csv"

    rows = rows_of(run("residuals", *events, "--records", records, "--plot", tmp_path / "r.png").stdout)
    assert [row["event"] for row in rows] == ["A", "A", "B", "B", "all", "all"]
    close(column(rows, "slope"), 0.5, 1e-9)
    close(column(rows_of(records.read_text()), "t")[:12], t[:12, 0], 1e-7)
    assert (tmp_path / "r.png").stat().st_size > 50_000
    assert "several earthquakes (EQID 7, 8)" in run("residuals", path, tmp_path / "r.csv", status=2).stderr
    assert "input file" in run("residuals", *events, "--records", tmp_path / "r.csv", status=2).stderr

    said = run("fit", *events, "--out", (mine := tmp_path / "mine.toml"), "--by-event", records).stderr
    assert "0.270" in said
    assert "2 events, fewer than 5" in said
    assert run("fit", *events).stdout == mine.read_text()
    assert len(rows_of(records.read_text())) == 4
    (row,) = rows_of(run("residuals", path, tmp_path / "r.csv", "--event-id", 8, "--model", mine, "--period", 5).stdout)
    assert (row["slope"], row["n"], row["model"][:14]) == (1, 12, "bea24-1-refit-")

    printed = run("neutrality", *events, "--period", "3,5", "--by-event", "--spacing", 8, "--plot", tmp_path / "n.png")
    totals = rows_of(printed.stdout)[13::14]
    assert [(row["event"], row["period"]) for row in totals] == [(e, p) for e in ("A", "B", "all") for p in (3, 5)]
    close(column(totals, "mean")[:2], 2 * t[:12].mean(axis=0), 1e-6)
    close(column(totals, "count"), [12, 12, 12, 12, 24, 24], 0)
