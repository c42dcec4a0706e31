"""Section V.C: the numerical results."""

import numpy as np

from metro_repro._rounding import ROUNDING
from metro_repro.paper.checks.claim import (
    ASSUMED,
    CLARIFIED,
    DEDUCED,
    FITTED,
    INPUT,
    Finding,
    Section,
)
from metro_repro.paper.checks.compare import EXACT, both_readings, require
from metro_repro.paper.evidence import MOST_DEMAND, UNEVEN_DEMAND, Evidence
from metro_repro.paper.examples import ASYMMETRIC_DEMAND
from metro_repro.paper.experiments import nearest_curve
from metro_repro.traffic.control import stable_law
from metro_repro.traffic.headways import bottleneck

SECTION = Section("V.C", "Numerical results")

_PROFILE = "our own demand profile, chosen to have it"
_COMPARED = "We compare the headway at that uneven demand with those at an even 3 and an even 9."
_OUR_DEMAND = "our own demand profile, since the paper shows its own only in a picture"

# Of `UNEVEN_DEMAND`, in passengers per second, and so also rows of the sweep over even demands.
_MEAN = 3
_PEAK = 9


@SECTION.claim(
    "Length L",
    "A round trip of line 14 is 17.294 km.",
    chapter=4,
    place="table-i",
    measure="km",
    paper=17.294,
    tolerance=0.0005,  # half of the paper's last digit
    verdict=DEDUCED,
    note="it sets the terminus length",
)
def _length(evidence: Evidence) -> Finding:
    km = evidence.line.length / 1000
    return Finding(km, f"Ours is {km:.3f} km, because we built it so.")


@SECTION.claim(
    "Free speed v",
    "With nothing in its way, a train averages 41.18 km/h, stops included.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=41.18,
    tolerance=0.005,  # half of the paper's last digit
    verdict=FITTED,
    note="it sets the stop loss",
)
def _free_speed(evidence: Evidence) -> Finding:
    speed = 3.6 * evidence.diagram.free_speed
    return Finding(
        speed, f"Ours average {speed:.2f} km/h, once we fit the time lost in starting and stopping."
    )


@SECTION.claim(
    "Wave speed w′",
    "In a queue of trains, a gap travels backwards at 26.61 km/h.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=26.61,
    tolerance=0.005,  # half of the paper's last digit
    verdict=DEDUCED,
    note="it sets the number of segments",
)
def _wave_speed(evidence: Evidence) -> Finding:
    speed = 3.6 * evidence.diagram.wave_speed
    return Finding(
        speed,
        f"We get {speed:.2f} km/h by cutting the line into {evidence.line.n_segments} segments.",
    )


