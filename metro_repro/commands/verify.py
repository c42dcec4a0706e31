"""``metro-repro verify``."""

from argparse import Namespace
from dataclasses import asdict

from metro_repro._text import columns
from metro_repro.commands.output import print_json, progress
from metro_repro.paper.claims import CLAIMS, verify


def run(args: Namespace) -> int:
    results = list(progress(verify(), len(CLAIMS), "checking claims"))
    failed = sum(not result.passed for result in results)
    if args.json:
        print_json({"passed": not failed, "claims": list(map(asdict, results))})
        return int(failed > 0)
    notes = list(dict.fromkeys(result.note for result in results if result.note))
    rows = [
        [r.claim, r.measure, *r.cells(), r.verdict + (r.note and f" [{notes.index(r.note) + 1}]")]
        for r in results
    ]
    print(
        columns([["claim", "measure", "paper", "ours", "tolerance", "verdict"], *rows]), end="\n\n"
    )
    for number, note in enumerate(notes, 1):
        print(f"[{number}] {note}")
    print(f"\n{len(results) - failed} of {len(results)} claims hold. These are checks, not proofs.")
    return int(failed > 0)
