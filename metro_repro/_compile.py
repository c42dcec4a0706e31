"""Compile a hot loop on first use, where numba is installed."""

from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(loop: Callable[P, R]) -> Callable[P, R]:
    """Run `loop` through numba if it can be imported, and as plain Python otherwise.

    A loop calls no other function of the package: numba's cache on disk would not notice a
    change in the function called.
    """

    @cache
    def best() -> Callable[P, R]:
        try:
            import numba
        except ImportError:
            return loop
        try:
            return numba.njit(cache=True)(loop)
        except RuntimeError:  # no writable folder for the cache
            return numba.njit(loop)

    @wraps(loop)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return best()(*args, **kwargs)

    return call
