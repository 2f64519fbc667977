"""HAZ45: patching its sources, and reading its results. See docs/haz45.md."""

# The patcher's modules also run from a bare clone, so they import only the standard library, rupdir.errors and
# rupdir.paths: additions, commands, hypocenter_loop, patcher, source and statements.
from rupdir.haz45.comparison import BySource, Comparison, compare, compare_sites
from rupdir.haz45.out3 import HazardCurve, MeanHazard, read_out3
from rupdir.haz45.patcher import Status, patch, status, unpatch
from rupdir.haz45.source import generated_source

__all__ = [
    "BySource",
    "Comparison",
    "HazardCurve",
    "MeanHazard",
    "Status",
    "compare",
    "compare_sites",
    "generated_source",
    "patch",
    "read_out3",
    "status",
    "unpatch",
]
