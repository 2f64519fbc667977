"""Checks of arguments. Each returns the value in the form that the kernels take, or raises InputError."""

import math
import operator
import reprlib
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rupdir.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
Numbers = float | Floats
T = TypeVar("T")

MAX_COORDINATE = 1e6  # km; max_coordinate in kinds.f90
MAX_DEPTH = 1000.0
MAX_LENGTH = 5000.0
MAX_STRANDS = 2_000
MAX_VERTICES = 20_000
MAX_RESULTS = 2**31 - 1  # the kernels count in 32 bits


def number(name: str, value: Any, low: float, high: float, unit: str = "", *, above: bool = False) -> float:
    """One number from low to high. With `above`, low itself is refused."""
    if type(value) is not float:
        array = floats(name, value)
        if array.ndim:
            raise InputError(f"{name} must be one number, not an array of shape {array.shape}")
        value = float(array)
    if not low <= value <= high or (above and value == low):
        span = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {value:.10g}; it must be {span} {unit}".rstrip())
    return float(value)


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        span = f"from {low:,} to {high:,}" if high < math.inf else f"of at least {low:,}"
        raise InputError(f"{name} is {value!r}; it must be a whole number {span}")
    return operator.index(value)


def choice(name: str, value: T, options: Collection[T]) -> T:
    if isinstance(value, bool) or not (value is None or np.isscalar(value)) or value not in options:
        raise InputError(f"{name} is {reprlib.repr(value)}; it must be one of {', '.join(map(repr, options))}")
    return value


def weights(owners: str, given: Mapping[Any, Any], check_key: Callable[[Any], T]) -> dict[T, float]:
    """The branches of a logic tree, without those of no weight. Weights that are rounded are made to sum to 1."""
    checked = {check_key(key): number(f"the weight of {key}", weight, 0, 1) for key, weight in given.items()}
    if len(checked) < len(given):
        raise InputError(f"one of {owners} is named twice")
    if abs((total := sum(checked.values())) - 1) > 1.001e-3:
        raise InputError(f"{owners}' weights sum to {total:g}; they must sum to 1")
    return {key: weight / total for key, weight in checked.items() if weight}


def floats(name: str, value: ArrayLike) -> Floats:
    """A C-contiguous array of doubles, which is the caller's own array where that will do."""
    if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray) and np.ma.getmaskarray(value).any():
        raise InputError(f"{name} has masked values; fill or remove them")
    try:
        array = np.asarray(value)
        if array.dtype == object and not any(item is None or isinstance(item, str) for item in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray("")
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be a number or a regular array of numbers, not {reprlib.repr(value)}")
    return np.require(array, np.float64, ["C", "A", "E"])


def within(name: str, values: ArrayLike, low: float, high: float, unit: str = "") -> Floats:
    """An array whose every value is from low to high."""
    array = floats(name, values)
    if array.size and not (low <= array.min() and array.max() <= high):
        index = tuple(np.argwhere(~((array >= low) & (array <= high)))[0].tolist())
        number(name + (str(list(index)) if index else ""), float(array[index]), low, high, unit)
    return array


def extremes(values: Numbers) -> set[float]:
    """The least and the greatest, or NaN."""
    return {values} if isinstance(values, float) else {float(f(values)) for f in (np.min, np.max) if values.size}


def numbers(name: str, values: ArrayLike, low: float, high: float, unit: str = "", *, above: bool = False) -> Numbers:
    """One number, as `number` checks it, or a new array of such."""
    if type(values) in (float, int) or not (array := floats(name, values)).ndim:
        return number(name, values, low, high, unit, above=above)
    for value in extremes(within(name, array, low, high, unit)):
        number(name, value, low, high, unit, above=above)
    return array.copy()


def broadcast_shape(arrays: Mapping[str, Floats]) -> tuple[int, ...]:
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.size != 1)
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None
    if math.prod(shape) > MAX_RESULTS:
        raise InputError(f"the arguments broadcast to the shape {shape}, which is too large; split them")
    return shape


def coordinates(name: str, values: ArrayLike) -> Floats:
    return within(name, values, -MAX_COORDINATE, MAX_COORDINATE, "km")


def pair(names: tuple[str, str], first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    """Two arrays of one shape. A single number is repeated; nothing else is broadcast, which could hide a mistake."""
    a, b = floats(names[0], first), floats(names[1], second)
    if a.shape != b.shape:
        if a.ndim and b.ndim:
            raise InputError(f"{names[0]} has shape {a.shape} but {names[1]} has shape {b.shape}; they must match")
        a, b = (np.full(a.shape or b.shape, array) if array.ndim == 0 else array for array in (a, b))
    return a, b


def points(name: str, values: ArrayLike, width: int) -> Floats:
    """A line of two or more points, each with `width` coordinates."""
    array = floats(name, values)
    if array.ndim != 2 or array.shape[1] != width or len(array) < 2:
        raise InputError(f"{name} must be two or more points of {width} numbers each, but its shape is {array.shape}")
    return coordinates(name, array)
