"""Who travels from where to where, and how many are on board between the platforms."""

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro.traffic.line import Line, outbound_platforms, require_line

CAPACITY = 722.0  # passengers in a train of line 14 (MP 89 CA and MP 05)


def require_in_range(name: str, values: Floats) -> None:
    """Refuse numbers so large that a rate times a factor times a time could overflow."""
    check.require(name, values, values <= 1e100, "at most 1e100")


def checked_trips(line: Line, trips: ArrayLike) -> Floats:
    """Passengers per second from each platform (rows) to each other one."""
    require_line(line)
    matrix = check.non_negative("trips", trips)
    count = line.n_platforms
    if matrix.shape != (count, count):
        raise ValueError(
            f"trips has shape {matrix.shape}; it must be ({count}, {count}), one row and one "
            "column per platform, as trip_matrix gives"
        )
    to_itself = np.diagonal(matrix) > 0
    if to_itself.any():
        p = to_itself.argmax()
        raise ValueError(
            f"trips[{p}, {p}] is {matrix[p, p]:g}; nobody travels from a platform to itself"
        )
    require_in_range("trips", matrix)
    return matrix


def trip_matrix(line: Line, demand: ArrayLike) -> Floats:
    """Trips in which each platform's `demand` goes to all later stations in its direction alike.

    `demand` is in passengers per second: a number, or one per platform. Nobody boards where a
    direction ends, so the demand of those platforms is not used. A direction ends where a
    station's name repeats, as in `build_line`. On a ring with no such place, passengers go to
    all the other platforms alike.

    >>> from metro_repro import build_line
    >>> trip_matrix(build_line(["A", "B", "C"], [500, 500]), 2)[:3]
    array([[0., 1., 1., 0., 0., 0.],
           [0., 0., 2., 0., 0., 0.],
           [0., 0., 0., 0., 0., 0.]])
    """
    require_line(line)
    count = line.n_platforms
    rates = check.one_each("demand", check.non_negative("demand", demand), count, "platform")
    check.fits(f"trips between {count:,} platforms", count**2)
    trips = np.zeros((count, count))
    for p, end in enumerate(_ends_of_directions(line)):
        destinations = np.arange(p + 1, end) % count
        if destinations.size:
            trips[p, destinations] = rates[p] / destinations.size
    return trips


def _ends_of_directions(line: Line) -> list[int]:
    """For each platform, the first that its passengers do not reach, counting on past the last."""
    count = line.n_platforms
    outbound = len(outbound_platforms(line))
    if outbound < count:
        return [outbound] * outbound + [count] * (count - outbound)
    names = [line.names[node] for node in line.platforms]
    if names and names[0] and names[0] == names[-1]:  # one terminus, and a loop at the far end
        return [count] * count
    return [p + count for p in range(count)]  # a circle


def on_board(trips: Floats) -> Floats:
    """`section_flow`, for trips that are known to be good."""
    # A trip to an earlier platform goes round past platform 0, and so is on board from the start.
    passing_the_start = sum(row[:p].sum() for p, row in enumerate(trips))
    gained = trips.sum(axis=1) - trips.sum(axis=0)  # boarding less alighting
    flow = passing_the_start + np.cumsum(gained)
    return np.maximum(flow, 0)  # rounding can take an empty section below 0


def section_flow(line: Line, trips: ArrayLike) -> Floats:
    """Passengers per second who are on board on leaving each platform, if all are carried.

    ``trips[p, q]`` is the rate from platform p to platform q, forwards round the ring.

    >>> section_flow(Line([30] * 3, 20, 10), [[0, 1, 2], [0, 0, 0], [0, 4, 0]])
    array([7., 2., 4.])
    """
    return on_board(checked_trips(line, trips))
