"""Inputs that are ours: the paper shows its own only in pictures."""

from metro_repro.junction import Junction
from metro_repro.traffic.line import Line

# Passengers per second at line 14's platforms, with the mean (1) and the maximum (3) that the
# paper's text gives for Figure 6. Nobody boards a train that has reached its terminus.
_OUTBOUND = (3.0, 1.0, 0.8, 2.2, 1.4, 0.5, 0.3, 0.3, 0.0)
_RETURN = (1.2, 1.5, 0.6, 0.9, 2.0, 1.6, 0.4, 0.3, 0.0)
ASYMMETRIC_DEMAND = _OUTBOUND + _RETURN


def small_ring() -> Line:
    """Five segments and two platforms: small enough to work by hand, and it has all three phases.

    >>> small_ring().min_travel
    array([40., 20., 50., 20., 20.])
    """
    return Line(run_time=[20, 20, 30, 20, 20], min_dwell=[20, 0, 20, 0, 0], min_safety=20)


def small_fork() -> Junction:
    """A trunk of four segments, and branches of three and eight that are served in turn.

    >>> small_fork().travel
    array([120., 110., 260.])
    """
    travel = [40, 20, 40, 20, 40, 30, 40, 40, *[30] * 6, 40]
    dwell = [20 * (seconds == 40) for seconds in travel]
    line = Line([t - w for t, w in zip(travel, dwell, strict=True)], dwell, min_safety=20)
    return Junction(line, sizes=(4, 3, 8))


def chaotic_ring() -> Line:
    """Four segments and three platforms, on which the line without control can be chaotic.

    With 3 trains, `uncontrolled_law` at a demand of 26 and a start of zeros, its headways stay
    bounded and never settle, and the least disturbance grows. Such lines are rare.

    >>> chaotic_ring()
    <Line of 4 segments and 3 platforms>
    """
    return Line(run_time=[50, 20, 40, 40], min_dwell=[20, 20, 20, 0], min_safety=20)
