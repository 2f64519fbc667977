"""Checking this installation, or another code's results, against the reference. See docs/verification.md."""

from rupdir.verify.cases import cases
from rupdir.verify.comparison import check
from rupdir.verify.haz45.comparison import check_haz45
from rupdir.verify.haz45.verdict import RunVerdict
from rupdir.verify.installation import Installation, check_installation
from rupdir.verify.verdict import Tolerances, Verdict

__all__ = ["Installation", "RunVerdict", "Tolerances", "Verdict", "cases", "check", "check_haz45", "check_installation"]
