"""The kernels against published values, and against pygmm."""

import csv
import logging
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pygmm
import pytest

from helpers import close
from rupdir.gmms import GMMS, GmmInput

ORACLES = {
    "ASK14": pygmm.AbrahamsonSilvaKamai2014,
    "BSSA14": pygmm.BooreStewartSeyhanAtkinson2014,
    "CB14": pygmm.CampbellBozorgnia2014,
    "CY14": pygmm.ChiouYoungs2014,
    "I14": pygmm.Idriss2014,
}
PYGMM_NAMES = {
    "magnitude": "mag", "dip": "dip", "ztor": "depth_tor", "width": "width", "z_hyp": "depth_hyp", "r_rup": "dist_rup",
    "r_jb": "dist_jb", "r_x": "dist_x", "r_y0": "dist_y0", "vs30": "v_s30", "z1p0": "depth_1_0", "z2p5": "depth_2_5",
    "delta_dpp": "dpp_centered",
}  # fmt: skip
THRUST = {"magnitude": 7, "rake": 90, "dip": 45, "ztor": 1, "width": 15, "r_rup": 5, "r_jb": 0, "r_x": 6, "vs30": 400}


def random_records(n, seed=0):
    rng = np.random.default_rng(seed)

    def sometimes(values, other):
        return np.where(rng.random(n) < 0.3, other, values)

    r_jb, ztor = sometimes(np.exp(rng.uniform(0, 5.8, n)), 0), sometimes(rng.uniform(0, 22, n), 1)
    return {
        "magnitude": sometimes(rng.uniform(3, 8.5, n), rng.uniform(6, 7, n)),
        "rake": rng.choice([0, 90, -90], n),
        "dip": sometimes(rng.uniform(10, 89, n), rng.choice([45, 90], n)),
        "ztor": ztor,
        "width": rng.uniform(1, 30, n),
        "z_hyp": sometimes(ztor + rng.uniform(0, 10, n), np.nan),
        "r_rup": np.hypot(r_jb, ztor + rng.uniform(0, 8, n)),
        "r_jb": r_jb,
        "r_x": sometimes(1, -1) * (r_jb * rng.random(n) + rng.uniform(0, 15, n)),
        "r_y0": sometimes(r_jb * rng.random(n), np.nan),
        "vs30": np.exp(rng.uniform(np.log(130), np.log(1800), n)),
        "z1p0": sometimes(rng.uniform(0, 1.5, n), np.nan),
        "z2p5": sometimes(rng.uniform(0, 7, n), np.nan),
        "vs30_measured": rng.random(n) < 0.5,
        "delta_dpp": sometimes(rng.uniform(-1.5, 1.5, n), 0),
    }


