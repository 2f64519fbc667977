"""Naming files, and writing them whole or not at all. The HAZ patcher needs these without NumPy."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rupdir.errors import InputError

PathLike = str | os.PathLike[str]

_scratch_paths: set[Path] = set()


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file; it is a {type(path).__name__}")
    return Path(path)


@contextmanager
def scratch_path(folder: Path, suffix: str = "") -> Iterator[Path]:
    """A hidden name in `folder`. The file or folder that has it is removed at the end of the block."""
    path = folder / f".{secrets.token_hex(4)}.part{suffix}"
    _scratch_paths.add(path)
    try:
        yield path
    finally:
        _remove(path)


def remove_scratch() -> None:
    """For a process that is about to end without unwinding."""
    for path in list(_scratch_paths):
        _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
    _scratch_paths.discard(path)


def check_replaceable(path: Path) -> None:
    """A rename would replace a read-only file, and root may write to any, so look at its mode too."""
    if path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot write it: it is read-only")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path beside `path` that takes its place once the block has ended without an error."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if path.exists() and not path.is_file():  # a pipe or a device
        yield path
        return
    check_replaceable(path)
    target = Path(os.path.realpath(path))
    try:
        with scratch_path(target.parent, target.suffix) as scratch:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        reason = (error.strerror or error) if target.parent.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"{path}: cannot write it: {reason}") from None
