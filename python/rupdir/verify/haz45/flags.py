"""What each of rupdir's directivity flags asks of HAZ."""

from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.hazard.haz45.cells import Place
from rupdir.hazard.haz45.floating import Ruptures
from rupdir.hazard.haz45.rectangles import Rectangles
from rupdir.models import MODELS
from rupdir.models.mixtures import Mixtures

BEA24_PERIODS, BEA20_PERIODS = (0.1, 10), (0.01, 10)


class Rule(NamedTuple):
    """The default adjusts nothing."""

    bea24: int = 0  # Model 1 or 2
    centering: str = "matlab"
    hypocenters: str = "uniform"  # Bea24's
    bea20: bool = False  # for what Bea24 does not take
    extrapolate: bool = False
    nominal_size: bool = False  # and not that of the block of cells
    phi_of_model_1: bool = False

    @classmethod
    def of(cls, flag: int, source_type: int) -> "Rule":
        rule = FLAGS[flag]
        return rule if source_type == 1 else rule._replace(nominal_size=False)

    def mixtures(
        self, ruptures: Ruptures, magnitude: Floats, code: float, place: Place, periods: Floats, pooled: bool
    ) -> list[tuple[Mixtures, tuple[float, float]]]:
        """Each with the periods that its model adjusts. `pooled` is for Bea20, which has 1,000 hypocenters."""
        shape = ruptures.blocks.shape
        size = (ruptures.length, ruptures.width) if self.nominal_size else (shape.length, shape.width)
        rectangles = Rectangles(magnitude, np.full(len(magnitude), 90 * code), shape.dip, shape.ztor, *size)
        in_range = (magnitude >= 5) & ((magnitude <= 8) | self.extrapolate)
        for_bea24 = (magnitude >= 6) & (code == 0 and self.bea24 > 0)
        found = []
        if self.bea24:
            model, wanted = MODELS[f"bea24-{self.bea24}"], in_range & for_bea24
            for one in rectangles.mixtures(model, wanted, [place], periods, self.hypocenters, centering=self.centering):
                if self.phi_of_model_1:
                    (other,) = rectangles.mixtures(MODELS["bea24-1"], wanted, [place], periods, "uniform", points=1)
                    one.reduction[:] = other.reduction
                found.append((one, BEA24_PERIODS))
        if self.bea20:
            mixtures = rectangles.mixtures(
                MODELS["bea20"], in_range & ~for_bea24, [place], periods, "mai", pooled=pooled
            )
            found += [(one, BEA20_PERIODS) for one in mixtures]
        return [(one.at(0, np.ones(len(one.rows), bool)), span) for one, span in found]


FLAGS = {
    0: Rule(),
    **{
        40 + k: Rule(1 + k % 2, ("haz45", "matlab")[k // 2 % 2], ("uniform", "melgar-hayes")[k // 4], nominal_size=True)
        for k in range(8)
    },
    50: Rule(bea20=True, nominal_size=True),
    **{60 + k: Rule(1 + k % 2, bea20=True, extrapolate=k > 1) for k in range(4)},
}