def from_pygmm(name, record, region):
    """PGA and the spectrum, as rows of ln median and sigma, mended where pygmm 0.8 departs from the papers."""
    given = {theirs: record[ours] for ours, theirs in PYGMM_NAMES.items() if not np.isnan(record[ours])}
    mechanism = {0: "SS", 90: "RS", -90: "SS" if name == "I14" else "NS"}[record["rake"]]
    if name == "I14":
        given["v_s30"] = min(given["v_s30"], 1200)
    if name == "BSSA14" and region == "japan" and "depth_1_0" in given:  # it centers on California's depth
        usual = ORACLES["CY14"].calc_depth_1_0
        given["depth_1_0"] += usual(record["vs30"], "california") - usual(record["vs30"], "japan")
    source = "measured" if record["vs30_measured"] else "inferred"
    scenario = pygmm.Scenario(
        **given, mechanism=mechanism, region=region, vs_source=source, on_hanging_wall=bool(record["r_x"] >= 0)
    )
    model = ORACLES[name](scenario)
    rows = [model.INDEX_PGA, *model.INDICES_PSA]
    ln_median, sigma = model._ln_resp[rows], model._ln_std[rows]
    if name == "CB14":
        c = model.COEFF[rows]
        if region == "japan" and record["vs30"] <= 200:  # it drops the term that holds at every Vs30
            ln_median += (c.c_13 + c.k_2 * 1.18) * np.log(record["vs30"] / c.k_1)
        ln_median = np.where(c.period < 0.25, np.maximum(ln_median, ln_median[0]), ln_median)  # it has no floor
    if name == "ASK14":
        c, large = model.COEFF[rows], np.clip(record["magnitude"] / 2 - 2, 0, 1)
        capped = np.log(min(record["vs30"], 800) / min(record["vs30"], 1500 * 6**-0.35))  # its V1 ends at 801, not 800
        ln_median += (c.period >= 3) * (c.a10 + c.a31 * (region == "taiwan")) * capped
        # It raises phi to 0.4, for small events at long periods.
        s1, s2 = (c.s1m, c.s2m) if record["vs30_measured"] else (c.s1e, c.s2e)
        sigma = np.where(model._phi[rows] == 0.4, np.hypot(s1 + (s2 - s1) * large, model._tau[rows]), sigma)
    return ln_median, sigma, abs(model._tau[rows]) if hasattr(model, "_tau") else np.full(len(rows), np.nan)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "region"), [(name, region) for name, gmm in GMMS.items() for region in gmm.regions if region != "global"]
)
def test_random_records_against_pygmm(name, region, caplog, monkeypatch):
    caplog.set_level(logging.ERROR)
    records, their_region = random_records(150), region
    if (name, region) == ("CB14", "china"):  # pygmm never reaches its column for China, so lend it Italy's place
        table = ORACLES[name].COEFF.copy()
        table["dc_20jp"], their_region = table["dc_20ch"], "italy"
        monkeypatch.setattr(ORACLES[name], "COEFF", table)
    periods = [0, *ORACLES[name].PERIODS[ORACLES[name].INDICES_PSA]]
    motion = GMMS[name](periods, GmmInput(**records, region=region))
    each = [from_pygmm(name, {key: values[k] for key, values in records.items()}, their_region) for k in range(150)]
    expected, ours = np.transpose(each, (1, 2, 0)), np.array([motion.ln_median, motion.sigma, motion.tau])
    compared = ~np.isnan(expected)
    assert compared[:2].all()
    close(ours[compared], expected[compared], 1e-11)
    close(np.hypot(motion.phi, motion.tau), motion.sigma, 1e-14)


@pytest.mark.parametrize(
    ("table", "name", "tolerance"),
    [
        *(("peer_spreadsheet", name, 6e-5 if name == "BSSA14" else 1e-13) for name in GMMS),
        *zip(["usgs"] * 5, GMMS, [1e-6, 1.61e-4, 8.4e-4, 1.7e-3, 1e-6], strict=True),
    ],
)
def test_published_values(real_data, table, name, tolerance):
    with (real_data / f"hazard/gmm_{table}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("gmm") == name]
    columns = {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0] if key != "scenario"}
    period, median, sigma, inferred = (columns.pop(key) for key in ("period", "median_g", "sigma", "vs30_inferred"))
    periods, index = np.unique(period, return_inverse=True)
    motion = GMMS[name](periods, GmmInput(**columns, vs30_measured=inferred == 0))
    own = index, np.arange(len(rows))
    close(motion.ln_median[own], np.log(median), tolerance)
    close(motion.sigma[own], sigma, min(tolerance, 1e-6))


@pytest.mark.parametrize(
    ("name", "reverse", "normal"),
    [
        ("ASK14", [], [-149, -121, -120, -60, -59, -31]),
        ("BSSA14", [31, 149], [-149, -121, -120, -60, -59, -31]),
        ("CB14", [], [-149, -121, -120, -60, -59, -31]),
        ("CY14", [30, 31, 149, 150], [-120, -60]),
        ("I14", [31, 149], []),
    ],
)
def test_each_model_has_its_own_mechanisms(name, reverse, normal):
    rakes = [-180, -150, -149, -121, -120, -60, -59, -31, -30, 29, 30, 31, 149, 150, 151, 180]
    pure = [90 if rake in reverse else -90 if rake in normal else 0 for rake in rakes]
    oblique, expected = (GMMS[name]([0.05], GmmInput(**THRUST | {"rake": r})).ln_median for r in (rakes, pure))
    assert (oblique == expected).all()
    assert len(set(expected.flat)) == 1 + bool(reverse) + bool(normal)


