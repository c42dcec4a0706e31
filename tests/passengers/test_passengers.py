import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import controlled_lines, lists, seconds

import metro_repro as mr
from metro_repro import passengers, plots
from metro_repro.passengers.boarding import empty_line

INF = float("inf")
RING = mr.Line([30, 40, 30], [20, 0, 20], 10)


@st.composite
def crowded(draw):
    """A line, a placement, a law, and uneven trips and upload rates."""
    line, placement, law = draw(controlled_lines())
    count = line.n_platforms
    trips = np.array(draw(lists(lists(st.just(0) | seconds(0, 3), count), count)), float)
    return (
        line,
        placement,
        law,
        trips * (1 - np.eye(count)),
        np.array(draw(lists(seconds(2, 30), count))),
    )


@given(crowded(), st.data())
def test_passive_passengers_leave_the_departures_alone(case, data):
    line, placement, law, trips, upload = case
    start = data.draw(lists(seconds(0, 500), line.n_segments))
    same = {"departures": 30, "law": law, "start": start, "placement": placement}
    same["delays"] = {(2, 0): 40, (7, 1): 15}
    ride = passengers.simulate(line, trips=trips, capacity=90, upload_rate=upload, **same)
    assert_array_equal(ride.run.departure, mr.simulate(line, **same).departure)
    assert ride.left_behind.min() >= 0 and ride.mean_wait() >= 0


@given(
    crowded(),
    st.sampled_from([0, 35, INF]),
    st.sampled_from([60, INF]),
    st.integers(10, 900),
    st.data(),
)
def test_every_passenger_is_accounted_for(case, wait, platform, capacity, data):
    line, placement, law, trips, upload = case
    rush = np.array(data.draw(lists(seconds(0, 2), 25)))
    options = {"wait": wait, "platform_capacity": platform, "rush": rush, "placement": placement}
    ride = passengers.simulate(
        line, None, trips, capacity, 25, law, None, {(3, 1): 50}, upload, **options
    )
    run, at, rates = ride.run, line.platforms, np.outer(rush, trips.sum(axis=1))
    came = (rates * run.headway[:, at]).cumsum(axis=0)
    assert_allclose(
        (ride.boarded + ride.turned_away).cumsum(axis=0) + ride.left_behind, came, atol=1e-6
    )
    assert (
        0 <= ride.load.min() <= ride.load.max() <= capacity and ride.left_behind.max() <= platform
    )
    assert ride.turned_away.min() >= 0 and (platform < INF or not ride.turned_away.any())
    assert np.all(ride.boarded <= upload * run.dwell[:, at] + 1e-9)

    # Nobody is left while there is both room and time; and a train waits as long as it should.
    stuck = (ride.load > capacity - 1e-6) | (ride.boarded > upload * run.dwell[:, at] - 1e-6)
    assert np.all(stuck | (ride.left_behind < 1e-6))
    gave_up = (ride.left_behind > 1e-6) & (ride.load < capacity - 1e-6)
    assert np.all(run.dwell[:, at][gave_up] >= wait - 1e-6)

    for path in run.paths():  # each physical train, by destination
        aboard = np.zeros(len(at))
        stops = line.is_platform[path.node]
        for k, p in zip(path.k[stops] - 1, np.searchsorted(at, path.node[stops]), strict=True):
            assert ride.alighted[k, p] == pytest.approx(aboard[p], abs=1e-6)
            aboard[p] = 0
            aboard += ride.boarded[k, p] * trips[p] / (trips[p].sum() or 1)
            assert ride.load[k, p] == pytest.approx(aboard.sum(), abs=1e-6)


@given(crowded())
def test_section_flow_against_following_each_trip(case):
    line, trips = case[0], case[3]
    count, flow = len(trips), np.zeros(len(trips))
    for (p, q), rate in np.ndenumerate(trips):
        flow[(p + np.arange((q - p) % count)) % count] += rate
    assert_allclose(passengers.section_flow(line, trips), flow, atol=1e-12)


@given(crowded(), st.integers(50, 2000))
def test_theorem_c(case, capacity):
    line, placement, _, trips, upload = case
    assume(trips.any())
    m = sum(placement)
    most = passengers.carrying_capacity(line, m, trips, capacity, upload)
    law = mr.serving_law(line, m, most * trips, upload)
    start = mr.steady_state(line, law=law, placement=placement)[1]

    def queues(factor, law, wait=0):
        options = {"upload_rate": upload, "wait": wait, "placement": placement}
        ride = passengers.simulate(
            line, None, factor * most * trips, capacity, 1500, law, start, **options
        )
        return ride.left_behind.sum(axis=1)

    assert queues(0.999, law).max() < 1e-6
    for other, wait in (law, 0), (None, 0), (None, INF), (case[2], 30):  # whatever the operation
        left = queues(1.1, other, wait)
        assert left[-1] > left[750] + capacity


