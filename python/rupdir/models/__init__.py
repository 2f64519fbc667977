"""The directivity models: checks, shapes and the calls to the kernels."""

from rupdir import checks
from rupdir.geometry.rupture import Rupture, is_strike_slip
from rupdir.models.base import Model
from rupdir.models.bea20 import Bea20Model
from rupdir.models.bea24 import Bea24Model
from rupdir.models.sc08 import GMMS, SC08Model

MODELS: dict[str, Model] = {
    model.name: model for model in (Bea24Model(1), Bea24Model(2), Bea20Model(), *map(SC08Model, GMMS))
}


def check_model_name(name: str) -> str:
    return checks.choice("model", name.lower() if isinstance(name, str) else name, ["auto", *MODELS])


def automatic(magnitude: float, rake: float) -> Model:
    """Bea24 Model 1 for strike slip from M 6, else Bea20. Both end at M 8."""
    return MODELS["bea24-1" if is_strike_slip(rake) and magnitude >= MODELS["bea24-1"].magnitudes[0] else "bea20"]


def choose(name: str, rupture: Rupture) -> Model:
    name = check_model_name(name)
    return automatic(rupture.magnitude, rupture.rake) if name == "auto" else MODELS[name]
