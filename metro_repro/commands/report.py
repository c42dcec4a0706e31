"""The numbers that ``metro-repro analyse`` reports, as its JSON has them."""

from dataclasses import replace

from metro_repro.commands.demand import Demand, passenger_numbers
from metro_repro.commands.entries import Report, finite, least_fleet, place
from metro_repro.readers import Survey, Timetable
from metro_repro.traffic.headways import slowest_segments
from metro_repro.traffic.phases import PhaseDiagram, phase_diagram

FACTORS = (0.5, 1.5)  # by which each assumed value is changed, to see how far the limit moves


def _sensitivity(survey: Survey, name: str) -> list[float | None]:
    """The minimum headway with one assumed value changed; None where there is then no line."""
    limits: list[float | None] = []
    for factor in FACTORS:
        try:
            design = replace(survey.design, **{name: factor * getattr(survey.design, name)})
            line = survey.redesign(design) if survey.redesign else survey.line
            limits.append(phase_diagram(line, trains=1).min_headway)  # the same for any fleet
        except ValueError:  # too many segments, or a share above 1
            limits.append(None)
    return limits


def _clock(seconds: int | None) -> str | None:
    """Such as 08:15. As in a feed, the hours go on past 24."""
    if seconds is None:
        return None
    hours, minutes = divmod(seconds // 60, 60)
    return f"{hours:02}:{minutes:02}"


def _timetable(timetable: Timetable) -> Report:
    return {
        "date": timetable.date.isoformat() if timetable.date else None,
        "peak_headway_s": timetable.peak_headway,
        "trains_moving": timetable.trains_moving,
        "peak_start": _clock(timetable.peak_start),
        "peak_end": _clock(timetable.peak_end),
        "peak_hop": list(timetable.peak_hop) if timetable.peak_hop else None,
    }


def wanted_headway(diagram: PhaseDiagram, demand: Demand | None, seconds: float) -> Report:
    """The fleets that a train every `seconds` needs, with no passengers and with all of them."""
    return {
        "headway_s": seconds,
        "trains": least_fleet(diagram.headway, seconds),
        "serving_trains": least_fleet(demand.serving, seconds) if demand else None,
        "carrying_trains": least_fleet(demand.carrying, seconds) if demand else None,
    }


def numbers(
    survey: Survey,
    diagram: PhaseDiagram,
    trains: int,
    demand: Demand | None,
    boarding: dict[str, float],
    wanted: Report | None,
) -> Report:
    """What ``--json`` prints. None stands for a headway or a fleet that does not exist."""
    line = survey.line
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
        "timetable": _timetable(survey.timetable) if survey.timetable else None,
        "passengers": passenger_numbers(line, trains, demand) if demand else None,
        "assumed": assumed | boarding,
        "sensitivity": {name: _sensitivity(survey, name) for name in assumed},
        "notes": list(survey.notes),
        "warnings": list(survey.warnings),
    }
