"""The report of ``metro-repro analyse``, for people."""

import textwrap
from typing import Any

from metro_repro._text import columns
from metro_repro.commands import ASSUMPTIONS, flag, forks
from metro_repro.commands.report import FACTORS, in_words
from metro_repro.paper.readings import READINGS
from metro_repro.readers import Survey
from metro_repro.readers.survey import counted, listing
from metro_repro.traffic.phases import PhaseDiagram

WIDTH = 72
_LABEL = 21  # columns

Row = tuple[str, str]
Report = dict[str, Any]


def _filled(text: str, first: str = "", later: int = 0) -> str:
    """Wrapped text in which a number stays with its unit, and a flag or a name stays whole."""
    tied = text.replace(" s ", "\0s ").replace(" s,", "\0s,").replace(" s)", "\0s)")
    options: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
    filled = textwrap.fill(
        tied, WIDTH, initial_indent=first, subsequent_indent=" " * later, **options
    )
    return filled.replace("\0", " ")


def _block(rows: list[Row]) -> str:
    return "\n".join(_filled(text, label.ljust(_LABEL - 2) + "  ", _LABEL) for label, text in rows)


def _place(place: Report, survey: Survey) -> str:
    lengths = survey.line.segment_length
    turn = lengths is not None and lengths[place["segment"]] == survey.design.terminus_length
    turning = bool(turn and place["from"] == place["to"])
    whole = place["at_platform"] and bool(survey.line.is_platform[place["segment"] - 1])
    remark = " (a hop too short for two segments)" * (whole and not turning)
    return in_words(place, turning) + remark


def _best_fleet(r: Report, diagram: PhaseDiagram) -> str:
    best, exact = r["optimal_trains"], r["capacity_trains"]
    said = f"{counted(best, 'train')}: the fleet that reaches the limit"
    if diagram.headway[exact] > diagram.min_headway * (1 + 1e-12):
        said += f", to the nearest train. No whole fleet quite does; {exact} come closest"
    elif exact != best:
        said += f", to the nearest train ({exact} reach it exactly)"
    return f"{said}. It is not advice on how many to run"


def _line_rows(r: Report, survey: Survey, diagram: PhaseDiagram) -> list[Row]:
    low, high = r["phase_bounds_trains"]
    ends = "a circle" if r["loop"] else f"{r['stations'][0]} to {r['stations'][-1]}"
    out, named = len(r["stations"]), len(set(survey.line.names) - {""})
    size = f"{named} stations ({out} on the way out)" if named > out else f"{out} stations"
    size += f", {r['segments']} segments"
    places = [_place(place, survey) for place in r["bottleneck"][:3]]
    ties = len(r["bottleneck"]) - 3
    return [
        ("Line", f"{ends}: {size}, {r['length_m'] / 1000:.2f} km round"),
        ("Round trip", f"{r['round_trip_s']:.1f} s ({r['round_trip_s'] / 60:.1f} min)"),
        (
            "Minimum headway",
            f"{r['min_headway_s']:.1f} s: the limit that the slowest segment sets on the time "
            "between trains, whatever the fleet",
        ),
        ("Bottleneck", "; ".join(places) + f"; and {ties} more that tie" * (ties > 0)),
        ("Maximum frequency", f"{r['max_frequency_per_h']:.1f} trains/h"),
        ("Best fleet", _best_fleet(r, diagram)),
        ("Phase bounds", f"free flow up to {low:.2f} trains, congestion from {high:.2f}"),
    ]


def _behind(r: Report, key: str) -> str:
    return "; leaves passengers behind" * bool(
        r["passengers"] and r["passengers"]["leaves_behind"][key]
    )


def _fleet_rows(r: Report, diagram: PhaseDiagram) -> list[Row]:
    rows, pace = [], "no train moves (deadlock)"
    if wanted := r["wanted"]:
        said = f"no fleet runs that often; the best is {diagram.headway.min():.1f} s"
        if wanted["trains"]:
            said = f"needs {counted(wanted['trains'], 'train')}"
        if wanted["trains"] and r["passengers"]:
            said += f"; {wanted['carrying_trains'] or 'no fleet is enough'} to carry everyone, at "
            said += "that headway or a shorter one"
        rows.append((f"Headway of {wanted['headway_s']:g} s", said))
    if r["headway_s"]:
        pace = f"a train every {r['headway_s']:.1f} s ({r['phase']}), with no extra time for "
        pace += "boarding" + _behind(r, "headway_s")
    return [*rows, (f"With {counted(r['trains'], 'train')}", pace)]


def _timetable_rows(r: Report, diagram: PhaseDiagram) -> list[Row]:
    t = r["timetable"]
    which = "in this direction" if r["loop"] else "not counting those that turn round"
    moving = f"{t['trains_moving']} at most, {which}"
    if (peak := t["peak_headway_s"]) is None:
        day = f" on {t['date']}" * bool(t["date"])
        return [("Timetable", f"too few trips{day} for a headway"), ("  trains moving", moving)]
    when = f"{t['date'] + ', ' if t['date'] else ''}{t['peak_start']} to {t['peak_end']}"
    model = f"cannot run that often: its limit is {r['min_headway_s']:.1f} s"
    if diagram.min_headway <= peak + 1e-9:
        model = f"needs {r['round_trip_s'] / peak:.1f} trains for that headway all round the line, "
        model += f"and is then at {100 * diagram.min_headway / peak:.0f} % of its limit"
    return [
        (
            "Timetable",
            f"a train every {peak:.1f} s at its peak ({when}, {' to '.join(t['peak_hop'])})",
        ),
        ("  trains moving", moving),
        ("  the model", model),
    ]


