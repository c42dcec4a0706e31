"""Not in the paper: the theorems on running times and on junctions."""

from collections import Counter
from functools import partial

import numpy as np

from metro_repro import junction
from metro_repro._checks import Floats
from metro_repro._errors import DeadlockError
from metro_repro.paper.checks.claim import OURS, Finding, gap, require, within
from metro_repro.paper.checks.ours import SECTION
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.uneven import Case
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.line import Line
from metro_repro.traffic.running import RunningControl, running_control


def _growth(case: Case, plan: RunningControl) -> float:
    """The factor by which the worst small disturbance grows in a round, measured on runs."""

    def after(start: Floats) -> Floats:
        run = simulate(
            case.line, None, 1, plan.law, start, placement=case.placement, run_law=plan.run_law
        )
        return run.departure[1] - plan.start - plan.headway

    require(np.abs(after(plan.start)).max() < 1e-8, "the planned start is not steady")
    nudges = 1e-4 * np.eye(case.line.n_segments)
    matrix = np.array([after(plan.start + nudge) for nudge in nudges]).T / 1e-4
    return float(np.abs(np.linalg.eigvals(matrix - matrix.mean(axis=0))).max())  # less the shift


@SECTION.claim(
    "Theorem D",
    "In free flow, with run laws and dwell laws of net gains γ between −1 and 1, small delays die "
    "out if Σ artanh γ is above 0. With an even fleet, some grow if it is below 0.",
    chapter=13,
    place="thm-d",
    measure="cases on the wrong side",
    verdict=OURS,
)
def _theorem_d(e: Evidence) -> Finding:
    rng, wrong, fleets = np.random.default_rng(0), 0, Counter[int]()
    for c in e.cases:
        n = c.line.n_segments
        margin, shape = rng.uniform(0.05, 0.3, n), rng.uniform(0.3, 1, n)
        demand = c.journeys * 0.45 / c.load.max()
        control = partial(
            running_control,
            *(c.line, c.trains, demand, margin),
            upload_rate=c.upload_rate,
            placement=c.placement,
        )
        try:
            if control(0).stability >= 0:
                continue
        except ValueError:  # outside free flow, or too few trains
            continue
        low, high = 0.0, 1.0
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (low, middle) if control(middle * shape).stability > 0 else (middle, high)
        wrong += _growth(c, control(1.01 * high * shape)) >= 1
        wrong += c.trains % 2 == 0 and _growth(c, control(0.99 * low * shape)) <= 1
        fleets[c.trains % 2] += 1
    require(len(fleets) == 2, "the fleet is never even, or never odd")
    return Finding(
        wrong,
        f"In {fleets.total()} cases on uneven lines, nudging each departure of a steady run shows "
        "that every small delay shrinks with gains 1 % above those that make the sum 0. In all "
        f"{fleets[0]} with an even fleet, some delay grows with gains 1 % below.",
    )


@SECTION.claim(
    "Theorem E",
    "With two branches served in turn, the headway is set by a segment, by the round trips of the "
    "trains or the gaps, which depend on the parity of the trunk's share, or by one branch that is "
    "starved while the other is jammed.",
    chapter=15,
    place="thm-e",
    measure="formula against Howard: gap, %",
    tolerance=1e-9,
    verdict=OURS,
)
def _theorem_e(_: Evidence) -> Finding:
    rng, gaps, kinds = np.random.default_rng(0), [], Counter[str]()
    for _case in range(250):
        sizes = rng.integers(1, 7, 3).tolist()
        run, safety = rng.uniform(5, 50, (2, sum(sizes))) * rng.uniform(1, 2, 3).repeat(sizes)
        fork, split = junction.Junction(Line(run, 0, safety), sizes), rng.integers(np.add(sizes, 1))
        limit = junction.bottleneck(fork, split)
        kinds[limit.kind] += 1
        try:
            gaps.append(gap(limit.headway, junction.event_graph(fork, split).max_cycle_mean() / 2))
        except DeadlockError:
            require(limit.kind == "deadlock", "the formula misses a deadlock")
    require(len(kinds) == 6, "some term is never the largest")
    return Finding(
        max(gaps),
        f"On {kinds.total()} random junctions, the formula matches Howard's algorithm on the "
        f"unfolded graph {within(max(gaps))}, and finds the same {kinds['deadlock']} deadlocks. "
        f"Each kind of term is the largest in at least {min(kinds.values())}.",
    )
