"""Sections II.A and II.B: monotone homogeneous maps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from metro_repro import dynprog
from metro_repro._checks import Bools, Floats
from metro_repro.maxplus import EPSILON
from metro_repro.paper.checks.claim import (
    CORRECTED,
    Finding,
    Section,
    agreement,
    gap,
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
    with np.errstate(invalid="ignore"):  # ε − ε, where f₀ does not use its argument at all
        low, high = (f(x, *np.full(arguments - 1, EPSILON)) for x in (0.0, 1e12))
    require(not high > low, "the graph of f₀ has a loop")


@SECTION.claim(
    "Theorem II.1",
    "Take a map that keeps order, shifts when its input shifts, and links every coordinate to "
    "every other. Iterating it makes all coordinates grow at one rate, its eigenvalue.",
    chapter=3,
    place="thm-ii-1",
    measure="run against eigenvalue: gap, %",
    tolerance=1e-6,
)
def _theorem_ii_1(e: Evidence) -> Finding:
    def f(x: Floats) -> list[float]:
        return [
            max(x[1] + 3, x[0] + 1),
            (x[0] + x[2]) / 2 + 2,
            min(x[0] + 4, x[0] / 2 + x[1] / 2 + 5),
        ]

    return agreement(
        gap(late_rate(dynprog.iterate(f, 400, [40, -7, 0])), dynprog.eigenpair(f, 3).value),
        "For a map that mixes a maximum, a minimum and averages, each coordinate's growth matches "
        "the eigenvalue",
    )


def _averages(rng: np.random.Generator, allowed: Bools) -> Floats:
    """Random weights where they are `allowed`, with rows that sum to 1."""
    weights = allowed * rng.uniform(0.2, 1, allowed.shape)
    return weights / weights.sum(axis=-1, keepdims=True)


def _random_map_gap(rng: np.random.Generator, n: int, lift: float) -> float:
    """A ring, which `lift` makes slower, against the lesser of two averages at each node."""
    ring, c = rng.uniform(1, 9, n) + lift, rng.uniform(5, 30, (2, n))
    uses = (rng.random((2, n, n)) < 0.6) | np.eye(n, dtype=bool)[rng.permutation(n)]
    P = _averages(rng, uses)

    def f(x: Floats) -> Floats:
        return np.maximum(np.roll(x, 1) + ring, (P @ x + c).min(axis=0))

    arcs = uses.all(axis=0).T | np.roll(np.eye(n, dtype=bool), 1, axis=1)
    found = sorted(map(list, dynprog.dependency_graph(f, n).edges))
    require(found == np.argwhere(arcs).tolist(), "the map's graph is not the one built")
    require(dynprog.expansion_witness(f, n, trials=20) is None, "the map moves two points apart")
    pair = dynprog.eigenpair(f, n, max_iterations=5000)
    rates = late_rate(dynprog.iterate(f, 480, rng.uniform(-50, 50, n)))
    return gap([*rates, *(f(pair.vector) - pair.vector)], pair.value)


@SECTION.claim(
    "Theorem II.1, random maps",
    "That is so for every such map, and from every start.",
    chapter=3,
    place="thm-ii-1",
    part_of="Theorem II.1",
    measure="run against eigenvalue: gap, %",
    tolerance=1e-6,
)
def _theorem_ii_1_random(e: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_map_gap(rng, n, lift) for n in range(3, 7) for lift in (0, 30)]
    return agreement(
        np.max(gaps),
        f"For {len(gaps)} random maps of 3 to 6 coordinates, growth from a random start matches "
        "the eigenvalue",
    )


@SECTION.claim(
    "Theorem II.2",
    "The same is true when the new state depends on several earlier states, and on itself.",
    chapter=3,
    place="thm-ii-2",
    measure="run against eigenvalue: gap, %",
    tolerance=1e-6,
    verdict=CORRECTED,
    note="f must be monotone in every argument, and its implicit terms must form no cycle",
)
def _theorem_ii_2(e: Evidence) -> Finding:
    def f(now: Floats, last: Floats, earlier: Floats) -> list[float]:
        return [max(last[0] + 1, earlier[1] + 7), (now[0] + last[1]) / 2 + 2]

    h = dynprog.explicit_map(f, 2, depth=2)
    pair = dynprog.eigenpair(h, h.size)
    mu, v = pair.value, pair.vector[:2] + 100
    rates = late_rate(dynprog.iterate(h, 200, [9, 0, -4, 2]))
    worst = max(gap(rates, mu), gap(f(v, v - mu, v - 2 * mu), v))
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
    tolerance=1e-9,
    verdict=CORRECTED,
    note="in a counterexample, x(k)/k = (k + 1)/2",
)
def _not_monotone_enough(e: Evidence) -> Finding:
    def f(now: Floats, last: Floats, earlier: Floats) -> Floats:
        return 2 * last - earlier + 1

    _require_printed_hypotheses(f, 3)
    x = dynprog.iterate(dynprog.explicit_map(f, 1, depth=2), 199, [0, 0])[:, 0]
    early, late = x[99] / 99, x[199] / 199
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
    tolerance=1e-9,
    verdict=CORRECTED,
    note="a minimum with −∞ hides an implicit term from the graph of f₀",
)
def _hidden_implicit_term(e: Evidence) -> Finding:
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


def _random_memory_gap(rng: np.random.Generator, n: int, depth: int) -> float:
    """The better of two averages of x(k), …, x(k − depth). A random rank orders the x_i(k)."""
    size, rank, c = n * depth, rng.permutation(n), rng.uniform(1, 30, (2, n))
    uses = rng.random((2, n, n + size)) < 0.5
    uses[..., :n] &= rank[:, None] > rank
    uses[..., n : 2 * n] |= np.roll(np.eye(n, dtype=bool), 1, axis=1)
    P = _averages(rng, uses)

    def f(*states: Floats) -> Floats:
        return (P @ np.concatenate(states) + c).max(axis=0)

    h = dynprog.explicit_map(f, n, depth)
    pair = dynprog.eigenpair(h, size, max_iterations=2000)
    mu, v = pair.value, pair.vector[:n]
    rates = np.diff(dynprog.iterate(h, 120, rng.uniform(-50, 50, size)), axis=0)[-1]
    M, N = np.tile(np.eye(size, k=-n), (2, 1, 1)), np.zeros((2, size, size))
    M[:, :n], N[:, :n, :n] = P[..., n:], P[..., :n]
    solved = dynprog.ControlSystem(M, N, np.pad(c, [(0, 0), (0, size - n)])).solve()
    image = f(*(v - lag * mu for lag in range(depth + 1)))
    return gap([*rates, *solved.cycle_time, *(image - v + mu)], mu)


@SECTION.claim(
    "Theorem II.2, random maps",
    "The eigenvalue exists and is the growth rate, however long the map's memory.",
    chapter=3,
    place="thm-ii-2",
    part_of="Theorem II.2",
    measure="run, solver and eigenvalue: gap, %",
    tolerance=1e-4,
    verdict=CORRECTED,
    note="the maps meet both of our repairs",
)
def _theorem_ii_2_random(e: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_memory_gap(rng, n, depth) for n in (3, 4) for depth in (1, 2, 3)]
    return agreement(
        np.max(gaps),
        f"For {len(gaps)} random maps with implicit terms and a memory of 1 to 3 steps, a run from "
        "a random start and a solver for the control problem match the eigenvalue",
    )
