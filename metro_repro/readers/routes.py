"""Choose a feed's route, and its main stop pattern in each direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro_repro._checks import Floats
from metro_repro.readers.feed import Feed
from metro_repro.readers.survey import tidy
from metro_repro.readers.timetable import Pattern, Station, Timetable

EARTH_RADIUS = 6_371_000  # metres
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


def crow_flies(a: Sequence[Station], b: Sequence[Station]) -> Floats:
    """Metres from each station of `a` (rows) to each of `b`; NaN without coordinates."""
    (lat, lon), (lat2, lon2) = (
        np.radians([(s.latitude, s.longitude) for s in side]).T for side in (a, b)
    )
    half = (
        np.sin((lat[:, None] - lat2) / 2) ** 2
        + np.outer(np.cos(lat), np.cos(lat2)) * np.sin((lon[:, None] - lon2) / 2) ** 2
    )
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1)))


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
    name = tidy(wanted).casefold()
    return [r for r in routes if r.id == wanted.strip()] or [
        r
        for r in routes
        if name and name in (r.id.casefold(), r.short.casefold(), r.long.casefold())
    ]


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
    own = [p for p in timetable.patterns if p.route in {route.id for route in named}]
    if not own:
        raise _choices(feed, f"route {named[0]} has no trip with two stops or more", routes)
    main = own[0]
    against = [p for p in timetable.patterns if _runs_against(main, p)]
    against = (
        [p for p in against if p.route == main.route] or [p for p in against if p in own] or against
    )
    mains = [main, *sorted(against, key=lambda p: not same_ends(main, p))[:1]]
    used = {p.route for p in mains}
    if not used >= {p.route for p in own}:
        raise _choices(feed, "several different routes have that name", named)
    if mains[-1].direction == "0" and main.direction == "1":
        mains.reverse()
    others = [p for p in timetable.patterns if p.route in used and p not in mains]
    return timetable, mains, others, " and ".join(str(r) for r in twins if r.id in used)
