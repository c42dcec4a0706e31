"""What a column's heading says: its role, its unit, and how its values are counted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from metro_repro.readers.table.quantities import KINDS, shown
from metro_repro.readers.table.sheets import Cell

# The headings of our own format. They outrank all others.
_OWN = {
    "station": r"(station|stop)s?( ?name)?",
    "distance": r"(inter ?station )?dist(ance)?s?( between (stations|stops))?",
    "run_time": r"run(ning)? ?times?",
    "dwell": r"(min(imum)? )?dwell( ?times?)?",
    "demand": r"(passenger )?demand",
}
_SIDE = r"\b(?:to|from) (?:the )?(next|prev)(?:ious)?(?: station| stop)?"

# Other people's headings, once their brackets and unit are gone. The first that fits counts.
_PLACE = r"((metro|subway|railway) )?(stations?|stops?|stn)"
_NAME = rf"( ?{_PLACE})?( ?names?)?"
_COMMON = {
    "from": rf"({_PLACE} )?(from|origin|source)({_NAME})|(start(ing)?|departure) {_PLACE}{_NAME}"
    rf"|{_PLACE} ?[a1]",
    "to": rf"({_PLACE} )?(to|destination|target)({_NAME})|(end(ing)?|arrival|next) {_PLACE}{_NAME}"
    rf"|{_PLACE} ?[b2]",
    "station": rf"(english )?({_PLACE}{_NAME}|names?( of (the )?{_PLACE})?)( (in )?(english|eng?))?"
    r"|english",
    "line": r"((metro|subway) )?(lines?|routes?|corridor)( (name|id|no|number|colou?r))?",
    "latitude": r"((stop|station|gtfs) )?lat(itude)?",
    "longitude": r"((stop|station|gtfs) )?(lon|long|longitude|lng)",
    "dwell": r".*\b(dwell|(stop(ping)?|halt|standing|station) (time|duration))\b.*",
    "run_time": r".*\b(run(ning)?|travel(l?ing)?|journey|trip|transit|ride) ?(times?|duration)\b.*"
    r"|(cumulative |total )?(time|duration|minutes)( (to|from|between) .*)?",
    "distance": r".*\b(dist|distances?|chainage|kilometrage|mileage|mile ?post|spacing)\b.*"
    r"|((cumulative|total|section|segment|hop|inter ?station) )?"
    r"(length|kms?|kilomet(re|er)s?|miles?|met(re|er)s)( (to|from|between) .*| post)?",
}
_CUMULATIVE = r"\b(cum(ul\w*)?|accumulated|total|progressive|chainage|kilometrage|(mile)?post)\b"
_FROM_AN_END = r"\bfrom (?!(the )?(next|prev|last|preced))"
_HOPS = r"\b(between|inter ?station|spacing|section|segment|hops?)\b"
_TIMES = r"\b(times?|duration|mins?|minutes|secs?|seconds|mm:ss)\b|\(s\)| s$"

GIVEN, OWN, COMMON = range(3)  # how surely a column has its role


@dataclass(frozen=True)
class Column:
    """Where a column is, and what its heading says."""

    index: int
    heading: str
    role: str
    rank: int
    unit: str = ""
    side: str = ""  # "next" or "prev"
    counted: str = ""  # "hops" or "cumulative"

    def flag(self, hint: str = "", role: str = "") -> str:
        """The flag that picks this column, with a `hint` such as its unit."""
        return flag(role or self.role, self.heading + f" ({hint})" * bool(hint))


def flag(role: str, heading: str) -> str:
    """``--column`` for a heading, quoted for a shell."""
    mark = "'" if re.search(r'["$`\\!]', heading) else '"'
    value = f"{role}={heading}"
    return f"--column {value if re.fullmatch(r'[A-Za-z0-9_=]+', value) else mark + value + mark}"


def _words(heading: Cell) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(heading))
    text = re.sub(r"\[(\d+|[a-f]|note \w+)\]", "", text.lower())  # a footnote
    return re.sub(r"[_\-\s]+", " ", text).strip(" :*#")


def _is_unit(role: str, text: str) -> bool:
    try:
        return bool(text and KINDS[role].factor(text))
    except (KeyError, ValueError):
        return False


def _unit(role: str, text: str) -> str:
    """The unit in a heading. One that we do not know is returned too, to be refused later."""
    brackets = [re.sub(r"^in ", "", x.strip()) for x in re.findall(r"[(\[]([^()\[\]]*)", text)]
    words = re.findall(r"[\w:]+", re.sub(r"^min\b(?=.*(dwell|time))", "", text))
    candidates = [*brackets, *re.findall(r"(?:/|\bper ) ?\w+", text), *words[::-1]]
    if role == "distance":  # in "km (mi)", the brackets hold a second unit
        candidates = re.sub(r"[(\[].*", "", text).split() + candidates
    unknown = (x for x in brackets if re.fullmatch(r"(per )?[a-z]+", x) and not _counted(x))
    otherwise = next(unknown, "") if role in ("distance", "demand") else ""
    return next((unit for unit in candidates if _is_unit(role, unit)), otherwise)


def _counted(text: str) -> str:
    hops = re.search(rf"{_SIDE}|{_HOPS}|\bfrom (preced|.* to )", text)
    if re.search(_CUMULATIVE, text) or (not hops and re.search(_FROM_AN_END, text)):
        return "cumulative"
    return "hops" if hops else ""


def _described(index: int, heading: Cell, role: str, rank: int, hint: str = "") -> Column:
    """The column, with what the user's `hint`, or else its heading, says of its values."""
    text = _words(f"{hint} {heading}")
    unit = _unit(role, _words(hint)) or _unit(role, _words(heading))
    counted = _counted(_words(hint)) or _counted(_words(heading))
    side = re.search(r"\b(?:to|from) (?:the )?(next|prev|preced)", text)
    way = "" if not side else "next" if side[1] == "next" else "prev"
    return Column(index, str(heading), role, rank, unit, way, counted)


