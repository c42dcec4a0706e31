"""What a claim is, and the verdicts that it can get."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from metro_repro.paper.evidence import Evidence

# The verdicts on a result of the paper.
REPRODUCED = "reproduced"
CLARIFIED = "reproduced, with a clarification"
ASSUMED = "reproduced under a stated assumption"
CORRECTED = "corrected"
FAILED = "FAILED"

# Those on what is no result, and so is counted apart.
SLIP = "slip"
INPUT = "input"
DEDUCED = "input to a deduction"
FITTED = "fitted"
REDRAWN = "redrawn"
OURS = "ours"  # the verdict, and the number of the section, of what is not in the paper


@dataclass(frozen=True)
class Finding:
    """A measured `value`, and the `sentence` that reports it if the check passes.

    For the paper's control, `value` is under the all-nodes reading and `platforms` under the other.
    """

    value: float
    sentence: str
    platforms: float | None = None


Check = Callable[[Evidence], Finding]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """The value that `check` finds must lie within `tolerance` of the `paper`'s.

    A `correction` takes the place of the paper's value, and `correction_platforms` does so under
    the platform reading, where that differs. A claim that is not `part_of` another result is one
    by itself. The other fields are those of `Result`.
    """

    claim: str
    says: str
    chapter: int
    measure: str
    check: Check
    place: str = ""
    part_of: str = ""
    paper: float = 0
    tolerance: float = 0
    verdict: str = REPRODUCED
    note: str = ""
    correction: float | None = None
    correction_platforms: float | None = None


@dataclass(frozen=True)
class Remark:
    """Something that the paper `says` and no computation can test, and the `reason`."""

    claim: str
    says: str
    reason: str
    chapter: int
    place: str


@dataclass(frozen=True)
class Section:
    """A part of the paper, under a title of ours; or the part that holds our own results."""

    number: str
    title: str
    claims: list[Claim] = field(default_factory=list)
    untested: tuple[Remark, ...] = ()

    def claim(self, name: str, says: str, **fields: Any) -> Callable[[Check], Check]:
        """Add the decorated function as the check of a claim; `fields` are those of `Claim`."""

        def add(check: Check) -> Check:
            self.claims.append(Claim(claim=name, says=says, check=check, **fields))
            return check

        return add
