"""The package's one error and one warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class InputError(ValueError):
    """Input that rupdir cannot use. The message names the argument or the place in a file, and what is valid.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.Sites.from_lonlat(34, -118)
    Traceback (most recent call last):
    rupdir.errors.InputError: lat is -118; it must be from -90 to 90 degrees
    """


class Notice(UserWarning):
    """Something in the input was repaired or assumed, or a model was not meant for the case.

    Examples
    --------
    To have every notice stop a program:

    >>> import rupdir, warnings
    >>> with warnings.catch_warnings(action="error", category=rupdir.Notice):
    ...     rupture = rupdir.example_rupture()
    """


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
