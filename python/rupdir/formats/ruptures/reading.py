"""From a file to a Rupture: filling in what it lacks, and settling what it leaves open."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rupdir import checks
from rupdir.errors import InputError, blame, notice
from rupdir.formats.ruptures import detection, scenario, shakemap
from rupdir.formats.ruptures.records import RuptureRecord
from rupdir.geometry.gc2 import check_size
from rupdir.geometry.geodesy import bearing, check_lonlat, wrapped
from rupdir.geometry.rupture import FARTHEST_HYPOCENTER, Point, Rupture, as_hypocenter, is_strike_slip
from rupdir.geometry.sections import mean_rake, surface_of
from rupdir.geometry.surface import Surface
from rupdir.tables.text import PathLike, as_path

AXIS_ORDERS = ("lonlat", "latlon")
ALONG_STRIKE = 0.2  # a direction with a smaller cosine to the normal tells no side
TRACE_DEFAULTS = {"dip": 90.0, "ztor": 0.0, "width": 15.0}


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
    """A rupture from any format in docs/formats.md, told from the content. Arguments override the file.

    hypocenter: (lon, lat, depth), or (x, y, depth) for a file in km.
    sections: names or IDs, for a file of fault sections.
    event: ShakeMap's event.xml, if it is not beside the file.
    axis_order: "lonlat" or "latlon", for ShakeMap fault text where no hypocenter settles it.
    dip, ztor, width: for a file that holds a trace alone.
    """
    overrides = Overrides(magnitude, rake, hypocenter, sections, event, axis_order, dip, ztor, width, encoding)
    return read_partial_rupture(as_path(path), overrides).rupture()


@dataclass(frozen=True)
class Overrides:
    """The arguments of read_rupture."""

    magnitude: float | None = None
    rake: float | None = None
    hypocenter: Point | None = None
    sections: Iterable[str | int] | None = None
    event: PathLike | None = None
    axis_order: str | None = None
    dip: float | None = None
    ztor: float | None = None
    width: float | None = None
    encoding: str | None = None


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
                    f"the file has no usable {' or '.join(missing)}; give {' and '.join(f'--{n}' for n in missing)} "
                    f"({', '.join(f'{n}=' for n in missing)} in Python){self._why_no_rake()}"
                )
            rupture = Rupture(self.surface, record.magnitude, record.rake, record.hypocenter, record.name)
        usual_length = 10 ** (0.59 * rupture.magnitude - 2.44)  # Wells and Coppersmith (1994)
        if not rupture.geographic and rupture.length < usual_length / 20:
            notice(
                f"the rupture is only {rupture.length:.2g} km long, at M {rupture.magnitude:g}. If its coordinates "
                "are degrees and not km, name them lon and lat"
            )
        return rupture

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
        record = detection.read_record(path, overrides.sections, overrides.encoding)
        _refuse_idle_options(record, overrides)
        for name in ("magnitude", "rake", "dip", "ztor", "width"):
            if (value := getattr(overrides, name)) is not None:
                setattr(record, name, checks.number(name, value, -np.inf, np.inf))
        if overrides.hypocenter is not None:
            record.hypocenter = as_hypocenter(overrides.hypocenter)
        _add_event(record, path, overrides.event)
        if not record.axis_order_known:
            _settle_axis_order(record, overrides.axis_order)
        surface = _surface(record)
        _settle_rake(record)
        record.name = record.name or " + ".join(filter(None, (section.name for section in record.sections)))
        return PartialRupture(path, record, surface)


def _refuse_idle_options(record: RuptureRecord, overrides: Overrides) -> None:
    applies = {
        "sections": record.format == detection.SECTIONS_FORMAT,
        "axis_order": not record.axis_order_known,
    } | dict.fromkeys(TRACE_DEFAULTS, bool(record.traces))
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


def _surface(record: RuptureRecord) -> Surface:
    lines = [*record.traces, *(top for top, _ in record.edges), *(section.trace for section in record.sections)]
    check_size(len(lines), sum(map(len, lines)))
    if record.geographic and any((line[:, 0] > 180).any() for line in lines):
        notice("took longitudes above 180 as degrees east, from 0 to 360")
    if record.sections:
        return surface_of(record.sections)
    if record.edges:
        return Surface.between(record.edges, record.geographic)

    if record.dip is None and record.rake is not None and not is_strike_slip(wrapped(record.rake)):
        raise InputError("the file has no dip, and a dip-slip rupture needs one; give --dip (dip= in Python)")
    given = {name: getattr(record, name) for name in TRACE_DEFAULTS if getattr(record, name) is not None}
    if assumed := [f"--{name} {value:g}" for name, value in TRACE_DEFAULTS.items() if name not in given]:
        notice(f"the file does not give them, so assumed {' '.join(assumed)}")
    return _dipping_as_told(record, TRACE_DEFAULTS | given)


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
