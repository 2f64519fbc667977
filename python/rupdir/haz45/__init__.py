"""HAZ45: patching its sources, and reading its results. See docs/haz45.md."""

from rupdir.haz45.out3 import HazardCurve, MeanHazard, compare, read_out3
from rupdir.haz45.patcher import Status, patch, status, unpatch
from rupdir.haz45.source import generated_source

__all__ = [
    "HazardCurve", "MeanHazard", "Status", "compare", "generated_source", "patch", "read_out3", "status", "unpatch",
]  # fmt: skip
