"""Talking to the user: notices, errors and progress, all on standard error."""

import functools
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ParamSpec

from rupdir.errors import InputError, Notice
from rupdir.paths import check_replaceable

P = ParamSpec("P")

PICTURES = (".png", ".pdf", ".svg")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def reported(command: Callable[P, None]) -> Callable[P, None]:
    """Print each notice once."""

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        said = set()

        def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
            if str(message) not in said:
                said.add(str(message))
                say(f"{'note' if category is Notice else 'warning'}: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", Notice)
            warnings.showwarning = show
            command(*args, **kwargs)

    return run


def check_output(option: str, path: Path | None, suffixes: tuple[str, ...] | None, *inputs: Path | None) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would replace an input."""
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{option} {path}: the name must end in one of {', '.join(filter(None, suffixes))}")
    if not path.parent.is_dir():
        raise InputError(f"{option} {path}: there is no folder {path.parent}")
    if path.exists() and any(other and other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{option} {path}: that is an input file, and would be overwritten")
    check_replaceable(path)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """A function of (done, total) that moves a bar. Without a terminal, a long job prints a line now and then."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=None)
        last_line = bar.get_time()

        def update(done: float, total: float) -> None:
            nonlocal last_line
            bar.update(task, completed=done, total=total)
            if bar.disable and bar.get_time() > last_line + 10:
                last_line = bar.get_time()
                say(f"{description}: {done / total:.0%}")

        yield update
