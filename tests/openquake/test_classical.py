"""Hazard curves from the engine, against a plain sum over hypocenters."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from engine_jobs import (
    HAZARD,
    LEVELS,
    PLAIN,
    SITES,
    characteristic,
    floating,
    kite,
    line,
    plane,
    point_source,
    rupture,
    simple_geometry,
    tag,
    tags,
    worst,
    wrapped,
)

from helpers import column, rows_of

SOUTH, MIDDLE, NORTH = (-118, 34), (-118, 34.4), (-118, 34.7)
JOINTS = [(-118, 34, 0), (-118, 34.225, 0), (-117.99, 34.45, 0), (-117.9, 34.7, 0)]
SECTIONS = "".join(tag("section", kite(*JOINTS[k : k + 2]), id=f"s{k}", name=f"s{k}") for k in range(3))


def multi_fault(*lists):
    ruptures = [
        tag(
            "multiPlanesRupture",
            tags(magnitude=6.4 + 0.3 * len(own)),
            tag("sectionIndexes", indexes=",".join(f"s{k}" for k in own)),
            tags(rake=180),
            probs_occur="0.996 0.003 0.001",
        )
        for own in lists
    ]
    return tag("multiFaultSource", *ruptures, id="m", name="m")


COMPLEX = tag(
    "complexFaultGeometry",
    tag("faultTopEdge", line((-118, 34, 1), (-118, 34.4, 0), (-117.9, 34.7, 2))),
    tag("faultBottomEdge", line((-117.95, 34, 14), (-117.93, 34.4, 16), (-117.85, 34.7, 13))),
)
SOURCES = {
    "simple": floating("simpleFaultSource", simple_geometry()),
    "complex": floating("complexFaultSource", COMPLEX),
    "kite": floating("kiteFaultSource", kite((-118, 34, 0), (-118, 34.4, 0), (-117.9, 34.7, 0)), aspect_ratio=6),
    "kite with holes": characteristic(kite((-118, 34, 0), (-118, 34.4, 5), (-117.9, 34.7, 1))),
    "dipping": characteristic(simple_geometry(dip=60, top=2)),
    "one plane": characteristic(plane(SOUTH, NORTH)),
    "two planes": characteristic(plane(SOUTH, MIDDLE), plane((-117.97, 34.41), (-117.97, 34.7))),
    "multi-fault": multi_fault([0], [0, 1], [1, 2], [0, 1, 2]),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_kind_of_source_matches_the_plain_sum(job, kind):
    job.hazard(SOURCES[kind], [PLAIN, wrapped()], sections=SECTIONS * (kind == "multi-fault"))
    plain, exact = job.rates
    print(f"{kind}: {worst(exact, job.plain_sum()):.4%}")
    assert worst(exact, job.plain_sum()) < 1e-3
    assert worst(exact, plain) > 0.2
    assert not job.said()


def test_all_of_them_match_it_on_a_pool(job):
    """Each source has its own rates in the results, so one job serves."""
    sources = [text.replace(' id="', f' id="n{k}', 1) for k, text in enumerate(SOURCES.values())]
    sources.append(point_source())
    job.hazard("".join(sources), [wrapped()], sections=SECTIONS, pool=True, disagg_by_src="true")
    assert "PoolWorker" in job.said()[0]
    by_source = job.store["mean_rates_by_src"]
    assert len(by_source.src_id) == len(sources)
    for k, name in enumerate(by_source.src_id):
        if name == "p":
            continue
        error = worst(by_source.array[..., k], job.plain_sum(source_id=name))
        print(f"{name}: {error:.4%}")
        assert error < 1e-3


def test_the_recorded_job_gives_its_rates(job, real_data):
    folder = shutil.copytree(real_data / "openquake", job.folder / "job", copy_function=shutil.copyfile)
    rows = rows_of((folder / "rates.csv").read_text())
    job.run_file(folder / "job.ini")
    site = np.abs(job.sites.east[:, None] - column(rows, "lon")).argmin(axis=0)
    level = np.abs(np.geomspace(0.01, 3, 30)[:, None] - column(rows, "sa_g")).argmin(axis=0)
    rates = job.rates[:, site, 1, level]
    for branch, name in [(0, "plain"), (1, "exact"), (2, "moments"), (3, "model2_mai"), (1, "sum_over_100")]:
        print(f"{name}: {worst(rates[branch], column(rows, f'rate_{name}')):.4%}")
        assert worst(rates[branch], column(rows, f"rate_{name}")) < 1e-3


def test_branches_with_different_options_share_a_job(job):
    branches = [wrapped("model = 2"), wrapped("hypocenters = 'mai'"), wrapped("hypocenters = 'melgar-hayes'")]
    second, mai, melgar, first = job.hazard(SOURCES["dipping"], [*branches, wrapped()]).rates
    assert worst(second, job.plain_sum(model="bea24-2")) < 1e-3
    assert worst(mai, job.plain_sum(hypocenters="mai")) < 1e-3
    assert worst(melgar, job.plain_sum(hypocenters="melgar-hayes")) < 1e-3
    assert worst(first, job.plain_sum()) < 1e-3


def test_bea20_takes_what_bea24_does_not(job):
    sources = characteristic(simple_geometry(dip=45, top=1), rake=90, name="reverse")
    sources += characteristic(simple_geometry(dip=60), rake=-60, name="oblique")
    sources += characteristic(simple_geometry(trace=(SOUTH, (-118, 34.1))), mags=(5.8, 6.0), name="small")
    sources += characteristic(simple_geometry(), name="same_magnitude")
    job.hazard(sources, [wrapped("bea20 = true", "hypocenters = 'mai'"), wrapped("bea20 = true")])
    assert worst(job.rates[0], job.plain_sum(model="auto", hypocenters="mai")) < 1e-3
    assert worst(job.rates[1], job.plain_sum(model="auto")) < 1e-3
    assert not job.said()


def test_above_m8_only_with_extrapolate(job):
    job.hazard(characteristic(simple_geometry(), mags=(8.2,)), [wrapped(), wrapped("extrapolate = true")])
    assert worst(job.rates[1], job.plain_sum(extrapolate=True)) < 1e-3
    assert worst(job.rates[0], job.rates[1]) > 0.1
    [said] = job.said()
    assert "Bea24Directivity leaves ruptures unadjusted in Active Shallow Crust: above the model's magnitudes" in said


def test_truncation_applies_at_each_node(job):
    """A cut tail is not smooth, so three nodes follow its last rates less well than they do SA."""
    job.hazard(SOURCES["simple"], [PLAIN, wrapped()], truncation_level=3)
    expected = job.plain_sum(truncation=3)

    def spectra(rates):
        curves = np.log(np.maximum(rates, 1e-30)).reshape(-1, len(LEVELS))
        return np.exp([np.interp(np.log([475, 2475, 10_000]), -curve, np.log(LEVELS)) for curve in curves])

    print(f"rates: {worst(job.rates[1], expected):.3%}; SA: {worst(spectra(job.rates[1]), spectra(expected)):.3%}")
    assert worst(spectra(job.rates[1]), spectra(expected)) < 1e-3
    assert worst(spectra(job.plain_sum()), spectra(expected)) > 3e-3


def test_many_sites_and_measures_change_no_curve(job):
    """The engine then works in slices, and the rows and measures that need no mixture are skipped."""
    few = job.hazard(SOURCES["dipping"], [PLAIN, wrapped()]).rates
    places = job.sites
    grid = [f"{lon:.2f} {lat:.2f}" for lon in np.linspace(-119.51, -116.51, 13) for lat in np.linspace(33, 36, 13)]
    measures = {name: LEVELS.tolist() for name in ("PGA", "PGV", "SA(0.05)")}
    measures |= HAZARD["intensity_measure_types_and_levels"]
    job.hazard(
        SOURCES["dipping"],
        [PLAIN, wrapped()],
        sites=", ".join([SITES, *grid]),
        intensity_measure_types_and_levels=measures,
        minimum_distance=0.001,
        maximum_distance=400,
    )
    same = [
        np.hypot(job.sites.east - x, job.sites.north - y).argmin()
        for x, y in zip(places.east, places.north, strict=True)
    ]
    assert worst(job.rates[1][same, 3:], few[1]) < 1e-5
    assert worst(job.rates[1][:, 3:], job.plain_sum()) < 1e-3
    assert worst(job.rates[1][:, :2], job.rates[0][:, :2]) < 1e-6  # the engine keeps single precision
    [said] = job.said()
    assert "leaves PGA, PGV unadjusted" in said


def test_the_same_earthquake_cut_another_way(job):
    whole = job.hazard(SOURCES["one plane"], [wrapped()]).rates
    along = plane(MIDDLE, NORTH), plane(MIDDLE, SOUTH)
    rows = plane(SOUTH, NORTH, 6, 14), plane(SOUTH, MIDDLE, 0, 6), plane(MIDDLE, NORTH, 0, 6)
    for planes in (along, rows):
        plain, exact = job.hazard(characteristic(*planes), [PLAIN, wrapped()]).rates
        uncut = job.hazard(SOURCES["one plane"], [PLAIN, wrapped()]).rates[0]
        assert worst(exact * uncut / plain, whole[0]) < 1e-3  # the engine's own distances move a little


def test_the_order_of_sections_does_not_matter(job):
    first, second = (
        job.hazard(multi_fault(own), [wrapped()], sections=SECTIONS).rates for own in ([0, 1, 2], [2, 0, 1])
    )
    assert worst(first, second) < 1e-5


def test_sources_that_exclude_each_other(job):
    def source(name, geometry):
        one = rupture("simpleFaultRupture", geometry, probs_occur="0.99 0.01")
        return tag("nonParametricSeismicSource", one, id=name, name=name)

    sources = source("a:0", simple_geometry()), source("a:1", simple_geometry(dip=60, trace=(SOUTH, NORTH)))
    job.hazard("".join(sources), [wrapped()], group={"src_interdep": "mutex", "srcs_weights": "0.3 0.7"})
    chance = sum(w * -np.expm1(-job.plain_sum(source_id=name)) for name, w in (("a:0", 0.3), ("a:1", 0.7)))
    # For such sources the engine keeps 1 - P in single precision.
    assert worst(job.rates[0], -np.log1p(-chance), floor=2e-4) < 1e-3


@pytest.mark.parametrize("mode", ["classical", "event_based"])
def test_a_job_without_the_wrapper_gives_the_same_bits(job, mode):
    sources = SOURCES["simple"] + point_source() + SOURCES["one plane"]
    job.hazard(sources, [PLAIN, "[ChiouYoungs2014]"], calculation_mode=mode, ses_per_logic_tree_path=2000)
    name = "hcurves-rlzs" if mode == "classical" else "gmf_data/SA(3.0)"
    code = f"""
import sys, numpy
from openquake.calculators.base import run_calc
numpy.save('stock.npy', run_calc('job.ini').datastore[{name!r}][:])
assert 'rupdir' not in sys.modules"""
    subprocess.run(["env", "OQ_DISTRIBUTE=no", sys.executable, "-c", code], cwd=job.folder, check=True)
    assert job.store[name][:].any()
    assert np.load(job.folder / "stock.npy").tobytes() == job.store[name][:].tobytes()
