"""Fixed-form Fortran as a list of statements, for finding places by pattern."""

import re
from dataclasses import dataclass
from functools import cached_property


@dataclass
class Statement:
    """`text` is in lower case with no blanks, as the compiler sees it. `first` and `last` index the file's lines."""

    text: str
    label: str
    first: int
    last: int

    @cached_property
    def condition(self) -> str:
        """What an `if` or `else if` tests."""
        opening = re.match(r"(?:\w+:)?(?:else)?if\(", self.text)
        return self.text[opening.end() : _closing(self.text, opening.end())] if opening else ""

    @cached_property
    def action(self) -> str:
        """The statement without its condition or its construct's name."""
        if self.condition:
            return self.text[self.text.index("(") + len(self.condition) + 2 :]
        return re.sub(r"^\w+:(?!:)", "", self.text)

    @cached_property
    def is_do(self) -> bool:
        return bool(re.fullmatch(r"do\d*,?([a-z]\w*=.+,.+|while|concurrent)?", outside_brackets(self.action)))

    @cached_property
    def ends_unit(self) -> bool:
        return bool(re.fullmatch(r"end((subroutine|program|function)\w*)?", self.text))

    @cached_property
    def is_call(self) -> bool:
        return self.action.startswith("call") and not self.target

    @cached_property
    def target(self) -> str:
        """The variable that it assigns to."""
        assignment = re.fullmatch(r"([a-z]\w*)[%\w]*=[^,]+", outside_brackets(self.action))
        return assignment[1] if assignment else ""

    @cached_property
    def reads(self) -> set[str]:
        """The names whose values can affect a result; so none in a declaration or a `write`."""
        used = self.action.removeprefix(self.target) if self.target or self.is_do or self.is_call else ""
        plain = re.sub(r"""'[^']*'|"[^"]*"|\.[a-z]+\.""", " ", f"{self.condition} {used}")
        return set(re.findall(r"(?<![\w.])[a-z]\w*", plain))


def _closing(text: str, start: int) -> int:
    depth = 1
    for index in range(start, len(text)):
        depth += (text[index] == "(") - (text[index] == ")")
        if depth == 0:
            return index
    return len(text)


def outside_brackets(text: str) -> str:
    while (shorter := re.sub(r"\([^()]*\)|\[[^][]*\]", "", text)) != text:
        text = shorter
    return text


def split_lines(text: str) -> list[str]:
    """With their line ends, of any kind. str.splitlines would also cut at form feeds and the like."""
    return re.findall(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text)


def statements(lines: list[str]) -> list[Statement]:
    found: list[Statement] = []
    for index, raw in enumerate(lines):
        line = raw.rstrip("\r\n")
        if not line.strip() or line[0] in "cCdD*#" or (line.lstrip().startswith("!") and line.index("!") != 5):
            continue
        if tabbed := re.match(r"([ \d]{0,5})\t([1-9]?)", line):  # the DEC form: a tab, and a digit to continue
            label, mark, code = tabbed[1], tabbed[2], line[tabbed.end() :]
        else:
            label, mark, code = line[:5], line[5:6], line[6:]
        text = "".join(re.sub(r"""('[^']*'|"[^"]*")|!.*""", lambda match: match[1] or "", code).lower().split())
        if mark.strip(" 0") and found:
            found[-1].text += text
            found[-1].last = index
        else:
            found.append(Statement(text, label.replace(" ", "").lstrip("0"), index, index))
    return [part for statement in found for part in _parts(statement)]


def _parts(statement: Statement) -> list[Statement]:
    """Nothing can be put between statements that share a line, so the later ones count as labelled."""
    if ";" not in statement.text:
        return [statement]
    texts = re.findall(r"""(?:'[^']*'|"[^"]*"|[^;])+""", statement.text)
    return [
        Statement(text, ";" if k else statement.label, statement.first, statement.last) for k, text in enumerate(texts)
    ]


def unit_around(code: list[Statement], index: int) -> range:
    """The statements of the program or subprogram that holds one."""
    ends = [k for k, statement in enumerate(code) if statement.ends_unit]
    return range(
        max((k + 1 for k in ends if k < index), default=0), min((k for k in ends if k >= index), default=index)
    )


def loop_end(code: list[Statement], start: int) -> int | None:
    """The statement that ends the do loop at `start`."""
    stop = unit_around(code, start).stop
    if labelled := re.match(r"do0*(\d+)", code[start].action):
        return next((k for k in range(start, stop) if code[k].label == labelled[1]), None)
    inner = start + 1
    while inner < stop and not re.fullmatch(r"enddo\w*", code[inner].text):
        inner = (loop_end(code, inner) or stop if code[inner].is_do else inner) + 1
    return inner if inner < stop else None


def enclosing(code: list[Statement], among: range) -> dict[int, list[int]]:
    """For each statement, the `do`, `if`, `else` and `select` statements that it stands under, outermost first."""
    found: dict[int, list[int]] = {}
    open_blocks: list[int] = []
    ends: dict[int, int | None] = {}
    for k in among:
        found[k], statement = list(open_blocks), code[k]
        if statement.is_do:
            ends[k] = loop_end(code, k)
            open_blocks.append(k)
        elif statement.action == "then" or (not statement.target and statement.text.startswith(("else", "selectcase"))):
            open_blocks.append(k)
        elif re.fullmatch(r"end(if|select)\w*", statement.text):
            while open_blocks and code[open_blocks.pop()].text.startswith("else"):
                pass
        while open_blocks and ends.get(open_blocks[-1]) == k:
            open_blocks.pop()
    return found
