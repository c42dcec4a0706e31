"""From a GTFS timetable to a line."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from metro_repro._checks import Floats
from metro_repro.readers.gtfs.calls import Pattern, Timetable
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.routes import choose, is_circle, places_on, same_ends
from metro_repro.readers.gtfs.stations import crow_flies
from metro_repro.readers.survey import MAX_HOP, Survey, assumed_names
from metro_repro.traffic.build import Design, Hop, line_from_hops

_UNITS = {"metres": 1, "kilometres": 1000, "miles": 1609.344, "feet": 0.3048}
_DETOUR = (0.97, 1.5)  # how much longer than a straight line the track may be
_BLOCK = 5_000  # trips averaged at a time


@dataclass
class _Reading:
    """One route being read, with the remarks made on the way."""

    path: Path
    timetable: Timetable
    design: Design
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dwell_assumed: bool = False

    def distances(self, pattern: Pattern) -> Floats:
        """Metres for each hop: the feed's, if coordinates show their unit; else straight lines."""
        stations = pattern.stations
        straight = np.diagonal(crow_flies(stations[:-1], stations[1:]))
        for i in np.flatnonzero(~(straight <= MAX_HOP))[:1]:
            problem = (
                "has no coordinates"
                if np.isnan(straight[i])
                else f"is over {MAX_HOP // 1000} km from the other"
            )
            raise ValueError(
                f"{self.path}, stops.txt: one of {stations[i].name!r} and {stations[i + 1].name!r} "
                f"{problem}"
            )
        rows = pattern.first_rows[:_BLOCK, None] + np.arange(len(stations))
        given = np.diff(
            np.nan_to_num(self.timetable.distance[rows].astype(float), nan=-1, posinf=-1), axis=1
        )
        given = given[(given > 0).all(axis=1) & (self.timetable.distance[rows[:, 0]] >= 0)]
        for unit, factor in _UNITS.items() if len(given) else ():
            metres = np.round(np.median(given, axis=0) * factor, 1)
            if _DETOUR[0] * straight.sum() <= metres.sum() <= _DETOUR[1] * straight.sum():
                self.notes.append(
                    f"Distances are the feed's, which its coordinates show to be in {unit}."
                )
                return metres
        for i in np.flatnonzero(straight < 1)[:1]:
            raise ValueError(
                f"{self.path}, stops.txt: {stations[i].name!r} and {stations[i + 1].name!r} have "
                "the same coordinates"
            )
        why = "the unit of the feed's is unclear" if len(given) else "the feed's are missing"
        self.notes.append(f"Distances are straight lines between the stops, as {why}.")
        return straight

    def mean_times(self, pattern: Pattern, metres: Floats) -> tuple[Floats, Floats]:
        """Mean seconds between departures (to the arrival, at the end), and mean dwells."""
        along, count = np.r_[0, np.cumsum(metres)], len(pattern.stations)
        legs, total, (dwells, dwelling) = np.zeros(count - 1), 0.0, np.zeros((2, count))
        for block in (slice(i, i + _BLOCK) for i in range(0, len(pattern.runs), _BLOCK)):
            rows = pattern.first_rows[block, None] + np.arange(count)
            arrive, leave = (
                self.timetable.arrival[rows].astype(float),
                self.timetable.departure[rows].astype(float),
            )
            arrive, leave = np.where(arrive < 0, leave, arrive), np.where(leave < 0, arrive, leave)
            given = arrive >= 0
            timed = (arrive[:, 0] >= 0) & (arrive[:, -1] >= 0)
            for trip in np.flatnonzero(timed & (arrive < 0).any(axis=1)):  # blanks, by distance
                known = arrive[trip] >= 0
                times = np.c_[arrive[trip], leave[trip]][known].ravel()
                arrive[trip, ~known] = leave[trip, ~known] = np.interp(
                    along[~known], along[known].repeat(2), times
                )
            forward = (leave >= arrive).all(axis=1) & (arrive[:, 1:] >= leave[:, :-1]).all(axis=1)
            weight, stay = pattern.runs[block] * (timed & forward), leave - arrive
            legs += weight @ np.diff(np.c_[leave[:, :-1], arrive[:, -1]], axis=1)
            total += weight.sum()
            weight = weight * stay[:, 1:-1].any(axis=1)  # trips with no dwell say nothing of it
            dwells, dwelling = dwells + weight @ stay, dwelling + weight @ given
        if lost := pattern.runs.sum() - total:
            problem = (
                f"{lost:,.0f} trips {_ends(pattern)} run backwards in time or lack an end time"
            )
            if not total:
                raise ValueError(f"{self.path}, stop_times.txt: all {problem}")
            self.warnings.append(f"{problem}, and were left out")
        # A few trips that are held, or a few seconds left by rounding, are not the line's dwell.
        means = dwells / np.maximum(dwelling, 1)
        return legs / total, np.where((dwelling >= total / 4) & (means >= 5), means, 0)

    def hops(self, pattern: Pattern, loop: bool, label: str) -> list[Hop]:
        """A pattern's hops. Each includes the dwell at its end, except at a terminus."""
        metres = self.distances(pattern)
        legs, dwells = self.mean_times(pattern, metres)
        self.notes.append(
            f"{label}: the pattern {_ends(pattern)}, {len(pattern.stations)} stops, "
            f"{_trips(pattern.runs.sum())}, "
            f"{legs.sum():.0f} s on average."
        )
        hops = []
        for i, station in enumerate(pattern.stations[1:], 1):
            leg, dwell = float(legs[i - 1]), float(dwells[i])
            if i == len(legs) and (not loop or dwells[1:-1].any()):  # timed to the arrival
                run, dwell = leg, self.design.dwell
                self.dwell_assumed = True
            elif 0 < dwell <= leg:
                run = leg - dwell
            else:
                dwell = min(self.design.dwell, leg / 2)
                run, self.dwell_assumed = leg - dwell, True
                self.notes.append(
                    "Where the feed gives no dwell, the assumed one is taken out of the hop before."
                )
                if dwell < self.design.dwell:
                    self.warnings.append(
                        f"the hop to {station.name} takes {leg:.0f} s, so its dwell was cut to "
                        "half of that"
                    )
            hops.append(Hop(station.name, float(metres[i - 1]), run, dwell))
        return hops

    def left_out(self, mains: list[Pattern], others: list[Pattern]) -> None:
        """Say what the analysis ignores."""
        if not others:
            return
        listed = ", ".join(f"{p.runs.sum():,.0f} {_ends(p)}" for p in others[:4])
        trips = sum(p.runs.sum() for p in others)
        self.notes.append(
            f"Left out: {_trips(trips)} on other patterns ({listed}{', …' * (len(others) > 4)})."
        )
        off = dict.fromkeys(
            station.name
            for other in others
            for station, *places in zip(
                other.stations, *(places_on(main, other) for main in mains), strict=True
            )
            if set(places) == {None}
        )
        if off:
            self.warnings.append(
                "the route branches, or runs on beyond its main pattern, to "
                f"{', '.join(list(off)[:6])}"
                f"{', …' * (len(off) > 6)}; the model has no junctions, so only the main pattern "
                "is analysed"
            )


