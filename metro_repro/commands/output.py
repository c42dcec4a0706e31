"""CSV files, JSON and progress."""

import csv
import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

FORMAT_VERSION = 1


def print_json(report: Mapping[str, object]) -> None:
    """Strict JSON, with the version of its format."""
    print(json.dumps({"format_version": FORMAT_VERSION, **report}, indent=2, allow_nan=False))


def _cell(value: object) -> object:
    if isinstance(value, str):  # a spreadsheet would run a cell that starts like a formula
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return f"{value:z.10g}" if isinstance(value, float) else value


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """UTF-8, with a heading for each column."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))


def make_folder(path: Path) -> None:
    """Create the output folder, before any long work."""
    if path.exists() and not path.is_dir():
        raise ValueError(f"--out {path} is a file; it must be a folder")
    path.mkdir(parents=True, exist_ok=True)


def warn(message: str) -> None:
    """A line on standard error."""
    print(f"metro-repro: warning: {message}", file=sys.stderr)


def status(text: str = "") -> None:
    """Show `text` in place of the last status, on a terminal only."""
    if sys.stderr.isatty():
        print(f"\r{text:<60}\r", end="", file=sys.stderr, flush=True)


def progress(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """`items`, counted on the terminal as they are done."""
    try:
        status(f"{label}: 0 of {total}")
        for done, item in enumerate(items, 1):
            yield item
            status(f"{label}: {done} of {total}")
    finally:
        status()
