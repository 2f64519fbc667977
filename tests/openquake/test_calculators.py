"""Scenarios, event sets and disaggregation, and what the log says is left unadjusted."""

import dataclasses

import numpy as np
import pytest
from engine_jobs import (
    LEVELS,
    PERIODS,
    PLAIN,
    characteristic,
    floating,
    kite,
    plain_motion,
    plane,
    point_source,
    rebuilt,
    rupture,
    simple_geometry,
    tag,
    worst,
    wrapped,
)
from openquake.calculators.export import export
from openquake.calculators.extract import extract
from openquake.commonlib import readinput

import rupdir
from helpers import close

BENT = rupture("simpleFaultRupture", simple_geometry(), hypocenter=(-118.001, 34.1, 8))
PLANE = plane((-118, 34), (-118, 34.7))
EVENT_BASED = {"calculation_mode": "event_based", "truncation_level": 0, "ses_per_logic_tree_path": 4000}
OWN = "hypocenters = 'rupture'"


def expected_for(job, **keywords):
    one = readinput.get_rupture(job.calculator.oqparam)
    given = dataclasses.replace(rebuilt(one), hypocenter=(one.hypocenter.x, one.hypocenter.y, one.hypocenter.z))
    return plain_motion(one, job.store["sitecol"]), rupdir.directivity(given, job.sites, PERIODS, **keywords)


@pytest.mark.parametrize(("option", "hypocenters"), [("", "uniform"), (OWN, None)])
def test_a_scenario_has_the_mean_and_the_scatter(job, option, hypocenters):
    job.scenario(BENT, [wrapped(option)], truncation_level=99, number_of_ground_motion_fields=4000, mea_tau_phi="true")
    (mean, _, tau, phi), found = expected_for(job, hypocenters=hypocenters)
    mean, phi = mean + found.f_d, np.sqrt(phi**2 - found.phi_reduction**2 + found.phi_hypocenter**2)
    stored = job.store.read_df("mea_tau_phi").sort_values(["site_id", "imt_id"])
    for name, values in (("mea", mean), ("tau", tau), ("phi", phi)):
        close(stored[name].to_numpy(), values.ravel(), 2e-4)  # the engine stores ruptures in single precision
    [fields] = job.fields("SA(3.0)")
    close(fields.mean(axis=0), mean[:, 1], 0.04)
    close(fields.std(axis=0), np.hypot(tau, phi)[:, 1], 0.03)
    assert ("as within-event scatter" if hypocenters else "as given, at -118.001, 34.1, 8 km") in job.said()[0]


def test_a_reverse_scenario_takes_its_hypocenter_to_bea20(job):
    text = rupture("simpleFaultRupture", simple_geometry(dip=45), rake=90, hypocenter=(-117.89, 34.15, 10))
    plain, adjusted = job.scenario(text, [PLAIN, wrapped(OWN, "bea20 = true")]).fields("SA(3.0)")[:, 0]
    _, found = expected_for(job)
    assert np.abs(found.f_d).max() > 0.05
    close(adjusted - plain, found.f_d[:, 1], 2e-4)


def test_a_hypocenter_off_its_rupture_is_moved_or_refused(job):
    job.scenario(rupture("singlePlaneRupture", PLANE, hypocenter=(-118, 34.1, 17)), [wrapped(OWN)])
    assert "moved the hypocenter 3.00 km" in job.said()[1]
    with pytest.raises(ValueError, match="km from the rupture"):
        job.scenario(rupture("simpleFaultRupture", simple_geometry(), hypocenter=(-116, 34, 8)), [wrapped(OWN)])


def test_only_a_scenario_has_a_hypocenter_of_its_own(job):
    with pytest.raises(ValueError, match="is for a scenario"):
        job.hazard(characteristic(PLANE), [wrapped(OWN)])


def test_a_scenario_on_one_plane_is_adjusted(job):
    plain, adjusted = job.scenario(rupture("singlePlaneRupture", PLANE), [PLAIN, wrapped()]).fields("SA(3.0)")[:, 0]
    close(adjusted - plain, expected_for(job, hypocenters="uniform")[1].f_d[:, 1], 2e-4)


def test_an_event_set_has_the_hazard_of_the_moments(job):
    source = floating("simpleFaultSource", simple_geometry())
    expected = job.hazard(source, [wrapped("mixture = 'moments'")], rupture_mesh_spacing=5).rates[0, :, 1]
    years = 3_000_000
    settings = {"truncation_level": 99, "ses_per_logic_tree_path": years, "rupture_mesh_spacing": 5}
    [fields] = job.hazard(source, [wrapped()], **EVENT_BASED | settings).fields("SA(3.0)")
    counts = (fields[..., None] > np.log(LEVELS)).sum(axis=0)
    assert (np.abs(counts - expected * years) < 4 * np.sqrt(expected * years) + 2).all()
    assert export(("ruptures", "csv"), job.store)
    assert len(extract(job.store, "rupture_info").array) > 5


def medians_by_source(job):
    """At 3 s, for each source: the wrapper's ln median less the plain one, at each site."""
    table = job.store.read_df("gmf_data").merge(job.store.read_df("events"), left_on="eid", right_on="id")
    ruptures, names = job.store["ruptures"][:], job.store["source_info"]["source_id"]
    table["source"] = table.rup_id.map({row["id"]: names[row["source_id"]].decode() for row in ruptures})
    medians = np.log(table.groupby(["source", "rlz_id", "sid"])["SA(3.0)"].max())
    return {name: (medians[name, 1] - medians[name, 0]).to_numpy() for name in table.source.unique()}


