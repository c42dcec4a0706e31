"""What ``metro-repro analyse`` says of a line with a fork: its numbers, and its rows of text."""

from argparse import Namespace
from dataclasses import replace
from functools import cache, partial
from math import floor, inf
from typing import Any

import numpy as np

from metro_repro import junction
from metro_repro.commands.report import finite, in_words, place
from metro_repro.junction import Junction
from metro_repro.readers import Survey
from metro_repro.readers.survey import counted, listing
from metro_repro.traffic.line import turnaround

Report = dict[str, Any]
MAX_SEGMENTS = 3_000  # beyond which a search over all the fleets takes too long


def with_pattern(survey: Survey, pattern: str | None) -> Survey:
    """`survey` under ``--pattern``."""
    if pattern is None:
        return survey
    turns = pattern.replace(",", " ").split()
    if not turns or not all(turn.isdecimal() for turn in turns):
        raise ValueError(f"--pattern is {pattern!r}; it must list branches, as in 1,1,2")
    if not survey.junction:
        idle = "--pattern has no effect: the line is not read as a junction"
        return replace(survey, warnings=(*survey.warnings, idle))
    try:
        fork = replace(survey.junction, pattern=tuple(map(int, turns)))
    except ValueError as error:
        raise ValueError(f"--{error}") from None
    return replace(survey, junction=fork, notes=(*survey.notes, "--pattern sets the pattern."))


def _stations(fork: Junction) -> list[list[str]]:
    """The trunk's from its terminus to the fork, then each branch's from the fork outwards."""
    found = []
    for u in range(len(fork.sizes)):
        names = [
            fork.line.names[j] for j in np.flatnonzero(fork.line.is_platform & (fork.part == u))
        ]
        turn = turnaround(names) or len(names) // 2
        # How far each station is from the terminus, as a share of its way. Some are on one only.
        ways = names[:turn][::-1], names[turn:]
        far = {name: i / max(len(way) - 1, 1) for way in ways for i, name in enumerate(way)}
        found.append(sorted(far, key=far.__getitem__, reverse=u > 0))
    return found


class _Fleets:
    """The best split of each fleet, searched for when it is first needed."""

    def __init__(self, fork: Junction) -> None:
        self.fork, self.split = fork, cache(partial(junction.best_split, fork))

    def headway(self, trains: int) -> float:
        return junction.headway(self.fork, self.split(trains))

    def least(self, seconds: float) -> int | None:
        """The least fleet whose headway is `seconds` or less."""
        fork, most = self.fork, seconds * (1 + 1e-12)
        if most < fork.segment_limits.max():
            return None
        # Between them the trains must make the mean round trip, and so must the gaps.
        trains, gaps = (x @ fork.visits / fork.visits[0] / most for x in (fork.travel, fork.safety))
        fleets = range(max(floor(trains), 1), fork.line.n_segments - floor(gaps) + 1)
        return next((m for m in fleets if self.headway(m) <= most), None)

    def best(self) -> float:
        """The least headway of any fleet."""
        limit = float(self.fork.segment_limits.max())
        fleets = range(1, self.fork.line.n_segments)
        return limit if self.least(limit) else min(map(self.headway, fleets), default=inf)


def _limit(fork: Junction, split: tuple[int, ...], stations: list[list[str]]) -> Report:
    limit, places = junction.bottleneck(fork, split), []
    for j in limit.nodes:
        u = int(fork.part[j])
        where, own = place(fork.line, j), fork.line.is_platform & (fork.part == u)
        if not own[:j].any():  # the hop began in another part
            where["from"] = stations[0][-1] if u else "a branch"
        if not own[j:].any():
            where["to"] = stations[0][-1]
        places.append(where | {"part": u})
    return {"kind": limit.kind, "branches": list(limit.branches), "places": places}