@pytest.mark.parametrize("name", ["ASK14", "CB14", "CY14"])
def test_the_hanging_wall_starts_at_an_r_x_of_zero(name):
    inputs = GmmInput(**THRUST | {"r_x": [-1e-9, -0.0, 0, 1e-9], "r_rup": 1})
    foot, *hanging = GMMS[name]([0.05], inputs).ln_median[0]
    close(hanging, hanging[-1], 1e-8)
    assert hanging[0] > foot + 0.02


def test_cb14_in_japan_has_no_step_at_200_m_s():
    motion = GMMS["CB14"]([0, 0.3, 3], GmmInput(**THRUST | {"vs30": [199.9999, 200.0001]}, region="japan"))
    close(*motion.ln_median.T, 1e-5)


def test_ask14s_phi_may_be_below_that_of_the_site_amplification():
    motion = GMMS["ASK14"]([10], GmmInput(**THRUST | {"magnitude": 3.5}, vs30_measured=True))
    close(motion.phi, 0.359, 1e-14)  # the paper's s1


@pytest.mark.parametrize("name", GMMS)
def test_periods_between_those_of_the_table(name):
    gmm, inputs = GMMS[name], GmmInput(**random_records(20))
    periods = np.array([8.2, 0, 0.0137, 0.61, 0.62, 10, 0.01, 3.3])
    nodes, motion = gmm.table[1:, 0], gmm(periods, inputs)
    tabulated = gmm(nodes, inputs)
    for part in ("ln_median", "sigma", "phi", "tau"):
        lines = [np.interp(np.log(periods[periods > 0]), np.log(nodes), y) for y in getattr(tabulated, part).T]
        close(getattr(motion, part)[periods > 0], np.transpose(lines), 1e-12)
    assert (gmm(nodes, inputs, "coefficients").ln_median == tabulated.ln_median).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_interpolated_coefficients_against_pygmm_with_such_a_table(monkeypatch):
    records, table = random_records(1, seed=3), ORACLES["CY14"].COEFF.copy()
    for column in table.dtype.names:
        table[column][0] = np.interp(np.log(0.6), np.log(ORACLES["CY14"].PERIODS[1:24]), table[column][1:24])
    monkeypatch.setattr(ORACLES["CY14"], "COEFF", table)
    ln_median, sigma, _ = from_pygmm("CY14", {key: values[0] for key, values in records.items()}, "california")
    motion = GMMS["CY14"]([0.6], GmmInput(**records), interpolate="coefficients")
    close([motion.ln_median.item(), motion.sigma.item()], [ln_median[1], sigma[1]], 1e-11)


@pytest.mark.parametrize("name", GMMS)
def test_a_record_does_not_depend_on_its_neighbours_or_on_threads(name):
    records, periods = random_records(300), [0, 0.2, 1.2, 5]

    def alone(k):
        motion = GMMS[name](periods, GmmInput(**{key: values[k].item() for key, values in records.items()}))
        return motion.ln_median[:, 0], motion.sigma[:, 0]

    together = GMMS[name](periods, GmmInput(**records))
    with ThreadPoolExecutor(3) as pool:
        each = np.transpose(list(pool.map(alone, range(300))), (1, 2, 0))
    assert (each == [together.ln_median, together.sigma]).all()
    assert together.sigma.flags.c_contiguous


def test_cb14_on_soft_japanese_soil():
    """The values are from CB2014_JAPAN_MEAN.csv, one of the verification tables in OpenQuake's tests."""
    source = {"magnitude": 4, "rake": -90, "dip": 30, "ztor": 0, "width": 1.13, "z_hyp": 0}
    inputs = GmmInput(**source, r_rup=19.03, r_jb=19.02, r_x=20, vs30=150, z2p5=5, region="japan")
    expected = [0.00546528142, 0.01694081423, 0.00307780177, 0.00022052555]
    close(GMMS["CB14"]([0, 0.2, 1, 3], inputs).ln_median[:, 0], np.log(expected), 1e-4)
