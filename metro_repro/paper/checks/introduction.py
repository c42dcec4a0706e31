"""Section I."""

from metro_repro.paper.checks.claim import Remark, Section

SECTION = Section(
    "I",
    "Introduction",
    untested=(
        Remark(
            "Fixed and moving blocks",
            "A train keeps its distance from the one ahead either directly (moving block) or "
            "through signals (fixed block).",
            "This describes railways, and there is nothing to compute. The model is a fixed-block "
            "one, with at most one train in each segment, so no check here bears on moving blocks.",
            chapter=4,
            place="signals",
        ),
    ),
)
