"""Near-fault ground motions with randomized directivity (Daoud, Dabaghi and Der Kiureghian, 2022).

See docs/simulation.md.
"""

from rupdir.simulation.intensity import RotD, rotd, rotd_peak
from rupdir.simulation.ruptures import KnownDistance, KnownFault, RandomRuptures, elysian_park, random_ruptures
from rupdir.simulation.suite import Pair, simulate

__all__ = [
    "KnownDistance", "KnownFault", "Pair", "RandomRuptures", "RotD", "elysian_park", "random_ruptures", "rotd",
    "rotd_peak", "simulate",
]  # fmt: skip
