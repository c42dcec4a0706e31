"""Section III.B: the three phases."""

import numpy as np

from metro_repro.paper.checks.claim import CLARIFIED, Finding, Section
from metro_repro.paper.checks.compare import SHORT_RUN, agreement, gap, require
from metro_repro.paper.evidence import Evidence
from metro_repro.paper.table1 import line14
from metro_repro.traffic.build import Design
from metro_repro.traffic.line import Line
from metro_repro.traffic.phases import phase_diagram
from metro_repro.traffic.steady import platform_dwell

SECTION = Section("III.B", "The three phases")

# The degrees of the polynomials that are fitted.
_CONSTANT = 0
_LINEAR = 1


def _claim_shape(
    phase: str, quantity: str, degree: int, says: str, against: str = "density"
) -> None:
    """Claim that within a phase a quantity is constant, or linear in what it is `against`."""
    shape = f"linear in {against}" if degree == _LINEAR else "constant"

    @SECTION.claim(
        f"{phase.capitalize()}: {quantity}",
        says,
        chapter=6,
        place="three-phases",
        part_of="The three phases",
        measure=f"{shape}: misfit, %",
        tolerance=SHORT_RUN,
    )
    def misfit(evidence: Evidence) -> Finding:
        inside = evidence.diagram.phase == phase
        x = getattr(evidence.diagram, against)[inside]
        y = evidence.runs[quantity][inside]
        fitted = np.polynomial.Polynomial.fit(x, y, degree)
        fleets = evidence.fleets[inside]
        behaves = "follows a straight line" if degree == _LINEAR else f"stays at {y.mean():.1f} s"
        return agreement(
            gap(fitted(x), y),
            f"From {fleets[0]} to {fleets[-1]} trains, the simulated {quantity} {behaves}",
        )


_claim_shape(
    "free flow", "frequency", _LINEAR, "With few trains, each one more adds the same frequency."
)
_claim_shape(
    "free flow",
    "headway",
    _LINEAR,
    "With few trains, the headway grows in step with the distance between them.",
    against="spacing",
)
_claim_shape(
    "free flow", "dwell", _CONSTANT, "With few trains, the mean dwell does not depend on how many."
)
_claim_shape(
    "maximum frequency", "headway", _CONSTANT, "At capacity, more trains do not change the headway."
)
_claim_shape(
    "maximum frequency", "dwell", _LINEAR, "At capacity, each extra train adds the same mean dwell."
)
_claim_shape(
    "maximum frequency",
    "separation",
    _LINEAR,
    "At capacity, each extra train takes the same off the mean separation.",
)
_claim_shape(
    "congestion", "frequency", _LINEAR, "In congestion, each extra train costs the same frequency."
)
_claim_shape(
    "congestion", "separation", _CONSTANT, "In congestion, the mean separation stays at its least."
)


@SECTION.claim(
    "Trends in each phase",
    "Adding trains shortens headway and separation in free flow, trades separation for dwell at "
    "capacity, and lengthens headway and dwell in congestion.",
    chapter=6,
    place="three-phases",
    part_of="The three phases",
    measure="steps the wrong way",
)
def _trends(evidence: Evidence) -> Finding:
    trends = {
        "free flow": {"headway": -1, "separation": -1},
        "maximum frequency": {"dwell": 1, "separation": -1},
        "congestion": {"headway": 1, "dwell": 1},
    }
    steps = []
    for phase, signs in trends.items():
        inside = evidence.diagram.phase == phase
        for quantity, sign in signs.items():
            steps.append(sign * np.diff(evidence.runs[quantity][inside]))
    right = np.concatenate(steps) > 0
    return Finding(
        int(np.sum(~right)),
        f"We added one train at a time to the simulation, and all {len(right)} changes went the "
        "way that the paper says.",
    )


def _along_the_plateau(line: Line) -> tuple[float, str]:
    """The rise in the dwell at platforms, over that in the mean dwell; and the first in words."""
    diagram = phase_diagram(line)
    plateau = np.flatnonzero(diagram.phase == "maximum frequency")
    few = plateau[0]
    many = plateau[-1]
    before = platform_dwell(line, few)
    after = platform_dwell(line, many)
    share = (after - before) / (diagram.dwell[many] - diagram.dwell[few])
    return share, f"from {before:.1f} s with {few} trains to {after:.1f} s with {many}"


@SECTION.claim(
    "Extra trains give boarding time",
    "At capacity, adding trains may be worth while: the mean dwell grows, so passengers have "
    "longer to board at the same headway.",
    chapter=6,
    place="spare-trains",
    measure="platforms can get a tenth or more of the rise in mean dwell (1 = yes)",
    paper=1,
    verdict=CLARIFIED,
    note="how much reaches the platforms depends on where trains lose time in braking, which the "
    "paper does not say; the rest is spent waiting between stations",
)
def _boarding_time(evidence: Evidence) -> Finding:
    share, rise = _along_the_plateau(line14(Design(braking_share=0)))
    our_share, our_rise = _along_the_plateau(evidence.line)
    require(our_share < 0.1, "the platforms of our own line 14 gain much dwell too")
    return Finding(
        share >= 0.1,
        "It may. If none of the stop loss fell on the way into a platform, the dwell at line 14's "
        f"platforms would rise {rise}. With our assumption that half does, it rises only "
        f"{our_rise}.",
    )
