"""A suite's statistics, gathered in constant memory, and the NGA-West2 models that it is compared with."""

from dataclasses import dataclass, field

import numpy as np

from rupdir.checks import Floats
from rupdir.gmms import GmmInput, mean_motion
from rupdir.simulation.ruptures import Scenario, random_ruptures
from rupdir.simulation.suite import Pair

SPECTRA_KEPT = 60
GEOMETRIES = 100
PAPER_WEIGHTS = {"ASK14": 2, "BSSA14": 2, "CB14": 2, "CY14": 2, "I14": 1}
I14_LEAST_VS30 = 450


@dataclass(eq=False)
class SuiteStatistics:
    """The running statistics of a suite, in memory that does not grow with it.

    Attributes
    ----------
    count, pulses : int
        The pairs that were added, and those with a pulse.
    period, ln_median, sigma : array
        In s, and the mean and the standard deviation of ln RotD50 there.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, simulate
    >>> from rupdir.simulation.statistics import SuiteStatistics
    >>> suite = SuiteStatistics()
    >>> for pair in simulate(KnownDistance(6.5, r_rup=10), count=2, seed=1, vs30=760, period=[1, 3]):
    ...     suite.add(pair)
    >>> suite.count, suite.sigma.shape
    (2, (2,))
    """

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
    """The ln median and sigma of the paper's five GMMs, averaged over the suite's first hundred geometries.

    Parameters
    ----------
    scenario, seed
        Those of the suite.
    vs30
        In m/s.
    periods
        A flat array, in s. Both results have its shape, and the median is in g.

    Examples
    --------
    >>> import numpy as np
    >>> from rupdir.simulation import KnownDistance
    >>> ln_median, sigma = nga_west2(KnownDistance(7, r_rup=10), 1, 760, np.array([1.0, 3.0]))
    >>> bool(ln_median[0] > ln_median[1])
    True
    """
    shares = {name: share for name, share in PAPER_WEIGHTS.items() if name != "I14" or vs30 >= I14_LEAST_VS30}
    weights = {name: share / sum(shares.values()) for name, share in shares.items()}
    ruptures, dip = random_ruptures(scenario, GEOMETRIES, seed), np.radians(scenario.sizes.dip)
    along, across = ruptures.site_along, ruptures.site_across
    r_y0 = np.abs(along - along.clip(0, ruptures.length))
    inputs = GmmInput(
        magnitude=scenario.magnitude,
        rake=scenario.rake,
        dip=scenario.sizes.dip,
        ztor=ruptures.ztor,
        width=ruptures.width,
        z_hyp=ruptures.ztor + ruptures.hypocenter_down * np.sin(dip),
        r_rup=ruptures.r_rup,
        r_jb=np.hypot(r_y0, across - across.clip(0, ruptures.width * np.cos(dip))),
        r_x=across,
        r_y0=r_y0,
        vs30=vs30,
        vs30_measured=True,
    )
    ln_medians, sigmas = mean_motion(weights, np.asarray(periods), inputs)
    return ln_medians.mean(axis=0), np.sqrt(np.mean(sigmas**2, axis=0))
