"""Which of a feed's routes make up the line that the user asks for."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from metro_repro.readers.gtfs.calls import Calls, Pattern
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.stations import Station, places_on
from metro_repro.readers.gtfs.trips import Trips, read_trips
from metro_repro.readers.survey import listing, tidy

# What a `route_type` is, if it is not a train: the basic codes, and the extended ones by hundreds.
_BASIC = {0: "tram", 3: "bus", 4: "ferry", 6: "aerial lift", 11: "bus"}
_EXTENDED = {2: "bus", 7: "bus", 8: "bus", 9: "tram", 10: "ferry", 11: "flight", 12: "ferry"}
_EXTENDED |= {13: "aerial lift", 15: "taxi"}


@dataclass(frozen=True)
class Route:
    id: str
    short: str
    long: str
    mode: str
    row: int
    shown: str  # the id, for people to read

    @property
    def rail(self) -> bool:
        return self.mode in ("train", "tram")

    @property
    def family(self) -> tuple[str, str]:
        """Routes of one family are one line if they share track."""
        return (self.short or self.long or self.id).casefold(), self.mode

    def __str__(self) -> str:
        names = " ".join(filter(None, (self.short, self.long)))
        names = ", ".join(filter(None, (names, self.mode * (self.mode != "train"))))
        return f"{self.shown} ({names})" if names else self.shown


@dataclass(frozen=True)
class Choice:
    """The routes of one line, and their trips on one day."""

    routes: list[Route]
    named: set[str]  # the ids that the user asked for
    idle: list[Route]  # those of them that do not run that day
    neighbours: list[Route]  # the other routes that could share its track
    trips: Trips
    calls: Calls
    patterns: list[Pattern]


def _routes(feed: Feed) -> list[Route]:
    routes = {}
    for row, (key, *names, kind) in feed.rows(
        "routes.txt", "route_id", "route_short_name route_long_name route_type"
    ):
        code = int(float(kind)) if kind.removesuffix(".0").isdecimal() and len(kind) < 9 else 1
        mode = _BASIC.get(code) or _EXTENDED.get(code // 100, "train")
        shown, short, long = (feed.text(cell)[0] for cell in (key, *names))
        routes[key] = Route(key, short, long, mode, row, shown)
    if not routes:
        raise ValueError(f"{feed.path}: routes.txt lists no route")
    return list(routes.values())


def _on_rails(routes: Sequence[Route]) -> list[Route]:
    """The routes that run on rails, unless there is none."""
    return [route for route in routes if route.rail] or list(routes)


def _choices(feed: Feed, problem: str, routes: Sequence[Route]) -> ValueError:
    listed = listing(_on_rails(routes), 200, "; ")
    return ValueError(f"{feed.path}: {problem}. Choose with --route (route=) from: {listed}")


def _matching(routes: Sequence[Route], wanted: str) -> list[Route]:
    if wanted.startswith("id:"):
        return [r for r in routes if wanted[3:].strip() in (r.id, r.shown)]
    name = tidy(wanted).casefold()
    return _on_rails(
        [r for r in routes if name and name in map(str.casefold, (r.shown, r.short, r.long))]
    )


def _named(feed: Feed, routes: list[Route], wanted: str | None) -> tuple[list[Route], bool]:
    """The routes that `wanted` names, and whether it lists them one by one."""
    if wanted is None:
        if len({route.family for route in _on_rails(routes)}) > 1:
            raise _choices(feed, "the feed has several lines", routes)
        return _on_rails(routes), False
    if named := _matching(routes, wanted):
        return named, False
    parts = [_matching(routes, part.strip()) for part in wanted.split(",")]
    if not all(parts):
        raise _choices(feed, f"no route has the id or name {wanted!r}", routes)
    return [route for part in parts for route in part], True


def _joined(patterns: list[Pattern], first: Pattern) -> set[str]:
    """The routes that share a hop with `first`'s, or with one that does, and so on."""
    routes, size = set(first.routes), 0
    while size < len(routes):
        size = len(routes)
        known: dict[str, Station] = {
            s.key: s for p in patterns if p.routes <= routes for s in p.stations
        }
        for pattern in (p for p in patterns if not p.routes <= routes):
            places = places_on(list(known.values()), pattern.stations)
            if any(None not in hop and hop[0] != hop[1] for hop in pairwise(places)):
                routes |= pattern.routes
    return routes


def choose(feed: Feed, wanted: str | None, date: dt.date | None) -> Choice:
    """The line that `wanted` names: routes of one name and kind that share track."""
    routes = _routes(feed)
    named, listed = _named(feed, routes, wanted)
    families, ids = {route.family for route in named}, {route.id for route in named}
    kin = {route.id for route in routes if route.family in families}
    nearby = [route.id for route in routes if route.rail and route.id not in kin]
    trips = read_trips(feed, ids, kin, nearby, date)
    calls = Calls(feed, trips)

    own = [pattern for pattern in calls.patterns if pattern.routes <= ids]
    line, mode = ids, {route.id: route.mode for route in routes}
    if own:
        first = max(own, key=lambda pattern: pattern.calls)
        alike = [
            p for p in calls.patterns if listed or mode[min(p.routes)] == mode[min(first.routes)]
        ]
        line = _joined(alike, first)
    running = {route for pattern in own for route in pattern.routes}
    used = [route for route in routes if route.id in line]
    for route in used:
        feed.check("routes.txt", route.row)
        if route.id in calls.faults:
            raise ValueError(calls.faults[route.id])
    if not own:
        day = f" on {trips.date}" * bool(trips.date)
        raise _choices(feed, f"route {named[0]} has no trip with two stops or more{day}", routes)
    two_names = not listed and len({r.family for r in named if r.id in running}) > 1
    if not running <= line or (two_names and wanted in {r.shown for r in named}):
        problem = "several different routes have that name or id (write id:X for the id X)"
        raise _choices(feed, "those routes share no track" if listed else problem, named)

    patterns = [pattern for pattern in calls.patterns if pattern.routes <= line]
    stations = dict.fromkeys(station for pattern in patterns for station in pattern.stations)
    if fault := next((station.fault for station in stations if station.fault), ""):
        raise ValueError(fault)
    feed.warn_of_guess(b" ".join(station.guessed for station in stations if station.guessed))
    neighbours = [route for route in routes if route.rail and route.id not in line]
    return Choice(
        used, ids, [r for r in named if r.id not in running], neighbours, trips, calls, patterns
    )
