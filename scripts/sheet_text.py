"""What a problem sheet is made of, and how its numbers are written."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Question:
    """A question as HTML, how to solve it, and its answers: a label and a value for each."""

    text: str
    method: str
    answers: dict[str, Any]


@dataclass(frozen=True)
class Homework:
    """One student's work for one lecture: what is given, as HTML, and what is asked."""

    given: str
    questions: list[Question]


def exact(x: float, parts: int) -> Fraction | None:
    """x as a fraction whose denominator is at most `parts`, if it is one."""
    if not np.isfinite(x):
        return None
    near = Fraction(float(x)).limit_denominator(parts)
    return near if abs(near - x) < 1e-9 else None


def whole(*values: Any) -> bool:
    """Whether every number among the values is a whole one."""
    return all(exact(x, 1) is not None for value in values for x in np.ravel(value))


def show(value: Any) -> str:
    """Text as it is, a list in brackets, and a number exactly: 3, 2.5 or 1/6."""
    if isinstance(value, str):
        return value
    if np.ndim(value):
        return f"({', '.join(map(show, value))})"
    if value == -np.inf:
        return "ε"
    fraction = exact(value, 100)
    if fraction is None:
        raise ValueError(f"{value} is no number for work by hand")
    decimal = 100 % fraction.denominator == 0
    return (f"{float(fraction):g}" if decimal else str(fraction)).replace("-", "−")


def table(rows: Iterable[Iterable[Any]]) -> str:
    """A table in which the first entry of each row is its heading."""
    lines = (
        f"<tr><th>{head}</th>{''.join(f'<td>{show(x)}</td>' for x in rest)}</tr>"
        for head, *rest in rows
    )
    return f"<table>{''.join(lines)}</table>"
