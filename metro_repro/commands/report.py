"""The numbers that ``metro-repro analyse`` reports, as its JSON has them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro._checks import Floats
from metro_repro.passengers.capacity import FullLine
from metro_repro.passengers.trips import trip_matrix
from metro_repro.readers import Survey, Timetable
from metro_repro.traffic.control import stable_law
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.headways import headway, slowest_segments
from metro_repro.traffic.laws import DwellLaw
from metro_repro.traffic.line import Line
from metro_repro.traffic.phases import PhaseDiagram, phase_diagram
from metro_repro.traffic.serving import serving_headway
from metro_repro.traffic.steady import steady_state

FACTORS = (0.5, 1.5)  # by which each assumed value is changed, to see how far the limit moves


class Demand:
    """Passengers per second at each platform, who go to all later stations alike.

    By fleet, `serving` is the least headway with time to board the given rates. Nobody travels from
    where a direction ends, so `needed` is the same for those who do, and `carrying` is that where
    the trains then have room for them, and inf elsewhere.
    """

    def __init__(self, line: Line, rates: ArrayLike, upload_rate: float, capacity: float) -> None:
        self.rates, self.upload_rate = np.broadcast_to(rates, line.n_platforms), upload_rate
        self.room = FullLine(line, trip_matrix(line, rates), capacity, upload_rate)
        fleets = np.arange(line.n_segments + 1)
        self.serving = serving_headway(line, fleets, rates, upload_rate)
        self.needed = serving_headway(line, fleets, self.room.demand, upload_rate)
        self.longest = capacity / self.room.busiest if self.room.busiest else np.inf  # headway
        self.carrying = np.where(self.needed <= self.longest * (1 + 1e-12), self.needed, np.inf)


def least_fleet(headways: Floats, wanted: float) -> int | None:
    """The first of the fleets 0, 1, 2, … whose headway is `wanted` or less."""
    enough = np.isfinite(headways) & (headways <= wanted * (1 + 1e-12))
    return int(enough.argmax()) if enough.any() else None


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def place(line: Line, segment: int) -> dict[str, Any]:
    """The stations between which a segment lies."""
    after = int(np.searchsorted(line.platforms, segment))
    start, end = (line.names[line.platforms[i % line.n_platforms]] for i in (after - 1, after))
    return {
        "segment": segment,
        "from": start,
        "to": end,
        "at_platform": bool(line.is_platform[segment]),
    }


def in_words(place: dict[str, Any], turning: bool) -> str:
    """A `place` for people to read. `turning` says that it is a turnaround."""
    if turning:
        return f"{place['to']}, turning round"
    if place["at_platform"]:
        return f"{place['to']}, arriving from {place['from']}"
    return f"between {place['from']} and {place['to']}"


def _sensitivity(survey: Survey, name: str) -> list[float | None]:
    """The minimum headway with one assumed value changed; None where there is then no line."""
    limits: list[float | None] = []
    for factor in FACTORS:
        try:
            design = replace(survey.design, **{name: factor * getattr(survey.design, name)})
            line = survey.redesign(design) if survey.redesign else survey.line
            limits.append(phase_diagram(line, 1).min_headway)
        except ValueError:  # too many segments, or a share above 1
            limits.append(None)
    return limits


def _timetable(timetable: Timetable) -> dict[str, Any]:
    def clock(seconds: int | None) -> str | None:
        return None if seconds is None else f"{seconds // 3600:02}:{seconds // 60 % 60:02}"

    return {
        "date": timetable.date and timetable.date.isoformat(),
        "peak_headway_s": timetable.peak_headway,
        "trains_moving": timetable.trains_moving,
        "peak_start": clock(timetable.peak_start),
        "peak_end": clock(timetable.peak_end),
        "peak_hop": timetable.peak_hop and list(timetable.peak_hop),
    }


def _leaves_behind(line: Line, trains: int, law: DwellLaw | None, demand: Demand) -> bool:
    """Whether trains overflow or some stop is too short for boarding, once the line is steady."""
    h = headway(line, trains, law)
    if not demand.serving[trains] * (1 - 1e-9) <= h <= demand.longest * (1 + 1e-9):
        return True
    run = simulate(line, trains, 1, law, steady_state(line, trains, law)[1])
    return bool(np.any(run.served(demand.upload_rate) < demand.rates * (1 - 1e-6)))


def _room(line: Line, trains: int, demand: Demand) -> dict[str, Any] | None:
    """The keys of ``room``: how full the trains are. None if nobody travels."""
    room, names = demand.room, [line.names[node] for node in line.platforms]
    if not room.busiest:
        return None
    section, moves = int(room.fullest[0]), 0 < trains < line.n_segments
    limit = room.limit(trains) if moves else None
    per_hour = 3600 * room.demand.sum() * room.factor(np.arange(line.n_segments + 1))
    return {
        "busiest_section": {"from": names[section], "to": names[(section + 1) % len(names)]},
        "section_flow_per_s": room.busiest,
        "headway_s": finite(demand.needed[trains]),
        "load": finite(room.busiest * demand.needed[trains]),
        "demand_per_h": float(3600 * room.demand.sum()),
        "max_passengers_per_h": float(per_hour[trains]),
        "limit": limit and limit.kind,
        "limit_at": [names[p] for p in limit.platforms] if limit else [],
        "least_trains": least_fleet(demand.carrying, np.inf),
        "best_trains": least_fleet(demand.carrying, demand.carrying.min()),
        "best_headway_s": finite(demand.carrying.min()),
        "best_passengers_per_h": float(per_hour.max()),
    }


def _passengers(line: Line, trains: int, demand: Demand) -> dict[str, Any]:
    """The keys of ``passengers``. A headway that does not exist is None."""
    keys = "headway_s", "controlled_headway_s", "controlled_headway_platforms_s"
    headways, behind = dict.fromkeys(keys), dict.fromkeys(keys)
    if np.isfinite(headway(line, trains)):
        control = partial(stable_law, line, trains, demand.rates, demand.upload_rate)
        for key, law in zip(keys, [None, control("all-nodes"), control("platforms")], strict=True):
            headways[key] = finite(headway(line, trains, law))
            if headways[key]:
                behind[key] = _leaves_behind(line, trains, law, demand)
    serving = demand.serving
    return {
        "demand_per_s": demand.rates.tolist(),
        **{key: headways[key] for key in keys[1:]},
        "serving_headway_s": finite(serving[trains]),
        "least_serving_trains": least_fleet(serving, np.inf),
        "best_serving_trains": least_fleet(serving, serving.min()),
        "best_serving_headway_s": finite(serving.min()),
        "leaves_behind": behind,
        "room": _room(line, trains, demand),
    }


def wanted_headway(diagram: PhaseDiagram, demand: Demand | None, seconds: float) -> dict[str, Any]:
    """The fleets that a train every `seconds` needs, with no passengers and with all of them."""
    return {
        "headway_s": seconds,
        "trains": least_fleet(diagram.headway, seconds),
        "serving_trains": demand and least_fleet(demand.serving, seconds),
        "carrying_trains": demand and least_fleet(demand.carrying, seconds),
    }


def numbers(
    survey: Survey,
    diagram: PhaseDiagram,
    trains: int,
    demand: Demand | None,
    boarding: dict[str, float],
    wanted: dict[str, Any] | None,
) -> dict[str, Any]:
    """What ``--json`` prints. None stands for a headway or a fleet that does not exist."""
    line, warnings = survey.line, list(survey.warnings)
    assumed = {name: getattr(survey.design, name) for name in survey.assumed}
    return {
        "stations": list(survey.stations),
        "loop": survey.loop,
        "segments": line.n_segments,
        "length_m": round(line.length, 6),
        "round_trip_s": float(line.min_travel.sum()),
        "min_headway_s": diagram.min_headway,
        "bottleneck": [place(line, int(j)) for j in slowest_segments(line)],
        "max_frequency_per_h": 3600 * diagram.max_frequency,
        "optimal_trains": diagram.optimal_trains,
        "capacity_trains": diagram.capacity_trains,
        "phase_bounds_trains": list(diagram.phase_bounds),
        "trains": trains,
        "phase": str(diagram.phase[trains]),
        "headway_s": finite(diagram.headway[trains]),
        "wanted": wanted,
        "timetable": survey.timetable and _timetable(survey.timetable),
        "passengers": demand and _passengers(line, trains, demand),
        "assumed": assumed | boarding,
        "sensitivity": {name: _sensitivity(survey, name) for name in assumed},
        "notes": list(survey.notes),
        "warnings": warnings,
    }
