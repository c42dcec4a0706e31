"""Steady regimes: runs in which every node sees the same headway every time."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro._errors import ConvergenceError
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.fleet import moving_fleet, occupancy
from metro_repro.traffic.headways import dwell_needed, law_headway, maxplus_terms
from metro_repro.traffic.laws import DwellLaw, per_platform
from metro_repro.traffic.line import Line
from metro_repro.traffic.models import event_graph

MAX_SETTLING = 1_000_000  # departures


def steady_state(
    line: Line,
    trains: int | None = None,
    law: DwellLaw | None = None,
    *,
    placement: ArrayLike | None = None,
) -> tuple[float, Floats]:
    """A headway h and a start v from which `simulate` gives d(k) = v + k × h, rounding aside.

    Gains may not pass 1. Under a negative gain the regime may be unstable, or may not exist, which
    is a ValueError.

    >>> steady_state(Line([30, 40, 30], [20, 0, 20], 10), trains=2)
    (70.0, array([50., 20.,  0.]))
    """
    b = occupancy(line, trains, placement)
    m, (offset, gain) = moving_fleet(line, int(b.sum())), per_platform(line, law)
    check.require("gain", gain, gain <= 1, "at most 1 to find a steady regime")
    h = float(law_headway(line, m, offset, gain))
    if h == np.inf:
        raise ValueError(f"no steady regime: at any headway the dwells outlast {m} trains' laps")
    base, slope = dwell_needed(offset, gain)
    dwell = line.min_dwell.copy()
    dwell[line.is_platform] = np.maximum(dwell[line.is_platform], base - slope * h)
    loops = DwellLaw(np.where(gain == 1, offset, -h), 1)
    v = event_graph(replace(line, min_dwell=dwell), law=loops, placement=b).eigenpair()[1]
    return h, v - v.min()


def platform_dwell(line: Line, trains: int) -> float:
    """The paper's w*: the long-run mean dwell at platforms with no law, in seconds.

    In free flow and in congestion it follows from the headway. Between them it depends a little on
    the start, and is measured on evenly spread trains that start at time 0, once they have settled.

    >>> platform_dwell(Line([30, 40, 30], [20, 0, 30], 10), trains=1)
    25.0
    """
    m, at = moving_fleet(line, trains), line.is_platform
    if not at.any():
        raise ValueError("the line has no platform")
    round_trip, slowest, congestion = maxplus_terms(line, m)
    if round_trip >= slowest:
        return float(line.min_dwell[at].mean())
    if congestion >= slowest:
        return float((congestion - line.run_time - line.min_safety)[at].mean())
    return settled_dwell(line, m, MAX_SETTLING)


@lru_cache(maxsize=256)  # every law and every sweep on a line asks for the same few
def settled_dwell(line: Line, trains: int, limit: int) -> float:
    """The mean platform dwell once evenly spread trains on the plateau keep an even headway.

    Raises `ConvergenceError` if that takes more than `limit` departures.
    """
    start, chunk, slowest = np.zeros(line.n_segments), 100, maxplus_terms(line, trains)[1]
    for done in range(0, limit, chunk):
        run = simulate(line, trains, min(chunk, limit - done), start=start)
        if np.ptp(run.headway[-1]) <= 1e-9 * slowest:
            return float(run.dwell[-1, line.is_platform].mean())
        start = run.departure[-1] - run.departure[-1].min()
    raise ConvergenceError(f"{trains} trains had not settled after {limit:,} departures")
