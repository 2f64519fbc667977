"""What `rupdir hazard` takes from a HAZ run file, where no option says otherwise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import rupdir
from rupdir.errors import blame, notice
from rupdir.hazard.curves import FARTHEST
from rupdir.hazard.haz45.source import RunSource


@dataclass(frozen=True)
class RunDefaults:
    source: RunSource

    def sites(self, with_vs30: bool) -> rupdir.Sites:
        x, y, vs30, z1p0, z2p5 = np.transpose([site[:5] for site in self.source.run.sites])
        make = rupdir.Sites.from_lonlat if self.source.geographic else rupdir.Sites.from_xy
        with blame(self.source.run.path):
            return make(x, y, vs30=vs30, z1p0=z1p0, z2p5=z2p5) if with_vs30 else make(x, y)

    def periods(self) -> list[str] | None:
        """None if it has none at which there is directivity."""
        own = sorted({p.period for p in self.source.run.problems if p.period == 0 or 0.01 <= p.period <= 10})
        return list(map(str, own)) if any(own) else None

    def gmms(self) -> Mapping[Any, float] | str:
        if weights := self.source.gmms():
            return weights
        notice(
            "the run's GMMs vary by period or fault, or rupdir lacks one or its mixture; took the mean of ASK14, "
            "BSSA14 and CB14. --gmm chooses others"
        )
        return "mean"

    def truncation(self) -> float:
        cuts = {problem.truncation for problem in self.source.run.problems}
        if len(cuts) > 1:
            notice(f"the run's truncation varies by period; took {max(cuts):g} sigma")
        return max(cuts)

    def max_distance(self) -> float:
        return min(self.source.run.r_limit, FARTHEST)
