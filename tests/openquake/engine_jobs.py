"""Small jobs for the engine, and the plain sum over hypocenters with which they are compared."""

import os
from unittest import mock

import numpy as np
from openquake.calculators.base import run_calc
from openquake.commonlib import logs
from openquake.hazardlib import geo, valid
from openquake.hazardlib.contexts import simple_cmaker
from scipy.special import ndtr

import rupdir
import rupdir.openquake

CRUST = "Active Shallow Crust"
PLAIN = "[BooreEtAl2014]"
PERIODS = [1.0, 3.0]
LEVELS = np.geomspace(0.01, 2, 14)
SITES = "-118.25 34.05, -118.05 34.35, -118.0 33.91, -117.85 34.82"  # in the engine's order
SETTINGS = {
    "calculation_mode": "classical",
    "sites": SITES,
    "rupture_mesh_spacing": 2,
    "complex_fault_mesh_spacing": 5,
    "reference_vs30_type": "measured",
    "reference_vs30_value": 760,
    "reference_depth_to_1pt0km_per_sec": 48,
    "reference_depth_to_2pt5km_per_sec": 0.607,
    "truncation_level": 99,
    "maximum_distance": 200,
    "gsim_logic_tree_file": "gsims.xml",
}
HAZARD = {
    "source_model_logic_tree_file": "sources.xml",
    "width_of_mfd_bin": 0.1,
    "area_source_discretization": 20,
    "investigation_time": 1,
    "individual_rlzs": "true",
    "intensity_measure_types_and_levels": {f"SA({period})": LEVELS.tolist() for period in PERIODS},
}
SCENARIO = {
    "calculation_mode": "scenario",
    "rupture_model_file": "rupture.xml",
    "intensity_measure_types": "SA(1.0), SA(3.0)",
    "number_of_ground_motion_fields": 1,
    "truncation_level": 0,
}


def wrapped(*options, gmpe="BooreEtAl2014 = {}"):
    return "\n".join(["[Bea24Directivity]", f"gmpe.{gmpe}", *options])


