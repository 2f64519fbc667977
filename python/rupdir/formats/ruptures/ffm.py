"""The USGS's finite-fault models in GeoJSON (FFM.geojson): a polygon for each subfault."""

from typing import Any

import numpy as np

from rupdir import checks
from rupdir.errors import blame
from rupdir.formats.documents import Members, to_mapping
from rupdir.formats.ruptures import geojson, shakemap
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.geometry.sections import mean_direction


def holds_subfaults(features: list[dict[str, Any]]) -> bool:
    return all(feature["properties"].get("slip") is not None for feature in features)


def read_ffm(document: dict[str, Any], features: list[dict[str, Any]]) -> RuptureRecord:
    rings = [ring for feature in features for ring in geojson.rings(feature["geometry"])]
    if max(ring[:, 2].max() for ring in rings) > checks.MAX_DEPTH:
        rings = [ring / [1, 1, 1000] for ring in rings]  # the USGS's are in metres
    record = RuptureRecord("USGS FFM.geojson", shakemap.ring_edges(rings), takes_event_file=True)
    metadata = Members(to_mapping(document.get("metadata") or {}, "metadata"))
    epicenter = metadata.get("epicenter", "hypocenter")
    shakemap.add_origin(record, metadata if epicenter is None else Members(to_mapping(epicenter, "epicenter")))

    rakes, weights = [], []
    for k, feature in enumerate(features, 1):
        with blame(f"feature {k}"):
            if (rake := feature["properties"].optional("rake")) is not None:
                rakes.append(rake)
                weights.append(feature["properties"].optional("sf_moment", "slip") or 0)
    if rakes and record.rake is None:
        record.rake = mean_direction(rakes, np.abs(weights) if any(weights) else np.ones(len(rakes)))
    return record
