"""The ``metro-repro`` command: its arguments and its exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from metro_repro import __version__
from metro_repro import _checks as check
from metro_repro._console import use_stand_ins
from metro_repro.commands import ASSUMPTIONS, DEFAULTS, flag
from metro_repro.readers.survey import ROLES

__all__ = ["main"]

_BAD_INPUT = 2
# A shell reports a program that a signal stopped as 128 plus the signal's number.
_INTERRUPTED = 130
_BROKEN_PIPE = 141

_FIGURES = [
    "figure-1",
    "figure-2",
    "figure-3",
    "figure-4",
    "figure-5",
    "figure-6",
    "table-2",
    "figure-5-platforms",
    "table-2-platforms",
]
_EXAMPLES = {
    "verify": ["verify", "verify --json"],
    "figures": [
        "figures --out figures",
        "figures --out figures --only table-2 --upload-rate 15 --format pdf",
        "figures stations.csv --safety-time 40 --out figures",
        "figures feed.zip --route 14 --out figures",
    ],
    "analyse": [
        "analyse --trains 30 --demand 9",
        "analyse stations.csv --dwell 25 --out results",
        'analyse stations.xlsx --column station=Nom --column "distance=PK (km)"',
        "analyse feed.zip --route 14 --headway 90 --json",
    ],
}
_TABLE_HELP = """

a station table (metres to the next station; run_time, dwell and demand are optional):
  station,distance
  Port,650
  Market,420
  Hill,"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, where argparse would print the whole usage first."""
        self.exit(_BAD_INPUT, f"{self.prog}: error: {message}; see {self.prog} --help\n")


def _examples(*commands: str) -> str:
    lines = ["examples:"]
    for command in commands:
        lines += [f"  metro-repro {example}" for example in _EXAMPLES[command]]
    return "\n".join(lines)


def _add_line_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments that say which line a command works on."""
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="a station table (CSV, TSV, xlsx) or a GTFS feed (zip, folder); "
        "default: Paris line 14",
    )
    add("--route", metavar="R", help="the line, by id or name, if the file has several")
    add("--alone", action="store_true", help="leave out a feed's other routes of the same name")
    add("--loop", action="store_true", help="the line is a circle")
    add("--trunk", metavar="STATION", help="on a line with a fork, the trunk's terminus")

    add = parser.add_argument_group("how to read the file").add_argument
    add(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help=f"a table's column for one of the roles {', '.join(ROLES)}; a unit may follow in "
        'brackets, as in "distance=Strecke (km)"; may be repeated',
    )
    add(
        "--distances",
        choices=["hops", "cumulative"],
        help="whether a table gives each hop's length, or counts from one end",
    )
    add("--encoding", metavar="NAME", help="the file's text encoding, such as cp1251")
    add("--date", metavar="DAY", help="a feed's day, as 2026-03-31; default: a typical weekday")

    add = parser.add_argument_group("what the file does not give (defaults: line 14)").add_argument
    for name, (unit, meaning) in ASSUMPTIONS.items():
        add(flag(name), type=float, metavar="X", help=f"{meaning}; {DEFAULTS[name]:g} {unit}")


def _add_figures_arguments(parser: argparse.ArgumentParser) -> None:
    _add_line_arguments(parser)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write to")
    add(
        "--only",
        action="append",
        choices=_FIGURES,
        metavar="NAME",
        help="figure-1 to figure-6, table-2, or figure-5-platforms and table-2-platforms for the "
        "platform reading of the paper's control; may be repeated",
    )
    add("--format", choices=["png", "svg", "pdf"], default="png", help="default: png")
    add("--trains", type=int, metavar="M", help="the fleet in figure-1; default: the best")


def _add_analyse_arguments(parser: argparse.ArgumentParser) -> None:
    _add_line_arguments(parser)
    add = parser.add_argument
    add(
        "--trains",
        type=int,
        metavar="M",
        help="the fleet to report on; default: the one that --headway needs, or else the best",
    )
    add("--headway", type=float, metavar="S", help="find the fleet for a train every S seconds")
    add("--pattern", metavar="P", help="the order in which a fork's branches are served, as 1,1,2")
    add("--demand", type=float, metavar="X", help="passengers per second arriving at each platform")
    add("--json", action="store_true", help="print JSON in place of text")
    add("--out", type=Path, metavar="DIR", help="write the diagrams and their CSVs to this folder")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="metro-repro",
        description="Max-plus traffic theory for metro lines, after Farhi et al. "
        "(arXiv:1604.04593).",
        epilog=_examples(*_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,  # keeps the examples' line breaks
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"metro-repro {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, more_help: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog=_examples(name) + more_help,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    verify = command("verify", "recompute the paper's theorems, numbers and claims")
    verify.add_argument("--json", action="store_true", help="print JSON in place of text")

    figures = command("figures", "redraw the paper's figures for any line, with CSVs", _TABLE_HELP)
    _add_figures_arguments(figures)

    analyse = command("analyse", "find the capacity of a metro line", _TABLE_HELP)
    _add_analyse_arguments(analyse)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 1 if a claim fails, or 2 for a mistake in the input."""
    if argv is not None:
        argv = check.listed("argv", argv)
        if not all(isinstance(word, str) for word in argv):
            raise check.wrong("argv", argv, 'a list of words, such as ["analyse", "--json"]')
    use_stand_ins()
    args = _parser().parse_args(argv)
    if args.command == "figures" and not args.only:
        args.only = _FIGURES  # as argparse's default, this list would be appended to
    try:
        # Imported only now, so that no command waits for the libraries of another.
        command = import_module(f"metro_repro.commands.{args.command}")
        return command.run(args)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        # Python flushes the output as it exits, and would fail again on the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (ValueError, OSError) as error:
        print(f"metro-repro: error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
