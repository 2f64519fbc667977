"""HAZ's mean-hazard files (.out3)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.haz45.outputs import LOST_E, SITE
from rupdir.paths import PathLike, as_path
from rupdir.tables import text

MAX_BYTES = 500 * text.MEGABYTE
MEANS = {"M_bar": "magnitudes", "D_bar": "distances", "Eps_bar": "epsilons"}
TITLE = re.compile(r"\s*(?:(\d+\.\d+)\s.*Out3|\d+ +\d+ +Number of faults)")  # the older layout starts with the count
# Between a row's name and its values stand two weights and a distance, each of which can overflow its field.
NAME = re.compile(r"(.*?) *(?:(?:-?\d?\d\.\d{3}|\*{6}) *){2}(?:-?\d+\.\d|\*{8})")


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The mean hazard at one period.

    Attributes
    ----------
    period : float
        In s; 0 is PGA and -1 is PGV.
    levels : ndarray, shape (levels,)
        In g, or cm/s for PGV.
    rates : ndarray, shape (levels,)
        Of exceedance, per year, from all sources.
    magnitudes, distances, epsilons : ndarray, shape (levels,)
        The mean M, R_rup in km, and epsilon of the exceedances.
    sources : tuple of str
        The sources' names, in the order of the source file.
    source_rates : ndarray, shape (sources, levels)
        Each source's weighted part of `rates`.

    Examples
    --------
    >>> import numpy as np, rupdir
    >>> means = np.zeros((3, 2))
    >>> curve = rupdir.haz45.HazardCurve(3.0, np.array([0.1, 0.4]), np.array([1e-2, 1e-4]), *means)
    >>> curve.level_at([1000, 1e6]).round(3).tolist()
    [0.2, nan]
    """

    period: float
    levels: Floats
    rates: Floats
    magnitudes: Floats
    distances: Floats
    epsilons: Floats
    sources: tuple[str, ...] = ()
    source_rates: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def level_at(self, return_periods: ArrayLike) -> Floats:
        """The levels at return periods in years, linear in the logarithms. NaN where the curve does not reach."""
        usable = np.flatnonzero((self.rates > 0) & (self.levels > 0))
        order = usable[np.argsort(-self.levels[usable])]
        wanted = -np.log(checks.within("return period", return_periods, 1e-3, 1e12, "years"))
        if not order.size:
            return np.full(wanted.shape, np.nan)
        ln_levels = np.interp(wanted, np.log(self.rates[order]), np.log(self.levels[order]), np.nan, np.nan)
        return np.asarray(np.exp(ln_levels))

    def source_rates_at(self, levels: Floats) -> Floats:
        """Each source's rate at levels, as (level, source), linear in the logarithms. NaN beyond the curve."""
        usable = np.flatnonzero(self.levels > 0)
        order = usable[np.argsort(self.levels[usable])]
        rates = np.full((len(levels), len(self.sources)), np.nan)
        for k, row in enumerate(self.source_rates if order.size else []):
            ends = np.log(levels), np.log(self.levels[order])
            rates[:, k] = np.exp(np.interp(*ends, np.log(np.maximum(row[order], 1e-300)), np.nan, np.nan))
            rates[np.interp(*ends, row[order] == 0) > 1e-9, k] = 0  # toward a level that the source never exceeds
        return rates


@dataclass(frozen=True, eq=False)
class MeanHazard:
    """One site's mean-hazard file, as `read_out3` returns it.

    Attributes
    ----------
    version : str
        That of the HAZ that wrote it, such as "45.3"; empty for the older layout, which does not say.
    site : tuple of float
        Longitude and latitude, or x and y in km, to three decimals.
    curves : list of HazardCurve
        One for each period, in the order of the run file.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.haz45.read_out3("site1.out3").curves[0].rates  # doctest: +SKIP
    """

    version: str
    site: tuple[float, float]
    curves: list[HazardCurve]

    @property
    def periods(self) -> Floats:
        """In s, one for each curve."""
        return np.array([curve.period for curve in self.curves])


def read_out3(path: PathLike, *, allow_nan: bool = False) -> MeanHazard:
    """Read a mean-hazard file of HAZ 45.2 or 45.3, or one in the older layout with no title line.

    Parameters
    ----------
    path : str or os.PathLike
        The third of a site's output files.
    allow_nan : bool
        Whether to take rates that are NaN, and not refuse them.

    Returns
    -------
    MeanHazard

    Raises
    ------
    InputError
        If it is another kind of file, or HAZ did not finish it.

    Examples
    --------
    >>> import rupdir
    >>> rupdir.haz45.read_out3("site1.out3").curves[0].level_at([475, 2475])  # doctest: +SKIP
    """
    content = text.read_text(as_path(path), MAX_BYTES)
    with blame(path):
        title, sites = TITLE.match(content[:200]), SITE.findall(content)
        if not title or len(sites) != 1:
            raise InputError("this is not a mean-hazard (Out3) file of HAZ for one site")
        curves = list(_curves(content, not allow_nan))
        stated = re.search(r"(\d+) +nAtten", content)
        if not curves or not stated or len(curves) != int(stated[1]):
            raise InputError(f"it has {len(curves)} whole hazard curves, not all that it announces; did HAZ finish?")
        site = _number(sites[0][0], "the site"), _number(sites[0][1], "the site")
        return MeanHazard(title[1] or "", site, curves)


def _curves(content: str, finite: bool) -> Iterator[HazardCurve]:
    period, count, rows = 0.0, 0, dict[str, Floats]()
    sources: list[tuple[str, Floats]] = []
    for number, line in enumerate(content.split("\n"), 1):
        where = f"line {number}"
        label, *words = line.split() or [""]
        among_sources = list(rows) == ["levels"]
        if among_sources and label and label != "Wt_Total_Events/yr":
            start, *values = line.rsplit(None, count)
            name = NAME.fullmatch(start.strip())
            rates = _numbers(values, count, where, finite)
            sources.append((name[1] if name else start.rsplit(None, 3)[0].strip(), rates))
        elif among_sources and label:
            rows["rates"] = _numbers(words[3:], count, where, finite)
        elif label == "Attenuation:" and words:
            period, rows, sources = _number(words[-1], where), {}, []
        elif words == ["nAmp"]:
            count = int(_number(label, where))
        elif label == "AMP:":
            rows = {"levels": _numbers(words[3:], count, where)}
        elif label in MEANS and rows:
            rows[MEANS[label]] = _numbers(words[3:], count, where, finite=False)
            if len(rows) == len(MEANS) + 2:
                rates = np.reshape([values for _, values in sources], (len(sources), count))
                yield HazardCurve(period, **rows, sources=tuple(name for name, _ in sources), source_rates=rates)
                rows = {}


def _numbers(words: list[str], count: int, where: str, finite: bool = True) -> Floats:
    if len(words) != count:
        raise InputError(f"{where} has {len(words)} values, but the curve has {count} levels")
    return np.array([_number(word, where, finite) for word in words])


def _number(word: str, where: str, finite: bool = True) -> float:
    """Fortran drops the E of an exponent with three digits. A mean over no events is NaN."""
    try:
        value = float(LOST_E.sub("E", word))
    except ValueError:
        value = np.inf
    if np.isinf(value) or (finite and np.isnan(value)):
        raise InputError(f"{where}: {word!r} is not a finite number")
    return value
