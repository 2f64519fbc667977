"""The directivity models: checks, shapes and the calls to the kernels."""

import os
import reprlib
from pathlib import Path

from rupdir.errors import InputError
from rupdir.geometry.rupture import Rupture, is_strike_slip
from rupdir.models.base import FittedName, Model
from rupdir.models.bea20 import Bea20Model
from rupdir.models.bea24 import Bea24Model
from rupdir.models.cy14 import CY14Model
from rupdir.models.sc08 import GMMS, SC08Model
from rupdir.models.somerville import BS13Model, SSGA97Model
from rupdir.paths import PathLike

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


def check_model_name(name: PathLike) -> str:
    """A published model's name, or "auto"; or for a file of `rupdir fit`, a name that carries the model."""
    if isinstance(name, FittedName):
        return name
    if isinstance(name, str) and name.lower() in ("auto", *MODELS):
        return name.lower()
    if isinstance(name, os.PathLike) or (isinstance(name, str) and (name.endswith(".toml") or is_file(name))):
        from rupdir.models.fitted import read_model

        return read_model(Path(name)).name
    known = ", ".join(map(repr, ["auto", *MODELS]))
    raise InputError(f"model is {reprlib.repr(name)}; it must be one of {known}, or a .toml file of `rupdir fit`")


def is_file(name: str) -> bool:
    return os.path.isfile(name)  # noqa: PTH113  # Path's raises an error for a name that is too long


def automatic(magnitude: float, rake: float) -> Model:
    """Bea24 Model 1 for strike slip from M 6, else Bea20. Both end at M 8."""
    return MODELS["bea24-1" if is_strike_slip(rake) and magnitude >= MODELS["bea24-1"].magnitudes[0] else "bea20"]


def named(name: PathLike, component: str = "rotd50") -> Model:
    """Every choice of a model passes through here. "auto" gives Bea20, whose GMMs and periods are also Bea24's."""
    name = check_model_name(name)
    model = name.model if isinstance(name, FittedName) else MODELS["bea20" if name == "auto" else name]
    return model.of_component(component)


def choose(name: PathLike, rupture: Rupture, component: str = "rotd50") -> Model:
    name = check_model_name(name)
    return named(automatic(rupture.magnitude, rupture.rake).name if name == "auto" else name, component)
