"""The one recurrence behind Sections III, IV and V."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Ints
from metro_repro._compile import compiled
from metro_repro._order import generations
from metro_repro.traffic.fleet import moving_fleet, occupancy
from metro_repro.traffic.laws import DwellLaw, per_node
from metro_repro.traffic.line import Line
from metro_repro.traffic.run import Run


class DivergenceError(ValueError):
    """A run's times grew until floating point could no longer follow the line.

    ``departure`` is the k at which that happened, and ``run`` holds the departures before it.
    """

    def __init__(self, departure: int, run: Run) -> None:
        super().__init__(departure, run)
        self.departure, self.run = departure, run

    def __str__(self) -> str:
        return (
            f"the run diverged at departure {self.departure}: its times grew so large that the "
            "line's own are lost in rounding. The error's `run` holds the earlier departures"
        )


@compiled
def _advance(d: Any, links: Any, times: Any, held: Any, holds: Any, n: int, cap: float) -> int:
    """Fill the flat array `d` row by row; return the first row that passes `cap`, or 0.

    `links` and `times` have a row per node, in update order. Links count from the start of the
    previous row of `d`. `held` lists the updates to hold, in order, and ends with −1.
    """
    update, hold = 0, 0
    for k in range(1, len(d) // n):
        rows = d[(k - 1) * n :]
        for i in range(n):
            arrival = rows[links[i, 0]] + times[i, 0]
            separation = arrival - rows[links[i, 1]]
            dwell = max(times[i, 1], times[i, 2] - times[i, 3] * separation)
            departure = max(arrival + dwell, rows[links[i, 2]] + times[i, 4])
            if update == held[hold]:
                departure += holds[hold]
                hold += 1
            if not departure < cap:
                return k
            rows[links[i, 3]] = departure
            update += 1
    return 0


def update_order(b: Ints) -> Ints:
    """The nodes, each after those whose departure of the same k it needs.

    Across an empty segment the node ahead needs the node behind; across a taken one, the reverse.
    """
    ahead = np.arange(len(b))
    behind = np.roll(ahead, 1)
    groups = generations(len(b), np.where(b, ahead, behind), np.where(b, behind, ahead))
    return np.concatenate(groups)


def _checked_delays(
    delays: Mapping[tuple[int, int], float] | None, departures: int, n: int
) -> dict[tuple[int, int], float]:
    if delays is not None and not isinstance(delays, Mapping):
        raise ValueError(f"delays is {delays!r}; it must map (k, node) to seconds")
    checked = {}
    for key, seconds in (delays or {}).items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise ValueError(f"delays has the key {key!r}; each key must be (k, node)")
        name = f"delays[{key[0]}, {key[1]}]"
        k = check.count(f"k in {name}", key[0], 1, departures)
        node = check.count(f"node in {name}", key[1], 0, n - 1)
        checked[k, node] = check.single(name, check.non_negative(name, seconds))
    return checked


@dataclass(frozen=True)
class Plan:
    """A checked run that has yet to be filled in, by `_advance` or a loop that extends it."""

    empty: Run  # its departures are yet to be written
    order: Ints  # the nodes, in update order
    arguments: tuple[Any, ...]  # those of `_advance`

    def run(self, stop: int) -> Run:
        """The result, given what the loop returned."""
        run = replace(self.empty, departure=check.frozen(self.empty.departure[: stop or None]))
        if stop:
            raise DivergenceError(stop, run)
        return run


def prepare(
    line: Line,
    trains: int | None,
    departures: int,
    law: DwellLaw | None,
    start: ArrayLike | None,
    delays: Mapping[tuple[int, int], float] | None,
    placement: ArrayLike | None,
) -> Plan:
    """Check the arguments of `simulate`, and list what each departure waits for."""
    b, n = occupancy(line, trains, placement), line.n_segments
    moving_fleet(line, int(b.sum()))
    departures = check.count("departures", departures, 1)
    check.fits(f"departures = {departures:,} on {n:,} segments", (departures + 1) * n)
    first = check.one_each("start", check.finite("start", 0 if start is None else start), n, "node")
    waits = _checked_delays(delays, departures, n)
    offset, gain = per_node(line, law)

    j = update_order(b)
    behind, ahead = (j - 1) % n, (j + 1) % n
    links = np.column_stack([behind + n * (1 - b[j]), j, ahead + n * b[ahead], j + n]).astype(
        np.uint64
    )
    times = np.column_stack(
        [line.run_time[j], line.min_dwell[j], offset[j], gain[j], line.min_safety[ahead]]
    )
    turn = np.argsort(j)
    holds = sorted(((k - 1) * n + turn[node], wait) for (k, node), wait in waits.items())
    held, seconds = map(np.array, zip(*holds, (-1, 0.0), strict=True))
    longest = float(max(1, line.min_travel.max(), line.min_safety.max(), offset.max(), *seconds))
    cap = min(float(first.max()) + 2.0**53 * longest, 1e300)

    d = np.empty((departures + 1, n))
    d[0] = first
    # Without numba, a memoryview is indexed several times faster than an array.
    views = (array.data for array in (d.reshape(-1), links, times, held, seconds))
    return Plan(Run(line, check.frozen(b), law, d, waits), j, (*views, n, cap))


def simulate(
    line: Line,
    trains: int | None = None,
    departures: int = 1000,
    law: DwellLaw | None = None,
    start: ArrayLike | None = None,
    delays: Mapping[tuple[int, int], float] | None = None,
    *,
    placement: ArrayLike | None = None,
) -> Run:
    """Run the line: each train leaves as soon as it has dwelt and the segment ahead is safe.

    Parameters
    ----------
    line
        The line.
    trains
        How many trains, spread evenly over the segments.
    departures
        How many departures from each node. (departures + 1) × segments may not pass
        250 million, which is 2 GB.
    law
        An extra lower bound on dwell times at platforms.
    start
        Departure 0 from each node, in seconds; zeros by default.
    delays
        Maps (k, node) to the seconds by which that departure is held.
    placement
        In place of `trains`: 1 for each segment that holds a train at the start, else 0.

    Raises
    ------
    DeadlockError
        With no train, or one on every segment.
    DivergenceError
        If a departure passes 2⁵³ times the longest time given, as under an unstable law.

    Examples
    --------
    >>> line = Line(run_time=[30, 40, 30], min_dwell=[20, 0, 20], min_safety=10)
    >>> simulate(line, placement=[1, 0, 0], departures=2).departure
    array([[  0.,   0.,   0.],
           [ 50.,  90., 140.],
           [190., 230., 280.]])
    """
    plan = prepare(line, trains, departures, law, start, delays, placement)
    return plan.run(_advance(*plan.arguments))
