"""The public interface as lines of text. Run this at a release to add its lines to data/released_interface.txt."""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import typer

from rupdir.cli import app

RELEASED = Path(__file__).parent / "data" / "released_interface.txt"
PACKAGES = ["rupdir", "rupdir.haz45", "rupdir.reference", "rupdir.simulation", "rupdir.verify"]
FOR_THE_EXAMPLES = {
    "rupdir.plots.figures": ["new_figure", "save"],
    "rupdir.plots.maps": ["draw_amplification", "draw_rupture"],
    "rupdir.plots.suite": ["draw_spectra"],
    "rupdir.simulation.statistics": ["SuiteStatistics", "nga_west2"],
}


def public_objects():
    """Dotted names, and what they name."""
    names = {package: import_module(package).__all__ for package in PACKAGES} | FOR_THE_EXAMPLES
    return {f"{module}.{name}": getattr(import_module(module), name) for module in names for name in names[module]}


def arguments(name, function):
    """A line for each way to pass each argument, and one for its default or for the need to give it."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name}=)"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}(#{position} {parameter.name})"
        if parameter.default is parameter.empty:
            yield f"{name} needs {parameter.name}"
        elif isinstance(parameter.default, str | int | float | tuple | None):
            yield f"{name}({parameter.name}={parameter.default!r})"


def members(name, cls):
    """Results are read and not built, so only the classes that users build have their constructors listed."""
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in {*fields, *vars(cls)}:
        if not member.startswith("_") and (cls.__name__, member) != ("Sites", "table"):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(cls, member, None)) and callable(method):
                yield from arguments(f"{name}.{member}", method)
    if cls.__name__ in ("Hypocenters", "KnownDistance", "KnownFault", "SuiteStatistics", "Tolerances"):
        yield from arguments(name, cls)


def command_lines(name, command):
    yield name
    positional = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for position, parameter in enumerate(positional):
        yield f"{name} #{position}"
        if parameter.required:
            yield f"{name} needs #{position}"
    for parameter in command.params:
        if parameter.param_type_name == "option":
            yield from (f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
            if parameter.required:
                yield f"{name} needs {parameter.opts[0]}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_lines(f"{name} {word}", inner)


def interface():
    lines = set(command_lines("$ rupdir", typer.main.get_command(app)))
    for name, item in public_objects().items():
        lines.add(name)
        if inspect.isclass(item):
            lines.update(members(name, item))
        elif callable(item):
            lines.update(arguments(name, item))
    return lines


if __name__ == "__main__":
    before = RELEASED.read_text().splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{line}\n" for line in sorted({*before, *interface()})))
