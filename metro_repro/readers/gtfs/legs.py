"""The distances, times and dwells of one pattern, as its typical trip has them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from metro_repro._checks import Floats, Ints
from metro_repro.readers.gtfs.calls import Calls, Pattern
from metro_repro.readers.gtfs.peak import at_peak
from metro_repro.readers.survey import MAX_HOP, Timetable, counted, crow_flies, listing

_UNITS = {"metres": 1, "kilometres": 1000, "miles": 1609.344, "feet": 0.3048}
_DETOUR = (0.97, 1.5)  # how much longer than a straight line the track may be
_MAX_TRIPS = 5_000  # of more than this, an even sample is averaged
_TOP_SPEED = 100  # m/s
_LEAST_DWELL = 5  # seconds; less is left by rounding


@dataclass(frozen=True)
class Leg:
    """A hop as the feed has it, before anything is assumed."""

    station: str
    metres: float
    seconds: float  # from departure to departure, or to the arrival if it is a trip's `last`
    dwell: float  # 0 if the feed gives none
    last: bool


@dataclass
class Legs:
    """Reads patterns, and keeps the remarks made on the way."""

    path: Path
    calls: Calls
    timetable: Timetable
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def _distances(self, pattern: Pattern, rows: Ints) -> Floats:
        """Metres for each hop: the feed's, if coordinates show their unit; else straight lines."""
        names = [repr(station.name) for station in pattern.stations]
        places = [station.place for station in pattern.stations]
        straight = crow_flies(places[:-1], places[1:]).round()  # finer than a stop is placed
        known = straight > 0
        for i in np.flatnonzero(straight > MAX_HOP)[:1]:
            raise ValueError(
                f"{self.path}, stops.txt: {names[i]} and {names[i + 1]} are over "
                f"{MAX_HOP // 1000} km apart"
            )
        if not known.any():
            raise ValueError(
                f"{self.path}, stops.txt: the stops {pattern.ends} have no coordinates, or all "
                "the same"
            )
        along = np.nan_to_num(self.calls.distance[rows].astype(float), nan=-1, posinf=-1)
        given = np.diff(along, axis=1)
        given = given[(given > 0).all(axis=1) & (along[:, 0] >= 0)]
        for unit, factor in _UNITS.items() if len(given) else ():
            metres = np.round(np.median(given, axis=0) * factor, 1)
            if _DETOUR[0] <= metres[known].sum() / straight[known].sum() <= _DETOUR[1]:
                self.notes.append(
                    f"Distances are the feed's, which its coordinates show to be in {unit}."
                )
                return metres
        why = "the unit of the feed's is unclear" if len(given) else "the feed's are missing"
        self.notes.append(f"Distances are straight lines between the stops, as {why}.")
        typical = np.median(straight[known])
        if not known.all():
            hops = (" and ".join(sorted(names[i : i + 2])) for i in np.flatnonzero(~known))
            self.warnings.append(
                f"{listing(sorted(hops), between='; ')} have the same coordinates, or one has no "
                f"coordinates; the line's median hop, {typical:,.0f} m, is assumed between them"
            )
        return np.where(known, straight, typical)

    def _times(self, pattern: Pattern, rows: Ints, metres: Floats) -> tuple[Floats, Floats]:
        """Mean seconds between departures (to the arrival, at the end), and median dwells."""
        along = np.r_[0, np.cumsum(metres)]
        arrive, leave = (times.astype(float) for times in self.calls.times(rows))
        given = arrive >= 0
        timed = given[:, 0] & given[:, -1]
        for trip in np.flatnonzero(timed & (arrive < 0).any(axis=1)):  # blanks, by distance
            known = arrive[trip] >= 0
            times = np.c_[arrive[trip], leave[trip]][known].ravel()
            arrive[trip, ~known] = leave[trip, ~known] = np.interp(
                along[~known], along[known].repeat(2), times
            )
        good = timed & (leave >= arrive).all(axis=1) & (arrive[:, 1:] >= leave[:, :-1]).all(axis=1)
        if lost := int((~good).sum()):
            problem = f"{lost:,} trips {pattern.ends} run backwards in time or lack an end time"
            if not good.any():
                raise ValueError(f"{self.path}, stop_times.txt: all {problem}")
            self.warnings.append(f"{problem}, and were left out")
        arrive, leave = arrive[good], leave[good]
        stays = leave - arrive
        dwells = np.quantile(stays, 0.5, axis=0, method="lower")
        if not np.any(np.c_[arrive, leave][np.tile(given[good], 2)] % 60):
            # In whole minutes a stop of 35 s is 0 or 60, so take the mean, held trains aside.
            usual = np.abs(stays - dwells) <= 60
            means = (stays * usual).sum(axis=0) / usual.sum(axis=0)
            dwells = np.where((stays * usual > 0).mean(axis=0) >= 0.25, means, 0)
        seconds = np.diff(np.c_[leave[:, :-1], arrive[:, -1]], axis=1).mean(axis=0)
        return seconds, np.where(dwells >= _LEAST_DWELL, dwells, 0)

    def of(self, pattern: Pattern, label: str, *, circle: bool = False) -> list[Leg]:
        """A pattern's hops at the peak, or over the day if it does not run then."""
        peak = at_peak(self.calls, pattern, self.timetable)
        trips = peak if peak.size else pattern.rows
        rows = trips[:: len(trips) // _MAX_TRIPS + 1, None] + np.arange(len(pattern.stations))
        metres = self._distances(pattern, rows)
        seconds, dwells = self._times(pattern, rows, metres)
        for i in np.flatnonzero(metres > _TOP_SPEED * (seconds + 60))[:1]:  # a minute for rounding
            self.warnings.append(
                f"no train runs the {metres[i]:,.0f} m to {pattern.stations[i + 1].name} in "
                f"{seconds[i]:.0f} s; check the stops' coordinates"
            )
        which = f"the {peak.size:,} at the peak" if peak.size else "none at a peak; they"
        self.notes.append(
            f"{label}: the pattern {pattern.ends}, {len(pattern.stations)} stops, "
            f"{counted(len(pattern.rows), 'trip')}; {which} take {seconds.sum():.0f} s on average."
        )
        # Where a feed gives no dwells, a circle's last time is a departure like the others.
        last = [False] * (len(metres) - 1) + [not circle or bool(dwells[1:-1].any())]
        names = [station.name for station in pattern.stations[1:]]
        return list(map(Leg, names, metres.tolist(), seconds.tolist(), dwells[1:].tolist(), last))
