"""The two readings of w*, the mean dwell to which the paper tunes its control."""

from numpy.typing import ArrayLike

from metro_repro._errors import ConvergenceError
from metro_repro.traffic.control import law_for_share
from metro_repro.traffic.fleet import moving_fleet
from metro_repro.traffic.headways import clearing_time, headway
from metro_repro.traffic.laws import DwellLaw, loads
from metro_repro.traffic.line import Line
from metro_repro.traffic.steady import settled_dwell

# What the book calls each value of `reference_dwell`.
READINGS = {"all-nodes": "all-nodes reading", "platforms": "platform reading"}

# How far `platform_reading_laws` simulates: a few seconds' work without numba.
MAX_DEPARTURES = 100_000  # from each node
MAX_UPDATES = 5_000_000  # from all nodes together


def platform_dwell_bounds(line: Line, trains: int) -> tuple[float, float]:
    """Bounds on `platform_dwell` that need no simulation. Off the plateau they meet.

    A platform's dwell is at least its minimum, and at most the headway less the clearing time. It
    can pass the first only by the time that trains have to spare on a lap, and fall short of the
    second only by the time that the gaps between them have.
    """
    m = moving_fleet(line, trains)
    h = headway(line, m)
    least, most = line.min_dwell[line.is_platform].mean(), h - clearing_time(line).mean()
    trains_spare = (m * h - line.min_travel.sum()) / line.n_platforms
    gaps_spare = ((line.n_segments - m) * h - line.min_safety.sum()) / line.n_platforms
    return float(max(least, most - gaps_spare)), float(max(least, min(most, least + trains_spare)))


def platform_reading_laws(
    line: Line, trains: int, demand: ArrayLike, upload_rate: ArrayLike
) -> list[DwellLaw]:
    """The platform reading of the paper's control, or two laws that bracket it, in bounded time.

    Huge lines, and lines whose slowest cycles nearly tie, can take hours to settle. So w* is
    measured only if its bounds give different headways, and `ConvergenceError` is raised, with the
    range that they leave, if the line does not settle soon.
    """
    plain, load = headway(line, trains), loads(line, demand, upload_rate)

    def tuned_to(dwell: float) -> DwellLaw:
        return law_for_share(line, trains, dwell / plain, load)

    bracket = list(map(tuned_to, dict.fromkeys(platform_dwell_bounds(line, trains))))
    longest, shortest = (headway(line, trains, bracket[end]) for end in (0, -1))
    if longest <= shortest * (1 + 1e-10):
        return bracket
    limit = min(MAX_DEPARTURES, MAX_UPDATES // line.n_segments)
    try:
        return [tuned_to(settled_dwell(line, trains, limit))]
    except ConvergenceError:
        raise ConvergenceError(
            f"it needs the mean stop at platforms, and {trains} trains had not settled into an "
            f"even headway after {limit:,} simulated departures. The headway lies between "
            f"{shortest:.1f} and {longest:.1f} s"
        ) from None
