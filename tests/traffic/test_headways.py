import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from support import controlled_lines, least_rate, lines, loaded_lines

import metro_repro as mr


@given(loaded_lines())
def test_four_routes_to_theorem_iii_1(case):
    line, b = case
    h, graph = mr.headway(line, sum(b)), mr.event_graph(line, placement=b)
    assert len(graph.cycles()) == line.n_segments + 2
    assert max(cycle.mean for cycle in graph.cycles()) == pytest.approx(h)
    assert graph.max_cycle_mean() == pytest.approx(h)
    bounds = mr.simulate(line, placement=b, departures=2000).headway_bounds()
    assert bounds == pytest.approx((h, h))


@settings(max_examples=150)
@given(controlled_lines())
def test_closed_form_against_three_other_routes(case):
    line, b, law = case
    h, system = mr.headway(line, sum(b), law), mr.control_system(line, law=law, placement=b)
    assert least_rate(system) == pytest.approx(h, rel=1e-7)
    assert_allclose(system.solve().cycle_time, h, rtol=1e-9)
    lower, upper = mr.simulate(line, placement=b, departures=600, law=law).headway_bounds()
    assert h * 0.99 < lower - 1e-8 <= h <= upper + 1e-8 < h * 1.01


@given(controlled_lines())
def test_steady_state_is_steady(case):
    line, b, law = case
    h, start = mr.steady_state(line, law=law, placement=b)
    assert_allclose(mr.simulate(line, None, 5, law, start, placement=b).headway, h)


def test_a_gain_next_to_one_does_not_stall_the_closed_form():
    line = mr.Line([30, 30, 30], 20, 10)
    near, one = (mr.DwellLaw([200, 100, 100], [gain, 0, 0]) for gain in (1 - 2e-16, 1))
    assert mr.headway(line, 1, near) == pytest.approx(mr.headway(line, 1, one))


@pytest.mark.parametrize("gain", [-0.1, 1.1])
def test_other_gains_are_refused(line14, gain):
    with pytest.raises(ValueError, match="not monotone"):
        mr.headway(line14, 21, mr.DwellLaw(70, gain))


@given(lines())
def test_theorem_iii_2_against_a_run(line):
    diagram = mr.phase_diagram(line)
    for m in range(1, line.n_segments):
        run = mr.simulate(line, m, 3, start=mr.steady_state(line, m)[1])
        assert run.dwell.mean() == pytest.approx(diagram.dwell[m])
        assert run.separation.mean() == pytest.approx(diagram.separation[m])
    assert not np.isnan([diagram.dwell, diagram.separation, diagram.spacing]).any()


def test_line14_diagram(line14):
    d = mr.phase_diagram(line14)
    speeds = d.free_speed * 3.6, d.wave_speed * 3.6
    assert (*speeds, d.min_headway) == pytest.approx((41.178, 26.606, 71.873), abs=5e-4)
    assert d.phase_bounds == pytest.approx((21.04, 45.44), abs=5e-3)
    assert (d.optimal_trains, d.capacity_trains) == (21, 22)
    assert list(d.phase) == ["free flow"] * 22 + ["maximum frequency"] * 24 + ["congestion"] * 33


@pytest.mark.parametrize(
    ("trains", "demand", "kind", "count"),
    [
        (10, 0, "round trip", 0),
        (30, 0, "segment", 2),
        (60, 0, "congestion", 0),
        (10, 1, "round trip", 18),
        (30, 9, "platform", 2),
    ],
)
def test_bottleneck(line14, trains, demand, kind, count):
    found = mr.bottleneck(line14, trains, mr.stable_law(line14, trains, demand))
    assert (found.kind, len(found.nodes)) == (kind, count)


@pytest.mark.parametrize("trains", [10, 40, 60])
def test_platform_dwell_against_a_run(line14, trains):
    dwell = mr.simulate(line14, trains, 4000).dwell[-180:, line14.is_platform]
    assert mr.platform_dwell(line14, trains) == pytest.approx(dwell.mean())
