"""The heaviest walks of any length: A⁺ and A*."""

import numpy as np
from numpy.typing import ArrayLike

from metro_repro._checks import Floats
from metro_repro._errors import PositiveCycleError, route
from metro_repro.maxplus.algebra import EPSILON, square
from metro_repro.maxplus.graph import EventGraph
from metro_repro.maxplus.howard import TIE


def plus(A: ArrayLike) -> Floats:
    """A⁺ = A ⊕ A² ⊕ …: the heaviest walks of one arc or more.

    Raises
    ------
    PositiveCycleError
        If a cycle has positive weight. A weight below 10⁻¹¹ of the cycle's summed absolute
        weights is taken for a rounded zero.

    Examples
    --------
    >>> plus([[EPSILON, -5], [2, EPSILON]])
    array([[-3., -5.],
           [ 2., -3.]])
    """
    best = square("A", A)
    # Walks are compared on slightly lowered weights, where a rounded zero cycle is negative.
    # Otherwise its error could double at every node of the loop below.
    lowered = best - TIE * np.abs(best)
    graph = EventGraph.from_matrices([np.full_like(best, EPSILON), lowered])
    if graph.max_cycle_mean() > 0:
        cycle = graph.critical_cycle()
        weight = best[np.roll(cycle.nodes, -1), cycle.nodes].sum()
        raise PositiveCycleError(
            f"the cycle {route(cycle.nodes)} has positive weight {weight:g}, so walks round it "
            "grow without bound",
            cycle.nodes,
        )
    for k in range(len(best)):  # Floyd and Warshall: allow walks through node k
        through = np.add.outer(lowered[:, k], lowered[k])
        best = np.where(through > lowered, np.add.outer(best[:, k], best[k]), best)
        lowered = np.maximum(lowered, through)
    return best


def star(A: ArrayLike) -> Floats:
    """A* = I ⊕ A⁺, so that A* ⊗ b is the least solution of x = A ⊗ x ⊕ b. Raises as `plus` does.

    >>> star([[EPSILON, -5], [2, EPSILON]])
    array([[ 0., -5.],
           [ 2.,  0.]])
    """
    walks = plus(A)
    np.fill_diagonal(walks, 0.0)
    return walks
