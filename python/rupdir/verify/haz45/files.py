"""A site's output files, and whether they belong to the run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.formats.haz45.outputs import MagnitudeRates, Out1, Out4, read_out1, read_out2, read_out4
from rupdir.formats.haz45.run import Run, RunSite
from rupdir.formats.haz45.sources import FAULT_TYPES, SourceFile
from rupdir.haz45.out3 import MeanHazard, read_out3
from rupdir.hazard.haz45 import rates
from rupdir.hazard.haz45.cells import geometries

CLOCK_SLACK = 2  # s; some file systems keep times no finer


@dataclass(frozen=True, eq=False)
class SiteFiles:
    """.out1 and .out3 must be there."""

    run: Run
    sources: SourceFile
    site: RunSite

    def _there(self, number: int) -> bool:
        return self.run.file(self.site.outputs[number - 1]).is_file()

    def require(self) -> None:
        for number in (1, 3):
            if not self._there(number):
                path = self.run.file(self.site.outputs[number - 1])
                raise InputError(f"{path}: there is no such file. Run HAZ first, and check from the folder it ran in")

    @cached_property
    def out1(self) -> Out1:
        return read_out1(self.run.file(self.site.outputs[0]))

    @cached_property
    def out2(self) -> dict[tuple[int, int], MagnitudeRates] | None:
        return read_out2(self.run.file(self.site.outputs[1])) if self._there(2) else None

    @cached_property
    def out3(self) -> MeanHazard:
        return read_out3(self.run.file(self.site.outputs[2]), allow_nan=True)

    @cached_property
    def out4(self) -> Out4 | None:
        return read_out4(self.run.file(self.site.outputs[3])) if self._there(4) else None

    def curves(self, source: int, problem: int) -> list[Floats] | None:
        """For each geometry; None with polynomial chaos."""
        count = len(geometries(self.sources.segments[source]))
        found = [rows for k in range(count) if (rows := self.out1.curves[source, k, problem]) is not None]
        return found if len(found) == count else None

    def rates(self, source: int) -> list[MagnitudeRates] | None:
        """HAZ's own, for each geometry, if .out2 has them."""
        segment, stored = self.sources.segments[source], self.out2 or {}
        found = [
            rates.from_out2(segment, stored.get((source, k)), geometry.thickness)
            for k, geometry in enumerate(geometries(segment))
        ]
        return None if None in found else [table for table in found if table]

    def newer_inputs(self) -> list[str]:
        written = self.run.file(self.site.outputs[0]).stat().st_mtime
        return [
            path.name for path in (self.run.path, self.sources.path) if path.stat().st_mtime > written + CLOCK_SLACK
        ]

    def misfits(self) -> Iterator[str]:
        """Signs that the files are another run's. Only the first is sure to make sense."""
        out1, out2, out3, out4 = self.site.outputs[:4]
        problems, segments, curves = self.run.problems, self.sources.segments, self.out3.curves
        for name, file in ((out3, self.out3), (out4, self.out4)):
            if file and not np.allclose(file.site, self.site[:2], rtol=2e-7, atol=6e-4):
                yield f"{name} is for the site {file.site[0]:g}, {file.site[1]:g}, not {self.site.x:g}, {self.site.y:g}"
        if not _same(self.out3.periods, np.array([problem.period for problem in problems]), 6e-5):
            yield f"{out3} has the periods {', '.join(f'{period:g}' for period in self.out3.periods)}"
        for problem, curve in zip(problems, curves, strict=True):
            if not _same(curve.levels, problem.levels, 6e-7):
                yield f"{out3} has other levels at {problem.name}"
            if len(curve.sources) < len(segments) or (self.sources.whole and len(curve.sources) > len(segments)):
                yield f"{out3} has {len(curve.sources)} sources, and the source file has {len(segments)}"

        shapes = {
            (s, g, p): (
                len(problem.gmms[segment.gmm_type]),
                len(segment.mechanisms.values),
                branches,
                len(problem.levels),
            )
            for s, segment in enumerate(segments)
            for g, geometry in enumerate(geometries(segment))
            for branches in [len(rates.parameter_branches(segment, geometry.thickness))]
            for p, problem in enumerate(problems)
        }
        found = {key: rows for key, rows in self.out1.curves.items() if self.sources.whole or key[0] < len(segments)}
        if found.keys() != shapes.keys() or any(r is not None and r.shape != shapes[key] for key, r in found.items()):
            yield f"{out1} has other sources, periods, levels or branches than the input, or HAZ did not finish it"
        if self.out2 and any(
            self.rates(s) is None for s, segment in enumerate(segments) if segment.kind in FAULT_TYPES
        ):
            yield f"{out2} has other magnitudes or branches than the source file"
        if self.out4:
            means = [np.array([curve.magnitudes, curve.distances, curve.epsilons]) for curve in curves]
            # The two files can round a mean to either side of its third digit.
            pairs = zip(means, self.out4.means, strict=False)
            if len(means) != len(self.out4.means) or not all(_same(*pair, 1e-5, 0.0101) for pair in pairs):
                yield f"{out4} has other mean magnitudes, distances or epsilons than {out3}"


def _same(first: Floats, second: Floats, within: float, share: float = 2e-7) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=share, atol=within, equal_nan=True)
