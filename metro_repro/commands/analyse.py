"""``metro-repro analyse``."""

import warnings
from argparse import Namespace
from dataclasses import replace

from metro_repro import _checks as check
from metro_repro.commands import flags, forks, report, text
from metro_repro.commands.output import make_folder, print_json, status, warn
from metro_repro.commands.reading import read
from metro_repro.readers import Survey
from metro_repro.traffic.phases import phase_diagram


def _read(args: Namespace) -> Survey:
    """The file's line, with the warnings about the flags among its own."""
    survey = forks.with_pattern(read(args), args.pattern)
    notes = survey.notes
    if survey.demand and args.demand is not None:
        notes += ("--demand replaces the table's demand.",)
    idle = flags.without_effect(args, survey, bool(survey.demand) or args.demand is not None)
    return replace(survey, notes=notes, warnings=(*survey.warnings, *idle))


def run(args: Namespace) -> int:
    if args.out:
        make_folder(args.out)
    survey, boarding = _read(args), {name: flags.assumed(args, name) for name in flags.BOARDING}
    line, diagram = survey.line, phase_diagram(survey.line)
    rates = survey.demand if args.demand is None else args.demand
    demand = None if rates is None else report.Demand(line, rates, **boarding)
    wanted = args.headway and report.wanted_headway(diagram, demand, args.headway)
    needed = wanted and max(
        wanted[key] or 0 for key in ("trains", "serving_trains", "carrying_trains")
    )
    trains = (needed or diagram.optimal_trains) if args.trains is None else args.trains
    check.count("--trains", trains, 0, line.n_segments)
    numbers = report.numbers(survey, diagram, trains, demand, boarding, wanted)
    numbers["junction"] = forks.numbers(survey, args, numbers["warnings"])

    if args.out:
        from metro_repro.commands.diagrams import write_paths, write_phases

        status("drawing")
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # ours says it once
            write_phases(args.out, diagram, trains, demand, survey.timetable)
            slowest = [place["to"] for place in numbers["bottleneck"]]
            write_paths(args.out, line, trains, demand, slowest)
        numbers["warnings"] += dict.fromkeys(str(warning.message) for warning in caught)
        status()
    if args.json:
        print_json(numbers)
    else:
        where = f"\n\nDiagrams and their CSVs are in {args.out}" if args.out else ""
        print(text.text(numbers, survey, diagram) + where)
    for message in numbers["warnings"]:
        warn(message)
    return 0
