"""What the patcher's commands do and print, for `rupdir haz45` and for haz45_patches/patch_haz.py alike."""

import argparse
import sys
from pathlib import Path

from rupdir.errors import InputError
from rupdir.haz45 import patcher

STOCK_452_HINT = (
    "HAZ 45.2, patched or not, needs -fallow-argument-mismatch with gfortran 10 or later. "
    "Add it to CMAKE_Fortran_FLAGS in CMakeLists.txt, or to your makefile's flags."
)


def patch(directory: Path, dry_run: bool, force: bool) -> None:
    """Add the directivity flags 40 to 47, 50 and 60 to 63 to HAZ's sources."""
    changes = patcher.patch(directory, dry_run=dry_run, force=force)
    found = patcher.status(directory)
    _say(f"HAZ {found.haz_version} in {found.folder}")
    _show(changes, directory, dry_run, "It is patched already")
    if changes and not dry_run:
        _say("Now build HAZ as usual. Run cmake again so that it sees the new file, or add the file to your project.")
    for note in [*found.limits, *[STOCK_452_HINT] * (found.haz_version == "45.2")]:
        _say(f"note: {note}")


def unpatch(directory: Path, dry_run: bool, force: bool) -> None:
    """Take out what patch added, restoring every byte."""
    _show(patcher.unpatch(directory, dry_run=dry_run, force=force), directory, dry_run, "It is not patched")


def status(directory: Path) -> None:
    """Tell which HAZ this is, and what rupdir has added to it."""
    found = patcher.status(directory)
    by = f" (rupdir {found.rupdir_version})" if found.rupdir_version else ""
    notes = (f"note: {limit}" for limit in found.limits)
    print(f"HAZ {found.haz_version} in {found.folder}: {found.state}{by}", *found.places, *notes, sep="\n  ")


def main() -> int:
    """The three commands, with the standard library alone. Returns the exit status."""
    parser = argparse.ArgumentParser(description="Directivity inside the HAZ45 hazard code.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (patch, unpatch, status):
        options = commands.add_parser(command.__name__, help=command.__doc__, description=command.__doc__)
        options.set_defaults(command=command)
        options.add_argument("directory", type=Path, metavar="DIR", help="HAZ's folder, or that of its sources")
        if command is not status:
            options.add_argument("--dry-run", action="store_true", help="show the changes, and make none")
            options.add_argument("--force", action="store_true", help="go on even if rupdir's lines have been edited")
    arguments = vars(parser.parse_args())
    try:
        arguments.pop("command")(**arguments)
    except InputError as error:
        _say(f"error: {error}")
        return 2
    return 0


def _show(changes: list[patcher.Change], root: Path, dry_run: bool, if_none: str) -> None:
    for change in changes:
        if dry_run:
            sys.stdout.write(change.diff(root))
        else:
            _say(f"{'removed' if change.new is None else 'wrote' if change.old is None else 'changed'} {change.path}")
    if dry_run or not changes:
        _say(f"{'Dry run' if changes else if_none}; nothing was changed.")


def _say(message: str) -> None:
    print(message, file=sys.stderr)
