"""Answers published with MaxPlus.jl (Unlicense) and Boost.Graph (BSL-1.0)."""

import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from metro_repro import maxplus as mp


def cases(folder, name):
    found = json.loads((folder / "maxplus" / name).read_text())["cases"]
    assert found
    return found


def array(values):
    result = np.array(values, dtype=object).astype(float)
    return np.where(np.isnan(result), -np.inf, result)


def test_maxplus_jl(shared_data):
    for case in cases(shared_data, "maxplus_jl.json"):
        A = array(case["A"])
        graph = mp.EventGraph.from_matrices([np.full_like(A, -np.inf), A])
        for key, expected in case["expected"].items():
            if key == "eigenpairs":
                for value, vector in expected:
                    assert_array_equal(mp.otimes(A, array(vector)), value + array(vector))
                    if None not in vector:
                        mu, v = graph.eigenpair()
                        assert mu == value
                        assert_array_equal(mp.otimes(A, v), mu + v)
            elif key == "bias":  # not unique, so check its equation
                best = graph.policies()[-1]
                same = np.where(np.equal.outer(best.cycle_time, best.cycle_time), A, -np.inf)
                assert_array_equal(mp.otimes(same, best.bias), best.cycle_time + best.bias)
            elif np.isposinf(array(expected)).any():
                with pytest.raises(mp.PositiveCycleError):
                    getattr(mp, key)(A)
            else:
                assert_array_equal(answer(key, graph, A, case), array(expected), case["id"])


def answer(key, graph, A, case):
    return {
        "cycle_time": graph.cycle_time,
        "star": lambda: mp.star(A),
        "plus": lambda: mp.plus(A),
        "star_times_b": lambda: mp.otimes(mp.star(A), array(case["b"])),
        "left_residual": lambda: mp.residual(A, case["B"]),
    }[key]()


def test_boost_graph(shared_data):
    for case in cases(shared_data, "boost_graph.json"):
        tails, heads, weights, delays = np.array(case["arcs"], dtype=float).T
        ticks = np.round(100 * delays)  # delays in hundredths are whole numbers
        for key, expected in case["expected"].items():
            factor, steps = {
                "max_cycle_ratio": (100, ticks),
                "min_cycle_ratio": (-100, ticks),
                "max_cycle_mean": (1, 1),
            }[key]
            graph = mp.EventGraph(case["n"], tails, heads, factor * weights, steps)
            if isinstance(expected, str):
                expected = np.divide(*map(float, expected.split("/")))
            ours = np.sign(factor) * graph.max_cycle_mean()
            assert ours == pytest.approx(expected, abs=case["tolerance"]), case["id"]
