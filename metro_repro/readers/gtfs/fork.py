"""A feed's line with one fork, as a junction."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from metro_repro.junction import Junction
from metro_repro.junction.build import join
from metro_repro.readers.gtfs.calls import Pattern
from metro_repro.readers.gtfs.legs import Leg, Legs
from metro_repro.readers.gtfs.peak import measure
from metro_repro.readers.gtfs.ring import Course
from metro_repro.readers.gtfs.stations import Station, places_on
from metro_repro.readers.survey import Timetable, counted
from metro_repro.traffic.build import Design

LONGEST = 12  # turns in a pattern that is read from a timetable


def _once(stations: Iterable[Station]) -> list[Station]:
    return list({station.key: station for station in stations}.values())


def _shared(station: Station, known: Sequence[Station], patterns: Sequence[Pattern]) -> Station:
    """`station`; or, if it only lies close to a `known` one, its neighbour that is known."""
    keys = {other.key for other in known}
    hops = (hop for pattern in patterns for hop in pairwise(pattern.stations))
    beside = (b for hop in hops for a, b in (hop, hop[::-1]) if a.key == station.key)
    return next((s for s in (station, *beside) if s.key in keys), station)


def forks_of(
    mains: Sequence[Pattern], branches: Sequence[list[Station]], patterns: Sequence[Pattern]
) -> list[Station]:
    """Where tracks part. A lone branch from a terminus only extends the line, and is no fork."""
    found, seen = list[Station](), [station for main in mains for station in main.stations]
    ends = [main.stations[i] for main in mains for i in (0, -1)]
    for branch in branches:
        known = [place is not None for place in places_on(_once(seen), branch)]
        # It leaves at the last station of those that we have, and may come back at another.
        for i in np.flatnonzero(np.diff(known)):
            station = _shared(branch[i if known[i] else i + 1], seen, patterns)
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


def _arms(
    legs: Legs, fork: Station, patterns: Sequence[Pattern]
) -> tuple[list[list[Pattern]], list[_Through]]:
    """The patterns, cut at the fork and grouped by the arm that they use; and those that pass."""
    arms, stations, through = list[list[Pattern]](), list[list[Station]](), []

    def arms_of(own: Sequence[Station]) -> list[int]:
        """Those that have one of these stations or, failing that, most of their places."""
        keys = {station.key for station in own}
        exact = [i for i, known in enumerate(stations) if keys & {s.key for s in known}]
        missing = [places_on(known, own).count(None) for known in stations]
        return exact or [i for i, count in enumerate(missing) if count < len(own) / 2]

    def add(piece: Pattern, own: Sequence[Station]) -> int:
        arm = min(arms_of(own), default=len(arms))
        if arm == len(arms):
            arms.append([])
            stations.append([])
        arms[arm].append(piece)
        stations[arm] = _once([*stations[arm], *own])
        return arm

    others = []
    for pattern in sorted(patterns, key=lambda p: -len(p.stations)):
        at, last = places_on(pattern.stations, [fork])[0], len(pattern.stations) - 1
        if pattern.keys.count(fork.key) > 1:
            raise ValueError("some trips pass it twice, on their way round a loop and back")
        if at is not None and 0 < at < last:
            before = add(pattern.part(0, at), pattern.stations[:at])
            after = add(pattern.part(at, last), pattern.stations[at + 1 :])
            through.append(_Through(pattern, at, (before, after)))
        else:
            others.append((pattern, [s for i, s in enumerate(pattern.stations) if i != at]))
    skipping = sum(len(pattern.rows) for pattern, own in others if len(arms_of(own)) > 1)
    for pattern, own in others:
        if len(arms_of(own)) == 1:
            add(pattern, own)
    if skipping:
        legs.warnings.append(
            f"{counted(skipping, 'trip')} run through {fork.name} without calling, and count "
            "neither in the junction's pattern nor in its parts' timetables; check the pattern, "
            "and set it with --pattern if need be"
        )
    return arms, sorted(through, key=lambda t: -t.pattern.calls)


def _trunk(legs: Legs, through: Sequence[_Through]) -> int:
    """The arm that nearly every trip through the fork uses."""
    trips = Counter[int]()
    for t in through:
        trips.update(dict.fromkeys(t.arms, len(t.pattern.rows)))
    total = sum(len(t.pattern.rows) for t in through)
    if len(trips) < 3 or max(trips.values()) < 0.95 * total:
        raise ValueError("its trains do not all run between one trunk and a branch")
    trunk, count = trips.most_common(1)[0]
    if count < total:
        legs.warnings.append(
            f"the junction leaves out {counted(total - count, 'trip')} from one branch to another"
        )
    return trunk


def _orders(legs: Legs, through: Sequence[_Through], number: dict[int, int]) -> list[list[int]]:
    """The branch of each train that passes the fork at the peak; the busier direction first."""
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
    ways.sort(key=lambda way: (-len({u for _, u in way}), -len(way)))
    return [[u for _, u in sorted(way)] for way in ways if len(way) >= 0.8 * len(ways[0])]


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
        if visits.all() and visits.sum() == size and error <= max(0.5, 0.06 * len(order)):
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
    arms, through = _arms(legs, fork, patterns)
    trunk = _trunk(legs, through)
    through = [t for t in through if trunk in t.arms]
    used = {arm for t in through for arm in t.arms}
    inward, outward = (
        {arm: _halves(legs, through, arm, inwards) for arm in used} for inwards in (True, False)
    )
    branches = sorted(used - {trunk}, key=lambda u: (len(outward[u][1]), inward[u][0]))
    orders = _orders(legs, through, {arm: u for u, arm in enumerate(branches, start=1)})
    fits = [(*fit, order) for order in orders if (fit := repeating(order, len(branches)))]
    if not fits or len(branches) < 2:
        raise ValueError("at the peak, some branch has hardly any trains through the fork")
    pattern, exact, order = max(fits, key=lambda fit: fit[1])

    (terminus, out), (_, back) = inward[trunk], outward[trunk]
    courses = [
        Course([terminus, inward[u][0]], [out + outward[u][1], inward[u][1] + back])
        for u in branches
    ]
    rings = [course.line(design) for course in courses]
    junction = join(rings, len(out) + 1, len(back) + 1, pattern)
    shares = " and ".join(str(order.count(u + 1)) for u in range(len(branches)))
    note = f"At the peak, {shares} trains pass {fork.name} on the branches, "
    note += "in the order " if exact else "in an order that does not repeat, but is near "
    note += f"{', '.join(map(str, pattern))}."
    if any((legs.calls.times(t.pattern.rows + t.at)[1] < 0).mean() > 0.5 for t in through):
        return junction, (), f"{note} With no times there, the parts have no timetable figures."
    own = (measure(legs.calls, arms[arm], legs.timetable.date) for arm in (trunk, *branches))
    return junction, tuple(own), note
