"""Section III.A: Theorem III.2, and the numbers of line 14."""

import numpy as np

from metro_repro.paper.checks.claim import ASSUMED, INPUT, Finding, Section
from metro_repro.paper.checks.compare import NEGLIGIBLE, SHORT_RUN, agreement, gap, largest, require
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.uneven import Case
from metro_repro.traffic.build import Design
from metro_repro.traffic.phases import PHASES, PhaseDiagram, phase_diagram

SECTION = Section("III.A", "The capacity of line 14")

_SPLIT = "half the stop loss falls at each end of a hop"
_WHOLE_NUMBER = 0.5  # the tolerance for a value that the paper rounds to one


@SECTION.claim(
    "Theorem III.2",
    "The mean dwell and the mean separation, over all nodes, follow from the number of trains by "
    "two formulas.",
    chapter=6,
    place="thm-iii-2",
    measure="w and g against runs: gap, %",
    tolerance=SHORT_RUN,
)
def _theorem_iii_2(evidence: Evidence) -> Finding:
    dwell_gap = gap(evidence.runs["dwell"], evidence.diagram.dwell)
    separation_gap = gap(evidence.runs["separation"], evidence.diagram.separation)
    return agreement(
        largest([dwell_gap, separation_gap]),
        f"Short runs with 1 to {evidence.fleets[-1]} trains match both formulas",
    )


def _require_phase_and_fleets(diagram: PhaseDiagram, case: Case, cases: list[Case]) -> None:
    """What `diagram` says of this case's phase and of its line's best fleets must fit the graph."""
    by_bounds = PHASES[np.searchsorted(diagram.phase_bounds, case.trains)]
    same_phase = diagram.phase[case.trains] == by_bounds == case.phase
    require(same_phase, "the phase is not that of the slowest cycle")

    on_this_line = [other for other in cases if other.line is case.line]
    best = min(on_this_line, key=lambda other: other.slowest.mean)
    require(diagram.capacity_trains == best.trains, "another fleet is the first to reach capacity")

    end_of_free_flow = case.line.min_travel.sum() / diagram.min_headway
    is_nearest = abs(diagram.optimal_trains - end_of_free_flow) <= 0.5
    require(is_nearest, "the optimal fleet is not the nearest to the end of free flow")


@SECTION.claim(
    "Theorem III.2, uneven lines",
    "Those formulas, and the three straight pieces of the frequency against density, hold on any "
    "line.",
    chapter=6,
    place="thm-iii-2",
    part_of="Theorem III.2",
    measure="w, g and f against runs: gap, %",
    tolerance=NEGLIGIBLE,
)
def _theorem_iii_2_uneven(evidence: Evidence) -> Finding:
    gaps = []
    for case in evidence.cases:
        diagram = phase_diagram(case.line)
        _require_phase_and_fleets(diagram, case, evidence.cases)

        last_period = slice(-case.period, None)
        dwell = case.plain.dwell[last_period].mean()
        separation = case.plain.separation[last_period].mean()
        frequency = 1 / case.plain.headway[last_period].mean()

        m = case.trains
        density = diagram.density[m]
        full_density = diagram.density[-1]
        by_three_pieces = min(
            diagram.free_speed * density,
            diagram.max_frequency,
            diagram.wave_speed * (full_density - density),
        )
        formulas = [diagram.dwell[m], diagram.separation[m], diagram.frequency[m], by_three_pieces]
        gaps.append(gap(formulas, [dwell, separation, frequency, frequency]))
    return agreement(
        largest(gaps),
        f"In {len(gaps)} cases on random lines, in all three phases, settled runs match them",
    )


@SECTION.claim(
    "Platforms",
    "Line 14 has 9 stations, and so 18 platforms.",
    chapter=4,
    place="table-i",
    measure="count",
    paper=18,
    verdict=INPUT,
)
def _platforms(evidence: Evidence) -> Finding:
    count = evidence.line.n_platforms
    return Finding(count, f"The line that we build from Table I has {count} platforms.")


@SECTION.claim(
    "Cruising speed",
    "Trains cruise at 22 m/s, or roughly 80 km/h.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=80,
    tolerance=1,  # the paper rounds 79.2 up
    verdict=INPUT,
)
def _cruising_speed(evidence: Evidence) -> Finding:
    speed = 3.6 * Design().speed
    return Finding(speed, f"Ours cruise at {speed:.1f} km/h.")


@SECTION.claim(
    "Terminus speed",
    "Trains turn round at 11 m/s, or roughly 40 km/h.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=40,
    tolerance=_WHOLE_NUMBER,
    verdict=INPUT,
)
def _terminus_speed(evidence: Evidence) -> Finding:
    speed = 3.6 * Design().terminus_speed
    return Finding(speed, f"Ours turn round at {speed:.1f} km/h.")


@SECTION.claim(
    "Maximum frequency",
    "The line can run some 50 trains an hour, and no more.",
    chapter=6,
    place="papers-numbers",
    part_of="Capacity of line 14",
    measure="trains/h",
    paper=50,
    tolerance=_WHOLE_NUMBER,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _maximum_frequency(evidence: Evidence) -> Finding:
    per_hour = 3600 * evidence.diagram.max_frequency
    return Finding(per_hour, f"Our line runs at most {per_hour:.1f} trains/h.")


@SECTION.claim(
    "Minimum headway",
    "Trains then follow each other every 72 s.",
    chapter=6,
    place="papers-numbers",
    part_of="Capacity of line 14",
    measure="s",
    paper=72,
    tolerance=_WHOLE_NUMBER,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _minimum_headway(evidence: Evidence) -> Finding:
    least = evidence.diagram.min_headway
    return Finding(least, f"Our slowest segment lets a train through every {least:.1f} s.")


@SECTION.claim(
    "Optimal fleet",
    "It takes 21 trains to reach that frequency.",
    chapter=6,
    place="papers-numbers",
    part_of="Capacity of line 14",
    measure="trains",
    paper=21,
    tolerance=_WHOLE_NUMBER,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _optimal_fleet(evidence: Evidence) -> Finding:
    trains, _ = evidence.diagram.phase_bounds
    return Finding(trains, f"On our line the frequency stops rising at {trains:.2f} trains.")
