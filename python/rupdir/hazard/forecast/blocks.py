"""What a worker does: the adjustments for one block of ruptures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rupdir.checks import Floats
from rupdir.geometry.sites import Sites
from rupdir.hazard.forecasts import Forecast
from rupdir.hazard.terms import NO_MODEL
from rupdir.models.mixtures import Cause, Mixtures

PAIRS_AT_ONCE = 2**19  # of a rupture and a site
PUBLISHED_RANGE = (Cause.TOO_LARGE, Cause.TOO_SMALL, Cause.MECHANISM)  # what `extrapolate` goes beyond


@dataclass(frozen=True, eq=False)
class BlockResult:
    """Only the pairs of rupture and site that are adjusted; the rest are 0, or NaN where there is no model."""

    first: int
    models: list[str]
    reasons: list[str]
    rows: NDArray[np.int32]  # from `first`
    sites: NDArray[np.int32]
    values: NDArray[np.float32]  # (f_d, phi_reduction or phi_hypocenter; pair; period)


@dataclass(frozen=True, eq=False)
class Job:
    """What all blocks share."""

    forecast: Forecast
    lon: Floats
    lat: Floats
    periods: Floats
    model: str
    hypocenters: str
    extrapolate: bool
    component: str = "rotd50"

    def run(self, span: tuple[int, int]) -> BlockResult:
        earthquakes = self.forecast.earthquakes(*span)
        takes, causes = earthquakes.assign(self.model, PUBLISHED_RANGE if self.extrapolate else (), self.component)
        names = np.full(len(earthquakes), NO_MODEL, object)
        rows, sites = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        values = [np.empty((3, 0, len(self.periods)), np.float32)]
        step = max(1, PAIRS_AT_ONCE // len(earthquakes))
        for model, mine in takes.items():
            names[mine] = model.name
            for start in range(0, len(self.lon), step):
                some = Sites(self.lon[start : start + step], self.lat[start : start + step], geographic=True)
                # Two Gauss points keep the mean and the variance exactly.
                for one in earthquakes.mixtures(model, mine, some, self.periods, self.hypocenters, 2):
                    site, row = np.nonzero(one.reached)
                    rows.append(one.rows[row].astype(np.int32))
                    sites.append((start + site).astype(np.int32))
                    values.append(_moments(one, site, row))
        reasons = np.array([str(cause) for cause in Cause])[causes].tolist()
        pairs = np.concatenate(rows), np.concatenate(sites), np.concatenate(values, axis=1)
        return BlockResult(span[0], names.tolist(), reasons, *pairs)


def _moments(mixtures: Mixtures, site: NDArray[np.intp], row: NDArray[np.intp]) -> NDArray[np.float32]:
    (a, b), (weight_a, weight_b) = (
        np.moveaxis(x[..., site, row, :], -1, 0) for x in (mixtures.nodes, mixtures.weights)
    )
    footprint, slope = mixtures.footprint[..., site, row], mixtures.slope[:, row]
    f_d = slope * (weight_a * a + weight_b * b) + mixtures.offset[:, row] * footprint
    deviation = np.abs(slope * (a - b)) * np.sqrt(weight_a * weight_b)
    return np.array([f_d, mixtures.reduction[:, row] * footprint, deviation], np.float32).transpose(0, 2, 1)
