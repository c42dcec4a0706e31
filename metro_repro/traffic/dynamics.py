"""The one recurrence behind Sections III, IV and V, and behind junctions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro._compile import compiled
from metro_repro.traffic.delays import Delays, checked_delays, hold_rows, last_held
from metro_repro.traffic.fleet import moving_fleet, occupancy
from metro_repro.traffic.laws import DwellLaw, RunLaw, per_node, per_segment
from metro_repro.traffic.line import Line
from metro_repro.traffic.links import Links, ring_links
from metro_repro.traffic.run import Run


class DivergenceError(ValueError):
    """A run's times grew until floating point could no longer follow the line.

    ``departure`` is the k at which that happened, and ``run`` holds the departures before it.
    """

    def __init__(self, departure: int, run: Any, unit: str = "departure") -> None:
        super().__init__(departure, run)
        self.departure, self.run, self._unit = departure, run, unit

    def __str__(self) -> str:
        return (
            f"the run diverged at {self._unit} {self.departure}: its times grew so large that the "
            "line's own are lost in rounding. The error's `run` holds the earlier departures"
        )


@compiled
def advance(d: Any, links: Any, times: Any, paces: Any, holds: Any, n: int, cap: float) -> int:
    """Fill the flat array `d` row by row; return the first row that passes `cap`, or 0.

    `links`, `times` and the run law's `paces`, unless that is None, are tuples of columns with an
    entry per event, in update order. Links count from the start of the previous row of `d`. `holds`
    is flat like `d`, and may end early. A hold that is not 0 or more also stops the run.
    """
    # Columns, and `if` in place of `max`, make this three times faster as plain Python.
    entered, before, cleared, own, event = links
    runs, dwells, offset, gain, safety = times
    for k in range(1, len(d) // n):
        rows, held = d[(k - 1) * n :], holds[(k - 1) * n : k * n]
        holding = len(held) > 0
        for i in range(n):
            entry, previous, run = rows[entered[i]], rows[before[i]], runs[i]
            if paces is not None:
                run = max(run, paces[0][i] - paces[1][i] * (entry - previous))
            arrival = entry + run
            asked, least = offset[i] - gain[i] * (arrival - previous), dwells[i]
            ready = arrival + (asked if asked > least else least)
            safe = rows[cleared[i]] + safety[i]
            departure = safe if safe > ready else ready
            if holding:
                hold = held[event[i]]
                if not hold >= 0:
                    return k
                departure += hold
            if not departure < cap:
                return k
            rows[own[i]] = departure
    return 0


def _columns(table: ArrayLike, kind: type = float) -> tuple[memoryview, ...]:
    """Without numba, a memoryview is indexed several times faster than an array."""
    return tuple(column.data for column in np.array(table, kind, order="C"))


def loop_arguments(
    line: Line,
    links: Links,
    periods: int,
    law: DwellLaw | None,
    first: Floats,
    waits: Delays | Floats,
    run_law: RunLaw | None,
) -> tuple[Floats, Ints, tuple[Any, ...]]:
    """The array that `advance` will fill, the order of the events, and all its arguments."""
    offset, gain = per_node(line, law)
    paces = np.array(per_segment(line, run_law))
    n, e = len(first), links.order()
    j, ahead = links.segment[e], links.onto[e]
    table = [links.entered[e], links.previous[e], links.cleared[e], e + n, e]
    times = [line.run_time[j], line.min_dwell[j], offset[j], gain[j], line.min_safety[ahead]]
    given = line.min_travel, line.min_safety, offset, paces[0]
    longest = max(1, *map(np.max, given), *(waits.values() if isinstance(waits, Mapping) else ()))
    cap = min(float(first.max()) + 2.0**53 * float(longest), 1e300)

    d = np.empty((periods + 1, n))
    d[0] = first
    views = d.reshape(-1).data, _columns(table, np.uint64), _columns(times)
    pacing = None if run_law is None else _columns(paces[:, j])
    return d, e, (*views, pacing, hold_rows(waits, n).reshape(-1).data, n, cap)


@dataclass(frozen=True)
class Plan:
    """A checked run that has yet to be filled in, by `advance` or a loop that extends it."""

    empty: Run  # its departures are yet to be written
    order: Ints  # the nodes, in update order
    arguments: tuple[Any, ...]  # those of `advance`

    def run(self, stop: int) -> Run:
        """The result, given what the loop returned."""
        run = replace(self.empty, departure=check.frozen(self.empty.departure[: stop or None]))
        if stop:
            if isinstance(run.delays, np.ndarray):
                check.non_negative("delays", run.delays)
            raise DivergenceError(stop, run)
        return run


def prepare(
    line: Line,
    trains: int | None,
    departures: int,
    law: DwellLaw | None,
    start: ArrayLike | None,
    delays: Delays | ArrayLike | None,
    placement: ArrayLike | None,
    run_law: RunLaw | None,
) -> Plan:
    """Check the arguments of `simulate`, and list what each departure waits for."""
    b, n = occupancy(line, trains, placement), line.n_segments
    moving_fleet(line, int(b.sum()))
    departures = check.count("departures", departures, 1)
    check.fits(f"departures = {departures:,} on {n:,} segments", (departures + 1) * n)
    first = check.one_each("start", check.finite("start", 0 if start is None else start), n, "node")
    waits = checked_delays(delays, departures, n)
    d, order, arguments = loop_arguments(
        line, ring_links(b), departures, law, first, waits, run_law
    )
    last = None if isinstance(waits, Mapping) else last_held(waits)  # the array may be used again
    empty = Run(line, check.frozen(b), law, d, waits, run_law, last)
    return Plan(empty, order, arguments)


def simulate(
    line: Line,
    trains: int | None = None,
    departures: int = 1000,
    law: DwellLaw | None = None,
    start: ArrayLike | None = None,
    delays: Delays | ArrayLike | None = None,
    *,
    placement: ArrayLike | None = None,
    run_law: RunLaw | None = None,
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
        Maps (k, node) to the seconds by which that departure is held. Or an array of shape
        (departures, segments), which holds departure k from node j by ``delays[k - 1, j]``. A hold
        starts when the train is otherwise free to go.
    placement
        In place of `trains`: 1 for each segment that holds a train at the start, else 0.
    run_law
        An extra lower bound on run times. The line's ``run_time`` is then the fastest run.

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
    plan = prepare(line, trains, departures, law, start, delays, placement, run_law)
    return plan.run(advance(*plan.arguments))