def _passenger_rows(r: Report) -> list[Row]:
    p, fleet = r["passengers"], counted(r["trains"], "train")
    low, high = min(p["demand_per_s"]), max(p["demand_per_s"])
    rows = [
        ("Demand", f"{low:.4g}{f' to {high:.4g}' * (high > low)} passengers/s at each platform")
    ]
    if p["controlled_headway_s"] is None:
        rows.append(("The paper's control", "no train moves"))
    else:
        purpose = "holds trains to keep them evenly spaced. It is tuned to a mean stop, which has "
        rows.append(("The paper's control", purpose + "two readings:"))
        for reading, key, mean in (
            ("all-nodes", "controlled_headway_s", "over all segments"),
            ("platforms", "controlled_headway_platforms_s", "at platforms only"),
        ):
            said = p[key] and f"{p[key]:.1f} s with {fleet} (mean {mean}){_behind(r, key)}"
            rows.append((f"  {READINGS[reading]}", said or "no steady headway"))
    why = "boarding takes too long" if r["headway_s"] else "no train moves"
    serving = f"not possible with {fleet}: {why}"
    if p["serving_headway_s"]:
        serving = f"{p['serving_headway_s']:.1f} s with {fleet}: the least headway at which every "
        serving += "stop is long enough for all to board, if there is room"
    rows.append(("Time to board", serving))
    if p["room"]:
        return rows + _room_rows(r, p["room"], fleet)
    return [*rows, ("Fleet needed", "any, since nobody travels")]


def _room_rows(r: Report, room: Report, fleet: str) -> list[Row]:
    capacity = r["assumed"]["capacity"]
    busiest = "{from} to {to}".format_map(room["busiest_section"])
    busiest += f": {3600 * room['section_flow_per_s']:,.0f} passengers/h"
    if room["load"]:
        fits = "and it holds" if room["load"] <= capacity * (1 + 1e-12) else "but it holds only"
        busiest += f", or {room['load']:,.0f} in a train every {room['headway_s']:.1f} s, "
        busiest += f"{fits} {capacity:g}"
    most = f"{room['max_passengers_per_h']:,.0f} passengers/h with {fleet}, against a demand of "
    most += f"{room['demand_per_h']:,.0f}"
    if room["limit"]:
        cause = "the room on leaving" if room["limit"] == "room" else "room, and the doors at"
        most += f"; limited by {cause} {listing(room['limit_at'], 3)}"
    needed = f"none is enough: the best carries {room['best_passengers_per_h']:,.0f} passengers/h"
    if room["least_trains"]:
        needed = f"{room['least_trains']} to carry everyone, with room in the trains"
        needed += f"; {room['best_trains']} to do so at best ({room['best_headway_s']:.1f} s)"
    assumed = "are assumed to go to all later stations in their direction alike. So in the rows "
    assumed += "below, nobody boards where a direction ends"
    return [
        ("Trips", "are assumed to go to all other stations alike" if r["loop"] else assumed),
        ("Busiest section", busiest),
        ("Can carry", most),
        ("Fleet needed", needed),
    ]


def _assumptions(r: Report) -> str:
    rows, limits = [["", "assumed", *(f"× {factor:g}" for factor in FACTORS)]], []
    for name, value in r["assumed"].items():
        changed = r["sensitivity"].get(name, [])
        found = [limit for limit in changed if limit is not None]
        cells = ["" if limit is None else f"{limit:.1f} s" for limit in changed]
        if any(abs(limit - r["min_headway_s"]) >= 0.05 for limit in found):
            limits += found
        else:
            cells = [""] * len(FACTORS)
        rows.append([f"  {flag(name)}", f"{value:g} {ASSUMPTIONS[name][0]}", *cells])
    said = "The file does not give the values below, and each can be set with its flag."
    if limits:
        limits.append(r["min_headway_s"])
        said = (
            "The limit rests on assumed values, and is no measurement. It moves between "
            f"{min(limits):.0f} and {max(limits):.0f} s if just one of them is halved or raised by "
            "half, as the last two columns show. Each can be set with its flag."
        )
    return f"{_filled(said)}\n{columns(rows)}"


def text(r: Report, survey: Survey, diagram: PhaseDiagram) -> str:
    """The report `r`, as text."""
    parts = []
    if r["junction"]:
        ring = "The rest of this report is about one way from end to end, run as a plain line."
        parts += [_block(forks.rows(r["junction"])), _filled(ring)]
    parts.append(_block(_line_rows(r, survey, diagram) + _fleet_rows(r, diagram)))
    parts += [_block(_timetable_rows(r, diagram))] if r["timetable"] else []
    parts += [_block(_passenger_rows(r))] if r["passengers"] else []
    parts.append(_assumptions(r))
    if r["notes"]:
        parts.append(
            "\n".join(["How the file was read:", *(_filled(n, "  ", 4) for n in r["notes"])])
        )
    return "\n\n".join(parts)
