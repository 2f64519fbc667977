"""A suite's statistics, gathered in constant memory, and the NGA-West2 models that it is compared with."""

from dataclasses import dataclass, field

import numpy as np

from rupdir.checks import Floats
from rupdir.geometry.distances import distances
from rupdir.gmms import GmmInput, mean_motion
from rupdir.simulation.ruptures import Scenario, random_ruptures
from rupdir.simulation.suite import Pair

SPECTRA_KEPT = 60
GEOMETRIES = 100
PAPER_WEIGHTS = {"ASK14": 2, "BSSA14": 2, "CB14": 2, "CY14": 2, "I14": 1}
I14_LEAST_VS30 = 450


@dataclass(eq=False)
class SuiteStatistics:
    count: int = 0
    pulses: int = 0
    spectra: list[tuple[bool, Floats]] = field(default_factory=list)  # the first few, and whether each has a pulse
    samples: dict[bool, Pair] = field(default_factory=dict)  # the first pair with a pulse, and the first without
    _sums: Floats = field(default_factory=lambda: np.zeros((2, 1)))

    def add(self, pair: Pair) -> None:
        ln_sa = np.log(pair.spectrum.rotd50)
        self._sums = self._sums + np.array([ln_sa, ln_sa**2])
        self.count += 1
        self.pulses += pair.pulse
        self.samples.setdefault(pair.pulse, pair)
        if len(self.spectra) < SPECTRA_KEPT:
            self.spectra.append((pair.pulse, pair.spectrum.rotd50))

    @property
    def period(self) -> Floats:
        return next(iter(self.samples.values())).period

    @property
    def ln_median(self) -> Floats:
        """The mean of ln RotD50."""
        return np.asarray(self._sums[0] / self.count)

    @property
    def sigma(self) -> Floats:
        return np.asarray(
            np.sqrt(np.maximum(self._sums[1] - self._sums[0] * self.ln_median, 0) / max(self.count - 1, 1))
        )


def nga_west2(scenario: Scenario, seed: int, vs30: float, periods: Floats) -> tuple[Floats, Floats]:
    """The ln median and sigma of the paper's five GMMs, averaged over the suite's first hundred geometries."""
    shares = {name: share for name, share in PAPER_WEIGHTS.items() if name != "I14" or vs30 >= I14_LEAST_VS30}
    weights = {name: share / sum(shares.values()) for name, share in shares.items()}
    ruptures, each = random_ruptures(scenario, GEOMETRIES, seed), []
    for k in range(GEOMETRIES):
        rupture = ruptures.rupture(k)
        where = distances(rupture, ruptures.site(k))
        z_hyp = rupture.hypocenter[2] if rupture.hypocenter else np.nan
        source = (rupture.magnitude, rupture.rake, rupture.dip, rupture.ztor, rupture.width, z_hyp)
        each.append([*source, *(r.item() for r in (where.r_rup, where.r_jb, where.r_x, where.r_y0))])
    magnitude, rake, dip, ztor, width, z_hyps, r_rup, r_jb, r_x, r_y0 = np.transpose(each)
    inputs = GmmInput(
        magnitude=magnitude, rake=rake, dip=dip, ztor=ztor, width=width, z_hyp=z_hyps,
        r_rup=r_rup, r_jb=r_jb, r_x=r_x, r_y0=r_y0, vs30=vs30, vs30_measured=True,
    )  # fmt: skip
    ln_medians, sigmas = mean_motion(weights, periods, inputs)
    return ln_medians.mean(axis=1), np.sqrt(np.mean(sigmas**2, axis=1))
