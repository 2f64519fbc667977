"""Result tables with a row for each site and period."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import rupdir
from rupdir.checks import Floats


def adjustment_fields(result: rupdir.Directivity) -> dict[str, Floats]:
    return {name: getattr(result, name) for name in ("f_d", "amplification", "phi_reduction", "phi_hypocenter")}


def site_rows(sites: rupdir.Sites, result: rupdir.Directivity, fields: Mapping[str, Floats]) -> dict[str, NDArray[Any]]:
    """The site file's columns, then the fields, which have the shape of the sites or of the result."""
    count = result.period.size

    def by_site(values: NDArray[Any]) -> NDArray[Any]:
        return values.repeat(count) if values.size == sites.size else values.ravel()

    ours = {
        "period": np.tile(result.period.ravel(), sites.size),
        "model": np.broadcast_to(np.array(result.model, object), sites.size * count),
        **{name: by_site(values) for name, values in fields.items()},
    }
    rows = dict(zip(sites.axis_names, (by_site(sites.east), by_site(sites.north)), strict=True))
    theirs = sites.columns
    for name, cells in theirs.items():
        while name.lower() in ours or name in rows:
            name = f"input_{name}"
        rows[name] = by_site(np.array(cells, object))
    return rows | ours
