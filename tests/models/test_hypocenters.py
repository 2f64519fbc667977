from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rupdir
from helpers import close, random_sites, random_strands, seeds
from rupdir import Hypocenters, InputError, Rupture, Sites
from rupdir.geometry.hypocenters import quantiles

MH = "melgar-hayes"
TEN_CELLS = [  # name, rake, down dip?, weights
    ("mai", 0, False, [0.02695, 0.05674, 0.09916, 0.14387, 0.17329, 0.17329, 0.14387, 0.09916, 0.05674, 0.02695]),
    (MH, 0, False, [0.02019, 0.03758, 0.06993, 0.13013, 0.24217, 0.24217, 0.13013, 0.06993, 0.03758, 0.02019]),
    ("mai", 180, True, [0.00075, 0.01060, 0.04311, 0.10444, 0.18091, 0.23245, 0.21691, 0.13947, 0.05746, 0.01388]),
    ("mai", -90, True, [0.00145, 0.01371, 0.04357, 0.08993, 0.14267, 0.18318, 0.19233, 0.16376, 0.11099, 0.05841]),
    (MH, 0, True, [0.04198, 0.09838, 0.17060, 0.21898, 0.20807, 0.14634, 0.07618, 0.02935, 0.00837, 0.00176]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "rake", "down_dip", "weights"), TEN_CELLS)
def test_weights(name, rake, down_dip, weights):
    cells = Hypocenters.named(name, along=10, down=10, rake=rake)
    close(cells.weights.reshape(10, 10).sum(axis=0 if down_dip else 1), weights, 5e-6)


def test_uniform_is_the_authors_hundred_positions():
    close(Hypocenters.named("uniform").positions * 101, np.arange(1, 101), 1e-12)


def test_quantiles_against_scipy():
    p = np.array([0.001, 0.05, 0.5, 0.95, 0.999])
    along, down = quantiles("mai", 90, p, p)
    close(along, stats.truncnorm.ppf(p, -0.5 / 0.23, 0.5 / 0.23, 0.5, 0.23), 1e-6)
    close(down, stats.truncweibull_min.ppf(p, 3.394, 0, 1 / 0.692, scale=0.692), 1e-6)


@pytest.mark.parametrize(
    ("name", "means", "deviations"),
    [
        ("uniform", [0.38192, 0.22327, -0.29513], [0.19013, 0.13630, 0.20763]),
        ("mai", [0.40312, 0.14937, -0.27769], [0.13564, 0.12076, 0.21698]),
        ("melgar-hayes", [0.40945, 0.11514, -0.21876], [0.11672, 0.11651, 0.21034]),
    ],
)
def test_worked_values(name, means, deviations):
    sites, cells = Sites.from_xy([0, 0, 20], [90, 40, 40]), Hypocenters.named(name, along=20)
    with pytest.warns(rupdir.Notice, match="depth of the rupture's own hypocenter"):
        result = rupdir.directivity(rupdir.example_rupture(), sites, 7, "bea20", cells)
    close([result.f_d, result.phi_hypocenter], [means, deviations], 5e-6)


def assert_equals_plain_loop(rupture, sites, model, hypocenters):
    result = rupdir.directivity(rupture, sites, [2, 6], model, hypocenters, distribution=True)
    points, weights = result.hypocenters.positions, result.hypocenters.weights
    each = [rupdir.directivity(replace(rupture, hypocenter=point), sites, [2, 6], model) for point in points]
    f_d = np.stack([known.f_d for known in each], axis=-1)
    close(result.f_d_by_hypocenter, f_d, 1e-8)
    close(result.f_d, f_d @ weights, 1e-8)
    close(result.phi_hypocenter, np.sqrt((f_d - result.f_d[..., None]) ** 2 @ weights), 1e-8)
    close(result.phi_reduction**2, np.stack([known.phi_reduction**2 for known in each], axis=-1) @ weights, 1e-12)


