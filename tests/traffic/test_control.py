import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from support import lists, loaded_lines

import metro_repro as mr

# trains, demand, the paper's control, passengers/s at its worst platform, least serving headway
REFERENCE = [
    (5, 9, 1154.529, 6.67, np.inf),
    (10, 1, 162.669, 4.86, 151.193),
    (21, 1, 71.997, 8.33, 71.997),
    (21, 5, 103.917, 15.02, 71.997),
    (21, 9, 112.785, 16.20, 74.104),
    (30, 9, 92.771, 13.23, 74.104),
    (40, 9, 71.873, 8.35, 74.104),
    (40, 15, 91.860, 13.06, 103.745),
    (60, 9, 130.000, 18.03, 130.000),
]


@pytest.mark.parametrize(("trains", "demand", "h", "served", "least"), REFERENCE)
def test_reference_values(line14, trains, demand, h, served, least):
    law = mr.stable_law(line14, trains, demand)
    assert mr.headway(line14, trains, law) == pytest.approx(h, abs=5e-4)
    assert mr.simulate(line14, trains, 1000, law).served().min() == pytest.approx(served, abs=0.02)
    assert mr.serving_headway(line14, trains, demand) == pytest.approx(least, abs=5e-4)


@pytest.mark.parametrize("reading", ["all-nodes", "platforms"])
def test_sweep_matches_single_laws(line14, reading):
    demand, rate = np.random.default_rng(0).uniform([0, 20], [2, 40], (18, 2)).T
    fleets, factors = [3, 21, 40, 70], [0, 1, 9]
    sweep = mr.demand_sweep(line14, [0, *fleets, 78], factors, demand, rate, reading)
    single = [
        [mr.headway(line14, m, mr.stable_law(line14, m, c * demand, rate, reading)) for m in fleets]
        for c in factors
    ]
    assert_allclose(sweep[:, 1:-1], single)
    assert_allclose(sweep[0, 1:-1], mr.headway(line14, fleets))
    assert np.isposinf(sweep[:, [0, -1]]).all()


@pytest.mark.parametrize("trains", [4, 30, 60])
def test_threshold_is_where_demand_starts_to_cost(line14, trains):
    c = mr.demand_threshold(line14, trains)
    below, above = mr.demand_sweep(line14, trains, [0.999 * c, 1.001 * c])[:, 0]
    assert below == mr.headway(line14, trains) < above


def test_origin_destination_matrix_is_summed_by_row(line14):
    matrix = np.triu(np.full((18, 18), 0.5))
    assert_allclose(mr.uncontrolled_law(line14, matrix).gain, -np.arange(18, 0, -1) / 60)


def least_serving_headway(line, b, load):
    """A linear programme in (v, h): both constraints, and dwell ≥ load × h."""
    n = line.n_segments
    unit, x = np.eye(n + 1), np.zeros(n)
    x[line.is_platform] = load
    rows, bounds = [], []
    for j in range(n):
        step = unit[(j - 1) % n] - unit[j]
        rows += [
            step - b[j] * unit[n],
            step + (x[j] - b[j]) * unit[n],
            -step - (1 - b[j]) * unit[n],
        ]
        bounds += [-line.min_travel[j], -line.run_time[j], -line.min_safety[j]]
    result = linprog(unit[n], rows, bounds, bounds=(None, None))
    return result.fun if result.success else np.inf


@given(loaded_lines(), st.data())
def test_serving_law_carries_everyone_at_the_least_headway(case, data):
    line, b = case
    demand = np.array(data.draw(lists(st.integers(0, 28), line.n_platforms)))
    h = mr.serving_headway(line, sum(b), demand)
    assert h == pytest.approx(least_serving_headway(line, b, demand / 30))
    if h == np.inf:
        with pytest.raises(ValueError, match="too few"):
            mr.serving_law(line, sum(b), demand)
        return
    law = mr.serving_law(line, sum(b), demand)
    assert mr.headway(line, sum(b), law) == pytest.approx(h)
    run = mr.simulate(line, placement=b, departures=1000, law=law)
    assert np.all(run.served() >= demand * 0.99)


@pytest.mark.parametrize(
    ("trains", "demand", "message"),
    [(5, 9, "least fleet that can is 6"), (3, 5, "is 4 trains"), (40, 30, "Saint-Lazare")],
)
def test_serving_law_gives_the_cause(line14, trains, demand, message):
    with pytest.raises(ValueError, match=message):
        mr.serving_law(line14, trains, demand)


@pytest.mark.parametrize(
    "change", [{"demand": -1}, {"demand": [1, 2]}, {"upload_rate": 0}, {"reference_dwell": "x"}]
)
def test_bad_demand(line14, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        mr.stable_law(line14, 21, **{"demand": 1} | change)
