"""Which blocks of a store are whole. Zarr reads a lost chunk as its fill value, and says nothing."""

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from rupdir.checks import Mask
from rupdir.hazard.terms import NO_MODEL

FIELDS = ("f_d", "phi_reduction", "phi_hypocenter")
LABELS = ("model", "reason", "done")


def checksum(files: Iterable[Path]) -> str:
    """Of the files' bytes, and of which of them exist."""
    value = 0
    for file in files:
        value = zlib.crc32(b"\n" + file.read_bytes() if file.is_file() else b"-", value)
    return f"{value:08x}"


def fixed_files(path: Path) -> list[Path]:
    """The chunks of the arrays that are written once, when the store is made."""
    folders = (folder for folder in path.iterdir() if folder.is_dir() and folder.name not in FIELDS + LABELS)
    return sorted((file for folder in folders for file in folder.glob("[0-9]*")), key=lambda file: file.parts[-2:])


class Blocks:
    """The chunk files of each block of ruptures, and the seal that is written after them."""

    def __init__(self, path: Path, group: Any) -> None:
        self.path, self._group = path, group
        layout = group["f_d"]
        self.size: int = layout.chunks[0]
        self.count: int = -(-layout.shape[0] // self.size)
        self._columns = -(-layout.shape[1] // layout.chunks[1])

    def files(self, block: int) -> list[Path]:
        values = [self.path / name / f"{block}.{k}.0" for name in FIELDS for k in range(self._columns)]
        return [*values, *(self.path / name / str(block) for name in LABELS)]

    def seal_of(self, block: int) -> Path:
        return self.path / "done" / f"crc32.{block}"

    def seal(self, block: int) -> None:
        self.seal_of(block).write_text(checksum(self.files(block)))

    def whole(self) -> Mask:
        check = self._is_readable if self._group.attrs["format_version"] == 1 else self._is_sealed
        return np.array([check(block) for block in range(self.count)])

    def _is_sealed(self, block: int) -> bool:
        seal = self.seal_of(block)
        return seal.is_file() and seal.read_bytes() == checksum(self.files(block)).encode()

    def _is_readable(self, block: int) -> bool:
        """Format 1 has no seals. Its chunks must decode, and be NaN only where there is no model."""
        rows = slice(block * self.size, (block + 1) * self.size)
        try:
            models = self._group["model"][rows]
            covered = (models != NO_MODEL)[:, None, None]
            complete = all((np.isfinite(self._group[name][rows]) == covered).all() for name in FIELDS)
            return bool(complete and (models != "").all() and self._group["done"][rows].all())
        except (RuntimeError, ValueError):
            return False
