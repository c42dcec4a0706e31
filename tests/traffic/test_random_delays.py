"""Arrays of delays, and the confidence interval for a run with random ones."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import stats
from support import controlled_lines

import metro_repro as mr

RING = mr.Line([30, 40, 30], [20, 0, 20], 10)


def exclusion(n, m, departures, seed):
    holds = np.random.default_rng(seed).exponential(1, (departures, n))
    return mr.simulate(mr.Line([0] * n, 0, 0), m, departures, delays=holds)


@given(controlled_lines(), st.integers(0, 99))
def test_an_array_holds_what_a_dictionary_does(case, seed):
    line, placement, law = case
    holds = np.random.default_rng(seed).integers(0, 30, (5, line.n_segments))
    named = {(k + 1, j): hold for (k, j), hold in np.ndenumerate(holds)}
    expected = mr.simulate(line, None, 5, law, delays=named, placement=placement).departure
    for form in holds, holds.tolist(), holds * 1.0, np.asfortranarray(holds * 1.0):
        run = mr.simulate(line, None, 5, law, delays=form, placement=placement)
        assert_array_equal(run.departure, expected)
        assert_array_equal(run.delays, holds)


def test_the_callers_array_stays_writable():
    holds = np.ones((4, 3))
    assert not mr.simulate(RING, 1, 4, delays=holds).delays.flags.writeable
    assert holds.flags.writeable


@pytest.mark.parametrize("bad", [-1e-9, np.nan, np.inf, -np.inf])
def test_a_bad_hold_is_named(bad):
    holds = np.ones((4, 3))
    holds[3, 2] = bad
    with pytest.raises(ValueError, match=r"delays\[3, 2\] is"):
        mr.simulate(RING, 1, 4, delays=holds)
    with pytest.raises(ValueError, match=r"delays\[3, 2\] is"):
        mr.passengers.simulate(RING, 1, [[0, 1], [0, 0]], departures=4, delays=holds)


@pytest.mark.parametrize("shape", [(), (3,), (3, 4), (5, 3), (4, 2), (4, 3, 1)])
def test_the_shape_must_be_exact(shape):
    with pytest.raises(ValueError, match=r"delays has shape .* shape \(4, 3\)"):
        mr.simulate(RING, 1, 4, delays=np.ones(shape))


def test_bounds_use_only_what_follows_the_last_hold():
    holds = np.zeros((9, 3))
    holds[6, 1] = 50
    assert mr.simulate(RING, 1, 9, delays=holds).headway_bounds() == (140, 140)
    holds[8, 0] = 1
    run = mr.simulate(RING, 1, 9, delays=holds)
    holds[:] = 0  # the caller's array is used again
    with pytest.raises(ValueError, match="headway_interval"):
        run.headway_bounds()


@pytest.mark.parametrize(("n", "m"), [(2, 1), (4, 2), (7, 2), (9, 6)])
def test_the_exclusion_process_has_its_exact_headway(n, m):
    low, high = exclusion(n, m, 20_000, seed=n).headway_interval(100, 0.999)
    assert low < n * (n - 1) / (m * (n - m)) < high < 1.05 * low


def test_the_interval_covers_as_often_as_it_says():
    intervals = np.array([exclusion(4, 2, 600, x).headway_interval(50, 0.8) for x in range(200)])
    assert 0.72 < np.mean((intervals[:, 0] < 3) & (intervals[:, 1] > 3)) < 0.88


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.9999])
def test_the_interval_is_students(confidence):
    run = exclusion(5, 2, 500, seed=0)
    means = run.headway[100:].reshape(20, -1).mean(axis=1)
    expected = stats.t.interval(confidence, 19, means.mean(), stats.sem(means))
    assert run.headway_interval(100, confidence) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_a_short_run_gets_the_wider_interval_of_two(seed):
    run = exclusion(10, 4, 1000, seed)
    for skip, counts in (0, [20]), (20, [20, 4]):  # batches of 50 = n² / 2, and of 49
        means = [run.headway[skip:].reshape(count, -1).mean(axis=1) for count in counts]
        errors = [stats.t.ppf(0.975, len(x) - 1) * stats.sem(x) for x in means]
        low, high = run.headway_interval(skip)
        assert (high - low) / 2 == pytest.approx(max(errors), rel=1e-6)


def test_the_interval_covers_on_line_14(line14):
    """Twenty batches alone cover 90 % of these runs."""
    holds, intervals = np.zeros((2200, 78)), []
    for seed in range(150):
        holds[:, line14.platforms] = np.random.default_rng(seed).exponential(5, (2200, 18))
        intervals.append(mr.simulate(line14, 10, 2200, delays=holds).headway_interval(200))
    low, high = np.transpose(intervals)
    truth = np.mean(intervals)
    assert np.mean((low < truth) & (truth < high)) >= 0.93


def test_the_interval_refuses_what_it_cannot_judge():
    with pytest.raises(ValueError, match="at least 20"):
        exclusion(4, 2, 38, seed=0).headway_interval()
    with pytest.raises(ValueError, match="confidence is 95"):
        exclusion(4, 2, 200, seed=0).headway_interval(confidence=95)
    with pytest.warns(UserWarning, match="probably too short; .* at least 80"):
        exclusion(4, 2, 99, seed=0).headway_interval()
    growing = np.outer(np.linspace(0, 50, 400), [1, 1, 1])
    with pytest.warns(UserWarning, match="has not settled"):
        mr.simulate(RING, 1, 400, delays=growing).headway_interval()


@given(controlled_lines(), st.integers(0, 99))
def test_jensens_bound(case, seed):
    """It holds exactly for a mean over any set of runs, so no sampling error is allowed for."""
    line, placement, law = case
    draws = np.random.default_rng(seed).exponential(20, (5, 12, line.n_segments))
    *runs, fixed = (
        mr.simulate(line, None, 12, law, delays=holds, placement=placement).departure
        for holds in (*draws, draws.mean(axis=0))
    )
    assert np.all(np.mean(runs, axis=0) >= fixed - 1e-9)


@pytest.mark.parametrize(
    ("trains", "random", "fixed"), [(10, 160.7, 160.19), (21, 81.1, 78.64), (45, 79.7, 78.64)]
)
def test_line_14(line14, trains, random, fixed):
    means = 5.0 * line14.is_platform
    slower = replace(
        line14, min_dwell=line14.min_dwell + means, min_safety=line14.min_safety + np.roll(means, 1)
    )
    assert mr.headway(slower, trains) == pytest.approx(fixed, abs=0.005)
    holds = np.random.default_rng(0).exponential(means, (6000, 78))
    low, high = mr.simulate(line14, trains, 6000, delays=holds).headway_interval(1000, 0.999)
    assert low - 0.05 < random < high + 0.05 and (low + high) / 2 > fixed


def test_twenty_departures_are_just_enough_for_an_interval():
    with pytest.warns(UserWarning, match="only 20 departures"):
        interval = mr.simulate(RING, 1, 21).headway_interval(skip=1)
    assert interval == pytest.approx((140, 140))


def test_batches_that_differ_without_a_trend_give_no_warning():
    """Batches of three laps take 140 and 150 s a lap in turn."""
    holds = np.zeros((60, 3))
    holds[:, 0] = np.tile([0, 0, 0, 10, 10, 10], 10)
    run = mr.simulate(RING, placement=[1, 0, 0], departures=60, start=[-90, -50, 0], delays=holds)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        low, high = run.headway_interval(skip=0)
    assert low < 145 < high
