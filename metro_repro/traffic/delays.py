"""Injected delays: a few named ones, or an array with a hold for every departure."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats

Delays = Mapping[tuple[int, int], float]


def named_delays(delays: Delays, departures: int | None, n: int) -> Delays:
    """A checked copy of a dictionary of delays."""
    checked = {}
    for key, seconds in delays.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise ValueError(f"delays has the key {key!r}; each key must be (k, node)")
        name = f"delays[{key[0]}, {key[1]}]"
        k = check.count(f"k in {name}", key[0], 1, departures)
        node = check.count(f"node in {name}", key[1], 0, n - 1)
        checked[k, node] = check.single(name, check.non_negative(name, seconds))
    return checked


def checked_delays(delays: Delays | ArrayLike | None, departures: int, n: int) -> Delays | Floats:
    """A dictionary of checked delays, or a read-only array of the right shape.

    An array of floats is neither copied nor read here, since either would take as long as the run.
    The loop stops at a hold that is negative or not finite.
    """
    if delays is None:
        return {}
    if isinstance(delays, Mapping):
        return named_delays(delays, departures, n)
    array = delays if type(delays) is np.ndarray else check.numbers("delays", delays)
    if array.dtype != float:
        array = check.numbers("delays", array)
    if array.shape != (departures, n):
        raise ValueError(
            f"delays has shape {array.shape}; it must map (k, node) to seconds, or be an array of "
            f"shape ({departures}, {n}), with a row for each of the departures = {departures} and "
            "a column for each node"
        )
    return check.frozen(np.ascontiguousarray(array).view())


def last_held(delays: Delays | Floats) -> int:
    """The k of the last departure that is held, or 0."""
    if isinstance(delays, Mapping):
        return max((k for k, _ in delays), default=0)
    if delays[-1].any():  # as with random delays, which need not be read then
        return len(delays)
    return int(np.flatnonzero(delays.any(axis=1)).max(initial=-1)) + 1


def hold_rows(delays: Delays | Floats, n: int) -> Floats:
    """The holds, with row k − 1 for departure k. Rows of zeros at the end may be left out."""
    if not isinstance(delays, Mapping):
        return delays
    rows = np.zeros((last_held(delays), n))
    for (k, node), seconds in delays.items():
        rows[k - 1, node] = seconds
    return check.frozen(rows)
