"""Howard's algorithm beside exact enumeration, on weights of very different sizes."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from metro_repro import maxplus as mp
from metro_repro.maxplus import _loops

E = -np.inf


def of_matrix(A):
    return mp.EventGraph.from_matrices([np.full(np.shape(A), E), A])


def lopsided(seed, huge, unit):
    """Clusters of small weights, which are multiples of `unit`, joined by huge ones."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 7), rng.integers(4, 15)
    tails, heads, cluster = (
        rng.integers(n, size=m),
        rng.integers(n, size=m),
        rng.integers(3, size=n),
    )
    far = (cluster[tails] != cluster[heads]) | (rng.random(m) < 0.1)
    weights = [
        Fraction(rng.choice(huge)) if is_far else unit * int(rng.integers(-4, 5)) for is_far in far
    ]
    delays = np.where(tails < heads, rng.integers(3, size=m), rng.integers(1, 3, size=m))
    return mp.EventGraph(n, tails, heads, np.array(weights, dtype=float), delays), weights


def check_exactly(graph, weights):
    means = {c: sum(weights[arc] for arc in c.arcs) / c.duration for c in graph.cycles()}
    reach, rates = nx.DiGraph(list(zip(graph.tails, graph.heads, strict=True))), [E] * graph.n
    for cycle, mean in means.items():
        for node in {*nx.descendants(reach, cycle.nodes[0]), *cycle.nodes}:
            rates[node] = max(rates[node], mean)
    assert_allclose(graph.cycle_time(), np.array(rates, dtype=float), rtol=1e-14, atol=1e-15)
    best = max(rates)
    if not means or (abs(best) > 1e6 and any(w.denominator > 1 or abs(w) > 1e13 for w in weights)):
        return  # floats cannot part huge means by tiny amounts
    critical = [cycle for cycle, mean in means.items() if mean == best]
    assert graph.critical_cycle() in critical
    assert graph.critical_arcs().tolist() == sorted({arc for c in critical for arc in c.arcs})
    joined = nx.DiGraph([(graph.tails[a], graph.heads[a]) for c in critical for a in c.arcs])
    periods = [
        math.gcd(*(c.duration for c in critical if c.nodes[0] in part))
        for part in nx.strongly_connected_components(joined)
    ]
    assert graph.cyclicity() == math.lcm(*periods)
    if min(rates) < best:
        with pytest.raises(ValueError, match="no finite eigenvector"):
            graph.eigenpair()
        return
    mu, v = graph.eigenpair()
    terms = np.array([graph.weights, -mu * graph.delays, v[graph.tails], -v[graph.heads]])
    gains, noise = terms.sum(axis=0), 1e-14 * (1 + np.abs(terms).sum(axis=0))
    assert np.all(gains <= noise)
    assert set(graph.heads[gains >= -noise]) == set(range(graph.n))


@pytest.mark.parametrize(
    ("huge", "unit"),
    [
        ([-1e12], Fraction(1)),
        ([-1e12], Fraction(1, 10**6)),
        ([-1e7, -1e12, -3e12], Fraction(1, 10)),
        ([-1e12, 1e12], Fraction(1)),
        ([-1e18], Fraction(1, 10)),
    ],
)
def test_huge_weights_change_no_answer_elsewhere(huge, unit):
    for seed in range(80):
        check_exactly(*lopsided(seed, huge, unit))


@pytest.mark.parametrize("huge", [-1e12, -1e30, -1e300])
def test_a_slow_loop_in_a_far_corner_is_not_critical(huge):
    graph = of_matrix([[3, 7, huge], [2, 4, huge], [huge, huge, 1]])
    assert graph.critical_arcs().tolist() == [1, 3]
    assert graph.cyclicity() == 2
    mu, v = graph.eigenpair()
    assert (mu, *v) == (4.5, 0, -2.5, huge - 4.5)


@pytest.mark.parametrize("huge", [-1e12, -1e30, -1e300])
def test_a_better_cycle_is_found_behind_a_huge_weight(huge):
    graph = of_matrix([[1, E, E], [huge, E, 1.100002], [E, 0.9, 0.95]])
    assert_allclose(graph.cycle_time(), [1, 1.000001, 1.000001], rtol=1e-15)
    assert graph.critical_cycle().nodes == (1, 2)


def test_weights_that_drown_the_others_are_refused():
    weights = [1, -1e300, -1e283 / 3, 1.100002, 0.9, 0.95]
    graph = mp.EventGraph(4, [0, 0, 1, 3, 2, 3], [0, 1, 2, 2, 3, 3], weights, 1)
    with pytest.raises(ValueError, match="drown"):
        graph.cycle_time()


