"""The result of a simulation, and what can be measured on it."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro.traffic.batches import BATCHES, half_width
from metro_repro.traffic.delays import Delays, last_held
from metro_repro.traffic.laws import (
    UPLOAD_RATE,
    DwellLaw,
    RunLaw,
    per_platform,
    per_segment,
    upload_rates,
)
from metro_repro.traffic.line import Line


@dataclass(frozen=True, eq=False)
class TrainPath:
    """One physical train, with an entry for each node that it reaches.

    Attributes
    ----------
    node, k
        The node, and which departure from it the train makes.
    arrival, departure
        Seconds.
    distance
        From the start of segment 0, growing by the line's length with each lap.
    """

    node: Ints
    k: Ints
    arrival: Floats
    departure: Floats
    distance: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What `simulate` returns. All times are in seconds, with a column per node.

    ``departure[k]`` is the kth departure, and row 0 is the start. Nothing arrives before the
    start, so the other arrays have one row fewer: their row k − 1 belongs to departure k. They
    are computed when first asked for.

    Attributes
    ----------
    line, placement, law, delays, run_law
        What was simulated. An array of delays is a read-only view of the one given, not a copy.
    departure
        Shape (departures + 1, n).
    last_hold
        With an array of delays, the k of the last departure that it held, or 0. Otherwise None.
    wait
        The longest that passengers could keep a train; see `passengers.simulate`.
    """

    line: Line
    placement: Ints
    law: DwellLaw | None
    departure: Floats
    delays: Delays | Floats
    run_law: RunLaw | None = None
    last_hold: int | None = None
    wait: float = 0

    def __repr__(self) -> str:
        return f"<Run of {self.trains} trains and {len(self.departure) - 1} departures>"

    @property
    def trains(self) -> int:
        """The paper's m."""
        return int(self.placement.sum())

    def _entry(self) -> Floats:
        """The same train's departure from the node behind."""
        behind = np.roll(self.departure, 1, axis=1)
        return np.where(self.placement, behind[:-1], behind[1:])

    @cached_property
    def run_time(self) -> Floats:
        """r: the time taken over segment j by the train that makes departure k from node j."""
        if self.run_law is None:
            return np.broadcast_to(self.line.run_time, self.departure[1:].shape)
        offset, gain = per_segment(self.line, self.run_law)
        asked = offset - gain * (self._entry() - self.departure[:-1])
        return check.frozen(np.maximum(self.line.run_time, asked))

    @cached_property
    def arrival(self) -> Floats:
        """a: the same train's departure from the node behind, plus the run time."""
        return check.frozen(self._entry() + self.run_time)

    @cached_property
    def dwell(self) -> Floats:
        """w: departure minus arrival."""
        return check.frozen(self.departure[1:] - self.arrival)

    @cached_property
    def separation(self) -> Floats:
        """g: arrival minus the previous departure from the same node."""
        return check.frozen(self.arrival - self.departure[:-1])

    @cached_property
    def headway(self) -> Floats:
        """h: departure minus the previous departure from the same node."""
        return check.frozen(np.diff(self.departure, axis=0))

    @cached_property
    def safety(self) -> Floats:
        """s: how long segment j has been empty when the kth departure from node j − 1 enters it."""
        emptied = np.where(self.placement, self.departure[1:], self.departure[:-1])
        return check.frozen(np.roll(self.departure[1:], 1, axis=1) - emptied)

    def _skipped(self, skip: int | None) -> int:
        count = len(self.departure) - 1
        return check.count("skip", count // 2 if skip is None else skip, 0, count - 1)

    def mean_headway(self, skip: int | None = None) -> float:
        """The mean over all nodes, without the first `skip` departures (by default, half).

        This is an estimate. ``skip=0`` from a start of zeros is the paper's d(K)/K.
        """
        skip = self._skipped(skip)
        elapsed = (self.departure[-1] - self.departure[skip]).mean()
        return float(elapsed / (len(self.departure) - 1 - skip))

    def headway_interval(
        self, skip: int | None = None, confidence: float = 0.95
    ) -> tuple[float, float]:
        """A confidence interval round ``mean_headway(skip)``, for a run with random delays.

        The departures after the first `skip` are cut into 20 batches, whose mean headways are
        taken to be independent and normal. That needs batches that outlast the line's memory, or
        the interval is too short. On line 14, with batches of 200 departures, a 95 % interval is
        right about nine times in ten. Warns if the batches show a trend, or have fewer departures
        than the line has segments.
        """
        skip, last = self._skipped(skip), len(self.departure) - 1
        if last - skip < BATCHES:
            raise ValueError(
                f"{last - skip} departures are left after skip = {skip}; an interval needs at "
                f"least {BATCHES}, and should have thousands"
            )
        if last - skip < (wanted := BATCHES * self.line.n_segments):
            warnings.warn(
                f"only {last - skip} departures are left after skip = {skip}, so the interval is "
                f"probably too short; on this line use at least {wanted:,}",
                stacklevel=2,
            )
        edges = np.linspace(skip, last, BATCHES + 1).round().astype(int)
        means = np.diff(self.departure[edges].mean(axis=1)) / np.diff(edges)
        middle, half = self.mean_headway(skip), half_width(means, confidence)
        return middle - half, middle + half

    def headway_bounds(self) -> tuple[float, float]:
        """Bounds on the long-run headway that use no formula for it.

        Over any p departures, the headway lies between the least and the greatest advance of a
        node, divided by p. These are the best such bounds for windows that end the run and hold
        no injected delay. They meet once the run repeats itself. They need a monotone rule: gains
        from 0 to 1, in the run law too.
        """
        gains = {
            "gain": per_platform(self.line, self.law)[1],
            "run_law.gain": per_segment(self.line, self.run_law)[1],
        }
        for name, gain in gains.items():
            check.require(name, gain, (gain >= 0) & (gain <= 1), "from 0 to 1 for these bounds")
        if self.wait:
            raise ValueError(
                f"wait is {self.wait:g}; it must be 0 for these bounds, since a rule under which "
                "passengers keep a train is not monotone"
            )
        last = last_held(self.delays) if self.last_hold is None else self.last_hold
        calm = self.departure[last:]
        if len(calm) < 2:
            raise ValueError(
                "the run must go on after its last delay to bound the headway; for random delays, "
                "use headway_interval"
            )
        pace = (calm[-1] - calm[-2::-1]) / np.arange(1, len(calm))[:, None]
        lower, upper = float(pace.min(axis=1).max()), float(pace.max(axis=1).min())
        return min(lower, upper), max(lower, upper)  # rounding can cross them

    def served(self, upload_rate: ArrayLike = UPLOAD_RATE, skip: int | None = None) -> Floats:
        """Passengers per second that each platform can board: α × mean dwell / mean headway.

        The first `skip` departures are left out; by default, half.
        """
        window = (slice(self._skipped(skip), None), self.line.is_platform)
        dwell, elapsed = self.dwell[window].sum(axis=0), self.headway[window].sum(axis=0)
        if np.any(elapsed <= 0):
            raise ValueError("no time passes at some platform in this window; simulate for longer")
        return upload_rates(self.line, upload_rate) * dwell / elapsed

    def paths(self) -> list[TrainPath]:
        """Each physical train's path, in the order of the segments on which they start.

        k counts departures from a node, not trains: a train's k goes up by one whenever it runs
        over a segment that held a train at the start.
        """
        n, last = self.line.n_segments, len(self.departure) - 1
        taken, paths = np.flatnonzero(self.placement), []
        for train, segment in enumerate(taken):
            laps, place = divmod(train + last, len(taken))  # where its k would pass the last
            lap, node = np.divmod(np.arange(segment, laps * n + taken[place]), n)
            k = np.cumsum(self.placement[node])
            distance = self.line.position[node] + lap * self.line.length
            paths.append(
                TrainPath(node, k, self.arrival[k - 1, node], self.departure[k, node], distance)
            )
        return paths
