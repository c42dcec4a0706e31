"""Sections V.A and V.B: the stable control, and how it is tuned."""

import numpy as np

from metro_repro import dynprog, maxplus
from metro_repro.paper.checks.claim import (
    CORRECTED,
    SLIP,
    Finding,
    Section,
    agreement,
    both_readings,
    gap,
    require,
    within,
)
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.uneven import DEPARTURES, rule_error
from metro_repro.traffic.control import demand_sweep, demand_threshold, stable_law
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.headways import headway
from metro_repro.traffic.laws import DwellLaw
from metro_repro.traffic.models import control_system, event_graph
from metro_repro.traffic.steady import steady_state

SECTION = Section("V", "The control that makes it stable")


@SECTION.claim(
    "Theorem V.1",
    "If a late train's stop is shortened, with a gain from 0 to 1, the line has one long-run "
    "headway, whatever the start.",
    chapter=8,
    place="thm-v-1",
    measure="random starts against solver: gap, %",
    tolerance=0.1,
)
def _theorem_v_1(e: Evidence) -> Finding:
    rng, line = np.random.default_rng(0), e.line
    law = DwellLaw(rng.uniform(60, 120, 18), rng.uniform(0, 1, 18))
    rates = [simulate(line, 21, 600, law, rng.uniform(0, 300, 78)).mean_headway() for _ in range(4)]
    solved = control_system(line, 21, law).solve().growth_rate
    return agreement(
        gap([*rates, headway(line, 21, law)], solved),
        f"Under a random law of that kind, runs from {len(rates)} random starts, a solver for the "
        f"control problem and our closed form all give {solved:.1f} s,",
    )


@SECTION.claim(
    "Theorem V.1, uneven lines",
    "On any line, such a law has a regular timetable, and every run keeps its headway in the end.",
    chapter=8,
    place="thm-v-1",
    part_of="Theorem V.1",
    measure="runs and timetable against solver: gap, %",
    tolerance=0.01,
)
def _theorem_v_1_uneven(e: Evidence) -> Finding:
    gaps = []
    for c in e.cases:
        run, best = c.run(c.law), c.solution
        system = control_system(c.line, law=c.law, placement=c.placement)
        require(
            rule_error(c, c.law, c.law.offset, c.law.gain) < 1e-8, "a run breaks the model's rules"
        )
        same = np.allclose(dynprog.iterate(system, 10, c.start), run.departure[:11])
        require(same, "the control system and the simulation give different departures")
        h, v = steady_state(c.line, law=c.law, placement=c.placement)
        steps = np.r_[system(v) - v, best.transition @ best.bias + best.reward - best.bias]
        gaps.append(gap([h, *steps, *run.headway_bounds()], best.growth_rate))
    return agreement(
        np.max(gaps),
        f"In {len(gaps)} cases with random lines, laws, placements and starts, the run, the "
        "timetable and a solver for the control problem give one headway",
    )


