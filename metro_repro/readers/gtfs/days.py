"""Which services run on which day, and the day to read."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.survey import given_date

_WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_MIDWEEK = (1, 2, 3)


def _day(text: str) -> int:
    try:
        return given_date(text).toordinal()
    except ValueError:
        raise ValueError(f"{text!r} is not a date such as 20260331") from None


def _weekday(day: int) -> int:
    return (day - 1) % 7


class Calendar:
    """The days of some services, as ordinals. A row that cannot be read is left out."""

    def __init__(self, feed: Feed, services: Collection[str], ours: Collection[str]) -> None:
        self.spans: list[tuple[str, int, int, tuple[str, ...]]] = []
        self.changes = defaultdict[int, dict[str, bool]](dict)
        faults = []
        for name, columns in (
            ("calendar.txt", f"service_id start_date end_date {_WEEK}"),
            ("calendar_dates.txt", "service_id date exception_type"),
        ):
            try:
                for row, (service, *cells) in feed.rows(name, columns, needed=False):
                    try:
                        if service in services:
                            self._add(service, *(cell.removesuffix(".0") for cell in cells))
                    except ValueError as error:
                        faults += [f"{feed.path}, {name}, row {row}: {error}"] * (service in ours)
            except ValueError as error:
                faults.append(str(error))
        feed.left_out(faults)

    def _add(self, service: str, first: str, second: str, *week: str) -> None:
        if not week and second in ("1", "2"):
            self.changes[_day(first)][service] = second == "1"
        elif week and set(week) <= {"", "0", "1"}:
            self.spans.append((service, _day(first), _day(second), week))
        else:
            raise ValueError("a weekday must be 0 or 1" if week else "exception_type is not 1 or 2")

    def running(self, day: int) -> frozenset[str]:
        """The services of one day."""
        weekday = _weekday(day)
        usual = (s for s, a, b, week in self.spans if a <= day <= b and week[weekday] == "1")
        state = dict.fromkeys(usual, True) | self.changes.get(day, {})
        return frozenset(service for service, runs in state.items() if runs)

    def kinds_of_day(self) -> Iterator[tuple[int, int]]:
        """Days that stand for all days, in order, each with how many it stands for.

        A calendar may run for centuries, but between its dates every week is the same.
        """
        ranges = [span[1:3] for span in self.spans] + [(day, day) for day in self.changes]
        edges = sorted({edge for first, last in ranges for edge in (first, last + 1)})
        for start, end in pairwise(edges):
            for day in range(start, min(start + 7, end)):
                yield day, len(range(day, end, 7))


def service_day(
    feed: Feed, calendar: Calendar, trips: Mapping[str, int], date: dt.date | None
) -> tuple[dt.date | None, frozenset[str] | None, str]:
    """The day to read, the services that run on it, and a note that says why that day.

    `trips` counts the route's trips in each of its services. With no calendar, there is no day.
    """
    days = [
        (day, count, ours)
        for day, count in calendar.kinds_of_day()
        if (ours := calendar.running(day).intersection(trips))
    ]
    if not days:
        if date:
            raise ValueError(f"{feed.path}: no calendar gives this route's days; drop --date")
        return None, None, "No calendar gives this route's days."
    known = {span[0] for span in calendar.spans}.union(*calendar.changes.values())
    if lost := sum(count for service, count in trips.items() if service not in known):
        feed.warnings.append(
            f"{lost:,} of the route's trips have a service_id that is in no calendar, and were "
            "left out"
        )
    why = "as asked"
    if date is None:
        midweek = [entry for entry in days if _weekday(entry[0]) in _MIDWEEK]
        why = f"the commonest {'Tuesday to Thursday ' * bool(midweek)}service"
        days = midweek or days
        size = {ours: sum(trips[service] for service in ours) for _, _, ours in days}
        # Many feeds give one timetable several ids, so days with as many trips count as alike.
        same, alike = Counter[frozenset[str]](), Counter[int]()
        for _, count, ours in days:
            same[ours] += count
            alike[size[ours]] += count
        best = max(days, key=lambda e: (alike[size[e[2]]], same[e[2]], size[e[2]]))
        date = dt.date.fromordinal(best[0])
    services = calendar.running(date.toordinal())
    if services.isdisjoint(trips):
        every = (day + 7 * week for day, count, _ in days for week in range(count))
        nearest = dt.date.fromordinal(min(every, key=lambda day: abs(day - date.toordinal())))
        raise ValueError(
            f"{feed.path}: the route has no trip on {date}; the nearest day with some is "
            f"--date {nearest}"
        )
    weekday = _WEEK.split()[date.weekday()].title()
    return date, services, f"The day read is {weekday} {date}, {why}."
