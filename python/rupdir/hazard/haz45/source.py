"""The faults of a HAZ run as a source for the hazard sum, with their logic trees' mean rates."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats, Integers, Mask
from rupdir.errors import InputError, blame, notice
from rupdir.formats.haz45.outputs import read_out2
from rupdir.formats.haz45.run import Run, read_run
from rupdir.formats.haz45.sources import Segment, read_sources
from rupdir.geometry.pieces import bounds_of
from rupdir.geometry.rupture_set import RuptureSet, SetDistances
from rupdir.geometry.sites import Sites
from rupdir.hazard.haz45 import rates
from rupdir.hazard.haz45.cells import Blocks, Cells, Frame, Place, geometries
from rupdir.hazard.haz45.floating import Floating, Ruptures, why_not_listed
from rupdir.hazard.haz45.gmms import RunGmm, why_not_computed
from rupdir.hazard.haz45.rectangles import Rectangles
from rupdir.hazard.sources import Batch, SourceInParts
from rupdir.models.base import Model
from rupdir.models.mixtures import Earthquakes, Mixtures

MODELS = ("bea24-1", "bea24-2", "bea20")


class BlockSet(RuptureSet):
    """Stands in for a set of ruptures, with HAZ's own distances and its nominal width."""

    def __init__(self, ruptures: Ruptures, frame: Frame) -> None:
        self.blocks: Blocks = ruptures.blocks
        shape, self._frame = self.blocks.shape, frame
        self.dip, self.ztor, self.width = shape.dip, shape.ztor, ruptures.width
        self.zbot = 2 * shape.z_middle - shape.ztor
        self.dips_oppose, self.one_even_strip = np.zeros(len(self.dip), bool), np.ones(len(self.dip), bool)

    def places(self, sites: Sites) -> list[Place]:
        x, y = self._frame.project(sites.east.ravel(), sites.north.ravel())
        return [self.blocks.seen_from(*site) for site in zip(x, y, strict=True)]

    def distances(self, sites: Sites, limit: float = np.inf) -> SetDistances:
        r_rup, r_jb, r_x, r_y0 = np.swapaxes(self.places(sites), 0, 1)[:4]
        return SetDistances(r_rup, r_jb, r_x, r_y0, np.empty((sites.size, 0)))

    def nearest_pieces(self, distances: SetDistances, site: int) -> Integers:
        return np.zeros(len(self), np.intp)


@dataclass(frozen=True, eq=False)
class BlockEarthquakes(Earthquakes):
    geometry: BlockSet

    def mixtures(
        self, model: Model, wanted: Mask, sites: Sites, periods: Floats, hypocenters: str, points: int | None
    ) -> list[Mixtures]:
        if model.name not in MODELS:
            raise InputError(f"a HAZ run takes the models that a patched HAZ has: auto, {', '.join(MODELS)}")
        if not wanted.any():
            return []
        shape = self.geometry.blocks.shape
        rectangles = Rectangles(self.magnitude, self.rake, shape.dip, shape.ztor, shape.length, shape.width)
        return rectangles.mixtures(model, wanted, self.geometry.places(sites), periods, hypocenters, points=points)


class Part(NamedTuple):
    """One geometry and mechanism of a fault."""

    fault: int
    frame: Frame
    floating: Floating
    magnitudes: Floats
    rates: Floats
    rake: float


class RunSource(SourceInParts):
    """Every fault gets directivity, whatever its switch."""

    def __init__(self, path: Path) -> None:
        self.run = run = read_run(path)
        file = read_sources(run.file(run.source_name), run.layout, len(run.problems[0].gmms))
        self.name, self.geographic = run.title or path.name, file.geographic
        self.fault_names, self.traces = [], []
        self._parts: list[Part] = []
        self._gmm_types: set[int] = set()
        left_out = defaultdict(list, {} if file.whole else {"a list of ruptures": ["it and all that follow it"]})
        for number, segment in enumerate(file.segments):
            if reason := why_not_listed(segment) or _why_no_rates(run, segment):
                left_out[reason].append(segment.name)
                continue
            with blame(f"{file.path}: {segment.name}"):
                self._add(number, segment)
        reasons = "; ".join(f"{reason} ({_some(names)})" for reason, names in left_out.items())
        self._bounds = bounds_of([len(part.floating) for part in self._parts]).tolist()
        if not len(self):
            raise InputError(f"{file.path}: it has no fault with earthquakes that rupdir can list. {reasons}".strip())
        if left_out:
            notice(f"these sources are left out, so the hazard is only part of HAZ's: {reasons}")

    def _add(self, number: int, segment: Segment) -> None:
        trace = segment.points[0, :, :2]
        x, y = trace[len(trace) // 2].tolist()
        frame = Frame(x, y, self.geographic)
        if segment.synchronous:
            notice(f"{segment.name}: its synchronous ruptures are left out")
        stored = None
        if rates.unknown_codes(segment):
            notice(f"{segment.name}: its magnitudes' rates are HAZ's own, from {_out2(self.run)}")
            stored = read_out2(_out2(self.run))
        for k, geometry in enumerate(geometries(segment)):
            cells = Cells.of(segment, geometry, frame)
            weights = np.array([branch.weight for branch in rates.parameter_branches(segment, geometry.thickness)])
            if stored is None:
                table = rates.magnitude_rates(segment, geometry.thickness, cells.areas.sum())
            elif own := rates.from_out2(segment, stored.get((number, k)), geometry.thickness):
                table = own
            else:
                raise InputError(f"{_out2(self.run)} has other magnitudes or branches; is it from another run?")
            if not (table.rates >= 0).all():
                raise InputError(f"its rates in {_out2(self.run)} are NaN or negative")
            mean = segment.activity * segment.weight * geometry.weight * weights @ table.rates
            floating = Floating.of(segment, geometry, cells, table.magnitudes, mean > 0)
            self._parts += [
                Part(len(self.traces), frame, floating, table.magnitudes, mean * weight, 90 * code)
                for code, weight in zip(*segment.mechanisms, strict=True)
            ]
        self.fault_names.append(segment.name)
        self.traces.append(trace)
        self._gmm_types.add(segment.gmm_type)

    def _batch_of_part(self, k: int, start: int, stop: int) -> Batch:
        part = self._parts[k]
        ruptures = part.floating.ruptures(start, stop)
        rake, crustal = np.full(stop - start, part.rake), np.zeros(stop - start, bool)
        earthquakes = BlockEarthquakes(BlockSet(ruptures, part.frame), part.magnitudes[ruptures.bin], rake, crustal)
        return Batch(earthquakes, part.rates[ruptures.bin] * ruptures.share, np.array([part.fault]))

    def gmms(self) -> dict[RunGmm, float] | None:
        """The run's GMMs with their weights, if rupdir has them all, and every period and fault has the same."""
        lists = {tuple(problem.gmms[kind]) for problem in self.run.problems for kind in self._gmm_types}
        choices = lists.pop()
        if lists or any(choice.mixture or why_not_computed(choice) for choice in choices):
            return None
        total = sum(choice.weight for choice in choices)  # HAZ lets it differ a little from 1
        weights: dict[RunGmm, float] = defaultdict(float)
        for choice in (choice for choice in choices if choice.weight):
            weights[RunGmm(choice, self.run.version)] += choice.weight / total
        return weights


def _out2(run: Run) -> Path:
    return run.file(run.sites[0].outputs[1])


def _why_no_rates(run: Run, segment: Segment) -> str | None:
    codes = rates.unknown_codes(segment)
    return f"magnitude distribution {codes[0]}, with no .out2" if codes and not _out2(run).is_file() else None


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