@SECTION.claim(
    "d(K)/K finds h",
    "That headway can be estimated by running the line for long, and dividing the time of the "
    "last departure by their number.",
    chapter=9,
    place="papers-table-ii",
    measure="against the closed form: gap, %",
    tolerance=1.5,
)
def _estimate(e: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        worst = gap(*e.controlled[reading][:2])
        return worst, within(worst)

    return both_readings("For a range of fleets and demands it matches our closed form.", measure)


@SECTION.claim(
    "Theorem V.2",
    "With a gain of 1, and the longest stop set to the headway with no passengers, the control "
    "leaves that headway unchanged.",
    chapter=8,
    place="thm-v-2",
    measure="cycles against h̃: gap, %",
    tolerance=1e-9,
)
def _theorem_v_2(e: Evidence) -> Finding:
    return agreement(
        gap(e.enumerated(loops=True), e.diagram.headway),
        f"For 1 to {e.fleets[-1]} trains, the slowest cycle of the controlled line's graph gives "
        "that headway",
    )


@SECTION.claim(
    "Theorem V.2, uneven lines",
    "On any line, that control is a max-plus system with the same headway as before.",
    chapter=8,
    place="thm-v-2",
    part_of="Theorem V.2",
    measure="graph and runs against h̃: gap, %",
    tolerance=1e-6,
)
def _theorem_v_2_uneven(e: Evidence) -> Finding:
    gaps = []
    for c in e.cases:
        law = DwellLaw(headway(c.line, c.trains), 1)
        run, graph = c.run(law), event_graph(c.line, law=law, placement=c.placement)
        same = np.allclose(maxplus.iterate(graph, 20, c.start), run.departure[:21])
        require(same, "the line's graph and the simulation give different departures")
        gaps.append(gap([graph.max_cycle_mean(), *run.headway_bounds()], c.slowest.mean))
    return agreement(
        np.max(gaps),
        f"In {len(gaps)} cases on random lines, the controlled graph and the simulation give the "
        "same departures, and keep that headway",
    )


@SECTION.claim(
    "Theorem V.2, proof",
    "That control adds a loop to the graph at every node, which makes 78 on our line 14.",
    chapter=8,
    place="thm-v-2",
    measure="loops in the graph",
    paper=78,
    correction=18,
    verdict=SLIP,
    note="only platforms have a loop",
)
def _loops(e: Evidence) -> Finding:
    loops = sum(len(c.arcs) == 1 for c in event_graph(e.line, 21, DwellLaw(72, 1)).cycles())
    return Finding(loops, f"The graph has {loops} loops. The theorem is not affected.")


@SECTION.claim(
    "Light demand is free",
    "Up to a threshold of demand, the tuned control runs trains as often as with no passengers.",
    chapter=9,
    place="recipe",
    measure="runs against h̃: gap, %",
    tolerance=0.5,
)
def _light_demand(e: Evidence) -> Finding:
    line, fleets = e.line, [10, 30, 60]

    def measure(reading: str) -> tuple[float, str]:
        thresholds = demand_threshold(line, fleets, reference_dwell=reading)
        rates = [
            simulate(
                line, m, 300, stable_law(line, m, 0.99 * most, reference_dwell=reading)
            ).mean_headway()
            for m, most in zip(fleets, thresholds, strict=True)
        ]
        words = f"the threshold of {fleets[0]} trains is {thresholds[0]:.1f} passengers/s"
        return gap(rates, headway(line, fleets)), words

    return both_readings("Runs just below it lose no frequency, in any of the phases.", measure)


@SECTION.claim(
    "Theorem V.3",
    "Under the tuned control, the headway is never shorter than with no passengers.",
    chapter=9,
    place="thm-v-3",
    measure="headways below h̃",
)
def _theorem_v_3(e: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        estimate, _, plain = e.controlled[reading]
        ratio = e.sweep[reading] / e.diagram.headway
        below = np.sum(~(ratio >= 1 - 1e-12)) + np.sum(~(estimate >= 0.99 * plain))
        return int(below), f"it is longer in {np.sum(ratio > 1 + 1e-12)} of {ratio.size} cases"

    return both_readings("No fleet and no demand that we tried makes it shorter.", measure)


@SECTION.claim(
    "Theorem V.3, uneven lines",
    "With any demand and any upload rates, the tuned control gives one headway, and it is no "
    "shorter than with no passengers.",
    chapter=9,
    place="thm-v-3",
    part_of="Theorem V.3",
    measure="runs against the closed form: gap, %",
    tolerance=0.01,
)
def _theorem_v_3_uneven(e: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        gaps, longer = [], 0
        for c in e.cases:
            line, m, plain = c.line, c.trains, c.slowest.mean
            law = stable_law(line, m, c.journeys, c.upload_rate, reading)
            dwell = simulate(line, m, DEPARTURES).dwell[-c.period :]
            share = dwell[:, line.is_platform | (reading == "all-nodes")].mean() / plain
            tuned = gap(law.gain * np.maximum(c.load, share), share) + gap(law.offset, plain)
            require(tuned < 1e-6, "the law is not tuned to the mean dwell of a run")
            lower, upper = c.run(law).headway_bounds()
            require(upper >= plain * (1 - 1e-9), "a run is faster than with no passengers")
            h = demand_sweep(line, m, 2, c.journeys / 2, c.upload_rate, reading).item()
            gaps.append(gap([lower, upper], h))
            longer += h > plain * (1 + 1e-9)
        require(0 < longer < len(gaps), "the demands all lie on one side of the threshold")
        return np.max(gaps), f"it is longer in {longer} of {len(gaps)} cases"

    return both_readings(
        "On random lines with uneven demand and upload rates, runs from random starts match our "
        "closed form, and the headway is never shorter.",
        measure,
    )


@SECTION.claim(
    "Control meets demand",
    "The Introduction calls the control a compromise that satisfies the passengers' demand. We "
    "take that to mean that all who arrive can board; the case and its numbers are ours.",
    chapter=11,
    place="who-gets-on",
    measure="served of 9 passengers/s, 40 trains",
    paper=9,
    tolerance=0.02,
    correction=30 * 20 / 71.87,
    correction_platforms=30 * 21.44 / 73.31,
    verdict=CORRECTED,
    note="a 20 s dwell every 71.87 s boards fewer, as does 21.44 s every 73.31 s under the "
    "platform reading",
)
def _meets_demand(e: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        law = stable_law(e.line, 40, 9, reference_dwell=reading)
        served = simulate(e.line, 40, 300, law).served().min()
        return served, f"it boards {served:.2f} passengers/s"

    return both_readings(
        "Not always: with 40 trains and 9 passengers/s arriving, the worst platform falls behind.",
        measure,
    )
