"""The results of `verify` in words, for the book's scorecard and for the command alike."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from metro_repro.paper.checks import SECTIONS
from metro_repro.paper.checks.claim import (
    ASSUMED,
    CORRECTED,
    FAILED,
    FITTED,
    OURS,
    REPRODUCED,
    Remark,
)
from metro_repro.paper.claims import Result

UNTESTED = "not tested"
BEFORE_UNIT = r"(?<=\d) (?=%|(?:s|m|km|min)\b)"  # the space in "20 s"

_MEANINGS = {
    FAILED: "we do not find what we expected",
    REPRODUCED: "we find what the paper says",
    ASSUMED: "we find it after a choice that the paper leaves open",
    FITTED: "we built the model from the number, so the match is no evidence",
    CORRECTED: "we find something else, and the check is of our correction",
    OURS: "the paper does not say it; the check is of a result of our own",
}


@dataclass(frozen=True)
class Entry:
    """One claim as it is shown: labelled `sentences` first, then the `numbers`, if it has any."""

    claim: str
    verdict: str
    chapter: int
    sentences: list[tuple[str, str]]
    numbers: str = ""


def unbroken(text: str) -> str:
    """`text` with a no-break space before each unit, and on both sides of each =."""
    return re.sub(f"{BEFORE_UNIT}| (?==)|(?<==) ", "\N{NO-BREAK SPACE}", text)


def tally(results: Sequence[Result]) -> str:
    """How many checks pass."""
    passed = sum(result.passed for result in results)
    return f"{passed} of {len(results)} checks pass. These are numerical checks, not proofs."


def summary(results: Sequence[Result]) -> list[tuple[str, str]]:
    """For each verdict that occurs, its count with its name, and what it means."""
    lines = []
    for verdict, meaning in _MEANINGS.items():
        if names := [result.claim for result in results if result.verdict == verdict]:
            which = f" ({'; '.join(names)})" if verdict == FAILED else ""
            lines.append((f"{len(names)} {verdict}", meaning + which))
    if untested := sum(len(section.untested) for section in SECTIONS):
        lines.append((f"{untested} more, {UNTESTED}", "no computation can decide it"))
    return lines


def _tested(result: Result) -> Entry:
    who = "We claim" if result.section == OURS else "The paper"
    sentences = [(who, result.says), ("We found", result.found)]
    if result.note and result.passed:
        symbol = re.match(r"[b-z] ", result.note)  # such as f or r, which keeps its case
        note = result.note if symbol else result.note[0].upper() + result.note[1:]
        sentences.append(("Assumed" if result.verdict == ASSUMED else "Note", f"{note}."))
    # A count of faults or a yes-or-no adds nothing to the sentences, unless it fails.
    bare = result.passed and not result.tolerance and result.paper in (0, 1)
    numbers = "" if bare else result.numbers()
    return Entry(result.claim, result.verdict, result.chapter, sentences, numbers)


def _untested(remark: Remark) -> Entry:
    sentences = [("The paper", remark.says), ("Why not", remark.reason)]
    return Entry(remark.claim, UNTESTED, remark.chapter, sentences)


def sections(results: Sequence[Result]) -> Iterator[tuple[str, list[Entry]]]:
    """The heading and the entries of each section of the paper, and then of our own."""
    for section in SECTIONS:
        entries = [_tested(result) for result in results if result.section == section.number]
        entries += map(_untested, section.untested)
        where = "Not in the paper" if section.number == OURS else f"Section {section.number}"
        yield f"{where}: {section.title}", entries
