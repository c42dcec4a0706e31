"""The result of a simulation with passengers."""

from dataclasses import dataclass

import numpy as np

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro.traffic.run import Run


@dataclass(frozen=True, eq=False, repr=False)
class Ride:
    """What `simulate` returns. Each array has a column per platform; row k − 1 is departure k.

    Attributes
    ----------
    run
        The trains.
    trips, capacity, platform_capacity, rush
        What was simulated. `rush` has the factor on `trips` for each departure.
    boarded, alighted
        Passengers who got on that train, and off it.
    load
        Those on board when it left.
    left_behind
        Those still on the platform then.
    turned_away
        Those who found the platform full since the departure before.
    """

    run: Run
    trips: Floats
    capacity: float
    platform_capacity: float
    rush: Floats
    boarded: Floats
    alighted: Floats
    load: Floats
    left_behind: Floats
    turned_away: Floats

    def __repr__(self) -> str:
        return f"<Ride of {self.run.trains} trains and {len(self.load)} departures>"

    def mean_wait(self, skip: int = 0) -> float:
        """Mean seconds from reaching a platform to leaving it on a train; 0 if nobody comes.

        This is all the time spent at platforms, divided by the number who came and were not turned
        away (Little's law). The first `skip` departures are left out. If a queue is still growing
        at the end, the result depends on the length of the run. It is a little too high for a full
        platform whose demand passes the upload rate.
        """
        rows = slice(check.count("skip", skip, 0, len(self.load) - 1), None)
        at = self.run.line.is_platform
        h, g = (np.maximum(x[rows][:, at], 0) for x in (self.run.headway, self.run.separation))
        rate = np.outer(self.rush[rows], self.trips.sum(axis=1))
        stock = np.vstack([0 * self.left_behind[:1], self.left_behind[:-1]])[rows]
        came = self.boarded[rows] + self.left_behind[rows] - stock
        # Before the train arrives, and again after, those who are let in are the first to come.
        early, waited = np.minimum(rate * g, self.platform_capacity - stock), stock * h
        for count, longest in (early, h), (came - early, h - g):
            waited = waited + count * (longest - count / (2 * np.where(rate > 0, rate, 1)))
        return float(waited.sum() / came.sum()) if came.sum() > 0 else 0.0
