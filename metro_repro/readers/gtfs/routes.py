"""Choose a feed's route, and its main stop pattern in each direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro_repro.readers.gtfs.calls import Pattern, Timetable
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.stations import crow_flies
from metro_repro.readers.survey import tidy

SAME_PLACE = 150  # metres between two stops that count as one station


@dataclass(frozen=True)
class _Route:
    id: str
    short: str
    long: str
    agency: str

    def __str__(self) -> str:
        names = " ".join(filter(None, (self.short, self.long)))
        return f"{tidy(self.id)} ({names})" if names else tidy(self.id)


def places_on(main: Pattern, other: Pattern) -> list[int | None]:
    """Where each station of `other` comes in `main`, by identity or else by position."""
    index = {station.key: i for i, station in enumerate(main.stations)}
    apart = np.nan_to_num(crow_flies(other.stations, main.stations), nan=np.inf)
    return [
        index.get(station.key, int(row.argmin()) if row.min() < SAME_PLACE else None)
        for station, row in zip(other.stations, apart, strict=True)
    ]


def _runs_against(main: Pattern, other: Pattern) -> bool:
    shared = [place for place in places_on(main, other) if place is not None]
    if len(shared) < 2:
        return main.route == other.route and {main.direction, other.direction} == {"0", "1"}
    return bool(np.sign(np.diff(shared)).sum() < 0)


def same_ends(main: Pattern, back: Pattern) -> bool:
    """Whether `back` starts where `main` ends, and ends where it starts."""
    places = places_on(main, back)
    return (places[0], places[-1]) == (len(main.stations) - 1, 0)


def _choices(feed: Feed, problem: str, routes: Sequence[_Route]) -> ValueError:
    more = f"; and {len(routes) - 200:,} more in routes.txt" if len(routes) > 200 else ""
    listed = "; ".join(map(str, routes[:200]))
    return ValueError(f"{feed.path}: {problem}. Choose with --route (route=) from: {listed}{more}")


def _named(routes: Sequence[_Route], wanted: str) -> list[_Route]:
    if wanted.startswith("id:"):
        return [r for r in routes if r.id == wanted[3:].strip()]
    name = tidy(wanted).casefold()
    return [
        r
        for r in routes
        if name and name in (r.id.casefold(), r.short.casefold(), r.long.casefold())
    ]


def _unfolded(pattern: Pattern) -> list[Pattern]:
    """A trip that runs out and back as two directions, and one that laps a circle as one lap."""
    keys = [station.key for station in pattern.stations]
    if keys == keys[::-1]:
        return [pattern.part(0, len(keys) // 2), pattern.part(len(keys) // 2, len(keys) - 1)]
    return [pattern.part(0, keys.index(keys[0], 3))] if keys[0] in keys[3:-1] else [pattern]


def is_circle(pattern: Pattern) -> bool:
    """Whether the pattern ends where it starts."""
    first, *between, last = pattern.stations
    return len(between) > 1 and (
        first.key == last.key or crow_flies([first], [last]).item() < SAME_PLACE
    )


def choose(feed: Feed, wanted: str | None) -> tuple[Timetable, list[Pattern], list[Pattern], str]:
    """The timetable, each direction's main pattern, the other patterns, and the route's name."""
    rows = feed.rows("routes.txt", "route_id", "route_short_name route_long_name agency_id")
    routes = list({c[0].strip(): _Route(c[0].strip(), *map(tidy, c[1:])) for _, c in rows}.values())
    if not routes:
        raise ValueError(f"{feed.path}: routes.txt lists no route")
    if wanted is None:
        named = routes
        if len({route.short or route.long or route.id for route in routes}) > 1:
            raise _choices(feed, f"the feed has {len(routes)} routes", routes)
    elif not (named := _named(routes, wanted := str(wanted))):
        parts = [_named(routes, part) for part in wanted.split(",")]
        if not all(parts):
            raise _choices(feed, f"no route has the id or name {wanted!r}", routes)
        named = [route for part in parts for route in part]

    # A feed may give each direction its own route, under one name.
    family = {(route.short, route.agency) for route in named if route.short}
    twins = [route for route in routes if route in named or (route.short, route.agency) in family]
    timetable = Timetable(feed, {route.id for route in twins})
    patterns = [part for pattern in timetable.patterns for part in _unfolded(pattern)]
    own = [p for p in patterns if p.route in {route.id for route in named}]
    if not own:
        raise _choices(feed, f"route {named[0]} has no trip with two stops or more", routes)
    main = own[0]
    against = [p for p in patterns if _runs_against(main, p)]
    against = (
        [p for p in against if p.route == main.route] or [p for p in against if p in own] or against
    )
    against = [p for p in against if p.calls >= against[0].calls / 5]  # no freak trip
    mains = [main, *sorted(against, key=lambda p: not same_ends(main, p))[:1]]
    used = {p.route for p in mains}
    if not used >= {p.route for p in own}:
        raise _choices(
            feed, "several different routes have that name or id (write id:X for the id X)", named
        )
    if mains[-1].direction == "0" and main.direction == "1":
        mains.reverse()
    others = [p for p in patterns if p.route in used and p not in mains]
    return timetable, mains, others, " and ".join(str(r) for r in twins if r.id in used)