def numbers(survey: Survey, args: Namespace, warnings: list[str]) -> Report | None:
    """The keys of ``junction``. If it cannot be solved this is None, and `warnings` is told why."""
    if not (fork := survey.junction):
        return None
    fleets, stations = _Fleets(fork), _stations(fork)
    peak = survey.part_timetables[0].peak_headway if survey.part_timetables else None
    try:
        if fork.line.n_segments > MAX_SEGMENTS:
            raise ValueError(f"it has more than {MAX_SEGMENTS:,} segments")
        least = fleets.best()
        capacity = fleets.least(least)
        wanted, at_peak = (seconds and fleets.least(seconds) for seconds in (args.headway, peak))
        trains = (wanted or capacity or 0) if args.trains is None else args.trains
        split, at_limit = fleets.split(trains), fleets.split(capacity or 0)
    except ValueError as error:
        warnings.append(f"the junction is left out: {error}")
        return None
    if peak and not at_peak:
        warnings.append(
            f"the timetable runs a train every {peak:.1f} s on the trunk, and the junction allows "
            f"one every {least:.1f} s, so the pattern or some assumed value is wrong"
        )
    h, timetable = junction.headway(fork, split), None
    if survey.part_timetables:
        timetable = {
            "peak_headway_s": [part.peak_headway for part in survey.part_timetables],
            "trains_moving": [part.trains_moving for part in survey.part_timetables],
            "model_trains": at_peak,
            "model_split": at_peak and list(fleets.split(at_peak)),
        }
    factors = fork.visits[0] / fork.visits[1:]
    return {
        "trunk": stations[0],
        "branches": stations[1:],
        "pattern": list(fork.pattern),
        "segments": list(fork.sizes),
        "round_trip_s": (fork.travel[0] + fork.travel[1:]).tolist(),
        "min_headway_s": least,
        "min_branch_headway_s": (least * factors).tolist(),
        "bottleneck": _limit(fork, at_limit, stations),
        "capacity_trains": capacity,
        "trains": trains,
        "best_split": list(split),
        "headway_s": finite(h),
        "branch_headway_s": [finite(h * factor) for factor in factors],
        "limited_by": _limit(fork, split, stations),
        "wanted": args.headway and {"headway_s": args.headway, "trains": wanted},
        "timetable": timetable,
    }


def _each(values: list[Any], form: str) -> str:
    """A value for the trunk and for each branch."""
    parts = ["the trunk", *(f"branch {u}" for u in range(1, len(values)))]
    said = ("too few" if value is None else form.format(value) for value in values)
    return ", ".join(f"{value} on {part}" for value, part in zip(said, parts, strict=True))


def _cause(limit: Report) -> str:
    branches = " and ".join(f"branch {u}" for u in limit["branches"])
    places = listing((in_words(p, p["from"] == p["to"]) for p in limit["places"]), 3, "; ")
    return {
        "trunk segment": f"a segment of the trunk: {places}",
        "branch segment": f"a segment of {branches}: {places}",
        "junction": f"the segments where the parts meet: {places}",
        "round trip": f"the round trip over {branches}",
        "congestion": f"congestion on the trunk and {branches}",
        "imbalance": f"{branches}, of which one is starved and one jammed",
        "deadlock": "a deadlock",
    }[limit["kind"]]


def rows(j: Report) -> list[tuple[str, str]]:
    """The report's first block, from the keys of ``junction``."""
    trunk = j["trunk"]
    found = [("Trunk", f"{trunk[0]} to the fork at {trunk[-1]}: {counted(len(trunk), 'station')}")]
    for u, (names, lap) in enumerate(zip(j["branches"], j["round_trip_s"], strict=True), start=1):
        said = f"to {names[-1]}: {counted(len(names), 'station')}; round trip {lap:.1f} s"
        found.append((f"Branch {u}", said))
    found += [
        ("Pattern", f"trains serve the branches {', '.join(map(str, j['pattern']))} in turn"),
        ("Minimum headway", _each([j["min_headway_s"], *j["min_branch_headway_s"]], "{:.1f} s")),
        ("Bottleneck", _cause(j["bottleneck"])),
        ("Best fleet", f"{counted(j['capacity_trains'], 'train')}: the least that reach the limit"),
    ]
    if wanted := j["wanted"]:
        said = wanted["trains"] and f"needs {counted(wanted['trains'], 'train')}"
        found.append((f"Headway of {wanted['headway_s']:g} s", said or "no fleet runs that often"))
    pace = "no train moves (deadlock)"
    if j["headway_s"]:
        pace = "a train every " + _each([j["headway_s"], *j["branch_headway_s"]], "{:.1f} s")
        pace += f"; set by {_cause(j['limited_by'])}" * (j["limited_by"] != j["bottleneck"])
    found.append((f"With {counted(j['trains'], 'train')}", pace))
    found.append(("  best split", _each(j["best_split"], "{}")))
    if t := j["timetable"]:
        found.append(("Timetable's peak", _each(t["peak_headway_s"], "{:.1f} s")))
        found.append(("  trains moving", f"at most {_each(t['trains_moving'], '{}')}"))
        if t["model_trains"]:
            said = f"needs {t['model_trains']} for that headway on the trunk, counting those that "
            found.append(("  the model", f"{said}turn round: {_each(t['model_split'], '{}')}"))
    return found
