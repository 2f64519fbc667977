"""Write the generated files of haz45_patches/: rupdir_haz45.f and the diffs. An argument names another folder."""

import sys
from pathlib import Path

from rupdir.haz45 import source
from rupdir.haz45.additions import AUDIT, BINS, BINS_UNLESS_CHAOS, DONE, EDGES, FLAG, LEVEL, PASS, PLAN, SITE, TABLE

# The line of the stock file after which additions go. The tests against a real HAZ check these.
PLACES = {
    "45.2": {
        "HAZ files/HAZ_MAIN2.f": {
            444: [BINS, PLAN], 473: [PASS], 474: [LEVEL], 494: [AUDIT], 577: [DONE], 657: [TABLE],
        },
        "HAZ files/Directivity.f": {7: [FLAG]},
        "HAZ files/GC2.f": {230: [SITE, EDGES]},
    },
    "45.3": {
        "src/01_HAZ_MAIN2.f": {
            465: [BINS_UNLESS_CHAOS, PLAN], 494: [PASS], 495: [LEVEL], 524: [AUDIT], 640: [DONE], 723: [TABLE],
        },
        "src/16_Directivity.f": {7: [FLAG]},
        "src/22_GC2.f": {230: [SITE, EDGES]},
    },
}  # fmt: skip


def diff(version: str) -> str:
    lines = []
    for name, places in PLACES[version].items():
        lines += [f"--- a/{name}\t", f"+++ b/{name}\t"]
        added = 0
        for after, additions in places.items():
            block = [line for addition in additions for line in addition.lines()]
            lines += [f"@@ -{after},0 +{after + added + 1},{len(block)} @@", *(f"+{line}" for line in block)]
            added += len(block)
    return "".join(f"{line}\n" for line in lines)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "haz45_patches"
    texts = {f"haz{version}.diff": diff(version) for version in PLACES} | {source.FILE_NAME: source.generated_source()}
    for file_name, text in texts.items():
        (folder / file_name).write_text(text, newline="\n")
