"""HAZ's numbers for the NGA-West2 models, and what a run file does to their medians and sigmas."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.formats.haz45.run import GmmChoice
from rupdir.gmms import GMMS, GmmInput, GroundMotion

LEAST_SIGMA = 1e-4


class Form(NamedTuple):
    name: str
    region: str = "global"
    measured: bool = False
    basin: bool = True


FORMS = {
    **{2787 + k: Form("ASK14", region, k > 3) for k, region in enumerate(["global", "taiwan", "china", "japan"] * 2)},
    **{2922 + k: Form("BSSA14", region, basin=k > 2) for k, region in enumerate(["global", "china", "italy"] * 2)},
    **{2836 + k: Form("CB14", region) for k, region in enumerate(["global", "japan", "china", "italy"])},
    **{2797 + k: Form("CY14", ("global", "japan", "china")[k // 2], k % 2 == 1) for k in range(6)},
    2910: Form("I14"),
}


def why_not_computed(choice: GmmChoice, vs30: float) -> str | None:
    for number in {choice.number, choice.sigma_from or choice.number}:
        if number not in FORMS:
            return f"GMM {number}"
        if FORMS[number][:2] == ("CB14", "japan") and vs30 <= 200:
            return "CB14 for Japan up to a Vs30 of 200 m/s, where HAZ drops a term"
    return None


@dataclass(frozen=True)
class RunGmm:
    """One line of a run file's GMMs, as a function that the hazard sum takes."""

    choice: GmmChoice

    @property
    def name(self) -> str:
        form = FORMS.get(self.choice.number)
        return f"{form.name} ({self.choice.number})" if form else f"GMM {self.choice.number}"

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, periods: Floats, inputs: GmmInput) -> tuple[Floats, Floats]:
        choice = self.choice
        motion = _motion(choice.number, periods, inputs)
        if choice.sigma_from is None:
            sigma = np.full(motion.sigma.shape, choice.fixed_sigma)
        else:
            sigma = (motion if choice.sigma_from == choice.number else _motion(choice.sigma_from, periods, inputs)).sigma
        return motion.ln_median + choice.shift, np.sqrt(np.maximum(sigma**2 + choice.added_variance, LEAST_SIGMA**2))


def _motion(number: int, periods: Floats, inputs: GmmInput) -> GroundMotion:
    form = FORMS[number]
    own = replace(inputs, region=form.region, vs30_measured=form.measured, z1p0=inputs.z1p0 if form.basin else None)
    return GMMS[form.name](periods, own, interpolate="coefficients")
