"""Maps from ℝⁿ to ℝⁿ given as Python functions: their orbits, graph and eigenvalue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro._errors import ConvergenceError

Map = Callable[[Floats], ArrayLike]


def value(f: Callable[..., ArrayLike], *states: Floats) -> Floats:
    """f at copies of `states`, checked to be a finite vector of their length."""
    result = check.finite("f(x)", f(*(state.copy() for state in states)))
    if result.shape != states[0].shape:
        raise ValueError(f"f(x) has shape {result.shape}; it must be {states[0].shape}, like x")
    return result


def iterate(f: Map, steps: int, start: ArrayLike) -> Floats:
    """start, f(start), f(f(start)), …, in `steps` + 1 rows.

    >>> iterate(lambda x: [x[1] + 1, x[0] + 3], 2, [0, 0])
    array([[0., 0.],
           [1., 3.],
           [4., 4.]])
    """
    orbit = [np.atleast_1d(check.finite("start", start))]
    steps = check.count("steps", steps, 0)
    check.fits(f"{steps:,} steps", steps * orbit[0].size)
    for _ in range(steps):
        orbit.append(value(f, orbit[-1]))
    return np.array(orbit)


def dependency_graph(f: Map, n: int) -> Any:
    """G(f) as a networkx ``DiGraph``: an arc j → i if f_i grows without bound with x_j.

    Arcs point as in an event graph, against the paper's Section II.A; strong connectivity is the
    same either way. The limit is probed, not proved: x_j goes from 10⁸ to 10¹² times the size of
    f(0).

    >>> sorted(dependency_graph(lambda x: [max(x), min(x)], 2).edges)
    [(0, 0), (1, 0)]
    """
    import networkx as nx

    n = check.count("n", n, 1)
    size = 1 + np.abs(value(f, np.zeros(n))).max()
    graph = nx.empty_graph(n, create_using=nx.DiGraph)
    for j, unit in enumerate(np.eye(n) * size):
        rise = value(f, 1e12 * unit) - value(f, 1e8 * unit)
        graph.add_edges_from((j, int(i)) for i in np.flatnonzero(rise > 0.01 * size))
    return graph


@dataclass(frozen=True, eq=False)
class Eigenpair:
    """f(vector) = value + vector, with its certificate.

    Attributes
    ----------
    value, vector
        μ, and an eigenvector whose first entry is 0.
    lower, upper
        The least and greatest entry of f(vector) − vector. If f is monotone and homogeneous, the
        true μ lies between them.
    iterations
        How many times f was called.
    """

    value: float
    vector: Floats
    lower: float
    upper: float
    iterations: int


def eigenpair(
    f: Map, n: int, *, tolerance: float = 1e-11, max_iterations: int = 100_000
) -> Eigenpair:
    """The additive eigenvalue of a monotone homogeneous map of ℝⁿ (Theorem II.1).

    Each step goes only half way from x to f(x), which converges also where the orbit is periodic.
    It stops when the bounds are within `tolerance`, relative to the size of f(x). Raises
    `ConvergenceError`, with the bounds, if they do not meet in `max_iterations` steps.

    >>> eigenpair(lambda x: [x[1] + 1, x[0] + 3], 2).value
    2.0
    """
    x = np.zeros(check.count("n", n, 1))
    tolerance = check.single("tolerance", check.positive("tolerance", tolerance))
    for iteration in range(1, check.count("max_iterations", max_iterations, 1) + 1):
        image = value(f, x)
        lower, upper = float((image - x).min()), float((image - x).max())
        if upper - lower <= tolerance * np.abs(image).max():
            return Eigenpair((lower + upper) / 2, x, lower, upper, iteration)
        x = (x + image) / 2
        x -= x[0]
    raise ConvergenceError(
        f"no eigenvector found in {max_iterations:,} iterations: f(x) − x still runs from "
        f"{lower:.6g} to {upper:.6g}. There may be none, if G(f) is not strongly connected or f "
        "is not monotone and homogeneous; or max_iterations is too few"
    )