@settings(max_examples=30)
@given(seeds, st.sampled_from(["bea24-1", "bea24-2", "bea20", "sc08-cb6"]))
def test_the_average_equals_a_plain_loop(random, model):
    rupture = Rupture.from_trace(
        random_strands(random, most=1 if model.startswith("sc08") else 4),
        magnitude=7.3,
        rake=170 if model.startswith("bea24") else random.uniform(-180, 180),
        dip=random.choice([90, 50]),
        ztor=random.choice([0, 4]),
        width=12,
    )
    assert_equals_plain_loop(rupture, random_sites(random), model, (random.random((7, 2)), random.dirichlet([1] * 7)))


@pytest.mark.parametrize("strands", [[[(0, 0), (0, 80)]], [[(0, 0), (0, 40)], [(30, 70), (10, 50)]]])
def test_a_hundred_hypocenters_on_a_map(strands):
    rupture = Rupture.from_trace(strands, magnitude=7.2, rake=0, width=15)
    assert_equals_plain_loop(rupture, random_sites(np.random.default_rng(0), 10_500), "auto", "melgar-hayes")


@pytest.mark.parametrize("along", [[0.2, 0.8], [0.2, 0.7], [0.1, 0.5, 0.9], [0.1, 0.4, 0.9], [0, 0.3, 0.5, 0.7, 1]])
def test_hypocenters_that_do_or_do_not_mirror_one_another_on_a_map(along):
    sites, origins = random_sites(np.random.default_rng(0), 10_500), 80 * np.array(along)[:, None]
    weights = np.random.default_rng(1).dirichlet([1] * len(along))
    result = rupdir.directivity(rupdir.example_rupture(), sites, 3, hypocenters=([(a, 0.5) for a in along], weights))
    f_d = rupdir.reference.bea24(
        sites.y[:300] - origins, sites.x[:300], magnitude=7.2, s_min=-origins, s_max=80 - origins, period=3
    ).f_d
    close(result.f_d[:300], weights @ f_d, 1e-8)


def test_uniform_on_a_plane_against_the_reference():
    sites, origins = random_sites(np.random.default_rng(0)), 80 * np.arange(1, 101)[:, None] / 101
    f_d = rupdir.reference.bea24(
        sites.y - origins, sites.x, magnitude=7.2, s_min=-origins, s_max=80 - origins, period=3
    ).f_d
    result = rupdir.directivity(rupdir.example_rupture(), sites, 3, hypocenters="uniform")
    close([result.f_d, result.phi_hypocenter], [f_d.mean(axis=0), f_d.std(axis=0)], 1e-10)


def test_depth_is_sampled_only_where_it_matters():
    counts = [
        len(rupdir.directivity(rupdir.example_rupture(), Sites.from_xy(1, 1), 3, model, "mai").hypocenters)
        for model in ("bea24-1", "bea20", "sc08-as6")
    ]
    assert counts == [100, 1000, 1000]


def test_a_known_hypocenter_has_no_spread_and_one_given_as_a_list_is_the_same():
    rupture, sites = rupdir.example_rupture(), random_sites(np.random.default_rng(0))
    known = rupdir.directivity(rupture, sites, 3)
    assert np.array_equal(known.phi_hypocenter, np.zeros(40))
    close(rupdir.directivity(rupture, sites, 3, hypocenters=([(0, 10, 10)], [1])).f_d, known.f_d, 0)


@pytest.mark.parametrize(
    ("hypocenters", "message"),
    [
        (None, "--hypocenter LON,LAT,DEPTH .* --hypocenters"),
        ("normal", "one of 'uniform', 'mai', 'melgar-hayes'"),
        (([0.2, 0.8], [1.5, -0.5]), r"weight\[0\] is 1.5"),
        (([0.2, 0.5, 0.8], [0.6, 0.6, -0.2]), r"weight\[2\] is -0.2"),
        (([0.2, 0.8], [0.5, 0.4]), "sum to 0.9"),
        (([0.2, 0.8], [1.0]), "2 hypocenter positions"),
        (([0.2, 30], [0.5, 0.5]), r"fraction\[1\] is 30"),
        (([], []), "number of hypocenters is 0"),
        ((0, 10, 5), "hypocenters must be"),
    ],
)
def test_bad_hypocenters(hypocenters, message):
    with pytest.raises(InputError, match=message):
        rupdir.directivity(
            replace(rupdir.example_rupture(), hypocenter=None), Sites.from_xy(1, 1), 3, "auto", hypocenters
        )
