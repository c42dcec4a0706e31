"""Run laws, and the control that rests on them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import controlled_lines, lists, seconds

import metro_repro as mr
from metro_repro import plots
from metro_repro.plots import explorers
from metro_repro.plots.trains import traces

RING = mr.Line([30, 40, 30], [20, 0, 20], 10)


def per_cents(low, high, size):
    return lists(st.integers(low, high).map(lambda x: x / 100), size).map(np.array)


@st.composite
def hurried(draw):
    """A run under both kinds of law, with a hold on every departure."""
    line, placement, law = draw(controlled_lines())
    n = line.n_segments
    run_law = mr.RunLaw(draw(lists(seconds(0, 150), n)), draw(per_cents(-20, 120, n)))
    holds = np.random.default_rng(draw(st.integers(0, 99))).exponential(9, (8, n))
    start = draw(lists(seconds(0, 99), n))
    return mr.simulate(line, None, 8, law, start, holds, placement=placement, run_law=run_law)


def follow(line, trains, plan, hold, departures):
    """The spread of the lateness after each round, when the first departure from node 0 is held."""
    delays = {(1, 0): hold}
    try:
        run = mr.simulate(
            line, trains, departures, plan.law, plan.start, delays, run_law=plan.run_law
        )
    except mr.DivergenceError:
        return np.array([np.inf])
    return np.ptp(run.departure - plan.start, axis=1)


@given(hurried())
def test_each_train_obeys_the_rule_along_its_path(run):
    line, at = run.line, np.cumsum(run.line.is_platform) - 1
    for path in run.paths():
        entry = run.departure[0, path.node[0] - 1]
        for j, k, arrival, departure in zip(*list(vars(path).values())[:4], strict=True):
            previous, ahead = run.departure[k - 1, j], (j + 1) % line.n_segments
            asked = run.run_law.offset[j] - run.run_law.gain[j] * (entry - previous)
            assert arrival - entry == pytest.approx(max(line.run_time[j], asked))
            assert run.run_time[k - 1, j] == pytest.approx(arrival - entry)
            assert run.separation[k - 1, j] == pytest.approx(arrival - previous)
            dwell = run.law.offset[at[j]] - run.law.gain[at[j]] * (arrival - previous)
            ready = arrival + max(line.min_dwell[j], dwell * line.is_platform[j])
            clear = run.departure[k - 1 + run.placement[ahead], ahead] + line.min_safety[ahead]
            assert departure == pytest.approx(max(ready, clear) + run.delays[k - 1, j])
            entry = departure


@given(hurried())
def test_passive_passengers_leave_such_a_run_alone(run):
    same = {name: getattr(run, name) for name in ("law", "run_law", "delays", "placement")}
    trips = 1 - np.eye(run.line.n_platforms)
    ride = mr.passengers.simulate(run.line, None, trips, 99, 8, start=run.departure[0], **same)
    assert_array_equal(ride.run.departure, run.departure)
    assert_array_equal(ride.run.dwell, run.dwell)


def test_a_run_law_with_no_gain_is_a_slower_line():
    run = mr.simulate(RING, 2, 9, run_law=mr.RunLaw([35, 10, 50], 0))
    slower = mr.simulate(replace(RING, run_time=[35, 40, 50]), 2, 9)
    for name in "departure", "arrival", "dwell", "separation", "run_time":
        assert_array_equal(getattr(run, name), getattr(slower, name))
    assert run.run_time.shape == (9, 3) and run.headway_bounds() == slower.headway_bounds()
    for ours, theirs in zip(traces(run, (0, 500)), traces(slower, (0, 500)), strict=True):
        assert_array_equal(ours, theirs)


def test_loads_are_drawn_with_the_run_time_that_was_used():
    def drawn(line, **more):
        ride = mr.passengers.simulate(line, 2, [[0, 1], [1, 0]], departures=9, **more)
        return plots.load_diagram(ride).axes[0].collections[0].get_segments()

    assert_allclose(drawn(RING, run_law=mr.RunLaw(55, 0)), drawn(replace(RING, run_time=[55] * 3)))


@pytest.mark.parametrize("gain", [-0.01, 1.01])
def test_bounds_refuse_a_run_law_that_is_not_monotone(gain):
    run = mr.simulate(RING, 1, 9, run_law=mr.RunLaw(50, [0.5, gain, 0]))
    with pytest.raises(ValueError, match=rf"run_law.gain\[1\] is {gain}"):
        run.headway_bounds()


def test_the_boarding_law_boards_everyone_at_every_stop():
    run = mr.simulate(RING, 1, 6, mr.boarding_law(RING, [9, 4], [30, 12]), delays={(2, 1): 50})
    assert_allclose(run.dwell[1:, [0, 2]] * [30, 12], run.headway[1:, [0, 2]] * [9, 4])
    with pytest.raises(ValueError, match="platform 1 it is 1 times the upload rate"):
        mr.boarding_law(RING, [9, 30])


@st.composite
def plans(draw):
    n = draw(st.integers(3, 9))
    m = draw(st.integers(1, n // 2))
    dwell = [9, *draw(lists(st.just(0) | seconds(1, 20), n - 1))]
    line = mr.Line(draw(lists(seconds(25, 45), n)), dwell, draw(lists(seconds(0, 12), n)))
    demand, margin = 30 * draw(per_cents(0, 45, line.n_platforms)), draw(per_cents(1, 30, n))
    gain = draw(per_cents(0, draw(st.sampled_from([10, 30, 95])), n))
    placement = draw(st.permutations([1] * m + [0] * (n - m)))
    try:
        plan = mr.running_control(line, m, demand, margin, gain, placement=placement)
    except ValueError:
        assume(False)
    return line, placement, demand, plan


@given(plans())
def test_the_plan_is_steady_and_boards_everyone(case):
    line, placement, demand, plan = case
    run = mr.simulate(
        line, None, 3, plan.law, plan.start, placement=placement, run_law=plan.run_law
    )
    assert_allclose(run.headway, plan.headway)
    assert_allclose(run.run_time, [plan.run_time] * 3)
    assert np.all(run.served(skip=0) >= demand - 1e-6) and np.all(run.safety > line.min_safety)


@given(plans())
def test_the_sum_agrees_with_the_roots(case):
    m, gamma, stability = sum(case[1]), case[3].net_gain, case[3].stability
    assume(abs(stability) > 1e-3)
    polynomial = np.poly(gamma)  # Π (z − γ) − z^(n − m) Π (1 − γ)
    polynomial[m] -= np.prod(1 - gamma)
    largest = np.abs(np.roots(np.polydiv(polynomial, [1, -1])[0])).max()
    if stability > 0 or m % 2 == 0:
        assert (largest < 1) == (stability > 0)


def test_reference_values(line14):
    plan, bare = (mr.running_control(line14, 10, 5, margin) for margin in (0.1, 0))
    assert (plan.headway, bare.headway) == pytest.approx((181.017, 164.561), abs=5e-4)
    below, above = (mr.running_control(line14, 10, 5, gain=x) for x in (0.04433, 0.04434))
    assert below.stability < 0 < above.stability
    assert bare.stability == mr.running_control(line14, 10, 5, gain=0).stability


@pytest.mark.parametrize(("gain", "settles"), [(0.0434, False), (0.0452, True)])
def test_runs_on_both_sides_of_the_threshold(line14, gain, settles):
    spread = follow(line14, 10, mr.running_control(line14, 10, 5, gain=gain), 0.01, 2000)
    assert spread[-1] < 1e-7 if settles else spread[-1] > 100


@pytest.mark.parametrize("gain", [0.1, 0.2, 0.5])
def test_the_result_is_local(line14, gain):
    plan = mr.running_control(line14, 10, 5, gain=gain)
    assert follow(line14, 10, plan, 38, 1000)[-1] < 1
    assert follow(line14, 10, plan, 44, 1000)[-1] == np.inf


def test_an_odd_fleet_can_be_stable_with_a_negative_sum():
    plan = mr.running_control(RING, 1, [6, 0], gain=0)
    assert plan.stability < 0 and follow(RING, 1, plan, 1, 50)[-1] < 1e-9


def test_a_net_gain_of_minus_one_gives_no_promise():
    assert mr.running_control(RING, 1, [18, 0], gain=0.1).stability == -np.inf


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trains": 30}, r"segment 31 \(to Cour Saint-Émilion\) has no time.* is 21$"),
        ({"trains": 70}, "congested"),
        ({"trains": 3}, "least fleet that can is 4"),
        ({"trains": 0}, "deadlock"),
        ({"demand": 30}, "upload rate"),
        ({"margin": -0.1}, "margin is -0.1"),
        ({"margin": 1e308}, "margin is 1e"),
        ({"gain": 1}, "gain is 1; .* below 1"),
        ({"gain": [0.1] * 18}, r"one per segment \(78\)"),
    ],
)
def test_refusals_give_the_reason(line14, changes, message):
    with pytest.raises(ValueError, match=message):
        mr.running_control(line14, **{"trains": 10, "demand": 5} | changes)


def test_the_fleet_that_a_refusal_names_is_the_largest(line14):
    assert mr.running_control(line14, 21, 5).headway < 80
    with pytest.raises(ValueError, match="outside free flow"):
        mr.running_control(line14, 22, 5)


def test_the_two_kinds_of_law_are_not_confused():
    with pytest.raises(ValueError, match="must be a RunLaw"):
        mr.simulate(RING, 1, run_law=mr.DwellLaw(40, 0.5))
    with pytest.raises(ValueError, match="must be a DwellLaw"):
        mr.simulate(RING, 1, law=mr.RunLaw(40, 0.5))
    with pytest.raises(ValueError, match=r"run_law.offset has length 2; .* per segment \(3\)"):
        mr.simulate(RING, 1, run_law=mr.RunLaw([40, 40], 0.5))


def test_a_segment_with_no_margin_gets_no_gain(line14):
    """It could only slow trains down, and then the sum would say nothing."""
    plan = mr.running_control(line14, 10, 5, np.arange(78) % 2 / 10, 0.08)
    assert not plan.run_law.gain[::2].any() and plan.stability < 0
    assert follow(line14, 10, plan, 0.001, 600)[-1] > 100


def test_bounds_refuse_a_run_whose_passengers_keep_the_trains():
    ride = mr.passengers.simulate(RING, 1, [[0, 9], [9, 0]], departures=9, wait=35)
    with pytest.raises(ValueError, match="wait is 35"):
        ride.run.headway_bounds()


def test_the_explorer_leaves_out_no_root_but_1():
    pytest.importorskip("plotly")
    for roots in [1.5, 0.2], [1, -1.5]:
        figure = explorers.gain_explorer({"a": roots}, {"a": [1, 2]}).figure
        assert figure.layout.title.text.endswith("1.500")
    with pytest.raises(ValueError, match="roots"):
        explorers.gain_explorer({"a": [1, np.nan]}, {"a": [1, 2]})


def test_boarding_that_fits_into_the_least_dwell_adds_no_lateness():
    """Boarding takes 10 s at the first platform, within its 20, and 40 s at the second."""
    line = mr.Line([30, 40, 30], [20, 0, 20], 10)
    plan = mr.running_control(line, 1, [30 / 18, 30 * 40 / 180], margin=0.2, gain=0.3)
    assert plan.headway == pytest.approx(120 + 20 + 40)
    eta = 40 / 180
    assert plan.net_gain == pytest.approx([0.3, 0.3, (0.3 - eta) / (1 - eta)])
    run = mr.simulate(line, 1, 3, plan.law, plan.start, run_law=plan.run_law)
    assert run.dwell[-1] == pytest.approx([20, 0, 40])


def test_the_plan_starts_at_zero_and_keeps_a_least_dwell_that_binds():
    """Boarding takes 16 s of the 160. Runs of 36, 48 and 36 s give legs of 56, 48 and 56 s."""
    plan = mr.running_control(RING, 1, 3, margin=0.2, placement=[0, 1, 0])
    assert plan.headway == pytest.approx(160)
    assert plan.start == pytest.approx([56 + 56, 0, 56])


def test_a_segment_that_takes_no_time_gets_no_gain():
    plan = mr.running_control(mr.Line([30, 0, 30], 20, 10), 1, 0, margin=0.1, gain=0.2)
    assert plan.run_law.gain.tolist() == [0.2, 0, 0.2]


def test_boarding_that_just_fills_the_least_dwell_adds_lateness():
    """It takes an eighth of the headway of 160 s, so any later train needs more than its 20 s."""
    line = mr.Line([40, 40, 40], [20, 0, 20], 10)
    plan = mr.running_control(line, 1, [30 / 8, 0], margin=0)
    assert plan.headway == 160 and plan.net_gain == pytest.approx([-1 / 7, 0, 0])


def test_a_net_gain_of_exactly_minus_one():
    plan = mr.running_control(RING, 1, [15, 0], gain=0)  # boarding takes half of the headway
    assert plan.net_gain[0] == -1 and plan.stability == -np.inf


@pytest.mark.parametrize("trains", [3, 4, 5])
def test_one_segment_with_no_time_to_spare_ends_free_flow(trains):
    """Three trains share the lap of 180 s at a headway of 60 s, all of which segment 1 needs."""
    line = mr.Line([30] * 6, 0, [5, 30, 5, 5, 5, 5], is_platform=[1] * 6)
    with pytest.raises(ValueError, match=r"segment 1 has no time to spare .* 60\.0 s.* is 2$"):
        mr.running_control(line, trains, 0, margin=0)
