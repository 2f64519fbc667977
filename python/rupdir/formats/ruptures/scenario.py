"""rupdir's own scenario file: a short TOML document that a person can type."""

from difflib import get_close_matches
from typing import Any

from rupdir import checks
from rupdir.errors import InputError
from rupdir.formats.documents import optional_number, parse_toml, to_list, to_points
from rupdir.formats.ruptures.records import RuptureRecord

FORMAT_VERSION = 1
NUMBERS = ("magnitude", "rake", "dip", "ztor", "width")
FORMAT = "rupdir scenario"
KEYS = ("format_version", "name", "coordinates", "trace", "strands", "hypocenter", *NUMBERS)


def read_scenario(text: str) -> RuptureRecord:
    document = parse_toml(text, FORMAT_VERSION)
    check_keys(document, KEYS, "a scenario")
    return record_from_table(document)


def check_keys(table: dict[str, Any], keys: tuple[str, ...], what: str) -> None:
    for key in table:
        if key not in keys:
            close = get_close_matches(key.lower(), keys, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"{what} has no key {key!r}; {hint}")


def record_from_table(document: dict[str, Any]) -> RuptureRecord:
    """A record from a parsed table with a scenario's keys. Any others are passed over."""
    if "coordinates" not in document:
        raise InputError('say what the coordinates are, with coordinates = "km" or coordinates = "lonlat"')
    if ("trace" in document) == ("strands" in document):
        raise InputError("give either trace = [[x, y], ...] or, for several, strands = [[[x, y], ...], ...]")

    strands = [document["trace"]] if "trace" in document else to_list(document["strands"], "strands")
    record = RuptureRecord(
        FORMAT,
        traces=[to_points(strand, f"strand {k}", (2,)) for k, strand in enumerate(strands, 1)],
        geographic=checks.choice("coordinates", document["coordinates"], ("km", "lonlat")) == "lonlat",
        name=str(document.get("name", "")),
    )
    for key in NUMBERS:
        setattr(record, key, optional_number(document.get(key), key))
    if "hypocenter" in document:
        east, north, depth = to_points([document["hypocenter"]], "hypocenter", (3,))[0].tolist()
        record.hypocenter = (east, north, depth)
    return record