def _trips(count: float) -> str:
    return f"{count:,.0f} trip" + "s" * int(count != 1)


def _ends(pattern: Pattern) -> str:
    return f"from {pattern.stations[0].name} to {pattern.stations[-1].name}"


def _mirrored(start: str, hops: list[Hop]) -> list[Hop]:
    before = [Hop(start), *hops[:-1]]
    return [
        Hop(to.station, hop.distance, hop.run_time, to.dwell)
        for to, hop in zip(before, hops, strict=True)
    ][::-1]


def survey_feed(path: Path, route: str | None, design: Design) -> Survey:
    """Read one route of a feed."""
    timetable, mains, others, name = choose(Feed(path), route)
    reading, out = _Reading(path, timetable, design, [f"Route {name}."]), mains[0]
    stations = [station.name for station in out.stations]
    if loop := is_circle(out):
        hops = reading.hops(out, True, "A circle, in one direction")
        hops, others, mains = hops[-1:] + hops[:-1], mains[1:] + others, mains[:1]
        stations.pop()
    else:
        there = reading.hops(out, False, "Outbound")
        if len(mains) == 1:
            back, turn = _mirrored(stations[0], there), stations[-1]
            reading.warnings.append(
                "the route has trips in one direction only; the return is taken to mirror them"
            )
        else:
            back, turn = reading.hops(mains[1], False, "Return"), mains[1].stations[0].name
            if not same_ends(*mains):
                reading.warnings.append(
                    "the two directions do not end at the same stations; they are joined by "
                    "turnarounds all the same"
                )
        hops = [Hop(stations[0]), *there, Hop(turn), *back]
        turnaround = 2 * design.dwell + design.terminus_length / design.terminus_speed
        reading.notes.append(
            f"The round trip is both directions plus two assumed turnarounds of {turnaround:.0f} "
            "s, dwells included."
        )
    reading.left_out(mains, others)
    reading.notes.append(
        "Scheduled times carry margins, so the line may be able to run faster than this."
    )
    try:
        line = line_from_hops(hops, design)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return Survey(
        line=line,
        stations=tuple(stations),
        loop=loop,
        design=design,
        assumed=assumed_names(loop=loop, dwell=reading.dwell_assumed, speed=False),
        notes=tuple(dict.fromkeys(reading.notes)),
        warnings=tuple(reading.warnings),
    )
