"""The rows of the benchmark's table. A family of cases gets one row, with its range."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

HEADER = ("Work", "Ours", "Beside", "Ratio", "Target", "Met")
MOST_GROWTH = 20  # in time and in memory, for ten times the size
TIE = "\N{NO-BREAK SPACE}"

Row = tuple[str, str, str, str, str, str]


class Growth(NamedTuple):
    """A work at ten times its size."""

    large: float  # seconds
    small: float
    bigger: float  # the ratio of peak memory
    allowed: float = MOST_GROWTH  # for the ratio of times


def seconds(value: float) -> str:
    return f"{value:.3g}{TIE}s" if value >= 0.9995 else f"{1000 * value:.3g}{TIE}ms"


def span(values: ArrayLike, show: Callable[[float], str]) -> str:
    """The least and the greatest, or one number if they look alike."""
    low, high = show(np.min(values)), show(np.max(values))
    return low if low == high else f"{low} to {high}"


def verdict(met: Iterable[bool]) -> str:
    """One miss makes the whole row a miss."""
    met = list(met)
    if all(met):
        return "yes"
    return "**no**" if len(met) == 1 else f"**no**, in {met.count(False)} of {len(met)}"


def compared(name: str, ours: ArrayLike, theirs: ArrayLike, most: float) -> Row:
    ratios = np.atleast_1d(np.divide(ours, theirs))
    times = span(ours, seconds), span(theirs, seconds)
    return name, *times, span(ratios, "{:.2g}".format), f"≤{TIE}{most:g}", verdict(ratios <= most)


def limited(name: str, values: ArrayLike, most: float, unit: str = "s") -> Row:
    shown = span(values, "{:.3g}".format)
    met = verdict(np.atleast_1d(values) < most)
    return name, f"{shown}{TIE}{unit}", "", "", f"<{TIE}{most:g}{TIE}{unit}", met


def scaled(name: str, *growths: Growth) -> Row:
    large, small, bigger, allowed = np.transpose(growths)
    slower, whole = large / small, "{:.0f}".format
    return (
        f"{name}, ×{TIE}10",
        span(large, seconds),
        span(small, seconds),
        f"{span(slower, whole)}; {span(bigger, whole)}",
        f"≤{TIE}{span(allowed, whole)}; {MOST_GROWTH}",
        verdict((slower <= allowed) & (bigger <= MOST_GROWTH)),
    )
