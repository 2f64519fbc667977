"""From a user's table to rows of one model at a time."""

from collections.abc import Iterator

import numpy as np

from rupdir.checks import Mask
from rupdir.errors import InputError
from rupdir.tables.cells import Table
from rupdir.tables.reading import Layout
from rupdir.tables.text import plain_name
from rupdir.verify.row_kinds import BEA20, BEA24, GC2, ROW_KINDS, SC08, RowKind, Rows

ALIASES: dict[str, list[str]] = {name: [] for kind in ROW_KINDS.values() for name in kind.inputs + kind.optional} | {
    "magnitude": ["mag", "m", "mw"],
    "u": ["u_km", "gc2_u"],
    "t": ["t_km", "gc2_t", "rx"],
    "s_min": ["s1", "smax1", "s_min_km"],
    "s_max": ["s2", "smax2", "s_max_km"],
    "ztor": ["ztor_km", "z_top", "depth_to_top"],
    "rake": ["rake_deg", "lambda"],
    "dip": ["dip_deg"],
    "period": ["period_s", "period_sec", "per", "spect"],
    "x": ["x_km", "site_x"],
    "y": ["y_km", "site_y"],
    "style": ["force_sof"],
    "model": ["version", "model_version", "imodel"],
    "centering": [],
    "case": ["label"],
    "f_d": ["dirmed", "ln_amplification", "medadj"],
    "phi_reduction": ["phi_red", "dirsigma", "phi_redux", "sigadj"],
    "sigma_reduction": ["sigma_red"],
    "dpp": [],
}
LAYOUT = Layout(ALIASES, [(*kind.inputs, kind.results[0]) for kind in (BEA24, BEA20, GC2, SC08)])
LABELS = {plain_name(name): name for name in ROW_KINDS} | {name[-3:]: name for name in ROW_KINDS if "sc08" in name}
LABELS |= {spelling.format(k): f"bea24-{k}" for k in (1, 2) for spelling in ("{}", "model{}", "bea24model{}")}


def labels_of(table: Table, model: str | None) -> np.ndarray:
    """Each row's model: from its `model` column, or else from the option, or else from the columns that there are."""
    if "model" not in table.known:
        complete = [name for name in ("bea20", "gc2") if set(ROW_KINDS[name].inputs) <= table.known.keys()]
        label = model if model in ROW_KINDS else next(iter(complete), None)
        if label is None:
            raise InputError(f"{table.path}: no column for model (1 or 2); add one, or give --model bea24-1 or bea24-2")
        return np.full(len(table), label, object)
    cells = table.cells("model")
    meanings = {cell: LABELS.get(plain_name(cell.replace(",", ".").removesuffix(".0")), "") for cell in set(cells)}
    labels = [meanings[cell] for cell in cells]
    if "" in labels:
        row = labels.index("")
        raise InputError(f"{table.place(row, 'model')}: {cells[row][:40]!r} is not 1, 2, {', '.join(ROW_KINDS)}")
    return np.array(labels, object)


def groups(table: Table, model: str | None) -> Iterator[tuple[str, Mask]]:
    """The models in a table that the option `model` asks for, each with its rows."""
    labels = labels_of(table, model)
    for label in sorted(set(labels)):
        if model is None or label.startswith(model):
            yield label, labels == label


def filled_results(table: Table, label: str, mask: Mask) -> set[str]:
    present = [name for name in ROW_KINDS[label].results if name in table.known]
    return {name for name in present if any(np.array(table.cells(name), object)[mask])}


def rows_of(table: Table, label: str, mask: Mask, centering: str | None) -> Rows:
    """Inputs under their own names, and the table's results as given_NAME. An empty cell is NaN."""
    kind: RowKind = ROW_KINDS[label]
    if missing := [name for name in kind.inputs if name not in table.known]:
        raise InputError(f"{table.path}: no column for {', '.join(missing)}, which the {kind.title} rows need")
    count = int(mask.sum())

    def numbers(name: str) -> np.ndarray:
        return table.numbers(name, empty=np.nan, nan=True)[mask] if name in table.known else np.full(count, np.nan)

    def words(name: str) -> np.ndarray:
        return np.array(table.cells(name), object)[mask] if name in table.known else np.full(count, "", object)

    rows = {
        name: (words if name in ("strands", "component") else numbers)(name) for name in kind.inputs + kind.optional
    }
    rows |= {f"given_{name}": numbers(name) for name in kind.results}
    rows |= {"line": np.array(table.lines)[mask], "case": words("case"), "model": np.full(count, label, object)}
    if "rake" in rows:
        rows["rake"] = rows["rake"] - 360 * ((rows["rake"] > 180) & (rows["rake"] <= 360))
    if "component" in rows:
        rows["component"] = np.array([cell.lower() or "rotd50" for cell in rows["component"]], object)
    if kind is BEA24:
        rows["centering"] = np.array([centering or cell.lower() or "matlab" for cell in words("centering")], object)
        for row in np.flatnonzero(mask)[~np.isin(rows["centering"], ("matlab", "haz45"))][:1].tolist():
            raise InputError(f"{table.place(row, 'centering')}: it must be matlab or haz45")
    return rows
