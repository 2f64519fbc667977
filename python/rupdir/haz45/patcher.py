"""Adding rupdir to a HAZ source tree, and taking it out again."""

import os
import re
from contextlib import ExitStack
from dataclasses import dataclass, field
from difflib import unified_diff
from functools import cached_property
from pathlib import Path

from rupdir.errors import InputError
from rupdir.haz45 import source
from rupdir.haz45.additions import ADDITIONS, BEGIN, END, FLAG, PLAN, Addition, flag_checkers
from rupdir.haz45.hypocenter_loop import UnsafeLoopError
from rupdir.haz45.statements import Statement, split_lines, statements
from rupdir.paths import PathLike, as_path, whole_file

SUFFIXES = (".f", ".for", ".ftn")
ENCODING = "latin-1"  # maps every byte to itself
TELLTALES = ("hypox", "checkdir", "global_u", "ruptdirct2024")
FORCE_HINT = "Keep what you need of it, then use --force"


@dataclass
class SourceFile:
    path: Path
    text: str
    stock: list[str]  # its lines without rupdir's
    blocks: list[str]  # the names of rupdir's blocks in it
    edited: list[str]  # where those have been changed by hand

    @cached_property
    def code(self) -> list[Statement]:
        """Empty for a file that has none of the places. Most of HAZ is tables, which would take seconds to parse."""
        squeezed = "".join("".join(self.stock).lower().split())
        return statements(self.stock) if any(word in squeezed for word in TELLTALES) else []

    def lacks(self, variables: str) -> list[str]:
        words = set(re.findall(r"[a-z]\w*", "".join(self.stock).lower()))
        return [name for name in variables.split() if name not in words]


@dataclass(frozen=True)
class Change:
    """One file's text before and after."""

    path: Path
    old: str | None  # None where there is no file
    new: str | None

    def diff(self, root: Path) -> str:
        """The changed lines alone, with no context, so that it holds nothing of HAZ."""
        name = self.path.relative_to(root).as_posix()
        if self.old is None or self.new is None or _is_generated(self.old):
            return f"{'removes' if self.new is None else 'writes'} {name}\n"
        lines = unified_diff(split_lines(self.old), split_lines(self.new), f"a/{name}\t", f"b/{name}\t", n=0)
        return "".join(line.rstrip("\r\n") + "\n" for line in lines)


@dataclass(frozen=True)
class Status:
    """What is in a HAZ source tree, as `status` finds it.

    Attributes
    ----------
    folder : pathlib.Path
        That of the main program.
    haz_version : str
        "45.2" or "45.3"; for a fork, the one that it resembles.
    state : str
        "not patched", "patched", or a word on why it is neither.
    rupdir_version : str or None
        Of the rupdir that patched it.
    places : list of str
        Each file that holds something of rupdir's, and what.
    limits : list of str
        What the patch cannot do on this fork. Empty for a stock HAZ.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.haz45.status("HAZ").state  # doctest: +SKIP
    'not patched'
    """

    folder: Path
    haz_version: str
    state: str
    rupdir_version: str | None
    places: list[str]
    limits: list[str] = field(default_factory=list)


