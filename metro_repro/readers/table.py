"""Station tables: one row per station."""

from itertools import pairwise
from pathlib import Path

from metro_repro.readers.headings import Column, header_row, recognise
from metro_repro.readers.quantities import KINDS, decimal_marks, quantity, shown
from metro_repro.readers.sheets import MAX_ROWS, Cell, sheets
from metro_repro.readers.survey import MAX_STATIONS, Survey, assumed_names
from metro_repro.traffic.build import Design, build_line

MAX_SPEED = 100  # m/s; a run time that implies more is in the wrong unit

# Values with no unit are refused if one is below the first number, or all are below the second.
_SUSPECT = {
    "distance": (20, 50, "kilometres", "(km) or (m)"),
    "run_time": (5, 15, "minutes", "(min) or (s)"),
    "dwell": (1, 3, "minutes", "(min) or (s)"),
}


class _Table:
    """The station rows of a file, with errors that say where."""

    def __init__(self, path: Path) -> None:
        found = [(s, top) for s in sheets(path) if (top := header_row(s)) is not None]
        if not found:
            raise ValueError(f"{path}: no row has both the headings 'station' and 'distance'")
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
            if self.columns.setdefault(name, column) is not column:
                raise ValueError(
                    f"{self.place}, row {top + 1}: the columns {self.columns[name].heading!r} and "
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
                raise self.error(i, "station", "the name is empty")
            if i and name == names[i - 1]:
                raise self.error(i, "station", f"{name!r} repeats the row above")
            if name.lower().strip(" :") in ("total", "totals", "sum"):
                raise self.error(
                    i, "station", f"{name!r} looks like a sum, not a station; remove it"
                )
        return names

    def values(self, name: str) -> list[float | None]:
        if name not in self.columns:
            return [None] * len(self.rows)
        read = []
        for i, cell in enumerate(self.cells(name)):
            # Between commas, the point in a time or a rate is a decimal point.
            point = self.plain_csv and "." in str(cell) and name != "distance"
            marks = self.marks or ({"."} if point else set())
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
        return [(i, values[i]) for i in rows], side


def survey_table(path: Path, loop: bool, design: Design) -> Survey:
    """Read a station table."""
    table = _Table(path)
    stations, dwells, demand = table.stations(), table.values("dwell"), table.values("demand")
    closed = loop and stations[0] == stations[-1]  # a circle that lists its first station again
    lengths, side = table.hops("distance", loop and not closed, "next")
    times, _ = table.hops("run_time", loop and not closed, side)

    distances = []
    for (i, metres), (row, seconds) in zip(lengths, times, strict=True):
        if not metres:
            need = (
                "on a circle every row needs one"
                if loop and not closed
                else "only the first or the last row may have none"
            )
            raise table.error(
                i, "distance", f"the distance is {'empty' if metres is None else 0}; {need}"
            )
        if seconds is not None and metres > MAX_SPEED * seconds:
            raise table.error(
                row,
                "run_time",
                f"{metres:g} m in {seconds:g} s is over {MAX_SPEED} m/s; check the unit",
            )
        distances.append(metres)
    if side == "prev":
        rising = len(distances) > 1 and all(a < b for a, b in pairwise(distances))
        if rising and not table.columns["distance"].side:
            doubt = "they rise at every row, so they may be counted from the first station"
            if table.values("distance")[0] == 0:
                raise table.error(
                    0,
                    "distance",
                    f"the distances start at 0 and {doubt}; give each hop's own, and leave this "
                    "cell empty",
                )
            table.warnings.append(f"{table.place}: distances were read as hops, but {doubt}")
        table.notes.append("Distances are read as from the previous station.")
    if closed:
        for column in stations, dwells, demand:
            column.pop()
    elif stations[0] == stations[-1]:
        raise table.error(-1, "station", "the line ends where it starts; use --loop (loop=True)")

    rates = None
    if any(rate is not None for rate in demand):
        rates = [rate or 0.0 for rate in demand]
        rates += [] if loop else rates[::-1]
        if blank := [name for name, rate in zip(stations, demand, strict=True) if rate is None]:
            table.warnings.append(
                f"{table.place}: an empty demand is read as 0: {', '.join(blank)}"
            )
    run_times = [seconds for _, seconds in times]
    for name, cells in (("run_time", times), ("dwell", list(enumerate(dwells)))):
        gaps = [str(table.rows[i][0]) for i, value in cells if value is None]
        if 0 < len(gaps) < len(cells):
            table.notes.append(f"The {name} is missing, and assumed, in row {', '.join(gaps)}.")
    try:
        line = build_line(
            stations, distances, run_times=run_times, dwells=dwells, loop=loop, design=design
        )
    except ValueError as error:
        raise ValueError(f"{table.place}: {error}") from None
    return Survey(
        line=line,
        stations=tuple(stations),
        loop=loop,
        demand=None if rates is None else tuple(rates),
        design=design,
        assumed=assumed_names(loop=loop, dwell=None in dwells, speed=None in run_times),
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )
