"""The rows of a station table, and their cells as values, with errors that say where."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from metro_repro.readers.survey import listing
from metro_repro.readers.table.header import Header, assign
from metro_repro.readers.table.headings import COMMON, flag, looks_like_a_time
from metro_repro.readers.table.quantities import (
    KINDS,
    decimal_marks,
    degrees,
    is_empty,
    quantity,
    shown,
)
from metro_repro.readers.table.sheets import MAX_ROWS, Cell

# Values with no unit are refused if one is below the first number, or all are below the second.
_SUSPECT = {
    "distance": (20, 50, "kilometres", "km", "m"),
    "run_time": (5, 15, "minutes", "min", "s"),
    "dwell": (1, 3, "minutes", "min", "s"),
}


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


class Table:
    """The rows below the headings. A row is known by its place among them."""

    def __init__(self, path: Path, headers: Sequence[Header], given: Mapping[str, str]) -> None:
        header, sheet = headers[0], headers[0].sheet
        self.place = f"{path}, sheet {sheet.name!r}" if sheet.name else str(path)
        self.notes, self.warnings = list[str](), [sheet.warning] if sheet.warning else []
        if sheet.name and len(headers) > 1:
            later = listing(other.sheet.name for other in headers[1:])
            self.warn(f"it was read, and later sheets were not; for one, use --route with: {later}")
        if sheet.fault:
            raise ValueError(f"{self.place}, {sheet.fault}")
        if len(sheet.rows) > MAX_ROWS:
            raise ValueError(f"{self.place}: too long; the limit is {MAX_ROWS:,} rows")
        self.columns = assign(header, self.place, self.warnings)
        if header.last > header.first:
            self.notes.append(f"Rows {header.first + 1} and {header.last + 1} are the headings.")
        for role in given.keys() - self.columns.keys() - {self.columns["station"].role}:
            if given[role]:
                self.warn(f"{flag(role, given[role])} has no effect on a table of this shape")

        body = enumerate(sheet.rows[header.last + 1 :], header.last + 2)
        self.rows = [(number, row) for number, row in body if not all(map(is_empty, row))]
        for number, row in self.rows if sheet.delimiter else ():
            if any(row[len(header.cells) :]):
                raise ValueError(
                    f"{self.place}, row {number}, column {len(header.cells) + 1}: more cells than "
                    f"headings; put quotes round a name or number that holds {sheet.delimiter!r}"
                )
        if "to" in self.columns and not self._has_pairs():
            del self.columns["to"]
        totals = (c for c in header.claims if c.role == "distance" and c.counted == "cumulative")
        self._totals = next(totals, None)
        guessed = [f"{c.heading!r} as {c.role}" for c in self.columns.values() if c.rank == COMMON]
        self.notes += [f"Columns read: {', '.join(guessed)}."] * bool(guessed)
        self._unused(header, given)
        self.hidden, self._plain_csv = sheet.hidden, sheet.delimiter == ","
        self._marks = decimal_marks(cell for role in KINDS for cell in self.cells(role))
        self._bare: dict[str, set[int]] = {}  # the rows whose value had no unit

    def _unused(self, header: Header, given: Mapping[str, str]) -> None:
        used = {column.index for column in self.columns.values()}
        unused = {i: cell for i, cell in enumerate(header.cells) if cell != "" and i not in used}
        self._spare = unused
        if unused:
            self.notes.append(f"Columns not used: {', '.join(map(shown, unused.values()))}.")
        rivals = {
            c.index
            for c in header.claims
            if c.role in ("run_time", "dwell")
            and c.role in self.columns
            and c.rank == self.columns[c.role].rank
        }
        times = [
            str(cell)
            for i, cell in unused.items()
            if i not in rivals and looks_like_a_time(cell, header.below(i))  # those have a warning
        ]
        if times and not {"run_time", "dwell"} <= given.keys():
            self.warn(
                f"not used, but it looks like a time: {listing(map(repr, times))}. If it is each "
                f"hop's run time, use {flag('run_time', times[0])}; if it is the length of each "
                f"stop, {flag('dwell', times[0])}"
            )

    def _has_pairs(self) -> bool:
        """Beside a plain station column, "To" could be anything, and is used only if it must be."""
        to, distance = self.columns["to"], self.columns["distance"]
        if to.rank != COMMON or self.columns["station"].role != "station":
            return True
        cells = self.cells("distance")
        ended = any(
            is_empty(cell) or re.fullmatch(r"0[.,0]*", as_text(cell))
            for cell in cells[:1] + cells[-1:]
        )
        return not ended and distance.side != "prev" and self._chains(to.index)

    def totals(self) -> list[float]:
        """The distances from one end that stand beside the hops, if they can be read."""
        column = self._totals
        with suppress(ValueError, IndexError):
            if column:
                cells = (row[column.index] for _, row in self.rows)
                read = (quantity(cell, "distance", column.unit, self._marks) for cell in cells)
                return [cell[0] if cell else 0 for cell in read]
        return []

    def _chains(self, index: int) -> bool:
        """Whether a column mostly names the stations of other rows, as a pair's second does."""
        names = self.texts("station")
        pairs = zip(names, self.rows, strict=True)
        others = {
            as_text(cell)
            for name, (_, row) in pairs
            for cell in row[index : index + 1]
            if cell != name
        }
        return len(others.intersection(names)) >= (len(set(names)) - 1) / 2

    def following_stations(self) -> str:
        """The heading of an unused column that seems to hold each row's next station, if any."""
        return next((str(heading) for i, heading in self._spare.items() if self._chains(i)), "")

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.place}: {message}")

    def error(self, row: int, role: str, cause: object) -> ValueError:
        where = f"row {self.rows[row][0]}, column {self.columns[role].heading!r}"
        return ValueError(f"{self.place}, {where}: {cause}")

    def cells(self, role: str) -> list[Cell]:
        if role not in self.columns:
            return [""] * len(self.rows)
        index = self.columns[role].index
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def texts(self, role: str) -> list[str]:
        return list(map(as_text, self.cells(role)))

    def stations(self) -> list[str]:
        names = self.texts("station")
        if "" in names:
            raise self.error(
                names.index(""),
                "station",
                "the name is empty; remove any row that is not a station",
            )
        return names

    def values(self, role: str) -> list[float | None]:
        """A column in metres, seconds or passengers per second, not yet checked for sense."""
        if role not in self.columns:
            return [None] * len(self.rows)
        # Between commas, a point in seconds or in passengers per second is a decimal point.
        unit = self.columns[role].unit
        per_second = role != "distance" and KINDS[role].factor(unit) == 1
        read, point = [], self._plain_csv and per_second
        for i, cell in enumerate(self.cells(role)):
            marks = self._marks or ({"."} if point and "." in str(cell) else set())
            try:
                read.append(quantity(cell, role, unit, marks))
            except ValueError as error:
                raise self.error(i, role, error) from None
        self._bare[role] = {i for i, cell in enumerate(read) if cell and not cell[1]}
        return [cell and cell[0] for cell in read]

    def has_units(self, role: str) -> bool:
        return not self._bare.get(role)

    def check(self, role: str, values: Sequence[tuple[int, float | None]]) -> None:
        """Refuse values, each with its row, that no metro has or that seem to lack their unit."""
        kind = KINDS[role]
        for row, value in values:
            if value and value < 0:
                raise self.error(row, role, f"{shown(self.cells(role)[row])} is negative")
            if value and value > kind.high:
                unit = next(iter(kind.units))
                raise self.error(
                    row,
                    role,
                    f"{shown(self.cells(role)[row])} gives {value:,.0f} {unit}, and the limit is "
                    f"{kind.high:,} {unit}; check the unit",
                )
        bare = {row: value for row, value in values if value and row in self._bare.get(role, ())}
        if bare and role in _SUSPECT:
            least, usual, meant, likely, plain = _SUSPECT[role]
            row = min(bare, key=bare.__getitem__)
            if bare[row] < least or max(bare.values()) < usual:
                raise self.error(
                    row,
                    role,
                    f"{bare[row]:g} has no unit and looks like {meant}; write ({likely}) or "
                    f"({plain}) in the heading, or use {self.columns[role].flag(likely)}",
                )

    def places(self) -> list[tuple[float, float]]:
        """Each row's latitude and longitude."""
        found = []
        for role, limit in ("latitude", 90), ("longitude", 180):
            found.append(list[float]())
            for row, cell in enumerate(self.cells(role)):
                try:
                    found[-1].append(degrees(cell, limit))
                except ValueError as error:
                    raise self.error(row, role, error) from None
        return list(zip(*found, strict=True))
