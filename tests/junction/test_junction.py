"""Junctions, against trains that are moved one at a time."""

from collections import namedtuple
from itertools import cycle, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import controlled_lines, forks, loaded_forks

import metro_repro as mr
from metro_repro import junction, plots
from metro_repro.junction import search
from metro_repro.paper.examples import small_fork

INF = float("inf")
FORK = small_fork()
Move = namedtuple("Move", "time train entered arrival previous onto onto_empty_for")


def move_trains(fork, placement, count, law=None, delays=(), start=None, run_law=None):
    """Each segment's departures, as `Move`s; None if the trains come to a stand.

    `start` has the time at which a train last left each segment, and then last entered it.
    """
    line, ends = fork.line, (np.cumsum(fork.sizes) - 1).tolist()
    last_left, last_entered = np.zeros((2, len(placement))) if start is None else start
    train = {j: (i, last_entered[j]) for i, j in enumerate(np.flatnonzero(placement))}
    left = [[] for _ in placement]
    out, back = cycle(fork.pattern), cycle(fork.pattern)
    going, coming = next(out), next(back)
    while min(len(left[j]) // fork.visits[u] for j, u in enumerate(fork.part)) < count:
        moved = False
        for j in list(train):
            onto = ends[going - 1] + 1 if j == ends[0] else 0 if j in ends else j + 1
            if onto in train or (onto == 0 and j != ends[coming]):
                continue
            who, entered = train.pop(j)
            previous, cleared = (left[i][-1].time if left[i] else last_left[i] for i in (j, onto))
            run, dwell = line.run_time[j], line.min_dwell[j]
            if run_law:
                run = max(run, run_law.offset[j] - run_law.gain[j] * (entered - previous))
            arrival = entered + run
            if law and line.is_platform[j]:
                dwell = max(dwell, law.offset - law.gain * (arrival - previous))
            time = max(arrival + dwell, cleared + line.min_safety[onto])
            time += dict(delays).get((len(left[j]) + 1, j), 0)
            left[j].append(Move(time, who, entered, arrival, previous, onto, time - cleared))
            train[onto], moved = (who, time), True
            going = next(out) if j == ends[0] else going
            coming = next(back) if onto == 0 else coming
        if not moved:
            return None
    return left


def howard(fork, **where):
    try:
        return junction.event_graph(fork, **where).max_cycle_mean() / len(fork.pattern)
    except mr.DeadlockError:
        return INF


@pytest.mark.parametrize(
    ("split", "h"),
    {
        **{(1, 0, 0): 305, (0, 1, 0): INF, (2, 0, 1): 115, (1, 1, 1): 110, (2, 1, 2): 190 / 3},
        **{(1, 1, 2): 76.25, (3, 1, 2): 60, (3, 3, 1): 105, (4, 2, 7): 120},
    }.items(),
)
def test_by_hand(split, h):
    assert junction.headway(FORK, split) == pytest.approx(h) == howard(FORK, split=split)


@settings(max_examples=300)
@given(loaded_forks(patterns=[(1, 2), (2, 1)]))
def test_theorem_e_agrees_with_howard(case):
    fork, split, placement = case
    assert junction.headway(fork, split) == pytest.approx(howard(fork, placement=placement))


@given(loaded_forks(), st.sampled_from([None, mr.DwellLaw(70, 0.4), mr.DwellLaw(0, -0.2)]))
def test_runs_agree_with_trains_moved_one_at_a_time(case, law):
    fork, split, placement = case
    delays = {(2, 0): 31, (3, len(placement) - 1): 17}
    moved = move_trains(fork, placement, 6, law, delays)
    if move_trains(fork, placement, 30) is None:
        assert junction.headway(fork, split) == INF
        assert junction.bottleneck(fork, split).kind == "deadlock"
        with pytest.raises(mr.DeadlockError, match=r"waits for|no train|every segment"):
            junction.simulate(fork, placement=placement)
        return
    run = junction.simulate(fork, None, 6, law, placement, delays=delays)
    for j, u in enumerate(fork.part):
        assert_allclose(run.departures(j), [move.time for move in moved[j][: 6 * fork.visits[u]]])
    paths = run.paths()
    assert sum(len(path.k) for path in paths) == run.events[1:].size
    for train, path in enumerate(paths):
        for j, k, time in zip(path.node, path.k, path.departure, strict=True):
            assert moved[j][k - 1][:2] == (pytest.approx(time), train)


@given(loaded_forks(), st.integers(0, 999))
def test_every_measure_agrees_with_trains_moved_one_at_a_time(case, seed):
    fork, split, placement = case
    assume(junction.headway(fork, split) < INF)
    rng, n, segments = np.random.default_rng(seed), len(placement), fork.event_segments
    law, run_law = mr.DwellLaw(70, 0.4), mr.RunLaw(rng.uniform(0, 120, n), rng.random(n))
    holds, start = rng.exponential(9, (6, len(segments))), rng.uniform(0, 90, len(segments))
    run = junction.simulate(
        fork, None, 6, law, placement, delays=holds, start=start, run_law=run_law
    )

    def of(array, j):
        return array[..., segments == j].ravel()

    named = {(k + 1, j): hold for j in range(n) for k, hold in enumerate(of(holds, j))}
    last_left = np.array([of(start, j)[-1] for j in range(n)])
    last_entered, ends = np.roll(last_left, 1), np.cumsum(fork.sizes) - 1
    last_entered[0] = last_left[ends[fork.pattern[-1]]]
    for turn, u in enumerate(fork.pattern):
        last_entered[ends[u - 1] + 1] = of(start, ends[0])[turn]
    moved = move_trains(fork, placement, 8, law, named, (last_left, last_entered), run_law)

    served = []
    for j, u in enumerate(fork.part):
        count = 6 * fork.visits[u]
        move = Move(*np.transpose(moved[j][:count]))
        assert_allclose(run.departures(j), move.time)
        assert_allclose(of(run.arrival, j), move.arrival)
        assert_allclose(of(run.run_time, j), move.arrival - move.entered)
        assert_allclose(of(run.dwell, j), move.time - move.arrival, atol=1e-9)
        assert_allclose(of(run.separation, j), move.arrival - move.previous, atol=1e-9)
        assert_allclose(of(run.headway, j), move.time - move.previous, atol=1e-9)
        entries = sorted((x.time, x.onto_empty_for) for row in moved for x in row if x.onto == j)
        assert_allclose(of(run.safety, j), [empty for _, empty in entries[:count]], atol=1e-9)
        served.append(7 * (move.time - move.arrival).sum() / (move.time - move.previous).sum())
    assert_allclose(run.served(7, skip=0), np.array(served)[fork.line.is_platform])
    for path in run.paths():
        moves = [moved[j][k - 1] for j, k in zip(path.node, path.k, strict=True)]
        assert_allclose(path.arrival, [move.arrival for move in moves])
        assert_allclose(path.arrival - path.run_time, [move.entered for move in moves])


@given(loaded_forks())
def test_bounds_hold_the_trunks_headway(case):
    fork, split, _ = case
    h = junction.headway(fork, split)
    assume(h < INF)
    late = {(30 * len(fork.pattern), 0): 500}  # in period 30
    low, high = junction.simulate(fork, split, 31, delays=late).headway_bounds()
    assert low - 1e-9 <= h <= high + 1e-9
    with pytest.raises(ValueError, match="after its last delay"):
        junction.simulate(fork, split, 30, delays=late).headway_bounds()


def test_the_interval_is_for_the_trunk():
    fork = junction.Junction(FORK.line, FORK.sizes, (1, 1, 2))
    holds = np.random.default_rng(0).exponential(5, (5000, len(fork.event_segments)))
    run = junction.simulate(fork, (2, 1, 1), 5000, delays=holds)
    leaving = run.departures(0)[599::720]  # 20 batches of 240 periods
    means = np.diff(leaving) / 720
    expected = stats.t.interval(0.95, 19, means.mean(), stats.sem(means))
    low, high = run.headway_interval(200)
    assert (low + high) / 2 == pytest.approx(means.mean(), rel=1e-3)
    assert high - low == pytest.approx(expected[1] - expected[0], rel=0.2)
    with pytest.warns(UserWarning, match="only 50 periods"):
        run.headway_interval(4950)


def test_arrays_need_a_column_for_each_event():
    with pytest.raises(ValueError, match=r"shape \(4, 19\).* periods = 4 .* each event"):
        junction.simulate(FORK, (1, 1, 1), 4, delays=np.zeros((4, 15)))
    with pytest.raises(ValueError, match=r"start has length 15.* per event \(19\)"):
        junction.simulate(FORK, (1, 1, 1), start=np.zeros(15))


@given(loaded_forks())
def test_any_placement_keeps_the_headway_of_its_split(case):
    fork, split, placement = case
    h = junction.headway(fork, split)
    assert howard(fork, placement=placement) == pytest.approx(h)
    if h < INF:
        run = junction.simulate(fork, periods=600, placement=placement)
        assert run.mean_headway() == pytest.approx(h, rel=0.01)


@given(controlled_lines(), st.data())
def test_one_branch_is_a_ring(case, data):
    line, b, law = case
    cut = data.draw(st.integers(1, line.n_segments - 1))
    fork = junction.Junction(line, (cut, line.n_segments - cut), (1,))
    ring = mr.simulate(line, None, 9, law, placement=b)
    assert_array_equal(junction.simulate(fork, None, 9, law, b).events, ring.departure)
    h = junction.headway(fork, (sum(b[:cut]), sum(b[cut:])))
    assert h == pytest.approx(mr.headway(line, sum(b)))


@settings(max_examples=60)
@given(forks(most=4), st.data())
def test_no_split_beats_the_best(fork, data):
    trains = data.draw(st.integers(0, fork.line.n_segments))
    splits = [s for s in product(*(range(n + 1) for n in fork.sizes)) if sum(s) == trains]
    best = junction.best_split(fork, trains)
    assert best in splits
    assert howard(fork, split=best) == pytest.approx(min(howard(fork, split=s) for s in splits))


@pytest.mark.parametrize(
    ("split", "kind", "nodes", "branches"),
    [
        ((3, 1, 2), "trunk segment", (0, 2), ()),
        ((2, 1, 2), "round trip", (), (2,)),
        ((1, 1, 2), "round trip", (), (1, 2)),
        ((1, 1, 1), "round trip", (), (2,)),
        ((4, 2, 7), "congestion", (), (2,)),
        ((2, 0, 8), "imbalance", (), (1, 2)),
        ((2, 3, 0), "imbalance", (), (2, 1)),
    ],
)
def test_bottlenecks(split, kind, nodes, branches):
    limit = junction.bottleneck(FORK, split)
    assert (limit.kind, limit.nodes, limit.branches) == (kind, nodes, branches)


def test_bottlenecks_on_a_branch_and_at_the_fork():
    line = mr.Line([10, 10, 10, 50, 90, 10, 10, 10, 10, 10, 10], 0, 10)
    limit = junction.bottleneck(junction.Junction(line, (4, 4, 3), (1, 1, 2)), (2, 2, 1))
    assert limit == junction.JunctionBottleneck("junction", (3, 4), (1,), pytest.approx(220 / 3))
    limit = junction.bottleneck(junction.Junction(line, (2, 5, 4), (1, 1, 2)), (1, 3, 1))
    assert limit == junction.JunctionBottleneck(
        "branch segment", (4,), (1,), pytest.approx(200 / 3)
    )


def test_a_deadlock_says_who_waits_for_whom():
    with pytest.raises(mr.DeadlockError, match="segment 6, at the end of branch 1, waits for a t"):
        junction.simulate(FORK, (0, 1, 0))
    with pytest.raises(mr.DeadlockError, match="segment 3, at the fork, waits for the one on seg"):
        junction.simulate(FORK, (4, 3, 0))


def test_an_unstable_law_diverges_with_its_run():
    with pytest.raises(mr.DivergenceError) as caught:
        junction.simulate(FORK, (1, 1, 1), 5000, mr.DwellLaw(0, -2))
    assert np.isfinite(caught.value.run.departures(0)).all()


@pytest.mark.parametrize(
    ("sizes", "pattern", "message"),
    [
        ((4, 3, 7), (1, 2), "sizes add up to 14, but the line has 15"),
        ((15,), (1,), "sizes"),
        ((4, 0, 11), (1, 2), r"sizes\[1\] is 0"),
        ((4, 3, 8), (1, 1), "pattern skips branch 2"),
        ((4, 3, 8), (1, 2, 3), r"pattern\[2\] is 3"),
        ((4, 3, 8), (0, 1, 2), r"pattern\[0\] is 0"),
        ((4, 3, 8), (), "1 to 24"),
        ((4, 3, 8), (1, 2) * 13, "1 to 24"),
    ],
)
def test_bad_junctions(sizes, pattern, message):
    with pytest.raises(ValueError, match=message):
        junction.Junction(FORK.line, sizes, pattern)


@pytest.mark.parametrize("split", [(1, 4, 1), (1, 1), (1, -1, 1), (1, 0.5, 1), 3])
@pytest.mark.parametrize("name", ["headway", "bottleneck", "event_graph", "simulate"])
def test_a_split_that_does_not_fit(name, split):
    with pytest.raises(ValueError, match="split"):
        getattr(junction, name)(FORK, split)


def test_other_refusals(monkeypatch):
    with pytest.raises(ValueError, match=r"placement holds \(1, 0, 0\)"):
        junction.simulate(FORK, (1, 1, 1), placement=[1] + [0] * 14)
    with pytest.raises(ValueError, match=r"k in delays\[6, 5\] is 6; .* to 5"):
        junction.simulate(FORK, (1, 1, 1), 5, delays={(6, 5): 1})
    with pytest.raises(ValueError, match="trains is 16"):
        junction.best_split(FORK, 16)
    star = junction.Junction(mr.Line([30] * 700, 0, 20), [100] * 7, range(1, 7))
    with pytest.raises(ValueError, match="too large"):
        junction.best_split(star, 200)
    monkeypatch.setattr(search, "MAX_SOLVED", 0)
    with pytest.raises(ValueError, match="had not ended"):
        junction.best_split(junction.Junction(FORK.line, FORK.sizes, (1, 1, 2)), 5)


def test_the_diagram_has_a_line_for_each_train():
    ax = plots.junction_diagram(junction.simulate(FORK, (1, 1, 2), 9)).axes[0]
    assert len({line.get_color() for line in ax.lines if len(line.get_xdata()) > 2}) == 4


@pytest.mark.parametrize("window", [(500, 100), (9, 9), (1e6, 2e6), (0, np.nan), (0, 1, 2)])
def test_the_diagrams_window_must_show_something(window):
    run = junction.simulate(FORK, (1, 1, 2), 9)
    assert plots.junction_diagram(run, np.array([0, 900])).axes[0].get_xlim() == (0, 15)
    with pytest.raises(ValueError, match="window"):
        plots.junction_diagram(run, window)


def test_a_divergence_names_the_period_in_which_it_happened():
    holds = np.zeros((5, len(FORK.event_segments)))
    holds[2, 0] = 1e30  # in period 3
    with pytest.raises(mr.DivergenceError, match="diverged at period 3:") as caught:
        junction.simulate(FORK, (1, 1, 1), 5, delays=holds)
    assert caught.value.departure == 3 and len(caught.value.run.events) == 1 + 2


def test_a_deadlock_is_described_once_every_train_has_gone_as_far_as_it_can():
    """The trains of branches 1 and 2 each go round once. Then it is the turn of branch 3."""
    star = junction.Junction(mr.Line([30] * 4, 0, 10), (1, 1, 1, 1), (1, 2, 3))
    with pytest.raises(mr.DeadlockError) as caught:
        junction.simulate(star, (0, 1, 1, 0))
    waits = "waits for a train from branch 3, whose turn it is"
    assert str(caught.value).split("; ") == [
        f"deadlock: in the end, the train on segment 1, at the end of branch 1, {waits}",
        f"the train on segment 2, at the end of branch 2, {waits}",
        "branch 3 is empty, although it is next at the merge",
        "and the trunk has no train to send there",
    ]
