"""Two helpers for the book's chapters: tables, and computed numbers for the prose."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from metro_repro import _checks as check
from metro_repro._text import columns

__all__ = ["quote", "table"]


def _html_row(cells: list[str], tag: str) -> str:
    inside = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{inside}</tr>"


@dataclass(frozen=True, repr=False)
class _Table:
    header: list[str]
    rows: list[list[str]]

    def __repr__(self) -> str:
        return columns([self.header, *self.rows])

    def _repr_html_(self) -> str:
        head = _html_row(self.header, "th")
        body = "".join(_html_row(cells, "td") for cells in self.rows)
        classes = "table tex2jax_ignore mathjax_ignore"  # a $ in a cell is not mathematics
        return f'<table class="{classes}"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _cells(name: str, row: Iterable[object], digits: int) -> list[str]:
    """The entries of `row` as text. If the row is itself text, each letter is an entry."""
    values = row if isinstance(row, str) else check.listed(name, row)
    cells = []
    for value in values:
        if isinstance(value, float):
            cells.append(f"{value:z.{digits}f}")  # z writes -0.00 as 0.00
        else:
            cells.append(str(value))
    return cells


def table(header: Sequence[str], rows: Iterable[Iterable[object]], digits: int = 2) -> object:
    """A table that shows as HTML in a notebook and as text elsewhere; floats get `digits` decimals.

    >>> table(["trains", "headway (s)"], [(10, 151.1927), (21, 71.9965)])
    trains  headway (s)
    10      151.19
    21      72.00
    """
    digits = check.count("digits", digits, 0)
    headings = _cells("header", header, digits)
    body = []
    for i, row in enumerate(check.listed("rows", rows)):
        cells = _cells(f"rows[{i}]", row, digits)
        if len(cells) != len(headings):
            raise ValueError(
                f"rows[{i}] has length {len(cells)}; it must be as long as header ({len(headings)})"
            )
        body.append(cells)
    return _Table(headings, body)


def quote(**values: object) -> None:
    """Print values, and hand them as text to the ``glue:text`` roles of the page."""
    from IPython.display import display

    # What MyST-NB's `glue` sends. Its import is slow, and a downloaded chapter need not have it.
    prefix = "application/papermill.record/"
    for name, value in values.items():
        record = {"scrapbook": {"name": name, "mime_prefix": prefix}}
        display({f"{prefix}text/plain": repr(str(value))}, raw=True, metadata=record)
    print("; ".join(f"{name} = {value}" for name, value in values.items()))
