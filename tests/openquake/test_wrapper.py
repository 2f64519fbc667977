"""The wrapper among the engine's other GSIMs, and what it refuses."""

import doctest
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from engine_jobs import PERIODS, PLAIN, characteristic, simple_geometry, worst, wrapped
from openquake.hazardlib import const, contexts, gsim, imt, valid

import rupdir.openquake
from rupdir.openquake import hooks
from rupdir.openquake import job as job_module

FAULT = characteristic(simple_geometry(dip=80))
MOMENTS = "mixture = 'moments'"


def inside(outer, *options, more=""):
    return "\n".join(
        [f"[{outer}]", more, *(f"gmpe.Bea24Directivity.{o}" for o in ("gmpe.BooreEtAl2014 = {}", *options))]
    )


def test_the_docstring():
    assert doctest.testmod(rupdir.openquake.wrapper) == (0, 3)


def test_each_nga_west2_gmm(job):
    names = ["AbrahamsonEtAl2014", "CampbellBozorgnia2014", "ChiouYoungs2014", "Idriss2014"]
    job.hazard(FAULT, [wrapped(gmpe=f"{name} = {{}}") for name in names])
    for name, rates in zip(names, job.rates, strict=True):
        assert worst(rates, job.plain_sum(name)) < 1e-3


def test_a_modified_gsim_inside(job):
    inner = "ModifiableGMPE = {gmpe = {BooreEtAl2014 = {}}, set_scale_total_sigma_scalar = {scaling_factor = 0.8}}"
    alone = "[ModifiableGMPE]\ngmpe.BooreEtAl2014 = {}\nset_scale_total_sigma_scalar.scaling_factor = 0.8"
    job.hazard(FAULT, [wrapped(gmpe=inner)])
    assert worst(job.rates[0], job.plain_sum(alone)) < 1e-3


def test_the_three_medians_of_nshmp2014(job):
    many = ", ".join(
        f"{lon:.1f} {lat:.1f}" for lon in np.linspace(-119.1, -117.1, 11) for lat in np.arange(33, 35, 0.2)
    )
    job.hazard(FAULT, [wrapped(gmpe="BooreEtAl2014NSHMPMean = {}")], sites=many)
    weights = {"Lower": 0.185, "Mean": 0.63, "Upper": 0.185}
    expected = sum(weight * job.plain_sum(f"BooreEtAl2014NSHMP{name}") for name, weight in weights.items())
    assert worst(job.rates[0], expected) < 1e-3


def test_a_mixture_of_sigmas_inside_or_outside(job):
    mixture = "mixture_model = {factors = [1.2, 0.8], weights = [0.5, 0.5]}"
    job.hazard(FAULT, [wrapped(gmpe=f"BooreEtAl2014.{mixture}"), wrapped(mixture)])
    expected = sum(job.plain_sum(change=lambda mean, sigma, f=f: (mean, f * sigma)) for f in (1.2, 0.8)) / 2
    assert worst(job.rates[0], expected) < 1e-3
    assert worst(job.rates[1], expected) < 1e-3


def test_a_branch_with_no_weight_at_one_period(job):
    def weighted(text, weight):
        tail = '<uncertaintyWeight>0.5</uncertaintyWeight><uncertaintyWeight imt="SA(1.0)">'
        return f"{text}</uncertaintyModel>{tail}{weight}</uncertaintyWeight>"

    job.hazard(FAULT, [wrapped()])
    branches = [
        f'<logicTreeBranch branchID="b{w}"><uncertaintyModel>{weighted(t, w)}</logicTreeBranch>'
        for w, t in enumerate([wrapped(), PLAIN])
    ]
    text = (job.folder / "gsims.xml").read_text()
    job.write("gsims.xml", re.sub("<logicTreeBranch .*</logicTreeBranch>", "".join(branches), text, flags=re.DOTALL))
    rates = job.run_file(job.folder / "job.ini").rates[0]
    assert rates[:, 0].max() < 1e-30
    assert worst(rates[:, 1], job.plain_sum()[:, 1]) < 1e-3


def test_as_members_of_an_average_of_probabilities(job):
    names = "BooreEtAl2014", "ChiouYoungs2014"
    members = [f"b{k}.Bea24Directivity = {{weight = 0.5, gmpe = {{{name} = {{}}}}}}" for k, name in enumerate(names)]
    job.hazard(FAULT, ["\n".join(["[AvgPoeGMPE]", *members])])
    assert worst(job.rates[0], sum(map(job.plain_sum, names)) / 2) < 1e-3


def test_a_gsim_that_reads_a_file(job):
    shutil.copyfile(Path(gsim.__file__).parent / "can15/nbcc2015_tables/WcrustFRjb_low_clC.hdf5", job.folder / "t.hdf5")
    table = "gmpe_table = 't.hdf5'"
    job.hazard(FAULT, [wrapped(table, gmpe="GMPETable = {}")])
    assert worst(job.rates[0], job.plain_sum(f"[GMPETable]\n{table}")) < 1e-3


def test_conversion_to_the_geometric_mean(job, monkeypatch):
    """The conversion of a random component is the only one that scales sigma."""
    name, component = "BooreEtAl2014", const.IMC.RANDOM_HORIZONTAL
    monkeypatch.setattr(gsim.base.registry[name], "DEFINED_FOR_INTENSITY_MEASURE_COMPONENT", component)
    job.hazard(FAULT, [wrapped(gmpe=f"{name} = {{}}")], horiz_comp_to_geom_mean="true")
    factor, scatter, ratio = np.transpose([component.apply_conversion(imt.SA(period)) for period in PERIODS])
    assert (ratio != 1).all()
    expected = job.plain_sum(name, change=lambda m, s: (m - np.log(factor), np.sqrt(s**2 - scatter**2) / ratio))
    assert worst(job.rates[0], expected) < 1e-3


