"""Choosing the sections of a fault database by name or ID."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from rupdir.errors import InputError
from rupdir.formats.ruptures import properties
from rupdir.tables.text import plain_name


def choose(features: list[dict[str, Any]], wanted: Iterable[str | int] | None) -> list[dict[str, Any]]:
    """Features by ID, by name, by their parent's name, or by a part of a name that only one has.

    If none has an ID, they are numbered from 1.
    """
    labels = [properties.labels(feature) for feature in features]
    if not any(identifier for _, identifier, _ in labels):
        labels = [(name, str(k), parent) for k, (name, _, parent) in enumerate(labels, 1)]
    choices = [str(item).strip() for item in ([wanted] if isinstance(wanted, str | int) else wanted or [])]
    if not choices and len(features) > 1:
        raise InputError(
            f"the file holds {len(features):,} fault sections; choose some with --section NAME or --section ID, "
            f"once for each (sections= in Python). It has {_listing(labels)}"
        )
    chosen = [index for choice in choices for index in _matches(choice, labels)] or [0]
    return [features[index] for index in dict.fromkeys(chosen)]


def _matches(choice: str, labels: list[tuple[str, str, str]]) -> list[int]:
    key = plain_name(choice)
    found = [k for k, (_, identifier, _) in enumerate(labels) if identifier == choice]
    found = found or [k for k, (name, _, _) in enumerate(labels) if key and plain_name(name) == key]
    if not found and (children := [k for k, (_, _, parent) in enumerate(labels) if key and plain_name(parent) == key]):
        return children
    found = found or [
        k for k, (name, _, _) in enumerate(labels) if key and not key.isdigit() and key in plain_name(name)
    ]
    if len(found) > 1:
        raise InputError(f"--section {choice!r} fits {len(found)} sections: {_listing([labels[k] for k in found])}")
    if not found:
        close = get_close_matches(choice, [name for name, _, _ in labels])
        known = _listing([label for label in labels if label[0] in close] or labels)
        raise InputError(f"no section has the name or ID {choice!r}; the file has {known}")
    return found


def _listing(labels: list[tuple[str, str, str]], most: int = 12) -> str:
    more = f"; and {len(labels) - most:,} more" if len(labels) > most else ""
    return "; ".join(f"{identifier} {name}".strip() for name, identifier, _ in labels[:most]) + more
