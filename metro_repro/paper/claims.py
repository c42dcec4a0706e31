"""What the paper says, and whether we find the same. The scorecard is printed from this list."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from metro_repro.paper.evidence import Evidence, gap
from metro_repro.paper.examples import ASYMMETRIC_DEMAND
from metro_repro.traffic.build import Design
from metro_repro.traffic.headways import headway

__all__ = ["Result", "verify"]

REPRODUCED, ASSUMED = "reproduced", "reproduced under a stated assumption"
FITTED, CORRECTED = "fitted", "corrected"

_SPLIT = "half the stop loss falls at each end of a hop"
_READING = "w* is the mean dwell over all nodes"
_PROFILE = "our own demand profile, chosen to have it"


@dataclass(frozen=True)
class _Claim:
    claim: str
    measure: str
    chapter: int
    paper: float
    tolerance: float
    compute: Callable[[Evidence], float]
    verdict: str = REPRODUCED
    note: str = ""
    correction: float | None = None


def _shape(phase: str, quantity: str, degree: int, against: str = "density") -> _Claim:
    shape = f"linear in {against}" if degree else "constant"
    name, measure = f"{phase.capitalize()}: {quantity}", f"{shape}: misfit, %"
    return _Claim(name, measure, 6, 0, 1.5, lambda e: e.bend(phase, quantity, degree, against))


# fmt: off
CLAIMS = (
    _Claim("Theorem II.1", "orbit against eigenvalue: gap, %", 3, 0, 1e-6, Evidence.theorem_ii_1),
    _Claim("Theorem II.2", "orbit against eigenvalue: gap, %", 3, 0, 1e-6, Evidence.theorem_ii_2,
           CORRECTED, "f must be monotone in every argument"),
    _Claim("Theorem II.2 as printed", "x(k)/k at k = 199 over k = 99", 3, 1, 1e-9,
           Evidence.counterexample, CORRECTED, "in a counterexample, x(k)/k = (k + 1)/2", 2),
    _Claim("Theorem II.3", "Howard, cycles and orbit: gap, %", 2, 0, 1e-6, Evidence.theorem_ii_3),
    _Claim("Theorem III.1", "formula against cycles: gap, %", 5, 0, 1e-9,
           lambda e: e.enumerated(loops=False)),
    _Claim("Theorem III.1, simulated", "formula against runs: gap, %", 5, 0, 0.5,
           lambda e: gap(e.runs["headway"], headway(e.line, e.fleets))),
    _Claim("Theorem III.2", "w and g against runs: gap, %", 6, 0, 1.5, Evidence.theorem_iii_2),
    _Claim("Theorem V.1", "random starts against solver: gap, %", 8, 0, 0.1, Evidence.theorem_v_1),
    _Claim("Theorem V.2", "cycles against h̃: gap, %", 8, 0, 1e-9,
           lambda e: e.enumerated(loops=True)),
    _Claim("Theorem V.2, proof", "loops in the graph", 8, 78, 0, Evidence.loops,
           CORRECTED, "only platforms have a loop", 18),
    _Claim("Theorem V.3", "headways below h̃", 9, 0, 0, Evidence.below_maxplus),

    _Claim("Platforms", "count", 4, 18, 0, lambda e: e.line.n_platforms),
    _Claim("Cruising speed", "km/h", 4, 80, 1, lambda e: 3.6 * Design().speed),
    _Claim("Terminus speed", "km/h", 4, 40, 0.5, lambda e: 3.6 * Design().terminus_speed),
    _Claim("Length L", "km", 4, 17.294, 0.0005, lambda e: e.line.length / 1000,
           FITTED, "it sets the terminus length"),
    _Claim("Free speed v", "km/h", 4, 41.18, 0.005, lambda e: 3.6 * e.diagram.free_speed,
           FITTED, "it sets the stop loss"),
    _Claim("Wave speed w′", "km/h", 4, 26.61, 0.005, lambda e: 3.6 * e.diagram.wave_speed,
           FITTED, "it sets the number of segments"),
    _Claim("Maximum frequency", "trains/h", 6, 50, 0.5, lambda e: 3600 * e.diagram.max_frequency,
           ASSUMED, _SPLIT),
    _Claim("Minimum headway", "s", 6, 72, 0.5, lambda e: e.diagram.min_headway, ASSUMED, _SPLIT),
    _Claim("Optimal fleet", "trains", 6, 21, 0.5, lambda e: e.diagram.phase_bounds[0],
           ASSUMED, _SPLIT),
    _Claim("Figure 6, mean", "passengers/s", 9, 1, 1e-9,
           lambda e: float(np.mean(ASYMMETRIC_DEMAND)), FITTED, _PROFILE),
    _Claim("Figure 6, maximum", "passengers/s", 9, 3, 0, lambda e: max(ASYMMETRIC_DEMAND),
           FITTED, _PROFILE),

    _Claim("Relations of averages", "g, t, s and h on runs: gap, %", 4, 0, 1, Evidence.relations),
    _Claim("Empty or full line", "trains/h", 5, 0, 0,
           lambda e: 3600 / headway(e.line, [0, e.line.n_segments]).min()),
    _shape("free flow", "frequency", 1),
    _shape("free flow", "headway", 1, "spacing"),
    _shape("free flow", "dwell", 0),
    _shape("maximum frequency", "headway", 0),
    _shape("maximum frequency", "dwell", 1),
    _shape("maximum frequency", "separation", 1),
    _shape("congestion", "frequency", 1),
    _shape("congestion", "separation", 0),
    _Claim("Trends in each phase", "steps the wrong way", 6, 0, 0, Evidence.wrong_trends),

    _Claim("No control: not monotone", "a witness is found (1 = yes)", 7, 1, 0,
           Evidence.not_monotone),
    _Claim("No control: unserved", "service is below demand (1 = yes)", 7, 1, 0, Evidence.unserved),
    _Claim("No control: delays grow", "1 s passes 100 s (1 = yes)", 7, 1, 0, Evidence.delay_grows),
    _Claim("No control: coefficient", "largest entry at λ = 5", 7, 1.2, 1e-9, Evidence.coefficient,
           CORRECTED, "the equation has 1 + λ/α, the text α/(α − λ)", 7 / 6),

    _Claim("d(K)/K finds h", "against the closed form: gap, %", 9, 0, 1.5,
           lambda e: gap(*e.controlled[:2])),
    _Claim("Light demand is free", "runs against h̃: gap, %", 9, 0, 0.5, Evidence.under_threshold,
           ASSUMED, _READING),
    _Claim("Demand raises headway", "steps the wrong way", 9, 0, 0,
           lambda e: float(np.sum(np.diff(e.sweep, axis=0) < -1e-9)), ASSUMED, _READING),
    _Claim("Enough trains recover", "demands with no such fleet", 9, 0, 0, Evidence.never_recover,
           ASSUMED, _READING),
    _Claim("Asymmetric c = 3", "nearest symmetric c", 9, 9, 0, Evidence.nearest,
           ASSUMED, f"our own demand profile, and {_READING}"),
    _Claim("Control meets demand", "served of 9 passengers/s, 40 trains", 11, 9, 0.02,
           Evidence.served, CORRECTED, "a 20 s dwell every 71.87 s boards fewer", 30 * 20 / 71.87),
)
# fmt: on


@dataclass(frozen=True)
class Result:
    """One claim, checked.

    Attributes
    ----------
    claim, measure, chapter
        What is claimed, the quantity compared, and the chapter of the book that treats it.
    paper, ours
        That quantity by the paper and by us; `ours` is None if it could not be computed.
    expected, tolerance, passed
        The check is that `ours` lies within `tolerance` of `expected`, which is the paper's value
        unless we correct it.
    verdict, note
        ``"FAILED"``, or what passing means, with the assumption, fit or correction.
    """

    claim: str
    measure: str
    chapter: int
    paper: float
    ours: float | None
    expected: float
    tolerance: float
    passed: bool
    verdict: str
    note: str

    def cells(self) -> list[str]:
        """The paper's value, ours and the tolerance, as text."""
        if self.ours is None:
            ours = "error"
        else:  # what lies below a millionth is rounding, and differs between machines
            ours = f"{round(self.ours, 6):.{5 if self.expected else 2}g}"
        return [f"{self.paper:g}", ours, f"{self.tolerance:g}"]


def verify() -> Iterator[Result]:
    """Check every claim, one at a time. These are numerical checks, not proofs."""
    evidence = Evidence()
    for c in CLAIMS:
        expected, note = c.paper if c.correction is None else c.correction, c.note
        try:
            ours: float | None = float(np.asarray_chkfinite(c.compute(evidence)))
        except ValueError as error:
            ours, note = None, str(error)
        passed = ours is not None and abs(ours - expected) <= c.tolerance
        verdict = c.verdict if passed else "FAILED"
        yield Result(
            c.claim,
            c.measure,
            c.chapter,
            c.paper,
            ours,
            expected,
            c.tolerance,
            passed,
            verdict,
            note,
        )
