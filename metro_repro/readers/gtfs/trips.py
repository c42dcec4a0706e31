"""The trips that run on the day to be read, and when frequencies.txt repeats them."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container
from dataclasses import dataclass

from metro_repro.readers.gtfs.days import Calendar, service_day
from metro_repro.readers.gtfs.feed import Feed


@dataclass(frozen=True)
class Trips:
    """One day's trips. Those of the routes to be read are numbered from 0."""

    date: dt.date | None
    note: str
    number: dict[str, int]  # by id; −2 − i for a trip of `neighbours[i]`
    neighbours: list[str]
    kinds: list[tuple[str, str]]  # the route and direction of each numbered trip
    starts: dict[int, list[range]]  # when a repeated trip leaves
    faults: dict[str, str]  # the first in each route's rows


def seconds(text: str) -> int:
    """Seconds after midnight; −1 for a blank."""
    if not text.strip():
        return -1
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?", text.strip())):
        raise ValueError(f"{text!r} is not a time such as 7:05:00 or 25:10:00")
    hours, minutes, rest = map(int, match.groups("0"))
    return 3600 * hours + 60 * minutes + rest


def _repeats(feed: Feed, trips: Container[str]) -> tuple[dict[str, list[range]], dict[str, str]]:
    """When each repeated trip leaves, and a fault in the rows of each trip that has one."""
    name, starts, faults = "frequencies.txt", defaultdict[str, list[range]](list), {}
    rows = feed.rows(name, "trip_id start_time end_time headway_secs", needed=False)
    for (trip, *cells), row in {cells: row for row, cells in rows if cells[0] in trips}.items():
        try:
            first, last, every = seconds(cells[0]), seconds(cells[1]), float(cells[2])
            if first == last >= 0:
                continue
            if not 0 <= first < last:
                raise ValueError("it needs a start_time, and a later end_time")
            if not every >= 1:
                raise ValueError("headway_secs must be above 0")
            if any(first < other[-1] and other[0] < last - every for other in starts[trip]):
                raise ValueError("it overlaps an earlier row of the same trip")
            starts[trip].append(range(first, last, round(every)))
        except (ValueError, OverflowError) as error:
            faults[trip] = f"{feed.path}, {name}, row {row}: {error}"
    return dict(starts), faults


def read_trips(
    feed: Feed,
    named: Collection[str],
    routes: Collection[str],
    neighbours: list[str],
    date: dt.date | None,
) -> Trips:
    """The trips of `routes` and their `neighbours`, on a day on which some `named` route runs."""
    other = {route: -2 - i for i, route in enumerate(neighbours)}
    kinds: dict[tuple[str, str, str], tuple[str, str, str]] = {}  # one copy for many trips
    trips, faults = dict[str, tuple[str, str, str]](), dict[str, str]()
    for row, (trip, route, direction, service) in feed.rows(
        "trips.txt", "trip_id route_id", "direction_id service_id"
    ):
        if route in routes or route in other:
            kind = route, direction, service
            trips.setdefault(trip, kinds.setdefault(kind, kind))
            if ("trips.txt", row) in feed.faults:
                faults.setdefault(route, feed.faults["trips.txt", row])

    repeats, bad_repeats = _repeats(feed, trips)
    sizes = Counter[str]()
    for trip, (route, _, service) in trips.items():
        if route in named:
            sizes[service] += sum(map(len, repeats.get(trip, ()))) or 1
    calendar = Calendar(feed, {kind[2] for kind in kinds}, sizes)
    date, services, note = service_day(feed, calendar, sizes, date)
    if services is None:  # services that may belong to different days must not be added up
        lesser = [service for service, _ in sizes.most_common()[1:]]
        services = frozenset(kind[2] for kind in kinds).difference(lesser)
        if lesser:
            feed.warnings.append(
                f"no calendar says which of the route's {len(sizes)} services run together, so "
                f"only {feed.text(sizes.most_common()[0][0])[0]!r}, which has most trips, was read"
            )

    number, ours = {}, list[tuple[str, str]]()
    pairs = {kind: kind[:2] for kind in kinds}
    for trip, kind in trips.items():
        if kind[2] in services:
            number[trip] = other.get(kind[0], len(ours))
            ours += [pairs[kind]] * (number[trip] >= 0)
    feed.left_out([fault for trip, fault in bad_repeats.items() if number.get(trip, -1) >= 0])
    starts = {number[trip]: times for trip, times in repeats.items() if number.get(trip, -1) >= 0}
    return Trips(date, note, number, neighbours, ours, starts, faults)
