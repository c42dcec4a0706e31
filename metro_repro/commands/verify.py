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


def _paragraphs(results: Sequence[Result]) -> Iterator[str]:
    yield scorecard.tally(results)
    for opening, counts in scorecard.summary(results).items():
        yield "\n".join([opening, *(_wrapped(f"{n}: {what}.", "  - ") for n, what in counts)])
    yield _wrapped(_READINGS)
    for heading, entries in scorecard.sections(results):
        yield f"\n{heading}\n{'=' * len(heading)}"
        for entry in entries:
            rows = entry.sentences + [("Numbers", entry.numbers)] * bool(entry.numbers)
            title = _wrapped(f"{entry.claim} [{entry.verdict}] (Chapter {entry.chapter})")
            yield "\n".join(
                [title, *(_wrapped(text, f"  {label + ':':12}") for label, text in rows)]
            )
    yield scorecard.tally(results)  # again, since the first has scrolled away


def run(args: Namespace) -> int:
    results = list(progress(verify(), len(CLAIMS), "checking claims"))
    passed = all(result.passed for result in results)
    if args.json:
        untested = [asdict(r) | {"section": s.number} for s in SECTIONS for r in s.untested]
        report = {
            "passed": passed,
            "claims": list(map(asdict, results)),
            "untested": untested,
            "results": scorecard.verdicts(results),
            "figures": list(map(asdict, EXHIBITS)),
        }
        print_json(report)
    else:
        print(*_paragraphs(results), sep="\n\n")
    return int(not passed)
