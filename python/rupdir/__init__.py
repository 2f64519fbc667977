"""Near-fault rupture directivity for seismic hazard analysis.

Units are km, degrees and seconds; adjustments are in natural log units. See docs/api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rupdir import _native, reference
from rupdir.errors import InputError, Notice
from rupdir.geometry.distances import Distances, distances
from rupdir.geometry.gc2 import GC2, gc2
from rupdir.geometry.grid import grid_around
from rupdir.geometry.hypocenters import Hypocenters
from rupdir.geometry.racetrack import racetrack
from rupdir.geometry.rupture import Rupture, example_rupture
from rupdir.geometry.sites import Sites
from rupdir.models.bea20 import Bea20, bea20
from rupdir.models.bea24 import Bea24, bea24
from rupdir.models.cy14 import DPP, dpp
from rupdir.models.directivity import Directivity, directivity, model_parts

__version__ = _native.version

# The readers and what stands on SciPy load on first use, which keeps `import rupdir` quick.
_LAZY = {
    "rupdir.formats.events": ["Event", "read_events"],
    "rupdir.formats.ruptures.reading": ["read_rupture"],
    "rupdir.formats.sites": ["read_sites"],
    "rupdir.formats.sites.records": ["Records", "read_records"],
    "rupdir.gmms": ["GmmInput", "GroundMotion", "ground_motion"],
    "rupdir.hazard.curves": ["HazardCurves", "hazard_curves"],
    "rupdir.hazard.deaggregation": ["Deaggregation"],
    "rupdir.hazard.forecast": ["open_forecast", "rate_weighted_mean", "run_forecast"],
    "rupdir.hazard.forecasts": ["read_forecast"],
    "rupdir.hazard.reading": ["read_source"],
    "rupdir.hazard.sources": ["Source"],
    "rupdir.hazard.uniform_hazard": ["UniformHazard"],
    "rupdir.scenario.fitting": ["Fit", "fit"],
    "rupdir.scenario.neutrality": ["Neutrality", "neutrality"],
    "rupdir.scenario.residuals": ["Residuals", "residuals"],
    "rupdir.scenario.spectra": ["Spectrum", "apply_directivity", "spectrum"],
}

if TYPE_CHECKING:
    from rupdir.formats.events import Event, read_events
    from rupdir.formats.ruptures.reading import read_rupture
    from rupdir.formats.sites import read_sites
    from rupdir.formats.sites.records import Records, read_records
    from rupdir.gmms import GmmInput, GroundMotion, ground_motion
    from rupdir.hazard.curves import HazardCurves, hazard_curves
    from rupdir.hazard.deaggregation import Deaggregation
    from rupdir.hazard.forecast import open_forecast, rate_weighted_mean, run_forecast
    from rupdir.hazard.forecasts import read_forecast
    from rupdir.hazard.reading import read_source
    from rupdir.hazard.sources import Source
    from rupdir.hazard.uniform_hazard import UniformHazard
    from rupdir.scenario.fitting import Fit, fit
    from rupdir.scenario.neutrality import Neutrality, neutrality
    from rupdir.scenario.residuals import Residuals, residuals
    from rupdir.scenario.spectra import Spectrum, apply_directivity, spectrum

__all__ = [
    "DPP",
    "GC2",
    "Bea20",
    "Bea24",
    "Deaggregation",
    "Directivity",
    "Distances",
    "Event",
    "Fit",
    "GmmInput",
    "GroundMotion",
    "HazardCurves",
    "Hypocenters",
    "InputError",
    "Neutrality",
    "Notice",
    "Records",
    "Residuals",
    "Rupture",
    "Sites",
    "Source",
    "Spectrum",
    "UniformHazard",
    "apply_directivity",
    "bea20",
    "bea24",
    "directivity",
    "distances",
    "dpp",
    "example_rupture",
    "fit",
    "gc2",
    "grid_around",
    "ground_motion",
    "hazard_curves",
    "model_parts",
    "neutrality",
    "open_forecast",
    "racetrack",
    "rate_weighted_mean",
    "read_events",
    "read_forecast",
    "read_records",
    "read_rupture",
    "read_sites",
    "read_source",
    "reference",
    "residuals",
    "run_forecast",
    "spectrum",
]


def __getattr__(name: str) -> Any:
    if name in ("haz45", "simulation", "verify"):
        return import_module(f"rupdir.{name}")
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'rupdir' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
