"""The stations of a GTFS feed, and how far apart they are."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from metro_repro._checks import Floats
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.survey import tidy

EARTH_RADIUS = 6_371_000  # metres
SAME_NAME = 400  # metres within which stops of one name are one station


@dataclass(frozen=True)
class Station:
    """A parent station, or else nearby stops that share a name."""

    key: str
    name: str
    latitude: float  # NaN if the feed does not say
    longitude: float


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


def read_stations(feed: Feed, used: Collection[str]) -> list[Station]:
    """The station of each stop in `used`."""
    stops: dict[str, Any] = {
        cells[0].strip(): (row, *cells[1:])
        for row, cells in feed.rows(
            "stops.txt", "stop_id stop_name", "stop_lat stop_lon parent_station"
        )
    }

    by_name: dict[str, list[Station]] = {}

    def degrees(row: int, column: str, text: str, limit: int) -> float:
        with suppress(ValueError):
            if abs(float(text)) <= limit:
                return float(text)
        if text.strip():
            raise feed.error("stops.txt", row, column, f"{text!r} is not from -{limit} to {limit}")
        return math.nan

    def station(stop: str) -> Station:
        if stop not in stops:
            raise ValueError(
                f"{feed.path}: stop_times.txt has the stop {stop!r}; stops.txt does not"
            )
        parent = stops[stop][4].strip()
        above = stops.get(parent, stops[stop])
        row, _, lat, lon, _ = stops[stop] if stops[stop][2].strip() else above
        name = tidy(above[1]) or tidy(stops[stop][1]) or tidy(stop)
        place = degrees(row, "stop_lat", lat, 90), degrees(row, "stop_lon", lon, 180)
        key = f"parent {parent}" if parent else f"name {name.casefold()}"
        found = Station(key, name, *(place if any(place) else (math.nan, math.nan)))
        if parent:
            return found
        namesakes = by_name.setdefault(key, [found])  # the first stop of each such station
        near = np.flatnonzero(~(crow_flies([found], namesakes)[0] > SAME_NAME))
        if not near.size:
            namesakes.append(found)
        return replace(found, key=f"{key} {near[0] if near.size else len(namesakes) - 1}")

    return [station(stop) for stop in used]