@given(crowded(), st.integers(50, 2000))
def test_doors_are_the_limit_exactly_if_quicker_boarding_would_help(case, capacity):
    line, placement, _, trips, upload = case
    assume(trips.any())
    m = sum(placement)
    limit = passengers.carrying_limit(line, m, trips, capacity, upload)
    instant = passengers.carrying_capacity(line, m, trips, capacity, 1e9)
    assert (instant > limit.factor * (1 + 1e-9)) == (limit.kind == "doors") and limit.platforms
    assert (
        limit.factor == passengers.carrying_capacity(line, range(m + 1), trips, capacity, upload)[m]
    )
    if limit.kind == "doors":
        slower = upload * np.where(np.isin(range(len(upload)), limit.platforms), 0.99, 1)
        assert passengers.carrying_capacity(line, m, trips, capacity, slower) < limit.factor


@pytest.mark.parametrize(
    ("upload", "trains", "headway", "factor", "kind"),
    [
        (30, 10, 151.193, 1.3070, "room"),
        (30, 21, 71.997, 2.7448, "room"),
        (30, 40, 71.873, 2.7495, "room"),
        (30, 60, 130.000, 1.5201, "room"),
        (8, 21, 76.575, 2.5807, "doors"),
    ],
)
def test_line14(line14, upload, trains, headway, factor, kind):
    trips = passengers.trip_matrix(line14, 1)
    assert passengers.section_flow(line14, trips).max() == pytest.approx(3.65357, abs=1e-5)
    limit = passengers.carrying_limit(line14, trains, trips, 722, upload)
    assert (round(limit.headway, 3), round(limit.factor, 4), limit.kind) == (headway, factor, kind)


def test_trips_on_a_line_a_circle_and_a_ring_with_one_turnaround():
    line = mr.build_line(["A", "B", "B", "C", "D"], [500] * 4)  # two neighbours share a name
    assert passengers.trip_matrix(line, range(10)).sum(axis=1).tolist() == [
        0,
        1,
        2,
        3,
        0,
        5,
        6,
        7,
        8,
        0,
    ]
    circle = mr.build_line(["A", "B", "C"], [500] * 3, loop=True)
    assert_array_equal(passengers.trip_matrix(circle, 2), 1 - np.eye(3))
    lollipop = replace(mr.Line([30] * 3, 20, 10), names=["A", "B", "A"])
    assert passengers.trip_matrix(lollipop, 2).tolist() == [[0, 1, 1], [0, 0, 2], [0, 0, 0]]


def test_waiting_for_everyone_with_endless_room_is_the_law_of_gain_minus_x(line14):
    trips = passengers.trip_matrix(line14, np.linspace(1, 6, 18))
    law = mr.DwellLaw(0, -trips.sum(axis=1) / (30 - trips.sum(axis=1)))
    ride = passengers.simulate(line14, 10, trips, INF, 15, wait=INF, delays={(1, 0): 30})
    assert_allclose(
        ride.run.departure, mr.simulate(line14, 10, 15, law, delays={(1, 0): 30}).departure
    )


