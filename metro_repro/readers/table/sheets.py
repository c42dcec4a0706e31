"""Turn a CSV, TSV or xlsx file into rows of cells, as people and spreadsheets save them."""

import codecs
import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from metro_repro.readers.survey import encodings, guessed_encoding, tidy

MAX_BYTES = 50_000_000  # of a table, once unpacked
MAX_ROWS = 100_000  # empty ones included
MAX_COLUMNS = 500

_END = "\x1a"  # a last line, which only a quote left open joins to a cell

Cell = str | float


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a worksheet, or the text cut at one delimiter."""

    rows: list[list[Cell]]
    name: str = ""
    delimiter: str = ""
    fault: str = ""  # why the rows stop early
    warning: str = ""
    hidden: frozenset[int] = frozenset()  # rows that a spreadsheet does not show


def _decode(path: Path, data: bytes, given: str | None) -> tuple[str, str]:
    """The text, and a warning if its encoding is a guess."""
    if given:
        encoding = given
    elif data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.count(0) > len(data) / 8:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding), ""
    except UnicodeError as error:
        row = data[: getattr(error, "start", 0)].count(b"\n") + 1
    if not given and encoding == "utf-8-sig" and not data.startswith(codecs.BOM_UTF8):
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252"), guessed_encoding(path, data)
    tried = given or "UTF-8, UTF-16 or Windows-1252"
    raise ValueError(f"{path}, row {row}: not {tried} text; save it as UTF-8, or {encodings(data)}")


def _text_sheets(path: Path, data: bytes, encoding: str | None) -> Iterator[Sheet]:
    text, warning = _decode(path, data, encoding)
    for delimiter in ",;\t|":
        rows: list[list[Cell]] = []
        reader = csv.reader(
            io.StringIO(f"{text}\n{_END}", newline=None), delimiter=delimiter, skipinitialspace=True
        )
        fault = ""
        try:
            for row in islice(reader, MAX_ROWS + 1):
                if row and row[-1].endswith(f"\n{_END}"):
                    raise csv.Error("a quotation mark is not closed")
                rows.append([tidy(cell) for cell in row])
        except csv.Error as error:
            fault = f"row {len(rows) + 1}: {error}"
        yield Sheet(rows, delimiter=delimiter, fault=fault, warning=warning)


def _excel_cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        return (
            "(a formula with no saved result)"
            if formula.data_type == "f" and cell.data_type != "str"
            else ""
        )
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):  # as displayed: Excel stores a typed 1:30 as hours
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        return f"{clock}:{seconds:06.3f}" if "s" in cell.number_format.lower() else clock
    if isinstance(value, int | float) and not isinstance(value, bool):
        unit = re.search(r'"\s*([a-zA-Z/]+)\s*"', cell.number_format)  # a format such as 0.0 "km"
        return f"{value:.6f} {unit[1]}" if unit else float(value)
    return tidy(str(value))


def _hidden_rows(sheet: Any) -> frozenset[int]:
    """openpyxl's streaming reader does not give these, so they come from the sheet's XML."""
    with sheet._get_source() as source:
        tags = re.findall(rb"<(?:\w+:)?row\b[^>]*hidden=[\"'](?:1|true)[^>]*>", source.read())
    numbers = (re.search(rb"\br=[\"'](\d+)", tag) for tag in tags)
    return frozenset(int(number[1]) for number in numbers if number)


def _excel_sheets(path: Path, data: bytes, warning: str) -> list[Sheet]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()
        return (row[:MAX_COLUMNS] for row in islice(sheet.iter_rows(), MAX_ROWS + 1))

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= MAX_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
                values, formulas = (
                    openpyxl.load_workbook(
                        io.BytesIO(data), read_only=True, data_only=only
                    ).worksheets
                    for only in (True, False)
                )
                return [
                    Sheet(
                        [
                            list(map(_excel_cell, *pair))
                            for pair in zip(rows(a), rows(b), strict=True)
                        ],
                        a.title,
                        warning=warning,
                        hidden=_hidden_rows(a),
                    )
                    for a, b in zip(values, formulas, strict=True)
                ]
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise ValueError(
            f"{path}: not a readable xlsx workbook ({error}); save it as CSV"
        ) from None
    raise ValueError(f"{path}: unpacks to {size:,} bytes; the limit for a table is {MAX_BYTES:,}")


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Every way to see the file as rows. Row i of a sheet is row i + 1 to the user."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path}: larger than the limit for a table, {MAX_BYTES:,} bytes")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path}: an old or locked Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _excel_sheets(path, data, "--encoding has no effect on a workbook" * bool(encoding))
    return list(_text_sheets(path, data, encoding))
