"""Why a source differs: rupdir commits the usual faults itself, and looks at what directivity does not touch."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rupdir.checks import Floats
from rupdir.hazard.haz45.rates import on_bin_edge
from rupdir.verify.haz45.deaggregation import Bins, deaggregate
from rupdir.verify.haz45.files import SiteFiles
from rupdir.verify.haz45.flags import FLAGS, Rule
from rupdir.verify.haz45.recomputation import SourceAtSite, branch_weights, weighted
from rupdir.verify.haz45.sources import Compared, Limits, source_at_site

OUT4_ROUNDING = 0.005  # of a share with three digits
U_ERROR = 0.25  # km


class Cause(NamedTuple):
    name: str
    part: str
    text: str


ABSENT = Cause("no-directivity", "directivity", "it is absent: HAZ's curves are those without it")
PHI_TABLE = Cause("phi-table", "directivity", "Model 1's table of the phi reduction was used for Model 2")
NOMINAL_SIZE = Cause(
    "nominal-size",
    "directivity",
    "the model was given the rupture's nominal size, and not that of its cells. Patch HAZ again, and rebuild it",
)
BLOCK_SIZE = Cause("block-size", "directivity", "the model was given the size of the cells, and not the nominal size")
NORTH_SOUTH = Cause(
    "north-south",
    "directivity",
    f"an error of up to {U_ERROR} km in U would explain it; HAZ's GC2 has one on a trace that runs all but due north. "
    "Patch HAZ again, and rebuild it",
)
NAN = Cause("nan", "unknown", "HAZ's rates are NaN")
RATES = Cause("rates", "hazard", "the magnitudes' rates in .out2 are not those of the source file; the rest agrees")
LOST_MAGNITUDE = Cause(
    "lost-magnitude",
    "hazard",
    "a single magnitude lies on the edge of a bin, and HAZ put it in no bin or in two; move it a little",
)
MIXED_WEIGHTS = Cause(
    "weights-45.2",
    "hazard",
    "with several dips and thicknesses, HAZ 45.2 gives a thickness another's weights of the magnitudes; 45.3 is right",
)
NOT_THE_SUM = Cause(
    "stale",
    "files",
    ".out3 is not the weighted sum of .out1: one is left over from another run, or a weight has changed",
)
SLIGHT = Cause(
    "unexplained", "unknown", "the mean in .out3 is just beyond the tolerance, though each branch is within it"
)
UNEXPLAINED = {
    "hazard": "no usual cause fits, and what directivity does not touch differs too",
    "directivity": "no usual cause fits, but what directivity does not touch agrees",
    "unknown": "no usual cause fits. To tell which, add PGA to the run, or check a run with flag 0",
}


def of_branches(files: SiteFiles, number: int, compared: Compared, limits: Limits) -> Iterator[tuple[Cause, list[int]]]:
    """Each cause, with the problems in which it accounts for every branch."""
    left = compared.differing(limits)

    def fits(p: int, curves: list[Floats]) -> bool:
        """It must also do much better than the input's own reading, or chance would explain a slight difference."""
        before = limits.largest(compared.given[p], compared.expected[p].adjusted)
        return limits.largest(compared.given[p], curves) <= min(limits.tolerance, before / 3)

    def take(cause: Cause, fitting: list[int]) -> Iterator[tuple[Cause, list[int]]]:
        if fitting:
            left[:] = [p for p in left if p not in fitting]
            yield cause, fitting

    absent = [p for p in left if fits(p, compared.expected[p].plain)]
    yield from take(ABSENT, absent)
    if absent and compared.source.segment.kind != 1:  # a nominal size can leave the site beyond the model's reach
        curves = compared.source.curves({p: compared.rules[p]._replace(nominal_size=True) for p in absent})
        yield from take(NOMINAL_SIZE, [p for p in absent if fits(p, curves[p].adjusted)])
    if left and (stored := files.rates(number)) and all((table.rates >= 0).all() for table in stored):
        curves = replace(compared.source, stored=stored).curves({p: compared.rules[p] for p in left})
        yield from take(
            LOST_MAGNITUDE if on_bin_edge(compared.source.segment) else RATES,
            [p for p in left if fits(p, curves[p].adjusted)],
        )
    if left and _nearly_north_south(compared.source):
        shifted = [replace(compared.source, shift=(km, 0)) for km in (U_ERROR, -U_ERROR)]
        curves = compared.nearest(shifted, {p: compared.rules[p] for p in left})
        yield from take(NORTH_SOUTH, [p for p in left if fits(p, curves[p].adjusted)])
    for rule in dict.fromkeys(compared.rules[p] for p in left):
        for cause, other in _other_rules(rule, compared.source.segment.kind):
            if mine := [p for p in left if compared.rules[p] == rule and compared.source.run.problems[p].period > 0]:
                curves = compared.source.curves(dict.fromkeys(mine, other))
                yield from take(cause, [p for p in mine if fits(p, curves[p].adjusted)])
    if left:
        part = _by_branches(compared, limits) or _by_bins(files, left, limits) or "unknown"
        yield Cause("unexplained", part, UNEXPLAINED[part]), left