def test_mean_wait_by_hand():
    start = mr.steady_state(RING, 1)[1]  # a train every 140 s

    def ride(**options):
        return passengers.simulate(RING, 1, [[0, 1], [0, 0]], departures=3, start=start, **options)

    assert ride().mean_wait() == pytest.approx(70)
    assert ride(capacity=100).mean_wait() == pytest.approx(70 + (0 + 40 + 80) / 3)
    assert ride(capacity=100).mean_wait(skip=2) == pytest.approx(70 + 80)
    assert ride(platform_capacity=10).mean_wait() == pytest.approx((10 * 135 + 20 * 10) / 30)
    assert ride(rush=0).mean_wait() == 0
    assert ride(platform_capacity=50).turned_away[:, 0] == pytest.approx(120 - 50)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trips": [1, 1]}, r"trips has shape \(2,\)"),
        ({"trips": [[1, 1], [1, 0]]}, "to itself"),
        ({"trips": [[0, -1], [1, 0]]}, "trips"),
        ({"trips": [[0, 1e308], [1, 0]]}, "trips"),
        ({"trips": None}, "trips is None"),
        ({"capacity": 0}, "capacity is 0"),
        ({"capacity": float("nan")}, "capacity"),
        ({"platform_capacity": -1}, "platform_capacity"),
        ({"wait": -1}, "wait"),
        ({"rush": [1, 2]}, "rush has length 2"),
        ({"upload_rate": 1, "wait": INF, "capacity": INF}, "could never leave"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        passengers.simulate(RING, 1, **({"trips": [[0, 1], [1, 0]]} | options))


@pytest.mark.parametrize("demand", [30, 45])
def test_demand_at_the_upload_rate_or_above_fills_each_train(demand):
    ride = passengers.simulate(RING, 1, [[0, demand], [0, 0]], 900, 20, wait=INF)
    assert_allclose(ride.boarded[:, 0], 900)
    assert_allclose(ride.run.dwell[:, 0], 30)


def test_nothing_to_carry_and_nothing_to_carry_it():
    assert passengers.carrying_capacity(RING, 1, np.zeros((2, 2)), 100) == INF
    assert passengers.carrying_capacity(RING, [0, 3], [[0, 1], [1, 0]], 100).tolist() == [0, 0]
    ride = passengers.simulate(mr.Line([30, 30], 0, 10), 1, np.zeros((0, 0)), departures=3)
    assert ride.load.shape == (3, 0) and ride.mean_wait() == 0


def test_the_load_diagram_colours_each_piece_by_its_load():
    ride = passengers.simulate(RING, 1, [[0, 1], [0, 0]], 100, 9, start=mr.steady_state(RING, 1)[1])
    (drawn,) = plots.load_diagram(ride, (300, 900)).axes[0].collections
    for piece, load in zip(drawn.get_segments(), drawn.get_array(), strict=True):
        assert load == (100 if 1 <= piece[:, 1].mean() < 3 else 0)


def test_those_who_stay_aboard_shorten_the_boarding():
    """The train fills at platform 0, so platform 1's crowd does not keep it."""
    trips = [[0, 0, 2], [0, 0, 2], [0, 0, 0]]
    line = mr.Line([30] * 3, 10, 10)
    ride = passengers.simulate(line, 1, trips, 100, departures=20, upload_rate=3, wait=60)
    assert ride.run.mean_headway() == pytest.approx(3 * 30 + 100 / 3 + 10 + 10)


def test_the_wait_on_a_full_platform_that_fills_faster_than_it_empties():
    ride = passengers.simulate(
        RING, 1, [[0, 3], [0, 0]], upload_rate=1, platform_capacity=10, wait=120
    )
    assert ride.mean_wait() == pytest.approx(80, abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_the_mean_wait_against_a_clock_that_ticks(seed):
    rng = np.random.default_rng(seed)
    rate, upload, space = rng.uniform(0.5, 4), rng.uniform(0.5, 3), rng.uniform(5, 500)
    capacity, wait, tick = rng.uniform(30, 400), rng.choice([0, 50, 120]), 0.02
    options = {"upload_rate": upload, "platform_capacity": space, "wait": wait}
    ride = passengers.simulate(RING, 1, [[0, rate], [0, 0]], capacity, 4, **options)
    queue = waited = let_in = now = 0
    for arrival, departure in zip(ride.run.arrival[:, 0], ride.run.departure[1:, 0], strict=True):
        aboard = 0
        for time in np.arange(now + tick / 2, departure, tick):
            room = min(upload * tick, capacity - aboard) if time > arrival else 0
            new = min(rate * tick, space - queue + room)
            on = min(queue + new, room)
            queue, aboard, let_in = queue + new - on, aboard + on, let_in + new
            waited += (queue + aboard) * tick
        now = departure
    assert ride.mean_wait() == pytest.approx(waited / let_in, rel=2e-3)


def test_a_run_that_diverges_keeps_its_passengers():
    def ride(departures):
        return passengers.simulate(RING, 1, [[0, 1], [2, 0]], 90, departures, mr.DwellLaw(0, -3))

    with pytest.raises(mr.DivergenceError, match="its `ride`") as caught:
        ride(1000)
    error = pickle.loads(pickle.dumps(caught.value))
    shorter = ride(error.departure - 1)
    assert error.ride.run is error.run and error.ride.mean_wait() == shorter.mean_wait()
    for name in "boarded", "alighted", "load", "left_behind", "turned_away", "rush":
        assert_array_equal(getattr(error.ride, name), getattr(shorter, name))


def test_a_table_of_trains_and_destinations_too_large_for_memory_is_refused():
    line = mr.Line(np.ones(25_000), 1, 1)  # 20,000 × 25,000 numbers, at 8 bytes each
    with pytest.raises(ValueError, match=r"20,000 trains and 25,000 platforms.* 4\.0 GB"):
        empty_line(line, np.tile([1, 1, 1, 1, 0], 5000))


def test_one_platform_that_never_clears_is_enough_for_a_refusal():
    with pytest.raises(ValueError, match="platform 1 reaches the upload rate"):
        passengers.simulate(RING, 1, [[0, 1], [30, 0]], INF, 3, wait=INF)


def first_wait(rate, **options):
    """The mean wait for one train, which stands at the platform from 120 s to 140 s."""
    options |= {"departures": 1, "start": [0, 40, 90], "placement": [1, 0, 0]}
    return passengers.simulate(RING, trips=[[0, rate], [0, 0]], **options).mean_wait()


@pytest.mark.parametrize("rate", [0.03, 3])
def test_slow_doors_keep_nobody_off_a_platform_with_endless_room(rate):
    assert first_wait(rate, upload_rate=rate / 3) == pytest.approx(140 / 2)


def test_the_wait_on_a_platform_that_is_full_for_only_half_a_second():
    """Two a second are let in until 139.5 s, and then one a second, as others board."""
    waited = 139.5**2 + 279 * 0.5 + 0.5**2 / 2  # the area under the number let in
    wait = first_wait(2, upload_rate=1, platform_capacity=279 - 19.5)
    assert wait == pytest.approx(waited / 279.5, rel=1e-9)
