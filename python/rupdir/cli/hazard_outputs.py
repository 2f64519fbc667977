"""What `rupdir hazard` writes: its tables, its figure, GIS files and a report."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import rupdir
from rupdir.cli.console import PICTURES, check_output, say
from rupdir.cli.outputs import Outputs, site_columns, site_labels
from rupdir.errors import InputError
from rupdir.formats import gis
from rupdir.hazard.curves import HazardCurves
from rupdir.hazard.deaggregation import Deaggregation
from rupdir.hazard.sources import Source
from rupdir.hazard.uniform_hazard import UniformHazard
from rupdir.tables import html
from rupdir.tables.writing import Columns, write_csv, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SPECTRA = ("sa", "sa_directivity", "ratio", "unadjusted_share")
MEANS = ("magnitude", "r_rup", "epsilon", "f_d", "phi_reduction")
GIS = (".geojson", ".nc")
MOST_REPORTED, MOST_DEAGGREGATED = 20, 1000
LEAST_SHARE = 1e-4  # of a bin or a fault that gets a row


@dataclass(frozen=True, eq=False)
class Study:
    """The results for a list or a grid of sites, with lists of periods and of return periods."""

    source: Source
    sites: rupdir.Sites
    curves: HazardCurves
    spectra: UniformHazard

    @property
    def focus(self) -> tuple[int, int]:
        """The period and the return period that a summary speaks of: those nearest to 3 s and 2,475 years."""
        return int(np.abs(self.curves.period - 3).argmin()), int(np.abs(self.spectra.return_period - 2475).argmin())

    @property
    def focus_name(self) -> str:
        period, years = self.curves.period[self.focus[0]], self.spectra.return_period[self.focus[1]]
        return f"{f'{period:g} s' if period else 'PGA'} and {years:,g} years"

    def caveats(self) -> Iterator[str]:
        def span(share: np.ndarray) -> str:
            known = share[..., *self.focus][np.isfinite(share[..., *self.focus])]
            low, high = (
                f"{value:.0%}" if not 0 < value < 0.005 else "under 1%" for value in (known.min(), known.max())
            )
            return low if low == high else f"{low} to {high}"

        if np.isfinite(self.spectra.unadjusted_share[..., *self.focus]).any():
            causes = "; ".join(f"{cause}, {span(share)}" for cause, share in self.spectra.unadjusted.items())
            total = span(self.spectra.unadjusted_share)
            yield f"At {self.focus_name}, {total} of the hazard is left unadjusted{f' ({causes})' * bool(causes)}."
        elif self.spectra.unadjusted:
            yield f"The column unadjusted_share is the hazard left unadjusted: {'; '.join(self.spectra.unadjusted)}."
        if (component := self.curves.settings["component"]) != "RotD50":
            yield f"With directivity the motion is {component}, by each rupture's own strike; without, it is RotD50."
            yield "PGA, the branch none, and ruptures that are unadjusted or out of reach stay RotD50 in both."
        yield "Background seismicity is not included."

    def rows(self, fields: dict[str, np.ndarray]) -> Columns:
        return _rows(self.sites, self.curves.period, "return_period", self.spectra.return_period, fields)

    def figure(self) -> "Figure":
        from rupdir.plots import hazard_study

        if self.sites.east.ndim == 2:
            return hazard_study.ratio_maps(self.source, self.sites, self.curves.period, self.spectra)
        return hazard_study.sites_figure(self.curves, self.spectra, site_labels(self.sites), self.focus)


def _rows(
    sites: rupdir.Sites, periods: np.ndarray, name: str, last_axis: np.ndarray, fields: dict[str, np.ndarray]
) -> Columns:
    """A row for each site, period and value of a last axis."""
    ours = {
        "period": np.tile(periods.repeat(len(last_axis)), sites.size),
        name: np.tile(last_axis, sites.size * len(periods)),
    } | {key: values.ravel() for key, values in fields.items()}
    return site_columns(sites, len(periods) * len(last_axis), ours) | ours


class HazardOutputs:
    """Checked before any work is done."""

    def __init__(
        self,
        out: Path | None,
        plot: Path | None,
        curves: Path | None,
        deaggregation: Path | None,
        report: Path | None,
        on_grid: bool,
        inputs: tuple[Path | None, ...],
    ) -> None:
        check_output("--out", out, (".csv", *PICTURES, *GIS), *inputs)
        check_output("--curves", curves, (".csv",), *inputs)
        check_output("--deaggregation", deaggregation, (".csv",), *inputs)
        check_output("--report", report, (".html", ".htm"), *inputs)
        named = [path.resolve() for path in (out, plot, curves, deaggregation, report) if path]
        if len(set(named)) < len(named):
            raise InputError("two outputs have the same name")
        self.gis = out if out and out.suffix.lower() in GIS else None
        if self.gis and self.gis.suffix.lower() == ".nc" and not on_grid:
            raise InputError("a .nc file holds a grid; give --grid, or write .geojson or .csv")
        self.main = Outputs(None if self.gis else out, plot, *inputs)
        self.curves, self.deaggregation, self.report = curves, deaggregation, report
        self.prints = not (self.gis or (on_grid and self.main.plot and not self.main.table))

    def check_sites(self, sites: rupdir.Sites) -> None:
        if self.gis and self.gis.suffix.lower() == ".geojson" and not sites.geographic:
            raise InputError("GeoJSON is in longitude and latitude, but this source is in km; write .nc or .csv")
        if self.report and (sites.size > MOST_REPORTED or sites.east.ndim > 1):
            raise InputError(f"--report takes a list of up to {MOST_REPORTED} sites")
        if self.deaggregation and sites.size > MOST_DEAGGREGATED:
            raise InputError(f"--deaggregation takes up to {MOST_DEAGGREGATED:,} sites, and there are {sites.size:,}")

    def write_curves(self, sites: rupdir.Sites, curves: HazardCurves) -> None:
        """First, since they hold even where no spectrum can be read from them."""
        if self.curves:
            rates = {"rate": curves.rate, "rate_directivity": curves.rate_directivity}
            write_csv(self.curves, _rows(sites, curves.period, "sa", curves.levels, rates), 6)
            say(f"wrote {self.curves}")

    def write(self, study: Study, parts: Deaggregation | None) -> None:
        if self.deaggregation and parts:
            write_csv(self.deaggregation, _deaggregation_rows(study, parts), 5)
        if self.report and parts:
            write_text(self.report, _page(study, parts))
        if self.gis:
            _write_gis(self.gis, study)
        for path in filter(None, (self.deaggregation, self.report, self.gis)):
            say(f"wrote {path}")
        fields = {name: getattr(study.spectra, name) for name in SPECTRA}
        self.main.write(study.rows(fields) if self.prints else None, study.figure, digits=6)


def _write_gis(path: Path, study: Study) -> None:
    periods, years, sites = study.curves.period, study.spectra.return_period, study.sites
    attributes: dict[str, str | float] = {"title": study.source.name, "source": f"rupdir {rupdir.__version__}"}
    attributes |= study.curves.settings | {"comment": " ".join(study.caveats())}
    fields: dict[str, np.ndarray] = {}
    for p, r in np.ndindex(len(periods), len(years)):
        suffix = f"_{periods[p]:g}s_{years[r]:.10g}y".replace(".", "p") * (len(periods) * len(years) > 1)
        fields |= {name + suffix: getattr(study.spectra, name)[..., p, r] for name in SPECTRA}
    if len(fields) == len(SPECTRA):
        attributes |= {"period": periods[0], "return_period": years[0]}
    if path.suffix.lower() == ".nc":
        gis.write_netcdf(path, sites.east, sites.north, sites.geographic, fields, attributes)
    else:
        _, _, *labels = site_columns(sites, 1, fields).items()
        gis.write_geojson(path, sites.east, sites.north, fields, attributes, dict(labels))


def _means(parts: Deaggregation) -> tuple[str, ...]:
    return MEANS + ("sigma_reduction",) * bool((parts.sigma_reduction > 0).any())


def _deaggregation_rows(study: Study, parts: Deaggregation) -> Columns:
    """For each level: a row of means, then one for each fault, then one for each bin."""
    levels = study.rows({"sa_directivity": parts.sa})
    count = parts.sa.size
    faults, bins = parts.fault_shares.reshape(count, -1), parts.shares.reshape(count, *parts.shares.shape[-3:])
    of_faults, of_bins = np.nonzero(faults >= LEAST_SHARE), np.nonzero(bins >= LEAST_SHARE)
    level = np.concatenate([np.arange(count), of_faults[0], of_bins[0]])
    kind = np.repeat([0, 1, 2], [count, len(of_faults[0]), len(of_bins[0])])

    def only(which: int, values: np.ndarray) -> np.ndarray:
        column = np.full(len(kind), "" if values.dtype == object else np.nan, values.dtype)
        column[kind == which] = values.ravel()
        return column

    columns = {name: np.asarray(values)[level] for name, values in levels.items()}
    columns["part"] = np.array(["mean", "fault", "bin"], object)[kind]
    columns["share"] = np.concatenate([1 + 0 * parts.magnitude.ravel(), faults[of_faults], bins[of_bins]])
    columns |= {name: only(0, getattr(parts, name)) for name in _means(parts)}
    columns["fault"] = only(1, np.array(parts.faults, object)[of_faults[1]])
    edges = {"magnitude": parts.magnitude_edges, "r_rup": parts.distance_edges, "epsilon": parts.epsilon_edges}
    for (name, values), index in zip(edges.items(), of_bins[1:], strict=True):
        columns |= {f"{name}_min": only(2, values[index]), f"{name}_max": only(2, values[index + 1])}
    order = np.lexsort((-np.nan_to_num(columns["share"]) * (kind == 1), kind, level))
    return {name: values[order] for name, values in columns.items()}


def _page(study: Study, parts: Deaggregation) -> str:
    from rupdir.plots.figures import png
    from rupdir.plots.hazard_study import deaggregation_figure, site_figure

    def cells(values: list[float], forms: str) -> list[str]:
        return [format(v, form) if np.isfinite(v) else "" for v, form in zip(values, forms.split(), strict=False)]

    spectra, periods, focus = study.spectra, study.curves.period, study.focus
    levels = [(p, r) for r in range(len(spectra.return_period)) for p in range(len(periods))]
    header = ["Years", "Period (s)", "SA (g)", "With directivity", "Ratio", "Unadjusted"]
    header += ["Mean M", "R_rup (km)", "ε", "f_D", "φ_red", "σ_red"][: len(_means(parts))]
    sections = {}
    for k, label in enumerate(site_labels(study.sites)):
        title = f"{k + 1}. {label}" if study.sites.size > 1 else label
        sections[title] = html.image(png(site_figure(study.curves, spectra, k, focus)), "Hazard curves and spectra")
        rows = []
        for p, r in levels:
            values = [spectra.return_period[r], periods[p], *(getattr(spectra, name)[k, p, r] for name in SPECTRA)]
            values += [getattr(parts, name)[k, p, r] for name in _means(parts)]
            rows.append(cells(values, ",g g #.3g #.3g .3f .0% .2f .1f .2f .3f .3f .3f"))
        sections[title] += html.table(rows, header)
        if np.isfinite(shares := parts.fault_shares[k, *focus]).all():
            faults = [(f"{shares[j]:.1%}", parts.faults[j]) for j in np.argsort(-shares)[:10] if shares[j] >= 0.001]
            picture = html.image(png(deaggregation_figure(parts, (k, *focus))), "Deaggregation")
            sections[f"{title}: the hazard at {study.focus_name}"] = picture + html.table(faults, ("Share", "Fault"))

    ratios = spectra.ratio[:, *focus][np.isfinite(spectra.ratio[:, *focus])]
    changes = (
        " to ".join(dict.fromkeys(f"{ratio - 1:+.1%}" for ratio in (ratios.min(), ratios.max()))) if ratios.size else ""
    )
    headline = (
        f"At {study.focus_name}, directivity changes the spectrum by {changes}." if changes else study.source.name
    )
    facts = [("Source", f"{study.source.name}, {len(study.source):,} ruptures"), *study.curves.settings.items()]
    facts = [(name[0].upper() + name[1:].replace("_", " "), value) for name, value in facts]
    return html.page(
        "Hazard with directivity", headline, "plain", [*facts, *(("Note", c) for c in study.caveats())], sections
    )
