"""Every model on one rupture, on one scale: the figure of docs/models.md. Usage: compare_models.py [OUT.png]"""

import sys
from pathlib import Path

import rupdir
from rupdir.plots.figures import save
from rupdir.plots.maps import models_figure

MODELS = ("bea24-1", "bea24-2", "bea20", "cy14", "sc08-cy6", "bs13", "ssga97")


def main(out: Path) -> None:
    rupture = rupdir.example_rupture()
    grid = rupdir.grid_around(rupture, margin=85)
    results = [rupdir.directivity(rupture, grid, 3, model) for model in MODELS]
    results.insert(-1, rupdir.directivity(rupture, grid, 3, "bs13", component="fn"))
    save(models_figure(rupture, grid, results), out, dpi=80)
    print(f"wrote {out}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "models.png"))
