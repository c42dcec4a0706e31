"""Checks on the flags that describe a line, like those that a table's cells get."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import fields, replace

from metro_repro.commands import ASSUMPTIONS, DEFAULTS, flag
from metro_repro.readers import Survey
from metro_repro.traffic.build import Design

BOARDING = ("upload_rate", "capacity")  # the assumed values that only matter to passengers
SMALLEST, LARGEST = 1e-6, 1e6  # outside this a value is refused, unless it may be 0

# What a metro could have, and the unit that a value below or above that is probably in. Such a
# value is used, since a model may be asked anything, but not in silence.
_USUAL = {
    "safety_time": (3, 600, "minutes", ""),
    "dwell": (3, 600, "minutes", ""),
    "speed": (3, 45, "", "km/h"),
    "terminus_speed": (0.5, 25, "", "km/h"),
    "segment_length": (10, 10_000, "kilometres", ""),
    "terminus_length": (10, 10_000, "kilometres", ""),
    "stop_loss": (2, 120, "minutes", ""),
    "upload_rate": (0.1, 200, "", "passengers an hour"),
    "capacity": (20, 5000, "", ""),
    "demand": (0, 50, "", "passengers an hour"),
    "headway": (20, 7200, "minutes", ""),
}
_FACTORS = {"minutes": 60, "km/h": 1 / 3.6, "kilometres": 1000, "passengers an hour": 1 / 3600}
_UNITS = {name: unit for name, (unit, _) in ASSUMPTIONS.items()}
_UNITS |= {"demand": "passengers/s", "headway": "s"}
_MAY_BE_ZERO = ("safety_time", "dwell", "stop_loss", "braking_share", "demand")


def check_values(args: Namespace) -> list[str]:
    """Refuse a number that cannot be meant, and return warnings of those that are unlikely."""
    warnings = []
    for name, unit in _UNITS.items():
        if (value := getattr(args, name, None)) is None:  # only `analyse` has them all
            continue
        least, most = (
            SMALLEST * (name not in _MAY_BE_ZERO),
            1 if name == "braking_share" else LARGEST,
        )
        if 0 < value < 1e-100:
            raise ValueError(f"{flag(name)} is {value:g}, which is too small to compute with")
        if not least <= value <= most:
            raise ValueError(
                f"{flag(name)} is {value:g}; it must be from {least:g} to {most:,.0f} {unit}"
            )
        low, high, small, large = _USUAL.get(name, (0, 1, "", ""))
        if value and not low <= value <= high:
            meant = small if value < low else large
            hint = (
                meant and f"; if it is in {meant}, use {flag(name)} {value * _FACTORS[meant]:.4g}"
            )
            warnings.append(f"{flag(name)} is read as {value:g} {unit}, unlike any metro's{hint}")
    return warnings


def assumed(args: Namespace, name: str) -> float:
    """The flag's value, or else line 14's."""
    return DEFAULTS[name] if getattr(args, name) is None else getattr(args, name)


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
        if given.setdefault(role, heading) != heading:
            raise ValueError(f"--column gives the {role} twice: {given[role]!r} and {heading!r}")
    return given


def without_effect(args: Namespace, survey: Survey, has_demand: bool) -> Iterator[str]:
    """A warning for each flag that leaves the result as it would be without it."""
    for name in () if has_demand else BOARDING:
        if getattr(args, name) is not None:
            yield f"{flag(name)} has no effect without a demand"
    for name in (field.name for field in fields(Design) if getattr(args, field.name) is not None):
        if getattr(args, name) == DEFAULTS[name]:
            idle = name not in survey.assumed
        else:
            other = survey.redesign and survey.redesign(
                replace(survey.design, **{name: DEFAULTS[name]})
            )
            on_a_branch = survey.junction is not None and name in survey.assumed
            idle = other == survey.line and not on_a_branch
        if idle:
            why = f"the line is the same with {DEFAULTS[name]:g} {_UNITS[name]}"
            if name not in survey.assumed and not (survey.timetable and name == "speed"):
                why = "a circle has no terminus" if "terminus" in name else "the file has its own"
            yield f"{flag(name)} has no effect: {why}"
