"""On a fork that has rearranged the hypocenter loop, the patch is right or refuses."""

import shutil

import numpy as np
import pytest
from scipy import special
from toy_haz import RELEASED, STAND_IN, Host, expected, in_full, random_ruptures, rewrite

from helpers import close
from rupdir import InputError, haz45

PERIODS = [(3, 3, 0.65, 60)]
RUPTURES = random_ruptures(4, (0, 0.5))
LEVELS_LOOP = b"            do jInten = 1, nInten(iProb)\n"
X_LOOP = b"        do 20 iHypoX = 1, nHypoX\n"
Z_LOOP = b"          do iHypoZ = 1, nHypoZ\n"
WEIGHT = b"              p1 = pHypoX * pHypoZ\n"
STOCK_MODEL = b"            if (dirFlag1 == 1) lgInten = lgInten0 + 0.1 * iHypoX\n"


def before(anchor, *lines):
    return ("host.f", anchor, "".join(f"      {line}\n" for line in lines).encode() + anchor)


def weight_before(anchor):
    return [("host.f", WEIGHT, b""), before(anchor, "p1 = pHypoX * pHypoZ")]


RIGHT = {  # the edits, and whether the bins of epsilon stay exact
    "weights multiplied before the levels": (weight_before(LEVELS_LOOP), True),
    "weights multiplied before the loop down dip": (weight_before(Z_LOOP), True),
    "the median reset in each pass": (
        [("host.f", STOCK_MODEL, b""), before(LEVELS_LOOP, "if (dirFlag1.eq.1) then", "lgInten = 0.1 * iHypoX", "else",
                                              "lgInten = lgInten0", "endif")],
        True,
    ),
    "sigma copied before the levels": (
        [("host.f", b"          / sigmaTotal\n", b"          / sigma0\n"), before(LEVELS_LOOP, "sigma0 = sigmaTotal")],
        False,
    ),
    "the square of epsilon summed": ([before(WEIGHT, "width = epsilon1**2")], False),
}  # fmt: skip


@pytest.mark.parametrize("name", RIGHT)
def test_a_fork_that_is_patched_gives_the_right_hazard(tmp_path_factory, name):
    edits, exact_bins = RIGHT[name]
    host = Host(tmp_path_factory, edits=edits)
    printed, sums = host(PERIODS, RUPTURES), expected(PERIODS, RUPTURES)
    close(printed.weight, 1, 1e-6)
    np.testing.assert_allclose(printed.chance, sums.chance, rtol=1e-3, atol=1e-5)
    assert np.allclose(printed.bins, sums.bins, rtol=0, atol=1e-4) == exact_bins
    assert ("wrong bin" in host.log) == ("wrong bin" in " ".join(haz45.status(host.folder).limits)) != exact_bins


def test_a_fork_with_its_own_distribution_keeps_it(tmp_path_factory):
    def cut_above_only(epsilon, truncation):
        return np.maximum(special.ndtr(-epsilon) - special.ndtr(-truncation), 0) / special.ndtr(truncation)

    host = Host(tmp_path_factory, edits=[("helpers.f", b"(1 - 2*cut)", b"(1 - cut)")])
    periods = [(3, 2, 0.65, 40)]
    ruptures = random_ruptures(4)
    close(host(periods, ruptures).chance, expected(periods, ruptures, cut_above_only).chance, 1e-4)
    assert "its own distribution" in host.log


REFUSED = {
    "phypox is used outside the loop": weight_before(X_LOOP),
    "does not use phypox": [("host.f", WEIGHT, b"              p1 = 1.0 / 9\n")],
    "depends on ihypox": [before(LEVELS_LOOP, "width = iHypoX"), ("host.f", WEIGHT, WEIGHT[:-1] + b" * width\n")],
    "sets phypox itself": [before(LEVELS_LOOP, "pHypoX = 1.0 / nHypoX")],
    "sets sigmatotal itself": [before(WEIGHT, "width = 1; sigmaTotal = sigma0")],
    "sets lginten itself": [("host.f", b"dirFlag1 == 1)", b"dirFlag1 == 1 .or. mag > 7)")],
    "may set lginten": [before(LEVELS_LOOP, "call median (mag, lgInten)")],
    "width holds a median or sigma from before": [
        before(X_LOOP, "width = 2 * sigma0"),
        ("host.f", b"0.8*sigmaTotal", b"0.4*width"),
    ],
    "stands between those over iHypoX and jInten": [("host.f", Z_LOOP, b"          do iAtten = 1, 2\n")],
    "a jump to this label": [("host.f", LEVELS_LOOP, b"    5" + LEVELS_LOOP[5:])],
    "a second loop over jInten": [before(LEVELS_LOOP, "do jInten = 1, nInten(iProb)", "enddo")],
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fork_that_would_be_wrong_is_refused(tmp_path, message):
    shutil.copytree(STAND_IN, tmp_path, dirs_exist_ok=True)
    for name, old, new in REFUSED[message]:
        rewrite(tmp_path / name, old, new)
    text = (tmp_path / "host.f").read_bytes()
    with pytest.raises(InputError, match=rf"host.f, line \d+: .*{message}.* Nothing was changed"):
        haz45.patch(tmp_path)
    assert (tmp_path / "host.f").read_bytes() == text
    assert message in haz45.status(tmp_path).limits[0]


STOPPED = {
    "does not make each of its nHypoX passes": [("host.f", X_LOOP, X_LOOP[:-1] + b", 2\n")],
    "not that of the rupture which this HAZ's GC2 routine saw last": [before(X_LOOP, "Ry0 = Ry0 + 5")],
}


@pytest.mark.parametrize("message", STOPPED)
def test_what_shows_only_in_a_run_stops_it(tmp_path_factory, message):
    with pytest.raises(RuntimeError, match=message):
        Host(tmp_path_factory, edits=STOPPED[message])(PERIODS, RUPTURES)


@pytest.mark.parametrize("hoisted", [False, True])
def test_the_host_of_the_first_release_is_upgraded_and_right(tmp_path_factory, hoisted):
    edits = [
        ("host.f", b"pHypoX * pHypoZ", b"wHyp"),
        ("host.f", b"real lgInten,", b"real wHyp, lgInten,"),
        before(LEVELS_LOOP, "wHyp = pHypoX * pHypoZ"),
    ]
    host = Host(tmp_path_factory, sources=RELEASED, edits=edits * hoisted)
    rupture = {"magnitude": 7, "length": 60, "width": 15, "u": 68, "t": 3}
    _, weight, _, *chances = host.feed([[1], [3, 6, 0.65, 40], in_full(rupture).values()])
    close([weight, chances[0]], [1, 0.6571], 1e-4)
    np.testing.assert_allclose(chances, expected([(3, 6, 0.65, 40)], [rupture]).chance[0, 0], rtol=2e-3)
    with pytest.raises(RuntimeError, match="needs the depths"):
        host.feed([[1], [3, 6, 0.65, 60], in_full({"mechanism": 1}).values()])
