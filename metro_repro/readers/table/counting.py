"""Tell whether a column gives each hop its own value, or counts from one end of the line."""

from collections.abc import Sequence
from itertools import pairwise

from metro_repro.readers.table.columns import Table

Values = Sequence[float | None]


def advice(table: Table, role: str, counted: str) -> str:
    """The flag that says how a column is counted."""
    return f"--distances {counted}" if role == "distance" else table.columns[role].flag(counted)


def _spread(values: Sequence[float]) -> float:
    return max(values) / min(values)


def _rise(values: Values) -> tuple[list[float], float, bool]:
    """The filled values, the share of steps that rise, and whether they seem to be counted from 0.

    A few hops can rise by chance, but the steps between them are then less even than they are.
    """
    filled = [value for value in values if value and value > 0]
    steps = [b - a for a, b in pairwise([0, *filled])]
    share = sum(step > 0 for step in steps[1:]) / max(len(steps) - 1, 1)
    return filled, share, share == 1 and _spread(steps) < _spread(filled)


def warn_if_rising(table: Table, role: str, values: Values) -> None:
    """Warn of `values`, to be read as hops, that mostly rise or mostly fall as positions would."""
    for way, end in (1, "first"), (-1, "last"):
        filled, share, even = _rise(values[::way])
        usual = 3 if way == 1 and not values[0] else 6  # so many rarely rise by chance
        steady = share == 1 and (len(filled) >= usual or (even and len(filled) > 2))
        if steady or (len(filled) > 4 and share >= 0.7 and max(filled) >= 3 * filled[0]):
            remedy = advice(table, role, "cumulative")
            remedy = remedy if steady else f"remove any branch's rows, and use {remedy}"
            table.warn(
                f"the {role} values were read as hops, but they {'mostly ' * (not steady)}grow "
                f"from row to row, so they may be cumulative, counted from the {end} station. If "
                f"so, {remedy}; if not, {advice(table, role, 'hops')}"
            )


def is_cumulative(table: Table, role: str, values: Values, said: str, loop: bool) -> bool:
    """How a column with one value for each station is counted. `said` is the user's word on it.

    Without that, the heading decides, or else the values if they leave little doubt.
    """
    column = table.columns.get(role)
    if not column or not any(values):
        return False
    if said or column.counted == "cumulative" or (column.counted and not column.rank):
        return (said or column.counted) == "cumulative"
    for way, end in () if column.counted or loop else ((1, "first"), (-1, "last")):
        origin, *rest = values[::way]
        filled, share, even = _rise(rest)
        if share < 1 or len(filled) < len(rest):
            continue
        # How many values it takes. An empty last cell is how our own format ends, so none will do.
        if origin is None:
            sure = even and way == 1 and len(filled) >= 4
        elif origin == 0:
            sure = even and len(filled) >= (2 if way == 1 else 3 if role == "distance" else 4)
            if not sure and len(filled) >= (2 if way == 1 else 4):
                raise table.error(
                    -(way < 0),
                    role,
                    f"the values start at 0 and grow at every row, so they may be counted from "
                    f"the {end} station; say which, with {advice(table, role, 'cumulative')} or "
                    f"{advice(table, role, 'hops')}",
                )
        else:  # a line whose count starts elsewhere
            sure = origin < filled[0] and len(filled) >= 4
        if sure:
            table.warn(
                f"the {role} values grow at every row, so they were read as cumulative, counted "
                f"from the {end} station; if each is a hop's own, use {advice(table, role, 'hops')}"
            )
            return True
    warn_if_rising(table, role, values)
    return False
