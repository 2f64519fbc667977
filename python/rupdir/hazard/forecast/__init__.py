"""Directivity for every rupture of a forecast. See docs/forecast.md.

Running one, and reading its store, need the extra: pip install "rupdir[forecast]".
"""

from rupdir.hazard.forecast.running import Summary, run_forecast
from rupdir.hazard.forecast.store import open_forecast, rate_weighted_mean

__all__ = ["Summary", "open_forecast", "rate_weighted_mean", "run_forecast"]
