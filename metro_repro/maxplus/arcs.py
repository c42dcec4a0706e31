"""The arrays of an event graph, which are all that the algorithms need of it (Chapter 2)."""

from typing import NamedTuple

from metro_repro._checks import Floats, Ints
from metro_repro._order import generations

# Advice for a common slip: a lone matrix given to `from_matrices` is A₀, which has no delay.
SECOND_PLACE = (
    "x(k) = A ⊗ x(k − 1) needs A in second place: from_matrices([np.full(np.shape(A), -np.inf), A])"
)


class Arcs(NamedTuple):
    """Arcs among `n` nodes. Each says x_head(k) ≥ weight + x_tail(k − delay)."""

    n: int
    tails: Ints
    heads: Ints
    weights: Floats
    delays: Ints

    def select(self, which: Ints) -> "Arcs":
        """The arcs with these numbers, in this order, among the same nodes."""
        return Arcs(
            self.n, self.tails[which], self.heads[which], self.weights[which], self.delays[which]
        )


def update_order(arcs: Arcs) -> list[int]:
    """The nodes, each after all that it waits for within one step.

    Raises `DeadlockError` if there is no such order, which is when a cycle has no delay.
    """
    implicit = arcs.delays == 0
    hint = f". No arc has a delay; {SECOND_PLACE}" if implicit.all() else ""
    groups = generations(arcs.n, arcs.tails[implicit], arcs.heads[implicit], hint)
    return [node for group in groups for node in group]
