"""Options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from numpy.typing import ArrayLike

import rupdir
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.models import MODELS, check_model_name, is_file, named

if TYPE_CHECKING:
    from rupdir.formats.ruptures.reading import PartialRupture


def option(text: str, metavar: str | None = None, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, **settings)


RuptureFile = Annotated[Path, typer.Argument(metavar="RUPTURE", help="A rupture file, in any format rupdir reads.")]
Periods = Annotated[list[str], option("Period in seconds. Give it again, or a list as 1,3,5, for more.", "SECONDS")]
CsvOut = Annotated[Path | None, option("Write the table here, and not to standard output.", "FILE")]
TableOrPlotOut = Annotated[Path | None, option("A .csv for the table, or a picture as with --plot.", "FILE")]
PlotOut = Annotated[Path | None, option("Also draw a .png, .pdf or .svg.", "FILE")]
Vs30 = Annotated[float | None, option("Overrides the site file's.", "M/S", "--vs30")]
Vs30Measured = Annotated[
    bool | None,
    option("How Vs30 is known, for sigma; overrides the site file.", None, "--vs30-measured/--vs30-inferred"),
]
Region = Annotated[str, option("Of the GMMs: california, global, china, italy, japan, taiwan, turkey.", "NAME")]
Workers = Annotated[int | None, option("The most cores to use; by default all.", "N")]
Scheduler = Annotated[str | None, option("Work on this Dask cluster, and not on threads here.", "ADDRESS")]
MODEL_HELP = f"auto, {', '.join(MODELS)}, or a file of `rupdir fit`. auto is bea24-1 where it applies, else bea20."
ModelName = Annotated[str, option(MODEL_HELP, "NAME|FILE")]
ModelNames = Annotated[
    str, option(f"{MODEL_HELP} map, sites, spectrum and residuals compare a list, as bea24-1,bs13.", "NAME|FILE")
]
GmmName = Annotated[
    str, option("ASK14, BSSA14, CB14, their mean, CY14, I14, or weights as ASK14=0.6,CB14=0.4.", "NAME")
]
Component = Annotated[str, option("rotd50; or with bs13 and ssga97, fn (fault-normal) or fp (fault-parallel).", "NAME")]
Extrapolate = Annotated[bool, option("Accept input outside the model's published range.", None, "--extrapolate")]
Encoding = Annotated[str | None, option("Code page of the tables, such as cp1254; by default detected.", "NAME")]


@dataclass(frozen=True)
class OptionGroup:
    """Options that go together. Each field of a subclass is one; see `takes_options`."""

    def given(self) -> list[str]:
        """The options that differ from their defaults."""
        return [f"--{f.name.replace('_', '-')}" for f in fields(self) if getattr(self, f.name) != f.default]


@dataclass(frozen=True)
class RuptureOptions(OptionGroup):
    """The options of every command that reads a rupture."""

    magnitude: Annotated[float | None, option("Moment magnitude; overrides the file.", "M")] = None
    rake: Annotated[float | None, option("Rake in degrees; overrides the file.", "DEGREES")] = None
    hypocenter: Annotated[str | None, option("Overrides the file. X,Y,DEPTH for a file in km.", "LON,LAT,DEPTH")] = None
    hypocenters: Annotated[str | None, option(f"Average over hypocenters: {', '.join(DISTRIBUTIONS)}.", "NAME")] = None
    model: ModelNames = "auto"
    component: Component = "rotd50"
    extrapolate: Extrapolate = False
    section: Annotated[list[str] | None, option("A fault section to use; give it once for each.", "NAME|ID")] = None
    event: Annotated[Path | None, option("ShakeMap's event.xml, if it is not beside the rupture.", "FILE")] = None
    axis_order: Annotated[str | None, option("Column order of ShakeMap fault text.", "lonlat|latlon")] = None
    dip: Annotated[float | None, option("Dip, to the right of a bare trace.", "DEGREES")] = None
    ztor: Annotated[float | None, option("Depth of a bare trace.", "KM")] = None
    width: Annotated[float | None, option("Width down dip of a bare trace.", "KM")] = None
    encoding: Encoding = None

    @property
    def point(self) -> tuple[float, float, float] | None:
        if self.hypocenter is None:
            return None
        east, north, depth = numbers("--hypocenter", [self.hypocenter], "LON,LAT,DEPTH", 3)
        return east, north, depth

    def read_partial(self, path: Path) -> "PartialRupture":
        from rupdir.formats.ruptures.reading import read_partial_rupture
        from rupdir.formats.ruptures.records import Overrides

        sections = [part for item in self.section or [] for part in _split_ids(item)] or None
        geometry = self.axis_order, self.dip, self.ztor, self.width
        overrides = Overrides(self.magnitude, self.rake, self.point, sections, self.event, *geometry, self.encoding)
        return read_partial_rupture(path, overrides)

    def read(self, path: Path) -> rupdir.Rupture:
        return self.read_partial(path).rupture()

    def each_model(self) -> list["RuptureOptions"]:
        """These options once for each model of the list."""
        listed = self._listed_models()
        if "=" in self.model and not all(is_file(name) for name in listed if "=" in name):
            raise InputError(
                f"--model is {self.model}, but only `rupdir hazard` takes weights; give a list as bea20,bs13"
            )
        names = list(map(check_model_name, listed))
        if len(set(names)) < len(names):
            raise InputError(f"--model {self.model} names one of them twice")
        return [replace(self, model=name, component=named(name, self.component).component) for name in names]

    def _listed_models(self) -> list[str]:
        whole = "," not in self.model or is_file(self.model)
        return [self.model.strip()] if whole else [name.strip() for name in self.model.split(",")]

    def directivity(
        self, rupture: rupdir.Rupture, sites: rupdir.Sites, period: ArrayLike, workers: int | None = None
    ) -> rupdir.Directivity:
        result = rupdir.directivity(
            rupture, sites, period, workers=workers, component=self.component, **self.model_choice()
        )
        self.announce(result.model)
        return result

    def model_choice(self) -> dict[str, Any]:
        if len(self._listed_models()) > 1:
            raise InputError(f"--model is {self.model}, but this command takes one model")
        if self.hypocenter is not None and self.hypocenters is not None:
            notice(f"averaging over {self.hypocenters} hypocenters, in place of the one given")
        return {"model": self.model, "hypocenters": self.hypocenters, "extrapolate": self.extrapolate}

    def announce(self, model: str) -> None:
        if self.model == "auto":
            notice(f"using {named(model).title} (--model {model})")

    def parts(self, rupture: rupdir.Rupture, sites: rupdir.Sites) -> dict[str, Floats]:
        if self.hypocenters is not None:
            raise InputError("--parts shows one hypocenter, and does not go with --hypocenters")
        return rupdir.model_parts(rupture, sites, self.model, extrapolate=self.extrapolate)


def _split_ids(item: str) -> list[str]:
    """706,707 is two sections, but a name may hold a comma."""
    return item.split(",") if re.fullmatch(r"[\d, ]+", item) else [item]


def takes_options(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the fields of each parameter that is an OptionGroup as options. Groups may share one, as --encoding."""
    declared = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in declared.items()
        if inspect.isclass(parameter.annotation) and issubclass(parameter.annotation, OptionGroup)
    }
    own = {name: parameter for name, parameter in declared.items() if name not in groups}
    shared = {name: field for group in groups.values() for name, field in inspect.signature(group).parameters.items()}

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        filled = {name: group(*(arguments[field.name] for field in fields(group))) for name, group in groups.items()}
        command(**filled, **{name: arguments[name] for name in own})

    parameters = [*own.values(), *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def one_period(texts: list[str]) -> float:
    periods = numbers("--period", texts, "3")
    if len(periods) > 1:
        raise InputError(f"--period has {len(periods)} values, but this command takes one")
    return periods[0]


def weighted_names(option: str, text: str) -> str | dict[str, float]:
    """One name as it is; or a list, with weights as A=0.6,B=0.4, or equal ones as A,B."""
    if "=" not in text and "," not in text:
        return text
    items = [[part.strip() for part in item.partition("=")] for item in text.split(",")]
    try:
        weights = {name: float(weight) if sign else 1 / len(items) for name, sign, weight in items}
    except ValueError:
        weights = {}
    if not weights or "" in weights:
        raise InputError(f"{option} is {text!r}; it must be names with commas between them, or as A=0.6,B=0.4")
    if len(weights) < len(items):
        raise InputError(f"{option} {text} names one of them twice")
    return weights


def numbers(name: str, texts: list[str], example: str = "1,3,5", count: int | None = None) -> list[float]:
    """The numbers in an option that may be repeated, and may hold a list."""
    try:
        values = [float(part.replace("\u2212", "-")) for text in texts for part in text.split(",")]
    except ValueError:
        values = []
    if not values or len(values) != (count or len(values)):
        raise InputError(f"{name} is {' '.join(texts)!r}; it must be numbers with commas between them, as {example}")
    return values
