"""Name the argument that is to blame when a library fails on it.

The plots hand their arguments to matplotlib and plotly, which accept far more than the annotations
say. So nothing is refused beforehand. Only after a failure are the arguments compared with their
annotations, to find one that is of the wrong kind.
"""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check

P = ParamSpec("P")
R = TypeVar("R")


def _is_array(value: object, kinds: str) -> bool:
    try:
        return np.asarray(value).dtype.kind in kinds
    except ValueError:  # rows of different lengths
        return False


def _expected(value: Any, hint: Any) -> str | None:
    """What `value` should have been, or None if it suits the annotation `hint`."""
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if hint in (ArrayLike, ArrayLike | None) or np.ndarray in (origin, get_origin(origin)):
        absent = value is None and hint == ArrayLike | None
        suits = absent or (_is_array(value, "biufcU") and not isinstance(value, str))
        return None if suits else "an array"
    if origin in (Union, UnionType):
        wanted = [_expected(value, part) for part in parts]
        return wanted[0] if all(wanted) else None
    if origin in (int, float):
        return None if _is_array(value, "biuf") and not np.ndim(value) else "a number"
    if origin in (object, Any, bool) or not isinstance(origin, type):
        return None
    if origin is Mapping:
        if not isinstance(value, Mapping):
            return "a dictionary"
        inner = next(filter(None, (_expected(item, parts[1]) for item in value.values())), None)
        return inner and f"a dictionary in which each value is {inner}"
    if issubclass(origin, Iterable) and origin is not str:
        if not isinstance(value, Iterable) or isinstance(value, str | Mapping):
            return "a list"
        inner = next(filter(None, (_expected(item, parts[0]) for item in value)), None)
        return inner and f"a list in which each entry is {inner}"
    names = {str: "text", NoneType: "None"}
    return None if isinstance(value, origin) else names.get(origin, f"of type {origin.__name__}")


def explained(function: Callable[P, R]) -> Callable[P, R]:
    """Turn a failure on an argument of the wrong kind into a ValueError that names it."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            signature = inspect.signature(function)
            for name, value in signature.bind(*args, **kwargs).arguments.items():
                advice = _expected(value, signature.parameters[name].annotation)
                said = isinstance(error, ValueError) and re.match(rf"{name}\b", str(error))
                if advice and not said:
                    raise check.wrong(name, value, advice) from error
            raise

    return call
