"""From a GTFS timetable to a line."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from metro_repro.junction import Junction
from metro_repro.readers.gtfs.calls import Pattern
from metro_repro.readers.gtfs.feed import Feed
from metro_repro.readers.gtfs.fork import forks_of, read_fork
from metro_repro.readers.gtfs.legs import Legs
from metro_repro.readers.gtfs.patterns import (
    beyond,
    comes_back,
    main_patterns,
    merged,
    retraces,
    runs_against,
    same_ends,
    shared_stations,
    skips_stops,
)
from metro_repro.readers.gtfs.peak import measure
from metro_repro.readers.gtfs.ring import Course
from metro_repro.readers.gtfs.routes import Choice, choose
from metro_repro.readers.gtfs.stations import Station, places_on
from metro_repro.readers.survey import Survey, Timetable, counted, listing
from metro_repro.traffic.build import Design
from metro_repro.traffic.line import Line


def _is_circle(mains: list[Pattern], loop: bool) -> bool:
    """`loop` is the user's word that it is one, which settles the cases that look like lines."""
    out, keys = mains[0], mains[0].keys
    if comes_back(out):
        return not retraces(out) and (keys[0] == keys[-1] or loop or len(mains) == 1)
    return loop and _are_halves(mains)


def _are_halves(mains: list[Pattern]) -> bool:
    """Whether the way out and the way back have only their ends in common."""
    if len(mains) == 1 or not same_ends(*mains):
        return False
    places = places_on(mains[0].stations, mains[1].stations)[1:-1]
    return len(places) > 1 and set(places) == {None} and len(mains[0].stations) > 2


def _course(legs: Legs, mains: list[Pattern], circle: bool, loop: bool) -> Course:
    """The ring that the main patterns make."""
    out, starts = mains[0], [main.stations[0].name for main in mains]
    if circle:
        parts = (legs.of(main, "A circle, in one direction", circle=True) for main in mains)
        return Course(starts[:1], [[leg for part in parts for leg in part]], circle=True)
    if comes_back(out) and retraces(out):
        legs.notes.append("Trips run out, round a loop and back, so trains turn round only once.")
        return Course(starts[:1], [legs.of(out, "Out and back")])
    if loop:
        raise ValueError(
            f"{legs.path}: this route's main trips do not end where they start; drop --loop"
        )
    if comes_back(out):
        legs.notes.append("The two ends are close together. If this is a circle, use --loop.")
    if len(mains) == 1:
        legs.warnings.append(
            "the route has trips in one direction only; the return is taken to mirror them"
        )
    elif _are_halves(mains):
        legs.warnings.append(
            "the two directions share only their ends; if they are the halves of a circle, use "
            "--loop"
        )
    elif not same_ends(*mains):
        legs.warnings.append(
            "the two directions do not end at the same stations; they are joined by turnarounds "
            "all the same"
        )
    ways = [legs.of(*pair) for pair in zip(mains, ("Outbound", "Return"), strict=False)]
    return Course(starts, ways, mirror=len(mains) == 1)


def _names(stations: list[Station], most: int = 12) -> str:
    return listing((station.name for station in stations), most)


def _left_out(
    legs: Legs, choice: Choice, mains: list[Pattern], others: list[Pattern]
) -> list[list[Station]]:
    """Say which trips and stops the ring does not have, and return the branches."""
    if others:
        trips = counted(sum(len(p.rows) for p in others), "trip")
        listed = listing((f"{len(p.rows):,} {p.ends}" for p in others), 4)
        legs.notes.append(f"Left out: {trips} on other patterns ({listed}).")
    branches, skipped = beyond(mains, others)
    for first, *between, last in (branch for branch in branches if len(branch) > 1):
        by = f" by {_names(between, 8)}" * bool(between)
        legs.warnings.append(
            f"the route branches, or runs on beyond its main pattern, from {first.name}{by} to "
            f"{last.name}; the ring is the main pattern alone"
        )
    if skipped or any(skips_stops(main, other) for main in mains for other in others):
        legs.notes.append(
            "Some trips skip stops. They make other hops, so the peak headway does not add them to "
            "those that call; if they share one track, it is busier than that."
        )
    served = {station.key for pattern in mains + others for station in pattern.stations}
    ours = {route.id for route in choice.routes}
    passed = [s for route, s in choice.calls.passed if route in ours and s.key not in served]
    one_way = [
        station
        for a, b in zip(mains, mains[::-1], strict=True)
        for station, place in zip(a.stations, places_on(b.stations, a.stations), strict=True)
        if place is None and not _are_halves(mains)
    ]
    for remark, stations in (
        ("Skipped by the main pattern, and so not stations of this line", skipped),
        ("Not stations, since nobody boards or alights", passed),
        ("Served in one direction only", one_way),
    ):
        legs.notes += [f"{remark}: {_names(stations)}."] * bool(stations)
    return branches


