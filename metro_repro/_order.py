"""The order in which to compute values that depend on each other within one step."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from metro_repro._errors import DeadlockError, route


def generations(
    n: int, tails: Iterable[int], heads: Iterable[int], hint: str = ""
) -> list[list[int]]:
    """Group the nodes so that every arc runs from an earlier group to a later one.

    If a cycle prevents that, `hint` ends the message of the `DeadlockError`.
    """
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for node in range(n):
        sorter.add(node)
    for tail, head in zip(tails, heads, strict=True):
        sorter.add(int(head), int(tail))  # the head comes after the tail
    try:
        sorter.prepare()
    except CycleError as error:
        _, closed_walk = error.args
        cycle = closed_walk[:-1]  # without the return to its first node
        raise DeadlockError(
            f"deadlock: the cycle {route(cycle)} has no delay, so each of its events waits for "
            f"itself{hint}",
            cycle,
        ) from None
    groups = []
    while sorter.is_active():
        ready = sorted(sorter.get_ready())
        groups.append(ready)
        sorter.done(*ready)
    return groups