class Tree:
    def __init__(self, directory: PathLike) -> None:
        self.root = as_path(directory)
        if not self.root.is_dir():
            raise InputError(f"{self.root}: there is no such folder")
        texts = {path: _read(path) for path in _fortran_files(self.root)}
        self.generated = {path: text for path, text in texts.items() if _is_generated(text)}
        self.files = [_without_blocks(path, text) for path, text in texts.items() if path not in self.generated]
        if not self.files:
            raise InputError(f"{self.root}: found no Fortran files ({', '.join(SUFFIXES)}); is this HAZ's folder?")

    def place_of(self, addition: Addition) -> tuple[SourceFile, int]:
        found = [(file, line) for file in self.files for line in _lines_for(addition, file)]
        if len(found) > 1:
            where = " and ".join(f"{file.path}, line {line + 1}" for file, line in found)
            raise InputError(f"looked for {addition.place}, and found it more than once: {where}. Nothing was changed")
        if not found:
            named = [file.path for file in self.files if file.path.name.lower().endswith(addition.usual_file.lower())]
            where = str(named[0]) if named else f"{self.root} (it is usually in {addition.usual_file})"
            raise InputError(f"{where}: looked for {addition.place}, and did not find it. Nothing was changed")
        file, _ = found[0]
        if missing := file.lacks(addition.variables):
            raise InputError(f"{file.path}: looked for the variables {', '.join(missing)}. Nothing was changed")
        return found[0]

    def places(self) -> list[tuple[SourceFile, int, Addition]]:
        """Of every addition that is required, and of the others that this HAZ has room for."""
        places = []
        for addition in ADDITIONS:
            if not addition.without_it:
                places.append((*self.place_of(addition), addition))
                continue
            found = [(file, line, addition) for file in self.files for line in _lines_for(addition, file)]
            places += found if len(found) == 1 and not found[0][0].lacks(addition.variables) else []
        return places

    def limits(self) -> list[str]:
        placed = {addition.name for *_, addition in self.places()}
        return list(dict.fromkeys(addition.without_it for addition in ADDITIONS if addition.name not in placed))

    def haz_version(self) -> str:
        main, _ = self.place_of(PLAN)
        text = " ".join(statement.text for statement in main.code)
        if stated := re.search(r"(?:programhaz|release(?:haz)?)45[._](\d)", text):
            return f"45.{stated[1]}"
        return "45.3" if "pcflag(" in text else "45.2"

    def edits(self) -> list[str]:
        changed = [str(path) for path, text in self.generated.items() if not _is_intact(text)]
        return changed + [place for file in self.files for place in file.edited]

    def refuse_to_lose_edits(self, force: bool) -> None:
        if self.edits() and not force:
            raise InputError(f"{self.edits()[0]}: what rupdir added here has been edited. {FORCE_HINT}")

    def patching(self) -> list[Change]:
        places = self.places()
        self._refuse_rivals()
        changes = []
        for file in self.files:
            lines = list(file.stock)
            for _, index, addition in sorted((p for p in reversed(places) if p[0] is file), key=lambda p: -p[1]):
                neighbour = lines[index - 1]
                lines[index:index] = [line + neighbour[len(neighbour.rstrip("\r\n")) :] for line in addition.lines()]
            changes.append(Change(file.path, file.text, "".join(lines)))

        main, _ = self.place_of(PLAN)
        target = next(iter(self.generated), main.path.with_name(source.FILE_NAME))
        if target.exists() and target not in self.generated:
            raise InputError(f"{target}: this file is not rupdir's, and would be overwritten. Nothing was changed")
        newline = "\r\n" if "\r\n" in main.text else "\n"
        changes.append(Change(target, self.generated.get(target), source.generated_source().replace("\n", newline)))
        changes += [Change(path, text, None) for path, text in self.generated.items() if path != target]
        return [change for change in changes if change.old != change.new]

    def unpatching(self) -> list[Change]:
        changes = [Change(file.path, file.text, "".join(file.stock)) for file in self.files if file.blocks]
        return changes + [Change(path, text, None) for path, text in self.generated.items()]

    def _refuse_rivals(self) -> None:
        for file in self.files:
            if any(statement.text.startswith("subroutineruptdirct2024(") for statement in file.code):
                raise InputError(
                    f"{file.path} defines ruptdirct2024, so this is the Bea24 authors' fork, which needs no patch. "
                    "Replace that file with haz45_patches/rupdir_haz45.f, which `rupdir haz45 source` also writes. "
                    "Nothing was changed"
                )
        file, _ = self.place_of(FLAG)
        tests = " ".join(file.code[k].text for unit in flag_checkers(file.code) for k in unit)
        if taken := re.search(r"dirflag(?:\.eq\.|==)(4[0-7]|50|6[0-3])\b", tests):
            raise InputError(f"{file.path}: this HAZ has a flag {taken[1]} of its own. Nothing was changed")


def patch(directory: PathLike, *, dry_run: bool = False, force: bool = False) -> list[Change]:
    """Add rupdir to the HAZ sources under a folder, or bring an earlier patch up to date.

    Parameters
    ----------
    directory : str or os.PathLike
        HAZ's folder, or that of its sources.
    dry_run : bool
        Change nothing, and only return what would change.
    force : bool
        Go on even if what rupdir added has been edited since.

    Returns
    -------
    list of Change
        Each file that changes, with its `path` and its `old` and `new` text; None stands for no file.

    Raises
    ------
    InputError
        If a place is missing or ambiguous, or a fork's hypocenter loop would give a wrong hazard. Nothing is changed.

    Examples
    --------
    >>> import rupdir
    >>> [change.path.name for change in rupdir.haz45.patch("HAZ")]  # doctest: +SKIP
    ['01_HAZ_MAIN2.f', '16_Directivity.f', '22_GC2.f', 'rupdir_haz45.f']
    """
    tree = Tree(directory)
    tree.refuse_to_lose_edits(force)
    return _applied(tree.patching(), dry_run)


