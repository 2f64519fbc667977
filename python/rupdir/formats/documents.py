"""Parsing JSON and XML from users' files within limits, and taking numbers out of what was parsed."""

import io
import json
import math
import re
import reprlib
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from rupdir.checks import Floats
from rupdir.errors import InputError
from rupdir.tables.text import plain_name

MAX_NESTING = 50
MAX_XML_ELEMENTS = 200_000


def check_nesting(text: str) -> None:
    """Refuse brackets nested so deeply that a recursive parser would run out of stack."""
    bare = re.sub(r'"(?:[^"\\\n]++|\\.)*+"?|#[^\n]*', "", text)
    codes = np.frombuffer(re.sub(r"[^\[\]{}]+", "", bare).encode(), np.uint8)
    if np.cumsum(np.where((codes == ord("[")) | (codes == ord("{")), 1, -1)).max(initial=0) > MAX_NESTING:
        raise InputError(f"brackets are nested more than {MAX_NESTING} deep")


def parse_json(text: str) -> Any:
    check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for name, value in pairs:
            if members[name] != value:
                raise InputError(f"{name!r} is given twice, with different values")
    return members


def parse_toml(text: str, format_version: int, if_invalid: str = "not valid TOML") -> dict[str, Any]:
    """One of rupdir's own files. One that states no version is of the first."""
    check_nesting(text)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{if_invalid}: {error}") from None
    if (version := document.get("format_version", 1)) != format_version:
        raise InputError(f"format_version is {version!r}; this rupdir reads version {format_version}")
    return document


def parse_xml(text: str) -> Element:
    """The root element, with namespaces taken off the tags. Entities are refused, and nothing is fetched."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    # The text is decoded already, so its declaration may no longer be true.
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
    depth = count = 0
    try:
        events = iterparse(io.StringIO(text), events=("start", "end"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_NESTING or count > MAX_XML_ELEMENTS:
                raise InputError(f"elements are nested more than {MAX_NESTING} deep, or over {MAX_XML_ELEMENTS:,}")
            element.tag = element.tag.rpartition("}")[2]
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the file declares XML entities, which are not expanded; write their text out") from None
    root: Element = events.root
    return root


def to_number(value: Any, what: str) -> float:
    """A finite number, which may be written as text."""
    if value is None:
        raise InputError(f"{what} is missing")
    try:
        text = value.replace("\u2212", "-") if isinstance(value, str) and "_" not in value else None
        number = float(text) if text else float(value) if type(value) in (int, float) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{what} is {reprlib.repr(value)}, which is not a finite number")
    return number


def optional_number(value: Any, what: str) -> float | None:
    return None if value is None or value == "" else to_number(value, what)


def to_list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise InputError(f"{what} must be a list that is not empty; it is {reprlib.repr(value)}")
    return value


def to_mapping(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object with named members; it is {reprlib.repr(value)}")
    return value


def to_points(value: Any, what: str, widths: tuple[int, ...]) -> Floats:
    """Rows of numbers, all of one length, which is among `widths`."""
    rows = [to_list(row, f"point {k} of {what}") for k, row in enumerate(to_list(value, what), 1)]
    for k, row in enumerate(rows, 1):
        if len(row) not in widths or len(row) != len(rows[0]):
            expected = len(rows[0]) if k > 1 else " or ".join(map(str, widths))
            raise InputError(f"point {k} of {what} has {len(row)} numbers; it must have {expected}")
    return np.array([[to_number(item, f"point {k} of {what}") for item in row] for k, row in enumerate(rows, 1)])


_key = lru_cache(maxsize=4096)(plain_name)  # a database repeats a few names thousands of times


class Members:
    """An object's members, found by any of their usual names."""

    def __init__(self, members: Mapping[str, Any]) -> None:
        self._members = {_key(name): (name, value) for name, value in members.items() if value is not None}
        self._used: set[str] = set()

    def __len__(self) -> int:
        return len(self._members)

    def has(self, *names: str) -> bool:
        return not self._members.keys().isdisjoint(map(_key, names))

    def get(self, *names: str) -> Any:
        for key in map(_key, names):
            if key in self._members:
                self._used.add(key)
                return self._members[key][1]
        return None

    def drop(self, *names: str) -> None:
        for key in map(_key, names):
            self._members.pop(key, None)

    def unused(self) -> list[str]:
        """The names, as written, of the members that have a value and were never got."""
        return [name for key, (name, value) in self._members.items() if key not in self._used and value != ""]

    def number(self, *names: str) -> float:
        return to_number(self.get(*names), names[0])

    def optional(self, *names: str) -> float | None:
        return optional_number(self.get(*names), names[0])

    def text(self, *names: str) -> str:
        value = self.get(*names)
        return "" if value is None else str(value).strip()
