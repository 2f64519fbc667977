"""Adding rupdir to a HAZ source tree, and taking it out again."""

import os
import re
from contextlib import ExitStack
from dataclasses import dataclass
from difflib import unified_diff
from functools import cached_property
from pathlib import Path

from rupdir.errors import InputError
from rupdir.haz45 import source
from rupdir.haz45.additions import ADDITIONS, BEGIN, END, FLAG, PLAN, Addition, flag_checkers
from rupdir.haz45.statements import Statement, split_lines, statements
from rupdir.tables.text import PathLike, as_path
from rupdir.tables.writing import whole_file

SUFFIXES = (".f", ".for", ".ftn")
ENCODING = "latin-1"  # maps every byte to itself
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
        return statements(self.stock)


@dataclass(frozen=True)
class Change:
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
    """What is in a source tree."""

    folder: Path  # that of the main program
    haz_version: str
    state: str  # "not patched", "patched", or a word on why it is neither
    rupdir_version: str | None
    places: list[str]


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
        found = [(file, line) for file in self.files for line in addition.find(file.code)]
        if len(found) > 1:
            where = " and ".join(f"{file.path}, line {line + 1}" for file, line in found)
            raise InputError(f"looked for {addition.place}, and found it more than once: {where}. Nothing was changed")
        if not found:
            named = [file.path for file in self.files if file.path.name.lower().endswith(addition.usual_file.lower())]
            where = str(named[0]) if named else f"{self.root} (it is usually in {addition.usual_file})"
            raise InputError(f"{where}: looked for {addition.place}, and did not find it. Nothing was changed")
        file, _ = found[0]
        words = set(re.findall(r"[a-z]\w*", "".join(file.stock).lower()))
        if missing := [name for name in addition.variables.split() if name not in words]:
            raise InputError(f"{file.path}: looked for the variables {', '.join(missing)}. Nothing was changed")
        return found[0]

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
        places = [(*self.place_of(addition), addition) for addition in ADDITIONS]
        self._refuse_rivals()
        changes = []
        for file in self.files:
            lines = list(file.stock)
            for _, index, addition in sorted((p for p in places if p[0] is file), key=lambda p: -p[1]):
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
                    "Replace that file with the one that `rupdir haz45 source` writes. Nothing was changed"
                )
        file, _ = self.place_of(FLAG)
        tests = " ".join(file.code[k].text for unit in flag_checkers(file.code) for k in unit)
        if taken := re.search(r"dirflag(?:\.eq\.|==)(4[0-7]|50)\b", tests):
            raise InputError(f"{file.path}: this HAZ has a flag {taken[1]} of its own. Nothing was changed")


def patch(directory: PathLike, *, dry_run: bool = False, force: bool = False) -> list[Change]:
    """Add rupdir to the HAZ sources under a folder, or bring an earlier patch up to date. Returns what changes."""
    tree = Tree(directory)
    tree.refuse_to_lose_edits(force)
    return _applied(tree.patching(), dry_run)


def unpatch(directory: PathLike, *, dry_run: bool = False, force: bool = False) -> list[Change]:
    """Take out what `patch` added, and leave every other byte as it is."""
    tree = Tree(directory)
    tree.refuse_to_lose_edits(force)
    return _applied(tree.unpatching(), dry_run)


def status(directory: PathLike) -> Status:
    tree = Tree(directory)
    main, _ = tree.place_of(PLAN)
    places = [f"{file.path}: {', '.join(file.blocks)}" for file in tree.files if file.blocks]
    places += [f"{path}: the kernels" for path in tree.generated]
    versions = [match[1] for text in tree.generated.values() if (match := source.FIRST_LINE.match(text))]
    if not places:
        state = "not patched"
    elif tree.edits():
        state = f"patched, then edited at {', '.join(tree.edits())}"
    elif sum(len(file.blocks) for file in tree.files) < len(ADDITIONS) or not tree.generated:
        state = "partly patched"
    else:
        state = "patched, but not as this rupdir would; patch again to update" if tree.patching() else "patched"
    return Status(main.path.parent, tree.haz_version(), state, next(iter(versions), None), places)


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