@pytest.mark.parametrize("how", ["in one process", "on a pool", "from a parent"])
def test_points_are_unadjusted_in_event_sets_and_single_planes_are_not(job, how):
    sources = point_source("a") + characteristic(PLANE) + point_source("z")
    settings = EVENT_BASED | {"pool": how == "on a pool"}
    if how == "from a parent":
        parent = job.hazard(sources, [PLAIN, wrapped()], **settings, ground_motion_fields="false").store.calc_id
        job.store.close()
        settings |= {"hazard_calculation_id": parent, "source_model_logic_tree_file": None}
    shifts = medians_by_source(job.hazard(sources, [PLAIN, wrapped()], **settings))
    whole = rupdir.Rupture.from_trace([[(-118, 34), (-118, 34.7)]], magnitude=7.2, rake=180, width=14, geographic=True)
    close(shifts["c"], rupdir.directivity(whole, job.sites, 3, hypocenters="uniform").f_d, 2e-4)
    assert not shifts["a"].any()
    assert not shifts["z"].any()
    assert any("from point and area sources" in said for said in job.said())


def test_sections_are_chained_in_event_sets_and_across_the_antimeridian(job):
    joints = [(179.9, 34, 0), (179.98, 34.225, 0), (-179.95, 34.45, 0)]
    sections = "".join(tag("section", kite(*joints[k : k + 2], run=0.01), id=f"s{k}", name="s") for k in range(2))
    content = tag("magnitude", 7), tag("sectionIndexes", indexes="s0,s1"), tag("rake", 180)
    source = tag("multiFaultSource", tag("multiPlanesRupture", *content, probs_occur="0.99 0.01"), id="m", name="m")
    settings = {"sections": sections, "sites": "179.87 33.9, -179.9 34.6, -179.9 34.2", "infer_occur_rates": "true"}
    [one] = job.hazard(source, [PLAIN], **settings).calculator.csm.get_sources()[0].iter_ruptures()
    expected = rupdir.directivity(rebuilt(one), job.sites, 3, hypocenters="uniform").f_d
    assert expected.max() > 0.1
    close(medians_by_source(job.hazard(source, [PLAIN, wrapped()], **EVENT_BASED | settings))["m"], expected, 2e-4)


def test_single_planes_of_unknown_origin_are_unadjusted(job):
    job.hazard(point_source(), [PLAIN], **EVENT_BASED, ground_motion_fields="false")
    job.write("ruptures.csv", extract(job.store, "ruptures").array)
    settings = {"source_model_logic_tree_file": None, "rupture_model_file": "ruptures.csv"}
    fields = job.hazard("", [PLAIN, wrapped()], **EVENT_BASED | settings).store.read_df("gmf_data")
    assert (fields.groupby("sid")["SA(3.0)"].nunique() == 1).all()
    assert any("may be from point sources" in said for said in job.said())


@pytest.mark.parametrize("pool", [False, True])
def test_the_log_names_each_cause(job, pool):
    nodes = [(-118 + 0.01 * depth, lat, depth) for lat in (34, 34.2, 34.4) for depth in (1, 5, 10)]
    grid = rupture(
        "griddedRupture",
        tag("griddedSurface", tag("gml:posList", " ".join(map(str, np.ravel(nodes))))),
        probs_occur="0.99 0.01",
    )
    sources = {
        "from point and area sources (for one, source p": point_source(),
        "not strike slip (for one, M 7.2 at -117.9": characteristic(simple_geometry(dip=45), rake=90, name="a"),
        "below the model's magnitudes": characteristic(PLANE, mags=(5.5, 5.9), name="b"),
        "above the model's magnitudes": characteristic(PLANE, mags=(8.1,), name="c"),
        "below the crust": characteristic(simple_geometry(top=30), name="d"),
        "with no upper edge": tag("nonParametricSeismicSource", grid, id="g", name="g"),
    }
    plain, adjusted = job.hazard("".join(sources.values()), [PLAIN, wrapped()], pool=pool).rates
    assert np.array_equal(plain, adjusted)
    for cause in sources:
        assert 1 <= sum(cause in said for said in job.said()) <= 1 + pool  # two workers can say it at one moment


def test_a_subduction_region_is_unadjusted(job):
    plain, adjusted = job.hazard(characteristic(PLANE), [PLAIN, wrapped()], region="Subduction Interface").rates
    assert np.array_equal(plain, adjusted)
    assert "in Subduction Interface: subduction" in job.said()[0]


def test_a_disaggregation_sees_the_moments(job):
    settings = {
        "calculation_mode": "disaggregation",
        "sites": "-118.0 33.91",
        "truncation_level": 6,
        "intensity_measure_types_and_levels": None,
        "iml_disagg": {"SA(3.0)": float(LEVELS[8])},
        "mag_bin_width": 0.25,
        "distance_bin_width": 20,
        "coordinate_bin_width": 1,
        "num_epsilon_bins": 4,
        "disagg_outputs": "Mag",
        "num_rlzs_disagg": 0,
    }
    job.hazard(
        floating("simpleFaultSource", simple_geometry()), [wrapped(), wrapped("mixture = 'moments'")], **settings
    )
    exact, moments = job.rates.ravel()
    by_magnitude = -np.log1p(-job.store["disagg-rlzs/Mag"][:].astype(float))
    assert worst(by_magnitude.reshape(-1, 2).sum(axis=0), np.array([moments, moments])) < 1e-4
    assert abs(exact / moments - 1) > 0.005
    assert "the disaggregation sees only their mean and variance" in job.said()[0]
