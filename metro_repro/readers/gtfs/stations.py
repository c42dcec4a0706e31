"""The stations of a GTFS feed, and how far apart they are."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from metro_repro._checks import Floats
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.survey import crow_flies

SAME_NAME = 400  # metres within which stops of one name are one station
SAME_PLACE = 150  # metres within which stops of different names may be

_NOWHERE = (math.nan, math.nan)


@dataclass(frozen=True)
class Station:
    """A parent station, or else nearby stops that share a name."""

    key: str
    name: str
    place: tuple[float, float] = _NOWHERE  # latitude and longitude
    fault: str = ""  # why a line that calls here cannot be read
    guessed: bytes = b""  # its name, if that was not UTF-8


def apart(a: Sequence[Station], b: Sequence[Station]) -> Floats:
    """Metres from each station of `a` (rows) to each of `b`; NaN without coordinates."""
    return crow_flies([[station.place] for station in a], [station.place for station in b])


def places_on(line: Sequence[Station], others: Sequence[Station]) -> list[int | None]:
    """Where each of `others` comes in `line`, by identity or else by position."""
    index = {station.key: i for i, station in enumerate(line)}
    places = [index.get(station.key) for station in others]
    if None not in places:
        return places
    metres = np.nan_to_num(apart(others, line), nan=np.inf)
    metres[:, [place for place in places if place is not None]] = np.inf  # already matched
    return [
        int(row.argmin()) if place is None and row.min() < SAME_PLACE else place
        for place, row in zip(places, metres, strict=True)
    ]


def _stops(feed: Feed, used: Iterable[str]) -> list[Station]:
    """Each stop as a station whose key is its parent, or else its name."""
    rows = feed.rows("stops.txt", "stop_id stop_name", "stop_lat stop_lon parent_station")
    stops = {cells[0]: (row, cells[1:]) for row, cells in rows}

    def degrees(row: int, column: str, text: str, limit: int) -> float:
        with suppress(ValueError):
            if not text or abs(float(text)) <= limit:
                return float(text or "nan")
        cause = f"{text!r} is not from -{limit} to {limit}"
        raise ValueError(feed.fault("stops.txt", row, column, cause))

    def station(stop: str) -> Station:
        if stop not in stops:
            raise ValueError(
                f"{feed.path}: stop_times.txt has the stop {stop!r}; stops.txt does not"
            )
        own = stops[stop]
        parent = own[1][3]
        above = stops.get(parent, own)
        for row, _ in own, above:
            feed.check("stops.txt", row)
        row, (_, lat, lon, _) = own if own[1][1] else above
        name, guessed = feed.text(above[1][0] or own[1][0] or stop)
        place = degrees(row, "stop_lat", lat, 90), degrees(row, "stop_lon", lon, 180)
        key = f"parent {parent}" if parent else f"name {name.casefold()}"
        return Station(key, name, place if any(place) else _NOWHERE, guessed=guessed)

    found = []
    for stop in used:
        try:
            found.append(station(stop))
        except ValueError as error:
            found.append(Station(f"stop {stop}", feed.text(stop)[0], fault=str(error)))
    return found


def read_stations(
    feed: Feed, used: Iterable[str], hops: Iterable[tuple[int, int]]
) -> list[Station]:
    """The station of each stop in `used`. `hops` are the pairs of them that trips run between."""
    stops, reach = _stops(feed, used), dict[str, float]()
    for a, b in ((stops[i], stops[j]) for i, j in hops if stops[i].key == stops[j].key):
        if (metres := float(crow_flies(a.place, b.place))) > SAME_PLACE:  # a train runs between
            reach[a.key] = min(metres / 2, reach.get(a.key, SAME_NAME))

    by_name: dict[str, list[Station]] = {}  # the first stop of each station of that name

    def station(stop: Station) -> Station:
        if not stop.key.startswith("name"):
            return stop
        namesakes = by_name.setdefault(stop.key, [stop])
        near = np.flatnonzero(~(apart([stop], namesakes)[0] > reach.get(stop.key, SAME_NAME)))
        if not near.size:
            namesakes.append(stop)
        return replace(stop, key=f"{stop.key} {near[0] if near.size else len(namesakes) - 1}")

    return [station(stop) for stop in stops]