def _own(index: int, heading: Cell) -> Column | None:
    text = re.sub(r"[(\[] *[)\]]", "", re.sub(_SIDE, "", _words(heading)))
    for role, pattern in _OWN.items():
        if match := re.fullmatch(rf"{pattern}\b[ ,]*(?P<rest>.*)", text):
            unit = re.sub(r"^in ", "", match["rest"].strip("()[] ,"))
            unit = unit if role == "demand" else unit.lstrip("/ ")
            column = _described(index, heading, role, OWN)
            says_more = column.counted == "cumulative" or re.search(r"[()\[\]]", unit)
            if not unit or _is_unit(role, unit):
                return replace(column, unit=unit)
            if match["rest"].startswith(("(", "[")):  # an unknown unit is refused later
                return column if says_more else replace(column, unit=unit)
    return None


def recognise(index: int, heading: Cell) -> Column | None:
    """The column under a heading that we know."""
    if column := _own(index, heading):
        return column
    text = " ".join(re.sub(r"[(\[].*?[)\]]|[.,/]", " ", _words(heading)).split())
    bare = re.sub(r" (in )?(m|kms?|mi|miles|ft|s|secs?|seconds|mins?|minutes|per \w+)$", "", text)
    for role, pattern in _COMMON.items():
        if re.fullmatch(pattern, bare) or re.fullmatch(pattern, text):
            return _described(index, heading, role, COMMON)
    return None


def times_of_day(cells: Sequence[Cell]) -> bool:
    """Whether cells such as 6:00, 6:02, 6:05 are a clock's, and not minutes and seconds."""
    clocks = [re.fullmatch(r"(\d+):(\d\d)(?::\d\d)?", str(cell)) for cell in cells]
    times = [(int(clock[1]), int(clock[2])) for clock in clocks if clock]
    return (
        len(times) == len(cells) > 1
        and times[0] >= (4, 0)
        and times == sorted(times)
        and times[0] < times[-1]
    )


def looks_like_a_time(heading: Cell, cells: Sequence[Cell]) -> bool:
    """Whether a column that has no role may hold run times or dwells."""
    texts = [str(cell).lower() for cell in cells if cell != ""]
    clocks = sum(bool(re.fullmatch(r"(\d+:)+\d\d|[\d.,]+ ?(s|sec|min)\b.*", t)) for t in texts)
    named = re.search(_TIMES, _words(heading)) and any(re.search(r"\d", t) for t in texts)
    return bool(named) or clocks > len(texts) / 2


def _given(role: str, wanted: str, header: Sequence[Cell]) -> Column | None:
    """The column that the user names: by its heading or as #3, with any hints in brackets."""
    names = [_words(cell if isinstance(cell, str) else shown(cell)) for cell in header]
    for cut in (len(wanted), *(i for i in reversed(range(len(wanted))) if wanted[i] == "(")):
        name, hint = wanted[:cut].strip(), wanted[cut:]
        matches = [i for i, cell in enumerate(header) if cell == name]
        matches = matches or [i for i, cell in enumerate(names) if cell and cell == _words(name)]
        if re.fullmatch(r"#[1-9]\d{0,3}", name) and int(name[1:]) <= len(header):
            matches = [int(name[1:]) - 1]
        if matches:
            column = _described(matches[0], header[matches[0]], role, GIVEN, hint)
            if hint and not (column.unit or column.counted):  # an unknown unit is refused later
                return replace(column, unit=hint.strip("() "))
            return column
    return None


def claims(header: Sequence[Cell], given: Mapping[str, str], rank: int) -> Iterator[Column]:
    """Each column with a role that is at least as sure as `rank`. The user's come first."""
    taken = [_given(role, wanted, header) for role, wanted in given.items() if wanted]
    yield from filter(None, taken)
    used = {column.index for column in taken if column}
    for index, heading in enumerate(header):
        column = recognise(index, heading) if isinstance(heading, str) and heading else None
        if column and column.rank <= rank and column.role not in given and index not in used:
            yield column
