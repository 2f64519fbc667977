"""The TOML file of a refitted model. docs/residuals.md gives its keys."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rupdir.errors import InputError
from rupdir.formats.documents import parse_toml, to_list, to_mapping, to_number
from rupdir.formats.ruptures.scenario import check_keys
from rupdir.tables import text

FORMAT_VERSION = 1
MODEL_KEYS = ("format_version", "base", "periods", "e1", "coefficients")
KEYS = (*MODEL_KEYS, "gmms", "intervals", "widened", "fit")
HEADING = "# A directivity model refitted with rupdir. These are not the published coefficients.\n"


class FitRecord(NamedTuple):
    """What a model's results depend on, and the GMMs that it was fitted to; None if the file does not say."""

    base: str
    periods: list[float]
    e1: list[float]
    coefficients: Mapping[str, Any]  # numbers, or lists by period
    gmms: Mapping[str, float] | None


def read_fit(path: Path) -> FitRecord:
    """The tables `intervals`, `widened` and `fit` are for the reader, and are passed over."""
    document = parse_toml(text.read_text(path, 10 * text.MEGABYTE), FORMAT_VERSION)
    if missing := [key for key in MODEL_KEYS if key not in document]:
        raise InputError(f"this is not a model as `rupdir fit` writes it: it has no {', '.join(missing)}")
    check_keys(document, KEYS, "a fitted model")
    coefficients = {
        name: _numbers(value, name) if isinstance(value, list) else to_number(value, name)
        for name, value in to_mapping(document["coefficients"], "coefficients").items()
    }
    gmms = None
    if "gmms" in document:
        gmms = {name.upper(): to_number(weight, name) for name, weight in to_mapping(document["gmms"], "gmms").items()}
    periods, e1 = (_numbers(document[key], key) for key in ("periods", "e1"))
    return FitRecord(str(document["base"]), periods, e1, coefficients, gmms)


def _numbers(values: Any, what: str) -> list[float]:
    return [to_number(value, f"a value of {what}") for value in to_list(values, what)]


def fit_text(record: FitRecord, **tables: Mapping[str, Any]) -> str:
    """Numbers keep every digit, so that the file gives what the fit gave."""
    top = {"format_version": FORMAT_VERSION, "base": record.base, "periods": record.periods, "e1": record.e1}
    gmms = {} if record.gmms is None else {"gmms": record.gmms}
    sections = {"coefficients": record.coefficients} | gmms | tables
    return HEADING + _lines(top) + "".join(f"\n[{name}]\n{_lines(table)}" for name, table in sections.items())


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{_pair(key, value)}\n" for key, value in table.items())


def _pair(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str):
        return json.dumps("".join(c if c.isprintable() else " " for c in value), ensure_ascii=False)
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list | tuple) else repr(value)
