"""Bea24 and Bea20 on ruptures that are taken as plane rectangles in their own GC2 coordinates, as inside HAZ."""

from typing import NamedTuple

import numpy as np

from rupdir._native import kernels
from rupdir.checks import Floats, Mask
from rupdir.hazard.haz45.cells import Place
from rupdir.models.base import Model
from rupdir.models.bea24 import CENTERINGS
from rupdir.models.mixtures import Mixtures, hypocenter_cells

POOL_WIDTH, POOLED_NODES = 0.04, 64  # in f_D; and the most nodes


class Rectangles(NamedTuple):
    """In the order of the kernel's arguments."""

    magnitude: Floats
    rake: Floats
    dip: Floats
    ztor: Floats
    length: Floats
    width: Floats

    def mixtures(
        self,
        model: Model,
        wanted: Mask,
        places: list[Place],
        periods: Floats,
        hypocenters: str,
        *,
        centering: str = "matlab",
        points: int | None = None,
        pooled: bool = False,
    ) -> list[Mixtures]:
        """As `Earthquakes.mixtures`. With `pooled`, hypocenters of nearly the same f_D share two nodes.

        A mechanism code does not say which way an oblique rupture slips along strike, so both ways get half the weight.
        """
        results = []
        for rake in sorted(set(self.rake[wanted].tolist())):
            rows = np.flatnonzero(wanted & (self.rake == rake))
            fractions, shares = hypocenter_cells(model, hypocenters, rake)
            seen = [np.array([getattr(place, name)[rows] for place in places]).T for name in ("u", "t", "r_y0")]
            ways = [rake, np.copysign(180, rake) - rake] if rake % 90 else [rake]
            count = POOLED_NODES if pooled else points or len(shares)
            nodes, weights = np.zeros((2, len(ways), len(places), len(rows), count))
            footprint, factors = np.zeros(nodes.shape[1:3]), np.zeros((3, len(periods), len(rows)))
            for k, way in enumerate(ways):
                own = Rectangles(*(values[rows] for values in self))._replace(rake=np.full(len(rows), way))
                kernels.rectangle_mixtures(
                    *model.kernel, CENTERINGS[centering], *own, fractions, shares, *seen, periods,
                    POOL_WIDTH * pooled, nodes[k].T, weights[k].T, footprint.T, factors.T,
                )  # fmt: skip
            slope, offset, reduction = factors
            if len(ways) == 1:
                results.append(Mixtures(rows, nodes[0], weights[0], footprint, slope, offset, reduction, False))
            else:
                results.append(
                    Mixtures(
                        rows, np.dstack([*nodes]), np.dstack([*weights]) / 2, footprint, slope, offset, reduction, False
                    )
                )
        return results
