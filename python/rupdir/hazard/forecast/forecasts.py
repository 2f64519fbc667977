"""A forecast's ruptures."""

from collections.abc import Iterator
from dataclasses import dataclass

from rupdir.errors import blame
from rupdir.formats.opensha import Solution, read_solution
from rupdir.geometry.fault_system import FaultSystem
from rupdir.geometry.grid import MARGIN, grid_over
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.sites import Sites
from rupdir.tables.text import PathLike

GRID_POINTS = 50  # at least, on the longer side of the default grid


@dataclass(frozen=True, eq=False)
class Forecast:
    """Iterating over it gives each Rupture, with no hypocenter."""

    solution: Solution
    faults: FaultSystem

    def __len__(self) -> int:
        return len(self.solution)

    def __iter__(self) -> Iterator[Rupture]:
        solution = self.solution
        for k, subsections in enumerate(solution.subsections()):
            yield Rupture(self.faults.surface(subsections), solution.magnitudes[k], solution.rakes[k])

    def grid(self, spacing: float | None = None) -> Sites:
        """Sites about `spacing` km apart over all the faults and their surroundings."""
        return grid_over(self.faults.points, True, spacing, MARGIN, GRID_POINTS)


def read_forecast(path: PathLike) -> Forecast:
    """An OpenSHA fault system solution or rupture set."""
    solution = read_solution(path)
    with blame(path):
        return Forecast(solution, FaultSystem(solution.sections))
