"""Choose the rows of a table that are the stations of one line."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import takewhile

from metro_repro.readers.survey import MAX_STATIONS, listing, tidy
from metro_repro.readers.table.columns import Table, as_text

_SUMMARY = (
    r"((line|route|grand|sub) ?)?(totals?|sum|overall|average|avg|mean|median|m(in|ax)(imum)?)"
    r"( (length|distance|line|route|time|spacing|hop|of .*|\(.*))*[.:]?"
)


def _lines(table: Table) -> dict[str, list[int]]:
    """The rows of each line in the file. A station may be on several, as in "Red, Blue"."""
    cells = table.texts("line")
    if cells and cells[0] and max(Counter(filter(None, cells)).values()) == 1:
        for i in range(1, len(cells)):  # a merged cell names its line only once
            cells[i] = cells[i] or cells[i - 1]
    names, lines = dict[str, str](), dict[str, list[int]]()
    for row, cell in enumerate(cells):
        for name in filter(None, map(str.strip, re.split(r"[,;/|+]", cell))):
            lines.setdefault(names.setdefault(name.casefold(), name), []).append(row)
    return lines


def _choices(table: Table, problem: str) -> ValueError:
    return ValueError(
        f"{table.place}: {problem}. Choose with --route (route=) from: "
        f"{listing(_lines(table), 200, '; ')}. If column {table.columns['line'].heading!r} does "
        "not name lines, use --column line="
    )


def _drop_summaries(table: Table) -> None:
    """Leave out last rows such as "Total", which may say so in a column before the name."""
    names = [
        name or as_text(next(cell for cell in row if cell != ""))
        for name, (_, row) in zip(table.texts("station"), table.rows, strict=True)
    ]
    last = list(takewhile(lambda name: re.fullmatch(_SUMMARY, name.lower()), reversed(names)))
    if re.search("total|sum|overall|average|avg", " ".join(last).lower()):
        for name in last:
            number = table.rows.pop()[0]
            table.notes.append(f"Row {number}, {name!r}, sums up the others and is left out.")
    elif last:  # a station could be called Max
        table.warn(f"{listing(map(repr, last))} is read as a station; if it is none, remove it")


def _keep_line(table: Table, route: str, lines: Mapping[str, list[int]]) -> None:
    wanted, cells = tidy(route).casefold(), [cell.casefold() for cell in table.texts("line")]
    forms = wanted, f"{wanted} line", f"line {wanted}"
    found = [lines[name] for form in forms for name in lines if name.casefold() == form]
    rows = set(found[0] if found else (i for i, cell in enumerate(cells) if cell == wanted))
    if not rows or not wanted:
        raise _choices(table, f"no line is called {route!r}")
    # Among the line's own rows, "Red & Blue" is an interchange. Elsewhere it may be a branch.
    word = re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)")
    alike = [i for i, cell in enumerate(cells) if word.search(cell) and i not in rows]
    rows.update([i for i in alike if min(rows) < i < max(rows)])
    if others := [table.texts("line")[i] for i in alike if i not in rows]:
        table.warn(f"the rows of {listing(map(repr, others))} are taken for another line's")
    listed = set().union(*lines.values())
    if blank := [table.rows[i][0] for i in range(len(cells)) if i not in listed]:
        table.warn(f"no line is named in row {listing(blank)}, so that was left out")
    table.rows = [table.rows[row] for row in sorted(rows)]


def keep_stations(table: Table, route: str | None) -> None:
    """Keep the stations of one line, or of the whole table, without its summary rows."""
    if route is not None and "line" not in table.columns:
        raise ValueError(
            f"{table.place}: a route is for a GTFS feed or a table of several lines, and no "
            "column here names the line; drop --route, or use --column line=HEADING"
        )
    _drop_summaries(table)
    lines = _lines(table)
    listed = {row for rows in lines.values() for row in rows}
    if route is not None:
        _keep_line(table, route, lines)
    elif lines and not any(listed <= set(rows) for rows in lines.values()):
        raise _choices(table, "the table has several lines")

    _drop_summaries(table)
    if len(table.rows) > MAX_STATIONS * (1 + ("to" in table.columns)):
        raise ValueError(f"{table.place}: too long; the limit is {MAX_STATIONS:,} stations")
    if len(table.rows) < 2 - ("to" in table.columns):
        raise ValueError(f"{table.place}: a line needs at least 2 stations below the headings")
    if hidden := [number for number, _ in table.rows if number in table.hidden]:
        table.warn(f"row {listing(hidden)} is hidden, but was read; delete it if it is not meant")
