"""Checks on the flags that describe a line, like those that a table's cells get."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import NamedTuple

from metro_repro.commands import ASSUMPTIONS, DEFAULTS, flag
from metro_repro.readers import Survey
from metro_repro.traffic.build import Design

BOARDING = ("upload_rate", "capacity")  # the assumed values that only matter to passengers

# A value outside this range is refused, unless it may be 0.
SMALLEST = 1e-6
LARGEST = 1e6
_MAY_BE_ZERO = ("safety_time", "dwell", "stop_loss", "braking_share", "demand")
_TOO_SMALL = 1e-100  # even those may not lie between 0 and this, where a quotient could overflow


class _Usual(NamedTuple):
    """What a metro could have, and the unit that a value below or above that is probably in."""

    low: float
    high: float
    unit_if_below: str = ""
    unit_if_above: str = ""


# An unusual value is used, since a model may be asked anything, but not in silence.
_USUAL = {
    "safety_time": _Usual(3, 600, unit_if_below="minutes"),
    "dwell": _Usual(3, 600, unit_if_below="minutes"),
    "speed": _Usual(3, 45, unit_if_above="km/h"),
    "terminus_speed": _Usual(0.5, 25, unit_if_above="km/h"),
    "segment_length": _Usual(10, 10_000, unit_if_below="kilometres"),
    "terminus_length": _Usual(10, 10_000, unit_if_below="kilometres"),
    "stop_loss": _Usual(2, 120, unit_if_below="minutes"),
    "braking_share": _Usual(0, 1),
    "upload_rate": _Usual(0.1, 200, unit_if_above="passengers an hour"),
    "capacity": _Usual(20, 5000),
    "demand": _Usual(0, 50, unit_if_above="passengers an hour"),
    "headway": _Usual(20, 7200, unit_if_below="minutes"),
}
_TO_OUR_UNIT = {"minutes": 60, "km/h": 1 / 3.6, "kilometres": 1000, "passengers an hour": 1 / 3600}
_UNITS = {name: unit for name, (unit, _) in ASSUMPTIONS.items()}
_UNITS |= {"demand": "passengers/s", "headway": "s"}


def _require_in_range(name: str, value: float) -> None:
    if 0 < value < _TOO_SMALL:
        raise ValueError(f"{flag(name)} is {value:g}, which is too small to compute with")
    least = 0 if name in _MAY_BE_ZERO else SMALLEST
    most = 1 if name == "braking_share" else LARGEST
    if not least <= value <= most:
        raise ValueError(
            f"{flag(name)} is {value:g}; it must be from {least:g} to {most:,.0f} {_UNITS[name]}"
        )


def _unusual(name: str, value: float) -> str:
    """The warning for a value outside the usual range, with a guess at what was meant."""
    usual = _USUAL[name]
    warning = f"{flag(name)} is read as {value:g} {_UNITS[name]}, unlike any metro's"
    unit = usual.unit_if_below if value < usual.low else usual.unit_if_above
    if unit:
        warning += f"; if it is in {unit}, use {flag(name)} {value * _TO_OUR_UNIT[unit]:.4g}"
    return warning


def check_values(args: Namespace) -> list[str]:
    """Refuse a number that cannot be meant, and return warnings of those that are unlikely."""
    warnings = []
    for name in _UNITS:
        value = getattr(args, name, None)  # only `analyse` has them all
        if value is None:
            continue
        _require_in_range(name, value)
        usual = _USUAL[name]
        if value != 0 and not usual.low <= value <= usual.high:  # 0 is the same in every unit
            warnings.append(_unusual(name, value))
    return warnings


def assumed(args: Namespace, name: str) -> float:
    """The flag's value, or else line 14's."""
    value = getattr(args, name)
    return DEFAULTS[name] if value is None else value


def design(args: Namespace) -> Design:
    return Design(**{field.name: assumed(args, field.name) for field in fields(Design)})


def columns(args: Namespace) -> dict[str, str]:
    """The headings that ``--column`` gives, by role."""
    given: dict[str, str] = {}
    for text in args.column or ():
        role, equals, heading = text.partition("=")
        role = role.strip().lower().replace("-", "_")
        if not equals:
            raise ValueError(f"--column is {text!r}; it must be ROLE=HEADING, as in station=Nom")
        if role in given and given[role] != heading:
            raise ValueError(f"--column gives the {role} twice: {given[role]!r} and {heading!r}")
        given[role] = heading
    return given


def _has_effect(survey: Survey, name: str, value: float) -> bool:
    """Whether the line rests on this `value` of its design."""
    is_used = name in survey.assumed
    if value == DEFAULTS[name]:
        return is_used
    if is_used and survey.junction is not None:
        return True  # it may matter on a branch that `survey.line` leaves out
    if survey.redesign is None:
        return True  # there is nothing to compare with
    without_flag = replace(survey.design, **{name: DEFAULTS[name]})
    return survey.redesign(without_flag) != survey.line


def _why_no_effect(survey: Survey, name: str) -> str:
    # A feed gives run times, so it cannot be said to have a speed of its own.
    if name in survey.assumed or (survey.timetable and name == "speed"):
        return f"the line is the same with {DEFAULTS[name]:g} {_UNITS[name]}"
    if "terminus" in name:
        return "a circle has no terminus"
    return "the file has its own"


def without_effect(args: Namespace, survey: Survey, has_demand: bool) -> Iterator[str]:
    """A warning for each flag that leaves the result as it would be without it."""
    if not has_demand:
        for name in BOARDING:
            if getattr(args, name) is not None:
                yield f"{flag(name)} has no effect without a demand"
    for field in fields(Design):
        value = getattr(args, field.name)
        if value is not None and not _has_effect(survey, field.name, value):
            yield f"{flag(field.name)} has no effect: {_why_no_effect(survey, field.name)}"
