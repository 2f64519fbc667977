"""Fixed-form Fortran as a list of statements, for finding places by pattern."""

import re
from dataclasses import dataclass


@dataclass
class Statement:
    """`text` is in lower case with no blanks, as the compiler sees it. `first` and `last` index the file's lines."""

    text: str
    label: str
    first: int
    last: int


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
    return found


def unit_around(code: list[Statement], index: int) -> range:
    """The statements of the program or subprogram that holds one."""
    ends = [k for k, s in enumerate(code) if re.fullmatch(r"end((subroutine|program|function)\w*)?", s.text)]
    return range(
        max((k + 1 for k in ends if k < index), default=0), min((k for k in ends if k >= index), default=index)
    )


def loop_end(code: list[Statement], start: int) -> int | None:
    """The statement that ends the do loop at `start`, unless another loop ends there too."""
    unit = unit_around(code, start)
    if labelled := re.match(r"do0*(\d+)", code[start].text):
        sharing = [k for k in range(unit.start, start) if re.match(rf"do0*{labelled[1]}\D", code[k].text)]
        return None if sharing else next((k for k in range(start, unit.stop) if code[k].label == labelled[1]), None)
    depth = 0
    for k in range(start, unit.stop):
        depth += bool(re.fullmatch(r"do([a-z]\w*=.+,.+|while\(.*\))?", code[k].text)) - (code[k].text == "enddo")
        if depth == 0:
            return k
    return None
