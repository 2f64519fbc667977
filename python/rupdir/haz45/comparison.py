"""The uniform-hazard spectra of two HAZ runs, and what each source gives to their ratio."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, notice
from rupdir.haz45.out3 import MeanHazard

NOTABLE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class BySource:
    """Each source's rate of exceeding the uniform-hazard level of the run without directivity.

    Attributes
    ----------
    names : tuple of str
        In the order of the source file.
    rates_without, rates_with : ndarray, shape (return periods, periods, sources)
        Per year. NaN where a curve does not reach that level.

    Examples
    --------
    >>> import numpy as np, rupdir
    >>> rates = np.array([[[3e-4, 1e-4]]])
    >>> sources = rupdir.haz45.BySource(("near", "far"), rates, rates * [2, 1])
    >>> sources.share.round(2).tolist(), sources.rate_ratio.tolist()
    ([[[0.75, 0.25]]], [[[2.0, 1.0]]])
    """

    names: tuple[str, ...]
    rates_without: Floats
    rates_with: Floats

    @property
    def share(self) -> Floats:
        """Each source's part of the hazard without directivity."""
        return _quotient(self.rates_without, self.rates_without.sum(axis=-1, keepdims=True))

    @property
    def rate_ratio(self) -> Floats:
        """Its rate with directivity over that without; NaN if it has none without."""
        return _quotient(self.rates_with, self.rates_without)


@dataclass(frozen=True, eq=False)
class Comparison:
    """One site's uniform-hazard spectra without and with directivity, as `compare` returns them.

    Attributes
    ----------
    without, with_directivity : MeanHazard
        The two runs.
    return_periods : ndarray, shape (return periods,)
        In years.
    levels_without, levels_with : ndarray, shape (return periods, periods)
        In g. NaN where a curve does not reach.

    Examples
    --------
    >>> import rupdir
    >>> runs = map(rupdir.haz45.read_out3, ["without.out3", "with.out3"])
    >>> rupdir.haz45.compare(*runs, 2475).by_source().rate_ratio  # doctest: +SKIP
    """

    without: MeanHazard
    with_directivity: MeanHazard
    return_periods: Floats
    levels_without: Floats
    levels_with: Floats

    @property
    def ratio(self) -> Floats:
        """The level with directivity over that without."""
        return self.levels_with / self.levels_without

    def by_source(self) -> BySource:
        """The two runs' rates from each source. They must have the same sources."""
        if not self.has_same_sources():
            raise InputError("the two runs have different sources, so they cannot be compared source by source")
        rates = (
            np.stack([c.source_rates_at(z) for c, z in zip(run.curves, self.levels_without.T, strict=True)], axis=1)
            for run in (self.without, self.with_directivity)
        )
        return BySource(self.without.curves[0].sources, *rates)

    def has_same_sources(self) -> bool:
        """Whether every curve of both runs names the same sources."""
        return len({curve.sources for curve in (*self.without.curves, *self.with_directivity.curves)}) == 1


def compare(without: MeanHazard, with_directivity: MeanHazard, return_periods: ArrayLike) -> Comparison:
    """The uniform-hazard spectra of two runs for one site, and their ratio.

    Parameters
    ----------
    without, with_directivity : MeanHazard
        From `read_out3`, for the same site and periods.
    return_periods : float or array_like
        In years, taken as 1 / rate.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import numpy as np, rupdir
    >>> def run(levels):
    ...     curve = rupdir.haz45.HazardCurve(3.0, np.array(levels), np.array([1e-2, 1e-4]), *np.zeros((3, 2)))
    ...     return rupdir.haz45.MeanHazard("45.3", (-118.0, 34.0), [curve])
    >>> rupdir.haz45.compare(run([0.1, 0.4]), run([0.1, 0.9]), 1000).ratio.round(3).tolist()
    [[1.5]]
    """
    if without.site != with_directivity.site:
        raise InputError(f"the files are for different sites, {without.site} and {with_directivity.site}")
    return compare_sites([without], [with_directivity], return_periods)[0]


def compare_sites(
    without: Sequence[MeanHazard], with_directivity: Sequence[MeanHazard], return_periods: ArrayLike
) -> list[Comparison]:
    """`compare` for many sites, paired by their coordinates.

    Parameters
    ----------
    without, with_directivity : sequence of MeanHazard
        The same sites, in any order. Sites that share their coordinates are paired in the order given.
    return_periods : float or array_like
        In years.

    Returns
    -------
    list of Comparison
        In the order of `without`.

    Examples
    --------
    >>> import pathlib, rupdir
    >>> runs = [[*map(rupdir.haz45.read_out3, pathlib.Path(run).glob("*.out3"))] for run in ("without", "with")]
    >>> [site.ratio for site in rupdir.haz45.compare_sites(*runs, [475, 2475])]  # doctest: +SKIP
    """
    years = checks.floats("return period", return_periods).reshape(-1)
    comparisons = [_spectra(*pair, years) for pair in _paired(without, with_directivity)]
    unreached = [np.isnan(comparison.ratio) for comparison in comparisons]
    if all(mask.all() for mask in unreached):
        raise InputError("no hazard curve reaches these return periods; give others, or run HAZ with more levels")
    if any(mask.any() for mask in unreached):
        notice("some return periods lie beyond a hazard curve's levels, and are left empty")
    if all(np.array_equal(c.levels_without, c.levels_with, equal_nan=True) for c in comparisons):
        notice("the two spectra are the same. Is the directivity flag set in the source file as well as the run file?")
    elif unchanged := _unchanged_sources(comparisons):
        notice(
            f"directivity changed nothing for {', '.join(unchanged)}, with over {NOTABLE_SHARE:.0%} of a site's "
            "hazard. The table at the end of HAZ's log says why"
        )
    return comparisons


def _paired(without: Sequence[MeanHazard], others: Sequence[MeanHazard]) -> list[tuple[MeanHazard, MeanHazard]]:
    if not without or len(without) != len(others):
        raise InputError(f"there are {len(without)} sites without directivity and {len(others)} with it")
    waiting: dict[tuple[float, float], list[MeanHazard]] = defaultdict(list)
    for run in others:
        waiting[run.site].append(run)
    pairs = []
    for run in without:
        if not waiting[run.site]:
            raise InputError(f"the runs are for different sites: none with directivity is at {run.site}")
        pairs.append((run, waiting[run.site].pop(0)))
    if len(waiting) < len(pairs):
        notice("some sites share their coordinates, and are paired in the order of their files")
    return pairs


def _spectra(without: MeanHazard, with_directivity: MeanHazard, years: Floats) -> Comparison:
    runs = without, with_directivity
    if not np.array_equal(without.periods, with_directivity.periods):
        raise InputError(f"the files have different periods, {' and '.join(str(run.periods.tolist()) for run in runs)}")
    return Comparison(*runs, years, *(np.transpose([curve.level_at(years) for curve in run.curves]) for run in runs))


def _unchanged_sources(comparisons: list[Comparison]) -> list[str]:
    """Those that matter at some site, and have the same rates in both runs at every site."""
    notable: dict[tuple[int, str], None] = {}
    changed = set()
    for comparison in filter(Comparison.has_same_sources, comparisons):
        sources = comparison.by_source()
        for k, name in enumerate(sources.names):
            if (sources.share[..., k] > NOTABLE_SHARE).any():
                notable[k, name] = None
            if not np.array_equal(sources.rates_without[..., k], sources.rates_with[..., k], equal_nan=True):
                changed.add((k, name))
    return [f"source {k + 1} ({name})" for k, name in notable if (k, name) not in changed]


def _quotient(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
