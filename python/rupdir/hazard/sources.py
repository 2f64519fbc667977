"""What the hazard sum takes: a source of earthquakes, which lists its ruptures a batch at a time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rupdir.checks import Floats, Integers
from rupdir.geometry.grid import MARGIN, grid_over
from rupdir.geometry.sites import Sites
from rupdir.models.mixtures import Earthquakes

BATCH = 16_384  # ruptures; enough for the work on their shared pieces to count for little
GRID_POINTS = 50  # at least, on the longer side of the default grid


@dataclass(frozen=True, eq=False)
class Batch:
    """Some of a source's ruptures."""

    earthquakes: Earthquakes
    rate: Floats  # annual
    fault_of_piece: Integers  # an index into the source's `fault_names`, for each of the pieces that they are made of


class Source(ABC):
    """Earthquakes with their annual rates, as `read_source` gives them.

    Attributes
    ----------
    name : str
    geographic : bool
        Whether it takes sites in degrees, or in km.
    fault_names : list of str
        The faults among which a deaggregation shares the hazard.
    traces : list of arrays, shape (n, 2)
        For drawing.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.read_source().fault_names
    ['Long Valley fault', 'Foothill thrust']
    """

    name: str
    geographic: bool
    fault_names: list[str]
    traces: list[Floats]

    @abstractmethod
    def __len__(self) -> int:
        """The number of ruptures."""

    @abstractmethod
    def batch(self, start: int, stop: int) -> Batch:
        """The ruptures of one of `spans`."""

    def spans(self, size: int = BATCH) -> list[tuple[int, int]]:
        """The start and the stop of each batch."""
        return [(start, min(start + size, len(self))) for start in range(0, len(self), size)]

    def grid(self, spacing: float | None = None) -> Sites:
        """Sites about `spacing` km apart over all the faults and their surroundings."""
        return grid_over(np.concatenate(self.traces), self.geographic, spacing, MARGIN, GRID_POINTS)


class SourceInParts(Source):
    """One whose batches keep within a part, such as a fault, since each part has a map of its own."""

    _bounds: list[int]  # each part's first rupture, and the number of them all

    def __len__(self) -> int:
        return self._bounds[-1]

    def spans(self, size: int = BATCH) -> list[tuple[int, int]]:
        parts = pairwise(self._bounds)
        return [(start, min(start + size, last)) for first, last in parts for start in range(first, last, size)]

    def batch(self, start: int, stop: int) -> Batch:
        k = int(np.searchsorted(self._bounds, start, "right")) - 1
        return self._batch_of_part(k, start - self._bounds[k], stop - self._bounds[k])

    @abstractmethod
    def _batch_of_part(self, k: int, start: int, stop: int) -> Batch:
        """With the ruptures counted from the part's first."""
