"""What a timetable does at its peak: its headway, and how many trains are under way."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from metro_repro._checks import Ints
from metro_repro.readers.gtfs.calls import Calls, Pattern
from metro_repro.readers.survey import Timetable

HOUR = 3600


def _held_for_an_hour(times: Ints) -> tuple[float, int, int] | None:
    """The least mean headway from a departure to the first an hour or more later, and those two."""
    later = np.searchsorted(times, times + HOUR)
    first = np.flatnonzero(later < len(times))
    if not first.size:
        return None
    means = (times[later[first]] - times[first]) / (later[first] - first)
    best = first[means.argmin()]
    return float(means.min()), int(times[best]), int(times[later[best]])


def _busiest_hour(times: Ints) -> tuple[int, tuple[float, int, int] | None]:
    """The most departures in an hour, and their mean headway if that is all the service."""
    counts = np.searchsorted(times, times + HOUR) - np.arange(len(times))
    first, count = int(counts.argmax()), int(counts.max())
    start, end = int(times[first]), int(times[first + count - 1])
    around = np.r_[-np.inf, times, np.inf][[first, first + count + 1]]
    alone = min(start - around[0], around[1] - end) > HOUR
    return count, ((end - start) / (count - 1), start, end) if alone and end > start else None


def measure(calls: Calls, patterns: Sequence[Pattern], date: dt.date | None) -> Timetable:
    """The peak of all of a line's trips. Those of a pattern that start together are one."""
    hops, spans = defaultdict(list), []
    for pattern in patterns:
        start, end = calls.spans(pattern)
        timed = np.flatnonzero(start <= end)
        once = timed[np.unique(start[timed], return_index=True)[1]]
        spans.append(np.c_[start[once], end[once]])
        rows, shifts = pattern.rows[once], pattern.shifts[once]
        for i, (a, b) in enumerate(pairwise(pattern.stations)):
            hops[a.key, b.key].append(((a.name, b.name), i, rows, shifts))
    starts, ends = np.sort(np.concatenate(spans), axis=0).T
    moving = np.searchsorted(starts, starts, "right") - np.searchsorted(ends, starts, "right")
    timetable = Timetable(date=date, trains_moving=int(moving.max(initial=0)))

    peaks, hours = [], []
    for users in hops.values():
        leave = [(calls.times(rows + i)[1], shifts) for _, i, rows, shifts in users]
        times = np.sort(np.concatenate([(time + shift)[time >= 0] for time, shift in leave]))
        if times.size:
            peaks.append((_held_for_an_hour(times), users[0][0]))
            hours.append((*_busiest_hour(times), users[0][0]))
    if hours:  # only the busiest hop: two depot runs a minute apart are no peak
        peaks.append(max(hours, key=lambda hour: hour[0])[1:])
    found = [(peak, hop) for peak, hop in peaks if peak]
    if not found:
        return timetable
    (headway, first, last), hop = min(found, key=lambda pair: pair[0][0])
    return replace(timetable, peak_headway=headway, peak_start=first, peak_end=last, peak_hop=hop)


def at_peak(calls: Calls, pattern: Pattern, timetable: Timetable) -> Ints:
    """The rows of the pattern's trips that are under way at some time in the peak."""
    if timetable.peak_start is None or timetable.peak_end is None:
        return pattern.rows[:0]
    start, end = calls.spans(pattern)
    outside = np.maximum(start, end) < timetable.peak_start
    return pattern.rows[~outside & (start <= timetable.peak_end)]
