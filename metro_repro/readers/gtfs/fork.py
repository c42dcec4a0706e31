"""A feed's line with one fork, as a junction."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro_repro.junction import Junction
from metro_repro.junction.build import join
from metro_repro.readers.gtfs.calls import Pattern
from metro_repro.readers.gtfs.legs import Leg, Legs
from metro_repro.readers.gtfs.peak import measure
from metro_repro.readers.gtfs.ring import Course
from metro_repro.readers.gtfs.stations import Station, places_on
from metro_repro.readers.survey import Timetable
from metro_repro.traffic.build import Design

LONGEST = 12  # turns in a pattern that is read from a timetable


def forks_of(mains: Sequence[Pattern], branches: Sequence[list[Station]]) -> list[Station]:
    """Where tracks part. A lone branch from a terminus only extends the line, and is no fork."""
    found, seen = list[Station](), [station for main in mains for station in main.stations]
    ends = [main.stations[i] for main in mains for i in (0, -1)]
    for branch in branches:
        known = [place is not None for place in places_on(seen, branch)]
        # It leaves at the last station of those that we have, and may come back at another.
        for i in np.flatnonzero(np.diff(known)):
            station = branch[i if known[i] else i + 1]
            end = places_on(ends, [station])[0]
            if end is not None:
                ends = [other for other in ends if other.key != ends[end].key]
            elif not found or places_on(found, [station]) == [None]:
                found.append(station)
        seen += branch
    return found


@dataclass(frozen=True)
class _Through:
    """A pattern that passes the fork, at its call `at`, from one arm of the line to another."""

    pattern: Pattern
    at: int
    arms: tuple[int, int]


def _arms(fork: Station, patterns: Sequence[Pattern]) -> tuple[list[list[Pattern]], list[_Through]]:
    """The patterns, cut at the fork and grouped by the arm that they use; and those that pass."""
    arms, through = list[list[Pattern]](), []

    def arm(piece: Pattern, own: Sequence[Station]) -> int:
        for i, pieces in enumerate(arms):
            known = list({s.key: s for other in pieces for s in other.stations}.values())
            if set(places_on(known, own)) != {None}:
                pieces.append(piece)
                return i
        arms.append([piece])
        return len(arms) - 1

    for pattern in sorted(patterns, key=lambda p: -len(p.stations)):
        at, last = places_on(pattern.stations, [fork])[0], len(pattern.stations) - 1
        if at is not None and 0 < at < last:
            before = arm(pattern.part(0, at), pattern.stations[:at])
            after = arm(pattern.part(at, last), pattern.stations[at + 1 :])
            through.append(_Through(pattern, at, (before, after)))
        else:
            arm(pattern, [s for i, s in enumerate(pattern.stations) if i != at])
    return arms, sorted(through, key=lambda t: -t.pattern.calls)


def _order(legs: Legs, through: Sequence[_Through], number: dict[int, int]) -> list[int]:
    """The branch of each train that passes the fork at the peak, in the busier direction."""
    first, last = legs.timetable.peak_start, legs.timetable.peak_end
    ways = list[set[tuple[int, int]]]([set(), set()])
    for t in through:
        times = legs.calls.times(t.pattern.rows + t.at)[1]
        if (times < 0).any():  # no time at the fork: go by the start of the trip
            times = legs.calls.times(t.pattern.rows)[1]
        times, inbound = times + t.pattern.shifts, t.arms[0] in number
        if first is not None and last is not None:
            times = times[(times >= first) & (times <= last)]
        ways[inbound] |= {(time, number[t.arms[not inbound]]) for time in times.tolist()}
    busier = max(ways, key=lambda way: (len({u for _, u in way}), len(way)))
    return [branch for _, branch in sorted(busier)]


def repeating(order: Sequence[int], branches: int) -> tuple[tuple[int, ...], bool] | None:
    """The shortest pattern that gives `order`, or nearly its shares; and whether it is exact."""
    counts = np.bincount(np.array(order, dtype=int), minlength=branches + 1)[1:]
    if not counts.all():
        return None
    for size in range(branches, min(LONGEST, len(order) // 2) + 1):
        if order[size:] == order[:-size]:
            return min(tuple(order[i : i + size]) for i in range(size)), True
    for size in range(branches, LONGEST + 1):
        visits = np.rint(counts * size / len(order)).astype(int)
        error = np.abs(counts - visits * len(order) / size).max()
        if visits.all() and visits.sum() == size and error <= max(0.75, 0.04 * len(order)):
            turns = [((i + 0.5) / n, u + 1) for u, n in enumerate(visits) for i in range(n)]
            even = [branch for _, branch in sorted(turns)] * 2
            return min(tuple(even[i : i + size]) for i in range(size)), False
    return None


def _halves(
    legs: Legs, through: Sequence[_Through], arm: int, inwards: bool
) -> tuple[str, list[Leg]]:
    """Where the busiest trips over an arm start, and their legs, to the fork or from it.

    If trips run only the other way, these are made from theirs.
    """
    t = next((t for t in through if t.arms[not inwards] == arm), None)
    if t is not None:
        own = legs.of(t.pattern, "")
        return t.pattern.stations[0].name, own[: t.at] if inwards else own[t.at :]
    t = next(t for t in through if arm in t.arms)
    own, names = legs.of(t.pattern, ""), [station.name for station in t.pattern.stations]
    usual = float(np.median([leg.dwell for leg in own if not leg.last]))
    hops = [Leg(names[i], leg.metres, leg.seconds, usual, not i) for i, leg in enumerate(own)]
    return names[-1], (hops[t.at :] if inwards else hops[: t.at])[::-1]


def read_fork(
    legs: Legs, fork: Station, patterns: Sequence[Pattern], design: Design
) -> tuple[Junction, tuple[Timetable, ...], str]:
    """The junction, each part's own timetable, and a note; or a ValueError that says why not."""
    arms, through = _arms(fork, patterns)
    used = Counter(arm for t in through for arm in t.arms)
    trunks = [arm for arm in used if used[arm] == len(through)]
    if len(trunks) != 1 or len(used) < 3:
        raise ValueError("its trains do not all run between one trunk and a branch")
    (trunk,) = trunks
    inward, outward = (
        {arm: _halves(legs, through, arm, inwards) for arm in used} for inwards in (True, False)
    )
    branches = sorted(used.keys() - {trunk}, key=lambda u: (len(outward[u][1]), inward[u][0]))
    order = _order(legs, through, {arm: u for u, arm in enumerate(branches, start=1)})
    if not (found := repeating(order, len(branches))):
        raise ValueError("at the peak, some branch has hardly any trains through the fork")

    (terminus, out), (_, back) = inward[trunk], outward[trunk]
    courses = [
        Course([terminus, inward[u][0]], [out + outward[u][1], inward[u][1] + back])
        for u in branches
    ]
    rings = [course.line(design) for course in courses]
    junction = join(rings, len(out) + 1, len(back) + 1, found[0])
    shares = " and ".join(str(order.count(u + 1)) for u in range(len(branches)))
    note = f"At the peak, {shares} trains pass {fork.name} on the branches, "
    note += (
        "in just the pattern shown." if found[1] else "in no fixed order; the pattern is near that."
    )
    own = (measure(legs.calls, arms[arm], legs.timetable.date) for arm in (trunk, *branches))
    return junction, tuple(own), note
