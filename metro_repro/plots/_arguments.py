"""Checks on the arguments of plots, which take more than the models do: gaps, names and colours."""

from collections.abc import Sized
from datetime import date
from typing import Any, TypeVar

import numpy as np
from matplotlib.colors import is_color_like
from numpy.typing import ArrayLike, NDArray

from metro_repro import _checks as check
from metro_repro._checks import Floats

T = TypeVar("T")


def left_out(value: object) -> bool:
    """Whether an optional argument is None or empty."""
    return value is None or (isinstance(value, list | tuple | dict) and len(value) == 0)


def colour(value: object) -> None:
    """Refuse a `colour` that matplotlib does not know. None leaves the choice to it."""
    if value is not None and not is_color_like(value):
        raise check.wrong("colour", value, 'a matplotlib colour, such as "red" or (1, 0, 0)')


def dictionary(name: str, value: Any) -> dict[Any, Any]:
    """The entries of a dictionary, or of anything else that has ``items``, as a data frame has."""
    if not hasattr(value, "items"):
        raise check.wrong(name, value, "a dictionary")
    return dict(value.items())


def optional_dictionary(name: str, value: Any) -> dict[Any, Any]:
    """The entries of a dictionary that may be left out."""
    return {} if left_out(value) else dictionary(name, value)


def filled_dictionary(name: str, value: Any) -> dict[Any, Any]:
    """The entries of a dictionary that has at least one."""
    entries = dictionary(name, value)
    if not entries:
        raise check.wrong(name, value, "a dictionary with at least one entry")
    return entries


def dictionary_of(name: str, value: Any, kind: type[T]) -> dict[Any, T]:
    """The entries of a dictionary that has at least one, and in which each value is a `kind`."""
    entries = filled_dictionary(name, value)
    for key, result in entries.items():
        check.instance(f"{name}[{key!r}]", result, kind, f"of type {kind.__name__}")
    return entries


def entry(name: str, values: Any, key: object) -> Any:
    """``values[key]``, from a list, an array or a dictionary."""
    try:
        return values[key]
    except (LookupError, TypeError):
        raise ValueError(f"{name} has no entry {key!r}") from None


def data(name: str, value: ArrayLike) -> Floats:
    """Numbers to draw, in at least one dimension. A masked entry becomes NaN, which is a gap."""
    return np.atleast_1d(check.numbers(name, value, masked=np.nan))


def coordinates(name: str, value: ArrayLike) -> NDArray[Any]:
    """Numbers, or else a list of names or dates, which matplotlib can also put along an axis."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise check.wrong(name, value, "an array whose rows have the same length") from None
    name_or_date = str | date | np.datetime64 | np.timedelta64
    if array.ndim == 0 or not all(isinstance(item, name_or_date) for item in array.flat):
        data(name, value)  # only to check them: integers stay integers, and so get whole ticks
    return np.atleast_1d(array)


def axis(name: str, value: ArrayLike, least: int = 1) -> Floats:
    """A list of at least `least` finite numbers."""
    array = check.finite(name, value)
    if array.ndim != 1 or len(array) < least:
        raise check.wrong(name, value, f"a list of {least} or more numbers")
    return array


def same_length(name: str, values: Sized, other_name: str, other: Sized) -> None:
    """Refuse `values` unless they pair off with those of `other`."""
    if len(values) != len(other):
        raise ValueError(
            f"{name} has length {len(values)}; it must be as long as {other_name} ({len(other)})"
        )


def require_shape(name: str, table: NDArray[Any], shape: tuple[int, ...], rows: str) -> None:
    """Refuse a table over trains and the argument called `rows`, unless it has this `shape`."""
    if table.shape != shape:
        raise ValueError(
            f"{name} has shape {table.shape}; it must have shape {shape}, with a row for each "
            f"entry of {rows} and a column for each entry of trains"
        )


def headway_tables(name: str, value: Any, trains: Sized, factors: Sized) -> dict[str, Floats]:
    """A dictionary of tables, each with a row for each factor and a column for each fleet."""
    tables = {}
    for label, table in filled_dictionary(name, value).items():
        where = f"{name}[{label!r}]"
        tables[label] = data(where, table)
        require_shape(where, tables[label], (len(factors), len(trains)), "factors")
    return tables


def arcs(name: str, value: Any, count: int) -> list[int]:
    """A choice among the `count` arcs of a graph."""
    chosen = check.whole(name, check.listed(name, value), 0, count - 1)
    return chosen.ravel().tolist()
