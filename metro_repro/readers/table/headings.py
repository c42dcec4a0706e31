"""Recognise the headings of a station table."""

import re
from dataclasses import dataclass

from metro_repro.readers.table.quantities import KINDS
from metro_repro.readers.table.sheets import Cell, Sheet

_HEADINGS = {
    "station": r"(station|stop)s?( ?name)?",
    "distance": r"(inter ?station )?dist(ance)?s?( between (stations|stops))?",
    "run_time": r"run(ning)? ?times?",
    "dwell": r"(min(imum)? )?dwell( ?times?)?",
    "demand": r"(passenger )?demand",
}
_SIDE = r"\b(?:to|from) (?:the )?(next|prev)(?:ious)?(?: station| stop)?"


@dataclass(frozen=True)
class Column:
    """Where a known column is, and what its heading says."""

    index: int
    heading: str
    unit: str
    side: str  # "next" or "prev", if the heading says


def recognise(index: int, heading: Cell) -> tuple[str, Column] | None:
    """The standard name of a heading, with its column; None for any other heading."""
    text = re.sub(r"[_\-\s]+", " ", str(heading).lower()).strip(" :*#")
    side = re.search(_SIDE, text)
    text = re.sub(r"[(\[] *[)\]]", "", re.sub(_SIDE, "", text))
    for name, pattern in _HEADINGS.items():
        if match := re.fullmatch(rf"{pattern}\b[ ,]*(?P<rest>.*)", text):
            unit = re.sub(r"^in ", "", match["rest"].strip("()[] ,"))
            unit = unit if name == "demand" else unit.lstrip("/ ")
            if unit and not match["rest"].startswith(("(", "[")):  # or it is another column
                try:
                    KINDS[name].factor(unit)
                except (KeyError, ValueError):
                    continue
            return name, Column(index, str(heading), unit, side[1] if side else "")
    return None


def header_row(sheet: Sheet) -> int | None:
    """The first row that heads both stations and distances."""
    for number, row in enumerate(sheet.rows[:100]):
        found = (recognise(*cell) for cell in enumerate(row))
        if {"station", "distance"} <= {column[0] for column in found if column}:
            return number
    return None
