"""Howard's policy iteration for cycle means, on any event graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from metro_repro._checks import Floats, Ints
from metro_repro._errors import ConvergenceError
from metro_repro._order import generations
from metro_repro.maxplus import _loops

if TYPE_CHECKING:
    from metro_repro.maxplus.graph import EventGraph

TIE = 1e-11  # sums closer than this, relative to their terms, count as equal
MAX_ROUNDS = 10_000


@dataclass(frozen=True, eq=False)
class Policy:
    """One incoming arc for each node, and the growth that this choice gives.

    Attributes
    ----------
    arcs
        The arc that each node follows; −1 if no cycle leads to the node.
    cycle_time
        The mean of the cycle that those arcs lead back to; ε if there is none.
    bias
        Offsets with ``bias[head] = weight − cycle_time × delay + bias[tail]`` on every chosen
        arc; 0 where there is no arc.
    """

    arcs: Ints
    cycle_time: Floats
    bias: Floats


class Howard:
    """The state of the iteration, with the graph's arcs sorted by tail."""

    def __init__(self, graph: "EventGraph") -> None:
        first, self.order = _loops.sort_by_tail(graph.n, graph.tails)
        self.tails = np.repeat(np.arange(graph.n, dtype=np.uint32), np.diff(first))
        heads = graph.heads.astype(np.uint32).take(self.order)
        self.weights = graph.weights.take(self.order)
        self.delays = graph.delays.take(self.order).astype(float)
        self.arcs = first, heads, self.weights, self.delays

        implicit = self.delays == 0
        if implicit.any() and _loops.fed_by_cycle(first, heads, implicit).any():
            generations(graph.n, self.tails[implicit], heads[implicit])  # raises, with the cycle
        live = _loops.fed_by_cycle(first, heads, np.ones_like(implicit))
        self.chosen = _loops.heaviest_arcs(self.tails, heads, self.weights, live)
        self.rate, self.bias = np.full(graph.n, -np.inf), np.zeros(graph.n)
        self.tolerance = 1e-14

    def policy(self) -> Policy:
        """A copy of the state, in the graph's own numbering of arcs."""
        arcs = self.chosen.copy()
        arcs[arcs >= 0] = self.order[arcs[arcs >= 0]]
        return Policy(arcs, self.rate.copy(), self.bias.copy())

    def _raise_biases(self) -> np.ndarray:
        return _loops.raise_biases(*self.arcs, self.tolerance, self.chosen, self.rate, self.bias)

    def rounds(self, limit: int = MAX_ROUNDS) -> Iterator[None]:
        """Evaluate the policy, pause, and improve it, until nothing improves."""
        if self.chosen.max() < 0:  # no cycle
            yield
            return
        raised = np.zeros(len(self.chosen), dtype=bool)
        for _ in range(limit):
            chosen, old_rate = self.chosen, self.rate
            self.rate, self.bias, roots = _loops.evaluate(
                self.tails, self.weights, self.delays, chosen
            )
            if not np.isfinite(self.bias.sum() + self.rate[roots].sum()):
                raise ValueError("weights are too large: their sums overflow")
            # A cycle that looked better, and is not, shows that rounding exceeds the tolerance.
            if np.any(raised[roots] & (self.rate[roots] <= old_rate[roots])):
                self.tolerance *= 10
            yield
            roots = roots[np.argsort(-self.rate[roots], kind="stable")]
            attached = self.rate[roots[0]] > self.rate[roots[-1]] and _loops.spread_rates(
                *self.arcs, roots, chosen, self.rate, self.bias
            )
            raised = self._raise_biases()
            if not (attached or raised.any()):
                return
        raise ConvergenceError(f"Howard's algorithm was still improving after {limit:,} rounds")

    def level(self) -> None:
        """Where only rounding parts the rates: give all the highest, and mend the bias."""
        self.rate[:] = self.rate.max()
        for _ in range(MAX_ROUNDS):
            if not self._raise_biases().any():
                return
            self.tolerance = min(2 * self.tolerance, TIE)
        raise ConvergenceError(f"the eigenvector was still changing after {MAX_ROUNDS:,} rounds")


def solve(graph: "EventGraph") -> Howard:
    """Run the iteration to its end."""
    state = Howard(graph)
    for _ in state.rounds():
        pass
    return state
