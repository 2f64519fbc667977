from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.linalg import block_diag

import rupdir
from helpers import close
from rupdir import InputError, Notice
from rupdir.models.fitted import FORMS
from rupdir.scenario.regressions import BandFit, Sums, isochrone_fit
from rupdir.scenario.scores import event_counts, interval
from scenario.synthetic import PERIODS, bea24, correlation, earthquake, events_of

RANDOM = np.random.default_rng(4)
EARTHQUAKES = [earthquake(RANDOM) for _ in range(6)]
NOISY = events_of(
    EARTHQUAKES, lambda one, s: bea24(one, s, a_max=0.3) + RANDOM.normal(RANDOM.normal(0, 0.4), 0.3, (s.size, 5))
)


def idp(rupture, sites):
    return rupdir.model_parts(rupture, sites, "sc08-as6")["idp"]


def test_bea24_returns_from_noise_free_residuals_unless_event_terms_go_first():
    events = events_of(EARTHQUAKES, lambda one, s: bea24(one, s, a_max=0.47, sigma_g=0.613) + one.magnitude - 7)
    result = rupdir.fit(events, model="bea24-2", free="sigma_g")
    close(list(result.coefficients.values()), [0.47, 0.613], 1e-8)
    close(result.variance_ratio["refit"], 0, 1e-12)
    close(result.e1, rupdir.residuals(events).scores["phi"][-5:], 1e-7)
    close(
        rupdir.directivity(*EARTHQUAKES[0], PERIODS, result.model).f_d,
        bea24(*EARTHQUAKES[0], PERIODS, 0.47, 0.613),
        1e-8,
    )
    peak = 10 ** (-2.15 + 0.404 * EARTHQUAKES[0][0].magnitude)
    close(result.by_event["amplitude"][:5], 0.47 * np.exp(-(np.log10(PERIODS / peak) ** 2) / (2 * 0.613**2)), 1e-8)
    close(list(rupdir.fit(events, model=result.model).coefficients.values()), [0.47, 0.613], 1e-8)

    g = [bea24(one, sites, a_max=1) for one, sites in EARTHQUAKES]
    y = [records.residual - records.residual.mean(axis=0) for _, records in events]
    close(rupdir.fit(events, event_terms="first").coefficients["a_max"], np.vdot(g, y) / np.vdot(g, g), 1e-9)


def test_bea20_returns_from_noise_free_residuals():
    def residual(rupture, sites):
        parts, m = rupdir.model_parts(rupture, sites, "bea20"), rupture.magnitude
        band = np.exp(-((np.log10(PERIODS) + 1.2090 - 0.2858 * m + 0.17) ** 2) / (2 * 0.3**2))
        return m + np.outer((parts["f_g"] - parts["f_g0"]) * parts["f_dist"], 0.6 * (0.5469 - 0.0336 * m) * band)

    events = events_of([(replace(one, rake=90 * (k % 2)), s) for k, (one, s) in enumerate(EARTHQUAKES)], residual)
    result = rupdir.fit(events, free=["peak_shift", "sigma_g"])
    close([result.coefficients[name] for name in ("c", "sigma_g", "peak_shift")], [0.6, 0.3, -0.17], 1e-7)
    f_g = rupdir.model_parts(events[0][0], EARTHQUAKES[0][1], "bea20")["f_g"]
    close(result.by_event["b"][:5], np.polyfit(f_g, events[0][1].residual, 1)[0], 1e-9)
    close(result.by_event["f_g_mean"][:5], f_g.mean(), 1e-12)


def test_sc08_returns_from_noise_free_residuals():
    events = events_of(EARTHQUAKES, lambda one, s: one.magnitude + 0.21 * idp(one, s), 3)
    close(rupdir.fit(events, model="sc08-ba6").coefficients["b"], 0.21, 1e-7)


def test_sc08_against_a_general_maximiser_of_the_likelihood():
    result = rupdir.fit(NOISY, 5, model="sc08-as6")
    x, t = np.concatenate([idp(*pair) for pair in EARTHQUAKES]), np.concatenate([r.residual[:, 3] for _, r in NOISY])
    same = block_diag(*[np.ones((25, 25))] * 6)

    def best(x):
        def cost(p):
            rows = (t - p[0] - p[1] * x).reshape(6, 25)
            return (
                -stats.multivariate_normal(cov=p[2] ** 2 * np.eye(25) + p[3] ** 2 * same[:25, :25]).logpdf(rows).sum()
            )

        return optimize.minimize(
            cost, [0, 0, 0.3, 0.3], method="L-BFGS-B", bounds=[(-2, 2)] * 2 + [(0.05, 2)] * 2, tol=1e-13
        ).x

    (a_0, _, phi_0, tau_0), (a, b, phi, tau) = best(0 * x), best(x)
    close(np.ravel(list(result.coefficients.values())), [a - a_0, b, phi, tau, phi_0, tau_0], 1e-4)
    close([result.published["a"], result.published["b"]], [[-0.2542], [0.1695]], 1e-12)
    close(rupdir.directivity(*EARTHQUAKES[0], 5, result.model).f_d, a - a_0 + b * x[:25], 1e-4)


