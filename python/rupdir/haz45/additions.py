"""The lines that the patch adds to HAZ, and how the place of each is found."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from rupdir.haz45.source import checksum
from rupdir.haz45.statements import Statement, loop_end, unit_around

BEGIN = re.compile(r"[cC] +rupdir: begin (\w+) (\w+)\s*")
END = re.compile(r"[cC] +rupdir: end\s*")

ZERO = r"0\.?0*"
LEVELS_LOOP = r"do\d*,?jinten=1,ninten\(iprob\)"


@dataclass(frozen=True)
class Addition:
    name: str
    place: str  # in words
    usual_file: str
    find: Callable[[list[Statement]], list[int]]  # the lines of one file before which it would go
    code: str
    variables: str = ""  # that the routine around it must have

    def lines(self) -> list[str]:
        body = self.code.strip("\n").splitlines()
        return [f"c     rupdir: begin {self.name} {checksum(''.join(body))}", *body, "c     rupdir: end"]


def _where(code: list[Statement], pattern: str, among: range | None = None) -> list[int]:
    """A statement with a label will not do: a jump to it would pass over the lines put before it."""
    indices = range(len(code)) if among is None else among
    return [k for k in indices if re.fullmatch(pattern, code[k].text) and not code[k].label]


def flag_checkers(code: list[Statement]) -> list[range]:
    return [unit_around(code, k) for k in _where(code, r"subroutine\w*checkdir\(dirflag\)")]


def _flag_check(code: list[Statement]) -> list[int]:
    tests = [_where(code, r"if\(dirflag.*", unit)[:1] for unit in flag_checkers(code)]
    return [code[k].first for first in tests for k in first]


def _gc2(code: list[Statement]) -> list[int]:
    tests = _where(code, rf"if\(global_u(\.lt\.|<){ZERO}\)then", range(len(code) - 1))
    return [code[k].first for k in tests if code[k + 1].text.startswith("ry0=")]


def _hypocenter_loops(code: list[Statement]) -> list[int]:
    return _where(code, r"do\d*,?ihypox=1,nhypox(,\w+)?")


def _before_loop(code: list[Statement]) -> list[int]:
    return [code[k].first for k in _hypocenter_loops(code)]


def _before_levels(code: list[Statement]) -> list[int]:
    loops = [range(k, loop_end(code, k) or k) for k in _hypocenter_loops(code)]
    return [code[k].first for loop in loops for k in _where(code, LEVELS_LOOP, loop)]


def _after_loop(code: list[Statement]) -> list[int]:
    ends = [loop_end(code, k) for k in _hypocenter_loops(code)]
    return [code[end].last + 1 for end in ends if end is not None]


FLAG = Addition(
    "flag",
    "the first test of dirflag in the subroutine CheckDir",
    "Directivity.f",
    _flag_check,
    """
      if ((dirflag.ge.40 .and. dirflag.le.47) .or. dirflag.eq.50) then
        call rupdir_flag (dirflag)
        return
      endif
""",
)
SITE = Addition(
    "site",
    "the test of Global_U that sets Ry0, in the GC2 subroutine",
    "GC2.f",
    _gc2,
    """
      call rupdir_site (Global_U, Global_T, n3, rup_x, rup_y,
     1  rup_xb(1), rup_yb(1))
""",
    "global_t n3 rup_x rup_y rup_xb rup_yb",
)
PLAN = Addition(
    "plan",
    "the main program's loop over iHypoX",
    "HAZ_MAIN2.f",
    _before_loop,
    """
      call rupdir_plan (dirflag(iProb), fltDirect(iFlt),
     1  sourceType(iFlt), iFlt, fName(iFlt), mag, ftype(iFlt,iFtype),
     2  specT(iProb), sigma0, sigTrunc(iProb), RupLen, RupWidth,
     3  dipavgd, ZTOR, Ry0, dirFlag1, nHypoX, nHypoZ, pHypoX, pHypoZ)
""",
    "dirflag iprob fltdirect iflt sourcetype fname mag ftype iftype spect sigma0 sigtrunc ruplen rupwidth dipavgd "
    "ztor ry0 dirflag1 nhypoz phypox phypoz lginten0 lginten sigmatotal",
)
PASS = Addition(
    "pass",
    "the loop over jInten inside the loop over iHypoX",
    "HAZ_MAIN2.f",
    _before_levels,
    """
      call rupdir_pass (iHypoX, lgInten0, lgInten, sigmaTotal, pHypoX)
""",
)
DONE = Addition(
    "done",
    "the end of the loop over iHypoX",
    "HAZ_MAIN2.f",
    _after_loop,
    """
      call rupdir_done (lgInten0, lgInten)
""",
)
ADDITIONS = (PLAN, PASS, DONE, FLAG, SITE)
