"""HAZ's numbers for the NGA-West2 models, and what a run file does to their medians and sigmas."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.formats.haz45.run import GmmChoice
from rupdir.gmms import GMMS, Gmm, GmmInput, GroundMotion

LEAST_SIGMA = 1e-4


class Form(NamedTuple):
    name: str
    region: str = "global"
    measured: bool = False
    basin: bool = True


FORMS = {
    **{2787 + k: Form("ASK14", region, k > 3) for k, region in enumerate(["global", "taiwan", "china", "japan"] * 2)},
    **{2922 + k: Form("BSSA14", region, basin=k > 2) for k, region in enumerate(["global", "china", "japan"] * 2)},
    **{number: Form("CB14", region) for number, region in {2836: "global", 2838: "china", 2839: "italy"}.items()},
    **{
        first + k: Form("CY14", region, k == 1)
        for first, region in {2797: "global", 2801: "china"}.items()
        for k in (0, 1)
    },
    2910: Form("I14"),
}
# HAZ's forms for Japan give other values than the published equations do.
DEPARTING = {2837: "CB14", 2799: "CY14", 2800: "CY14"}


class _AsInHaz(Gmm):
    @cached_property
    def table(self) -> Floats:
        name, table = f"{self.name.lower()}.csv", GMMS[self.name].table.copy()
        names = (files("rupdir.gmms") / "data" / name).read_text("utf-8").split("\n", 1)[0].split(",")
        own = np.genfromtxt(
            (files(__package__) / "data" / name).read_text("utf-8").splitlines(), delimiter=",", names=True
        )
        for column in own.dtype.names or ():
            table[np.searchsorted(table[:, 0], own["period"]), names.index(column)] = own[column]
        return table


MODELS = GMMS | {
    name: _AsInHaz(*(getattr(GMMS[name], field.name) for field in fields(Gmm))) for name in ("ASK14", "BSSA14")
}


def why_not_computed(choice: GmmChoice) -> str | None:
    for number in (choice.number, choice.sigma_from or choice.number):
        if number in DEPARTING:
            return f"GMM {number} (HAZ's {DEPARTING[number]} for Japan departs from the published equations)"
        if number not in FORMS:
            return f"GMM {number}"
    return None


@dataclass(frozen=True)
class RunGmm:
    """One line of a run file's GMMs, as a function that the hazard sum takes."""

    choice: GmmChoice
    version: str = "45.3"  # HAZ's

    @property
    def name(self) -> str:
        form = FORMS.get(self.choice.number)
        return f"{form.name} ({self.choice.number})" if form else f"GMM {self.choice.number}"

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, periods: Floats, inputs: GmmInput) -> tuple[Floats, Floats]:
        choice = self.choice
        if self.version == "45.2" and choice.number == 2910:  # there, I14 takes reverse oblique as strike slip
            inputs = replace(inputs, rake=np.where(np.equal(inputs.rake, 45), 0, inputs.rake))
        motion = _motion(choice.number, periods, inputs)
        if choice.sigma_from is None:
            sigma = np.full(motion.sigma.shape, choice.fixed_sigma)
        else:
            sigma = (
                motion if choice.sigma_from == choice.number else _motion(choice.sigma_from, periods, inputs)
            ).sigma
        return motion.ln_median + choice.shift, np.sqrt(np.maximum(sigma**2 + choice.added_variance, LEAST_SIGMA**2))


def _motion(number: int, periods: Floats, inputs: GmmInput) -> GroundMotion:
    form = FORMS[number]
    z1p0 = inputs.z1p0 if form.basin else None
    if (
        form.name == "CY14" and z1p0 is not None
    ):  # HAZ rounds a constant of the usual depth, from which the basin's is taken
        z1p0 = z1p0 + _usual_z1p0(inputs.vs30, 570.94) - _usual_z1p0(inputs.vs30, 571)
    own = replace(inputs, region=form.region, vs30_measured=form.measured, z1p0=z1p0)
    return MODELS[form.name](periods, own, interpolate="coefficients")


def _usual_z1p0(vs30: Floats | float, corner: float) -> Floats:
    return np.asarray(((np.power(vs30, 4.0) + corner**4) / (1360**4 + corner**4)) ** (-7.15 / 4) / 1000)