def test_events_left_out_and_the_bootstrap_against_plain_refits():
    result = rupdir.fit(NOISY, model="bea24-1")
    g = np.array([bea24(*pair, a_max=1) for pair in EARTHQUAKES])
    t = np.array([records.residual for _, records in NOISY])
    g, y = g - g.mean(axis=1, keepdims=True), t - t.mean(axis=1, keepdims=True)
    top, bottom = (g * y).sum(axis=(1, 2)), (g * g).sum(axis=(1, 2))
    others = ((top.sum() - top) / (bottom.sum() - bottom))[:, None, None]
    close(result.variance_ratio["refit"], np.square(y - others * g).sum() / np.square(y).sum(), 1e-9)
    close(
        result.long_period_ratio["bea24-1"], np.square(y - 0.54 * g)[..., 2:].sum() / np.square(y)[..., 2:].sum(), 1e-9
    )
    drawn = np.random.default_rng(5).integers(6, size=(50_000, 6))
    close(result.intervals["a_max"], np.quantile(top[drawn].sum(1) / bottom[drawn].sum(1), [0.025, 0.975]), 0.005)
    close(rupdir.fit(NOISY[::-1], model="bea24-1").intervals["a_max"], result.intervals["a_max"], 1e-12)


def test_the_intervals_hold_the_truth_about_as_often_as_they_claim():
    """With 30 events, and noise that is shared by neighbours and by periods. Fewer events give less; see the manual."""
    random, periods, held = np.random.default_rng(6), np.array([3.0, 5.0]), []
    earthquakes = [earthquake(random, 12) for _ in range(30)]
    roots = np.array([np.linalg.cholesky(correlation(sites, 4)) for _, sites in earthquakes])
    term = np.array([bea24(one, s, [10 ** (-2.15 + 0.404 * one.magnitude)], 1) for one, s in earthquakes])
    truth = np.array([bea24(*pair, periods, 0.4) for pair in earthquakes])
    magnitudes = np.array([one.magnitude for one, _ in earthquakes])
    counts, form = event_counts(magnitudes, 0)[:400], FORMS["bea24-1"]

    def sums_of(t):
        f, y = term - term.mean(axis=1, keepdims=True), t - t.mean(axis=1, keepdims=True)
        means, products = (
            (term.mean(axis=1), t.mean(axis=1)),
            [(a * b).sum(axis=1) for a, b in ((f, f), (f, y), (y, y))],
        )
        columns = np.arange(30)[:, None], periods, magnitudes[:, None], 12.0, *means, *products
        return Sums(*(values.ravel() for values in np.broadcast_arrays(*columns)))

    for _ in range(200):
        noise = roots @ random.normal(0, 0.5, (30, 12, 2)) @ [[1, 0.8], [0, 0.6]] + random.normal(0, 0.3, (30, 1, 1))
        sums = sums_of(truth + noise)
        a_max = interval(BandFit(form, form.published, [], sums, sums.xx).on_a_grid(counts)["a_max"])
        b = interval(isochrone_fit(sums_of(0.2 * term + noise).at(3), counts[:200], exact=False)["b"])
        held.append([a_max[0] < 0.4 < a_max[1], b[0] < 0.2 < b[1]])
    close(np.mean(held, axis=0), 0.94, 0.04)


def test_widened_intervals_hold_the_truth_with_few_events():
    random, held = np.random.default_rng(7), []
    truth = [(one, s, bea24(one, s, [5], 0.4)[:, 0], np.linalg.cholesky(correlation(s, 5))) for one, s in EARTHQUAKES]
    for _ in range(200):
        events = [
            (one, rupdir.Records(s, 5, residual=g + root @ random.normal(0, 0.5, 25))) for one, s, g, root in truth
        ]
        low, high = rupdir.fit(events).widened["a_max"]
        held.append(low < 0.4 < high)
    close(np.mean(held), 0.94, 0.04)


@pytest.mark.parametrize(
    ("events", "arguments", "message"),
    [
        (NOISY[:4], {}, "4 events, fewer than 5"),
        (NOISY[:1], {"free": "sigma_g"}, "there is no interval"),
        (NOISY[:1], {"model": "sc08-as6"}, "there is no interval"),
        (
            events_of(EARTHQUAKES, lambda *pair: bea24(*pair, sigma_g=9)),
            {"free": "sigma_g"},
            "^sigma_g reaches its bound",
        ),
        (events_of(EARTHQUAKES, lambda *pair: -bea24(*pair)), {}, "^a_max reaches 0"),
        (events_of(EARTHQUAKES, lambda *pair: bea24(*pair)), {"model": "bea24-2"}, "no better than bea24-1"),
        (events_of(EARTHQUAKES, lambda *pair: bea24(*pair, [0.1]), 0.1), {}, "almost nothing at these periods"),
    ],
)
def test_notices(events, arguments, message):
    with pytest.warns(Notice, match=message):
        rupdir.fit(events, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "bs13"}, "scored but not refitted"),
        ({"free": "peak_shift"}, "free is 'peak_shift'"),
        ({"events": NOISY[:1], "period": 3, "free": "sigma_g"}, "at least 2 periods"),
        ({"model": "sc08-as6", "event_terms": "first"}, "random effects"),
        ({"events": [(replace(NOISY[0][0], magnitude=5.9), NOISY[0][1])], "model": "sc08-as6"}, "too few records"),
        ({"events": events_of(EARTHQUAKES, lambda *pair: bea24(*pair, [3]), 0.02)}, "no usable fit"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        rupdir.fit(**{"events": NOISY} | arguments)
