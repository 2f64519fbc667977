"""Suites of simulated pairs of motions."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks, threads
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.gmms.nga_west2 import PERIODS
from rupdir.simulation import waveforms
from rupdir.simulation.envelope import G
from rupdir.simulation.intensity import RotD, rotd, rotd_peak
from rupdir.simulation.parameters import EPSILON_LIMIT, Parameters, Predictors, draw_parameters, pulse_probability
from rupdir.simulation.ruptures import BLOCK, COLUMNS, RandomRuptures, Scenario, blocks, check_draws

FITTED = {"the magnitude": (5.5, 8.0), "Vs30": (139, 2016), "R_rup": (0, 31), "s or d": (1.2, 135)}
FARTHEST = 200.0  # km; the near-fault regressions mean nothing out there


@dataclass(frozen=True, eq=False)
class Pair:
    """Two orthogonal horizontal motions.

    Component 1 is the direction of the pulse, or the major axis if there is none. It is not the fault normal.

    Attributes
    ----------
    index
        From 0. The pair goes with that rupture of `random_ruptures`, for the same seed.
    acceleration, dt
        In g, of shape (2, n), and its time step in s.
    pulse, pulse_probability
        Whether the pair has a pulse, and the chance that its geometry gave it.
    geometry
        Its rupture's values of `RandomRuptures`, by name.
    parameters
        The waveform model's, by name: 19 with a pulse, and 14 without.
    pga, pgv
        RotD50, in g and cm/s.
    period, spectrum
        In s, and the 5%-damped RotD50 and RotD100 there, in g.

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, simulate
    >>> (pair,) = simulate(KnownDistance(6.5, r_rup=10), count=1, seed=1, vs30=760)
    >>> pair.velocity.shape == pair.acceleration.shape
    True
    """

    index: int
    acceleration: Floats = field(repr=False)
    dt: float
    pulse: bool
    pulse_probability: float
    geometry: dict[str, float]
    parameters: Parameters
    pga: float
    pgv: float
    period: Floats = field(repr=False)
    spectrum: RotD = field(repr=False)

    @property
    def velocity(self) -> Floats:
        """In cm/s."""
        return waveforms.integrate(self.acceleration * G)

    @property
    def displacement(self) -> Floats:
        """In cm."""
        return waveforms.integrate(self.velocity)

    def along_strike(self, angle: float) -> Floats:
        """Strike-parallel and strike-normal accelerations, if component 1 lies `angle` degrees from the strike."""
        radians = np.radians(checks.number("angle", angle, -360, 360, "degrees"))
        return np.asarray(
            np.array([[np.cos(radians), -np.sin(radians)], [np.sin(radians), np.cos(radians)]]) @ self.acceleration
        )


def simulate(
    scenario: Scenario,
    count: int,
    seed: int,
    *,
    vs30: float,
    period: ArrayLike = PERIODS,
    truncate: bool = True,
    epsilon_limit: float = EPSILON_LIMIT,
    workers: int | None = None,
) -> Iterator[Pair]:
    """Pairs of motions, one for each random rupture, in order and one at a time.

    Parameters
    ----------
    scenario
        A `KnownFault` or a `KnownDistance`, of strike-slip or reverse faulting, within 200 km of the site.
    count, seed
        From 1 to 10 million pairs. Pair k depends on the seed, and not on the count or the number of workers.
    vs30
        From 50 to 5,000 m/s. The model was fitted from 139 to 2,016.
    period
        Of each pair's spectrum, from 0.001 to 100 s.
    truncate
        Whether to cut the quiet ends and correct the baseline.
    epsilon_limit
        How many standard deviations each parameter may lie from its mean; at least 1.
    workers
        Threads; by default one for each core.

    Yields
    ------
    Pair

    Examples
    --------
    >>> from rupdir.simulation import KnownDistance, simulate
    >>> for pair in simulate(KnownDistance(6.5, r_rup=10), count=2, seed=1, vs30=760, period=[1, 3]):
    ...     print(pair.index, len(pair.acceleration), pair.dt, pair.spectrum.rotd50.shape)
    0 2 0.005 (2,)
    1 2 0.005 (2,)
    """
    check_draws(scenario, count, seed)
    if scenario.mechanism == "normal":
        raise InputError(f"rake is {scenario.rake:g}, but the waveform model has no normal faulting")
    vs30 = checks.number("vs30", vs30, 50, 5000, "m/s")
    epsilon_limit = checks.number("epsilon_limit", epsilon_limit, 1, np.inf)
    periods = checks.within("period", period, 1e-3, 100, "s").copy()
    pool_size = min(threads.worker_count(workers), threads.MAX_THREADS)

    def make(ruptures: RandomRuptures, index: int) -> Pair:
        geometry = {name: float(getattr(ruptures, name)[index % BLOCK]) for name in COLUMNS}
        length, angle = (float(values[index % BLOCK]) for values in ruptures.directivity_parameters)
        p = Predictors(
            scenario.mechanism == "reverse",
            scenario.magnitude,
            geometry["ztor"],
            geometry["r_rup"],
            vs30,
            length,
            angle,
        )
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1, index)))
        probability = float(pulse_probability(p.reverse, p.r_rup, length, angle))
        pulse = bool(random.random() < probability)
        parameters = draw_parameters(p, pulse, random, epsilon_limit)
        motion = waveforms.synthesize(parameters, p.magnitude, random.standard_normal)
        motion = waveforms.truncate(motion) if truncate else motion
        pga, pgv = (float(rotd_peak(series).rotd50) for series in (motion, waveforms.integrate(motion * G)))
        spectrum = rotd(motion, waveforms.DT, periods)
        return Pair(index, motion, waveforms.DT, pulse, probability, geometry, parameters, pga, pgv, periods, spectrum)

    def pairs() -> Iterator[Pair]:
        said: set[str] = set()
        with ThreadPoolExecutor(pool_size) as pool:
            pending: deque[Future[Pair]] = deque()
            for block, ruptures in enumerate(blocks(scenario, count, seed)):
                _check_ranges(ruptures, vs30, said)
                for index in range(block * BLOCK, block * BLOCK + len(ruptures)):
                    pending.append(pool.submit(make, ruptures, index))
                    if len(pending) > 2 * pool_size:  # which bounds the memory
                        yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    return pairs()


def _check_ranges(ruptures: RandomRuptures, vs30: float, said: set[str]) -> None:
    if ruptures.r_rup.max() > FARTHEST:
        raise InputError(
            f"the site is up to {ruptures.r_rup.max():,.0f} km from the ruptures; the limit is {FARTHEST:g} km, "
            "and the model is fitted within 31 km"
        )
    values: tuple[ArrayLike, ...] = (
        ruptures.scenario.magnitude,
        vs30,
        ruptures.r_rup,
        ruptures.directivity_parameters[0],
    )
    for (name, (low, high)), value in zip(FITTED.items(), values, strict=True):
        outside = np.less(value, low) | np.greater(value, high)
        if outside.any() and name not in said:
            said.add(name)
            share = f" for {outside.mean():.1%} of the pairs" if outside.ndim else ""
            notice(f"{name} is outside the waveform model's data, {low:g} to {high:g}{share}")
