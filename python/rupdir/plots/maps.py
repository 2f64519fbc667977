"""Maps of directivity."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rupdir.checks import Floats
from rupdir.errors import notice
from rupdir.geometry.geodesy import wrapped
from rupdir.geometry.rupture import Rupture
from rupdir.geometry.sites import Sites
from rupdir.models import named
from rupdir.models.directivity import Directivity
from rupdir.plots.figures import literal, new_figure

PART_PANELS = {  # title, and whether the values lie about zero
    "u": ("U, along strike (km)", True),
    "t": ("T, across strike (km)", True),
    "f_g": ("Predictor $f_G$", False),
    "f_g_mean": (r"Centering term $\bar{f}_G$", False),
    "f_g_ss": (r"Strike-slip predictor, $\ln s\,\cos^2\theta$", False),
    "taper_ss": ("Strike-slip taper", False),
    "f_g_ds": (r"Dip-slip predictor, $\ln d\,\cos\rho$", True),
    "taper_ds": ("Dip-slip taper", False),
    "idp": ("Isochrone directivity predictor, IDP", False),
    "dpp": ("Direct point parameter, DPP", False),
    "dpp_mean": ("Its racetrack mean", False),
    "delta_dpp": ("Centered DPP", True),
    "f_dist": ("Distance taper $f_{dist}$", False),
}
MOST_NAMES = 25  # more would hide the map


def map_figure(
    rupture: Rupture,
    grid: Sites,
    result: Directivity,
    parts: Mapping[str, Floats] | None = None,
    hypocenters: str = "",
    sites: Sites | None = None,
    names: Sequence[str] = (),
) -> Figure:
    """Amplification on a grid from `grid_around`, for one period.

    Over several hypocenters their spread is drawn beside it, and `hypocenters` names them in the title.
    `parts`, from `model_parts`, adds a panel for each. `sites` are marked, and labelled with `names` if they are few.
    """
    averaged = len(result.hypocenters) > 1
    shown = [name for name in PART_PANELS if name in (parts or {})]
    count = len(shown) + 1 + averaged
    figure, panels = _panels(grid, count, 2 if count == 4 else min(count, 3), 1.7)

    for axes, name in zip(panels, shown, strict=False):
        title, about_zero = PART_PANELS[name]
        _draw_field(axes, grid, (parts or {})[name], "PuOr_r" if about_zero else "viridis", about_zero)
        axes.set_title(title)
    draw_amplification(panels[len(shown)], grid, result.f_d)
    if count > 1:
        panels[len(shown)].set_title("Mean over hypocenters" if averaged else "Adjustment")
    if averaged:
        _draw_field(panels[-1], grid, result.phi_hypocenter, "Purples", False).set_label(r"$\phi_{UH}$ (ln units)")
        panels[-1].set_title("Spread over hypocenters")
    _mark(figure, panels, rupture, grid, result, sites, names)
    title = _title(rupture, result, hypocenters, f"{named(result.model, result.component).title}, ")
    if count == 1:
        panels[0].set_title(title)
    else:
        figure.suptitle(title)
    return figure


def models_figure(
    rupture: Rupture,
    grid: Sites,
    results: Sequence[Directivity],
    hypocenters: str = "",
    sites: Sites | None = None,
    names: Sequence[str] = (),
) -> Figure:
    """Several models' amplification as panels on one scale. The other arguments are those of `map_figure`."""
    count = len(results)
    columns = -(-count // -(-count // 4))  # up to four, in even rows
    figure, panels = _panels(grid, count, columns, 0.6)
    limit = max(0.01, *(float(np.abs(result.f_d).max()) for result in results))
    for k, (axes, result) in enumerate(zip(panels, results, strict=True)):
        image = draw_values(axes, grid, result.f_d, "RdBu_r", True, limit)
        axes.set_title(named(result.model, result.component).title)
        axes.tick_params(labelleft=k % columns == 0)
        axes.yaxis.label.set_visible(k % columns == 0)
        axes.xaxis.label.set_visible(k + columns >= count)
    _label_amplification(figure.colorbar(image, ax=panels, shrink=0.8, aspect=30, pad=0.02), limit)
    _mark(figure, panels, rupture, grid, results[0], sites, names)
    figure.suptitle(_title(rupture, results[0], hypocenters, counted=False))
    return figure


def _panels(grid: Sites, count: int, columns: int, gap: float) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    aspect = np.ptp(grid.north) * _aspect(grid) / np.ptp(grid.east)
    side = (6.0 if count == 1 else 4.4) / np.sqrt(np.clip(aspect, 0.5, 2))
    figure = new_figure(columns * (side + gap) + 1.7 - gap, rows * (side * np.clip(aspect, 0.3, 3) + 0.7) + 0.7)
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _mark(
    figure: Figure,
    panels: list[Axes],
    rupture: Rupture,
    grid: Sites,
    result: Directivity,
    sites: Sites | None,
    names: Sequence[str],
) -> None:
    for axes in panels:
        draw_rupture(axes, rupture, grid, None if len(result.hypocenters) > 1 else result.hypocenters.positions[0])
        if sites is not None:
            draw_sites(axes, sites, grid, names)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)


