"""What ``metro-repro analyse`` says of a line with a fork."""

from typing import Any

from metro_repro.commands.entries import MOST_NAMED, Report, Row, in_words
from metro_repro.readers.survey import counted, listing


def _on_each_part(values: list[Any], form: str = "{}") -> str:
    """A value for the trunk and for each branch."""
    phrases = []
    for part, value in enumerate(values):
        amount = "too few" if value is None else form.format(value)
        name = "the trunk" if part == 0 else f"branch {part}"
        phrases.append(f"{amount} on {name}")
    return ", ".join(phrases)


def _headways(values: list[float | None]) -> str:
    return _on_each_part(values, "{:.1f} s")


def _cause(limit: Report) -> str:
    branches = " and ".join(f"branch {number}" for number in limit["branches"])
    named = [in_words(place, turning=place["from"] == place["to"]) for place in limit["places"]]
    places = listing(named, MOST_NAMED, "; ")
    causes = {
        "trunk segment": f"a segment of the trunk: {places}",
        "branch segment": f"a segment of {branches}: {places}",
        "junction": f"the segments where the parts meet: {places}",
        "round trip": f"the round trip over {branches}",
        "congestion": f"congestion on the trunk and {branches}",
        "imbalance": f"{branches}, of which one is starved and one jammed",
        "deadlock": "a deadlock",
    }
    return causes[limit["kind"]]


def _layout_rows(fork: Report) -> list[Row]:
    trunk = fork["trunk"]
    rows = [("Trunk", f"{trunk[0]} to the fork at {trunk[-1]}: {counted(len(trunk), 'station')}")]
    branches = zip(fork["branches"], fork["round_trip_s"], strict=True)
    for number, (stations, round_trip) in enumerate(branches, start=1):
        size = counted(len(stations), "station")
        said = f"to {stations[-1]}: {size}; round trip {round_trip:.1f} s"
        rows.append((f"Branch {number}", said))
    pattern = ", ".join(map(str, fork["pattern"]))
    rows.append(("Pattern", f"trains serve the branches {pattern} in turn"))
    return rows


def _limit_rows(fork: Report) -> list[Row]:
    fleet = counted(fork["capacity_trains"], "train")
    return [
        ("Minimum headway", _headways([fork["min_headway_s"], *fork["min_branch_headway_s"]])),
        ("Bottleneck", _cause(fork["bottleneck"])),
        ("Best fleet", f"{fleet}: the least that reach the limit"),
    ]


def _wanted_row(wanted: Report) -> Row:
    label = f"Headway of {wanted['headway_s']:g} s"
    if not wanted["trains"]:
        return label, "no fleet runs that often"
    return label, f"needs {counted(wanted['trains'], 'train')}"


def _fleet_rows(fork: Report) -> list[Row]:
    if fork["headway_s"]:
        pace = "a train every " + _headways([fork["headway_s"], *fork["branch_headway_s"]])
        if fork["limited_by"] != fork["bottleneck"]:
            pace += f"; set by {_cause(fork['limited_by'])}"
    else:
        pace = "no train moves (deadlock)"
    return [
        (f"With {counted(fork['trains'], 'train')}", pace),
        ("  best split", _on_each_part(fork["best_split"])),
    ]


def _timetable_rows(timetable: Report) -> list[Row]:
    rows = [
        ("Timetable's peak", _headways(timetable["peak_headway_s"])),
        ("  trains moving", f"at most {_on_each_part(timetable['trains_moving'])}"),
    ]
    if timetable["model_trains"]:
        model = (
            f"needs {timetable['model_trains']} for that headway on the trunk, counting those that "
            f"turn round: {_on_each_part(timetable['model_split'])}"
        )
        rows.append(("  the model", model))
    return rows


def fork_rows(fork: Report) -> list[Row]:
    """The report's first block, from the keys of ``junction``."""
    rows = _layout_rows(fork) + _limit_rows(fork)
    if fork["wanted"]:
        rows.append(_wanted_row(fork["wanted"]))
    rows += _fleet_rows(fork)
    if fork["timetable"]:
        rows += _timetable_rows(fork["timetable"])
    return rows
