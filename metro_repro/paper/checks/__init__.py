"""The paper's claims, in a module for each of its parts, each claim beside its measurement.

To add one, write a function from `Evidence` to `Finding` in its section's module, under
``@SECTION.claim(...)``. It should compare routes that share no formula, with the tools and
tolerances of `compare`. `verify` and the scorecard then show it. A further check of one result
names that as `part_of`, so that it is counted once. A new module must be listed here. What is not
in the paper is one section, which `ours` begins and `extensions` goes on with.
"""

from metro_repro.paper.checks import (
    algebra,
    control,
    diagram,
    extensions,
    instability,
    introduction,
    maps,
    model,
    phases,
    results,
)

SECTIONS = tuple(
    part.SECTION
    for part in (
        introduction,
        maps,
        algebra,
        model,
        diagram,
        phases,
        instability,
        control,
        results,
        extensions,
    )
)
