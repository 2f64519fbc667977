"""Checks of this installation's DPP, CY14 term, BS13 and SSGA97, against rows from other programs."""

import csv
from collections.abc import Iterator
from typing import Any

import numpy as np

import rupdir
from rupdir import reference
from rupdir.reference.somerville import on_plane, rectangles
from rupdir.verify.outcome import DATA, Check, compare, three_ways
from rupdir.verify.row_kinds import edge_arguments

COLUMNS = {"rotd50": "f_d", "fn": "f_d_fn", "fp": "f_d_fp"}
# The programs' own errors: ShakeMap's curved Earth, HAZ's rounded taper, and a mean over 2,000 points.
CURVED, ROUNDED_TAPER, SAMPLED_MEAN = 1e-4, 6e-4, 1e-3
CY14_TERM = 0.003  # the racetrack mean of f_D is interpolated


def shipped(name: str) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each row, in which an empty cell is NaN, and the arguments of `Rupture.from_edges` that it holds."""
    for cells in csv.DictReader((DATA / name).read_text("utf-8").splitlines()):
        row: dict[str, Any] = {key: cell if key == "case" else float(cell or "nan") for key, cell in cells.items()}
        yield row, edge_arguments(row | {"magnitude": row["mag"]})


def check_older_models() -> Iterator[Check]:
    yield from _dpp()
    yield from _bs13()
    yield from _ssga97()


def _site(row: dict[str, Any]) -> rupdir.Sites:
    return rupdir.Sites.from_xy(row["site_x"], row["site_y"])


def _dpp() -> Iterator[Check]:
    values, means, terms = [], [], []
    for row, edges in shipped("dpp.csv"):
        rupture, magnitude = rupdir.Rupture.from_edges(**edges), edges.pop("magnitude")
        kernel = rupdir.dpp(rupture, _site(row), simplify=False)
        values.append((kernel.dpp, reference.dpp(row["site_x"], row["site_y"], **edges).dpp[0], row["dpp"]))
        if np.isnan(row["f_d"]):
            continue
        means.append((kernel.mean, row["dpp_mean"]))
        if row["case"] != "split":  # those are one plane in pieces, which the model joins
            f_d = rupdir.directivity(rupture, _site(row), row["period"], "cy14").f_d
            term = reference.cy14_term(row["delta_dpp"], row["r_rup"], magnitude=magnitude, period=row["period"])
            terms.append((f_d, term, row["f_d"]))
    yield from three_ways("DPP", "Chiou's Fortran", *np.transpose(values))
    kernel_mean, given = np.transpose(means)
    yield compare("DPP", "racetrack mean against Chiou's Fortran", kernel_mean, given, SAMPLED_MEAN)
    kernel_term, reference_term, given = np.transpose(terms)
    yield compare("CY14", "kernel against Chiou's DPP in OpenQuake's term", kernel_term, given, CY14_TERM)
    yield compare("CY14", "NumPy reference against OpenQuake's term", reference_term, given)


def _both(model: str, row: dict[str, Any], edges: dict[str, Any]) -> list[tuple[float, float]]:
    """f_D of each component, from the kernel and from the reference."""
    rupture, function = rupdir.Rupture.from_edges(**edges), getattr(reference, model)
    plane = on_plane(row["site_x"], row["site_y"], **edges)
    return [
        (
            rupdir.directivity(rupture, _site(row), row["period"], model, component=component).f_d.item(),
            function(**plane, period=row["period"], component=component).f_d.item(),
        )
        for component in COLUMNS
    ]


def _bs13() -> list[Check]:
    """The rows of several segments average the segments' own results."""
    found, given = [], []
    for row, edges in shipped("bs13.csv"):
        found.append(sum(weight * np.array(_both("bs13", row, own)) for weight, own in rectangles(**edges)))
        given += [row[name] for name in COLUMNS.values()]
    kernel, numpy = np.reshape(found, (-1, 2)).T
    return three_ways("BS13", "HAZ and ShakeMap", kernel, numpy, given, CURVED)


def _ssga97() -> Iterator[Check]:
    values, reductions = [], []
    for row, edges in shipped("ssga97.csv"):
        pairs = zip(_both("ssga97", row, edges), COLUMNS.values(), strict=True)
        values += [(*pair, row[name]) for pair, name in pairs if np.isfinite(row[name])]
        reduction = rupdir.models.named("ssga97").sigma_reduction(np.array(row["period"]), row["rake"])
        reductions.append((reduction, row["sigma_red"]))
    kernel, numpy, given = np.transpose(values)
    yield from three_ways("SSGA97", "HAZ of 2015", kernel, numpy, given, ROUNDED_TAPER)
    kernel, given = np.transpose(reductions)
    yield compare("SSGA97", "reduction of sigma against HAZ of 2015", kernel, given)