def tag(name, /, *content, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>\n{''.join(map(str, content))}</{name}>"


def tags(**values):
    return "".join(tag(name, value) for name, value in values.items())


def nrml(content):
    names = {"xmlns": "http://openquake.org/xmlns/nrml/0.5", "xmlns:gml": "http://www.opengis.net/gml"}
    return tag("nrml", content, **names)


def tree(kind, models, **applies):
    branches = [
        tag("logicTreeBranch", tags(uncertaintyModel=model, uncertaintyWeight=1 / len(models)), branchID=f"b{k}")
        for k, model in enumerate(models)
    ]
    branch_set = tag("logicTreeBranchSet", *branches, uncertaintyType=kind, branchSetID="s", **applies)
    return nrml(tag("logicTree", branch_set, logicTreeID="t"))


def line(*points):
    return tag("gml:LineString", tag("gml:posList", " ".join(str(value) for point in points for value in point)))


def simple_geometry(dip=90, top=0, trace=((-118, 34), (-118, 34.4), (-117.9, 34.7))):
    return tag("simpleFaultGeometry", line(*trace), tags(dip=dip, upperSeismoDepth=top, lowerSeismoDepth=top + 14))


def kite(*tops, run=0.03):
    profiles = [tag("profile", line((lon, lat, depth), (lon + run, lat, 14))) for lon, lat, depth in tops]
    return tag("kiteSurface", *profiles)


def plane(start, end, top=0, bottom=14):
    corners = {"topLeft": (*start, top), "topRight": (*end, top), "bottomLeft": (*start, bottom)}
    corners["bottomRight"] = (*end, bottom)
    return tag("planarSurface", *(tag(name, lon=x, lat=y, depth=z) for name, (x, y, z) in corners.items()))


def magnitudes(*values):
    return tag("arbitraryMFD", tags(occurRates="0.003 " * len(values), magnitudes=" ".join(map(str, values))))


def floating(kind, geometry, aspect_ratio=2):
    sizes = tags(magScaleRel="WC1994", ruptAspectRatio=aspect_ratio)
    return tag(kind, geometry, sizes, magnitudes(6.85, 7.2), tags(rake=180), id="f", name="f")


def characteristic(*surfaces, rake=180, mags=(7.2,), name="c"):
    content = magnitudes(*mags), tags(rake=rake), tag("surface", *surfaces)
    return tag("characteristicFaultSource", *content, id=name, name=name)


def point_source(name="p"):
    place = tag("gml:Point", tag("gml:pos", "-118 34.2")), tags(upperSeismoDepth=0, lowerSeismoDepth=14)
    return tag(
        "pointSource",
        tag("pointGeometry", *place),
        tags(magScaleRel="WC1994", ruptAspectRatio=2),
        magnitudes(7.0),
        tag("nodalPlaneDist", tag("nodalPlane", probability=1, strike=0, dip=90, rake=180)),
        tag("hypoDepthDist", tag("hypoDepth", probability=1, depth=7)),
        id=name,
        name=name,
    )


def rupture(kind, *surfaces, magnitude=7.2, rake=180, hypocenter=(-118, 34.1, 8), **attributes):
    place = tag("hypocenter", **dict(zip(("lon", "lat", "depth"), hypocenter, strict=True)))
    return tag(kind, tags(magnitude=magnitude, rake=rake), place, *surfaces, **attributes)


class Job:
    """Writes a job into a folder, and runs it in this process, since the engine is slow to start."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def hazard(self, sources, gsims, *, sections=None, region=CRUST, group=None, **settings):
        group = tag("sourceGroup", sources, tectonicRegion=region, **group or {})
        self.write("source.xml", nrml(tag("sourceModel", group, name="m", investigation_time=1)))
        if sections:
            self.write("sections.xml", nrml(tag("geometryModel", sections, name="g")))
        self.write("sources.xml", tree("sourceModel", ["source.xml" + " sections.xml" * bool(sections)]))
        return self.run(gsims, HAZARD | settings, region)

    def scenario(self, text, gsims, **settings):
        self.write("rupture.xml", nrml(text))
        return self.run(gsims, SCENARIO | settings)

    def run(self, gsims, settings, region=CRUST):
        self.write("gsims.xml", tree("gmpeModel", gsims, applyToTectonicRegionType=region))
        pool = settings.pop("pool", False)
        lines = [f"{key} = {value}" for key, value in (SETTINGS | settings).items() if value is not None]
        self.write("job.ini", "\n".join(["[general]", "description = test", "concurrent_tasks = 4", *lines]))
        return self.run_file(self.folder / "job.ini", pool)

    def run_file(self, path, pool=False):
        with mock.patch.dict(os.environ, OQ_DISTRIBUTE="processpool" if pool else "no"):
            self.calculator = run_calc(str(path))
        self.store = self.calculator.datastore
        self.store.close()
        self.store.open("r")
        return self

    @property
    def rates(self):
        """(branch, site, measure, level)"""
        return -np.log1p(-self.store["hcurves-rlzs"][:].astype(float)).swapaxes(0, 1)

    def said(self):
        """The wrapper's lines in the job's log."""
        lines = logs.dbcmd("get_log", self.store.calc_id)
        return [line for line in lines if "Bea24Directivity" in line and "WARNING" in line]

    def fields(self, measure):
        """ln SA as (branch, field, site)."""
        table = self.store.read_df("gmf_data").merge(self.store.read_df("events"), left_on="eid", right_on="id")
        table = table.sort_values(["rlz_id", "eid", "sid"])
        return np.log(table[measure].to_numpy(float)).reshape(table.rlz_id.nunique(), -1, table.sid.nunique())

    @property
    def sites(self):
        sites = self.store["sitecol"]
        return rupdir.Sites.from_lonlat(sites.lons, sites.lats)

    def plain_sum(self, gsim=PLAIN, truncation=np.inf, source_id=None, change=lambda *motion: motion, **choices):
        """Rates as (site, period, level), from every hypocenter of every rupture in turn.

        `change` takes the ln median and the reduced sigma, and returns those to use.
        """
        sites, total = self.store["sitecol"], 0
        choices = {"model": "bea24-1", "hypocenters": "uniform"} | choices
        for source in self.calculator.csm.get_sources():
            for one in source.iter_ruptures() if source_id in (None, source.source_id, valid.corename(source)) else ():
                median, sigma, _, _ = plain_motion(one, sites, gsim, self.folder)
                found = rupdir.directivity(rebuilt(one), self.sites, PERIODS, distribution=True, **choices)
                median, sigma = change(median, np.sqrt(sigma**2 - found.phi_reduction**2))
                sigma = sigma[..., None, None]
                epsilon = (np.log(LEVELS)[:, None] - (median[..., None] + found.f_d_by_hypocenter)[:, :, None]) / sigma
                poes = np.clip((ndtr(-epsilon) - ndtr(-truncation)) / (1 - 2 * ndtr(-truncation)), 0, 1)
                poes = poes @ found.hypocenters.weights
                if hasattr(one, "probs_occur"):
                    total -= np.log(np.polynomial.polynomial.polyval(1 - poes, one.probs_occur))
                else:
                    total += one.occurrence_rate * poes
        return total


def plain_motion(one, sites, gsim=PLAIN, folder=""):
    """The mean, sigma, tau and phi, each as (site, period)."""
    maker = simple_cmaker([valid.gsim(gsim, folder)], [f"SA({period})" for period in PERIODS])
    return maker.get_mean_stds(list(maker.genctxs([one], sites, -1)))[:, 0].swapaxes(1, 2)


def rebuilt(one):
    """Meshed sections are taken to be in order, and become one strand. Planes stay apart."""
    members = getattr(one.surface, "surfaces", [one.surface])
    if isinstance(members[0], geo.PlanarSurface):
        edges = [np.split(member.mesh.array.T, 2) for member in members]
    else:
        columns = [c[np.isfinite(c[:, 0])] for member in members for c in member.mesh.array.T.astype(float)]
        edges = [([c[0] for c in columns if len(c)], [c[-1] for c in columns if len(c)])]
    return rupdir.Rupture.from_strands(edges, magnitude=one.mag, rake=one.rake, geographic=True)


def worst(found, expected, floor=1e-6):
    """The greatest relative error among rates that matter."""
    counted = expected > floor
    assert counted.mean() > 0.3
    return np.abs(found[counted] / expected[counted] - 1).max()
