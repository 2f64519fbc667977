"""rupdir info"""

import warnings
from typing import TYPE_CHECKING

from rupdir import checks, models
from rupdir.cli.options import RuptureFile, RuptureOptions, takes_options
from rupdir.errors import InputError, Notice, blame
from rupdir.geometry.hypocenters import DISTRIBUTIONS
from rupdir.geometry.plausibility import report_doubts
from rupdir.geometry.rupture import check_rake, hypocenter_on, is_strike_slip
from rupdir.models import applicability
from rupdir.models.base import EXTRAPOLATE_HINT, Model

if TYPE_CHECKING:
    from rupdir.formats.ruptures.reading import PartialRupture


@takes_options
def describe(options: RuptureOptions, rupture_file: RuptureFile) -> None:
    """Show what rupdir understands of a rupture file, what it repaired, and which models apply."""
    chosen = [models.named(one.model) for one in options.each_model() if one.model != "auto"]
    checks.choice("--hypocenters", options.hypocenters or "uniform", DISTRIBUTIONS)
    with warnings.catch_warnings(record=True) as caught, blame(rupture_file):
        warnings.simplefilter("always", Notice)
        partial = options.read_partial(rupture_file)
        rows = _geometry(partial) + _earthquake(partial)
        rows += _models(partial, chosen, options.extrapolate)
        if partial.record.unused:
            rows.append(("Unused", ", ".join(partial.record.unused)))
    repairs = dict.fromkeys(str(warning.message) for warning in caught)
    rows += [("Repairs", line) for line in repairs or ["none"]]

    previous = ""
    for label, text in rows:
        print(f"{label if label != previous else '':<12}{text}")
        previous = label


def _geometry(partial: "PartialRupture") -> list[tuple[str, str]]:
    surface, record = partial.surface, partial.record
    rows = [("File", f"{partial.path} ({record.format})"), *([("Name", record.name)] if record.name else [])]
    rows.append(("Strands", str(len(surface.strands))))
    for strand in surface.strands:
        start, end = (_place(point, surface.geographic) for point in surface.to_given(strand.trace[[0, -1]]).tolist())
        rows.append(("Strands", f"{strand.length:6.1f} km, {len(strand.top):3d} vertices, from {start} to {end}"))
    if surface.pieces is not surface.panels:
        rows.append(
            ("Pieces", f"{len(surface.pieces):,}, of {surface.area:,.0f} km² in all, from which distances come")
        )
    u_min, u_max = surface.trace.u_range
    return [
        *rows,
        ("Length", f"{surface.length:.1f} km of trace; {u_max - u_min:.1f} km from end to end along strike"),
        ("Width", f"{surface.width:.1f} km"),
        ("Strike", f"{surface.strike:.0f}°"),
        ("Dip", f"{surface.dip:.1f}°" + f", toward {(surface.strike + 90) % 360:.0f}°" * (surface.dip < 89)),
        ("Depth", f"{surface.ztor:.1f} to {surface.zbot:.1f} km"),
    ]


def _earthquake(partial: "PartialRupture") -> list[tuple[str, str]]:
    surface, record = partial.surface, partial.record
    magnitude, rake = "not given: use --magnitude", "not given: use --rake"
    hypocenter = "not given: use --hypocenter or --hypocenters"
    if record.magnitude is not None:
        magnitude = f"{record.magnitude:g}"
    if record.rake is not None:
        rake = (
            f"{record.rake:g}° ({'strike slip' if is_strike_slip(check_rake(record.rake)) else 'dip slip or oblique'})"
        )
    if record.hypocenter is not None:
        *epicenter, depth = record.hypocenter = hypocenter_on(surface, record.hypocenter)
        hypocenter = f"{_place(epicenter, surface.geographic)}, {depth:.1f} km deep"
    return [("Magnitude", magnitude), ("Rake", rake), ("Hypocenter", hypocenter)]


def _models(partial: "PartialRupture", chosen: list[Model], extrapolate: bool) -> list[tuple[str, str]]:
    if partial.record.magnitude is None or partial.record.rake is None:
        report_doubts(partial.surface, partial.record.magnitude, partial.record.rake)
        return [("Models", "they depend on the magnitude and the rake")]
    rupture = partial.rupture()
    automatic = models.choose("auto", rupture)
    rows, cautions = [], []
    for name, model in {model.name: model for model in [*models.MODELS.values(), *chosen]}.items():
        try:
            model.check_rupture(rupture, extrapolate)
            verdict = "applies (chosen by auto)" if model is automatic else "applies"
            if reasons := applicability.cautions(rupture, model.published.name):
                verdict = verdict.replace("applies", "runs, but was not meant for this case")
                cautions += reasons
        except InputError as error:
            verdict = f"no: {str(error).removesuffix(f'; {EXTRAPOLATE_HINT}')}"
        rows.append(("Models", f"{name:<9} {verdict}"))
    return rows + [("Caution", reason) for reason in dict.fromkeys(cautions)]


def _place(point: list[float], geographic: bool) -> str:
    digits = 4 if geographic else 2
    return f"({point[0]:.{digits}f}, {point[1]:.{digits}f})"
