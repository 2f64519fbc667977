from dataclasses import replace

import pytest
from hypothesis import given

import rupdir
from helpers import AUTHORS, close, random_sites, random_strands, rows_of, seeds
from rupdir import Rupture, Sites

SD = Rupture.from_trace([[(0, 0), (0, 67)]], magnitude=7, rake=180, width=15, hypocenter=(0, 7, 10))
RG = Rupture.from_trace(
    [[(0, 0), (0, 36)]], magnitude=7, rake=90, dip=45, width=28, hypocenter=(200**0.5, 11, 200**0.5)
)
CHECKS = [  # from Spudich's program, for AS6 at 5 s: x, y, R_rup, s, D, c', R_u, R_t, IDP, f_D
    (SD, 0, 80, 13, 60, 60.8276, 3.96199, 0, -0.99075, 4.05646, 0.43337),
    (SD, 10, 40, 10, 33, 34.4819, 2.00480, 0.08957, -0.80761, 2.07452, 0.09743),
    (SD, 20, 27, 20, 20, 22.3607, 1.24566, -0.22222, -0.22222, 0.25429, -0.21110),
    (SD, 0, -45, 45, 7, 12.2066, 1.67090, 0, 0.98201, 1.19348, -0.04325),
    (RG, -5, 11, 5, 0, 20, 3.22560, 0, 0.95586, 2.86351, 0.23117),
    (RG, 30, 11, 21.2132, 0, 1.2132, 0.81871, 0, -0.99348, 0.03376, -0.24848),
    (RG, 5, 50, 14.4395, 25, 29.9346, 3.19220, -0.27374, 0.27938, 1.25900, -0.04080),
]


def reference(rupture, x, y, period, model="as6"):
    (strand,) = rupture.strands
    numbers = {"hypocenter": rupture.hypocenter, "magnitude": rupture.magnitude, "rake": rupture.rake}
    return rupdir.reference.sc08(x, y, top=strand.top, bottom=strand.bottom, period=period, model=model, **numbers)


def test_spudichs_program():
    for row in rows_of((AUTHORS / "sc08.csv").read_text()):
        vertices = range(1, int(row["n_seg"]) + 2)
        rupture = Rupture.from_edges(
            [(row[f"top_x{k}"], row[f"top_y{k}"], row["ztor"]) for k in vertices],
            [(row[f"bot_x{k}"], row[f"bot_y{k}"], row["zbot"]) for k in vertices],
            magnitude=row["mag"],
            rake=row["rake"],
            hypocenter=(row["hyp_x"], row["hyp_y"], row["hyp_z"]),
        )
        site, model = (row["site_x"], row["site_y"]), row["model"].lower()
        close(rupdir.directivity(rupture, Sites.from_xy(*site), row["period"], f"sc08-{model}").f_d, row["f_d"], 1e-10)
        parts = vars(reference(rupture, *site, row["period"], model))
        close(list(parts.values()), [row[name] for name in parts], 1e-9)


@pytest.mark.parametrize("row", CHECKS)
def test_short_checks(row):
    rupture, x, y, *expected = row
    parts = reference(rupture, x, y, 5)
    close([parts.r_rup, parts.s, parts.d], expected[:3], 5e-5)
    close([parts.c_prime, parts.r_u, parts.r_t, parts.idp, parts.f_d], expected[3:], 5e-6)
    close(rupdir.directivity(rupture, Sites.from_xy(x, y), 5, "sc08-as6").f_d, expected[-1], 5e-6)


@given(seeds)
def test_kernel_equals_reference(random):
    rupture = Rupture.from_trace(
        random_strands(random, most=1),
        magnitude=random.uniform(5.5, 8),
        rake=random.uniform(-180, 180),
        dip=random.choice([90, random.uniform(30, 89)]),
        ztor=random.choice([0, 2]),
        width=12,
    )
    rupture = replace(rupture, hypocenter=rupture.point_at(*random.uniform(0.01, 0.99, 2)))
    sites, periods, model = random_sites(random, 12), [0.3, 0.6, 2.5, 10], random.choice(["as6", "ba6", "cb6", "cy6"])
    result = rupdir.directivity(rupture, sites, periods, f"sc08-{model}")
    close(result.f_d, reference(rupture, sites.x, sites.y, periods, model).f_d, 1e-8)
    assert not result.f_d[:, 0].any()
    assert not result.phi_reduction.any()


def test_a_site_on_a_hypocenter_at_the_surface():
    """s = h = 0 leaves S undefined, but C is 0 there, so f_D is a."""
    result = rupdir.directivity(replace(SD, hypocenter=(0, 7, 0)), Sites.from_xy([0, 3], [7, 7]), 5, "sc08-as6")
    close(result.f_d, -0.2542, 1e-12)


def test_strands_that_meet_are_one_chain_and_gaps_are_refused():
    numbers = {"magnitude": 7, "rake": 180, "width": 15, "hypocenter": (0, 7, 10)}
    joined = Rupture.from_trace([[(0, 30), (0, 67)], [(0, 0), (0, 30)]], **numbers)
    close(rupdir.directivity(joined, Sites.from_xy(10, 40), 5, "sc08-as6").f_d, 0.09743, 5e-6)
    broken = Rupture.from_trace([[(0, 0), (0, 30)], [(0, 32), (0, 67)]], **numbers)
    with pytest.raises(rupdir.InputError, match="gaps or branches"):
        rupdir.directivity(broken, Sites.from_xy(10, 40), 5, "sc08-as6")