def _title(rupture: Rupture, result: Directivity, hypocenters: str, start: str = "", counted: bool = True) -> str:
    title = f"{start}M {rupture.magnitude:g}, period {result.period.item():g} s"
    if (count := len(result.hypocenters)) > 1:
        title += f", {f'{count:,}' if counted else 'mean over'} hypocenters" + f" ({hypocenters})" * bool(hypocenters)
    return "\n".join(filter(None, [literal(rupture.name), title]))


def draw_amplification(axes: Axes, grid: Sites, f_d: Floats, limit: float | None = None, label: str = "") -> None:
    """Draw exp f_D, with a colour bar, on a diverging scale that is centered on 1 and even in f_D.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
    grid : Sites
        From `rupdir.grid_around`. A list of sites is drawn as dots.
    f_d : ndarray
        In natural log units, in the shape of the grid.
    limit : float, optional
        The f_D at the ends of the scale; by default the largest in size.
    label : str, optional
        Of the colour bar, for a ratio of something other than the median.

    Examples
    --------
    >>> import rupdir
    >>> from rupdir.plots.figures import new_figure
    >>> from rupdir.plots.maps import draw_amplification
    >>> rupture, axes = rupdir.example_rupture(), new_figure(5, 6).subplots()
    >>> grid = rupdir.grid_around(rupture, spacing=5)
    >>> draw_amplification(axes, grid, rupdir.directivity(rupture, grid, 3).f_d, limit=0.5)
    >>> axes.get_xlabel()
    'East (km)'
    """
    limit = limit or max(float(np.nanmax(np.abs(f_d), initial=0)), 0.01)
    _label_amplification(_draw_field(axes, grid, f_d, "RdBu_r", True, limit), limit, label)


def _label_amplification(bar: Colorbar, limit: float, label: str = "") -> None:
    ticks = np.asarray(MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(np.exp(-limit), np.exp(limit)))
    ticks = ticks[(ticks >= np.exp(-limit)) & (ticks <= np.exp(limit))]
    bar.set_ticks(np.log(ticks).tolist(), labels=[f"{tick:g}" for tick in ticks])
    bar.set_label(label or "Amplification of the median, exp $f_D$")


