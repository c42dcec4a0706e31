"""What the readers share: their result and their limits."""

import re
import unicodedata
from dataclasses import dataclass

from metro_repro.traffic.build import Design
from metro_repro.traffic.line import Line

MAX_STATIONS = 2_000
MAX_HOP = 100_000  # metres between two stations


@dataclass(frozen=True, kw_only=True)
class Survey:
    """A line, with what its file said and did not say.

    Attributes
    ----------
    line, stations, loop
        The line, its stations in order, and whether it is a circle.
    demand
        Passengers per second at each platform, or None.
    design, assumed
        The design, and the names of those of its values that the line rests on.
    notes, warnings
        How the file was read, and what may make the line wrong.
    """

    line: Line
    stations: tuple[str, ...]
    loop: bool
    demand: tuple[float, ...] | None = None
    design: Design
    assumed: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def assumed_names(*, loop: bool, dwell: bool, speed: bool) -> tuple[str, ...]:
    """The fields of `Design` in use, given whether some dwell and some run time were missing."""
    terminus = ("terminus_speed", "terminus_length") * (not loop)
    return (
        "safety_time",
        *["dwell"] * dwell,
        *["speed"] * speed,
        *terminus,
        "segment_length",
        "stop_loss",
        "braking_share",
    )


def tidy(text: str) -> str:
    """`text` on one line, with single spaces and no control characters."""
    spaced = re.sub(r"[\x00-\x1f\x7f-\x9f\ufeff\u200b]", " ", unicodedata.normalize("NFC", text))
    return " ".join(spaced.split())
