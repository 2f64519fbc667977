"""HAZ's mean-hazard files (.out3), and the uniform-hazard spectra that follow from them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame, notice
from rupdir.tables import text

MAX_BYTES = 500 * text.MEGABYTE
ROWS = {"Wt_Total_Events/yr": "rates", "M_bar": "magnitudes", "D_bar": "distances", "Eps_bar": "epsilons"}


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The total hazard at one period (0 is PGA and -1 is PGV), with the mean M, R and epsilon at each level."""

    period: float
    levels: Floats
    rates: Floats
    magnitudes: Floats
    distances: Floats
    epsilons: Floats

    def level_at(self, return_periods: ArrayLike) -> Floats:
        """Linear in the logarithms. NaN where the curve does not reach: it is never extended."""
        usable = np.flatnonzero((self.rates > 0) & (self.levels > 0))
        order = usable[np.argsort(-self.levels[usable])]
        wanted = -np.log(checks.within("return period", return_periods, 1e-3, 1e12, "years"))
        if not order.size:
            return np.full(wanted.shape, np.nan)
        ln_levels = np.interp(wanted, np.log(self.rates[order]), np.log(self.levels[order]), np.nan, np.nan)
        return np.asarray(np.exp(ln_levels))


@dataclass(frozen=True, eq=False)
class MeanHazard:
    version: str
    site: tuple[float, float]
    curves: list[HazardCurve]

    @property
    def periods(self) -> Floats:
        return np.array([curve.period for curve in self.curves])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Uniform-hazard spectra, as (return period, period)."""

    without: MeanHazard
    with_directivity: MeanHazard
    return_periods: Floats
    levels_without: Floats
    levels_with: Floats

    @property
    def ratio(self) -> Floats:
        return self.levels_with / self.levels_without


def compare(without: MeanHazard, with_directivity: MeanHazard, return_periods: ArrayLike) -> Comparison:
    """The uniform-hazard spectra of two runs for one site."""
    if without.site != with_directivity.site:
        raise InputError(f"the files are for different sites, {without.site} and {with_directivity.site}")
    if not np.array_equal(without.periods, with_directivity.periods):
        lists = (run.periods.tolist() for run in (without, with_directivity))
        raise InputError(f"the files have different periods, {' and '.join(map(str, lists))}")
    years = checks.floats("return period", return_periods).reshape(-1)
    first, second = (np.transpose([c.level_at(years) for c in run.curves]) for run in (without, with_directivity))
    unreached = np.isnan(first + second)
    if unreached.all():
        raise InputError("no hazard curve reaches these return periods; give others, or run HAZ with more levels")
    if unreached.any():
        notice("some return periods lie beyond a hazard curve's levels, and are left empty")
    if np.array_equal(first, second, equal_nan=True):
        notice("the two spectra are the same. Is the directivity flag set in the source file as well as the run file?")
    return Comparison(without, with_directivity, years, first, second)


def read_out3(path: text.PathLike) -> MeanHazard:
    """A mean-hazard file of HAZ 45.2 or 45.3."""
    content = text.read_text(text.as_path(path), MAX_BYTES)
    with blame(path):
        title = re.match(r"\s*(\d+\.\d+)\s.*Out3", content[:200])
        sites = re.findall(r"^ *SITE *\d+ COORDINATES: *(-?[\d.]+) *(-?[\d.]+)", content, re.MULTILINE)
        if not title or len(sites) != 1:
            raise InputError("this is not a mean-hazard (Out3) file of HAZ 45.2 or 45.3 for one site")
        curves = list(_curves(content))
        stated = re.search(r"(\d+) +nAtten", content)
        if not curves or not stated or len(curves) != int(stated[1]):
            raise InputError(f"it has {len(curves)} whole hazard curves, not all that it announces; did HAZ finish?")
        return MeanHazard(title[1], (_number(sites[0][0], "the site"), _number(sites[0][1], "the site")), curves)


def _curves(content: str) -> Iterator[HazardCurve]:
    period, count, rows = 0.0, 0, dict[str, Floats]()
    for number, line in enumerate(content.split("\n"), 1):
        where = f"line {number}"
        label, *words = line.split() or [""]
        if label == "Attenuation:" and words:
            period, rows = _number(words[-1], where), {}
        elif words == ["nAmp"]:
            count = int(_number(label, where))
        elif label == "AMP:" or ROWS.get(label) == "rates" or (label in ROWS and "rates" in rows):
            if len(words) != count + 3:
                raise InputError(f"{where} has {len(words) - 3} values, but the curve has {count} levels")
            values = np.array([_number(word, where, label == "AMP:" or ROWS[label] == "rates") for word in words[3:]])
            rows[ROWS.get(label, "levels")] = values
            if len(rows) == len(ROWS) + 1:
                yield HazardCurve(period, **rows)
                rows = {}


def _number(word: str, where: str, finite: bool = True) -> float:
    """Fortran drops the E of an exponent with three digits. A mean over no events is NaN."""
    try:
        value = float(re.sub(r"(?<=\d)(?=[-+]\d{3}$)", "E", word))
    except ValueError:
        value = np.inf
    if np.isinf(value) or (finite and np.isnan(value)):
        raise InputError(f"{where}: {word!r} is not a finite number")
    return value