def draw_rupture(axes: Axes, rupture: Rupture, grid: Sites, hypocenter: Floats | None) -> None:
    """The upper edges, the surface as seen from above, and the epicenter, each with a label for a legend.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
    rupture : Rupture
    grid : Sites
        The map's grid, which settles the side of the antimeridian.
    hypocenter : ndarray of shape (3,), or None
        In the rupture's own coordinates. None draws no star.

    Examples
    --------
    >>> import rupdir
    >>> from rupdir.plots.figures import new_figure
    >>> from rupdir.plots.maps import draw_rupture
    >>> rupture, axes = rupdir.example_rupture(), new_figure(5, 6).subplots()
    >>> draw_rupture(axes, rupture, rupdir.grid_around(rupture, spacing=5), None)
    >>> axes.get_legend_handles_labels()[1]
    ['Trace']
    """
    surface = rupture.surface
    if surface.dip < 88:
        for k, strand in enumerate(surface.strands):
            outline = near_grid(grid, surface.to_given(np.concatenate([strand.top, strand.bottom[::-1]])))
            label = None if k else "Rupture from above"
            axes.fill(*outline.T, facecolor="none", edgecolor="0.2", lw=0.7, linestyle="--", label=label)
    for k, strand in enumerate(surface.strands):
        label = "Trace" if surface.ztor < 0.05 else f"Upper edge, {surface.ztor:.1f} km deep"
        axes.plot(*near_grid(grid, surface.to_given(strand.top)).T, color="black", lw=1.8, label=None if k else label)
    if hypocenter is not None:
        east, north = near_grid(grid, hypocenter[None])[0]
        axes.plot(east, north, "*", color="gold", markeredgecolor="black", markersize=14, label="Hypocenter")


def draw_sites(axes: Axes, sites: Sites, grid: Sites, names: Sequence[str] = ()) -> None:
    """Mark the sites that lie on the grid. The rest are counted, and do not stretch the frame."""
    points = near_grid(grid, np.column_stack([sites.east.ravel(), sites.north.ravel()]))
    low, high = (grid.east.min(), grid.north.min()), (grid.east.max(), grid.north.max())
    shown = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
    if len(shown) < sites.size:
        notice(f"{sites.size - len(shown):,} of {sites.size:,} sites lie outside the map; a larger --margin shows more")
    size = float(np.clip(55 / np.sqrt(len(shown) + 1), 1, 7))
    style: dict[str, Any] = {"markersize": size, "markeredgewidth": size / 8, "rasterized": len(shown) > 5000}
    axes.plot(*points[shown].T, "^", color="black", markerfacecolor="white", label="Sites", **style)
    if names and len(shown) <= MOST_NAMES:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        for k in shown.tolist():
            label = axes.annotate(literal(names[k], 24), tuple(points[k]), (5, 4), textcoords="offset points")
            label.set(fontsize=8, bbox=box, in_layout=False, clip_on=True)


def near_grid(grid: Sites, points: Floats) -> Floats:
    """East and north of points, with longitudes on the grid's side of the antimeridian."""
    middle = grid.east.mean()
    east = wrapped(points[:, 0] - middle) + middle if grid.geographic else points[:, 0]
    return np.column_stack([east, points[:, 1]])


def label_map(axes: Axes, sites: Sites) -> None:
    axes.set_aspect(_aspect(sites))
    axes.set_xlabel("Longitude (°)" if sites.geographic else "East (km)")
    axes.set_ylabel("Latitude (°)" if sites.geographic else "North (km)")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if sites.geographic:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: f"{180 - (180 - lon) % 360:g}".replace("-", "−")))


def _aspect(sites: Sites) -> float:
    return float(1 / np.cos(np.radians(sites.north.mean()))) if sites.geographic else 1.0


def _draw_field(
    axes: Axes, grid: Sites, values: Floats, colors: str, about_zero: bool, limit: float | None = None
) -> Colorbar:
    image = draw_values(axes, grid, values, colors, about_zero, limit)
    return axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)))


def draw_values(
    axes: Axes, grid: Sites, values: Floats, colors: str, about_zero: bool, limit: float | None
) -> ScalarMappable:
    limit = limit or max(float(np.abs(values).max()), 0.01)
    scale: dict[str, Any] = {"cmap": colors, "vmin": -limit * about_zero, "vmax": limit}
    image: ScalarMappable
    if grid.east.ndim == 2:
        east, north = grid.east[0], grid.north[:, 0]
        half_east, half_north = (east[1] - east[0]) / 2, (north[1] - north[0]) / 2
        extent = (east[0] - half_east, east[-1] + half_east, north[0] - half_north, north[-1] + half_north)
        image = axes.imshow(values, origin="lower", extent=extent, **scale)
    else:
        image = axes.scatter(grid.east, grid.north, c=values, edgecolors="0.4", linewidths=0.3, zorder=3, **scale)
    label_map(axes, grid)
    return image
