"""The directivity models: checks, shapes and the calls to the kernels."""

from rupdir import checks
from rupdir.geometry.rupture import Rupture, is_strike_slip
from rupdir.models.base import Model
from rupdir.models.bea20 import Bea20Model
from rupdir.models.bea24 import Bea24Model
from rupdir.models.cy14 import CY14Model
from rupdir.models.sc08 import GMMS, SC08Model
from rupdir.models.somerville import BS13Model, SSGA97Model

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        Bea24Model(1),
        Bea24Model(2),
        Bea20Model(),
        CY14Model(),
        BS13Model(),
        *map(SC08Model, GMMS),
        SSGA97Model(),
    )
}


def check_model_name(name: str) -> str:
    return checks.choice("model", name.lower() if isinstance(name, str) else name, ["auto", *MODELS])


def automatic(magnitude: float, rake: float) -> Model:
    """Bea24 Model 1 for strike slip from M 6, else Bea20. Both end at M 8."""
    return MODELS["bea24-1" if is_strike_slip(rake) and magnitude >= MODELS["bea24-1"].magnitudes[0] else "bea20"]


def named(name: str, component: str = "rotd50") -> Model:
    """Every choice of a model passes through here. "auto" gives Bea20, whose GMMs and periods are also Bea24's."""
    name = check_model_name(name)
    return MODELS["bea20" if name == "auto" else name].of_component(component)


def choose(name: str, rupture: Rupture, component: str = "rotd50") -> Model:
    name = check_model_name(name)
    return named(automatic(rupture.magnitude, rupture.rake).name if name == "auto" else name, component)
