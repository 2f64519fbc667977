"""Checking a whole run, a site at a time."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, nan
from pathlib import Path

import numpy as np

from rupdir import checks
from rupdir.checks import Floats
from rupdir.errors import InputError, blame
from rupdir.formats.haz45.run import Run, read_run
from rupdir.formats.haz45.sources import FAULT_TYPES, SourceFile, read_sources
from rupdir.haz45.out3 import HazardCurve
from rupdir.hazard import parallel
from rupdir.paths import PathLike, as_path
from rupdir.tables.writing import write_csv
from rupdir.verify.haz45 import causes, deaggregation
from rupdir.verify.haz45.files import SiteFiles
from rupdir.verify.haz45.recomputation import branch_weights, weighted
from rupdir.verify.haz45.sources import Compared, Limits, compare, source_at_site
from rupdir.verify.haz45.verdict import Difference, Finding, NotChecked, RunVerdict, SourceOutcome, Totals, percent

TOLERANCE, LEAST_RATE = 0.005, 1e-6
MOST_DIAGNOSED, MOST_LISTED = 10, 20  # sources


def check_haz45(
    run_file: PathLike,
    *,
    tolerance: float = TOLERANCE,
    least_rate: float = LEAST_RATE,
    deaggregation: PathLike | None = None,
    workers: int | None = None,
    progress: parallel.Progress | None = None,
) -> RunVerdict:
    """Recompute a finished run of HAZ 45.2 or 45.3 from its input files, and compare it with its outputs.

    Parameters
    ----------
    run_file
        The files that it names are looked for from its own folder, and else from the working one.
    tolerance
        The share by which a rate may differ, above 0 and up to 1.
    least_rate
        Per year. A smaller rate may differ by as much as this one may.
    deaggregation
        A CSV file, to write the deaggregation from every hypocenter to.
    workers
        The most threads to use; by default one for each core.
    progress
        Called with the work done and its total.

    Returns
    -------
    RunVerdict
        True if everything that could be recomputed agrees. See its `complete` and `not_checked` too.

    Raises
    ------
    InputError
        If a file is missing or bad, or nothing can be recomputed.

    Examples
    --------
    >>> import rupdir
    >>> assert rupdir.verify.check_haz45("run.txt")  # doctest: +SKIP
    """
    limits = Limits(
        checks.number("tolerance", tolerance, 0, 1, above=True),
        checks.number("least_rate", least_rate, 0, 1, above=True),
    )
    run = read_run(as_path(run_file))
    sources = read_sources(run.file(run.source_name), run.layout, len(run.problems[0].gmms))
    for site in run.sites:
        SiteFiles(run, sources, site).require()
    job, sites = _Job(run, sources, limits, deaggregation is not None), []
    for site_result in parallel.results(_check_site, job, range(len(run.sites)), workers, None):
        sites.append(site_result)
        if progress:
            progress(len(sites), len(run.sites))
    verdict = _verdict(job, sites)
    if not verdict.curves_checked and not verdict.sites_of_another_run:
        reasons = dict.fromkeys(item.reason for item in verdict.not_checked)
        raise InputError(f"{run.path}: nothing could be checked. rupdir does not recompute: {'; '.join(reasons)}")
    _diagnose(job, sites, verdict)
    if deaggregation is not None:
        _write_deaggregation(as_path(deaggregation), [table for site in sites for table in site.tables], verdict)
    return verdict


@dataclass(frozen=True, eq=False)
class _Job:
    run: Run
    sources: SourceFile
    limits: Limits
    deaggregate: bool

    def files(self, site: int) -> SiteFiles:
        return SiteFiles(self.run, self.sources, self.run.sites[site])


@dataclass(eq=False)
class _Site:
    """What was found at one. Sources count from 0 in the keys, and None is the total."""

    number: int
    limits: Limits
    version: str
    names: tuple[str, ...] = ()
    misfit: str | None = None
    checked: int = 0
    differing: int = 0
    worst: dict[int | None, Difference] = field(default_factory=dict)
    shares: dict[tuple[int, str], list[float]] = field(
        default_factory=lambda: defaultdict(list)
    )  # by source and reason
    notes: set[tuple[int, str]] = field(default_factory=set)
    totals: list[Totals] = field(default_factory=list)
    tables: list[dict[str, Floats]] = field(default_factory=list)

    def count(self, given: Floats, expected: Floats) -> tuple[tuple[int, ...], float]:
        """Of curves along the last axis. Gives the place of the largest difference, and that."""
        differences = self.limits.differences(given, expected)
        self.checked += int(np.isfinite(expected[..., 0]).sum())
        self.differing += int((np.abs(differences) > self.limits.tolerance).any(axis=-1).sum())
        place = np.unravel_index(np.where(np.isnan(expected), -1, np.abs(differences)).argmax(), differences.shape)
        return tuple(map(int, place)), float(differences[place])

    def keep(self, source: int | None, difference: Difference) -> None:
        self.worst[source] = max(self.worst.get(source, difference), difference, key=lambda item: item.size)

    def leave_out(self, source: int, reason: str, rates: Floats, total: Floats) -> None:
        counted = ~(total <= self.limits.least_rate)
        shares = np.clip(rates[counted] / total[counted], 0, 1) if counted.any() else np.zeros(1)
        self.shares[source, reason] += [float(shares.min()), float(shares.max())]


def _check_site(job: _Job, number: int) -> _Site:
    files, problems = job.files(number), job.run.problems
    site = _Site(number + 1, job.limits, files.out1.version, misfit=next(files.misfits(), None))
    if site.misfit:
        return site
    curves, known = files.out3.curves, [segment.name for segment in job.sources.segments]
    site.names = (*known, *curves[0].sources[len(known) :])
    # With and without directivity. HAZ's own rates stand for what is not recomputed.
    means = [np.array([curve.source_rates] * 2) for curve in curves]
    bins = {p: deaggregation.Bins.empty(problem, job.run.edges) for p, problem in enumerate(problems)}
    recomputed = set[int]()
    for s, name in enumerate(site.names):
        _refuse_nan(site, s, curves)
        source = source_at_site(files, s)
        if isinstance(source, str):
            for curve in curves:
                site.leave_out(s, source, curve.source_rates[s], curve.rates)
            continue
        with blame(f"{job.sources.path}: {name}"):
            compared = compare(files, s, source, job.limits)
        site.notes |= {(s, compared.note)} if compared.note else set()
        recomputed |= compared.rules.keys()
        for p, curve in enumerate(curves):
            if p in compared.rules:
                means[p][:, s] = _count_source(site, files, s, p, compared)
            else:
                reasons = dict.fromkeys(filter(None, source.why_not_computed(p))) or ["polynomial chaos"]
                site.leave_out(s, ", ".join(reasons), curve.source_rates[s], curve.rates)
        if job.deaggregate:
            deaggregation.deaggregate(bins, compared.source, compared.rules)

    for p in sorted(recomputed):
        problem, given, (plain, expected) = problems[p], curves[p].rates, means[p].sum(axis=1)
        (k,), difference = site.count(given, expected)
        rates = float(problem.levels[k]), float(given[k]), float(expected[k]), difference
        site.keep(None, Difference(site.number, None, "all sources", "mean", problem.period, *rates))
        site.totals.append(Totals(site.number, problem.period, problem.levels, given, expected, plain))
        if job.deaggregate:
            same_bins = files.out4 and files.out4.shares[p].shape == bins[p].rates.shape
            shares = files.out4.shares[p] if files.out4 and same_bins and not site.shares else None
            site.tables.append(deaggregation.columns(site.number, bins[p], shares))
    return site


def _refuse_nan(site: _Site, s: int, curves: list[HazardCurve]) -> None:
    """A NaN fails, whether or not its source can be recomputed."""
    for curve in curves:
        if (missing := np.isnan(curve.source_rates[s])).any():
            level = float(curve.levels[missing.argmax()])
            site.keep(s, Difference(site.number, s + 1, site.names[s], "mean", curve.period, level, nan, nan, inf))
            site.checked, site.differing = site.checked + 1, site.differing + 1


def _count_source(site: _Site, files: SiteFiles, s: int, p: int, compared: Compared) -> list[Floats]:
    """Compare its branches and its mean. Gives the mean without and with directivity."""
    problem, curve, given = files.run.problems[p], files.out3.curves[p], compared.given[p]

    def keep(branch: str, level: int, *values: float) -> None:
        numbers = problem.period, *map(float, (problem.levels[level], *values))
        site.keep(s, Difference(site.number, s + 1, site.names[s], branch, *numbers))

    for g, (rows, expected) in enumerate(zip(given, compared.expected[p].adjusted, strict=True)):
        place, difference = site.count(rows, expected)
        keep(compared.branch_name(p, g, *place[:3]), place[3], rows[place], expected[place], difference)

    weights, reasons = (
        branch_weights(compared.source.segment, compared.source.choices(p)),
        compared.source.why_not_computed(p),
    )
    for reason in dict.fromkeys(filter(None, reasons)):
        mine = np.array([reason == other for other in reasons])[:, None, None]
        site.leave_out(s, reason, weighted([own * mine for own in weights], given), curve.rates)
    means = [
        weighted(weights, [np.where(np.isnan(ours), theirs, ours) for ours, theirs in zip(own, given, strict=True)])
        for own in compared.expected[p]
    ]
    (k,), difference = site.count(curve.source_rates[s], means[1])
    keep("mean", k, curve.source_rates[s, k], means[1][k], difference)
    return means


def _verdict(job: _Job, sites: list[_Site]) -> RunVerdict:
    run, tolerance = job.run, job.limits.tolerance
    outputs = [path for site in run.sites for name in site.outputs[:4] if (path := run.file(name)).is_file()]
    digests = {"run": _sha256([run.path]), "source": _sha256([job.sources.path]), "outputs": _sha256(outputs)}
    verdict = RunVerdict(
        str(run.path), digests, *job.limits,
        haz_version=" and ".join(sorted({site.version for site in sites})),
        flags=sorted({problem.flag for problem in run.problems}),
        sites=len(sites),
        curves_checked=sum(site.checked for site in sites),
        curves_differing=sum(site.differing for site in sites),
        sites_of_another_run=[site.number for site in sites if site.misfit],
    )  # fmt: skip
    names = max((site.names for site in sites), key=len) or tuple(segment.name for segment in job.sources.segments)
    for key in sorted({key for site in sites for key in site.shares}):
        shares = [share for site in sites for share in site.shares.get(key, ())]
        verdict.not_checked.append(NotChecked(key[0] + 1, names[key[0]], key[1], min(shares), max(shares)))

    def worst_of(source: int | None) -> Difference | None:
        return max((site.worst[source] for site in sites if source in site.worst), key=lambda d: d.size, default=None)

    in_part = {item.source for item in verdict.not_checked}
    for s, name in enumerate(names):
        outcome = "not checked"
        if worst := worst_of(s):
            verdict.worst.append(worst)
            whole = s + 1 not in in_part and not verdict.sites_of_another_run
            outcome = "differs" if worst.size > tolerance else "agrees" if whole else "agrees where checked"
        verdict.sources.append(SourceOutcome(s + 1, name, outcome, worst.difference if worst else None))
    verdict.worst = sorted(verdict.worst, key=lambda item: -item.size)[:MOST_LISTED]
    verdict.worst_total = worst_of(None)
    verdict.totals = sites[verdict.worst_total.site - 1].totals if verdict.worst_total else []

    notes = defaultdict(list)
    for s, note in sorted({item for site in sites for item in site.notes}):
        notes[note].append(s + 1)
    for s, segment in enumerate(job.sources.segments):
        if segment.directivity != 1 and any(verdict.flags) and segment.kind in FAULT_TYPES:
            notes["the directivity switch is not 1, so no directivity was asked for"].append(s + 1)
    verdict.notes = [f"{_listed('source', numbers)}: {note}" for note, numbers in notes.items()]
    return verdict


def _diagnose(job: _Job, sites: list[_Site], verdict: RunVerdict) -> None:
    """Each of the sources that differ most, at the site where it does."""
    if misfits := [site for site in sites if site.misfit]:
        text = f"they are left over from another run: {misfits[0].misfit}"
        verdict.findings.append(Finding("stale", "files", text, _listed("site", verdict.sites_of_another_run)))
    differing = [worst for worst in verdict.worst if worst.size > job.limits.tolerance]
    found: dict[causes.Cause, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for worst in differing[:MOST_DIAGNOSED]:
        files, s = job.files(worst.site - 1), (worst.source or 0) - 1
        periods = [problem.period for problem in job.run.problems]
        if isinstance(source := source_at_site(files, s), str) or np.isnan(worst.given):
            lost = [np.isnan(curve.source_rates[s]).any() for curve in files.out3.curves]
            found[causes.NAN][s + 1] += np.flatnonzero(lost).tolist() or [periods.index(worst.period)]
        else:
            compared = compare(files, s, source, job.limits)
            own = [*causes.of_branches(files, s, compared, job.limits), *causes.of_mean(files, s, compared, job.limits)]
            for cause, problems in own or [(causes.SLIGHT, [periods.index(worst.period)])]:
                found[cause][s + 1] += problems
    for cause, places in found.items():
        names = ", ".join(job.run.problems[p].name for p in sorted({p for own in places.values() for p in own}))
        verdict.findings.append(Finding(*cause, f"{_listed('source', list(places))}; {names}"))
    if len(differing) > MOST_DIAGNOSED:
        verdict.notes.append(f"causes were sought for the {MOST_DIAGNOSED} sources that differ most")
    if verdict.curves_differing:
        number = next(worst.site for worst in (*differing, verdict.worst_total) if worst)
        if not differing:
            verdict.findings.append(
                Finding("total", "hazard", "the total is not the sum of the sources", f"site {number}")
            )
        if newer := job.files(number - 1).newer_inputs():
            text = f"they may be left over from another run: {' and '.join(newer)} changed after HAZ wrote them"
            verdict.findings.append(Finding("stale", "files", text, f"site {number}"))


def _write_deaggregation(path: Path, tables: list[dict[str, Floats]], verdict: RunVerdict) -> None:
    if not tables:
        verdict.notes.append("no deaggregation was written, since no site could be checked")
        return
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    write_csv(path, columns, digits=6)
    gaps = np.abs(columns["share"] - columns["share_haz"])[columns["rate"] > verdict.least_rate]
    if np.isfinite(gaps).any():
        verdict.notes.append(
            f"a bin of .out4 differs from {path.name} by up to {percent(np.nanmax(gaps))} of the hazard"
        )
    if not verdict.complete:
        verdict.notes.append(f"{path.name} holds only the hazard that was checked")


def _listed(noun: str, numbers: list[int]) -> str:
    more = f" and {len(numbers) - 10:,} more" * (len(numbers) > 10)
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, sorted(numbers)[:10]))}{more}"


def _sha256(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(path.read_bytes())
    return digest.hexdigest()
