"""Section III.A: Theorem III.2, and the numbers of line 14."""

import numpy as np

from metro_repro.paper.checks.claim import ASSUMED, INPUT, Finding, Section, agreement, gap, require
from metro_repro.paper.evidence import Evidence
from metro_repro.traffic.build import Design
from metro_repro.traffic.phases import PHASES, phase_diagram

SECTION = Section("III.A", "The capacity of line 14")

_SPLIT = "half the stop loss falls at each end of a hop"


@SECTION.claim(
    "Theorem III.2",
    "The mean dwell and the mean separation, over all nodes, follow from the number of trains by "
    "two formulas.",
    chapter=6,
    place="thm-iii-2",
    measure="w and g against runs: gap, %",
    tolerance=1.5,
)
def _theorem_iii_2(e: Evidence) -> Finding:
    return agreement(
        max(gap(e.runs[key], getattr(e.diagram, key)) for key in ("dwell", "separation")),
        f"Short runs with 1 to {e.fleets[-1]} trains match both formulas",
    )


@SECTION.claim(
    "Theorem III.2, uneven lines",
    "Those formulas, and the three straight pieces of the frequency against density, hold on any "
    "line.",
    chapter=6,
    place="thm-iii-2",
    part_of="Theorem III.2",
    measure="w, g and f against runs: gap, %",
    tolerance=1e-6,
)
def _theorem_iii_2_uneven(e: Evidence) -> Finding:
    gaps = []
    for c in e.cases:
        d, m, run = phase_diagram(c.line), c.trains, c.plain
        by_bounds = PHASES[np.searchsorted(d.phase_bounds, m)]
        require(d.phase[m] == by_bounds == c.phase, "the phase is not that of the slowest cycle")
        best = min((o for o in e.cases if o.line is c.line), key=lambda o: o.slowest.mean)
        require(d.capacity_trains == best.trains, "another fleet is the first to reach capacity")
        nearest = abs(d.optimal_trains - c.line.min_travel.sum() / d.min_headway) <= 0.5
        require(nearest, "the optimal fleet is not the nearest to the end of free flow")
        w, g, h = (times[-c.period :].mean() for times in (run.dwell, run.separation, run.headway))
        rho, full = d.density[m], d.density[-1]
        f = min(d.free_speed * rho, d.max_frequency, d.wave_speed * (full - rho))
        gaps.append(gap([d.dwell[m], d.separation[m], d.frequency[m], f], [w, g, 1 / h, 1 / h]))
    return agreement(
        np.max(gaps),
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
def _platforms(e: Evidence) -> Finding:
    count = e.line.n_platforms
    return Finding(count, f"The line that we build from Table I has {count} platforms.")


@SECTION.claim(
    "Cruising speed",
    "Trains cruise at 22 m/s, or roughly 80 km/h.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=80,
    tolerance=1,
    verdict=INPUT,
)
def _cruising_speed(e: Evidence) -> Finding:
    speed = 3.6 * Design().speed
    return Finding(speed, f"Ours cruise at {speed:.1f} km/h.")


@SECTION.claim(
    "Terminus speed",
    "Trains turn round at 11 m/s, or roughly 40 km/h.",
    chapter=4,
    place="table-i",
    measure="km/h",
    paper=40,
    tolerance=0.5,
    verdict=INPUT,
)
def _terminus_speed(e: Evidence) -> Finding:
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
    tolerance=0.5,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _maximum_frequency(e: Evidence) -> Finding:
    per_hour = 3600 * e.diagram.max_frequency
    return Finding(per_hour, f"Our line runs at most {per_hour:.1f} trains/h.")


@SECTION.claim(
    "Minimum headway",
    "Trains then follow each other every 72 s.",
    chapter=6,
    place="papers-numbers",
    part_of="Capacity of line 14",
    measure="s",
    paper=72,
    tolerance=0.5,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _minimum_headway(e: Evidence) -> Finding:
    least = e.diagram.min_headway
    return Finding(least, f"Our slowest segment lets a train through every {least:.1f} s.")


@SECTION.claim(
    "Optimal fleet",
    "It takes 21 trains to reach that frequency.",
    chapter=6,
    place="papers-numbers",
    part_of="Capacity of line 14",
    measure="trains",
    paper=21,
    tolerance=0.5,
    verdict=ASSUMED,
    note=_SPLIT,
)
def _optimal_fleet(e: Evidence) -> Finding:
    trains = e.diagram.phase_bounds[0]
    return Finding(trains, f"On our line the frequency stops rising at {trains:.2f} trains.")
