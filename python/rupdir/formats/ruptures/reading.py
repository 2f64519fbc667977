"""From a file to a Rupture: filling in what it lacks, and settling what it leaves open."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rupdir import checks
from rupdir.errors import InputError, blame, notice
from rupdir.formats.ruptures import detection, scenario, shakemap
from rupdir.formats.ruptures.records import (
    ALONG_STRIKE,
    TRACE_DEFAULTS,
    Overrides,
    RuptureRecord,
    completed_shape,
    lacks,
    left_out,
)
from rupdir.geometry.gc2 import check_size
from rupdir.geometry.geodesy import bearing, check_lonlat, wrapped
from rupdir.geometry.rupture import FARTHEST_HYPOCENTER, Point, Rupture, as_hypocenter, doubted
from rupdir.geometry.sections import mean_rake, surface_of
from rupdir.geometry.surface import Surface
from rupdir.paths import PathLike, as_path

AXIS_ORDERS = ("lonlat", "latlon")


def read_rupture(
    path: PathLike,
    magnitude: float | None = None,
    rake: float | None = None,
    hypocenter: Point | None = None,
    *,
    sections: Iterable[str | int] | None = None,
    event: PathLike | None = None,
    axis_order: str | None = None,
    dip: float | None = None,
    ztor: float | None = None,
    width: float | None = None,
    encoding: str | None = None,
) -> Rupture:
    """A rupture from a file in any format of docs/formats.md, which is told from its content.

    Arguments override the file. Whatever is repaired, assumed or implausible draws a `Notice`.

    Parameters
    ----------
    path : str or path
    magnitude : float, optional
        Moment magnitude, 0 to 10.
    rake : float, optional
        Degrees.
    hypocenter : (lon, lat, depth), optional
        Or (x, y, depth) for a file in km.
    sections : list of str or int, optional
        Names or IDs, for a database of faults in GeoJSON.
    event : str or path, optional
        ShakeMap's event.xml, if it is not beside the file.
    axis_order : {"lonlat", "latlon"}, optional
        For ShakeMap fault text, where no hypocenter settles it.
    dip, ztor, width : float, optional
        In degrees and km, for a file that draws a trace and no lower edge.
    encoding : str, optional
        The code page; by default it is detected.

    Returns
    -------
    Rupture

    Raises
    ------
    InputError
        If the file cannot be used, or lacks a magnitude or rake that no argument gives.

    Examples
    --------
    >>> import pathlib, tempfile, rupdir
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trace.csv")
    ...     _ = path.write_text("x,y\\n0,0\\n0,50")
    ...     rupdir.read_rupture(path, magnitude=7, rake=180, dip=90, ztor=0, width=12)
    <Rupture: M 7, rake 180, 1 strand(s), 50.0 x 12.0 km, dip 90, hypocenter None>
    """
    overrides = Overrides(magnitude, rake, hypocenter, sections, event, axis_order, dip, ztor, width, encoding)
    return read_partial_rupture(as_path(path), overrides).rupture()


@dataclass(frozen=True)
class PartialRupture:
    """A file's surface, with whatever is known of the earthquake."""

    path: Path
    record: RuptureRecord
    surface: Surface

    def rupture(self) -> Rupture:
        record = self.record
        with blame(self.path):
            if record.magnitude is None or record.rake is None:
                missing = [name for name in ("magnitude", "rake") if getattr(record, name) is None]
                raise InputError(
                    f"{lacks('usable ' + ' or '.join(missing), record.unused)}; "
                    f"give {' and '.join(f'--{n}' for n in missing)} "
                    f"({', '.join(f'{n}=' for n in missing)} in Python){self._why_no_rake()}{left_out(record.unused)}"
                )
            earthquake = record.magnitude, record.rake, record.hypocenter, record.name, record.subduction
            return doubted(Rupture(self.surface, *earthquake))

    def _why_no_rake(self) -> str:
        if self.record.rake is None and self.record.mechanism:
            return f". A rake of 0 beside the mechanism {self.record.mechanism} is ShakeMap's placeholder"
        return (
            ". The sections' rakes are missing or too unlike"
            if self.record.sections and self.record.rake is None
            else ""
        )


def read_partial_rupture(path: Path, overrides: Overrides) -> PartialRupture:
    with blame(path):
        numbers: dict[str, Any] = {
            name: checks.number(name, value, -np.inf, np.inf)
            for name in ("magnitude", "rake", *TRACE_DEFAULTS)
            if (value := getattr(overrides, name)) is not None
        }
        record = detection.read_record(path, replace(overrides, **numbers))
        _refuse_idle_options(record, overrides)
        record = replace(record, **numbers)
        if overrides.hypocenter is not None:
            record.hypocenter = as_hypocenter(overrides.hypocenter)
        _add_event(record, path, overrides.event)
        if not record.axis_order_known:
            _settle_axis_order(record, overrides.axis_order)
        surface = surface_from(record)
        _settle_rake(record)
        record.name = record.name or " + ".join(filter(None, (section.name for section in record.sections)))
        return PartialRupture(path, record, surface)


