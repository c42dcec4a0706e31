"""The report of ``metro-repro analyse``, for people."""

import textwrap

from metro_repro._rounding import exceeds
from metro_repro._text import columns
from metro_repro.commands import ASSUMPTIONS, flag
from metro_repro.commands.demand_text import left_behind, passenger_rows
from metro_repro.commands.entries import MOST_NAMED, Report, Row, in_words
from metro_repro.commands.fork_text import fork_rows
from metro_repro.commands.report import FACTORS
from metro_repro.readers import Survey
from metro_repro.readers.survey import counted
from metro_repro.traffic.phases import PhaseDiagram

WIDTH = 72
_LABEL_WIDTH = 19
_TIE = "\0"  # stands for a space at which no line may break

_SAME_HEADWAY = 1e-9  # seconds: more than rounding, and far less than a timetable can tell apart
_VISIBLE_CHANGE = 0.05  # seconds: headways are printed to a tenth


def _wrapped(text: str, lead: str = "", indent: int = 0) -> str:
    """Wrapped text in which a number stays with its unit, and a flag or a name stays whole."""
    for unit in "s ", "s,", "s)":
        text = text.replace(" " + unit, _TIE + unit)
    lines = textwrap.fill(
        text,
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return lines.replace(_TIE, " ")


def _block(rows: list[Row]) -> str:
    lines = []
    for label, said in rows:
        lead = label.ljust(_LABEL_WIDTH) + "  "
        lines.append(_wrapped(said, lead, indent=_LABEL_WIDTH + 2))
    return "\n".join(lines)


def _line(report: Report, survey: Survey) -> str:
    stations = report["stations"]
    ends = "a circle" if report["loop"] else f"{stations[0]} to {stations[-1]}"
    both_ways = len(set(survey.line.names) - {""})
    if both_ways > len(stations):
        size = f"{both_ways} stations ({len(stations)} on the way out)"
    else:
        size = f"{len(stations)} stations"
    return (
        f"{ends}: {size}, {report['segments']} segments, {report['length_m'] / 1000:.2f} km round"
    )


def _place(place: Report, survey: Survey) -> str:
    line = survey.line
    segment = place["segment"]
    # Two neighbours may share a name, so a turnaround is known by its length too.
    turning = (
        place["from"] == place["to"]
        and line.segment_length is not None
        and line.segment_length[segment] == survey.design.terminus_length
    )
    said = in_words(place, turning)
    is_whole_hop = line.is_platform[segment - 1] and line.is_platform[segment]
    if is_whole_hop and not turning:
        said += " (a hop too short for two segments)"
    return said


def _bottleneck(places: list[Report], survey: Survey) -> str:
    said = "; ".join(_place(place, survey) for place in places[:MOST_NAMED])
    if len(places) > MOST_NAMED:
        said += f"; and {len(places) - MOST_NAMED} more that tie"
    return said


def _best_fleet(report: Report, diagram: PhaseDiagram) -> str:
    nearest = report["optimal_trains"]
    exact = report["capacity_trains"]
    said = f"{counted(nearest, 'train')}: the fleet that reaches the limit"
    if exceeds(diagram.headway[exact], diagram.min_headway):
        said += f", to the nearest train. No whole fleet quite does; {exact} come closest"
    elif exact != nearest:
        said += f", to the nearest train ({exact} reach it exactly)"
    return f"{said}. It is not advice on how many to run"


def _line_rows(report: Report, survey: Survey, diagram: PhaseDiagram) -> list[Row]:
    round_trip = report["round_trip_s"]
    low, high = report["phase_bounds_trains"]
    return [
        ("Line", _line(report, survey)),
        ("Round trip", f"{round_trip:.1f} s ({round_trip / 60:.1f} min)"),
        (
            "Minimum headway",
            f"{report['min_headway_s']:.1f} s: the limit that the slowest segment sets on the time "
            "between trains, whatever the fleet",
        ),
        ("Bottleneck", _bottleneck(report["bottleneck"], survey)),
        ("Maximum frequency", f"{report['max_frequency_per_h']:.1f} trains/h"),
        ("Best fleet", _best_fleet(report, diagram)),
        ("Phase bounds", f"free flow up to {low:.2f} trains, congestion from {high:.2f}"),
    ]


def _wanted_row(report: Report, diagram: PhaseDiagram) -> Row:
    wanted = report["wanted"]
    label = f"Headway of {wanted['headway_s']:g} s"
    if not wanted["trains"]:
        return label, f"no fleet runs that often; the best is {diagram.headway.min():.1f} s"
    said = f"needs {counted(wanted['trains'], 'train')}"
    if report["passengers"]:
        carrying = wanted["carrying_trains"] or "no fleet is enough"
        said += f"; {carrying} to carry everyone, at that headway or a shorter one"
    return label, said


def _fleet_row(report: Report) -> Row:
    label = f"With {counted(report['trains'], 'train')}"
    if not report["headway_s"]:
        return label, "no train moves (deadlock)"
    pace = f"a train every {report['headway_s']:.1f} s ({report['phase']})"
    remark = left_behind(report["passengers"], "headway_s")
    return label, f"{pace}, with no extra time for boarding{remark}"


def _model_at_peak(report: Report, peak: float) -> str:
    limit = report["min_headway_s"]
    if limit > peak + _SAME_HEADWAY:
        return f"cannot run that often: its limit is {limit:.1f} s"
    return (
        f"needs {report['round_trip_s'] / peak:.1f} trains for that headway all round the line, "
        f"and is then at {100 * limit / peak:.0f} % of its limit"
    )


def _timetable_rows(report: Report) -> list[Row]:
    timetable = report["timetable"]
    date = timetable["date"]
    peak = timetable["peak_headway_s"]
    which = "in this direction" if report["loop"] else "not counting those that turn round"
    moving = ("  trains moving", f"{timetable['trains_moving']} at most, {which}")
    if peak is None:
        day = f" on {date}" if date else ""
        return [("Timetable", f"too few trips{day} for a headway"), moving]

    when = f"{timetable['peak_start']} to {timetable['peak_end']}"
    if date:
        when = f"{date}, {when}"
    where = " to ".join(timetable["peak_hop"])
    return [
        ("Timetable", f"a train every {peak:.1f} s at its peak ({when}, {where})"),
        moving,
        ("  the model", _model_at_peak(report, peak)),
    ]


def _assumptions(report: Report) -> str:
    """A table of the assumed values, with the minimum headway if each were less or more."""
    min_headway = report["min_headway_s"]
    rows = [["", "assumed", *(f"× {factor:g}" for factor in FACTORS)]]
    shown = []
    for name, value in report["assumed"].items():
        limits = report["sensitivity"].get(name, [])
        known = [limit for limit in limits if limit is not None]
        if any(abs(limit - min_headway) >= _VISIBLE_CHANGE for limit in known):
            cells = ["" if limit is None else f"{limit:.1f} s" for limit in limits]
            shown += known
        else:
            cells = [""] * len(FACTORS)
        unit, _ = ASSUMPTIONS[name]
        rows.append([f"  {flag(name)}", f"{value:g} {unit}", *cells])

    if shown:
        low = min(min_headway, *shown)
        high = max(min_headway, *shown)
        said = (
            "The limit rests on assumed values, and is no measurement. It moves between "
            f"{low:.0f} and {high:.0f} s if just one of them is halved or raised by "
            "half, as the last two columns show. Each can be set with its flag."
        )
    else:
        said = "The file does not give the values below, and each can be set with its flag."
    return f"{_wrapped(said)}\n{columns(rows)}"


def _notes(notes: list[str]) -> str:
    lines = [_wrapped(note, lead="  ", indent=4) for note in notes]
    return "\n".join(["How the file was read:", *lines])


def text(report: Report, survey: Survey, diagram: PhaseDiagram) -> str:
    """The `report`, as text."""
    paragraphs = []
    if report["junction"]:
        paragraphs.append(_block(fork_rows(report["junction"])))
        rest = "The rest of this report is about one way from end to end, run as a plain line."
        paragraphs.append(_wrapped(rest))

    rows = _line_rows(report, survey, diagram)
    if report["wanted"]:
        rows.append(_wanted_row(report, diagram))
    rows.append(_fleet_row(report))
    paragraphs.append(_block(rows))

    if report["timetable"]:
        paragraphs.append(_block(_timetable_rows(report)))
    if report["passengers"]:
        paragraphs.append(_block(passenger_rows(report)))
    paragraphs.append(_assumptions(report))
    if report["notes"]:
        paragraphs.append(_notes(report["notes"]))
    return "\n\n".join(paragraphs)