def unpatch(directory: PathLike, *, dry_run: bool = False, force: bool = False) -> list[Change]:
    """Take out what `patch` added, in any version, and leave every other byte as it is.

    It takes the arguments of `patch`, and returns its changes in the same way.

    Examples
    --------
    >>> import rupdir
    >>> len(rupdir.haz45.unpatch("HAZ"))  # doctest: +SKIP
    4
    """
    tree = Tree(directory)
    tree.refuse_to_lose_edits(force)
    return _applied(tree.unpatching(), dry_run)


def status(directory: PathLike) -> Status:
    """Tell which HAZ lies under a folder, and what rupdir has added to it.

    Parameters
    ----------
    directory : str or os.PathLike
        HAZ's folder, or that of its sources.

    Returns
    -------
    Status

    Examples
    --------
    >>> import rupdir
    >>> rupdir.haz45.status("HAZ").haz_version  # doctest: +SKIP
    '45.3'
    """
    tree = Tree(directory)
    main, _ = tree.place_of(PLAN)
    places = [f"{file.path}: {', '.join(file.blocks)}" for file in tree.files if file.blocks]
    places += [f"{path}: the kernels" for path in tree.generated]
    versions = [match[1] for text in tree.generated.values() if (match := source.FIRST_LINE.match(text))]
    required = {addition.name for addition in ADDITIONS if not addition.without_it}
    try:
        limits, outdated = tree.limits(), "patched, but not as this rupdir would; patch again to update"
        state = outdated if tree.patching() else "patched"
    except InputError as refusal:
        limits = [f"it cannot be patched: {str(refusal).removesuffix('. Nothing was changed')}"]
        state = "patched, but its hazard cannot be trusted; unpatch it"
    if not places:
        state = "not patched"
    elif tree.edits():
        state = f"patched, then edited at {', '.join(tree.edits())}"
    elif required - {name for file in tree.files for name in file.blocks} or not tree.generated:
        state = "partly patched"
    return Status(main.path.parent, tree.haz_version(), state, next(iter(versions), None), places, limits)


def _lines_for(addition: Addition, file: SourceFile) -> list[int]:
    try:
        return addition.find(file.code)
    except UnsafeLoopError as error:
        raise InputError(f"{file.path}, {error}. Nothing was changed") from None


def _applied(changes: list[Change], dry_run: bool) -> list[Change]:
    if dry_run:
        return changes
    with ExitStack() as stack:  # every file is written aside before any is replaced
        for change in changes:
            if change.new is not None:
                stack.enter_context(whole_file(change.path)).write_bytes(change.new.encode(ENCODING))
    for change in changes:
        if change.new is None:
            change.path.unlink()
    return changes


def _fortran_files(root: Path) -> list[Path]:
    found = []
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = [name for name in subfolders if not name.startswith(".") and name != "CMakeFiles"]
        found += [Path(folder, name) for name in names if name.lower().endswith(SUFFIXES) and name[0] != "."]
    return sorted(path for path in found if path.is_file())


def _read(path: Path) -> str:
    try:
        return path.read_bytes().decode(ENCODING)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def _is_generated(text: str) -> bool:
    return source.FIRST_LINE.match(text) is not None


def _is_intact(text: str) -> bool:
    first = source.FIRST_LINE.match(text)
    return first is not None and first[2] == source.checksum(text[first.end() :])


def _without_blocks(path: Path, text: str) -> SourceFile:
    file = SourceFile(path, text, [], [], [])
    numbered = enumerate(split_lines(text), 1)
    for number, line in numbered:
        if not (begin := BEGIN.fullmatch(line)):
            file.stock.append(line)
            continue
        body = []
        while not END.fullmatch(inner := next(numbered, (0, ""))[1]):
            if not inner or BEGIN.fullmatch(inner):
                raise InputError(f"{path}, line {number}: rupdir's block has lost its last line, `c     rupdir: end`")
            body.append(inner)
        file.blocks.append(begin[1])
        if source.checksum("".join(body)) != begin[2]:
            file.edited.append(f"{path}, line {number}")
    return file
