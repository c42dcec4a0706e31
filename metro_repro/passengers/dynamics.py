"""The line's recurrence, with a stock on each platform and a load in each train."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._compile import compiled
from metro_repro.passengers.ride import Ride
from metro_repro.passengers.trips import CAPACITY, checked_trips
from metro_repro.traffic.delays import Delays
from metro_repro.traffic.dynamics import prepare
from metro_repro.traffic.laws import UPLOAD_RATE, DwellLaw, RunLaw, upload_rates
from metro_repro.traffic.line import Line


@compiled
def _advance(
    d: Any,
    links: Any,
    times: Any,
    paces: Any,
    holds: Any,
    n: int,
    cap: float,
    platform: Any,
    train: Any,
    rates: Any,
    shares: Any,
    rush: Any,
    limits: tuple[float, float, float],
    aboard: Any,
    out: Any,
) -> int:
    """The loop of `traffic.dynamics`, whose arguments come first, and the passengers' books.

    `platform` is each update's, or −1. A platform has its next `train`, its λ and α in `rates`, and
    its `shares` by destination. `aboard` has a row per train: its passengers by destination, then
    their total. `out` takes the five results, after a row 0 of zeros.
    """
    capacity, platform_capacity, wait = limits
    count, m = len(train), len(aboard)
    entered, before, cleared, own, event = links
    runs, dwells, offset, gain, safety = times
    for k in range(1, len(d) // n):
        rows, held = d[(k - 1) * n :], holds[(k - 1) * n : k * n]
        for i in range(n):
            entry, previous, run = rows[entered[i]], rows[before[i]], runs[i]
            if paces is not None:
                run = max(run, paces[0][i] - paces[1][i] * (entry - previous))
            arrival = entry + run
            separation = arrival - previous
            dwell = max(dwells[i], offset[i] - gain[i] * separation)
            p = platform[i]
            if p >= 0:
                t, demand, upload = train[p], rush[k - 1] * rates[p, 0], rates[p, 1]
                off = aboard[t, p]
                staying = max(aboard[t, count] - off, 0.0)
                crowd = out[k - 1, 0, p] + demand * max(separation, 0.0)
                stock = min(crowd, platform_capacity)
                if wait > dwell:
                    clear = stock / (upload - demand) if upload > demand else inf
                    dwell = max(dwell, min(wait, (capacity - staying) / upload, clear))
            departure = max(arrival + dwell, rows[cleared[i]] + safety[i])
            if len(held):
                hold = held[event[i]]
                if not hold >= 0:
                    return k
                departure += hold
            if not departure < cap:
                return k
            rows[own[i]] = departure
            if p >= 0:
                stop = departure - arrival
                waiting = stock + demand * max(stop + min(separation, 0.0), 0.0)
                on = min(waiting, capacity - staying, upload * stop)
                left = min(waiting - on, platform_capacity)
                aboard[t, p] = 0.0
                for q in range(count):
                    aboard[t, q] += on * shares[p, q]
                aboard[t, count] = min(staying + on, capacity)
                out[k, 0, p], out[k, 1, p], out[k, 2, p] = left, on, off
                out[k, 3, p], out[k, 4, p] = aboard[t, count], crowd - stock + (waiting - on - left)
                train[p] = t - 1 if t else m - 1
    return 0


def _limit(name: str, value: float, *, zero: bool = False) -> float:
    """One number that may be inf."""
    array = check.numbers(name, value)
    allowed = "0 or more" if zero else "above 0"
    check.require(name, array, array >= 0 if zero else array > 0, f"{allowed}, or inf")
    return float(check.single(name, array))


def simulate(
    line: Line,
    trains: int | None = None,
    trips: ArrayLike | None = None,
    capacity: float = CAPACITY,
    departures: int = 1000,
    law: DwellLaw | None = None,
    start: ArrayLike | None = None,
    delays: Delays | ArrayLike | None = None,
    upload_rate: ArrayLike = UPLOAD_RATE,
    wait: float = 0,
    platform_capacity: float = inf,
    rush: ArrayLike | None = None,
    *,
    placement: ArrayLike | None = None,
    run_law: RunLaw | None = None,
) -> Ride:
    """Run the line with passengers, who are a fluid. Platforms and trains start empty.

    At each stop, those bound for the platform get off, which takes no time. Then as many board
    as are waiting, have room, and can pass the doors during the dwell.

    Parameters
    ----------
    line, trains, departures, law, start, delays, placement, run_law
        As for `metro_repro.simulate`.
    trips
        Passengers per second from each platform (rows) to each other one, forwards round the
        ring; see `trip_matrix`. It must be given.
    capacity
        Passengers that a train holds, or inf.
    upload_rate
        Passengers per second who can board: a number, or one per platform.
    wait
        The longest that a train dwells for the sake of boarding, in seconds. It leaves sooner if
        it is full or the platform is clear. With 0, passengers never hold a train, and the
        departures are exactly those of `metro_repro.simulate`.
    platform_capacity
        Passengers that a platform holds. More are turned away.
    rush
        A factor on `trips` for each departure. It applies during the headway that ends with it.

    Examples
    --------
    >>> ring = Line([30, 40, 30], [20, 0, 20], 10)
    >>> ride = simulate(ring, 1, [[0, 1], [0, 0]], capacity=100, departures=4)
    >>> ride.left_behind[:, 0]
    array([  0.,  40.,  80., 120.])
    """
    plan = prepare(line, trains, departures, law, start, delays, placement, run_law)
    if trips is None:
        raise ValueError("trips is None; give a matrix, such as trip_matrix(line, demand)")
    matrix, upload = checked_trips(line, trips), upload_rates(line, upload_rate)
    b, count, steps = plan.empty.placement, line.n_platforms, len(plan.empty.departure) - 1
    factors = check.non_negative("rush", 1 if rush is None else rush)
    check.require("rush", factors, factors <= 1e100, "at most 1e100")
    factors = check.one_each("rush", factors, steps, "departure")
    limits = (
        _limit("capacity", capacity),
        _limit("platform_capacity", platform_capacity),
        _limit("wait", wait, zero=True),
    )
    demand = matrix.sum(axis=1)
    if limits[0] == limits[2] == inf:
        for p in np.flatnonzero(factors.max() * demand >= upload)[:1]:
            raise ValueError(
                f"the demand at platform {p} reaches the upload rate, so with capacity and wait "
                "both inf a train there could never leave"
            )
    size = (5 * (steps + 1) + int(b.sum())) * count
    check.fits(f"departures = {steps:,} at {count:,} platforms", size)

    platform = np.where(line.is_platform, np.cumsum(line.is_platform) - 1, -1)[plan.order]
    train = (np.cumsum(b)[line.is_platform] - 1) % b.sum()
    shares = matrix / np.where(demand > 0, demand, 1)[:, None]
    aboard, out = np.zeros((b.sum(), count + 1)), np.zeros((steps + 1, 5, count))
    given = (platform, train, np.column_stack([demand, upload]), shares, factors)
    views = [np.ascontiguousarray(array).data for array in given]
    arguments: list[Any] = [*plan.arguments, *views, limits, aboard.data, out.data]
    run = replace(plan, empty=replace(plan.empty, wait=limits[2])).run(_advance(*arguments))
    left, on, off, load, away = check.frozen(out)[1:].transpose(1, 0, 2)
    matrix, factors = check.frozen(matrix), check.frozen(factors)
    return Ride(run, matrix, limits[0], limits[1], factors, on, off, load, left, away)
