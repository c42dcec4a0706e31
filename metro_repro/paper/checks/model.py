"""Section III, up to Theorem III.1: the line with no passengers."""

import numpy as np

from metro_repro import maxplus
from metro_repro._errors import DeadlockError
from metro_repro.paper.checks.claim import (
    CLARIFIED,
    INPUT,
    SLIP,
    Finding,
    Section,
    agreement,
    gap,
    require,
    within,
)
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.uneven import rule_error
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.headways import bottleneck, headway
from metro_repro.traffic.models import event_graph
from metro_repro.traffic.phases import PHASES

SECTION = Section("III", "The line with no passengers")

TRAIN_LENGTH = 90  # metres; the paper gives none


@SECTION.claim(
    "Segments hold a train",
    "A train has to fit inside any one segment.",
    chapter=4,
    place="table-i",
    measure="segments too short for a train",
    verdict=INPUT,
    note=f"the paper gives no train length; we take the {TRAIN_LENGTH} m that Wikipedia's article "
    '"MP 89" gives for the six-car trains of line 14',
)
def _segments_hold_a_train(e: Evidence) -> Finding:
    lengths = np.diff(e.line.position, prepend=0)
    return Finding(
        int(np.sum(lengths <= TRAIN_LENGTH)),
        f"The shortest of our {len(lengths)} segments of line 14 is {lengths.min():.0f} m long, "
        f"and a train {TRAIN_LENGTH} m.",
    )


@SECTION.claim(
    "Relations of averages",
    "On average the headway is separation plus dwell. It is also a lap's travel time shared among "
    "the trains, and a lap's safety time shared among the empty segments.",
    chapter=4,
    place="averages",
    measure="g, t, s and h on runs: gap, %",
    tolerance=1,
)
def _relations(e: Evidence) -> Finding:
    run, n, r = e.runs, e.line.n_segments, e.line.run_time.mean()
    g, w, s, m = run["separation"], run["dwell"], run["safety"], e.fleets
    return agreement(
        max(gap(r + s, g), gap([g + w, n * (r + w) / m, n * s / (n - m)], run["headway"])),
        f"In runs of line 14 with 1 to {m[-1]} trains, these relations hold",
    )


@SECTION.claim(
    "Relations at platforms",
    "At platforms, travel time is run time plus dwell (t* = r + w*), and safety time is "
    "separation less run time (s* = g* − r). Its r is the mean over all segments.",
    chapter=6,
    place="platform-averages",
    measure="t* and s* on runs: gap, %",
    tolerance=0.1,
    verdict=SLIP,
    note="r must be the mean run time of the segments that end at platforms",
)
def _platform_relations(e: Evidence) -> Finding:
    line, at, gaps = e.line, e.line.is_platform, []
    r, r_all = line.run_time[at].mean(), line.run_time.mean()
    for m in 10, 30, 60:
        run = simulate(line, m, 200)
        # t* from following each train, s* from when segments empty: neither uses an arrival.
        hops = [np.diff(p.departure)[at[p.node[1:]] & (p.k[1:] > 100)] for p in run.paths()]
        w, g, s = (times[100:, at].mean() for times in (run.dwell, run.separation, run.safety))
        gaps.append(gap([r + w, g - r], [np.concatenate(hops).mean(), s]))
    return Finding(
        max(gaps),
        f"In runs of all three phases both hold {within(max(gaps))}, with r = {r:.1f} s, the mean "
        f"over the segments that end at platforms. The mean over all segments is {r_all:.1f} s.",
    )


@SECTION.claim(
    "Theorem III.1",
    "The long-run headway is the largest of three times: the round trip per train, the slowest "
    "segment, and the total safety time per empty segment.",
    chapter=5,
    place="thm-iii-1",
    measure="formula against cycles: gap, %",
    tolerance=1e-9,
    note="we add 0 < m < n: at least one train and one empty segment",
)
def _theorem_iii_1(e: Evidence) -> Finding:
    return agreement(
        gap(e.enumerated(loops=False), e.diagram.headway),
        f"For 1 to {e.fleets[-1]} trains on line 14, the formula matches the slowest of all the "
        "cycles in the line's graph",
    )


