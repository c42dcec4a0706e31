"""Sections II.A and II.B: monotone homogeneous maps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from metro_repro import dynprog
from metro_repro._checks import Bools, Floats
from metro_repro.maxplus import EPSILON
from metro_repro.paper.checks.claim import CORRECTED, Finding, Section
from metro_repro.paper.checks.compare import (
    EXACT,
    NEGLIGIBLE,
    agreement,
    gap,
    largest,
    late_rate,
    require,
    within,
)
from metro_repro.paper.evidence import Evidence

SECTION = Section("II.A", "Monotone homogeneous maps")


def _require_printed_hypotheses(f: Callable[..., Floats], arguments: int) -> None:
    """What Theorem II.2 asks of a map of one variable, whose graph is then connected."""

    def same(x: Floats) -> Floats:
        return f(*[x] * arguments)

    for search in dynprog.homogeneity_witness, dynprog.monotonicity_witness:
        require(search(same, 1, trials=50) is None, "f(x, …, x) is not homogeneous and monotone")
    # f₀ is f with every earlier state at ε. Its graph has a loop if it grows with its argument.
    no_past = np.full(arguments - 1, EPSILON)
    with np.errstate(invalid="ignore"):  # ε − ε, where f₀ does not use its argument at all
        low = f(0.0, *no_past)
        high = f(1e12, *no_past)
    has_loop = high > low  # false for NaN
    require(not has_loop, "the graph of f₀ has a loop")


@SECTION.claim(
    "Theorem II.1",
    "Take a map that keeps order, shifts when its input shifts, and links every coordinate to "
    "every other. Iterating it makes all coordinates grow at one rate, its eigenvalue.",
    chapter=3,
    place="thm-ii-1",
    measure="run against eigenvalue: gap, %",
    tolerance=NEGLIGIBLE,
)
def _theorem_ii_1(evidence: Evidence) -> Finding:
    def f(x: Floats) -> list[float]:
        return [
            max(x[1] + 3, x[0] + 1),
            (x[0] + x[2]) / 2 + 2,
            min(x[0] + 4, x[0] / 2 + x[1] / 2 + 5),
        ]

    rates = late_rate(dynprog.iterate(f, 400, [40, -7, 0]))
    return agreement(
        gap(rates, dynprog.eigenpair(f, 3).value),
        "For a map that mixes a maximum, a minimum and averages, each coordinate's growth matches "
        "the eigenvalue",
    )


def _averages(rng: np.random.Generator, allowed: Bools) -> Floats:
    """Random weights where they are `allowed`, with rows that sum to 1."""
    weights = allowed * rng.uniform(0.2, 1, allowed.shape)
    return weights / weights.sum(axis=-1, keepdims=True)


def _ring(n: int) -> Bools:
    """Row i is true in column i − 1 alone, and row 0 in the last."""
    return np.roll(np.eye(n, dtype=bool), -1, axis=1)


def _random_map_gap(rng: np.random.Generator, n: int, lift: float) -> float:
    """A ring, which `lift` makes slower, against the lesser of two averages at each node."""
    ring_times = rng.uniform(1, 9, n) + lift
    c = rng.uniform(5, 30, (2, n))
    # uses[u, i, j]: average u of node i takes in node j. Each takes in at least one.
    uses = rng.random((2, n, n)) < 0.6
    uses |= np.eye(n, dtype=bool)[rng.permutation(n)]
    P = _averages(rng, uses)

    def f(x: Floats) -> Floats:
        lesser_average = (P @ x + c).min(axis=0)
        return np.maximum(np.roll(x, 1) + ring_times, lesser_average)

    # A minimum grows without bound with x_j only if both averages take in j.
    depends = uses.all(axis=0) | _ring(n)
    built = np.argwhere(depends.T).tolist()  # an arc from j to i, if i depends on j
    found = sorted(list(arc) for arc in dynprog.dependency_graph(f, n).edges)
    require(found == built, "the map's graph is not the one built")
    require(dynprog.expansion_witness(f, n, trials=20) is None, "the map moves two points apart")

    pair = dynprog.eigenpair(f, n, max_iterations=5000)
    advance = f(pair.vector) - pair.vector
    start = rng.uniform(-50, 50, n)
    rates = late_rate(dynprog.iterate(f, 480, start))  # 240 is a multiple of every period up to 6
    return gap([*rates, *advance], pair.value)


@SECTION.claim(
    "Theorem II.1, random maps",
    "That is so for every such map, and from every start.",
    chapter=3,
    place="thm-ii-1",
    part_of="Theorem II.1",
    measure="run against eigenvalue: gap, %",
    tolerance=NEGLIGIBLE,
)
def _theorem_ii_1_random(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_map_gap(rng, n, lift) for n in range(3, 7) for lift in (0, 30)]
    return agreement(
        largest(gaps),
        f"For {len(gaps)} random maps of 3 to 6 coordinates, growth from a random start matches "
        "the eigenvalue",
    )


@SECTION.claim(
    "Theorem II.2",
    "The same is true when the new state depends on several earlier states, and on itself.",
    chapter=3,
    place="thm-ii-2",
    measure="run against eigenvalue: gap, %",
    tolerance=NEGLIGIBLE,
    verdict=CORRECTED,
    note="f must be monotone in every argument, and its implicit terms must form no cycle",
)
def _theorem_ii_2(evidence: Evidence) -> Finding:
    def f(now: Floats, last: Floats, earlier: Floats) -> list[float]:
        return [max(last[0] + 1, earlier[1] + 7), (now[0] + last[1]) / 2 + 2]

    h = dynprog.explicit_map(f, 2, depth=2)
    pair = dynprog.eigenpair(h, h.size)
    mu = pair.value
    v = pair.vector[:2] + 100  # still an eigenvector, and far from 0, since a gap is relative
    rates = late_rate(dynprog.iterate(h, 200, [9, 0, -4, 2]))
    worst = largest([gap(rates, mu), gap(f(v, v - mu, v - 2 * mu), v)])
    return Finding(
        worst,
        "It needs two repairs, for which the next two entries give the reasons. On a map that "
        f"meets both, growth and eigenvalue agree {within(worst)}.",
    )


@SECTION.claim(
    "Theorem II.2 as printed",
    "The map need only keep order when all its arguments are set to one state; x(k)/k then "
    "settles.",
    chapter=3,
    place="two-repairs",
    part_of="Theorem II.2",
    measure="x(k)/k at k = 199 over k = 99",
    paper=1,
    correction=2,
    tolerance=EXACT,
    verdict=CORRECTED,
    note="in a counterexample, x(k)/k = (k + 1)/2",
)
def _not_monotone_enough(evidence: Evidence) -> Finding:
    def f(now: Floats, last: Floats, earlier: Floats) -> Floats:
        return 2 * last - earlier + 1

    _require_printed_hypotheses(f, 3)
    x = dynprog.iterate(dynprog.explicit_map(f, 1, depth=2), 199, [0, 0])[:, 0]
    early = x[99] / 99
    late = x[199] / 199
    return Finding(
        late / early,
        "That is too little. x(k) = 2x(k − 1) − x(k − 2) + 1 meets the hypotheses, yet x(k)/k is "
        f"{early:.0f} after 99 steps and {late:.0f} after 199.",
    )


@SECTION.claim(
    "Theorem II.2 as printed, implicit terms",
    "The new state may depend on itself, provided that the graph of f₀ (the map with all earlier "
    "states at −∞) has no cycle; an eigenvalue then exists.",
    chapter=3,
    place="two-repairs",
    part_of="Theorem II.2",
    measure="least error in the eigenvalue's equation",
    correction=1,
    tolerance=EXACT,
    verdict=CORRECTED,
    note="a minimum with −∞ hides an implicit term from the graph of f₀",
)
def _hidden_implicit_term(evidence: Evidence) -> Finding:
    def f(now: Any, last: Any) -> Floats:
        return np.minimum(now - 1, last)

    _require_printed_hypotheses(f, 2)
    v, mu = np.meshgrid(np.linspace(-50, 50, 21), np.linspace(-50, 50, 401))
    error = np.abs(f(v, v - mu) - v).min()
    return Finding(
        error,
        "That is too little as well. x(k) = min(x(k) − 1, x(k − 1)) meets the hypotheses, yet "
        f"every eigenvalue and eigenvector tried misses its equation by {error:g} or more.",
    )


def _first_order_system(P: Floats, c: Floats) -> dynprog.ControlSystem:
    """The map of `_random_memory_gap`, on a state that stacks x(k), …, x(k − depth + 1)."""
    controls, n, columns = P.shape
    size = columns - n
    M = np.zeros((controls, size, size))
    N = np.zeros((controls, size, size))
    rewards = np.zeros((controls, size))
    # The first n rows compute x(k).
    N[:, :n, :n] = P[:, :, :n]
    M[:, :n, :] = P[:, :, n:]
    rewards[:, :n] = c
    # The others move each earlier state down one place.
    M[:, n:, : size - n] = np.eye(size - n)
    return dynprog.ControlSystem(M, N, rewards)


def _random_memory_gap(rng: np.random.Generator, n: int, depth: int) -> float:
    """The better of two averages of x(k), …, x(k − depth)."""
    size = n * depth
    rank = rng.permutation(n)
    c = rng.uniform(1, 30, (2, n))
    # uses[u, i] says what average u of node i takes in: n columns for x(k), n for x(k − 1), …
    uses = rng.random((2, n, n + size)) < 0.5
    # Of x(k), only nodes of lower rank, so that the implicit terms form no cycle.
    uses[:, :, :n] &= rank[:, None] > rank
    # Of x(k − 1), always the next node, so that the graph is connected.
    uses[:, :, n : 2 * n] |= _ring(n).T
    P = _averages(rng, uses)

    def f(*states: Floats) -> Floats:
        return (P @ np.concatenate(states) + c).max(axis=0)

    h = dynprog.explicit_map(f, n, depth)
    pair = dynprog.eigenpair(h, size, max_iterations=2000)
    mu = pair.value
    v = pair.vector[:n]
    steady_states = [v - lag * mu for lag in range(depth + 1)]
    advance = f(*steady_states) - v + mu

    orbit = dynprog.iterate(h, 120, rng.uniform(-50, 50, size))
    last_step = orbit[-1] - orbit[-2]
    solved = _first_order_system(P, c).solve()
    return gap([*last_step, *solved.cycle_time, *advance], mu)


@SECTION.claim(
    "Theorem II.2, random maps",
    "The eigenvalue exists and is the growth rate, however long the map's memory.",
    chapter=3,
    place="thm-ii-2",
    part_of="Theorem II.2",
    measure="run, solver and eigenvalue: gap, %",
    tolerance=1e-4,  # the last step of a short run is taken for its rate
    verdict=CORRECTED,
    note="the maps meet both of our repairs",
)
def _theorem_ii_2_random(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_memory_gap(rng, n, depth) for n in (3, 4) for depth in (1, 2, 3)]
    return agreement(
        largest(gaps),
        f"For {len(gaps)} random maps with implicit terms and a memory of 1 to 3 steps, a run from "
        "a random start and a solver for the control problem match the eigenvalue",
    )