def _nearly_north_south(source: SourceAtSite) -> bool:
    east, north = np.abs(np.diff(source.listings[0].floating.cells.nodes[0, :, :2], axis=0)).T
    return bool(((east > 1e-12) & (east < 1e-4 * north)).any())


def _other_rules(rule: Rule, source_type: int) -> Iterator[tuple[Cause, Rule]]:
    """The likeliest first."""
    nominal = rule._replace(nominal_size=True)
    if rule.bea24 == 2:
        yield PHI_TABLE, rule._replace(phi_of_model_1=True)
    if rule != Rule():
        yield (BLOCK_SIZE, rule._replace(nominal_size=False)) if rule == nominal else (NOMINAL_SIZE, nominal)
    others = {flag: other for flag in FLAGS if flag and (other := Rule.of(flag, source_type)) != rule}
    for flag, other in sorted(others.items(), key=lambda item: sum(a != b for a, b in zip(item[1], rule, strict=True))):
        models = " and ".join([f"Bea24 Model {other.bea24}"] * bool(other.bea24) + ["Bea20"] * other.bea20)
        if rule == Rule():
            yield (
                Cause("unasked", "directivity", f"the input asks for none, but HAZ's curves are those of flag {flag}"),
                other,
            )
        elif (other.bea24, other.bea20) == (rule.bea24, rule.bea20):
            yield Cause("other-flag", "directivity", f"HAZ's curves are those of flag {flag}"), other
        else:
            yield (
                Cause("other-model", "directivity", f"HAZ's curves are another model's: {models}, as in flag {flag}"),
                other,
            )


def _by_branches(compared: Compared, limits: Limits) -> str | None:
    """The part that differs, from the curves that directivity leaves as they are."""
    agreeing = []
    for p, given in compared.given.items():
        for rows, plain, adjusted in zip(given, *compared.expected[p], strict=True):
            untouched = np.abs(limits.differences(adjusted, plain)).max(axis=-1) < limits.tolerance / 10
            untouched &= plain.max(axis=-1) > limits.least_rate
            agreeing += (np.abs(limits.differences(rows, adjusted)).max(axis=-1) <= limits.tolerance)[
                untouched
            ].tolist()
    return None if not agreeing else "directivity" if all(agreeing) else "hazard"


def _by_bins(files: SiteFiles, problems: list[int], limits: Limits) -> str | None:
    """The same from the bins of .out4 that hold no adjusted rupture. They are of all the sources together."""
    bins = {p: Bins.empty(files.run.problems[p], files.run.edges) for p in problems}
    totals, weigh_gmms = dict.fromkeys(problems, np.zeros(1)), files.out1.version != "45.2"  # 45.2's shares do not
    if not files.out4 or files.out4.shares[0].shape[1:] != bins[problems[0]].rates.shape[1:]:
        return None
    for number in range(len(files.out3.curves[0].sources)):
        source = source_at_site(files, number)
        if isinstance(source, str) or any(any(source.why_not_computed(p)) for p in problems):
            return None
        deaggregate(bins, source, {p: source.rule(p) for p in problems}, exact=False, weigh_gmms=weigh_gmms)
        for p in problems:
            choices = [choice if weigh_gmms else choice._replace(weight=1) for choice in source.choices(p)]
            totals[p] = totals[p] + weighted(branch_weights(source.segment, choices), files.curves(number, p) or [])
    agreeing = []
    for p, own in bins.items():
        given, expected = (rates[:, own.certain].sum(axis=(1, 2)) for rates in (files.out4.shares[p], own.rates))
        differences = limits.differences(given * totals[p], expected)[expected > limits.least_rate]
        agreeing += (np.abs(differences) <= limits.tolerance + OUT4_ROUNDING).tolist()
    return None if not agreeing else "directivity" if all(agreeing) else "hazard"


def of_mean(files: SiteFiles, number: int, compared: Compared, limits: Limits) -> Iterator[tuple[Cause, list[int]]]:
    """Where a source's row of .out3 does not follow from its rows of .out1."""
    segment = compared.source.segment
    alike = len({len(magnitudes.values) for magnitudes in segment.reference_magnitudes}) == 1
    for p, given in compared.given.items():
        mean = files.out3.curves[p].source_rates[number]
        fits = [
            limits.agree([mean], [weighted(branch_weights(segment, compared.source.choices(p), mixed_up), given)])
            for mixed_up in (False, alike and files.out1.version == "45.2")
        ]
        if not fits[0] and np.isfinite(mean).all():
            yield MIXED_WEIGHTS if fits[1] else NOT_THE_SUM, [p]
