"""The measurements behind the claims. Each compares routes that share no formula."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import dynprog, maxplus
from metro_repro._checks import Floats
from metro_repro.paper import experiments
from metro_repro.paper.examples import ASYMMETRIC_DEMAND, small_ring
from metro_repro.paper.table1 import line14
from metro_repro.traffic.control import demand_sweep, demand_threshold, stable_law
from metro_repro.traffic.dynamics import simulate
from metro_repro.traffic.headways import headway
from metro_repro.traffic.laws import DwellLaw, uncontrolled_law
from metro_repro.traffic.models import control_system, event_graph
from metro_repro.traffic.phases import PhaseDiagram, phase_diagram
from metro_repro.traffic.steady import steady_state


def gap(ours: ArrayLike, reference: ArrayLike) -> float:
    """The largest relative difference, in per cent."""
    return float(100 * np.abs(np.divide(ours, reference) - 1).max())


def _late_rate(orbit: Floats) -> Floats:
    half = (len(orbit) - 1) // 2
    return (orbit[-1] - orbit[-1 - half]) / half


def _largest_mean(graph: maxplus.EventGraph) -> float:
    return max(cycle.mean for cycle in graph.cycles())


class Evidence:
    """Line 14, and the runs that several claims share."""

    def __init__(self) -> None:
        self.line = line14()
        self.fleets = np.arange(1, self.line.n_segments)

    @cached_property
    def diagram(self) -> PhaseDiagram:
        return phase_diagram(self.line, self.fleets)

    @cached_property
    def runs(self) -> dict[str, Floats]:
        return experiments.averages(self.line, self.fleets, 200)

    @cached_property
    def sweep(self) -> Floats:
        return demand_sweep(self.line, self.fleets, np.arange(16))

    def theorem_ii_1(self) -> float:
        def f(x: Floats) -> list[float]:
            return [
                max(x[1] + 3, x[0] + 1),
                (x[0] + x[2]) / 2 + 2,
                min(x[0] + 4, x[0] / 2 + x[1] / 2 + 5),
            ]

        return gap(_late_rate(dynprog.iterate(f, 400, [40, -7, 0])), dynprog.eigenpair(f, 3).value)

    def theorem_ii_2(self) -> float:
        def f(now: Floats, last: Floats, earlier: Floats) -> list[float]:
            return [max(last[0] + 1, earlier[1] + 7), (now[0] + last[1]) / 2 + 2]

        h = dynprog.explicit_map(f, 2, depth=2)
        pair = dynprog.eigenpair(h, h.size)
        mu, v = pair.value, pair.vector[:2] + 100
        rates = _late_rate(dynprog.iterate(h, 200, [9, 0, -4, 2]))
        return max(gap(rates, mu), gap(f(v, v - mu, v - 2 * mu), v))

    def counterexample(self) -> float:
        h = dynprog.explicit_map(lambda now, last, earlier: 2 * last - earlier + 1, 1, depth=2)
        x = dynprog.iterate(h, 199, [0, 0])[:, 0]
        return (x[199] / 199) / (x[99] / 99)

    def theorem_ii_3(self) -> float:
        rng, gaps = np.random.default_rng(0), []
        for _ in range(20):
            tails, heads = np.c_[[range(5), [1, 2, 3, 4, 0]], rng.integers(5, size=(2, 6))]
            delays = rng.integers(tails >= heads, 3)
            graph = maxplus.EventGraph(5, tails, heads, rng.integers(1, 20, 11), delays)
            mu, v = graph.eigenpair()
            image = maxplus.otimes(maxplus.PolynomialMatrix.from_graph(graph)(-mu), v)
            rates = _late_rate(maxplus.iterate(graph, 2 * 840))
            gaps += [gap([mu, *rates, *(image - v + mu)], _largest_mean(graph))]
        return max(gaps)

    def enumerated(self, loops: bool) -> float:
        def graph(m: int) -> maxplus.EventGraph:
            return event_graph(self.line, m, DwellLaw(headway(self.line, m), 1) if loops else None)

        return gap([_largest_mean(graph(int(m))) for m in self.fleets], self.diagram.headway)

    def relations(self) -> float:
        run, n, r = self.runs, self.line.n_segments, self.line.run_time.mean()
        g, w, s, m = run["separation"], run["dwell"], run["safety"], self.fleets
        return max(gap(r + s, g), gap([g + w, n * (r + w) / m, n * s / (n - m)], run["headway"]))

    def theorem_iii_2(self) -> float:
        return max(
            gap(self.runs[key], getattr(self.diagram, key)) for key in ("dwell", "separation")
        )

    def bend(self, phase: str, quantity: str, degree: int, against: str = "density") -> float:
        """How far simulated points within a phase lie from their best constant or straight line."""
        inside = self.diagram.phase == phase
        x, y = getattr(self.diagram, against)[inside], self.runs[quantity][inside]
        return gap(np.polynomial.Polynomial.fit(x, y, degree)(x), y)

    def wrong_trends(self) -> float:
        """Steps from one fleet to the next that go against what Section III.B says."""
        trends = {
            "free flow": {"headway": -1, "separation": -1},
            "maximum frequency": {"dwell": 1, "separation": -1},
            "congestion": {"headway": 1, "dwell": 1},
        }
        return sum(
            int(np.sum(sign * np.diff(self.runs[key][self.diagram.phase == phase]) <= 0))
            for phase, signs in trends.items()
            for key, sign in signs.items()
        )

    def not_monotone(self) -> float:
        system = control_system(small_ring(), 2, uncontrolled_law(small_ring(), 10))
        return float(dynprog.monotonicity_witness(system, 5) is not None)

    def unserved(self) -> float:
        law = uncontrolled_law(self.line, 5)
        run = simulate(self.line, 10, 4, law, steady_state(self.line, 10, law)[1])
        return float(run.served().max() < 5)

    def delay_grows(self) -> float:
        return float(experiments.growth(self.line, 10, uncontrolled_law(self.line, 5), 20) > 100)

    def coefficient(self) -> float:
        system = control_system(self.line, 10, uncontrolled_law(self.line, 5))
        return float((system.M + system.N).max())

    def theorem_v_1(self) -> float:
        rng, line = np.random.default_rng(0), self.line
        law = DwellLaw(rng.uniform(60, 120, 18), rng.uniform(0, 1, 18))
        rates = [
            simulate(line, 21, 600, law, rng.uniform(0, 300, 78)).mean_headway() for _ in range(4)
        ]
        return gap(
            [*rates, headway(line, 21, law)], control_system(line, 21, law).solve().growth_rate
        )

    def loops(self) -> float:
        return sum(len(c.arcs) == 1 for c in event_graph(self.line, 21, DwellLaw(72, 1)).cycles())

    @cached_property
    def controlled(self) -> tuple[Floats, Floats, Floats]:
        """For a few fleets at demands 1 and 9: d(K)/K, the closed form, and h̃."""
        m = [5, 21, 30, 40, 60]
        estimate = experiments.simulated_sweep(self.line, m, [1, 9], 1, 600)
        return estimate, demand_sweep(self.line, m, [1, 9]), headway(self.line, m)

    def below_maxplus(self) -> float:
        estimate, _, plain = self.controlled
        exact = np.sum(self.sweep < self.diagram.headway * (1 - 1e-12))
        return float(exact + np.sum(estimate < 0.99 * plain))

    def under_threshold(self) -> float:
        line = self.line
        laws = {m: stable_law(line, m, 0.99 * demand_threshold(line, m)) for m in (10, 30, 60)}
        return max(
            gap(simulate(line, m, 300, law).mean_headway(), headway(line, m))
            for m, law in laws.items()
        )

    def never_recover(self) -> float:
        """Demands for which the unaffected fleets are not all those from some size on."""
        spared = np.isclose(self.sweep, self.diagram.headway, rtol=1e-12)
        return float(np.sum(~spared[:, -1] | (spared[:, :-1] & ~spared[:, 1:]).any(axis=1)))

    def nearest(self) -> float:
        return experiments.nearest_symmetric(self.line, np.multiply(3, ASYMMETRIC_DEMAND))

    def served(self) -> float:
        return float(simulate(self.line, 40, 300, stable_law(self.line, 40, 9)).served().min())
