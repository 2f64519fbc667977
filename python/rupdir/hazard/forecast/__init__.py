"""Directivity for every rupture of a forecast. See docs/forecast.md.

Running one, and reading its store, need the extra: pip install "rupdir[forecast]".
"""

from rupdir.hazard.forecast.forecasts import Forecast, read_forecast
from rupdir.hazard.forecast.running import Summary, run_forecast
from rupdir.hazard.forecast.store import open_forecast, rate_weighted_mean

__all__ = ["Forecast", "Summary", "open_forecast", "rate_weighted_mean", "read_forecast", "run_forecast"]
