"""Read a line from a station table or a GTFS feed."""

import datetime as dt
import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from metro_repro import _checks as check
from metro_repro.readers.survey import ROLES, Survey, Timetable, codec, given_date
from metro_repro.traffic.build import Design, given_design
from metro_repro.traffic.line import Line

__all__ = ["EXAMPLE_TABLE", "Survey", "Timetable", "read_gtfs", "read_line", "read_survey"]

EXAMPLE_TABLE = Path(__file__).with_name("line14.csv")


def _path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike):
        raise check.wrong("path", path, "the name of a file or folder")
    return Path(path)


def _roles(columns: Mapping[str, str] | None) -> dict[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(x, str) for x in columns.values()):
        raise check.wrong("columns", columns, 'a dictionary such as {"station": "Nom"}')
    for role in columns.keys() - ROLES:
        raise ValueError(
            f"--column (columns=) has the role {role!r}; the roles are {', '.join(ROLES)}"
        )
    return {role: heading.strip() for role, heading in columns.items()}


def _read(
    path: str | PathLike[str],
    feed: bool,
    route: str | None,
    design: Design | None,
    *,
    loop: bool = False,
    columns: Mapping[str, str] | None = None,
    distances: str | None = None,
    encoding: str | None = None,
    date: str | dt.date | None = None,
) -> Survey:
    path, design, columns = _path(path), given_design(design), _roles(columns)
    route = None if route is None else str(route)
    encoding = None if encoding is None else codec(encoding)
    if not isinstance(distances, str | None) or distances not in (None, "hops", "cumulative"):
        raise check.wrong("distances", distances, '"hops" or "cumulative"')
    date = None if date is None else given_date(date)
    # Each reader is imported when it is needed, to keep `import metro_repro` quick.
    if feed:
        from metro_repro.readers.gtfs import survey_feed

        survey = survey_feed(path, route, design, loop=loop, date=date, encoding=encoding)
        idle = ["--column"] * bool(columns) + ["--distances"] * bool(distances)
    else:
        from metro_repro.readers.table import survey_table

        survey = survey_table(
            path, loop, design, route=route, columns=columns, distances=distances, encoding=encoding
        )
        idle = ["--date"] * bool(date)
    said = (f"{flag} has no effect on a {'feed' if feed else 'station table'}" for flag in idle)
    return replace(survey, warnings=(*survey.warnings, *said))


def _line(survey: Survey) -> Line:
    for message in survey.warnings:
        warnings.warn(message, stacklevel=3)
    return survey.line


def read_line(
    path: str | PathLike[str],
    *,
    loop: bool = False,
    design: Design | None = None,
    route: str | None = None,
    columns: Mapping[str, str] | None = None,
    distances: str | None = None,
    encoding: str | None = None,
) -> Line:
    """The line of a station table: CSV, TSV or xlsx, with a row for each station or each pair.

    A wrong or ambiguous table raises a ValueError that names the row and the column.

    Parameters
    ----------
    loop
        The table is a circle line.
    design
        What the table does not give.
    route
        The line to read, if the table has several.
    columns
        The heading for any of the roles ``station``, ``from``, ``to``, ``distance``, ``run_time``,
        ``dwell``, ``demand``, ``line``, ``latitude`` and ``longitude``. A unit may follow it in
        brackets, as in ``{"distance": "Strecke (km)"}``. An empty heading leaves the role unused.
    distances
        ``"hops"``, or ``"cumulative"`` if they are counted from one end.
    encoding
        That of a text file, such as ``"cp1251"``.

    Examples
    --------
    >>> read_line(EXAMPLE_TABLE)
    <Line of 78 segments and 18 platforms>
    """
    survey = _read(
        path,
        False,
        route,
        design,
        loop=loop,
        columns=columns,
        distances=distances,
        encoding=encoding,
    )
    return _line(survey)


def read_gtfs(
    path: str | PathLike[str],
    route: str | None = None,
    *,
    design: Design | None = None,
    date: str | dt.date | None = None,
    encoding: str | None = None,
) -> Line:
    """The line of one route of a GTFS feed, which is a zip or a folder, at its peak on one day.

    `route` is an id or a name, or several with commas between if they are one line. If it does
    not settle the choice, the ValueError lists the routes. The `date`, such as ``"2026-03-31"``,
    is by default one with the commonest Tuesday to Thursday service.
    """
    return _line(_read(path, True, route, design, date=date, encoding=encoding))


def _is_feed(path: Path) -> bool:
    import zipfile

    if path.is_dir() or path.suffix.lower() == ".zip":
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith("stop_times.txt") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def read_survey(
    path: str | PathLike[str],
    route: str | None = None,
    *,
    loop: bool = False,
    design: Design | None = None,
    columns: Mapping[str, str] | None = None,
    distances: str | None = None,
    encoding: str | None = None,
    date: str | dt.date | None = None,
) -> Survey:
    """Read a table or a feed, and keep its demand or timetable, its assumptions and remarks.

    The arguments are those of `read_line` and `read_gtfs`.
    """
    return _read(
        path,
        _is_feed(_path(path)),
        route,
        design,
        loop=loop,
        columns=columns,
        distances=distances,
        encoding=encoding,
        date=date,
    )
