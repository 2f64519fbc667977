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
from rupdir.models.directivity import Directivity, directivity, model_parts

__version__ = _native.version

# The readers and what stands on SciPy load on first use, which keeps `import rupdir` quick.
_LAZY = {
    "open_forecast": "rupdir.hazard.forecast",
    "rate_weighted_mean": "rupdir.hazard.forecast",
    "read_forecast": "rupdir.hazard.forecast",
    "run_forecast": "rupdir.hazard.forecast",
    "read_rupture": "rupdir.formats.ruptures.reading",
    "read_sites": "rupdir.formats.sites",
    "Spectrum": "rupdir.scenario.spectra",
    "apply_directivity": "rupdir.scenario.spectra",
    "spectrum": "rupdir.scenario.spectra",
    "Neutrality": "rupdir.scenario.neutrality",
    "neutrality": "rupdir.scenario.neutrality",
}

if TYPE_CHECKING:
    from rupdir.formats.ruptures.reading import read_rupture
    from rupdir.formats.sites import read_sites
    from rupdir.hazard.forecast import open_forecast, rate_weighted_mean, read_forecast, run_forecast
    from rupdir.scenario.neutrality import Neutrality, neutrality
    from rupdir.scenario.spectra import Spectrum, apply_directivity, spectrum

__all__ = [
    "GC2",
    "Bea20",
    "Bea24",
    "Directivity",
    "Distances",
    "Hypocenters",
    "InputError",
    "Neutrality",
    "Notice",
    "Rupture",
    "Sites",
    "Spectrum",
    "apply_directivity",
    "bea20",
    "bea24",
    "directivity",
    "distances",
    "example_rupture",
    "gc2",
    "grid_around",
    "model_parts",
    "neutrality",
    "open_forecast",
    "racetrack",
    "rate_weighted_mean",
    "read_forecast",
    "read_rupture",
    "read_sites",
    "reference",
    "run_forecast",
    "spectrum",
]


def __getattr__(name: str) -> Any:
    if name in ("haz45", "simulation", "verify"):
        return import_module(f"rupdir.{name}")
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'rupdir' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
