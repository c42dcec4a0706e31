"""Compare two computed numbers without letting rounding decide."""

from typing import Any

# A float is good to about 1e-16 of itself, so a sum of thousands is good to about this share.
# Two times that are closer than that are taken to be equal.
ROUNDING = 1e-12


def reaches(value: Any, limit: Any) -> Any:
    """Whether `value` is at least `limit`, or short of it only by rounding. `limit` is ≥ 0."""
    return value >= limit * (1 - ROUNDING)


def exceeds(value: Any, limit: Any) -> Any:
    """Whether `value` is above `limit` by more than rounding. `limit` is ≥ 0."""
    return value > limit * (1 + ROUNDING)