@SECTION.claim(
    "Demand raises headway",
    "Under the control, more passengers mean longer headways.",
    chapter=9,
    place="papers-table-ii",
    measure="steps the wrong way",
)
def _demand_raises_headway(evidence: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        h = evidence.sweep[reading]
        with_21_trains = h[:, 21 - 1]
        light = with_21_trains[0]
        heavy = with_21_trains[9]
        require(heavy > light, "demand does not lengthen the headway of 21 trains")
        right = np.diff(h, axis=0) >= -EXACT  # from each demand to the next; false for NaN
        return int(np.sum(~right)), f"from {light:.1f} to {heavy:.1f} s"

    return both_readings(
        "More demand never shortens the headway of any fleet, and 9 passengers/s lengthen that of "
        "21 trains.",
        measure,
    )


@SECTION.claim(
    "Enough trains recover",
    "For any demand that the line can take, there is a fleet beyond which passengers cost no "
    "frequency.",
    chapter=9,
    place="more-trains",
    measure="demands with no such fleet",
    verdict=ASSUMED,
    note="what the line can take is the threshold of its fullest fleet; a fleet in congestion "
    "counts, although it does not have the full frequency",
)
def _enough_trains(evidence: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        # By demand and fleet: whether the passengers cost no frequency.
        is_free = np.isclose(evidence.sweep[reading], evidence.diagram.headway, rtol=ROUNDING)
        free_at_last = is_free[:, -1]
        costs_again = is_free[:, :-1] & ~is_free[:, 1:]  # with one train more
        recovers = free_at_last & ~costs_again.any(axis=1)

        first = is_free[9].argmax()
        fleet = f"{evidence.fleets[first]} trains ({evidence.diagram.phase[first]})"
        return int(np.sum(~recovers)), f"9 passengers/s take {fleet}"

    return both_readings(f"There is one for each demand up to {MOST_DEMAND} passengers/s.", measure)


@SECTION.claim(
    "Figure 6, mean",
    "The uneven demand averages 1 passenger/s over the platforms.",
    chapter=9,
    place="fig-demand-profile",
    measure="passengers/s",
    paper=1,
    tolerance=EXACT,
    verdict=INPUT,
    note=_PROFILE,
)
def _mean_demand(evidence: Evidence) -> Finding:
    mean = float(np.mean(ASYMMETRIC_DEMAND))
    return Finding(mean, f"The profile that we use in its place averages {mean:g}.")


@SECTION.claim(
    "Figure 6, maximum",
    "Its busiest platform gets 3 passengers/s.",
    chapter=9,
    place="fig-demand-profile",
    measure="passengers/s",
    paper=3,
    verdict=INPUT,
    note=_PROFILE,
)
def _peak_demand(evidence: Evidence) -> Finding:
    peak = max(ASYMMETRIC_DEMAND)
    return Finding(peak, f"The busiest platform of our profile gets {peak:g}.")


@SECTION.claim(
    "Asymmetric c = 3",
    "An uneven demand with mean 3 and maximum 9 passengers/s acts most like an even demand of 9.",
    chapter=9,
    place="peak-or-mean",
    part_of="The peak counts more than the mean",
    measure="nearest symmetric c",
    paper=9,
    verdict=ASSUMED,
    note=_OUR_DEMAND,
)
def _nearest_even_demand(evidence: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        nearest = nearest_curve(evidence.sweep[reading], evidence.uneven[reading])
        return nearest, f"the nearest is {nearest}"

    return both_readings(
        "We compared its frequencies, over all fleets, with those of even demands up to "
        f"{MOST_DEMAND}.",
        measure,
    )


def _one_fleet(evidence: Evidence, reading: str, trains: int, set_by: str) -> tuple[bool, str]:
    """Whether uneven demand's headway is nearer that of its maximum than that of its mean."""
    law = stable_law(evidence.line, trains, UNEVEN_DEMAND, reference_dwell=reading)
    kind = bottleneck(evidence.line, trains, law).kind
    require(kind == set_by, f"the headway is set by the {kind}, not the {set_by}")
    uneven = evidence.uneven[reading][trains - 1]
    at_mean = evidence.sweep[reading][_MEAN, trains - 1]
    at_peak = evidence.sweep[reading][_PEAK, trains - 1]
    words = f"{uneven:.1f} s, against {at_mean:.1f} and {at_peak:.1f} s"
    return abs(uneven - at_peak) < abs(uneven - at_mean), words


@SECTION.claim(
    "Busiest platform, at capacity",
    "The demand at the busiest platform matters more to the headway than the mean demand does.",
    chapter=9,
    place="peak-or-mean",
    part_of="The peak counts more than the mean",
    measure="headway is nearer the maximum's (1 = yes)",
    paper=1,
    verdict=ASSUMED,
    note=_OUR_DEMAND,
)
def _busiest_at_capacity(evidence: Evidence) -> Finding:
    return both_readings(
        f"So it does with 30 trains, where one platform sets the headway. {_COMPARED}",
        lambda reading: _one_fleet(evidence, reading, 30, "platform"),
    )


@SECTION.claim(
    "Busiest platform, few trains",
    "The busiest platform matters more than the mean. That is said of whole curves, not of each "
    "fleet.",
    chapter=9,
    place="peak-or-mean",
    part_of="The peak counts more than the mean",
    measure="whole curve is nearer the maximum's (1 = yes)",
    paper=1,
    verdict=CLARIFIED,
    note="with few trains the round trip sets the headway, and it sums the dwells of all "
    "platforms; the demand profile is our own",
)
def _busiest_with_few_trains(evidence: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        nearer_the_peak, words = _one_fleet(evidence, reading, 10, "round trip")
        require(not nearer_the_peak, "the maximum is the better guide with 10 trains too")
        demands = [_MEAN, _PEAK]
        nearest = nearest_curve(evidence.sweep[reading][demands], evidence.uneven[reading])
        return demands[nearest] == _PEAK, words

    conclusion = "That holds for the curve, but with 10 trains the mean is the better guide."
    return both_readings(f"{conclusion} {_COMPARED}", measure)
