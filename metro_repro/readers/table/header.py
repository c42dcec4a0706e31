"""Find the row of headings in a file, and give each role its column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from metro_repro.readers.survey import listing
from metro_repro.readers.table.headings import (
    COMMON,
    GIVEN,
    OWN,
    Column,
    claims,
    flag,
    recognise,
    times_of_day,
)
from metro_repro.readers.table.quantities import KINDS, is_empty, shown
from metro_repro.readers.table.sheets import Cell, Sheet

_TOP = 100  # rows in which to look


@dataclass(frozen=True)
class Header:
    """A sheet's headings, and the columns that claim a role."""

    sheet: Sheet
    first: int  # the rows that it takes, counted from 0
    last: int
    cells: Sequence[Cell]
    claims: Sequence[Column]

    @property
    def missing(self) -> list[str]:
        """The roles that a line needs and no column has."""
        roles = {column.role for column in self.claims}
        named = "station" in roles or {"from", "to"} <= roles
        placed = "distance" in roles or {"station", "latitude", "longitude"} <= roles
        return ["station"] * (not named) + ["distance"] * (not placed)

    def below(self, index: int) -> list[Cell]:
        """The first filled cells of a column."""
        rows = self.sheet.rows[self.last + 1 : self.last + _TOP]
        return [row[index] for row in rows if index < len(row) and not is_empty(row[index])]


def _numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(re.match(r"[-+−]?[.,]?\d", cell))


def _header(sheet: Sheet, top: int, given: Mapping[str, str], rank: int) -> Header:
    """The headings of row `top`, joined with those of the next if that holds units or the like."""
    row = sheet.rows[top]
    header = Header(sheet, top, top, row, list(claims(row, given, rank)))
    below = [*(sheet.rows[top + 1 : top + 2] or [[]])[0], *[""] * len(row)]
    if all(map(is_empty, below)) or any(map(_numeric, below)):
        return header
    # A first station can have no number either, but it has a name of its own.
    named = [
        c.index
        for c in (*header.claims, *claims(row, {}, rank))
        if c.role in ("station", "from", "to")
    ]
    if not any(below[i] in ("", row[i]) or recognise(i, below[i]) for i in named):
        return header
    measures = [c.index for c in header.claims if c.role in ("distance", "latitude")]
    if measures and all(is_empty(below[i]) for i in measures):
        return header  # a station, or the title of a section
    cells, above = list[Cell](), ""
    for i, part in enumerate(below[: max(len(row), len(below) - len(row))]):
        own = str(row[i]) if i < len(row) else ""
        above = own or above  # a merged cell is blank past its first column
        cells.append(own if part in ("", own) else f"{above} {part}".strip())
    # The user may name a column by its upper heading alone.
    upper = {c.role: c for c in header.claims if c.rank == GIVEN and given[c.role] not in cells}
    given = {
        **given,
        **{role: given[role].replace(c.heading, f"#{c.index + 1}", 1) for role, c in upper.items()},
    }
    return Header(sheet, top, top + 1, cells, list(claims(cells, given, rank)))


def _refusal(path: Path, header: Header, given: Mapping[str, str]) -> ValueError:
    """Why `header`, the best that was found, is not enough, and the flags that would help."""
    headings = {i: cell for i, cell in enumerate(header.cells) if cell != ""}
    if not headings:
        return ValueError(f"{path}: the file is empty")
    found = (
        f"The headings in row {header.first + 1} are {listing(map(shown, headings.values()), 40)}"
    )
    if header.sheet.fault:
        return ValueError(f"{path}, {header.sheet.fault}")
    if any(map(_numeric, headings.values())) and not header.claims:
        return ValueError(f"{path}: no row has headings; add one, such as station,distance")
    for role, wanted in given.items():
        if wanted and role not in {column.role for column in header.claims}:
            return ValueError(f"{path}: {flag(role, wanted)} names no column. {found}")

    free = [i for i in headings if i not in {column.index for column in header.claims}]
    advice = []
    for role in header.missing:
        fitting = [i for i in free if _could_be(role, header.below(i))]
        options = [flag(role, str(headings[i])) for i in fitting] or [flag(role, "HEADING")]
        advice.append(listing(options, 6, " or "))
    texts = [str(headings[i]) for i in free if _could_be("station", header.below(i))]
    pairs = "For pairs of stations give from and to, and for coordinates latitude and longitude"
    if "station" in header.missing and len(texts) > 1:
        pairs = f"For pairs of stations, use {flag('from', texts[0])} {flag('to', texts[1])}"
    return ValueError(
        f"{path}: no heading gives the {' or the '.join(header.missing)}. {found}. Say which "
        f"does, with {' and '.join(advice)} (columns= in Python). {pairs}"
    )


