"""Section II.C: max-plus algebra."""

import math
from itertools import permutations, product
from typing import Any

import numpy as np

from metro_repro import maxplus
from metro_repro._checks import Floats
from metro_repro.maxplus import EPSILON, Polynomial, PolynomialMatrix, oplus, otimes
from metro_repro.paper.checks.claim import (
    Finding,
    Section,
    agreement,
    gap,
    late_rate,
    require,
)
from metro_repro.paper.evidence import Evidence

SECTION = Section("II.C", "Max-plus algebra")


def _draw(rng: np.random.Generator, *shape: int) -> Floats:
    """Whole numbers, so that sums are exact, with ε for a fifth of them."""
    return np.where(rng.random(shape) < 0.2, EPSILON, rng.integers(-20, 20, shape))


def _semiring_laws(a: Floats, b: Floats, c: Floats, unit: Floats) -> list[tuple[Floats, Floats]]:
    """The two sides of each axiom of an idempotent semiring."""
    zero = np.full_like(a, EPSILON)
    return [
        (oplus(oplus(a, b), c), oplus(a, oplus(b, c))),
        (oplus(a, b), oplus(b, a)),
        (oplus(a, a), a),
        (oplus(a, zero), a),
        (otimes(otimes(a, b), c), otimes(a, otimes(b, c))),
        (otimes(a, unit), a),
        (otimes(unit, a), a),
        (otimes(a, zero), zero),
        (otimes(zero, a), zero),
        (otimes(a, oplus(b, c)), oplus(otimes(a, b), otimes(a, c))),
        (otimes(oplus(a, b), c), oplus(otimes(a, c), otimes(b, c))),
    ]


@SECTION.claim(
    "Semiring axioms",
    "With max as the sum and + as the product, numbers and square matrices obey the usual rules "
    "of arithmetic, except that nothing can be subtracted and a ⊕ a = a.",
    chapter=1,
    place="semiring",
    measure="cases in which an axiom fails",
)
def _semiring(e: Evidence) -> Finding:
    rng, trials, sides, commuting = np.random.default_rng(0), 30, [], 0
    for _ in range(trials):
        (a, b, c), (A, B, C) = _draw(rng, 3), _draw(rng, 3, 3, 3)
        sides += [*_semiring_laws(a, b, c, np.zeros(())), (otimes(a, b), otimes(b, a))]
        sides += _semiring_laws(A, B, C, maxplus.identity(3))
        commuting += np.array_equal(otimes(A, B), otimes(B, A))
    require(commuting < trials, "every pair of matrices commutes")
    return Finding(
        sum(not np.array_equal(*pair) for pair in sides),
        f"Every axiom holds exactly on {trials} random triples of numbers and {trials} of "
        f"matrices. As in ordinary algebra, A ⊗ B and B ⊗ A may differ; they did in "
        f"{trials - commuting} of these cases.",
    )


@SECTION.claim(
    "Irreducible means strongly connected",
    "No renumbering makes a matrix block triangular exactly when its graph has a path from every "
    "node to every other.",
    chapter=2,
    place="thm-ii-3",
    measure="matrices on which the two tests differ",
)
def _irreducible(e: Evidence) -> Finding:
    rng, n, answers = np.random.default_rng(0), 3, []
    for pattern in product([EPSILON, 1.0], repeat=n * n):
        A, power = np.reshape(pattern, (n, n)), rng.integers(2, size=(n, n))
        splits = any(
            np.all(A[np.ix_(order[:size], order[size:])] == EPSILON)
            for order in permutations(range(n))
            for size in range(1, n)
        )
        matrix = PolynomialMatrix([np.where(power == i, A, EPSILON) for i in range(2)])
        answers.append((not splits, matrix.is_irreducible()))
    by_blocks, by_graph = np.transpose(answers)
    return Finding(
        np.sum(by_blocks != by_graph),
        f"Trying every renumbering and searching the graph pick the same {by_graph.sum()} "
        f"irreducible matrices among all {len(answers)} patterns of size {n} × {n}.",
    )


