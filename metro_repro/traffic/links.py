"""The table of links: which departures each departure waits for (Chapters 4 and 15).

A run goes in rounds. On a ring, round k is the kth departure from every node. The n departures of
a round are called events, and each looks back to the same three others in every round:

- `entered`: this train's departure from the node behind, d[k − b[j], j − 1];
- `previous`: the departure of the train ahead from this node, d[k − 1, j];
- `cleared`: the last departure from the segment ahead, d[k − 1 + b[j + 1], j + 1].

The first and the last are the two terms of the recurrence. `previous` only gives the separation,
which a dwell law needs.

All three are in this round or the last. So we lay those two rounds side by side, and a link is just
a place in that list. With three segments the places are

    place   0           1           2           3         4         5
    time    d[k−1, 0]   d[k−1, 1]   d[k−1, 2]   d[k, 0]   d[k, 1]   d[k, 2]

and with one train, on segment 0, the table is

    event   entered         previous        cleared
    0       2 = d[k−1, 2]   0 = d[k−1, 0]   1 = d[k−1, 1]
    1       3 = d[k, 0]     1 = d[k−1, 1]   2 = d[k−1, 2]
    2       4 = d[k, 1]     2 = d[k−1, 2]   3 = d[k, 0]

>>> links = ring_links([1, 0, 0])
>>> links.entered, links.previous, links.cleared
(array([2, 3, 4]), array([0, 1, 2]), array([1, 2, 3]))

Events 1 and 2 need places from 3 on, which belong to their own round. So event 0 is computed first:

>>> links.order()
array([0, 1, 2])

At a junction a round is one period of the pattern, in which several trains may leave one segment.
That segment then has several events. Nothing else differs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from metro_repro._checks import Ints
from metro_repro._order import generations
from metro_repro.maxplus.arcs import Arcs
from metro_repro.maxplus.graph import EventGraph
from metro_repro.traffic.line import Line


@dataclass(frozen=True)
class Links:
    """Each array has an entry for each event. A segment's events are neighbours, in time order."""

    segment: Ints  # the segment that the train leaves: j on a ring
    onto: Ints  # the segment that it enters: j + 1
    feeder: Ints  # the event that brings a train on to `segment`: j − 1. See `link` for a junction
    entered: Ints  # the three links, as places from 0 to 2n − 1
    previous: Ints
    cleared: Ints

    @property
    def n_events(self) -> int:
        """The departures in one round."""
        return len(self.segment)

    @cached_property
    def visits(self) -> Ints:
        """How many events each segment has: 1 on a ring."""
        return np.bincount(self.segment)

    @cached_property
    def first_event(self) -> Ints:
        """Each segment's first event."""
        return np.cumsum(self.visits) - self.visits

    def order(self) -> Ints:
        """The events, each after those of its own round that it needs; or a `DeadlockError`."""
        n = self.n_events
        waiting = np.tile(np.arange(n), 3)
        awaited = np.concatenate([self.entered, self.cleared, self.previous])
        same_round = awaited >= n
        return np.concatenate(generations(n, awaited[same_round] - n, waiting[same_round]))

    def arcs(self, line: Line) -> list[Arcs]:
        """The links as arcs: travel in the order of their heads, then safety in that of the tails.

        A link to the last round is an arc with one token, which `Arcs` calls a delay.
        """
        n = self.n_events
        travel = Arcs(
            n,
            tails=self.entered % n,
            heads=np.arange(n),
            weights=line.min_travel[self.segment],
            delays=np.where(self.entered < n, 1, 0),
        )
        waiting = np.argsort(self.cleared % n)
        cleared = self.cleared[waiting]
        safety = Arcs(
            n,
            tails=cleared % n,
            heads=waiting,
            weights=line.min_safety[self.onto[waiting]],
            delays=np.where(cleared < n, 1, 0),
        )
        return [travel, safety]


def ring_links(placement: ArrayLike) -> Links:
    """The links of a ring with this placement. Event j is the departure from node j."""
    b = np.asarray(placement)
    node = np.arange(len(b))
    return link(b, segment=node, feeder=np.roll(node, 1))


def link(b: Ints, segment: Ints, feeder: Ints) -> Links:
    """The links of any line, given its placement `b` and the `segment` and `feeder` of `Links`.

    On a ring this gives the three formulas at the top of the file. At a junction a segment may see
    two trains enter in a round, and two leave. The `feeder` of its first departure is then the
    event that is its first entry, and likewise for the second. Whether those are the same train
    depends on `b`.
    """
    n = len(segment)
    event = np.arange(n)
    own = n + event  # each event's place in this round

    # The departure before a segment's first one is its last one of the round before.
    first = np.searchsorted(segment, segment, side="left")
    last = np.searchsorted(segment, segment, side="right") - 1
    previous = np.where(event == first, last, own - 1)

    # If a segment starts empty, its ith departure is made by the ith train to enter. If it starts
    # with a train, that one leaves first, so the ith departure goes with the entry before.
    taken = b[segment] == 1
    entry = np.concatenate([feeder, n + feeder])  # `feeder` for both rounds, from place to place
    entered = np.where(taken, entry[previous], entry[own])

    # Likewise, the ith train can enter after the ith departure if the segment starts with a train,
    # and otherwise after the departure before.
    emptied = np.where(taken, own, previous)
    fed = np.argsort(feeder)  # the inverse of `feeder`: which entry each event is
    return Links(segment, segment[fed], feeder, entered, previous, cleared=emptied[fed])


def graph_of(arcs: list[Arcs]) -> EventGraph:
    """The event graph that has all these arcs, in this order."""
    return EventGraph(
        arcs[0].n,
        np.concatenate([some.tails for some in arcs]),
        np.concatenate([some.heads for some in arcs]),
        np.concatenate([some.weights for some in arcs]),
        np.concatenate([some.delays for some in arcs]),
    )
