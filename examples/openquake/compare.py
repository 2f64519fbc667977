"""Compare the mean hazard curves that two OpenQuake jobs exported: print SA and its ratio, and draw the curves.

python compare.py without with [curves.png]
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from rupdir.checks import Floats

YEARS = [475, 2475, 10_000]


class Curves(NamedTuple):
    sites: Floats  # rows of longitude and latitude
    levels: Floats  # g
    rates: Floats  # (site, level), a year

    def spectra(self) -> Floats:
        """SA as (site, return period), linear in the logarithms. NaN where a curve does not reach."""
        ln_years, ln_levels = -np.log(np.maximum(self.rates, 1e-300)), np.log(self.levels)
        return np.exp([np.interp(np.log(YEARS), curve, ln_levels, np.nan, np.nan) for curve in ln_years])


def read_export(folder: Path) -> dict[float, Curves]:
    """By period. Where the folder holds several jobs, the last."""
    found = {}
    for path in sorted(folder.glob("hazard_curve-mean-SA(*.csv"), key=lambda path: int(path.stem.split("_")[-1])):
        comment, header, *rows = (line.split(",") for line in path.read_text().splitlines())
        [years] = re.findall(r"investigation_time=([\d.]+)", ",".join(comment))
        table = dict(zip(header, zip(*rows, strict=True), strict=True))
        poes = {float(name[4:]): column for name, column in table.items() if name.startswith("poe-")}
        rates = -np.log1p(-np.array(list(poes.values()), float).T) / float(years)
        period = float(re.split(r"[()]", path.name)[1])
        found[period] = Curves(np.array([table["lon"], table["lat"]], float).T, np.array(list(poes)), rates)
    if not found:
        sys.exit(f"{folder} has no mean curves of SA; run the job with --exports csv")
    return dict(sorted(found.items()))


def draw(without: dict[float, Curves], adjusted: dict[float, Curves], path: str) -> None:
    sites = next(iter(without.values())).sites[:4]
    figure = Figure(figsize=(3 * len(sites), 3.4), layout="constrained")
    panels = figure.subplots(1, len(sites), sharey=True, squeeze=False)[0]
    for k, (panel, (lon, lat)) in enumerate(zip(panels, sites, strict=True)):
        for color, (period, plain) in enumerate(without.items()):
            panel.loglog(plain.levels, plain.rates[k], f"C{color}--", linewidth=1)
            panel.loglog(adjusted[period].levels, adjusted[period].rates[k], f"C{color}", label=f"{period:g} s")
        panel.set(title=f"{lon:g}, {lat:g}", xlabel="SA (g)", ylim=(1e-5, 2e-2))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Annual rate of exceedance")
    figure.legend(*panels[0].get_legend_handles_labels(), title="Dashed: without", loc="outside right center")
    figure.savefig(path, dpi=100)


def main(first: str, second: str, picture: str = "") -> None:
    without, adjusted = read_export(Path(first)), read_export(Path(second))
    if list(without) != list(adjusted) or any(not np.array_equal(without[p].sites, adjusted[p].sites) for p in without):
        sys.exit("the two jobs have different periods or sites")
    print("lon,lat,period,return_period,sa,sa_directivity,ratio")
    for period, plain in without.items():
        for (lon, lat), *spectra in zip(plain.sites, plain.spectra(), adjusted[period].spectra(), strict=True):
            for years, before, after in zip(YEARS, *spectra, strict=True):
                print(f"{lon},{lat},{period:g},{years},{before:.4g},{after:.4g},{after / before:.3f}")
    if picture:
        draw(without, adjusted, picture)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else sys.exit(__doc__)
