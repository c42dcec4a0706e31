"""A line's main pattern in each direction, and what the other patterns add to it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from metro_repro.readers.gtfs.calls import Pattern
from metro_repro.readers.gtfs.stations import SAME_PLACE, Station, apart, places_on

_BEND = 2  # how much longer than a straight line a whole hop may be
_ON_THE_WAY = 1.25  # how much longer than a hop the way through a skipped stop may be


def _unfolded(pattern: Pattern) -> list[Pattern]:
    """A trip that runs out and back as two directions, and one that laps a circle as one lap."""
    keys = pattern.keys
    if keys == keys[::-1]:
        return [pattern.part(0, len(keys) // 2), pattern.part(len(keys) // 2, len(keys) - 1)]
    lap = keys.index(keys[0], 3) if keys[0] in keys[3:-1] else 0
    return [pattern.part(0, lap)] if lap and keys[lap:] == keys[:-lap] else [pattern]


def merged(patterns: Sequence[Pattern]) -> list[Pattern]:
    """One pattern for each order of stations, whatever the route's id; the busiest first."""
    groups = defaultdict(list)
    for pattern in sorted(patterns, key=lambda p: -p.calls):
        for part in _unfolded(pattern):
            groups[part.keys].append(part)
    whole = (
        replace(
            parts[0],
            routes=frozenset().union(*(part.routes for part in parts)),
            rows=np.concatenate([part.rows for part in parts]),
            shifts=np.concatenate([part.shifts for part in parts]),
        )
        for parts in groups.values()
    )
    return sorted(whole, key=lambda p: (-p.calls, p.direction, min(p.routes), p.rows[0]))


def _same_place(a: Station, b: Station) -> bool:
    return a.key == b.key or apart([a], [b]).item() < SAME_PLACE


def same_ends(main: Pattern, back: Pattern) -> bool:
    """Whether `back` starts where `main` ends, and ends where it starts."""
    return all(_same_place(main.stations[end], back.stations[-1 - end]) for end in (0, -1))


def comes_back(pattern: Pattern) -> bool:
    """Whether the pattern ends where it starts, or next to that."""
    return len(pattern.stations) > 3 and _same_place(pattern.stations[0], pattern.stations[-1])


def retraces(pattern: Pattern) -> bool:
    """Whether a pattern that comes back does so along its own way out, and so is no circle."""
    keys = pattern.keys
    return (len(keys) > 4 and keys[1] == keys[-2]) or len(set(keys)) < 0.7 * len(keys)


def skips_stops(main: Pattern, other: Pattern) -> bool:
    """Whether `other` runs past one of `main`'s stations."""
    hops = pairwise(places_on(main.stations, other.stations))
    return any(a is not None and b is not None and 1 < b - a < len(main.keys) - 2 for a, b in hops)


def runs_against(main: Pattern, other: Pattern) -> bool:
    shared = [place for place in places_on(main.stations, other.stations) if place is not None]
    if len(shared) < 2:
        return bool(main.routes & other.routes) and {main.direction, other.direction} == {"0", "1"}
    return other is not main and bool(np.sign(np.diff(shared)).sum() < 0)


def main_patterns(patterns: Sequence[Pattern], named: Collection[str]) -> list[Pattern]:
    """The busiest pattern of the `named` routes and, if there is one, its return."""
    main = next(pattern for pattern in patterns if not pattern.routes.isdisjoint(named))
    against = [pattern for pattern in patterns if runs_against(main, pattern)]
    usual = [p for p in against if p.calls >= min(main.calls, against[0].calls) / 5]  # no freak
    usual.sort(key=lambda p: (not same_ends(main, p), p.routes.isdisjoint(main.routes)))
    mains = [main, *usual[:1]]
    return mains[::-1] if (main.direction, mains[-1].direction) == ("1", "0") else mains


def _is_skipped(run: list[Station], ends: list[Station], mains: Sequence[Pattern]) -> bool:
    """Whether the main trips pass the stations of `run`, which lie between two of theirs."""
    if len(ends) < 2:
        return False
    for main in mains:
        first, second = places_on(main.stations, ends)
        if first is not None and second is not None and abs(first - second) == 1:
            path = [ends[0], *run, ends[1]]
            metres = apart(path, path)
            return not np.trace(metres, 1) > _BEND * metres[0, -1]
        to = apart(run, main.stations)
        hops = np.diagonal(apart(main.stations, main.stations), 1)
        if (to[:, :-1] + to[:, 1:] <= _ON_THE_WAY * hops).any(axis=1).all():
            return True
    return False


def _off_line(mains: Sequence[Pattern], other: Pattern) -> Iterator[tuple[list[Station], ...]]:
    """Each run of `other`'s stations that the mains lack, with the stations before and after."""
    places = zip(*(places_on(main.stations, other.stations) for main in mains), strict=True)
    off = [set(place) == {None} for place in places]
    for is_off, group in groupby(range(len(off)), off.__getitem__):
        if is_off:
            run, stations = list(group), list(other.stations)
            first, end = run[0], run[-1] + 1
            yield stations[max(first - 1, 0) : first], stations[first:end], stations[end : end + 1]


def beyond(
    mains: Sequence[Pattern], others: Sequence[Pattern]
) -> tuple[list[list[Station]], list[Station]]:
    """The branches, each from where it leaves the line, and the stops that the mains skip."""
    paths, skipped = [], []
    for other in others:
        for before, run, after in _off_line(mains, other):
            if _is_skipped(run, before + after, mains):
                skipped += run
            else:
                paths.append((run, before + run + after if before else after + run[::-1]))
    branches, seen = [], list[Station]()
    for run, path in sorted(paths, key=lambda pair: -len(pair[1])):
        if not seen or None in places_on(seen, run):  # or it is part of one that we have
            branches.append(path)
            seen += run
    return branches, skipped


def shared_stations(mains: Sequence[Pattern], keys: Collection[str], stops: int) -> list[Station]:
    """The stations of the line at which another route shares its track; none if it only crosses.

    That route has `stops` stops in all, and uses our own stops at the stations with these `keys`.
    """
    shared = list({s.key: s for main in mains for s in main.stations if s.key in keys}.values())
    hop = any(a in keys and b in keys for main in mains for a, b in pairwise(main.keys))
    return shared if hop or (len(shared) > 1 and 2 * len(shared) >= stops) else []
