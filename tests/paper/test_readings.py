"""Both readings of w*, in the experiments and in the bounded route that `analyse` takes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import metro_repro as mr
from metro_repro.maxplus import ConvergenceError
from metro_repro.paper import experiments, readings
from metro_repro.paper.examples import small_ring
from metro_repro.traffic.steady import platform_dwell


def test_the_bounded_route_agrees_with_the_control_on_random_lines():
    rng = np.random.default_rng(0)
    for _ in range(15):
        dwell = np.r_[20, rng.choice([0, 0, 15, 25], 7)]
        line = mr.Line(rng.integers(5, 40, 8), dwell, rng.integers(5, 30, 8))
        demand = rng.uniform(0, 20, line.n_platforms)
        for m in range(1, 8):
            low, high = readings.platform_dwell_bounds(line, m)
            assert low - 1e-6 <= platform_dwell(line, m) <= high + 1e-6
            exact = mr.headway(line, m, mr.stable_law(line, m, demand, 25, "platforms"))
            assert bounded_headway(line, m, demand, 25) == pytest.approx(exact)


def test_a_fleet_a_rounding_error_past_free_flow_needs_no_simulation(monkeypatch):
    monkeypatch.setattr(readings, "MAX_UPDATES", 0)
    line, tied = (mr.Line([30 + x, 20, 20, 10, 20], [20, 0, 20, 0, 0], 20) for x in (1e-12, 0))
    exact = mr.headway(tied, 2, mr.stable_law(tied, 2, 15, reference_dwell="platforms"))
    assert bounded_headway(line, 2, 15, 30) == pytest.approx(exact)


def test_a_line_that_does_not_settle_in_time_is_refused(monkeypatch):
    monkeypatch.setattr(readings, "MAX_DEPARTURES", 200)
    with pytest.raises(ConvergenceError, match=r"after 200 .* lies between 73\.1 and 75\.6 s"):
        bounded_headway(mr.line14(), 30, 9, 30)


@pytest.mark.parametrize("reading", readings.READINGS)
def test_simulated_sweep(reading):
    line, arguments = small_ring(), ([1, 2, 3, 4], [0, 6, 12], [1, 2])
    assert_allclose(
        experiments.simulated_sweep(line, *arguments, 1000, reference_dwell=reading),
        mr.demand_sweep(line, *arguments, reference_dwell=reading),
        rtol=0.005,
    )


def test_the_verdict_on_the_control_depends_on_the_reading():
    line = mr.line14()
    assert experiments.control_outcome(line, 21, 5) == "serves all, too slowly"
    literal = experiments.control_outcome(line, 21, 5, reference_dwell="platforms")
    assert literal == "the best possible"


def test_nearest_symmetric_passes_the_reading_on():
    line = small_ring()
    assert experiments.nearest_symmetric(line, 11, reference_dwell="platforms") == 11
    with pytest.raises(ValueError, match="reference_dwell"):
        experiments.nearest_symmetric(line, 11, reference_dwell="stations")


def bounded_headway(line, trains, *demand):
    laws = readings.platform_reading_laws(line, trains, *demand)
    assert mr.headway(line, trains, laws[-1]) == pytest.approx(mr.headway(line, trains, laws[0]))
    return mr.headway(line, trains, laws[0])
