"""From a station table to a line."""

from pathlib import Path

from metro_repro.readers.survey import Survey, assumed_names
from metro_repro.readers.table.columns import Table
from metro_repro.readers.table.quantities import KINDS
from metro_repro.traffic.build import Design, build_line

SPEEDS = (0.5, 100)  # m/s; a run time that implies less or more is in the wrong unit


def survey_table(path: Path, loop: bool, design: Design) -> Survey:
    """Read a station table."""
    table = Table(path)
    stations, dwells, demand = table.stations(), table.values("dwell"), table.values("demand")
    closed = loop and stations[0] == stations[-1]  # a circle that lists its first station again
    lengths, side = table.hops("distance", loop and not closed, "next")
    times, _ = table.hops("run_time", loop and not closed, side)

    distances = []
    for (i, metres), (row, seconds) in zip(lengths, times, strict=True):
        if not metres:
            need = (
                "on a circle every row needs one"
                if loop and not closed
                else "only the first or last row may have none; remove any notes below the table"
            )
            raise table.error(
                i, "distance", f"the distance is {'empty' if metres is None else 0}; {need}"
            )
        if metres < KINDS["distance"].low:
            raise table.error(
                i,
                "distance",
                f"{metres:g} m is too short for a hop; check the unit and the decimal mark",
            )
        if seconds is not None and not SPEEDS[0] * seconds <= metres <= SPEEDS[1] * seconds:
            raise table.error(
                row, "run_time", f"no train runs {metres:g} m in {seconds:g} s; check the unit"
            )
        distances.append(metres)
    if side == "prev":
        table.notes.append("Distances are read as from the previous station.")
    if closed:
        for column in stations, dwells, demand:
            column.pop()
    elif stations[0] == stations[-1]:
        raise table.error(-1, "station", "the line ends where it starts; use --loop (loop=True)")

    rates = None
    if any(rate is not None for rate in demand):
        rates = [rate or 0.0 for rate in demand]
        rates += [] if loop else rates[::-1]
        if blank := [name for name, rate in zip(stations, demand, strict=True) if rate is None]:
            table.warnings.append(
                f"{table.place}: an empty demand is read as 0: {', '.join(blank)}"
            )
    run_times = [seconds for _, seconds in times]
    for name, cells in (("run_time", times), ("dwell", list(enumerate(dwells)))):
        gaps = [str(table.rows[i][0]) for i, value in cells if value is None]
        if 0 < len(gaps) < len(cells):
            table.notes.append(f"The {name} is missing, and assumed, in row {', '.join(gaps)}.")
    try:
        line = build_line(
            stations, distances, run_times=run_times, dwells=dwells, loop=loop, design=design
        )
    except ValueError as error:
        raise ValueError(f"{table.place}: {error}") from None
    return Survey(
        line=line,
        stations=tuple(stations),
        loop=loop,
        demand=None if rates is None else tuple(rates),
        design=design,
        assumed=assumed_names(loop=loop, dwell=None in dwells, speed=None in run_times),
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )
