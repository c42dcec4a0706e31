"""The errors that the mathematics itself can raise."""

from collections.abc import Sequence


def route(nodes: Sequence[int]) -> str:
    """A cycle as text, such as ``0 → 2 → 0``; the middle of a long one is left out."""
    steps = [*map(str, nodes), str(nodes[0])]
    return " → ".join(steps if len(steps) <= 30 else [*steps[:10], "…", *steps[-10:]])


class _CycleError(ValueError):
    def __init__(self, message: str, cycle: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.cycle = tuple(cycle)


class DeadlockError(_CycleError):
    """Events wait for each other in a circle with no delay. ``cycle`` lists their nodes."""


class PositiveCycleError(_CycleError):
    """A cycle of positive weight makes the star infinite. ``cycle`` lists its nodes."""


class ConvergenceError(ValueError):
    """An iteration reached its limit without an answer."""
