"""The ruptures of a forecast, built from its subsections."""

from collections.abc import Iterable

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.geometry.gc2 import Trace
from rupdir.geometry.geodesy import check_lonlat, unit_vectors
from rupdir.geometry.projection import project_lines
from rupdir.geometry.sections import Section, chain, dip_azimuth, right_of_strike, section_area
from rupdir.geometry.strands import NEARLY_VERTICAL, cotangent, hang_below, right_of
from rupdir.geometry.surface import Surface


class FaultSystem:
    """Subsections, with what is needed of each worked out once."""

    def __init__(self, sections: list[Section]) -> None:
        self._areas = np.empty(len(sections))
        for k, section in enumerate(sections):
            with blame(f"subsection {section.id}"):
                check_lonlat(*checks.points("its trace", section.trace, 2).T)
                checks.number("UpDepth", section.top, 0, checks.MAX_DEPTH, "km")
                self._areas[k] = section_area(section)
                if not self._areas[k] > 1e-6:
                    raise InputError("it has no length")
        self.traces = [section.trace for section in sections]
        ends = np.array([trace[[0, -1]] for trace in self.traces])
        self._ends = unit_vectors(ends[..., 0], ends[..., 1])
        self._shapes = np.array([(s.dip, s.top, s.bottom, s.trace_depth) for s in sections])
        sides = np.sign([np.cos(np.radians(dip_azimuth(s) - right_of_strike(s))) for s in sections])
        self._rightward = self._areas * np.cos(np.radians(self._shapes[:, 0])) * sides

    def surface(self, subsections: Iterable[int]) -> Surface:
        """The subsections chained into strands, with one dip and one pair of depths: their area-weighted means."""
        chosen = sorted(subsections)
        areas = self._areas[chosen]
        dip, top, bottom, trace_depth = ((self._shapes[chosen] * areas[:, None]).sum(axis=0) / areas.sum()).tolist()
        dip = min(round(dip, 10), 90.0)

        lines, rightward = [], []
        for links in chain(self._ends[chosen]):
            pieces = [self.traces[chosen[k]][:: -1 if flip else 1] for k, flip in links]
            lines.append(np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])]))
            rightward.append(sum(self._rightward[chosen[k]] * (-1 if flip else 1) for k, flip in links))
        projection, lines = project_lines(lines)

        trace = Trace(lines)
        senses = np.where(trace.discordant, -1, 1)
        overall = -1 if senses @ rightward < -areas.sum() * np.sin(np.radians(NEARLY_VERTICAL)) else 1
        lines = [line[::sense] for line, sense in zip(lines, overall * senses, strict=True)]
        lines.sort(key=lambda line: overall * float(line[0] @ trace.strike))
        # Creep lowers the upper edge down dip from the trace.
        run, width = (top - trace_depth) * cotangent(dip), (bottom - top) / np.sin(np.radians(dip))
        strands = [hang_below(line + run * right_of(line[-1:] - line[:1]), dip, top, width) for line in lines]
        return Surface(tuple(strands), projection, dip)

    @property
    def points(self) -> Floats:
        """Every vertex, as rows of longitude and latitude."""
        return np.concatenate(self.traces)