class Narrow(np.ndarray):
    """An array that refuses uint32 counts and indices, as NumPy does on a 32-bit platform."""

    def take(self, indices, *args, **kwargs):
        return super().take(fitted(indices), *args, **kwargs)

    def repeat(self, repeats, *args, **kwargs):
        return super().repeat(fitted(repeats), *args, **kwargs)


def fitted(values):
    if np.asarray(values).dtype.kind == "u":
        raise TypeError("cannot cast unsigned counts or indices to intp")
    return values


def test_no_unsigned_counts_or_indices_reach_numpy(monkeypatch):
    def narrow(value):
        if hasattr(value, "_fields"):
            return value._make(map(narrow, value))
        if isinstance(value, tuple):
            return tuple(map(narrow, value))
        return value.view(Narrow) if isinstance(value, np.ndarray) else value

    for name, loop in vars(_loops).copy().items():
        if plain := getattr(loop, "__wrapped__", None):
            monkeypatch.setattr(_loops, name, lambda *a, f=plain, **k: narrow(f(*a, **k)))
    for name, place in ("repeat", 1), ("take", 1), ("put", 1), ("bincount", 0):
        real = getattr(np, name)
        monkeypatch.setattr(
            np, name, lambda *a, f=real, i=place, **k: f(*a[:i], fitted(a[i]), *a[i + 1 :], **k)
        )
    graph = of_matrix([[3, 7, E], [2, 4, E], [0, E, 1]])
    for name in "tails", "heads", "weights", "delays":
        object.__setattr__(graph, name, narrow(getattr(graph, name)))
    assert_array_equal(graph.eigenpair()[1], [0, -2.5, -4.5])
    assert graph.critical_cycle().nodes == (0, 1)
    assert graph.cyclicity() == 2


def test_a_lone_matrix_gets_a_hint():
    A = [[3, 7], [2, 4]]
    with pytest.raises(ValueError, match="A in second place"):
        mp.EventGraph.from_matrices(A)
    with pytest.raises(mp.DeadlockError, match="A in second place"):
        mp.EventGraph.from_matrices([A]).eigenpair()
    with pytest.raises(mp.DeadlockError, match=r"itself$"):
        mp.EventGraph.from_matrices([A, A]).eigenpair()
    assert mp.EventGraph.from_matrices([[[E, E], [2, E]]]).max_cycle_mean() == E


@pytest.mark.parametrize("seed", range(6))
def test_a_large_graph_keeps_its_answers_behind_a_huge_weight(seed):
    rng, n = np.random.default_rng(seed), 150
    tails, heads = np.tile(np.arange(n), 3), rng.integers(n, size=3 * n)
    heads[:n] = np.roll(np.arange(n), 1)
    weights, delays = 100 + rng.integers(5, size=3 * n) / 1000, rng.integers(1, 3, 3 * n)
    alone = mp.EventGraph(n, tails, heads, weights * delays, delays)
    joined = mp.EventGraph(
        n + 1,
        [*tails, n, n, 0],
        [*heads, n, 7, n],
        [*alone.weights, alone.max_cycle_mean() - 1e-6, -1e12, -1e12],
        [*delays, 1, 1, 1],
    )
    assert_allclose(joined.cycle_time(), alone.max_cycle_mean(), rtol=1e-14)
    assert_array_equal(joined.critical_arcs(), alone.critical_arcs())
    assert joined.cyclicity() == alone.cyclicity()


@pytest.mark.parametrize("seed", [438, 966, 1150, 1158])
def test_cycles_that_all_tie_at_zero_but_for_rounding(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 120)
    m = int(n * rng.uniform(1, 4))
    tails, heads = rng.integers(n, size=(2, m))
    delays = np.where(tails < heads, rng.integers(0, 3, m), rng.integers(1, 4, m))
    times = rng.normal(size=n) * 10.0 ** rng.integers(0, 3)
    slack = rng.random(m) < 0.3
    graph = mp.EventGraph(n, tails, heads, times[heads] - times[tails] - slack, delays)
    assert len(graph.policies(max_rounds=50)) < 50
    exact = mp.EventGraph(n, tails, heads, -1.0 * slack, delays)
    assert_allclose(graph.cycle_time(), exact.cycle_time(), atol=1e-12)
    assert_array_equal(graph.critical_arcs(), exact.critical_arcs())
