"""What a job asks of directivity: what is refused, which ruptures are adjusted, and what the log is told."""

# mypy: disable-error-code="import-not-found, import-untyped"

import warnings
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from openquake.baselib import __version__ as engine_version
from openquake.hazardlib import geo
from openquake.hazardlib.source.rupture import ParametricProbabilisticRupture

from rupdir.errors import InputError, Notice
from rupdir.geometry.sites import Sites
from rupdir.models.base import Model
from rupdir.models.mixtures import Cause, Earthquakes
from rupdir.openquake.log import JobLog
from rupdir.openquake.rules import OWN, Rules, Settings, earthquake_of, for_one_hypocenter, over_hypocenters
from rupdir.openquake.surfaces import outline_of
from rupdir.openquake.wrapper import NAME, Bea24Directivity, averages_poes, gsims_in, periods_of

TESTED_VERSIONS = ("3.25.1", "3.26.2")
POINTS = "from point and area sources"
POINT_CODES = b"PpMA"  # in the engine's table of sources: point, collapsed, multi-point and area
SOURCE_INDEX = "rupdir_source_index"  # set on a rupture as it is read from a job's store


class Job:
    """Made with each of the engine's ContextMakers that has the wrapper, and sent to the workers in it."""

    def __init__(self, maker: Any) -> None:
        oq = maker.oq
        wrappers = [gsim for gsim in gsims_in(list(maker.gsims)) if isinstance(gsim, Bea24Directivity)]
        _refuse_hidden_mixtures(maker.gsims)
        exact = any(wrapper.exact for wrapper in wrappers)
        if exact and getattr(oq, "af", None):
            raise InputError(
                f"with amplification_method = kernel the engine can use only the moments of {NAME}; "
                "set mixture = 'moments', or use convolution"
            )
        asked = dict.fromkeys(wrapper.settings for wrapper in wrappers)
        self.settings = [one for one in asked if one.names[0] in maker.REQUIRES_RUPTURE_PARAMETERS]
        self.region = str(maker.trt)
        self.mode: str = getattr(oq, "calculation_mode", "")  # none where hazardlib is used without the engine
        self.has_parent = bool(getattr(oq, "hazard_calculation_id", None))
        self.log = JobLog.current()
        self.hypocenter = None
        if any(one.hypocenters == OWN for one in asked) and "scenario" in self.mode and not self.has_parent:
            self.hypocenter = _stated_hypocenter(oq)
        if self.log.job and self.mode:
            self._introduce(maker.imts, exact)

    def _introduce(self, imts: Any, exact: bool) -> None:
        if engine_version not in TESTED_VERSIONS:
            self.log.say(f"{NAME} is tested with engine {' and '.join(TESTED_VERSIONS)}, not with {engine_version}")
        if others := [imt.string for imt, period in zip(imts, periods_of(imts), strict=True) if not period]:
            self.log.say(f"{NAME} leaves {', '.join(others)} unadjusted: it is for SA from 0.01 to 10 s")
        if exact and self.mode == "disaggregation":
            self.log.say(
                f"{NAME}: the curves sum over hypocenters, but the disaggregation sees only their mean and variance. "
                "With mixture = 'moments' the bins add up to the curves"
            )
        elif exact and ("scenario" in self.mode or "event_based" in self.mode or self.mode == "ebrisk"):
            self.log.say(f"{NAME}: fields of ground motion take the scatter over hypocenters as within-event scatter")

    def leave(self, why: str, example: str, switches: Iterable[str] = ()) -> None:
        who = " with ".join(filter(None, [NAME, " and ".join(switches)]))
        where = f" in {self.region}" * (self.region != "*")
        self.log.say(f"{who} leaves ruptures unadjusted{where}: {why}", f" (for one, {example})")

    def fill(self, context: Any, rupture: Any, sites: Any) -> None:
        """Write one rupture's rules into its context, whose rows are some of the sites."""
        magnitude, center = round(float(rupture.mag), 3), rupture.hypocenter  # rounded as the engine does for GSIMs
        example = f"M {magnitude:g} at {center.longitude:.3f}, {center.latitude:.3f}"
        if why := self._doubt_about_source(rupture):
            return self.leave(why, example)
        if not (outline := outline_of(rupture.surface)):
            return self.leave("a grid or a point, with no upper edge", example)
        earthquake = earthquake_of(*outline, magnitude, float(rupture.rake), "subduction" in self.region.lower())
        rows = np.isin(sites.sids, context.sids, kind="table")
        places = Sites.from_lonlat(sites.lons[rows], sites.lats[rows])
        for settings in self.settings:
            model, cause = settings.choose(earthquake)
            if cause != Cause.NONE:
                self.leave(str(cause), example, settings.switches)
            else:
                settings.write(context, self._rules(settings, earthquake, model, places, center))
        return None

    def _doubt_about_source(self, rupture: Any) -> str:
        """Classical jobs never show us the ruptures of points. In event-based jobs they look like any other plane."""
        plane = isinstance(rupture.surface, geo.PlanarSurface) and isinstance(rupture, ParametricProbabilisticRupture)
        if not (plane and hasattr(rupture, SOURCE_INDEX)) or "scenario" in self.mode:
            return ""
        codes, index = _source_codes(self.log.job), getattr(rupture, SOURCE_INDEX)
        if index >= len(codes):
            return "single planes that may be from point sources, since the job has no table of sources"
        return POINTS * (codes[index] in POINT_CODES)

    def _rules(self, settings: Settings, earthquake: Earthquakes, model: Model, sites: Sites, center: Any) -> Rules:
        if settings.hypocenters != OWN:
            return over_hypocenters(earthquake, model, sites, settings.hypocenters)
        if self.has_parent or (self.mode and "scenario" not in self.mode):
            raise InputError(
                f"hypocenters = '{OWN}' is for a scenario with no parent calculation. Elsewhere the engine puts "
                "hypocenters at the middle of ruptures, so name a distribution"
            )
        point = self.hypocenter or center
        hypocenter = float(point.longitude), float(point.latitude), float(point.depth)
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", Notice)
            rules = for_one_hypocenter(earthquake, model, sites, hypocenter)
        if self.hypocenter:
            self.log.say("{} takes the hypocenter as given, at {:g}, {:g}, {:g} km".format(NAME, *hypocenter))
        for notice in notices:
            self.log.say(f"{NAME}: {notice.message}")
        return rules


def _refuse_hidden_mixtures(gsims: Iterable[Any]) -> None:
    """The engine asks only the outermost GSIM for probabilities, or each member of an AvgPoeGMPE."""
    for gsim in gsims:
        if averages_poes(gsim):
            _refuse_hidden_mixtures(gsim.gsims)
        elif any(isinstance(inner, Bea24Directivity) and inner.exact for inner in gsims_in(vars(gsim))):
            raise InputError(
                f"inside {type(gsim).__name__}, {NAME} can give only its mean and variance. "
                "Make it the outermost GSIM, or set mixture = 'moments'"
            )


def _stated_hypocenter(oq: Any) -> Any:
    """The engine moves one that is outside the rupture's outline on the map, which on a vertical fault has no area."""
    from openquake.commonlib import readinput

    return readinput.get_rupture(oq).hypocenter if oq.rupture_xml or oq.rupture_dict else None


@lru_cache(maxsize=1)
def _source_codes(job: int | None) -> bytes:
    """A letter for each source of a job, or of its parent."""
    from openquake.commonlib import datastore

    if job is None:
        return b""
    with datastore.read(job) as store:
        table = store.get("source_info", None)
        return b"".join(table["code"]) if hasattr(table, "dtype") else b""
