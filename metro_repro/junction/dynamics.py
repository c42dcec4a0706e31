"""The ring's loop, run on a junction's table of links."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro._errors import DeadlockError
from metro_repro.junction.fork import Junction, fork_links, placed
from metro_repro.traffic.delays import Delays, named_delays
from metro_repro.traffic.dynamics import DivergenceError, advance, loop_arguments
from metro_repro.traffic.laws import DwellLaw
from metro_repro.traffic.run import TrainPath


@dataclass(frozen=True, eq=False, repr=False)
class JunctionRun:
    """What `simulate` returns.

    Attributes
    ----------
    fork, placement, law
        What was simulated.
    events
        Seconds, with a row for each period and a column for each node of `event_graph`. Row 0 is
        the start.
    """

    fork: Junction
    placement: Ints
    law: DwellLaw | None
    events: Floats

    def __repr__(self) -> str:
        return f"<JunctionRun of {self.placement.sum()} trains and {len(self.events) - 1} periods>"

    def departures(self, segment: int) -> Floats:
        """The times at which trains leave `segment`, in order, the start left out."""
        visits = self.fork.visits[self.fork.part]
        j = check.count("segment", segment, 0, len(visits) - 1)
        first = visits[:j].sum()
        return self.events[1:, first : first + visits[j]].flatten()

    def mean_headway(self, skip: int | None = None) -> float:
        """The mean on the trunk, without the first `skip` periods (by default, half)."""
        last = len(self.events) - 1
        skip = check.count("skip", last // 2 if skip is None else skip, 0, last - 1)
        elapsed = (self.events[-1] - self.events[skip]).mean()
        return float(elapsed / (last - skip) / len(self.fork.pattern))

    def paths(self) -> list[TrainPath]:
        """Each physical train's path, in the order of the segments on which they start.

        A path's ``distance`` is how far the train has run since it entered that segment.
        """
        line, links = self.fork.line, fork_links(self.fork, self.placement)
        n, times, paths = len(links.segment), self.events.ravel(), []
        after = np.argsort(links.entered % n)  # the same train's next event
        step = (after - links.entered[after] + n).tolist()  # to it, in `times`
        first = np.searchsorted(links.segment, range(line.n_segments))
        for segment in np.flatnonzero(self.placement):
            at = [int(links.entered[first[segment]])]
            while (following := at[-1] + step[at[-1] % n]) < len(times):
                at.append(following)
            period, event = np.divmod(np.array(at[1:], dtype=np.int64), n)
            node = links.segment[event]
            k = (period - 1) * self.fork.visits[self.fork.part[node]] + event - first[node] + 1
            distance = np.cumsum(np.diff(line.position, prepend=0)[node])
            arrival = times[at[:-1]] + line.run_time[node]
            paths.append(TrainPath(node, k, arrival, times[at[1:]], distance))
        return paths


def _stuck(fork: Junction, b: Ints) -> str:
    """Move trains between the parts for as long as they can, and say what then stops them."""
    m, sizes, ends = np.bincount(fork.part, b), fork.sizes, np.cumsum(fork.sizes) - 1
    if m.sum() in (0, len(b)):
        return "every segment is taken" if m.sum() else "there is no train"
    merged = forked = 0
    while True:
        u, v = (fork.pattern[turn % len(fork.pattern)] for turn in (merged, forked))
        if m[u] and m[0] < sizes[0]:
            m[u], m[0], merged = m[u] - 1, m[0] + 1, merged + 1
        elif m[0] and m[v] < sizes[v]:
            m[0], m[v], forked = m[0] - 1, m[v] + 1, forked + 1
        else:
            break
    due = f"a train from branch {u}, whose turn it is"
    waits = [
        f"the train on segment {ends[w]}, at the end of branch {w}, waits for "
        + ("the one on segment 0, since the trunk is full" if w == u else due)
        for w in np.flatnonzero(m[1:]) + 1
    ]
    waits += [f"branch {u} is empty, although it is next at the merge"] * (not m[u])
    last = f"the train on segment {ends[0]}, at the fork, waits for the one on segment "
    last += f"{ends[v - 1] + 1}, since it is bound for branch {v}, which is full"
    return "; ".join([*waits, last if m[0] else "and the trunk has no train to send there"])


def simulate(
    fork: Junction,
    split: ArrayLike | None = None,
    periods: int = 500,
    law: DwellLaw | None = None,
    placement: ArrayLike | None = None,
    *,
    delays: Delays | None = None,
) -> JunctionRun:
    """Run the line from a start of zeros, by the same rule and the same loop as a ring.

    Parameters
    ----------
    fork
        The line.
    split
        The trains on each part, spread evenly over it.
    periods
        How often the pattern repeats.
    law
        As for a ring, with the platforms in the order of ``fork.line``.
    placement
        In place of `split`: 1 for each segment that holds a train at the start, else 0.
    delays
        Maps (k, segment) to the seconds by which the kth departure from that segment is held.

    Raises
    ------
    DeadlockError
        If the trains come to a stand. The message says which waits for which.
    DivergenceError
        As for a ring. Its ``departure`` counts periods, and its ``run`` is a `JunctionRun`.

    Examples
    --------
    >>> from metro_repro.paper.examples import small_fork
    >>> simulate(small_fork(), placement=[1] + [0] * 14, periods=2).departures(3)
    array([120., 350., 730., 960.])
    """
    b = placed(fork, split, placement)
    periods, links = check.count("periods", periods, 1), fork_links(fork, b)
    n, visits = len(links.segment), fork.visits[fork.part]
    check.fits(f"periods = {periods:,} of {n:,} departures", (periods + 1) * n)
    if not isinstance(delays, Mapping | None):
        raise check.wrong("delays", delays, "a dictionary from (k, segment) to seconds")
    holds, named = {}, named_delays(delays or {}, None, len(b))
    for (k, j), seconds in named.items():
        each = int(visits[j])
        period, turn = divmod(check.count(f"k in delays[{k}, {j}]", k, 1, periods * each) - 1, each)
        holds[period + 1, int(visits[:j].sum()) + turn] = seconds
    try:
        d, _, arguments = loop_arguments(fork.line, links, periods, law, np.zeros(n), holds, None)
    except DeadlockError as error:
        raise DeadlockError(f"deadlock: in the end, {_stuck(fork, b)}", error.cycle) from None
    stop = advance(*arguments)
    run = JunctionRun(fork, check.frozen(b), law, check.frozen(d[: stop or None]))
    if stop:
        raise DivergenceError(stop, run, "period")
    return run
