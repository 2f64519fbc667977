"""The package's one error and one warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class InputError(ValueError):
    """Input that rupdir cannot use. The message names the argument or the place in a file, and what is valid."""


class Notice(UserWarning):
    """Something in the input was repaired or assumed."""


def notice(message: str) -> None:
    """Warn, pointing at the caller's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("rupdir.", "contextlib", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)


@contextmanager
def blame(source: object) -> Iterator[None]:
    """Start the message of an InputError raised inside with the name of the file, or of the item, that caused it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(source)):
            raise
        raise InputError(f"{source}: {error}") from None
