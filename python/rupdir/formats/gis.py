"""Grids of results for a GIS: GeoJSON and netCDF."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rupdir.checks import Floats
from rupdir.geometry.geodesy import wrapped
from rupdir.paths import whole_file

LONG_NAMES = {
    "f_d": "directivity adjustment to the ln median",
    "amplification": "directivity factor on the median",
    "phi_reduction": "reduction of the within-event standard deviation",
    "phi_hypocenter": "standard deviation of f_d over hypocenters",
    "sa": "uniform-hazard spectral acceleration, g",
    "sa_directivity": "uniform-hazard spectral acceleration with directivity, g",
    "ratio": "with directivity over without",
    "unadjusted_share": "share of the hazard that no model adjusted",
}
Attributes = Mapping[str, str | float]


def write_geojson(
    path: Path,
    lon: Floats,
    lat: Floats,
    fields: Mapping[str, Floats],
    attributes: Attributes,
    labels: Mapping[str, NDArray[np.object_]] | None = None,
) -> None:
    """A point for each site. GeoJSON is in WGS84 by definition; the crs member says so to older programs."""
    head = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
    }
    properties = ", ".join(f'"{name}": %.8g' for name in fields)
    point = '{"type": "Point", "coordinates": [%.7f, %.7f]}'
    feature = '{"type": "Feature", "geometry": ' + point + ', "properties": {' + properties
    rows = np.column_stack([array.ravel() for array in (wrapped(lon), lat, *fields.values())])
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head | {"metadata": dict(attributes)})[:-1] + ', "features": [')
        lines = ((feature % tuple(row)).replace(": nan", ": null") for row in rows)
        for k, line in enumerate(lines):
            texts = (f", {json.dumps(name)}: {json.dumps(cells[k])}" for name, cells in (labels or {}).items())
            file.write(("," if k else "") + "\n" + line + "".join(texts) + "}}")
        file.write("\n]}\n")


def write_netcdf(
    path: Path, east: Floats, north: Floats, geographic: bool, fields: Mapping[str, Floats], attributes: Attributes
) -> None:
    """A regular grid, following the CF conventions. A grid in km has no place on the Earth, and so no CRS."""
    from pyproj import CRS
    from scipy.io import netcdf_file

    axes = {"y": (north[:, 0], "projection_y_coordinate", "km"), "x": (east[0], "projection_x_coordinate", "km")}
    if geographic:
        axes = {"lat": (north[:, 0], "latitude", "degrees_north"), "lon": (east[0], "longitude", "degrees_east")}
    with whole_file(path) as scratch, netcdf_file(scratch, "w", version=2) as dataset:
        _annotate(dataset, {"Conventions": "CF-1.8", **attributes})
        for (name, (values, standard_name, units)), axis in zip(axes.items(), "YX", strict=True):
            dataset.createDimension(name, len(values))
            variable = dataset.createVariable(name, "d", (name,))
            variable[:] = values
            _annotate(variable, {"standard_name": standard_name, "units": units, "axis": axis})
        if geographic:
            variable = dataset.createVariable("crs", "i", ())
            variable.data[...] = 0
            _annotate(variable, CRS.from_epsg(4326).to_cf(wkt_version="WKT1_GDAL"))
        for name, values in fields.items():
            variable = dataset.createVariable(name, "d", tuple(axes))
            variable[:] = values
            mapping = {"grid_mapping": "crs"} if geographic else {}
            _annotate(variable, {"long_name": LONG_NAMES.get(name, name), **mapping})


def _annotate(target: object, attributes: Attributes) -> None:
    for name, value in attributes.items():
        setattr(target, name, value.encode(errors="replace") if isinstance(value, str) else np.float64(value))
