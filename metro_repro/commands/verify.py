"""``metro-repro verify``."""

import textwrap
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from metro_repro.commands.output import print_json, progress
from metro_repro.paper import scorecard
from metro_repro.paper.checks import SECTIONS
from metro_repro.paper.checks.exhibits import EXHIBITS
from metro_repro.paper.claims import CLAIMS, Result, verify

_WIDTH = 80
_LABEL_WIDTH = 12
_READINGS = (
    "The paper tunes its control to a mean dwell, which can be taken over all nodes or over "
    "platforms only. A claim about that control must pass under both readings."
)


def _wrapped(text: str, lead: str = "") -> str:
    lines = textwrap.fill(
        scorecard.unbroken(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )
    return lines.replace("\N{NO-BREAK SPACE}", " ")


def _entry(entry: scorecard.Entry) -> str:
    rows = list(entry.sentences)
    if entry.numbers:
        rows.append(("Numbers", entry.numbers))
    lines = [_wrapped(f"{entry.claim} [{entry.verdict}] (Chapter {entry.chapter})")]
    for label, text in rows:
        lines.append(_wrapped(text, lead="  " + f"{label}:".ljust(_LABEL_WIDTH)))
    return "\n".join(lines)


def _paragraphs(results: Sequence[Result]) -> Iterator[str]:
    yield scorecard.tally(results)
    for opening, counts in scorecard.summary(results).items():
        bullets = [_wrapped(f"{count}: {meaning}.", lead="  - ") for count, meaning in counts]
        yield "\n".join([opening, *bullets])
    yield _wrapped(_READINGS)
    for heading, entries in scorecard.sections(results):
        underline = "=" * len(heading)
        yield f"\n{heading}\n{underline}"
        for entry in entries:
            yield _entry(entry)
    yield scorecard.tally(results)  # again, since the first has scrolled away


def _untested() -> Iterator[dict[str, object]]:
    for section in SECTIONS:
        for remark in section.untested:
            yield asdict(remark) | {"section": section.number}


def run(args: Namespace) -> int:
    results = list(progress(verify(), len(CLAIMS), "checking claims"))
    passed = all(result.passed for result in results)
    if args.json:
        report = {
            "passed": passed,
            "claims": [asdict(result) for result in results],
            "untested": list(_untested()),
            "results": scorecard.verdicts(results),
            "figures": [asdict(exhibit) for exhibit in EXHIBITS],
        }
        print_json(report)
    else:
        print(*_paragraphs(results), sep="\n\n")
    return 0 if passed else 1
