"""The calls that one day's trips make, grouped by the stations at which they call."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress, count, pairwise
from typing import Any

import numpy as np

from metro_repro._checks import Ints
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.stations import Station, read_stations
from metro_repro.readers.gtfs.trips import Trips, seconds
from metro_repro.readers.survey import MAX_STATIONS

MAX_CALLS = 20_000_000  # on the chosen route in one day, repeats included
_FILE = "stop_times.txt"
_BARRED = {"1", "1.0", "1 "}  # a pickup_type or drop_off_type that lets nobody on or off


@dataclass(frozen=True, eq=False)
class Pattern:
    """Trips that call at the same stations in the same order. A repeated trip counts each time."""

    routes: frozenset[str]
    direction: str
    stations: tuple[Station, ...]
    rows: Ints  # where each trip's calls start in `Calls`
    shifts: Ints  # how much later than those rows say it runs

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(station.key for station in self.stations)

    @property
    def calls(self) -> int:
        """How much of the service this pattern is."""
        return len(self.rows) * len(self.stations)

    @property
    def ends(self) -> str:
        return f"from {self.stations[0].name} to {self.stations[-1].name}"

    def part(self, first: int, last: int) -> "Pattern":
        """The same trips, from one of their calls to another."""
        return replace(self, stations=self.stations[first : last + 1], rows=self.rows + first)


class _Memo(dict[str, Any]):
    """Parsed texts. Feeds repeat them so much that looking one up is the main cost of a row."""

    def __init__(self, parse: Callable[[str], Any], form: str = "") -> None:
        self.parse, self.form, self.bad = parse, form, set[str]()

    def __missing__(self, text: str) -> Any:
        try:
            value = self.parse(text)
        except ValueError:
            value = 0
            self.bad.add(text)
        if len(self) > 100_000:
            self.clear()
        self[text] = value
        return value


def _sequence(text: str) -> int:
    if not 0 <= (number := int(text.strip().removesuffix(".0"))) < 2**63:
        raise ValueError(text)
    return number


def _distance(text: str) -> float:
    """A distance is optional, so one that is no number counts as missing."""
    with suppress(ValueError):
        return float(text)
    return math.nan


class Calls:
    """Calls sorted by trip and sequence, in columns; a blank is −1, or NaN in `distance`.

    `stops` has the stops of each route, neighbours included. `passed` has the names of those at
    which a route lets nobody on or off. `faults` has the first fault in each route's rows.
    """

    def __init__(self, feed: Feed, trips: Trips) -> None:
        self._feed, self._trips, self.faults = feed, trips, dict(trips.faults)
        self.stops, self._passed = defaultdict[str, set[str]](set), set[tuple[str, int]]()
        ids = self._read()
        self._sort()
        self.station = dict(zip(ids, read_stations(feed, ids, self._hops()), strict=True))
        stations = list(self.station.values())
        self.passed = [(route, stations[stop]) for route, stop in sorted(self._passed)]
        self.patterns = self._group(ids, stations)

    def _fault(self, trip: int, message: str) -> None:
        self.faults.setdefault(self._trips.kinds[trip][0], message)

    def _read(self) -> list[str]:
        feed, trips, stops = self._feed, self._trips, defaultdict[str, int](count().__next__)
        clock = _Memo(seconds, "a time such as 7:05:00")
        parsers = {
            "stop_id": _Memo(lambda text: stops[text.strip()]),
            "stop_sequence": _Memo(_sequence, "a whole number, 0 or more"),
            "arrival_time": clock,
            "departure_time": clock,
            "shape_dist_traveled": _Memo(_distance),
        }
        trip_of, stored = array("i"), [array(kind) for kind in "iqiif"]
        trip_number = _Memo(lambda text: trips.number.get(text.strip(), -1))
        *required, optional = parsers
        nearby = set[tuple[int, str]]()
        for numbers, (ids, *columns, pickup, drop_off) in feed.batches(
            _FILE, " ".join(["trip_id", *required]), f"{optional} pickup_type drop_off_type"
        ):
            found = list(map(trip_number.__getitem__, ids))
            if max(found, default=-1) < 0:
                nearby.update(zip(found, columns[0], strict=True))
                continue
            if min(found) < 0 or not _BARRED.isdisjoint(pickup) or "" in columns[0]:
                ours = []
                for trip, stop, on, off in zip(found, columns[0], pickup, drop_off, strict=True):
                    ours.append(trip >= 0 and stop != "" and not {on, off} <= _BARRED)
                    if trip < 0:
                        nearby.add((trip, stop))
                    elif stop and not ours[-1]:  # with no stop, it is a zone served on demand
                        self._passed.add((trips.kinds[trip][0], stops[stop.strip()]))
                found, numbers = list(compress(found, ours)), list(compress(numbers, ours))
                columns = [list(compress(cells, ours)) for cells in columns]
            trip_of.fromlist(found)
            for row, trip in zip(numbers, found, strict=True) if feed.faults else ():
                if (_FILE, row) in feed.faults:
                    self._fault(trip, feed.faults[_FILE, row])
            for (column, memo), cells, store in zip(parsers.items(), columns, stored, strict=True):
                values = np.fromiter(map(memo.__getitem__, cells), store.typecode, len(cells))
                store.frombytes(values.tobytes())
                for i in (
                    i for i, text in enumerate(cells if memo.bad else ()) if text in memo.bad
                ):
                    cause = f"{cells[i]!r} is not {memo.form}"
                    self._fault(found[i], feed.fault(_FILE, numbers[i], column, cause))
            self._check_size(len(trip_of))
        for trip, stop in nearby:
            if trip < -1:
                self.stops[trips.neighbours[-2 - trip]].add(stop.strip())

        self._stop, self._order, self.arrival, self.departure, self.distance = map(
            np.asarray, stored
        )
        self._trip = np.asarray(trip_of)
        return list(stops)

    def _check_size(self, calls: int) -> None:
        if calls > MAX_CALLS:
            raise ValueError(
                f"{self._feed.path}: the route passes the limit of {MAX_CALLS:,} calls in a day"
            )

    def _keep(self, rows: np.ndarray) -> None:
        for name in ("_trip", "_order", "_stop", "arrival", "departure", "distance"):
            setattr(self, name, getattr(self, name)[rows])  # one copy at a time

    def _sort(self) -> None:
        if self._order.max(initial=0) < 2**31:
            self._order = self._order.astype(np.int32)
        self._keep(np.lexsort((self._order, self._trip)).astype(np.int32))
        again = (self._trip[1:] == self._trip[:-1]) & (self._order[1:] == self._order[:-1])
        twice = np.flatnonzero(again)
        if twice.size:
            names = {number: trip for trip, number in self._trips.number.items()}
            for column in self._stop, self.arrival, self.departure:
                for row in twice[column[twice] != column[twice + 1]]:
                    self._fault(
                        self._trip[row],
                        f"{self._feed.path}, {_FILE}: trip {names[self._trip[row]]!r} has two "
                        f"different rows with stop_sequence {self._order[row]}",
                    )
            self._keep(np.r_[True, ~again])

    def _runs(self) -> list[tuple[int, int]]:
        """Where each trip's rows start and end."""
        edges = np.flatnonzero(np.diff(self._trip, prepend=np.int32(-1), append=np.int32(-1)))
        return list(pairwise(edges.tolist()))

    def _hops(self) -> set[tuple[int, int]]:
        orders = {self._stop[start:end].tobytes() for start, end in self._runs()}
        return {hop for order in orders for hop in pairwise(array("i", order))}

    def _group(self, ids: Sequence[str], stations: list[Station]) -> list[Pattern]:
        key_of = np.unique([station.key for station in stations], return_inverse=True)[1]
        keys = key_of.astype(np.int32)[self._stop]
        again = np.flatnonzero((keys[1:] == keys[:-1]) & (self._trip[1:] == self._trip[:-1]))
        if again.size:  # two calls in a row at one station are one stop
            for row in again[::-1]:
                self.departure[row] = max(self.departure[row], self.departure[row + 1])
            kept = np.delete(np.arange(len(keys), dtype=np.int32), again + 1)
            self._keep(kept)
            keys = keys[kept]

        groups: dict[Any, tuple[array, array]] = defaultdict(lambda: (array("q"), array("q")))
        orders, calls = set(), 0
        for start, end in self._runs():
            trip = int(self._trip[start])
            kind, repeats = self._trips.kinds[trip], self._trips.starts.get(trip, [])
            if end - start > MAX_STATIONS:
                limit = f"a trip has {end - start:,} stops; the limit is {MAX_STATIONS:,}"
                self._fault(trip, f"{self._feed.path}: {limit}")
            elif end - start > 1:
                self._check_size(calls := calls + (end - start) * (sum(map(len, repeats)) or 1))
                leaves = int(max(self.arrival[start], self.departure[start]))
                later = [time - leaves for times in repeats for time in times] or [0]
                rows, shifts = groups[kind, keys[start:end].tobytes()]
                rows.extend([start] * len(later))
                shifts.extend(later)
                orders.add((kind[0], self._stop[start:end].tobytes()))
        for route, order in orders:
            self.stops[route].update(ids[stop] for stop in array("i", order))
        return [
            Pattern(
                frozenset([route]),
                direction,
                tuple(stations[s] for s in self._stop[rows[0] :][: len(key) // keys.itemsize]),
                np.array(rows),
                np.array(shifts),
            )
            for ((route, direction), key), (rows, shifts) in groups.items()
        ]

    def times(self, rows: Ints) -> tuple[Ints, Ints]:
        """The arrivals and departures of `rows`, either standing in for the other; −1 if none."""
        arrive, leave = self.arrival[rows].astype(np.int64), self.departure[rows].astype(np.int64)
        return np.where(arrive < 0, leave, arrive), np.where(leave < 0, arrive, leave)

    def spans(self, pattern: Pattern) -> tuple[Ints, Ints]:
        """When each trip starts and ends. If either is blank, it ends before it starts."""
        start = self.times(pattern.rows)[1]
        end = self.times(pattern.rows + len(pattern.stations) - 1)[0]
        return start + pattern.shifts, np.where(start < 0, -2, end) + pattern.shifts