def _could_be(role: str, cells: Sequence[Cell]) -> bool:
    """Whether these cells could be names or distances, and are no serial numbers or degrees."""
    numbers = [cell for cell in cells if _numeric(cell)]
    if role == "station":
        return len(numbers) < len(cells) / 2 < len(set(cells))
    texts = [cell if isinstance(cell, str) else f"{cell:.8g}" for cell in numbers]
    serial = len(texts) > 1 and texts[:3] == ["1", "2", "3"][: len(texts)]
    degrees = all(re.search(r"\.\d{4}", text) for text in texts)
    return len(numbers) > len(cells) / 2 and not serial and not degrees


def find_headers(
    path: Path, sheets: Sequence[Sheet], given: Mapping[str, str], rank: int
) -> list[Header]:
    """The first row that heads stations and distances, in each sheet that has one.

    Headings of our own format are looked for first, since a title can look like the others.
    """
    wanted = {role for role, heading in given.items() if heading}

    def complete(header: Header) -> bool:
        return not header.missing and wanted <= {column.role for column in header.claims}

    for sureness in range(OWN, rank + 1):
        tried = [
            [_header(sheet, top, given, sureness) for top in range(min(_TOP, len(sheet.rows)))]
            for sheet in sheets
        ]
        if found := [h for h in (next(filter(complete, rows), None) for rows in tried) if h]:
            return [_header(header.sheet, header.first, given, rank) for header in found]

    def likeness(header: Header) -> tuple[int, int]:
        words = sum(cell != "" and not _numeric(cell) for cell in header.cells)
        return min(words, 2) + len({column.role for column in header.claims}), words

    nothing = Header(Sheet([]), 0, 0, [], [])
    best = max((header for rows in tried for header in rows), key=likeness, default=nothing)
    raise _refusal(path, best, given)


def assign(header: Header, place: str, warnings: list[str]) -> dict[str, Column]:
    """One column for each role that the line will use."""
    columns: dict[str, Column] = {}
    where = f"{place}, row {header.first + 1}"

    def doubt(column: Column) -> tuple[int, bool]:
        return column.rank, column.counted == "cumulative"

    for column in sorted(header.claims, key=doubt):
        if column.rank == COMMON and times_of_day(header.below(column.index)):
            continue
        first = columns.setdefault(column.role, column)
        if first is column or doubt(first) < doubt(column):
            continue
        other = flag(column.role, f"#{column.index + 1}")
        other = other if first.heading == column.heading else column.flag()
        if first.rank == OWN and first.unit == column.unit:
            raise ValueError(
                f"{where}: the columns {first.heading!r} and {column.heading!r} both give the "
                f"{column.role}; choose with {first.flag()} or {other}"
            )
        warnings.append(
            f"{place}: the {column.role} is read from {first.heading!r}, not {column.heading!r}; "
            f"for that, use {other}"
        )
    _drop_spare(columns)
    for column in (column for column in columns.values() if column.role in KINDS):
        try:
            KINDS[column.role].factor(column.unit)
        except ValueError as error:
            unit = column.flag(next(iter(KINDS[column.role].units)))
            raise ValueError(
                f"{where}, column {column.heading!r}: {error}. If that is no unit, give the "
                f"right one, as in {unit}"
            ) from None
    return columns


def _drop_spare(columns: dict[str, Column]) -> None:
    """Keep the roles of one shape. The first station of a pair becomes its `station`."""

    def given(role: str) -> bool:
        return role in columns and columns[role].rank == GIVEN

    sure_of_station = "station" in columns and columns["station"].rank <= OWN
    if {"from", "to"} <= columns.keys() and (given("from") or not sure_of_station):
        columns["station"] = columns["from"]
    placed = "distance" not in columns or (given("latitude") and not given("distance"))
    if placed and {"latitude", "longitude"} <= columns.keys():
        spare = "from", "to", "distance"
    else:
        spare = "from", "latitude", "longitude"
    for role in spare:
        columns.pop(role, None)
