"""What the paper says, and whether we find the same. The claims are written in `checks`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from metro_repro.paper.checks import SECTIONS
from metro_repro.paper.checks.claim import FAILED, OURS, Claim
from metro_repro.paper.evidence import Evidence

__all__ = ["Result", "verify"]

CLAIMS = tuple(claim for section in SECTIONS for claim in section.claims)


@dataclass(frozen=True)
class Result:
    """One claim, checked.

    Attributes
    ----------
    claim, measure, chapter
        What is claimed, the quantity compared, and the chapter of the book that treats it.
    paper, ours
        That quantity by the paper and by us; `ours` is None if it could not be computed. For a
        result of ours, `paper` is the value that our own statement gives.
    expected, tolerance, passed
        The check is that `ours` lies within `tolerance` of `expected`, which is the paper's value
        unless we correct it.
    verdict, note
        ``"FAILED"``, or what passing means, with the assumption, fit or correction.
    section
        The number of the paper's section, such as ``"III.B"``; ``"ours"`` for a result that is
        not in the paper.
    says, found
        In plain words, what is claimed and what we found. If the check fails, `found` says how.
    ours_platforms, expected_platforms
        For a claim about the paper's control, `ours` and `expected` are under the all-nodes
        reading, and these under the platform reading. It passes only under both. Otherwise None.
    part_of
        The result that this claim checks. Several claims may check one, such as a theorem.
    place
        The label, in the chapter's page, of the section or figure that treats the claim.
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
    section: str = ""
    says: str = ""
    found: str = ""
    ours_platforms: float | None = None
    expected_platforms: float | None = None
    part_of: str = ""
    place: str = ""

    def cells(self) -> list[str]:
        """The paper's value, ours and the tolerance, as text."""
        return [f"{self.paper:g}", self._shown(self.ours), f"{self.tolerance:g}"]

    def _shown(self, value: float | None) -> str:
        if value is None:
            return "error"
        # What lies below a millionth is rounding, and differs between machines.
        return f"{round(value, 6):.{5 if self.expected else 2}g}"

    def numbers(self) -> str:
        """The quantity compared and its values, in one line."""

        def compared(ours: float | None, expected: float) -> str:
            corrected = f" (our correction {expected:.5g})" if expected != self.paper else ""
            return self._shown(ours) + corrected

        ours = compared(self.ours, self.expected)
        if self.expected_platforms is not None:
            platforms = compared(self.ours_platforms, self.expected_platforms)
            same = ours == platforms
            ours += " under both readings" if same else f" all-nodes, {platforms} platform"
        margin = f"; tolerance {self.tolerance:g}" if self.tolerance else ""
        claimed, found = ("claimed", "found") if self.section == OURS else ("paper", "ours")
        return f"{self.measure}; {claimed} {self.paper:g}; {found} {ours}{margin}"


def _checked(c: Claim, section: str, evidence: Evidence) -> Result:
    expected = c.paper if c.correction is None else c.correction
    result = Result(
        c.claim,
        c.measure,
        c.chapter,
        c.paper,
        None,
        expected,
        c.tolerance,
        passed=False,
        verdict=FAILED,
        note=c.note,
        section=section,
        says=c.says,
        part_of=c.part_of or c.claim,
        place=c.place,
    )
    try:
        finding = c.check(evidence)
        ours = float(np.asarray_chkfinite(finding.value))
        result, misses = replace(result, ours=ours), [ours - expected]
        if finding.platforms is not None:
            ours = float(np.asarray_chkfinite(finding.platforms))
            expected = expected if c.correction_platforms is None else c.correction_platforms
            result = replace(result, ours_platforms=ours, expected_platforms=expected)
            misses.append(ours - expected)
    except ValueError as error:
        found = f"The check could not be completed: {error}."
        return replace(result, ours=None, note=str(error), found=found)
    miss = max(map(abs, misses))
    if miss > c.tolerance:
        found = f"The check fails: our value is {miss:.3g} away from the one expected."
        return replace(result, found=found)
    return replace(result, passed=True, verdict=c.verdict, found=finding.sentence)


def verify() -> Iterator[Result]:
    """Check every claim, in the paper's order and then ours. These are checks, not proofs."""
    evidence = Evidence()
    for section in SECTIONS:
        for claim in section.claims:
            yield _checked(claim, section.number, evidence)
