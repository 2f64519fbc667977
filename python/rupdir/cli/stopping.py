"""How a command ends when something stops it: one line, and status 2, since 1 means a failed verification."""

import ctypes
import os
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperGroup

from rupdir.cli.console import say
from rupdir.errors import InputError
from rupdir.paths import remove_scratch

STOPPED = 2
SECONDS_TO_TIDY = 3.0
# What the loader and the thread library say when the address space runs out.
OUT_OF_MEMORY = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


class Signalled(KeyboardInterrupt):
    """Unwinds as Ctrl-C does, so that scratch files are removed on the way."""


class Commands(TyperGroup):
    """Guards every command, and --help, from inside: Typer itself would give a closed pipe status 1."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _stops_reported():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _stops_reported():
            return super().invoke(ctx)


@contextmanager
def _stops_reported() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()  # a full disk may show only now
    except (Exception, KeyboardInterrupt) as error:
        if hasattr(error, "exit_code"):  # Typer's own exits and usage errors
            raise
        with suppress(OSError):  # standard error may be the closed pipe
            if os.environ.get("RUPDIR_TRACEBACK"):
                traceback.print_exception(error)
            say(f"error: {_cause(error)}")
        raise typer.Exit(STOPPED) from None


def _cause(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return f"stopped by {error if isinstance(error, Signalled) else 'Ctrl-C'}"
    text = " ".join(str(error).split())
    if isinstance(error, MemoryError) or any(sign in text.lower() for sign in OUT_OF_MEMORY):
        return "not enough memory; ask for fewer sites, periods or workers"
    if isinstance(error, BrokenPipeError):
        return "the output was closed before all of it was written"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'cannot write the output'}: {error.strerror}"
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"a fault in rupdir, {type(error).__name__} at {Path(place.filename).name}:{place.lineno}: {text[:200]}. "
        "Please report it, with what RUPDIR_TRACEBACK=1 shows"
    )


@contextmanager
def _native_exits_caught() -> Iterator[None]:
    """Out of memory, OpenBLAS and the Fortran runtime print their own line and call C's exit(1)."""
    try:
        libc: Any = ctypes.CDLL(None)
        register, withdraw = libc["__cxa_atexit"], libc["__cxa_finalize"]
    except (AttributeError, OSError, TypeError):  # not on every system
        register = withdraw = None
    running = True

    def leave(_: object) -> None:
        if running:
            try:
                remove_scratch()
            finally:
                os._exit(STOPPED)

    at_exit = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(leave)
    if register:
        register(at_exit, None, at_exit)  # the last is any address, by which to withdraw it
    try:
        yield
    finally:
        running = False
        if withdraw:
            withdraw(at_exit)  # or C would call it after Python has gone


@contextmanager
def as_a_process() -> Iterator[None]:
    """What only a process of our own may do: take over the signals, and give up on broken streams."""
    owner, last = os.getpid(), -SECONDS_TO_TIDY

    def stop(number: int, _: object) -> None:
        nonlocal last
        if os.getpid() != owner:  # a forked worker, whose parent does the talking
            os._exit(STOPPED)
        # `timeout` and impatient fingers signal twice, which would cut the tidying short.
        if time.monotonic() > last + SECONDS_TO_TIDY:
            last = time.monotonic()
            raise Signalled("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)

    for number in (getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)
    try:
        with _native_exits_caught():
            yield
    except (KeyboardInterrupt, MemoryError, OSError) as error:  # before a command began, or while Typer spoke
        with suppress(OSError):
            say(f"error: {_cause(error)}")
        sys.exit(STOPPED)
    finally:
        last = time.monotonic()
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:  # or Python would try again as it exits, complain, and change the status
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
