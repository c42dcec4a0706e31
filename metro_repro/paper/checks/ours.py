"""Not in the paper: Theorems A to C, and the sharpness of the threshold of demand."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np

from metro_repro import passengers
from metro_repro._checks import Floats
from metro_repro.paper.checks.claim import (
    OURS,
    Finding,
    Section,
    both_readings,
    gap,
    require,
    within,
)
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.uneven import DEPARTURES, Case
from metro_repro.traffic.control import demand_threshold, stable_law
from metro_repro.traffic.headways import bottleneck, headway
from metro_repro.traffic.models import event_graph
from metro_repro.traffic.serving import serving_headway, serving_law
from metro_repro.traffic.steady import steady_state

SECTION = Section(OURS, "Our own results")

_TERMS = ("max-plus", "platform", "round-trip")


def _largest_term(case: Case, platform: Floats, A: Floats, B: Floats) -> tuple[str, float]:
    """The largest of a theorem's three terms, and its name, by trying every set of platforms."""
    sets = np.array(list(product([0, 1], repeat=len(A))))
    round_trip = (case.line.min_travel.sum() + sets @ A) / (case.trains + sets @ B)
    terms = np.array([case.slowest.mean, platform.max(), round_trip.max()])
    return _TERMS[np.argmax(terms >= terms.max() * (1 - 1e-12))], terms.max()


def _every_term(largest: list[str]) -> str:
    counts = Counter(largest)
    require(len(counts) == len(_TERMS), "some term is never the largest")
    return "The {} term is the largest in {}, the {} term in {} and the {} term in {}.".format(
        *(word for term in _TERMS for word in (term, counts[term]))
    )


@SECTION.claim(
    "Threshold is sharp",
    "Under the paper's control, the busiest platform sets the threshold of an uneven demand, and "
    "any demand above it lengthens the headway.",
    chapter=10,
    place="limits-of-line-14",
    measure="cases on the wrong side",
    verdict=OURS,
)
def _sharp_threshold(e: Evidence) -> Finding:
    def measure(reading: str) -> tuple[float, str]:
        wrong, cases = 0, e.cases[::2]
        for c in cases:
            most = demand_threshold(c.line, c.trains, c.journeys, c.upload_rate, reading)
            for factor in 0.999, 1.001:
                demand = factor * most * c.journeys
                law = stable_law(c.line, c.trains, demand, c.upload_rate, reading)
                wrong += (gap(c.solve(law).growth_rate, c.slowest.mean) > 1e-6) != (factor > 1)
        return wrong, f"that is so in all {len(cases)} cases"

    return both_readings(
        "On uneven lines, a solver for the control problem finds no loss of frequency 0.1 % below "
        "the threshold, and a loss 0.1 % above it.",
        measure,
    )


@SECTION.claim(
    "Theorem A",
    "Under any law with gains from 0 to 1, the headway is the largest of three terms: the max-plus "
    "headway, what one platform needs, and what the round trip needs.",
    chapter=10,
    place="thm-a",
    measure="formula against solver: gap, %",
    tolerance=1e-6,
    verdict=OURS,
)
def _theorem_a(e: Evidence) -> Finding:
    gaps, largest = [], []
    for c in e.cases:
        line, at, offset, gain = c.line, c.line.platforms, c.law.offset, c.law.gain
        q, soft = line.run_time[at] + line.min_safety[at], gain < 1
        A = offset[soft] / (1 - gain[soft]) - line.min_dwell[at][soft]
        term, h = _largest_term(c, offset + (1 - gain) * q, A, gain[soft] / (1 - gain[soft]))
        kind = bottleneck(line, c.trains, c.law).kind
        require((kind == "platform") == (term == "platform"), f"the {kind} is not the bottleneck")
        gaps.append(gap([h, headway(line, c.trains, c.law)], c.solution.growth_rate))
        largest.append(term)
    worst = np.max(gaps)
    return Finding(
        worst,
        f"In {len(gaps)} cases on uneven lines, the formula matches a solver for the control "
        f"problem {within(worst)}. {_every_term(largest)}",
    )


def _has_time_to_board(case: Case, h: float) -> bool:
    """Whether the line's graph can keep the headway `h` if trains stop for all who come in it."""
    dwell, at = case.line.min_dwell.copy(), case.line.platforms
    dwell[at] = np.maximum(dwell[at], case.load * h)
    graph = event_graph(replace(case.line, min_dwell=dwell), placement=case.placement)
    return graph.max_cycle_mean() <= h * (1 + 1e-12)


