import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import graphs

import metro_repro as mr
from metro_repro import maxplus as mp

E = -np.inf
scales = st.sampled_from([1e-20, 0.1, 1, 1e20])


def scaled(g, scale):
    return mp.EventGraph(g.n, g.tails, g.heads, g.weights * scale, g.delays)


@settings(max_examples=300)
@given(graphs(), scales)
def test_howard_agrees_with_enumeration_at_any_scale(graph, scale):
    reach = nx.DiGraph(list(zip(graph.tails, graph.heads, strict=True)))
    cycles, expected = graph.cycles(), np.full(graph.n, E)
    for cycle in cycles:
        fed = [*nx.descendants(reach, cycle.nodes[0]), *cycle.nodes]
        expected[fed] = np.maximum(expected[fed], cycle.mean)
    assert_allclose(scaled(graph, scale).cycle_time() / scale, expected, atol=1e-13)
    critical = {arc for cycle in cycles if cycle.mean == expected.max() for arc in cycle.arcs}
    assert set(scaled(graph, scale).critical_arcs()) == critical


@given(graphs(connected=True), scales)
def test_eigenvector_solves_its_equation(graph, scale):
    graph = scaled(graph, scale)
    mu, v = graph.eigenpair()
    assert_allclose(mp.otimes(mp.PolynomialMatrix.from_graph(graph)(-mu), v), v, atol=1e-12 * scale)
    assert graph.critical_cycle().mean == pytest.approx(mu, abs=1e-13 * scale)


@pytest.mark.parametrize("trains", [30, 150, 290])
@pytest.mark.parametrize("spread", [0, 5])
def test_long_rings_take_few_rounds_even_when_all_segments_tie(trains, spread):
    rng = np.random.default_rng(trains)
    line = mr.Line(10.1 + spread * rng.random(300), 0.2, 7.3 + spread * rng.random(300))
    policies = mr.event_graph(line, trains).policies()
    assert len(policies) < 20
    assert_allclose(policies[-1].cycle_time, mr.headway(line, trains), rtol=1e-13)


def test_a_weight_of_zero_is_an_arc():
    assert mp.EventGraph.from_matrices([[[E]], [[0]]]).max_cycle_mean() == 0


def test_parallel_arcs_and_loops_are_distinct():
    graph = mp.EventGraph(2, [0, 0, 1, 1, 1], [1, 1, 0, 1, 1], [1, 9, 1, 2, 2], [0, 3, 1, 1, 1])
    assert [(c.arcs, c.weight, c.duration) for c in graph.cycles()] == [
        ((3,), 2, 1),
        ((4,), 2, 1),
        ((0, 2), 2, 1),
        ((1, 2), 10, 4),
    ]
    assert graph.max_cycle_mean() == 2.5


def test_graph_without_cycles():
    for graph in mp.EventGraph(2, [], [], [], []), mp.EventGraph(2, [0], [1], [3], [1]):
        assert graph.max_cycle_mean() == E
        assert_array_equal(graph.policies()[-1].arcs, [-1, -1])
        with pytest.raises(ValueError, match="no finite eigenvector"):
            graph.eigenpair()
        with pytest.raises(ValueError, match="no cycle"):
            graph.cyclicity()


def test_two_rates_have_no_finite_eigenvector():
    with pytest.raises(ValueError, match="node 0 grows at rate 1 and node 1 at 2"):
        mp.EventGraph(2, [0, 0, 1], [0, 1, 1], [1, 0, 2], 1).eigenpair()


def test_rates_that_only_rounding_parts_have_an_eigenvector():
    mu, v = mp.EventGraph(2, [0, 0, 1], [0, 1, 1], [0.3, 5, 0.1 + 0.2], 1).eigenpair()
    assert (mu, v[1]) == pytest.approx((0.3, 4.7))


def test_deadlock_lists_the_cycle():
    graph = mp.EventGraph(4, [0, 1, 2, 3], [1, 2, 3, 1], [1, -1, -1, -1], 0)
    for call in graph.max_cycle_mean, lambda: mp.iterate(graph, 1), lambda: mp.first_order(graph):
        with pytest.raises(mp.DeadlockError, match="1 → 2 → 3 → 1"):
            call()


def test_caps_raise():
    graph = mp.EventGraph(2, [0, 1, 0, 1], [0, 1, 1, 0], [2, 1, -50, -50], 1)
    with pytest.raises(mp.ConvergenceError):
        graph.policies(max_rounds=1)
    with pytest.raises(mp.ConvergenceError):
        mp.transient(graph, max_steps=10)
    with pytest.raises(ValueError, match="more than 2 elementary cycles"):
        graph.cycles(limit=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, [0], [2], [1], [1]), r"heads\[0\] is 2"),
        ((2, [0], [1], [np.nan], [1]), "weights"),
        ((2, [0], [1], [1], [0.5]), "delays"),
        ((2, [0], [1], [1, 2], [1]), "weights has length 2"),
    ],
)
def test_bad_graph(arguments, message):
    with pytest.raises(ValueError, match=message):
        mp.EventGraph(*arguments)


@given(graphs())
def test_first_order_form_has_the_same_orbit(graph):
    B, orbit = mp.first_order(graph), mp.iterate(graph, 6)
    z = np.zeros(len(B))
    for x in orbit[1:]:
        z = mp.otimes(B, z)
        assert_array_equal(z[: graph.n], x)
    assert mp.augment(graph).delays.max(initial=0) <= 1


@given(graphs(connected=True))
def test_orbit_repeats_from_the_transient_and_no_sooner(graph):
    c, k0, mu = graph.cyclicity(), mp.transient(graph), graph.max_cycle_mean()
    x = mp.iterate(graph, k0 + 3 * c + 10)
    repeats = np.isclose(x[c:], x[:-c] + c * mu).all(axis=1)
    assert repeats[k0:].all()
    assert k0 == 0 or not repeats[k0 - 1]


def test_cyclicity_is_an_lcm_of_gcds():
    assert mp.EventGraph(2, [0, 0, 1], [0, 0, 1], [4, 6, 3], [4, 6, 3]).cyclicity() == 6
