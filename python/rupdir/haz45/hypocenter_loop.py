"""Whether the patch is right in a fork's loop over hypocenters, judged by what each statement reads and assigns.

The patch sets the number of passes just before the loop, and each pass's median, sigma and weight inside it. That is
right only if the sum uses those very values, and nothing sets them again.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from rupdir.haz45.statements import Statement, enclosing, loop_end, outside_brackets, unit_around

MOTION = {"lginten", "sigmatotal"}
OF_A_PASS = {*MOTION, "phypox"}
COUNTS_AND_WEIGHTS = {"nhypox", "nhypoz", "phypox", "phypoz"}
RESETS = {"lginten=lginten0": "lginten0=lginten", "sigmatotal=sigma0": "sigma0=sigmatotal"}  # and the saving of each

EQUALS = r"(?:\.eq\.|==)"
# Conditions that never hold under rupdir's flags: those of HAZ's own models.
NEVER = re.compile(
    rf"dirflag1(?:(?:{EQUALS}|\.ge\.|>=)[1-9]|(?:\.ne\.|/=|\.gt\.|>)0)"
    rf"|dirflag\(iprob\){EQUALS}(?!(?:4[0-7]|50|6[0-3])$)\d+"
)

# All that the stock program does between the start of the loop over levels and its call of SetBin_Eps.
PLAIN_CONDITION = re.compile(
    rf"|pcflag\(iprob\){EQUALS}1|imixture\(iprob,jtype,iatten\){EQUALS}0|sigmatotal(?:\.le\.|<=)0?\.0001"
)
PLAIN_TARGETS = {"prock", "sigma1", "sigma2", "epsilon1"}
PLAIN_READS = {*MOTION, "sigma1", "sigma2", "pxceed3", "lgtestinten", "iprob", "jinten", "sigtrunc", "pc_coef"}
PLAIN_OTHERS = re.compile(r"then|else|endif|call\w*calc_pc_coeff\w*\(.*\)")


class UnsafeLoopError(Exception):
    def __init__(self, statement: Statement, reason: str) -> None:
        super().__init__(f"line {statement.first + 1}: {reason}, so the patch would give a wrong hazard")


def loop_starts(code: list[Statement]) -> list[int]:
    """A statement with a label will not do: a jump to it would pass over the lines put before it."""
    return [k for k, s in enumerate(code) if re.fullmatch(r"do\d*,?ihypox=1,nhypox(,\w+)?", s.action) and not s.label]


@dataclass
class HypocenterLoop:
    """Indices into a file's statements: the loop over iHypoX, and the start of the loop over levels inside it."""

    code: list[Statement]
    start: int
    end: int
    levels: int

    @classmethod
    def at(cls, code: list[Statement], start: int) -> Self | None:
        end = loop_end(code, start) or start
        levels = [k for k in range(start, end) if re.fullmatch(r"do\d*,?jinten=1,ninten\(iprob\)", code[k].action)]
        if len(levels) > 1:
            raise UnsafeLoopError(code[levels[1]], "the loop over iHypoX holds a second loop over jInten")
        return cls(code, start, end, levels[0]) if levels else None

    @cached_property
    def under(self) -> dict[int, list[int]]:
        return enclosing(self.code, range(self.start + 1, self.end + 1))

    @cached_property
    def live(self) -> dict[int, Statement]:
        """The statements of the loop that can run under rupdir's flags."""

        def is_dead(k: int) -> bool:
            chain = [self.code[j] for j in (*self.under[k], k)]
            # An `if` that is followed by its own `else` does not govern what stands under that.
            followers = [s.text.startswith("else") for s in chain[1:]]
            tests = [s.condition for s, passed in zip(chain, [*followers, False], strict=True) if not passed]
            return any(NEVER.fullmatch(part) for test in tests if ".or." not in test for part in test.split(".and."))

        return {k: self.code[k] for k in self.under if not is_dead(k)}

    def shares_its_end(self) -> bool:
        outer = range(unit_around(self.code, self.start).start, self.start)
        return any(self.code[k].is_do and loop_end(self.code, k) == self.end for k in outer)

    def first_use(self) -> int:
        """The statement before which each pass gets its values. Raises UnsafeLoopError if no place is right."""
        use = min([self.levels, *(k for k, statement in self.live.items() if statement.reads & OF_A_PASS)])
        others = [k for k in self.under[use] if not _is_down_dip_loop(self.code[k])]
        place = others[0] if others else use
        if self.code[place].label:
            raise UnsafeLoopError(self.code[place], "a jump to this label would miss each pass's median and weight")
        for k in self.under[self.levels]:
            if self.code[k].is_do and not _is_down_dip_loop(self.code[k]):
                raise UnsafeLoopError(self.code[k], "this loop stands between those over iHypoX and jInten")
        self._check_assignments(place)
        self._check_weights()
        self._check_copies()
        return place

    def _outside(self) -> dict[int, Statement]:
        return {k: self.code[k] for k in unit_around(self.code, self.start) if not self.start <= k <= self.end}

    def _check_assignments(self, place: int) -> None:
        before = {s.text for k, s in self._outside().items() if k < self.start}
        for k, statement in self.live.items():
            if k < place and RESETS.get(statement.action) in before:
                continue
            if statement.target in {*MOTION, *COUNTS_AND_WEIGHTS, "dirflag1"}:
                raise UnsafeLoopError(statement, f"the loop over iHypoX sets {statement.target} itself")
            if k < self.levels and statement.is_call and (given := statement.reads & OF_A_PASS):
                raise UnsafeLoopError(statement, f"this call inside the loop over iHypoX may set {min(given)}")

    def _check_weights(self) -> None:
        for statement in self._outside().values():
            sets_them = statement.target in COUNTS_AND_WEIGHTS or re.match(r"call\w*setnruploc", statement.action)
            if (used := statement.reads & COUNTS_AND_WEIGHTS) and not sets_them:
                raise UnsafeLoopError(statement, f"{min(used)} is used outside the loop over iHypoX")
        read = {name for statement in self.live.values() for name in statement.reads}
        for name in sorted(OF_A_PASS - read):
            raise UnsafeLoopError(self.code[self.start], f"the loop over iHypoX does not use {name}")
        # The passes are not places on the rupture, so nothing may depend on their number or order.
        for statement in self.live.values():
            if (used := statement.reads & {"ihypox", "nhypox"}) and (statement.target in read or not statement.target):
                raise UnsafeLoopError(statement, f"the hazard depends on {min(used)} here")

    def _check_copies(self) -> None:
        """A value that was derived from the median or sigma before the loop misses the adjustment."""
        stale = {"lginten0", "sigma0", "sigmay"}
        for k, statement in self._outside().items():
            if k < self.start and statement.target and statement.reads & (stale | MOTION):
                stale.add(statement.target)
        stale -= MOTION | {statement.target for statement in self.live.values()}
        for statement in self.live.values():
            if (used := statement.reads & stale) and statement.action not in RESETS:
                raise UnsafeLoopError(statement, f"{min(used)} holds a median or sigma from before the loop")

    def binning_of_plain_sum(self) -> int | None:
        """The call of SetBin_Eps, if the median and sigma serve only for pRock and epsilon1, and those are summed.

        Then rupdir may give their means over many hypocenters in their place.
        """
        call = r"call\w*setbin_eps\(nepsbins,epsbins,epsilon1,iepsbin\)"
        calls = [k for k in self.live if re.fullmatch(call, self.code[k].text) and self.under[k][-1:] == [self.levels]]
        if len(calls) != 1 or any(self.code[k].label for k in range(self.levels + 1, calls[0] + 1)):
            return None
        span = self.code[self.levels + 1 : calls[0]]
        rest = [s for k, s in self.live.items() if not self.levels < k <= calls[0]]
        complete = {"prock", "epsilon1"} <= {s.target for s in span} and any("imixture" in s.reads for s in span)
        return calls[0] if complete and all(map(_is_plain, span)) and all(map(_only_sums, rest)) else None

    def has_chaos(self, binning: int) -> bool:
        return any("pcflag" in statement.reads for statement in self.code[self.levels : binning])


def _is_down_dip_loop(statement: Statement) -> bool:
    return bool(re.fullmatch(r"do\d*,?ihypoz=1,nhypoz(,\w+)?", statement.action))


def _is_plain(statement: Statement) -> bool:
    if not PLAIN_CONDITION.fullmatch(statement.condition):
        return False
    if statement.target:
        return statement.target in PLAIN_TARGETS and statement.reads <= PLAIN_READS
    return bool(PLAIN_OTHERS.fullmatch(statement.action))


def _only_sums(statement: Statement) -> bool:
    """Whether it takes pRock and epsilon1 as no more than a factor, once, and the median and sigma not at all."""
    if statement.reads & {*MOTION, "sigma1", "sigma2"}:
        return False
    bare = outside_brackets(statement.action)
    return all(
        len(re.findall(rf"\b{name}\b", statement.text)) == 1
        and re.search(rf"(?<!\*)\*{name}\b(?!\*\*)|[=+]{name}\*(?!\*)", bare)
        for name in statement.reads & {"prock", "epsilon1"}
    )
