"""The diagrams that ``metro-repro analyse --out`` writes, with their numbers."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metro_repro import plots
from metro_repro.commands.output import write_csv
from metro_repro.commands.report import Demand
from metro_repro.readers import Timetable
from metro_repro.readers.survey import counted
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.line import Line
from metro_repro.traffic.phases import PhaseDiagram, phase_diagram
from metro_repro.traffic.serving import serving_law
from metro_repro.traffic.steady import steady_state

MAX_TRAINS = 1_000  # in a time-distance diagram; more would be one block of colour
MAX_EVENTS = 2_000_000  # rows of its CSV


def write_phases(
    folder: Path,
    diagram: PhaseDiagram,
    trains: int,
    demand: Demand | None,
    timetable: Timetable | None,
) -> None:
    """Frequency by fleet, with the chosen fleet, the demand's curve and the timetable's point."""
    line, n, moving = diagram.line, diagram.line.n_segments, slice(1, -1)
    corners = np.union1d(diagram.trains, np.clip(diagram.phase_bounds, 0, n))
    marks = {f"{counted(trains, 'train')}, no passengers": (trains, diagram.frequency[trains])}
    if timetable and timetable.peak_headway:
        label = "the timetable's peak (trains that are turning round not counted)"
        marks[label] = timetable.trains_moving, 1 / timetable.peak_headway
    curves, numbers = {}, {}
    if demand:
        curves["the most with time for all to board"] = np.interp(
            corners, range(n + 1), 1 / demand.serving
        )
        if needed := 1 / demand.longest:
            off = needed > 2 * diagram.max_frequency
            label = "the least with room for all" + f": {3600 * needed:,.0f}, off the scale" * off
            curves[label] = np.full(len(corners), np.nan if off else needed)
        numbers["serving_headway_s"] = [h if h < np.inf else "" for h in demand.serving[moving]]
    figure = plots.phase_curve(phase_diagram(line, corners), curves=curves, marks=marks)
    figure.set_figheight(figure.get_figheight() + 0.25 * (len(curves) + len(marks)))
    figure.savefig(folder / "phase-diagram.png", dpi=200)
    write_csv(
        folder / "phase-diagram.csv",
        {
            "trains": diagram.trains[moving],
            "phase": diagram.phase[moving],
            "headway_s": diagram.headway[moving],
            "frequency_per_h": 3600 * diagram.frequency[moving],
            "dwell_s": diagram.dwell[moving],
            "separation_s": diagram.separation[moving],
            **numbers,
        },
    )


def write_paths(
    folder: Path, line: Line, trains: int, demand: Demand | None, bottleneck: Sequence[str]
) -> None:
    """Twelve headways of the steady regime, in which all of a demand boards if it can."""

    def leave_out(why: str) -> None:
        warnings.warn(f"{why}: no time-distance diagram", stacklevel=1)

    if trains in (0, line.n_segments):
        return leave_out(f"with {trains} trains nothing moves")
    if trains > MAX_TRAINS:
        return leave_out(f"{trains:,} trains are too many to draw (the limit is {MAX_TRAINS:,})")
    law, title = None, "no passengers"
    if demand and demand.serving[trains] < np.inf:
        law = serving_law(line, trains, demand.rates, demand.upload_rate)
        fits = demand.carrying[trains] < np.inf
        title = "carrying everyone" if fits else "with time to board but too little room"
    elif demand:
        title = "no passengers (too few to carry them)"
    h, start = steady_state(line, trains, law)
    departures = 13 + int(start.max() / h)
    if departures * line.n_segments > MAX_EVENTS:
        return leave_out(f"it would take over {MAX_EVENTS:,} departures to draw")
    run = simulate(line, trains, departures, law, start - start.max())
    title = f"{counted(trains, 'train')}, {title}"
    figure = plots.time_distance(run, (0, 12 * h), title=title, stress=bottleneck)
    figure.savefig(folder / "time-distance.png", dpi=200)
    paths = run.paths()
    nodes = np.concatenate([path.node for path in paths])
    write_csv(
        folder / "time-distance.csv",
        {
            "train": np.repeat(range(trains), [len(path.node) for path in paths]),
            "node": nodes,
            "station": [line.names[node] for node in nodes],
            "position_m": line.position[nodes],
            "arrival_s": np.concatenate([path.arrival for path in paths]),
            "departure_s": np.concatenate([path.departure for path in paths]),
        },
    )
    return None