@pytest.mark.parametrize(
    "nested",
    [
        inside("ModifiableGMPE", more="set_scale_median_scalar.scaling_factor = 1.0"),
        "[AvgGMPE]\nb.Bea24Directivity = {weight = 1.0, gmpe = {BooreEtAl2014 = {}}}",
        "[MultiGMPE.'SA(1.0)'.BooreEtAl2014]\n[MultiGMPE.'SA(3.0)'.Bea24Directivity.gmpe.BooreEtAl2014]",
    ],
)
def test_the_mixture_is_refused_where_it_would_become_moments(job, nested):
    with pytest.raises(ValueError, match="Make it the outermost GSIM, or set mixture = 'moments'"):
        job.hazard(FAULT, [nested])


def test_moments_may_be_nested(job):
    nested = inside("ModifiableGMPE", MOMENTS, more="set_scale_median_scalar.scaling_factor = 1.0")
    outermost, within, plain = job.hazard(FAULT, [wrapped(MOMENTS), nested, PLAIN]).rates
    assert worst(within, outermost) < 1e-6
    assert worst(within, plain) > 0.2


def test_amplification_by_kernel_takes_only_moments(job):
    rows = [f"A,{m},{r},{level},1,1,0.01,0.01" for m in (7, 8) for r in (1, 200) for level in (0.001, 10)]
    job.write(
        "af.csv",
        "\n".join(
            [
                "#,,,,,,,vs30_ref=760",
                "ampcode,from_mag,from_rrup,level,SA(1.0),SA(3.0),sigma_SA(1.0),sigma_SA(3.0)",
                *rows,
            ]
        ),
    )
    job.write("site_model.csv", "lon,lat,vs30,ampcode\n-118.0,33.91,760,A\n")
    settings = {"amplification_csv": "af.csv", "amplification_method": "kernel", "site_model_file": "site_model.csv"}
    with pytest.raises(ValueError, match="amplification_method = kernel"):
        job.hazard(FAULT, [wrapped()], sites=None, **settings)


def test_a_sigma_below_the_reduction_is_refused(job):
    inner = "ModifiableGMPE = {gmpe = {BooreEtAl2014 = {}}, set_scale_total_sigma_scalar = {scaling_factor = 0.2}}"
    with pytest.raises(ValueError, match="less than directivity's reduction"):
        job.hazard(FAULT, [wrapped(gmpe=inner)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[Bea24Directivity]", "needs one GSIM"),
        ("[Bea24Directivity]\ngmpe = 'BooreEtAl2014'", "needs one GSIM"),
        (wrapped("gmpe.ChiouYoungs2014 = {}"), "needs one GSIM"),
        (wrapped(gmpe="Boore = {}"), "'Boore', which is no GSIM"),
        (wrapped("model = 3"), "model is 3"),
        (wrapped("hypocentres = 'mai'"), "no option 'hypocentres'"),
        (wrapped("hypocenters = 'Mai et al.'"), "'uniform', 'mai', 'melgar-hayes', 'rupture'"),
        (wrapped("mixture = 'full'"), "'exact', 'moments'"),
        (wrapped("extrapolate = 'false'"), "true or false"),
        (wrapped(gmpe="AvgPoeGMPE.b.BooreEtAl2014.weight = 1"), "wrap each of its members"),
        (wrapped(gmpe="Bea24Directivity.gmpe.BooreEtAl2014 = {}"), "has directivity already"),
        (wrapped(gmpe="ChiouYoungs2014NearFaultEffect = {}"), "has directivity already"),
        (wrapped(gmpe="BozorgniaCampbell2016 = {}"), "horizontal motion"),
        (wrapped(gmpe="AbrahamsonEtAl2015SInter = {}"), "for subduction"),
    ],
)
def test_bad_options(text, message):
    with pytest.raises(ValueError, match=message):
        valid.gsim(text)


def test_contexts_made_without_the_wrapper_are_refused():
    context = contexts.simple_cmaker([valid.gsim(PLAIN)], ["SA(3.0)"]).new_ctx(1)
    with pytest.raises(ValueError, match="made without it"):
        contexts.simple_cmaker([valid.gsim(wrapped())], ["SA(3.0)"]).get_mean_stds([context])


@pytest.mark.parametrize(
    ("owner", "name", "changed", "message"),
    [
        (contexts, "set_poes", lambda gsim, mean_std, out: None, r"no set_poes\(gsim, mean_std, cmaker"),
        (contexts.ContextMaker, "genctxs", None, "no ContextMaker.genctxs"),
        (contexts.ContextMaker, "_gen_poes", lambda self, ctx: None, "_gen_poes does not call set_poes"),
    ],
)
def test_a_changed_engine_stops_the_import(monkeypatch, owner, name, changed, message):
    monkeypatch.setattr(owner, name, changed)
    with pytest.raises(ImportError, match=rf"{message}.* tested with 3\."):
        hooks.install()


def test_an_untested_version_is_named_and_hooks_set_twice_act_once(job, monkeypatch):
    monkeypatch.setattr(job_module, "engine_version", "4.0.0")
    hooks.install()
    job.hazard(FAULT, [wrapped()])
    assert worst(job.rates[0], job.plain_sum()) < 1e-3
    assert "not with 4.0.0" in job.said()[0]
