"""The table of links: which departures each departure waits for. A ring and a junction share it."""

from dataclasses import dataclass

import numpy as np

from metro_repro._checks import Ints
from metro_repro._order import generations
from metro_repro.traffic.line import Line


@dataclass(frozen=True)
class Links:
    """The n departures that repeat in every period, called events. On a ring, one for each node.

    An event leaves its `segment` for the segment `onto`. It is linked to three others: the same
    train's departure on to the segment (`entered`), the departure before it from the segment
    (`previous`), and the one that last emptied `onto` (`cleared`). A link is e for event e of the
    last period, and n + e for that of this one.
    """

    segment: Ints
    onto: Ints
    entered: Ints
    previous: Ints
    cleared: Ints

    def order(self) -> Ints:
        """The events, each after those of its own period that it needs; or a `DeadlockError`."""
        n, needs = len(self.segment), np.r_[self.entered, self.cleared, self.previous]
        now = np.flatnonzero(needs >= n)
        return np.concatenate(generations(n, needs[now] - n, now % n))

    def arcs(self, line: Line) -> list[tuple[Ints, Ints, np.ndarray, Ints]]:
        """Tails, heads, weights and tokens: of travel arcs by head, then safety arcs by tail."""
        n = len(self.segment)
        waits = np.argsort(self.cleared % n)
        cleared, safety = self.cleared[waits], line.min_safety[self.onto[waits]]
        return [
            (self.entered % n, np.arange(n), line.min_travel[self.segment], 1 - self.entered // n),
            (cleared % n, waits, safety, 1 - cleared // n),
        ]


def link(b: Ints, segment: Ints, feeder: Ints) -> Links:
    """The links for the placement `b`.

    `segment` lists each segment once for each of its departures in a period, in rising order.
    Where it lists a segment's ith departure, `feeder` has the event that is its ith entry.
    """
    n, event = len(segment), np.arange(len(segment))
    first, end = (np.searchsorted(segment, segment, side) for side in ("left", "right"))
    previous, taken = np.where(event == first, end - 1, n + event - 1), b[segment] == 1
    # A train that starts on a segment makes its first departure, so the entries lag by one.
    entered = np.where(taken, feeder[previous % n] + n * (previous >= n), n + feeder)
    cleared, fed = np.where(taken, n + event, previous), np.argsort(feeder)
    return Links(segment, segment[fed], entered, previous, cleared[fed])


def ring_links(b: Ints) -> Links:
    """Event j is the departure from node j."""
    node = np.arange(len(b))
    return link(b, node, np.roll(node, 1))
