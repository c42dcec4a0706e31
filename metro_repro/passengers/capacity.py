"""The most that a fleet can carry: Theorem C."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro.passengers.trips import checked_trips, on_board
from metro_repro.traffic.fleet import fleets, moving_fleet
from metro_repro.traffic.headways import bottleneck, maxplus_headway, number_or_array
from metro_repro.traffic.laws import UPLOAD_RATE, upload_rates
from metro_repro.traffic.line import Line


@dataclass(frozen=True)
class CarryingLimit:
    """What limits the passengers that one fleet can carry. Platforms are counted from 0.

    Attributes
    ----------
    factor, headway
        c*, and the headway h° in seconds at which it is carried.
    section
        The platform that trains then leave full; the first, if several tie.
    kind
        ``"doors"`` if the time to board those trains makes h° longer than the headway with no
        passengers, so that quicker boarding would carry more. Otherwise ``"room"``.
    platforms
        Where: those whose boarding lengthens the headway, or those that trains leave full.
    """

    factor: float
    headway: float
    section: int
    kind: str
    platforms: tuple[int, ...]


class FullLine:
    """A line's passengers, and the same line with the dwells that it has when trains run full."""

    def __init__(self, line: Line, trips: Floats, capacity: float, upload_rate: ArrayLike) -> None:
        self.capacity = check.single("capacity", check.positive("capacity", capacity))
        self.line, self.demand, self.flow = line, trips.sum(axis=1), on_board(trips)
        self.busiest = float(self.flow.max(initial=0))  # φ
        self.fullest = np.flatnonzero(self.flow >= self.busiest * (1 - 1e-12))
        share = self.demand / (self.busiest or 1)
        dwell = line.min_dwell.copy()
        boarding = self.capacity * share / upload_rates(line, upload_rate)
        dwell[line.is_platform] = np.maximum(dwell[line.is_platform], boarding)
        self.full = replace(line, min_dwell=dwell)

    def factor(self, m: Ints | int) -> Floats:
        """c* = κ / (φ h°), and inf with no passengers."""
        if not self.busiest:
            return np.full(np.shape(m), np.inf)
        return self.capacity / (self.busiest * maxplus_headway(self.full, m))

    def limit(self, m: int) -> CarryingLimit:
        if not self.busiest:
            raise ValueError("trips are all 0, so nothing limits them")
        cycle, at = bottleneck(self.full, m), self.line.platforms
        kind, where = "room", self.fullest
        if cycle.headway > maxplus_headway(self.line, m) * (1 + 1e-12):
            longer = self.full.min_dwell[at] > self.line.min_dwell[at]
            on_cycle = np.isin(at, cycle.nodes) | (cycle.kind == "round trip")
            kind, where = "doors", np.flatnonzero(longer & on_cycle)
        factor, section = float(self.factor(m)), int(self.fullest[0])
        return CarryingLimit(factor, cycle.headway, section, kind, tuple(where.tolist()))


def carrying_capacity(
    line: Line,
    trains: ArrayLike,
    trips: ArrayLike,
    capacity: float,
    upload_rate: ArrayLike = UPLOAD_RATE,
) -> Any:
    """c*: the largest factor on `trips` that any operation can carry, with `capacity` in a train.

    A float, or an array if `trains` is one: inf with no trips, or else 0 if no train moves.
    `carrying_limit` says what limits it.

    >>> ring = Line([30, 40, 30], [20, 0, 20], 10)
    >>> carrying_capacity(ring, [0, 1, 2], [[0, 2], [1, 0]], capacity=280)
    array([0., 1., 2.])
    """
    m = fleets(line, trains)
    full = FullLine(line, checked_trips(line, trips), capacity, upload_rate)
    return number_or_array(full.factor(m))


def carrying_limit(
    line: Line,
    trains: int,
    trips: ArrayLike,
    capacity: float,
    upload_rate: ArrayLike = UPLOAD_RATE,
) -> CarryingLimit:
    """`carrying_capacity` for one fleet, with what limits it: doors or room, and where.

    >>> ring = Line([30, 40, 30], [20, 0, 20], 10)
    >>> carrying_limit(ring, 1, [[0, 2], [1, 0]], capacity=1200)
    CarryingLimit(factor=3.75, headway=160.0, section=0, kind='doors', platforms=(0,))
    """
    m = moving_fleet(line, trains)
    return FullLine(line, checked_trips(line, trips), capacity, upload_rate).limit(m)
