"""The trips of some routes, grouped by the stations at which they call."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress, count, pairwise
from typing import Any

import numpy as np

from metro_repro._checks import Floats, Ints
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.stations import Station, read_stations
from metro_repro.readers.survey import MAX_STATIONS

MAX_CALLS = 20_000_000  # rows of stop_times.txt on the chosen route


@dataclass(frozen=True, eq=False)
class Pattern:
    """The trips of one route and direction that call at the same stations in the same order."""

    route: str
    direction: str
    stations: tuple[Station, ...]
    runs: Floats  # how many times each trip runs
    first_rows: Ints  # where each trip's calls start in the timetable

    @property
    def calls(self) -> float:
        """How much of the service this pattern is."""
        return float(self.runs.sum()) * len(self.stations)

    def part(self, first: int, last: int) -> "Pattern":
        """The same trips, from one of their calls to another."""
        return replace(
            self, stations=self.stations[first : last + 1], first_rows=self.first_rows + first
        )


class _Memo(dict[str, Any]):
    """Parsed texts. Feeds repeat them so much that looking one up is the main cost of a row."""

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self.parse = parse

    def __missing__(self, text: str) -> Any:
        try:
            value = self.parse(text)
        except ValueError:
            raise ValueError(text) from None  # so that the caller can find its row
        if len(self) > 100_000:
            self.clear()
        self[text] = value
        return value


def _seconds(text: str) -> int:
    """Seconds after midnight; −1 for a blank."""
    if not text.strip():
        return -1
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        raise ValueError(f"{text!r} is not a time such as 7:05:00 or 25:10:00")
    hours, minutes, seconds = map(int, match.groups("0"))
    return 3600 * hours + 60 * minutes + seconds


def _sequence(text: str) -> int:
    if not 0 <= int(text) < 2**32:
        raise ValueError(text)
    return int(text)


def _distance(text: str) -> float:
    return float(text) if text.strip() else math.nan


def _runs(feed: Feed, trips: dict[str, int]) -> Floats:
    """How often each trip runs: once, unless frequencies.txt repeats it."""
    runs, name = np.zeros(len(trips)), "frequencies.txt"
    rows = feed.rows(name, "trip_id start_time end_time headway_secs") if feed.has(name) else ()
    for cells, row in {cells: row for row, cells in rows if cells[0].strip() in trips}.items():
        try:
            span, every = _seconds(cells[2]) - _seconds(cells[1]), int(cells[3])
        except ValueError as error:
            raise feed.error(name, row, "start_time, end_time or headway_secs", error) from None
        if span < 0 or every <= 0:
            raise feed.error(
                name, row, "headway_secs", "it must be above 0, and end_time after start_time"
            )
        runs[trips[cells[0].strip()]] += math.ceil(span / every)
    return np.maximum(runs, 1)


class Timetable:
    """Calls sorted by trip and sequence, in columns; a blank is −1, or NaN in `distance`."""

    def __init__(self, feed: Feed, routes: Collection[str]) -> None:
        trips: dict[str, int] = {}
        services: list[tuple[str, str]] = []
        for _, (trip, route, direction) in feed.rows(
            "trips.txt", "trip_id route_id", "direction_id"
        ):
            if route.strip() in routes and trip.strip() not in trips:
                trips[trip.strip()] = len(trips)
                services.append(_service(route.strip(), direction.strip()))
        runs = _runs(feed, trips)
        stops = self._read(feed, trips)
        self._sort(feed, list(trips))
        del trips
        self.patterns = self._group(feed, read_stations(feed, stops), services, runs)

    def _read(self, feed: Feed, trips: dict[str, int]) -> dict[str, int]:
        name, stops = "stop_times.txt", defaultdict[str, int](count().__next__)
        clock = _Memo(_seconds), "a time such as 7:05:00"
        parsers: dict[str, tuple[_Memo, str]] = {
            "stop_sequence": (_Memo(_sequence), "a whole number, 0 or more"),
            "stop_id": (_Memo(lambda text: stops[text.strip()]), ""),
            "arrival_time": clock,
            "departure_time": clock,
            "shape_dist_traveled": (_Memo(_distance), "a number"),
        }
        trip_of, stored = array("I"), [array(kind) for kind in "Iiiif"]
        trip_number = _Memo(lambda text: trips.get(text.strip(), -1))
        *required, optional = parsers
        for numbers, (ids, *columns) in feed.batches(
            name, " ".join(["trip_id", *required]), optional
        ):
            found = list(map(trip_number.__getitem__, ids))
            if max(found, default=-1) < 0:
                continue
            if min(found) < 0:
                ours = [trip >= 0 for trip in found]
                found, numbers = list(compress(found, ours)), list(compress(numbers, ours))
                columns = [list(compress(cells, ours)) for cells in columns]
            trip_of.fromlist(found)
            for (column, (memo, form)), cells, store in zip(
                parsers.items(), columns, stored, strict=True
            ):
                try:
                    store.frombytes(
                        np.fromiter(
                            map(memo.__getitem__, cells), store.typecode, len(cells)
                        ).tobytes()
                    )
                except ValueError as error:
                    text = error.args[0]
                    row = numbers[cells.index(text)]
                    raise feed.error(name, row, column, f"{text!r} is not {form}") from None
            if len(trip_of) > MAX_CALLS:
                raise ValueError(f"{feed.path}: the route passes the limit of {MAX_CALLS:,} calls")
        sequence, self._stop, self.arrival, self.departure, self.distance = map(np.asarray, stored)
        self._order = np.asarray(trip_of).astype(np.int64)
        self._order <<= 32
        self._order |= sequence
        return stops

    def _keep(self, rows: np.ndarray) -> None:
        for name in ("_order", "_stop", "arrival", "departure", "distance"):  # one copy at a time
            setattr(self, name, getattr(self, name)[rows])

    def _sort(self, feed: Feed, trips: list[str]) -> None:
        if np.any(self._order[1:] < self._order[:-1]):
            self._keep(np.argsort(self._order).astype(np.int32))
        twice = np.flatnonzero(self._order[1:] == self._order[:-1])
        for column in self._stop, self.arrival, self.departure:
            for row in twice[column[twice] != column[twice + 1]][:1]:
                trip, place = divmod(int(self._order[row]), 2**32)
                raise ValueError(
                    f"{feed.path}, stop_times.txt: trip {trips[trip]!r} has two different rows "
                    f"with stop_sequence {place}"
                )
        if twice.size:
            self._keep(np.r_[True, self._order[1:] != self._order[:-1]])

    def _group(
        self, feed: Feed, stations: list[Station], services: list[tuple[str, str]], runs: Floats
    ) -> list[Pattern]:
        self._order = (self._order >> 32).astype(np.int32)
        key_of = np.unique([station.key for station in stations], return_inverse=True)[1].astype(
            np.int32
        )
        keys = key_of[self._stop]
        again = np.flatnonzero((keys[1:] == keys[:-1]) & (self._order[1:] == self._order[:-1]))
        if again.size:  # two calls in a row at one station are one stop
            for row in again[::-1]:
                self.departure[row] = max(self.departure[row], self.departure[row + 1])
            self._keep(np.delete(np.arange(len(keys), dtype=np.int32), again + 1))
            keys = key_of[self._stop]
        starts = np.flatnonzero(np.diff(self._order, prepend=np.int32(-1), append=np.int32(-1)))
        if (longest := np.diff(starts).max(initial=0)) > MAX_STATIONS:
            raise ValueError(
                f"{feed.path}: a trip has {longest:,} stops; the limit is {MAX_STATIONS:,}"
            )
        groups = defaultdict(list)
        for start, end in pairwise(starts.tolist()):
            if end - start > 1:
                groups[services[self._order[start]], keys[start:end].tobytes()].append(start)
        patterns = []
        for ((route, direction), calls), rows in groups.items():
            stops = self._stop[rows[0] : rows[0] + len(calls) // keys.itemsize]
            patterns.append(
                Pattern(
                    route,
                    direction,
                    tuple(stations[s] for s in stops),
                    runs[self._order[rows]],
                    np.array(rows),
                )
            )
        return sorted(patterns, key=lambda p: (-p.calls, p.direction, p.route, p.first_rows[0]))


@lru_cache
def _service(route: str, direction: str) -> tuple[str, str]:
    """One shared pair for the many trips of a route and direction."""
    return route, direction
