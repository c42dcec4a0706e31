"""The errors that the mathematics itself can raise."""

from collections.abc import Sequence

MAX_ROUTE = 30  # the most steps of a cycle that a message lists in full


def route(nodes: Sequence[int]) -> str:
    """A cycle as text, such as ``0 → 2 → 0``; the middle of a long one is left out."""
    steps = [str(node) for node in (*nodes, nodes[0])]
    if len(steps) > MAX_ROUTE:
        steps = [*steps[:10], "…", *steps[-10:]]
    return " → ".join(steps)


class _CycleError(ValueError):
    """An error that carries the nodes of the cycle to blame."""

    def __init__(self, message: str, cycle: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.cycle = tuple(cycle)


class DeadlockError(_CycleError):
    """Events wait for each other in a circle with no delay. ``cycle`` lists their nodes."""


class PositiveCycleError(_CycleError):
    """A cycle of positive weight makes the star infinite. ``cycle`` lists its nodes."""


class ConvergenceError(ValueError):
    """An iteration reached its limit without an answer."""
