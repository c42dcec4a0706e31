"""The best way to share a fleet among the trunk and the branches."""

import math
from functools import cache

import numpy as np

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro.junction.fork import Junction, require_junction
from metro_repro.junction.headways import headway, in_turn, theorem_e
from metro_repro.traffic.headways import shared

MAX_SPLITS = 1_000_000  # that are listed, for one fleet
MAX_SOLVED = 5_000  # of those, by Howard's algorithm


def _candidates(fork: Junction, trains: int) -> Ints:
    """A column for each split from which no further pattern of trains can leave the trunk.

    Moving one pattern of trains from the trunk to the branches changes nothing, so these stand for
    all. Either the trunk has too few trains for that, or some branch has too little room.
    """
    found, sizes = [], fork.sizes
    for edge, visits in enumerate(fork.visits.tolist()):
        ranges = [range(min(size, trains) + 1) for size in sizes]
        low = max(sizes[edge] + 1 - visits, 0) if edge else 0
        ranges[edge] = ranges[edge][low : low + visits]
        rest = max((u for u in range(len(sizes)) if u != edge), key=lambda u: len(ranges[u]))
        ranges[rest] = range(1)  # it takes the trains that are left
        shape = [*map(len, ranges)]
        if math.prod(shape) * len(sizes) > MAX_SPLITS:
            raise ValueError(
                f"the search for the best split of {trains} trains is too large: the limit is "
                f"{MAX_SPLITS:,} splits. Choose a split yourself, and use headway"
            )
        m = np.indices(shape).reshape(len(sizes), -1)
        m[edge] += low
        m[rest] = trains - m.sum(axis=0)
        found.append(m[:, (m[rest] >= 0) & (m[rest] <= sizes[rest])])
    return np.concatenate(found, axis=1)


@cache
def _turns(pattern: tuple[int, ...]) -> tuple[Ints, Ints, Ints]:
    """For each turn, its branch and that branch's turns before it; and each branch's turns."""
    rank = [pattern[:i].count(u) for i, u in enumerate(pattern)]
    turns = np.zeros((max(pattern) + 1, len(pattern)), dtype=np.int64)
    turns[pattern, rank] = range(len(pattern))
    return np.array(pattern), np.array(rank), turns


def _slowest_lap(fork: Junction, times: Floats, count: Ints) -> Floats:
    """A lower bound on each split's headway, from the round trips of its trains, or its gaps.

    Follow the train of each turn of the pattern from the fork to the fork, until it has that turn
    again. The time that it needs, over the trains that pass meanwhile, is the mean of a cycle.
    """
    (branch, rank, turns), size = _turns(fork.pattern), len(fork.pattern)
    start, splits = np.arange(size)[:, None], np.arange(count.shape[1])
    periods, place = np.divmod(rank[:, None] + count[branch], fork.visits[branch, None])
    passed = size * periods + turns[branch[:, None], place] + count[0] - start
    lap = times[0] + times[branch]
    seconds, total = np.zeros(passed.shape), np.zeros_like(passed)
    turn, away = start + 0 * passed, np.ones(passed.shape, dtype=bool)
    for _ in range(size):
        seconds += lap[turn] * away
        total += passed[turn, splits] * away
        turn = (start + total) % size
        away = turn != start
    return shared(seconds, total).max(axis=0)


def _spread_out(fork: Junction, m: Ints) -> tuple[int, ...]:
    """The equivalent split whose trunk has nearest the share of the trains that time gives it."""
    step, sizes = np.r_[fork.visits[0], -fork.visits[1:]], np.array(fork.sizes)
    most = min((sizes[0] - m[0]) // step[0], *(m[1:] // -step[1:]))
    busy = fork.travel * fork.visits
    wanted = m.sum() * busy[0] / (busy.sum() or 1)
    return tuple((m + step * min(max(round((wanted - m[0]) / step[0]), 0), most)).tolist())


def best_split(fork: Junction, trains: int) -> tuple[int, ...]:
    """A split of `trains` with the least headway.

    Of those that tie, it is one with the most time to spare on its round trips. The search is
    exact. It raises a ValueError if it would have to list more than about a million splits, or
    solve 5,000 by Howard's algorithm; that takes four branches or more, or a very long line.
    If every split of this fleet is a deadlock, it returns one of them, whose `headway` is inf.

    >>> from metro_repro.paper.examples import small_fork
    >>> best_split(small_fork(), 6)
    (3, 1, 2)
    """
    require_junction(fork)
    m = _candidates(fork, check.count("trains", trains, 0, fork.line.n_segments))
    gaps = np.array(fork.sizes)[:, None] - m
    laps = np.maximum(_slowest_lap(fork, fork.travel, m), _slowest_lap(fork, fork.safety, gaps))
    order = np.argsort(laps, kind="stable")
    if in_turn(fork):
        h = theorem_e(fork, m)[order]
        return _spread_out(fork, m[:, order[np.argmax(h <= h.min() * (1 + 1e-12))]])

    best, least, floor = order[0], math.inf, fork.segment_limits.max()
    for solved, i in enumerate(order):
        if max(laps[i], floor) >= least * (1 - 1e-12):  # nor can any later one be better
            break
        if solved == MAX_SOLVED:
            raise ValueError(
                f"the search for the best split of {trains} trains had not ended after "
                f"{MAX_SOLVED:,} splits. The best so far is {_spread_out(fork, m[:, best])}, with "
                f"a headway of {least:.6g} s"
            )
        if (found := headway(fork, m[:, i])) < least * (1 - 1e-12):
            best, least = i, found
    return _spread_out(fork, m[:, best])