def _refuse_idle_options(record: RuptureRecord, overrides: Overrides) -> None:
    applies = {
        "sections": record.takes_sections,
        "axis_order": not record.axis_order_known,
    } | dict.fromkeys(TRACE_DEFAULTS, bool(record.traces) or record.takes_shape)
    for name, usable in applies.items():
        if not usable and getattr(overrides, name) is not None:
            option = name.replace("_", "-").removesuffix("s")
            raise InputError(f"--{option} ({name}=) does not apply to this format, {record.format}")


def _add_event(record: RuptureRecord, path: Path, event: PathLike | None) -> None:
    lacking = [name for name in ("magnitude", "rake", "hypocenter") if getattr(record, name) is None]
    if event is None and record.takes_event_file and lacking:
        event = shakemap.event_file_beside(path)
    if event is None:
        return
    with blame(event):
        origin = detection.read_origin(as_path(event))
    taken = [name for name in lacking if getattr(origin, name) is not None]
    for name in taken:
        setattr(record, name, getattr(origin, name))
    if record.mechanism not in shakemap.MECHANISM_RAKES:
        record.mechanism = origin.mechanism or record.mechanism
    record.name = record.name or origin.name
    if taken:
        notice(f"took the {' and '.join(taken)} from {event}")


def _settle_axis_order(record: RuptureRecord, order: str | None) -> None:
    first, second, _ = np.concatenate([edge for strand in record.edges for edge in strand]).T
    if order is None:
        readings = {"lonlat": (first, second), "latlon": (second, first)}
        possible = [name for name, (_, lat) in readings.items() if np.abs(lat).max() <= 90] or ["lonlat"]
        reason = "the other order is off the globe"
        if len(possible) == 2 and record.hypocenter is not None:
            lon, lat = check_lonlat(*record.hypocenter[:2], "hypocenter ")
            gaps = {name: bearing(lon, lat, *readings[name])[1].min() for name in possible}
            reach = FARTHEST_HYPOCENTER + bearing(first[0], second[0], first, second)[1].max() / 2
            possible = [name for name, gap in gaps.items() if gap <= reach]
            reason = "that puts the rupture at the hypocenter"
        if len(possible) != 1:
            raise InputError(
                "the file does not say whether longitude or latitude comes first; give --axis-order lonlat or "
                "--axis-order latlon (axis_order= in Python)" + ("" if record.hypocenter else ", or --hypocenter")
            )
        order = possible[0]
        notice(f"read {'longitude' if order == 'lonlat' else 'latitude'} first, since {reason}")
    if checks.choice("axis_order", order, AXIS_ORDERS) == "latlon":
        record.edges = [(top[:, [1, 0, 2]], bottom[:, [1, 0, 2]]) for top, bottom in record.edges]


def _settle_rake(record: RuptureRecord) -> None:
    if record.rake is None and record.sections:
        record.rake = mean_rake(record.sections)
        if record.rake is not None and len({section.rake for section in record.sections}) > 1:
            notice(f"took the sections' area-weighted mean rake, {record.rake:.0f}")
    if record.rake is None and record.mechanism in shakemap.MECHANISM_RAKES:
        record.rake = shakemap.MECHANISM_RAKES[record.mechanism]
        notice(f"assumed a rake of {record.rake:g} from the mechanism code {record.mechanism}; --rake sets another")
    if record.rake is not None and 180 < abs(record.rake) <= 360:
        given, record.rake = record.rake, wrapped(record.rake)
        notice(f"took the rake of {given:g} as {record.rake:g}")


def surface_from(record: RuptureRecord) -> Surface:
    """A record's surface, with defaults and a notice for a trace that lacks its dip, depth or width."""
    lines = [*record.traces, *(top for top, _ in record.edges), *(section.trace for section in record.sections)]
    check_size(1 if record.edges else len(lines), sum(map(len, lines)))
    if record.geographic and any((line[:, 0] > 180).any() for line in lines):
        notice("took longitudes above 180 as degrees east, from 0 to 360")
    if record.sections:
        return surface_of(record.sections)
    if record.edges:
        return Surface.between(record.edges, record.geographic)
    shape = {name: getattr(record, name) for name in TRACE_DEFAULTS}
    return _dipping_as_told(record, completed_shape(shape, record.rake, record.unused))


def _dipping_as_told(record: RuptureRecord, shape: dict[str, float]) -> Surface:
    surface = Surface.below(record.traces, geographic=record.geographic, **shape)
    if surface.dip == 90 or record.format == scenario.FORMAT:
        return surface
    right = (surface.strike + 90) % 360
    sides = np.cos(np.radians(np.array(record.dip_directions) - right))
    if not sides.size:
        notice(f"the rupture dips to the right of its trace, toward {right:.0f}°; reverse the trace for the other side")
    elif (sides < -ALONG_STRIKE).all():
        notice("reversed the trace, so that the file's dip direction is to its right")
        return Surface.below([trace[::-1] for trace in record.traces], geographic=record.geographic, **shape)
    elif not (sides > ALONG_STRIKE).all():
        raise InputError(f"the dip directions do not point to one side of the strike, {surface.strike:.0f}°")
    return surface
