"""Section II.C: max-plus algebra."""

import math
from itertools import permutations, product
from typing import Any

import numpy as np

from metro_repro import maxplus
from metro_repro._checks import Floats, Ints
from metro_repro.maxplus import EPSILON, Polynomial, PolynomialMatrix, oplus, otimes
from metro_repro.paper.checks.claim import Finding, Section
from metro_repro.paper.checks.compare import NEGLIGIBLE, agreement, gap, largest, late_rate, require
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


def _count_unequal(sides: list[tuple[Floats, Floats]]) -> int:
    return sum(not np.array_equal(left, right) for left, right in sides)


@SECTION.claim(
    "Semiring axioms",
    "With max as the sum and + as the product, numbers and square matrices obey the usual rules "
    "of arithmetic, except that nothing can be subtracted and a ⊕ a = a.",
    chapter=1,
    place="semiring",
    measure="cases in which an axiom fails",
)
def _semiring(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    trials = 30
    sides = []
    commuting = 0
    for _ in range(trials):
        a, b, c = _draw(rng, 3)
        sides += _semiring_laws(a, b, c, unit=np.zeros(()))
        sides.append((otimes(a, b), otimes(b, a)))  # numbers commute too

        A, B, C = _draw(rng, 3, 3, 3)
        sides += _semiring_laws(A, B, C, unit=maxplus.identity(3))
        if np.array_equal(otimes(A, B), otimes(B, A)):
            commuting += 1
    require(commuting < trials, "every pair of matrices commutes")
    return Finding(
        _count_unequal(sides),
        f"Every axiom holds exactly on {trials} random triples of numbers and {trials} of "
        f"matrices. As in ordinary algebra, A ⊗ B and B ⊗ A may differ; they did in "
        f"{trials - commuting} of these cases.",
    )


def _can_be_block_triangular(A: Floats) -> bool:
    """Whether some renumbering leaves only ε in a block at the top right."""
    n = len(A)
    for order in permutations(range(n)):
        for size in range(1, n):
            block = A[np.ix_(order[:size], order[size:])]
            if np.all(block == EPSILON):
                return True
    return False


@SECTION.claim(
    "Irreducible means strongly connected",
    "No renumbering makes a matrix block triangular exactly when its graph has a path from every "
    "node to every other.",
    chapter=2,
    place="thm-ii-3",
    measure="matrices on which the two tests differ",
)
def _irreducible(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    n = 3
    by_blocks = []
    by_graph = []
    for pattern in product([EPSILON, 1.0], repeat=n * n):
        A = np.reshape(pattern, (n, n))
        by_blocks.append(not _can_be_block_triangular(A))
        # Each entry gets the power 0 or 1 at random, which must make no difference.
        power = rng.integers(2, size=(n, n))
        matrix = PolynomialMatrix([np.where(power == i, A, EPSILON) for i in range(2)])
        by_graph.append(matrix.is_irreducible())
    return Finding(
        np.not_equal(by_blocks, by_graph).sum(),
        f"Trying every renumbering and searching the graph pick the same {sum(by_graph)} "
        f"irreducible matrices among all {len(by_graph)} patterns of size {n} × {n}.",
    )


def _evaluations(rng: np.random.Generator, kind: Any, *shape: int) -> list[tuple[Floats, Floats]]:
    """A sum and a product of two random polynomials of this `kind`, evaluated in both orders."""
    p_terms, q_terms = rng.integers(1, 5, 2)
    p = kind(_draw(rng, p_terms, *shape))
    q = kind(_draw(rng, q_terms, *shape))
    p_plus_q = p.oplus(q)
    p_times_q = p.otimes(q)
    sides = []
    for x in [EPSILON, 0, *rng.integers(-9, 10, 2)]:
        sides.append((p_plus_q(x), oplus(p(x), q(x))))
        sides.append((p_times_q(x), otimes(p(x), q(x))))
    return sides


@SECTION.claim(
    "Evaluation is a homomorphism",
    "You may add or multiply two polynomials, or two polynomial matrices, before or after putting "
    "in a number: the result is the same.",
    chapter=1,
    place="evaluation",
    measure="cases in which the order matters",
)
def _homomorphism(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    trials = 20
    sides = []
    for _ in range(trials):
        sides += _evaluations(rng, Polynomial)
        sides += _evaluations(rng, PolynomialMatrix, 3, 3)
    return Finding(
        _count_unequal(sides),
        f"Both orders give exactly the same on {trials} random pairs of each kind, also when the "
        "number is −∞.",
    )


def _random_arcs(
    rng: np.random.Generator, n: int, extra: int, most_tokens: int
) -> tuple[Ints, Ints, Ints]:
    """The tails, heads and tokens of a ring through `n` nodes, and of `extra` random arcs."""
    nodes = np.arange(n)
    extra_tails, extra_heads = rng.integers(n, size=(2, extra))
    tails = np.concatenate([nodes, extra_tails])
    heads = np.concatenate([(nodes + 1) % n, extra_heads])
    # Every cycle has an arc that leads to no higher node. A token on each rules out a deadlock.
    least_tokens = np.where(tails >= heads, 1, 0)
    tokens = rng.integers(least_tokens, most_tokens + 1)
    return tails, heads, tokens


def _advance(graph: maxplus.EventGraph, mu: float, v: Floats) -> Floats:
    """Each node's advance after the states …, v − 2μ, v − μ. For an eigenpair, all are μ."""
    image = otimes(PolynomialMatrix.from_graph(graph)(-mu), v)
    return image - v + mu


@SECTION.claim(
    "Theorem II.3",
    "A connected max-plus system with no deadlock grows at the rate of its slowest cycle, the one "
    "with the most weight per token. That rate is its only eigenvalue.",
    chapter=2,
    place="thm-ii-3",
    measure="Howard, cycles and run: gap, %",
    tolerance=NEGLIGIBLE,
)
def _theorem_ii_3(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    whole_periods = 840  # a multiple of every period up to 8, so that `late_rate` is exact
    gaps = []
    for _ in range(20):
        tails, heads, tokens = _random_arcs(rng, n=5, extra=6, most_tokens=2)
        weights = rng.integers(1, 20, len(tails))
        graph = maxplus.EventGraph(5, tails, heads, weights, tokens)
        slowest = max(cycle.mean for cycle in graph.cycles())
        mu, v = graph.eigenpair()
        rates = late_rate(maxplus.iterate(graph, 2 * whole_periods))
        gaps.append(gap([mu, *rates, *_advance(graph, mu, v)], slowest))
    return agreement(
        largest(gaps),
        f"On {len(gaps)} random graphs, a list of all cycles, Howard's algorithm and a long run "
        "give the same rate",
    )


def _random_graph(rng: np.random.Generator, n: int) -> maxplus.EventGraph:
    """A ring and as many arcs again, in a random numbering, with weights of both signs."""
    tails, heads, tokens = _random_arcs(rng, n, extra=n + 2, most_tokens=3)
    label = rng.permutation(n)
    weights = rng.integers(-10, 30, len(tails)) / 2
    return maxplus.EventGraph(n, label[tails], label[heads], weights, tokens)


def _settled_rates(rng: np.random.Generator, graph: maxplus.EventGraph, mu: float) -> Floats:
    """The advance per step over a period, in a run from a random start, once it has settled."""
    past = rng.integers(-40, 40, (graph.delays.max(), graph.n)).astype(float)
    transient = maxplus.transient(graph, past)
    period = graph.cyclicity()
    x = maxplus.iterate(graph, transient + period + 5, past)
    require(np.array_equal(x[0], past[-1]), "the run does not begin at its start")
    rates = (x[period:] - x[:-period]) / period
    if transient > 0:
        require(gap(rates[transient - 1], mu) > NEGLIGIBLE, "the run settles before it should")
    return rates[transient:].ravel()


def _rate_by_powers(graph: maxplus.EventGraph, lengths: set[int]) -> float:
    """The best mean of the first-order matrix's closed walks of these lengths, with no search."""
    B = maxplus.first_order(graph)
    steps = maxplus.iterate(maxplus.augment(graph), 2)
    require(np.allclose(otimes(B, steps[1]), steps[2]), "the first-order form takes another step")
    return max(maxplus.power(B, k).diagonal().max() / k for k in lengths)


def _random_graph_gap(rng: np.random.Generator, n: int) -> float:
    """The gap between the slowest cycle of a random graph and every other route to its rate."""
    graph = _random_graph(rng, n)
    cycles = graph.cycles()
    mu = max(cycle.mean for cycle in cycles)
    slowest = [cycle for cycle in cycles if math.isclose(cycle.mean, mu)]
    critical = {arc for cycle in slowest for arc in cycle.arcs}
    require(set(graph.critical_arcs()) == critical, "the critical arcs are not the slowest cycles'")

    by_run = _settled_rates(rng, graph, mu)
    by_powers = _rate_by_powers(graph, {cycle.duration for cycle in slowest})
    value, v = graph.eigenpair()
    found = [value, graph.critical_cycle().mean, by_powers, *by_run, *_advance(graph, mu, v)]
    return gap(found, mu)


@SECTION.claim(
    "Theorem II.3, uneven graphs",
    "That is so for weights of either sign and any numbers of tokens, and from every start.",
    chapter=2,
    place="thm-ii-3",
    part_of="Theorem II.3",
    measure="Howard, cycles, powers and run: gap, %",
    tolerance=NEGLIGIBLE,
)
def _theorem_ii_3_uneven(evidence: Evidence) -> Finding:
    rng = np.random.default_rng(0)
    gaps = [_random_graph_gap(rng, n) for n in range(2, 10) for _ in range(3)]
    return agreement(
        largest(gaps),
        f"On {len(gaps)} random graphs of 2 to 9 nodes, a list of all cycles, Howard's algorithm, "
        "matrix powers and a run from a random start give the same rate",
    )
