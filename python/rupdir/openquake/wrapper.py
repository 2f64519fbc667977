"""The GSIM that a logic tree names."""

# mypy: disable-error-code="import-not-found, import-untyped"
# The engine wants the annotation of `ctx` to be numpy.recarray itself, so annotations cannot be postponed here.

from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from openquake.hazardlib import const, contexts
from openquake.hazardlib.gsim.base import GMPE, registry

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.openquake.rules import BEA24, OWN, Settings

NAME = "Bea24Directivity"
# The engine treats a GSIM by the attributes that it has. `weights` and `params` must not be among them.
PASSED_ON = ("weights_signs", "mixture_model", "conditional")


class Bea24Directivity(GMPE):  # type: ignore[misc]
    """Any of the engine's GSIMs, with directivity added to its SA from 0.01 to 10 s.

    Parameters
    ----------
    gmpe : dict
        The name of one GSIM, and its arguments.
    model : {1, 2}
        Bea24's Model 1 or Model 2.
    hypocenters : {"uniform", "mai", "melgar-hayes", "rupture"}
        A distribution; or, in a scenario, the rupture's own hypocenter.
    mixture : {"exact", "moments"}
        Whether classical hazard sums over the hypocenters, or takes one lognormal with their mean and variance.
    bea20 : bool
        Whether Bea20 adjusts what Bea24 does not: other mechanisms from M 5, and strike slip from M 5 to 6.
    extrapolate : bool
        Whether ruptures above M 8 are adjusted.
    **files
        Arguments of the inner GSIM that end in `_file` or `_table`. The engine looks for files only at this level.

    Examples
    --------
    >>> import rupdir.openquake
    >>> gsim = rupdir.openquake.Bea24Directivity(gmpe={"BooreEtAl2014": {}}, model=2)
    >>> gsim.gmpe, sorted(gsim.REQUIRES_DISTANCES)
    ([BooreEtAl2014], ['rjb'])
    """

    # The engine requires these of the class. Each instance takes its inner GSIM's.
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.RotD50
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = frozenset([const.StdDev.TOTAL])
    DEFINED_FOR_INTENSITY_MEASURE_TYPES: frozenset[Any] = frozenset()
    REQUIRES_SITES_PARAMETERS: frozenset[str] = frozenset()
    REQUIRES_RUPTURE_PARAMETERS: frozenset[str] = frozenset()
    REQUIRES_DISTANCES: frozenset[str] = frozenset()

    def __init__(
        self,
        gmpe: dict[str, dict[str, Any]] | None = None,
        model: int = 1,
        hypocenters: str = "uniform",
        mixture: str = "exact",
        bea20: bool = False,
        extrapolate: bool = False,
        **files: str,
    ) -> None:
        if unknown := [name for name in files if not name.endswith(("_file", "_table"))]:
            raise InputError(
                f"{NAME} has no option {unknown[0]!r}; it has gmpe, model, hypocenters, mixture, bea20 and extrapolate"
            )
        for name, switch in (("bea20", bea20), ("extrapolate", extrapolate)):
            if not isinstance(switch, bool):
                raise InputError(f"{name} is {switch!r}; it must be true or false")
        self.variant = checks.integer("model", model, 1, 2)
        self.settings = Settings(checks.choice("hypocenters", hypocenters, [*DISTRIBUTIONS, OWN]), bea20, extrapolate)
        self.exact = checks.choice("mixture", mixture, ["exact", "moments"]) == "exact" and hypocenters != OWN
        self.gmpe = _inner(gmpe, files)
        self.set_parameters()
        for name in PASSED_ON:
            if hasattr(self.gmpe, name):
                setattr(self, name, getattr(self.gmpe, name))
        needs = contexts.ContextMaker("*", [self.gmpe], {"imtls": {}})  # it knows what a ModifiableGMPE leaves unsaid
        self.REQUIRES_SITES_PARAMETERS = frozenset(needs.REQUIRES_SITES_PARAMETERS)
        # Not as distances, which minimum_distance would clip.
        self.REQUIRES_RUPTURE_PARAMETERS = frozenset([*needs.REQUIRES_RUPTURE_PARAMETERS, "mag", *self.settings.names])

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: Floats,
        sig: Floats,
        tau: Floats,
        phi: Floats,
    ) -> Any:
        """The inner GSIM's results, with the mean and the variance of f_D added, and phi_red taken away."""
        if not hasattr(ctx, self.settings.names[0]):
            raise InputError(
                f"{NAME} was given contexts that were made without it. Make it the outermost GSIM, and use no parent "
                "calculation that lacks it"
            )
        returned = self.gmpe.compute(ctx, imts, mean, sig, tau, phi)
        rules = self.settings.read(ctx)
        if rules.weights.any():
            slope, reduction = rules.factors(self.variant, ctx.mag, periods_of(imts))
            center, variance = rules.moments
            mean += slope * center
            for deviation, given in ((sig, True), (phi, phi > 0)):  # a GSIM that has only sigma leaves phi at 0
                left = deviation**2 - reduction**2
                if ((left <= 0) & (reduction > 0) & given).any():
                    raise InputError(
                        f"the sigma or phi of {self.gmpe} is less than directivity's reduction of it, which reaches "
                        f"{reduction.max():.3g}"
                    )
                np.sqrt(left + slope**2 * variance, out=deviation, where=given)
        return returned  # NSHMP2014's epistemic term


def periods_of(imts: Sequence[Any]) -> tuple[float, ...]:
    """0 for a measure that is not adjusted."""
    low, high = BEA24.periods
    return tuple(imt.period if imt.string.startswith("SA(") and low <= imt.period <= high else 0.0 for imt in imts)


def gsims_in(value: Any) -> Iterator[Any]:
    """Every GSIM in a value, at any depth. Each of the engine's wrappers keeps its own in another way."""
    if isinstance(value, GMPE):
        yield value
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from gsims_in(item)


def averages_poes(gsim: Any) -> bool:
    return isinstance(gsim, registry["AvgPoeGMPE"])


def _inner(gmpe: Any, files: dict[str, str]) -> Any:
    if not (isinstance(gmpe, dict) and len(gmpe) == 1 and isinstance(arguments := next(iter(gmpe.values())), dict)):
        raise InputError(f"{NAME} needs one GSIM, on a line such as gmpe.BooreEtAl2014 = {{}}")
    [name] = gmpe
    if name not in registry:
        raise InputError(f"{NAME} is given {name!r}, which is no GSIM of the engine")
    inner = registry[name](**deepcopy(arguments), **files)  # some GSIMs write to their arguments
    for gsim in gsims_in(inner):
        if averages_poes(gsim):
            raise InputError(f"{NAME} cannot wrap AvgPoeGMPE, which has no mean or sigma; wrap each of its members")
        if isinstance(gsim, Bea24Directivity) or "rcdpp" in gsim.REQUIRES_DISTANCES:
            raise InputError(f"{NAME} cannot wrap {type(gsim).__name__}, which has directivity already")
    if "VERTICAL" in getattr(inner.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT, "name", ""):
        raise InputError(f"{NAME} is for horizontal motion, and cannot wrap {name}")
    if "SUBDUCTION" in getattr(inner.DEFINED_FOR_TECTONIC_REGION_TYPE, "name", ""):
        raise InputError(f"{NAME} is for crustal earthquakes, and cannot wrap {name}, which is for subduction")
    return inner
