"""The paper's figures and tables. We had none of its pictures, so none is checked against ours."""

from dataclasses import dataclass

from metro_repro.paper.checks.claim import INPUT, REDRAWN


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table: what it `shows`, and the `basis` of our version."""

    name: str
    shows: str
    basis: str
    chapter: int
    place: str
    verdict: str = REDRAWN


EXHIBITS = (
    Exhibit(
        "Figure 1",
        "A line with a track in each direction, cut into segments.",
        "We draw line 14 to scale. It is a diagram, so there is nothing to check.",
        chapter=4,
        place="fig-line",
    ),
    Exhibit(
        "Figure 2",
        "The event graph of a line.",
        "We draw that of a ring of five segments. Its cycles are checked under Theorem III.1.",
        chapter=5,
        place="fig-event-graph",
    ),
    Exhibit(
        "Table I",
        "The stations, speeds and least times of line 14.",
        "We take its values as given. They are not enough to build the line: see the inputs below.",
        chapter=4,
        place="table-i",
        verdict=INPUT,
    ),
    Exhibit(
        "Figure 3",
        "Headway, frequency, dwell and separation against the density or the spacing of trains.",
        "What the text says of these curves is checked in Sections III.A and III.B.",
        chapter=6,
        place="fig-phase-diagrams",
    ),
    Exhibit(
        "Figure 4",
        "The event graph with the loops that the control adds.",
        "We draw that of the same five segments. Its cycles are checked under Theorem V.2.",
        chapter=8,
        place="fig-loops",
    ),
    Exhibit(
        "Table II",
        "Headway and frequency against the fleet, for several levels of even and of uneven demand.",
        "We draw it under both readings, with our own uneven demand, and our own factors but for 3 "
        "and 9. What the text says of it is checked in Section V.C.",
        chapter=9,
        place="fig-table-2",
    ),
    Exhibit(
        "Table III",
        "The demand at a platform, and the upload rate.",
        "We take both values as given.",
        chapter=9,
        place="recipe",
        verdict=INPUT,
    ),
    Exhibit(
        "Figure 5",
        "Frequency as a surface over the fleet and an even demand.",
        "We draw it under both readings. What the text says of it is checked in Section V.C.",
        chapter=9,
        place="fig-surface",
    ),
    Exhibit(
        "Figure 6",
        "An uneven demand, platform by platform.",
        "A profile of our own stands in for it, with the mean and the maximum that the text gives.",
        chapter=9,
        place="fig-demand-profile",
        verdict=INPUT,
    ),
)
