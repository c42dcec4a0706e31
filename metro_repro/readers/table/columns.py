"""The columns of a station table as checked values, with errors that say where."""

import re
from itertools import pairwise
from pathlib import Path

from metro_repro.readers.survey import MAX_STATIONS
from metro_repro.readers.table.headings import Column, header_row, recognise
from metro_repro.readers.table.quantities import KINDS, decimal_marks, quantity, shown
from metro_repro.readers.table.sheets import MAX_ROWS, Cell, sheets

# Values with no unit are refused if one is below the first number, or all are below the second.
_SUSPECT = {
    "distance": (20, 50, "kilometres", "(km) or (m)"),
    "run_time": (5, 15, "minutes", "(min) or (s)"),
    "dwell": (1, 3, "minutes", "(min) or (s)"),
}


class Table:
    """The station rows of a file, with errors that say where."""

    def __init__(self, path: Path) -> None:
        found = [(s, top) for s in sheets(path) if (top := header_row(s)) is not None]
        if not found:
            raise ValueError(
                f"{path}: no row has both the headings 'station' and 'distance'; rename the two "
                "columns so"
            )
        sheet, top = found[0]
        self.place = f"{path}, sheet {sheet.name!r}" if sheet.name else str(path)
        self.notes, self.warnings = list[str](), [sheet.warning] if sheet.warning else []
        if sheet.name and len(found) > 1:
            self.warnings.append(f"{self.place} was read; {len(found) - 1} later sheets were not")
        if sheet.fault:
            raise ValueError(f"{self.place}, {sheet.fault}")

        header = sheet.rows[top]
        self.columns: dict[str, Column] = {}
        for name, column in filter(None, (recognise(*cell) for cell in enumerate(header))):
            first = self.columns.setdefault(name, column)
            if first is not column and first.unit != column.unit:  # another unit or language
                self.warnings.append(
                    f"{self.place}: the {name} is read from {first.heading!r}, not "
                    f"{column.heading!r}"
                )
                continue
            if first is not column:
                raise ValueError(
                    f"{self.place}, row {top + 1}: the columns {first.heading!r} and "
                    f"{column.heading!r} both give the {name}"
                )
            if name in KINDS:
                try:
                    KINDS[name].factor(column.unit)
                except ValueError as error:
                    raise ValueError(
                        f"{self.place}, row {top + 1}, column {column.heading!r}: {error}"
                    ) from None
        used = {column.index for column in self.columns.values()}
        if unused := [shown(cell) for i, cell in enumerate(header) if cell != "" and i not in used]:
            self.notes.append(f"Columns not used: {', '.join(unused)}.")

        body = enumerate(sheet.rows[top + 1 :], top + 2)
        self.rows = [(number, row) for number, row in body if any(cell != "" for cell in row)]
        if len(sheet.rows) > MAX_ROWS or len(self.rows) > MAX_STATIONS:
            raise ValueError(
                f"{self.place}: too long; the limit is {MAX_STATIONS:,} stations and {MAX_ROWS:,} "
                "rows"
            )
        if len(self.rows) < 2:
            raise ValueError(f"{self.place}: a line needs at least 2 stations below the headings")
        for number, row in self.rows if sheet.delimiter else ():
            if any(row[len(header) :]):
                raise ValueError(
                    f"{self.place}, row {number}, column {len(header) + 1}: more cells than "
                    "headings; put quotes round a name or "
                    f"number that holds {sheet.delimiter!r}"
                )
        numbers = (cell for name in KINDS for cell in self.cells(name))
        self.marks = decimal_marks(numbers)
        self.plain_csv = sheet.delimiter == ","

    def cells(self, name: str) -> list[Cell]:
        if name not in self.columns:
            return [""] * len(self.rows)
        index = self.columns[name].index
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def error(self, station: int, name: str, cause: object) -> ValueError:
        where = f"row {self.rows[station][0]}, column {self.columns[name].heading!r}"
        return ValueError(f"{self.place}, {where}: {cause}")

    def stations(self) -> list[str]:
        names = [
            cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells("station")
        ]
        for i, name in enumerate(names):
            if not name:
                raise self.error(i, "station", "the name is empty; units belong in the headings")
            if i and name == names[i - 1]:
                raise self.error(i, "station", f"{name!r} repeats the row above")
            if i == len(names) - 1 and re.search(r"\b(totals?|sum|overall)\b", name.lower()):
                raise self.error(
                    i, "station", f"{name!r} looks like a sum, not a station; remove it"
                )
        return names

    def values(self, name: str) -> list[float | None]:
        if name not in self.columns:
            return [None] * len(self.rows)
        # Between commas, a point in seconds or in passengers per second is a decimal point.
        per_second = name != "distance" and KINDS[name].factor(self.columns[name].unit) == 1
        read, point = [], self.plain_csv and per_second
        for i, cell in enumerate(self.cells(name)):
            marks = self.marks or ({"."} if point and "." in str(cell) else set())
            try:
                read.append(quantity(cell, name, self.columns[name].unit, marks))
            except ValueError as error:
                raise self.error(i, name, error) from None
        bare = {i: cell[0] for i, cell in enumerate(read) if cell and cell[0] and not cell[1]}
        if bare and name in _SUSPECT:
            least, usual, meant, remedy = _SUSPECT[name]
            i = min(bare, key=bare.__getitem__)
            if bare[i] < least or max(bare.values()) < usual:
                raise self.error(
                    i,
                    name,
                    f"{bare[i]:g} has no unit and looks like {meant}; write {remedy} in the "
                    "heading",
                )
        return [cell and cell[0] for cell in read]

    def hops(self, name: str, loop: bool, side: str) -> tuple[list[tuple[int, float | None]], str]:
        """Each hop's row and value, and whether the column is written to the next station."""
        values = self.values(name)
        first, last = bool(values[0]), bool(values[-1])
        stated = self.columns[name].side if name in self.columns else ""
        side = stated or (side if loop or first == last else "next" if first else "prev")
        rows = list(range(len(values)))
        if loop:
            rows = rows if side == "next" else rows[1:] + rows[:1]
        elif values[spare := rows.pop(-1 if side == "next" else 0)]:
            end = "last station has no next" if side == "next" else "first station has no previous"
            raise self.error(
                spare,
                name,
                f"the {end} one, so this must be empty; for a circle line use --loop (loop=True)",
            )
        elif not stated:
            self._check_not_cumulative(name, values if side == "prev" else values[::-1], spare)
        return [(i, values[i]) for i in rows], side

    def _check_not_cumulative(self, name: str, values: list[float | None], spare: int) -> None:
        """`values` start at the row with no hop. A few can rise by chance; a 0 adds doubt."""
        hops, from_zero = values[1:], values[0] == 0
        enough = 2 if from_zero and spare == 0 else 3 if spare == 0 else 4 if from_zero else 6
        if len(hops) < enough or not all(a and b and a < b for a, b in pairwise(hops)):
            return
        end = "last" if spare else "first"
        doubt = f"they grow at every row, so they may be counted from the {end} station"
        if from_zero:
            raise self.error(
                spare,
                name,
                f"the values start at 0 and {doubt}; give each hop's own, and leave this cell "
                "empty",
            )
        self.warnings.append(f"{self.place}: the {name} values were read as hops, but {doubt}")
