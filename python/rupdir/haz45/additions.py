"""The lines that the patch adds to HAZ, and how the place of each is found."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from rupdir.haz45.hypocenter_loop import HypocenterLoop, loop_starts
from rupdir.haz45.source import checksum
from rupdir.haz45.statements import Statement, loop_end, unit_around

BEGIN = re.compile(r"[cC] +rupdir: begin (\w+) (\w+)\s*")
END = re.compile(r"[cC] +rupdir: end\s*")

ZERO = r"0\.?0*"
LABEL = "94560"  # where the loop over levels goes on when rupdir has given the probability


@dataclass(frozen=True)
class Addition:
    name: str
    place: str  # in words
    usual_file: str
    find: Callable[[list[Statement]], list[int]]  # the lines of one file before which it would go
    code: str
    variables: str = ""  # that the routine around it must have
    without_it: str = ""  # what is lost on a fork that has no place for it; if empty, the patch needs it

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


def _before_loop(code: list[Statement]) -> list[int]:
    return [code[k].first for k in loop_starts(code)]


def _loops(code: list[Statement]) -> list[HypocenterLoop]:
    return [loop for k in loop_starts(code) if (loop := HypocenterLoop.at(code, k))]


def _before_use(code: list[Statement]) -> list[int]:
    return [code[loop.first_use()].first for loop in _loops(code)]


def _after_loop(code: list[Statement]) -> list[int]:
    return [code[loop.end].last + 1 for loop in _loops(code) if not loop.shares_its_end()]


def _after_sites(code: list[Statement]) -> list[int]:
    sites = [(k, loop_end(code, k)) for k in _where(code, r"do\d*,?isite=1,nsite")]
    return [code[end].last + 1 for k, end in sites if end and any(k < start < end for start in loop_starts(code))]


def _with_sums(line: Callable[[HypocenterLoop, int], int | None]) -> Callable[[list[Statement]], list[int]]:
    """A place that follows from the loop and its call of SetBin_Eps, where rupdir may give the probabilities."""

    def find(code: list[Statement]) -> list[int]:
        if any(statement.label == LABEL for statement in code):
            return []
        lines = (line(loop, binning) for loop in _loops(code) if (binning := loop.binning_of_plain_sum()))
        return [index for index in lines if index is not None]

    return find


FLAG = Addition(
    "flag",
    "the first test of dirflag in the subroutine CheckDir",
    "Directivity.f",
    _flag_check,
    """
      if ((dirflag.ge.40 .and. dirflag.le.47) .or. dirflag.eq.50 .or.
     1  (dirflag.ge.60 .and. dirflag.le.63)) then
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
EDGES = replace(
    SITE,
    name="edges",
    code="""
      call rupdir_edges (n3, rup_x, rup_y, rup_z, rup_xb, rup_yb,
     1  rup_zb)
""",
    variables="rup_z rup_zb",
    without_it="its GC2 has no rup_z or rup_zb, so a run stops where Bea20 needs the width of a block of cells",
)
PLAN = Addition(
    "plan",
    "the main program's loop over iHypoX",
    "HAZ_MAIN2.f",
    _before_loop,
    """
      call rupdir_plan (dirflag(iProb), fltDirect(iFlt),
     1  sourceType(iFlt), iFlt, fName(iFlt), mag, ftype(iFlt,iFtype),
     2  specT(iProb), lgInten, sigmaTotal, sigTrunc(iProb), RupLen,
     3  RupWidth, dipavgd, ZTOR, Ry0, dirFlag1, nHypoX, nHypoZ, pHypoX,
     4  pHypoZ, kind(mag + ftype(1,1) + specT(1) + lgInten + sigmaTotal
     5  + sigTrunc(1) + RupLen + RupWidth + dipavgd + ZTOR + Ry0
     6  + pHypoX + pHypoZ))
""",
    "dirflag iprob fltdirect iflt sourcetype fname mag ftype iftype spect sigtrunc ruplen rupwidth dipavgd ztor ry0 "
    "dirflag1 nhypoz phypox phypoz lginten sigmatotal",
)
PASS = Addition(
    "pass",
    "the loop over jInten inside the loop over iHypoX",
    "HAZ_MAIN2.f",
    _before_use,
    """
      call rupdir_pass (lgInten, sigmaTotal, pHypoX)
""",
)
DONE = Addition(
    "done",
    "the end of the loop over iHypoX",
    "HAZ_MAIN2.f",
    _after_loop,
    """
      call rupdir_done (lgInten, sigmaTotal)
""",
)
TABLE = Addition(
    "table",
    "the end of the loop over iSite",
    "HAZ_MAIN2.f",
    _after_sites,
    """
      call rupdir_table (nFlt, fName, sourceType, fltDirect)
""",
    "nflt",
    "it has no loop over iSite around the hazard, so the log will not end with a table of the sources",
)

# These three go in together or not at all. The first has two forms, since only 45.3 has polynomial chaos.
BINS = Addition(
    "bins",
    PLAN.place,
    "HAZ_MAIN2.f",
    _with_sums(lambda loop, binning: None if loop.has_chaos(binning) else loop.code[loop.start].first),
    """
      if (dirflag(iProb).ge.40)
     1  call rupdir_bins (nInten(iProb), real(lgTestInten(iProb,:)),
     2  nEpsBins, real(epsBins), iMixture(iProb,jType,iAtten))
""",
    without_it="its loop over levels is not the stock one, so the epsilon bins of out4 can hold a third of the hazard "
    "in the wrong bin, unless RUPDIR_ALL_HYPOCENTERS=1 is set",
)
BINS_UNLESS_CHAOS = replace(
    BINS,
    find=_with_sums(lambda loop, binning: loop.code[loop.start].first if loop.has_chaos(binning) else None),
    code=BINS.code.replace(".ge.40)", ".ge.40 .and. PCflag(iProb).eq.0)"),
)
LEVEL = replace(
    BINS,
    name="level",
    place="the start of the loop over jInten",
    find=_with_sums(lambda loop, _: loop.code[loop.levels].last + 1),
    code=f"""
      if (dirflag(iProb).ge.40) then
        block
          integer outcome
          real (selected_real_kind(15)) chance
          real eps
          call rupdir_level (jInten, outcome, chance, eps)
          if (outcome.eq.2) cycle
          if (outcome.eq.1) then
            pRock = chance
            epsilon1 = eps
            goto {LABEL}
          endif
        end block
      endif
""",
)
AUDIT = replace(
    BINS,
    name="audit",
    place="the call of SetBin_Eps",
    find=_with_sums(lambda loop, binning: loop.code[binning].first),
    code=f"""
      if (dirflag(iProb).ge.40)
     1  call rupdir_audit (jInten, lgInten, sigmaTotal,
     2  real(pRock, selected_real_kind(15)), real(epsilon1))
{LABEL} continue
""",
)
# Additions that share a place stand in this order.
ADDITIONS = (BINS, BINS_UNLESS_CHAOS, PLAN, PASS, LEVEL, AUDIT, DONE, TABLE, FLAG, SITE, EDGES)
