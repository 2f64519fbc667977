"""The generated file, inside a small program that calls it as HAZ does, against the NumPy reference."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

from helpers import ROOT, close, rows_of, run
from rupdir import haz45, reference

LEVELS = 0.6 * np.arange(5)
AS_HAZ = ["-ffixed-line-length-132", "-fno-automatic", "-O2"]
STRICT = ["-std=f2008", "-Wall", "-Wno-maybe-uninitialized", "-Wno-unused-dummy-argument", "-Werror", "-fcheck=all"]
FLANG = next(filter(shutil.which, ["flang", "flang-new", *(f"flang-new-{k}" for k in range(25, 18, -1))]), None)
BUILDS = {
    "as HAZ": ["gfortran", *AS_HAZ],
    "strict": ["gfortran", *STRICT, "-finit-real=snan", "-ffpe-trap=invalid,zero,overflow"],
    "flang": [FLANG, "-fno-automatic", "-O1"],
}
RUPTURE = {"fault": 1, "on": 1, "type": 1, "magnitude": 7.25, "mechanism": 0, "length": 81.37, "width": 14, "dip": 90,
           "ztor": 0, "u": 90, "t": 4}  # fmt: skip


@pytest.fixture(scope="module", params=BUILDS)
def host(request, tmp_path_factory):
    if not BUILDS[request.param][0]:
        pytest.skip("flang is not installed")
    folder = tmp_path_factory.mktemp("host")
    shutil.copytree(ROOT / "tests/haz45/stand_in", folder, dirs_exist_ok=True)
    haz45.patch(folder)
    subprocess.run([*BUILDS[request.param], *sorted(folder.glob("*.f")), "-o", "host"], cwd=folder, check=True)

    def hazard(periods, ruptures, **environment):
        """Periods are (period, truncation, sigma, flag). Returns (rupture, period, [passes, weight, median, ...])."""
        rows = [[len(periods)], *periods, *((RUPTURE | rupture).values() for rupture in ruptures)]
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        done = subprocess.run(
            [folder / "host"], input=text, cwd=folder, env=os.environ | environment, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        return np.array(done.stdout.split(), float).reshape(len(ruptures), len(periods), 8)

    hazard.log = lambda: (folder / "toy.log").read_text()
    return hazard


def cells(distribution, count):
    edges = distribution.cdf(np.linspace(0, 1, count + 1))
    return (np.arange(count) + 0.5) / count, np.diff(edges) / (edges[-1] - edges[0])


def expected(period, truncation, sigma, flag, rupture):
    """The sum over every hypocenter."""
    r = {name: float(np.float32(value)) for name, value in (RUPTURE | rupture).items()}
    shared = {"magnitude": r["magnitude"], "period": period}
    if flag == 50:
        x, x_weights = cells(stats.norm(0.5, 0.23), 100)
        y, y_weights = cells(stats.weibull_min(*((3.394, 0, 0.692) if r["mechanism"] else (3.921, 0, 0.626))), 10)
        rakes = np.array({0.5: [45, 135], -0.5: [-45, -135]}.get(r["mechanism"], [90 * r["mechanism"]]))
        weights = np.outer(x_weights, y_weights) / len(rakes)
        origin, dip = x[:, None] * r["length"], np.radians(r["dip"])
        d_bot = r["ztor"] + r["width"] * np.sin(dip)
        shared |= {"dip": r["dip"], "d_hyp": y * r["width"], "t_bot": d_bot / np.tan(dip), "d_bot": d_bot}
        t = r["t"] + r["ztor"] / np.tan(dip)
        model = reference.bea20(
            r["u"] - origin, t, s_min=-origin, s_max=r["length"] - origin, rake=rakes[:, None, None], **shared
        )
    else:
        x, weights = cells(stats.laplace(0.5, 1 / 6.211), 100) if flag >= 44 else (np.arange(1, 101) / 101, 0.01)
        origin = x * r["length"]
        shared |= {
            "ztor": r["ztor"],
            "model": 1 + flag % 2,
            "centering": "matlab" if flag in (42, 43, 46, 47) else "haz45",
        }
        model = reference.bea24(r["u"] - origin, r["t"], s_min=-origin, s_max=r["length"] - origin, **shared)
    reduced = np.sqrt(sigma**2 - model.phi_reduction**2)
    return [np.sum(weights * stats.truncnorm.sf((z - model.f_d) / reduced, -truncation, truncation)) for z in LEVELS]


def random_ruptures(count, mechanisms=(0,)):
    random = np.random.default_rng(4)
    ruptures = []
    for _ in range(count):
        magnitude = random.uniform(6, 8)
        length = 10 ** (0.75 * magnitude - 3.5)
        site = {"u": random.uniform(-40, length + 40), "t": random.uniform(-30, 30)}
        shape = {"length": length, "ztor": random.choice([0, 3.3]), "dip": random.choice([90, 50])}
        ruptures.append({"magnitude": magnitude, "mechanism": random.choice(mechanisms), **site, **shape})
    return [
        *ruptures,
        {"u": 30, "t": 0},
        {"u": 0, "t": 0},
        {"u": 95, "t": 0},
        {"length": 0.01},
        {"t": 200},
        {"ztor": 25},
    ]


@pytest.mark.parametrize("flag", [*range(40, 48), 50])
def test_hazard_against_the_sum_over_all_hypocenters(host, flag):
    periods = [(0.5, 6, 0.65, flag), (3, 6, 0.65, flag), (7.5, 6, 0.65, flag)]
    ruptures = random_ruptures(8, (0, 1, -1, 0.5, -0.5) if flag == 50 else (0,))
    sums = np.array([[expected(*period, rupture) for period in periods] for rupture in ruptures])
    audit, quick = host(periods, ruptures, RUPDIR_ALL_HYPOCENTERS="1"), host(periods, ruptures)
    np.testing.assert_allclose(audit[..., 3:], sums, rtol=1e-5, atol=1e-12)
    np.testing.assert_allclose(quick[..., 3:], sums, rtol=2e-3, atol=1e-9)
    close([audit[..., 1], quick[..., 1]], 1, 1e-6)
    assert not quick[..., 2].any(), "the median must be restored after the loop"
    assert audit[0, 0, 0] >= 100
    assert quick[..., 0].mean() < 4


@pytest.mark.parametrize(("truncation", "sigma"), [(2, 0.65), (3, 0.65), (6, 0.25), (6, 0.21), (3, 0.25)])
def test_truncation_or_a_small_sigma_brings_more_points(host, truncation, sigma):
    ruptures, period = random_ruptures(20), (5, truncation, sigma, 40)
    result = host([period, (5, 6, 0.65, 40)], ruptures)
    np.testing.assert_allclose(result[:, 0, 3:], [expected(*period, r) for r in ruptures], rtol=3e-3, atol=1e-4)
    assert result[:, 0, 0].sum() > 1.4 * result[:, 1, 0].sum()


def test_flags_of_several_families_in_one_run(host):
    periods = [(3, 6, 0.7, flag) for flag in (40, 41, 50, 0, 46, 30, 40)]
    together = host(periods, random_ruptures(3))
    for k, period in enumerate(periods):
        assert np.array_equal(together[:, k], host([period], random_ruptures(3))[:, 0])
    assert together[0, 5, 0] == 9, "the host's own model must be left alone"


def test_what_the_model_does_not_cover_is_unadjusted_and_reported_once(host):
    outside = [
        {"mechanism": 1},
        {"magnitude": 5.9},
        {"magnitude": 8.1},
        {"fault": 2, "type": 2},
        {"fault": 3, "on": 0},
    ] * 2
    unadjusted = stats.truncnorm.sf(LEVELS / 0.65, -6, 6)
    close(host([(3, 6, 0.65, 40), (5, 6, 0.65, 40)], outside)[..., 3:] - unadjusted, 0, 1e-7)
    log = host.log()
    for phrase in ("version", "flag 40 is Bea24 Model 1 with haz45", "other than strike slip", "below 6", "above 8"):
        assert log.count(phrase) == 1
    assert log.count("source 2 (toy fault 2): has no trace") == 1
    assert "source 3" not in log

    close(host([(period, 6, 0.65, 41) for period in (0, -1, 0.05, 12)], [{}, {}])[..., 3:] - unadjusted, 0, 1e-7)
    assert host.log().count("outside the model's range") == 4


def test_bad_input_stops_the_run(host, tmp_path):
    with pytest.raises(RuntimeError, match="out of range, on toy fault 1"):
        host([(3, 6, 0.65, 40)], [{"length": 1e9}])
    with pytest.raises(RuntimeError, match="cannot write"):
        host([(3, 6, 0.65, 40)], [{}], RUPDIR_TRACE=str(tmp_path / "absent" / "trace.csv"))


def test_the_trace_passes_verification(host, tmp_path):
    trace = tmp_path / "trace.csv"
    periods = [(3, 6, 0.65, 40), (3, 6, 0.65, 47), (5, 6, 0.65, 50)]
    host(periods, [{"ztor": 2}, {"mechanism": 0.5, "dip": 40, "ztor": 3}], RUPDIR_TRACE=str(trace))
    assert len(rows_of(trace.read_text())) == 100 + 100 + 1000 + 2000
    assert "3,200 of 3,200 rows agree" in run("verify", trace, "--tolerance", 1e-9).stdout

    host(periods[:1], [{}] * 5, RUPDIR_TRACE=str(trace), RUPDIR_TRACE_EVERY="2")
    assert len(rows_of(trace.read_text())) == 300
