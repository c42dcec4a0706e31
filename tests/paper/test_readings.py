"""Both readings of w*."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import metro_repro as mr
from metro_repro.paper import experiments, readings
from metro_repro.paper.examples import small_ring
from metro_repro.traffic.steady import platform_dwell


def test_the_platform_dwell_is_where_a_simulation_ends_up():
    rng, plateau, tied = np.random.default_rng(0), 0, 0
    for _ in range(40):
        dwell = np.r_[20, rng.choice([0, 0, 10, 20], 9)]
        line = mr.Line(10 * rng.integers(1, 4, 10), dwell, 10 * rng.integers(1, 4, 10))
        pairs = line.min_travel + line.min_safety
        for m in np.flatnonzero(mr.phase_diagram(line).phase == "maximum frequency"):
            last_laps = mr.simulate(line, m, 300).dwell[-m * (10 - m) :, line.is_platform]
            assert platform_dwell(line, m) == pytest.approx(last_laps.mean())
            plateau += 1
            tied += np.sum(pairs == pairs.max()) > 1  # then the start decides where trains queue
    assert plateau > 50 and tied > 10


@pytest.mark.parametrize(("nudge", "like"), [(1e-12, 0), (1e-6, 0.1), (-1e-6, -0.1)])
def test_a_near_tie_gives_the_limit_that_no_simulation_would_reach(nudge, like):
    def line(x):
        return mr.Line([50 + x, 10, 10, 50, 10, 10, 10], [0, 0, 5, 0, 0, 0, 0], 10)

    simulated = mr.simulate(line(like), 4, 3000).dwell[-1, 2]
    assert platform_dwell(line(nudge), 4) == pytest.approx(simulated, abs=0.5)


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
