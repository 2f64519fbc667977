"""Write haz45_patches/*.diff from the additions that the patcher makes. An argument names another folder."""

import sys
from pathlib import Path

from rupdir.haz45.additions import DONE, FLAG, PASS, PLAN, SITE

# The line of the stock file after which each addition goes. The tests against a real HAZ check these.
PLACES = {
    "45.2": {
        "HAZ files/HAZ_MAIN2.f": {444: PLAN, 473: PASS, 577: DONE},
        "HAZ files/Directivity.f": {7: FLAG},
        "HAZ files/GC2.f": {230: SITE},
    },
    "45.3": {
        "src/01_HAZ_MAIN2.f": {465: PLAN, 494: PASS, 640: DONE},
        "src/16_Directivity.f": {7: FLAG},
        "src/22_GC2.f": {230: SITE},
    },
}


def diff(version: str) -> str:
    lines = []
    for name, additions in PLACES[version].items():
        lines += [f"--- a/{name}\t", f"+++ b/{name}\t"]
        added = 0
        for after, addition in additions.items():
            block = addition.lines()
            lines += [f"@@ -{after},0 +{after + added + 1},{len(block)} @@", *(f"+{line}" for line in block)]
            added += len(block)
    return "".join(f"{line}\n" for line in lines)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "haz45_patches"
    for haz_version in PLACES:
        (folder / f"haz{haz_version}.diff").write_text(diff(haz_version))
