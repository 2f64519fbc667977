"""Faults whose ruptures float over them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from rupdir.checks import Floats, Integers
from rupdir.errors import InputError, blame, notice
from rupdir.formats.faults import FaultRecord
from rupdir.geometry.floating import cut_from
from rupdir.geometry.pieces import bounds_of
from rupdir.geometry.surface import Surface
from rupdir.hazard import magnitudes
from rupdir.hazard.sources import Batch, SourceInParts
from rupdir.models.mixtures import Earthquakes

MAX_RUPTURES = 200_000_000  # on one fault
LONGEST_JUMP = 5.0  # km, from the end of one strand to the start of the next, for a rupture that floats


@dataclass(frozen=True, eq=False)
class Fault:
    """For each magnitude, a rupture of one size at evenly spaced places that reach the fault's edges."""

    surface: Surface
    rake: float
    magnitudes: Floats
    rates: Floats
    sizes: Floats  # (magnitude, 2): as fractions of the fault's length and width
    places: Integers  # (magnitude, 2): how many along strike and down dip
    edge_weight: float  # of the first and the last place, against 1 for the others

    @classmethod
    def of(cls, record: FaultRecord) -> "Fault":
        surface = record.surface
        magnitude, rates = _rates(record)
        extent = np.array([surface.length, surface.width])
        area = 10 ** (record.area[0] + record.area[1] * magnitude)
        if area.max() > 3 * extent.prod():
            notice(f"{record.name}: M {magnitude.max():.3g} takes {area.max() / extent.prod():.0f} times its area")
        length = np.minimum(area / np.minimum(np.sqrt(area / record.aspect_ratio), extent[1]), extent[0])
        sizes = np.minimum(np.column_stack([length, area / length]) / extent, 1)
        if length.min() < 0.01:
            raise InputError(f"its smallest rupture is only {length.min():.1g} km long; are min and area right?")
        sizes = sizes if record.floating else np.ones_like(sizes)
        jumps = [np.hypot(*(after.trace[0] - before.trace[-1])) for before, after in pairwise(surface.strands)]
        if sizes[:, 0].min() < 1 and max(jumps, default=0) > LONGEST_JUMP:
            raise InputError(
                f"one strand starts {max(jumps):.0f} km from the end of the one before, so ruptures cannot float "
                "along them. Give each branch its own [[fault]], or set floating = false"
            )
        places = np.ceil((1 - sizes) * extent / record.spacing - 1e-9).astype(np.intp) + 1
        if places.prod(axis=1).sum() > MAX_RUPTURES:
            raise InputError(f"it has {places.prod(axis=1).sum():,} ruptures; give a larger spacing or step")
        return cls(surface, record.rake, magnitude, rates, sizes, places, record.edge_weight)

    @cached_property
    def _bounds(self) -> Integers:
        return bounds_of(self.places.prod(axis=1))

    def __len__(self) -> int:
        return int(self._bounds[-1])

    def ruptures(self, start: int, stop: int) -> tuple[Earthquakes, Floats]:
        number = np.arange(start, stop)
        size = np.searchsorted(self._bounds, number, "right") - 1
        sizes, places = self.sizes[size], self.places[size]
        place = np.column_stack(np.divmod(number - self._bounds[size], places[:, 1]))
        starts = (1 - sizes) * place / np.maximum(places - 1, 1)
        along, down = np.stack([starts, starts + sizes]).T
        geometry, crustal = cut_from(self.surface, along, down), np.zeros(len(size), bool)
        earthquakes = Earthquakes(geometry, self.magnitudes[size], np.full(len(size), self.rake), crustal)
        shares = np.where((place == 0) | (place == places - 1), self.edge_weight, 1)
        totals = np.maximum(places - 2, 0) + np.minimum(places, 2) * self.edge_weight
        return earthquakes, self.rates[size] * (shares / totals).prod(axis=1)


def _rates(record: FaultRecord) -> tuple[Floats, Floats]:
    given = record.distribution
    if record.rates is not None:
        return record.magnitudes, record.rates
    if given is None:
        magnitude, shares, moment = record.magnitudes, np.ones(1), float(magnitudes.moment(record.magnitudes)[0])
    else:
        cumulative = {
            "exponential": lambda: magnitudes.exponential(given["b"]),
            "characteristic": lambda: magnitudes.characteristic(given["b"], given["max"]),
            "normal": lambda: magnitudes.normal(given["mean"], given["sigma"]),
        }[record.distribution_name]()
        magnitude, shares, moment = magnitudes.binned(cumulative, given["min"], given["max"], given["step"])
    if record.slip_rate is None:
        return magnitude, shares * record.rate
    return magnitude, shares * magnitudes.moment_rate(
        record.slip_rate, record.surface.length * record.surface.width
    ) / moment


class Faults(SourceInParts):
    """Several faults, each with its own earthquakes."""

    def __init__(self, name: str, records: list[FaultRecord]) -> None:
        self.name, self.geographic = name, records[0].surface.geographic
        self.fault_names = [record.name for record in records]
        self.traces = [r.surface.to_given(strand.trace) for r in records for strand in r.surface.strands]
        self.faults = []
        for record in records:
            with blame(record.name):
                self.faults.append(Fault.of(record))
        self._bounds = bounds_of([len(fault) for fault in self.faults]).tolist()

    def _batch_of_part(self, k: int, start: int, stop: int) -> Batch:
        fault = self.faults[k]
        earthquakes, rate = fault.ruptures(start, stop)
        return Batch(earthquakes, rate, np.full(len(rate) * len(fault.surface.strands), k))
