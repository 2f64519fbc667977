"""rupdir fit"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np

import rupdir
from rupdir.checks import Floats
from rupdir.cli.console import check_output, say
from rupdir.cli.events import EventsFile, Listing, RecordFiles, ResidualOptions
from rupdir.cli.options import RuptureOptions, option, takes_options
from rupdir.cli.site_options import SiteOptions
from rupdir.models import named
from rupdir.tables.writing import write_csv

if TYPE_CHECKING:
    from rupdir.scenario.fitting import Fit


@takes_options
def refit(
    shared: ResidualOptions,
    options: RuptureOptions,
    site_options: SiteOptions,
    files: RecordFiles = None,
    events: EventsFile = None,
    free: Annotated[list[str] | None, option("Also fit sigma_g; with bea20, peak_shift too.", "NAME,...")] = None,
    event_terms: Annotated[str, option("Remove them jointly with the fit, or first.", "jointly|first")] = "jointly",
    out: Annotated[Path | None, option("Write the model to this .toml, and not to standard output.", "FILE")] = None,
    by_event: Annotated[Path | None, option("Also write each event's own amplitudes, as .csv.", "FILE")] = None,
) -> None:
    """Refit Bea24, Bea20 or SC08 to recorded or simulated spectra. --model FILE then takes the result."""
    listing = Listing(options, site_options, files, events)
    check_output("--out", out, (".toml",), *listing.paths, Path(options.model))
    check_output("--by-event", by_event, (".csv",), *listing.paths)
    names = [name.strip() for item in free or [] for name in item.split(",")]
    settings = options.model_choice() | shared.arguments()
    result = rupdir.fit(listing.events(), free=names, event_terms=event_terms, **settings)
    say("\n".join(_report(result)))
    if by_event:
        write_csv(by_event, result.by_event, digits=5)
        say(f"wrote {by_event}")
    if out:
        result.save(out)
        say(f"wrote {out}; use it with --model {out}")
    else:
        print(result.toml, end="")


def _report(result: "Fit") -> Iterator[str]:
    count = len(result.events)
    yield f"\n{named(result.model).title}: {result.n.sum():,} values of {count} event{'s' * (count > 1)}\n"
    yield f"{'':<16}{'refit':>8}{'95% bootstrap':>20}{'widened':>20}{'published':>12}"
    if "phi" in result.coefficients:
        for k, period in enumerate(result.periods):
            for name in result.intervals:
                published = f"{result.published[name][k]:.3f}" if name in result.published else ""
                without = result.coefficients.get(f"{name}_0")
                remark = "" if without is None else f"  ({without[k]:.3f} without directivity)"
                spans = [result.intervals[name][k], result.widened[name][k]]
                yield _line(f"{name} at {period:g} s", result.coefficients[name][k], spans, published) + remark
    else:
        for name, value in result.coefficients.items():
            spans = [result.intervals[name], result.widened[name]] if name in result.intervals else []
            yield _line(name, value, spans, f"{result.published[name]:.3f}")
    yield f"\n{'Variance ratio (1 is no gain)':<32}{'all periods':>12}{'from 3 s':>12}"
    for name, ratio in result.variance_ratio.items():
        label = "refit, on events left out" if name == "refit" else f"{name} as published"
        yield f"{label:<32}{_number(ratio):>12}{_number(result.long_period_ratio[name]):>12}"
    yield ""


def _line(name: str, value: float, spans: list[Floats], published: str) -> str:
    narrow, wide = [" to ".join(dict.fromkeys(map(_number, ends))) for ends in spans] or ["fixed", ""]
    return f"{name:<16}{value:>8.3f}{narrow:>20}{wide:>20}{published:>12}"


def _number(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.3f}"