@SECTION.claim(
    "Evaluation is a homomorphism",
    "You may add or multiply two polynomials, or two polynomial matrices, before or after putting "
    "in a number: the result is the same.",
    chapter=1,
    place="evaluation",
    measure="cases in which the order matters",
)
def _homomorphism(e: Evidence) -> Finding:
    rng, trials, sides = np.random.default_rng(0), 20, []
    kinds: list[tuple[Any, tuple[int, ...]]] = [(Polynomial, ()), (PolynomialMatrix, (3, 3))]
    for _, (kind, shape) in product(range(trials), kinds):
        p, q = (kind(_draw(rng, terms, *shape)) for terms in rng.integers(1, 5, 2))
        total, times = p.oplus(q), p.otimes(q)
        for x in EPSILON, 0, *rng.integers(-9, 10, 2):
            sides += [(total(x), oplus(p(x), q(x))), (times(x), otimes(p(x), q(x)))]
    return Finding(
        sum(not np.array_equal(*pair) for pair in sides),
        f"Both orders give exactly the same on {trials} random pairs of each kind, also when the "
        "number is −∞.",
    )


@SECTION.claim(
    "Theorem II.3",
    "A connected max-plus system with no deadlock grows at the rate of its slowest cycle, the one "
    "with the most weight per token. That rate is its only eigenvalue.",
    chapter=2,
    place="thm-ii-3",
    measure="Howard, cycles and run: gap, %",
    tolerance=1e-6,
)
def _theorem_ii_3(e: Evidence) -> Finding:
    rng, gaps = np.random.default_rng(0), []
    for _ in range(20):
        tails, heads = np.c_[[range(5), [1, 2, 3, 4, 0]], rng.integers(5, size=(2, 6))]
        tokens = rng.integers(tails >= heads, 3)
        graph = maxplus.EventGraph(5, tails, heads, rng.integers(1, 20, 11), tokens)
        mu, v = graph.eigenpair()
        image = otimes(PolynomialMatrix.from_graph(graph)(-mu), v)
        rates = late_rate(maxplus.iterate(graph, 2 * 840))
        gaps += [gap([mu, *rates, *(image - v + mu)], max(c.mean for c in graph.cycles()))]
    return agreement(
        max(gaps),
        f"On {len(gaps)} random graphs, a list of all cycles, Howard's algorithm and a long run "
        "give the same rate",
    )


def _random_graph_gap(rng: np.random.Generator, n: int) -> float:
    """A ring and as many arcs again, in a random numbering, with weights of both signs."""
    tails, heads = np.c_[[range(n), np.roll(range(n), -1)], rng.integers(n, size=(2, n + 2))]
    tokens, label = rng.integers(tails >= heads, 4), rng.permutation(n)
    weights = rng.integers(-10, 30, len(tails)) / 2
    graph = maxplus.EventGraph(n, label[tails], label[heads], weights, tokens)
    cycles = graph.cycles()
    mu = max(cycle.mean for cycle in cycles)
    slowest = [cycle for cycle in cycles if math.isclose(cycle.mean, mu)]
    critical = {arc for cycle in slowest for arc in cycle.arcs}
    require(set(graph.critical_arcs()) == critical, "the critical arcs are not the slowest cycles'")

    past = rng.integers(-40, 40, (tokens.max(), n)).astype(float)
    settles, period = maxplus.transient(graph, past), graph.cyclicity()
    x = maxplus.iterate(graph, settles + period + 5, past)
    rates = (x[period:] - x[:-period]) / period
    require(np.array_equal(x[0], past[-1]), "the run does not begin at its start")
    require(not settles or gap(rates[settles - 1], mu) > 1e-6, "the run settles before it should")

    # The heaviest closed walks of the first-order matrix give the rate by no search at all.
    B = maxplus.first_order(graph)
    walks = max(maxplus.power(B, k).diagonal().max() / k for k in {c.duration for c in slowest})
    steps = maxplus.iterate(maxplus.augment(graph), 2)
    require(np.allclose(otimes(B, steps[1]), steps[2]), "the first-order form takes another step")
    value, v = graph.eigenpair()
    image = otimes(PolynomialMatrix.from_graph(graph)(-mu), v)
    found = [value, graph.critical_cycle().mean, walks, *rates[settles:].flat, *(image - v + mu)]
    return gap(found, mu)


@SECTION.claim(
    "Theorem II.3, uneven graphs",
    "That is so for weights of either sign and any numbers of tokens, and from every start.",
    chapter=2,
    place="thm-ii-3",
    part_of="Theorem II.3",
    measure="Howard, cycles, powers and run: gap, %",
    tolerance=1e-6,
)
def _theorem_ii_3_uneven(e: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_graph_gap(rng, n) for n in range(2, 10) for _ in range(3)]
    return agreement(
        np.max(gaps),
        f"On {len(gaps)} random graphs of 2 to 9 nodes, a list of all cycles, Howard's algorithm, "
        "matrix powers and a run from a random start give the same rate",
    )
