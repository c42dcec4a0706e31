"""CSV files, JSON, warnings and progress."""

import csv
import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

FORMAT_VERSION = 1
DPI = 200  # of every picture that is saved
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet would run such a cell


def print_json(report: Mapping[str, object]) -> None:
    """Strict JSON, with the version of its format."""
    print(json.dumps({"format_version": FORMAT_VERSION, **report}, indent=2, allow_nan=False))


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    if isinstance(value, float):
        return f"{value:z.10g}"  # z writes −0 as 0
    return value


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """UTF-8, with a heading for each column."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow(map(_cell, row))


def make_folder(path: Path) -> None:
    """Create the output folder, before any long work."""
    if path.exists() and not path.is_dir():
        raise ValueError(f"--out {path} is a file; it must be a folder")
    path.mkdir(parents=True, exist_ok=True)


def warn(message: str) -> None:
    """A line on standard error."""
    print(f"metro-repro: warning: {message}", file=sys.stderr)


@contextmanager
def drawing_warnings(messages: list[str]) -> Iterator[None]:
    """Add what is warned of while drawing to `messages`, each once, and do not print it."""
    with warnings.catch_warnings(record=True) as caught:
        # matplotlib warns of each letter that its font lacks. Our own warning says it once.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        yield
    messages.extend(dict.fromkeys(str(warning.message) for warning in caught))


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
