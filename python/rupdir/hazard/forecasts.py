"""A forecast's ruptures."""

import re
from collections.abc import Iterator

import numpy as np

from rupdir.errors import InputError, blame, notice
from rupdir.formats.solutions import Solution, read_solution
from rupdir.geometry.fault_system import FaultSystem
from rupdir.geometry.rupture import Rupture
from rupdir.hazard.sources import Batch, Source
from rupdir.models.mixtures import Earthquakes
from rupdir.paths import PathLike

TILE = re.compile(r"col: \d+, row: \d+")  # as New Zealand's model names the subsections of its subduction interfaces


class Forecast(Source):
    """The ruptures of a fault system. Iterating over it gives each Rupture, with no hypocenter."""

    geographic = True

    def __init__(self, solution: Solution, faults: FaultSystem) -> None:
        self.solution, self.faults = solution, faults
        self.name, self.traces = solution.path.name, faults.traces
        names, self._fault_of_piece = np.unique(faults.names, return_inverse=True)
        self.fault_names = names.tolist()

    def __len__(self) -> int:
        return len(self.solution)

    def __iter__(self) -> Iterator[Rupture]:
        for span in self.spans():
            some = self.earthquakes(*span)
            for k in range(len(some)):
                yield Rupture(some.geometry.surface(k), some.magnitude[k], some.rake[k])

    def earthquakes(self, start: int, stop: int) -> Earthquakes:
        solution = self.solution
        subsections = solution.members.rows(start, stop)
        subduction = np.zeros(stop - start, bool)
        if self.faults.subduction.any():
            subduction = np.logical_or.reduceat(self.faults.subduction[subsections.items], subsections.first[:-1])
        geometry = self.faults.ruptures(subsections)
        return Earthquakes(geometry, solution.magnitudes[start:stop], solution.rakes[start:stop], subduction)

    def batch(self, start: int, stop: int) -> Batch:
        if self.solution.rates is None:
            raise InputError(f"{self.solution.path} is a rupture set, with no rates; hazard needs a solution")
        return Batch(self.earthquakes(start, stop), self.solution.rates[start:stop], self._fault_of_piece)


def read_forecast(path: PathLike) -> Forecast:
    """Read the ruptures of a fault system, such as UCERF3's, and check all of them.

    Parameters
    ----------
    path
        An OpenSHA solution or rupture set, or the USGS's `sections.geojson` and `ruptures.csv`: a zip, or a folder.

    Returns
    -------
    Forecast
        A source for `hazard_curves` and `run_forecast`. Iterating over it gives each `Rupture`.

    Examples
    --------
    >>> import rupdir
    >>> forecast = rupdir.read_forecast("solution.zip")  # doctest: +SKIP
    >>> largest = max(rupture.length for rupture in forecast)  # doctest: +SKIP
    """
    solution = read_solution(path)
    if tile := next((one for one in solution.sections if TILE.search(one.name or "") and not one.subduction), None):
        notice(
            f"{tile.name!r} is named like a tile of a subduction interface, for which neither the models nor the GMMs "
            "were meant. The file does not say that it is one, so it was taken as crustal"
        )
    with blame(path):
        return Forecast(solution, FaultSystem(solution.sections))