@SECTION.claim(
    "Theorem III.1, simulated",
    "Trains that follow the model's rules keep that headway on average.",
    chapter=5,
    place="thm-iii-1",
    part_of="Theorem III.1",
    measure="formula against runs: gap, %",
    tolerance=0.5,
)
def _theorem_iii_1_simulated(e: Evidence) -> Finding:
    return agreement(
        gap(e.runs["headway"], headway(e.line, e.fleets)),
        "For each of those fleets, a short simulation matches the formula",
    )


@SECTION.claim(
    "Theorem III.1, uneven lines",
    "The formula holds whatever the times of each segment, and wherever and whenever the trains "
    "start.",
    chapter=5,
    place="thm-iii-1",
    part_of="Theorem III.1",
    measure="formula against cycles and runs: gap, %",
    tolerance=1e-6,
)
def _theorem_iii_1_uneven(e: Evidence) -> Finding:
    gaps = []
    for c in e.cases:
        graph = event_graph(c.line, placement=c.placement)
        require(np.array_equal(c.plain.placement, c.placement), "the trains start elsewhere")
        require(rule_error(c, None, 0, 0) < 1e-8, "a run breaks the model's rules")
        same = np.allclose(maxplus.iterate(graph, 20, c.start), c.plain.departure[:21])
        require(same, "the line's graph and the simulation give different departures")
        limit = bottleneck(c.line, c.trains)
        named = dict(zip(PHASES, ("round trip", "segment", "congestion"), strict=True))[c.phase]
        there = named != "segment" or min(c.slowest.arcs) in limit.nodes
        require(limit.kind == named and there, "the bottleneck is not the slowest cycle")
        found = [c.slowest.mean, graph.max_cycle_mean(), *c.plain.headway_bounds()]
        gaps.append(gap(found, headway(c.line, c.trains)))
    require({c.phase for c in e.cases} == set(PHASES), "some phase never occurs")
    return agreement(
        np.max(gaps),
        f"In {len(gaps)} cases on random lines, in all three phases and with random placements and "
        "starts, the slowest cycle and the simulation both match the formula",
    )


@SECTION.claim(
    "Theorem III.1, stationary regime",
    "The trains settle into a stable, stationary way of running.",
    chapter=5,
    place="only-the-average",
    part_of="Theorem III.1",
    measure="a bunched run repeats at the formula's headway (1 = yes)",
    paper=1,
    verdict=CLARIFIED,
    note="it is the average headway that settles; the paper does not claim even spacing",
)
def _stationary_regime(e: Evidence) -> Finding:
    m = 15
    run = simulate(e.line, departures=20 * m, placement=np.arange(e.line.n_segments) < m)
    lap, h = run.headway[-m:], headway(e.line, m)
    require(gap(lap, h) > 1, "the trains end up evenly spaced")
    return Finding(
        # A lap that moves every departure on by the same time is repeated for ever.
        gap(lap.mean(axis=0), h) < 1e-6,
        f"They do. {m} trains that start nose to tail on line 14 average the formula's "
        f"{h:.1f} s, though they repeat headways from {lap.min():.0f} to {lap.max():.0f} s "
        "lap after lap.",
    )


@SECTION.claim(
    "Empty or full line",
    "With no train, or a train on every segment, nothing moves. (The paper says so in Section IV, "
    "but does not exclude these cases from Theorem III.1.)",
    chapter=5,
    place="empty-or-full",
    measure="trains/h",
)
def _empty_or_full(e: Evidence) -> Finding:
    def deadlocks(m: int) -> bool:
        try:
            event_graph(e.line, m).max_cycle_mean()
        except DeadlockError:
            return True
        return False

    n = e.line.n_segments
    require(deadlocks(0) and deadlocks(n), "the graph has no cycle without a token")
    per_hour = 3600 / headway(e.line, [0, n]).min()
    return Finding(
        per_hour,
        f"With 0 or {n} trains the graph has a cycle with no token, which is a deadlock, and the "
        f"formula gives {per_hour:g} trains/h.",
    )