def _junction(
    legs: Legs, forks: list[Station], patterns: list[Pattern], design: Design
) -> tuple[Junction | None, tuple[Timetable, ...]]:
    """The line as a junction and its parts' timetables, if it has one fork."""
    if len(forks) > 1:
        legs.warnings.append(
            f"the line has {len(forks)} forks, at {_names(forks)}; a junction has only one, so "
            "only the main pattern is analysed"
        )
    elif forks:
        try:
            junction, parts, note = read_fork(replace(legs, notes=[]), forks[0], patterns, design)
        except ValueError as error:
            legs.warnings.append(f"the fork at {forks[0].name} is not read as a junction: {error}")
        else:
            legs.notes.append(note)
            return junction, parts
    return None, ()


def _sharing(choice: Choice, mains: list[Pattern]) -> Iterator[str]:
    """The warning of other routes that call at the line's own stops, and do not just cross it."""
    calls, found = choice.calls, []
    ours = set().union(*(calls.stops[route.id] for route in choice.routes))
    for route in choice.neighbours:
        stops = calls.stops[route.id]
        keys = {calls.station[stop].key for stop in stops & ours}
        size = round(len(stops) * len(keys) / max(len(stops & ours), 1))  # in stations
        if shared := shared_stations(mains, keys, size):
            ends = f"{shared[0].name} to {shared[-1].name}"
            found.append(f"route {route} shares {len(shared)} stations, {ends}")
    if found:
        yield (
            f"{'; '.join(found)}. Trains on shared track use up its capacity too, but are in "
            "neither the model nor the peak headway. For the branches of one line, list their "
            "routes together, as in --route A,B"
        )


def _contradiction(line: Line, design: Design, timetable: Timetable) -> Iterator[str]:
    slowest, peak = float(line.min_travel.max()), timetable.peak_headway
    if peak is not None and slowest + design.safety_time > peak + 1e-9:
        fits = math.floor(10 * (peak - slowest) + 1e-9) / 10
        yield (
            f"the timetable runs a train every {peak:.1f} s, and the model allows one every "
            f"{slowest + design.safety_time:.1f} s, so some assumed value is wrong; "
        ) + (
            f"--safety-time {fits:g} would fit"
            if fits >= 0
            else f"no safety time would fit, since one segment alone takes {slowest:.1f} s: check "
            "--segment-length and --dwell, or --terminus-speed if it is a turnaround"
        )


def survey_feed(
    path: Path,
    route: str | None,
    design: Design,
    *,
    loop: bool = False,
    date: dt.date | None = None,
    encoding: str | None = None,
) -> Survey:
    """Read one line of a feed, on one day."""
    feed = Feed(path, encoding)
    choice = choose(feed, route, date)
    patterns = merged(choice.patterns)
    mains = main_patterns(patterns, choice.named)
    circle = _is_circle(mains, loop)
    if comes_back(mains[0]) and (circle or retraces(mains[0])):
        mains = mains[:1]
    # The other direction of a circle is another ring, with trains of its own.
    ours = [p for p in patterns if not circle or p in mains or not runs_against(mains[0], p)]
    timetable = measure(choice.calls, ours, choice.trips.date)
    first, *more = choice.routes
    twins = f", with {listing(route.shown for route in more)}" * bool(more)
    notes = [f"Route {first}{twins}.", choice.trips.note]
    notes += [f"Also of that name, with no trip that day: {listing(choice.idle)}."] * bool(
        choice.idle
    )
    legs = Legs(path, choice.calls, timetable, notes, feed.warnings)
    if not first.rail:
        legs.warnings.append(
            f"route_type says that route {first.shown} is a {first.mode} route, not a metro; a "
            "model of signalling blocks does not describe it"
        )

    course = _course(legs, mains, circle, loop)
    try:
        ring = course.ring(design)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    notes += ring.notes
    if not course.circle:
        turn = 2 * design.dwell + design.terminus_length / design.terminus_speed
        notes.append(
            f"The round trip is the timetable's, plus an assumed {turn:.0f} s for each turnaround, "
            "dwells included."
        )
    branches = _left_out(legs, choice, mains, [p for p in patterns if p not in mains])
    junction, parts = _junction(legs, forks_of(mains, branches, patterns), patterns, design)
    stations = [s for main in mains for s in main.stations[:-1]] if circle else mains[0].stations
    warnings = [*legs.warnings, *ring.warnings, *_sharing(choice, mains)]
    return Survey(
        line=ring.line,
        stations=tuple({station.key: station.name for station in stations}.values()),
        loop=course.circle,
        design=design,
        assumed=ring.assumed,
        notes=tuple(dict.fromkeys(notes)),
        warnings=(*dict.fromkeys(warnings), *_contradiction(ring.line, design, timetable)),
        timetable=timetable,
        redesign=course.line,
        junction=junction,
        part_timetables=parts,
    )