@SECTION.claim(
    "Theorem B",
    "The least headway that carries every passenger is the largest of three terms, and a stable "
    "law attains it. There is none if boarding alone would keep a platform, or every train, busy.",
    chapter=11,
    place="thm-b",
    measure="formula against runs: gap, %",
    tolerance=0.01,
    verdict=OURS,
)
def _theorem_b(e: Evidence) -> Finding:
    rng, gaps, largest = np.random.default_rng(0), [], []
    for c in e.cases:
        line, at = c.line, c.line.platforms
        swamped = serving_headway(line, c.trains, 1.01 * c.journeys / c.load.max(), c.upload_rate)
        require(swamped == np.inf, "a demand above the upload rate is carried")
        least = serving_headway(line, c.trains, c.journeys, c.upload_rate)
        if c.load.sum() >= c.trains:
            require(least == np.inf and not _has_time_to_board(c, 1e6), "too few trains suffice")
            continue
        q = line.run_time[at] + line.min_safety[at]
        term, h = _largest_term(c, q / (1 - c.load), -line.min_dwell[at], -c.load)
        require(_has_time_to_board(c, h), "the formula's headway leaves no time to board")
        require(not _has_time_to_board(c, h * (1 - 1e-6)), "a shorter headway carries everyone")
        law = serving_law(line, c.trains, c.journeys, c.upload_rate, gain=rng.uniform(0.2, 0.8))
        run = c.run(law)
        served = run.served(c.upload_rate, DEPARTURES - c.period) / (c.load * c.upload_rate)
        # Where passengers set the headway, some platform has no time to spare.
        worst_served = min(served.min(), 1) if term == "max-plus" else served.min()
        gaps += [gap([least, *run.headway_bounds()], h), gap(worst_served, 1)]
        largest.append(term)
    worst, terms = np.max(gaps), _every_term(largest)
    require(len(largest) < len(e.cases), "no case has too few trains")
    return Finding(
        worst,
        f"In {len(largest)} cases on uneven lines, runs under that law keep the formula's headway "
        f"and board everyone {within(worst)}, and the line's graph allows no shorter one. "
        f"{terms} In {len(e.cases) - len(largest)} more the trains are too few.",
    )


@SECTION.claim(
    "Theorem C",
    "With room for κ in a train, c times the trips can be carried if and only if c is at most κ "
    "over the busiest section's flow times the headway of a line whose trains run full.",
    chapter=12,
    place="thm-c",
    measure="fullest train against κ: gap, %",
    tolerance=1e-6,
    verdict=OURS,
)
def _theorem_c(e: Evidence) -> Finding:
    rng, gaps, kinds = np.random.default_rng(0), [], Counter[str]()
    for c in e.cases:
        line, alpha, room = c.line, c.upload_rate, rng.uniform(200, 2500)
        trips = c.journeys * (1 - np.eye(line.n_platforms))
        most = passengers.carrying_capacity(line, c.trains, trips, room, alpha)
        kinds[passengers.carrying_limit(line, c.trains, trips, room, alpha).kind] += 1
        for factor in 1, 1.01:  # by Theorem B, no operation has a shorter headway than this law
            demand = factor * most * trips
            if serving_headway(line, c.trains, demand, alpha) == np.inf:
                require(factor > 1, "there is no time to board c* times the trips")
                continue
            law = serving_law(line, c.trains, demand, alpha)
            start = steady_state(line, law=law, placement=c.placement)[1]
            ride = passengers.simulate(
                line, None, demand, room, 60, law, start, upload_rate=alpha, placement=c.placement
            )
            growth = (ride.left_behind[-1] - ride.left_behind[-11]).max()
            require((growth > 1e-6) == (factor > 1), f"the queues are wrong at {factor} c*")
            gaps.append(gap(ride.load[-1].max(), room))
    require(len(kinds) == 2, "doors or room is never the limit")
    return Finding(
        max(gaps),
        f"In {len(e.cases)} cases on uneven lines, runs that count every passenger leave nobody "
        f"behind at c*, with the fullest train just full {within(max(gaps))}. At 1 % more, a queue "
        f"grows or there is no time to board. Room alone is the limit in {kinds['room']}, and the "
        f"doors matter in {kinds['doors']}.",
    )
