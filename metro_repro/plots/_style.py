"""The one style of all figures. Colours are from Okabe and Ito's colour-blind-safe set."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from metro_repro import _checks as check
from metro_repro.plots._fonts import fonts_for

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#222222"
GREY = "#8A8A8A"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
PHASE_COLOURS = {"free flow": BLUE, "maximum frequency": GREEN, "congestion": RED}
WIDTH = 6.0  # inches; 11 pt text is then still legible on a phone
HEIGHT = 3.4  # inches, unless a figure needs more or less

STYLE: dict[Any, Any] = {
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 1.8,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
}

P = ParamSpec("P")
R = TypeVar("R")


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Draw in the book's style, and leave the caller's matplotlib settings alone."""

    @wraps(draw)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        with mpl.rc_context(STYLE):
            return draw(*args, **kwargs)

    return call


class Picture(Figure):
    """A figure that needs neither pyplot nor a display, and shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=self.dpi)
        return buffer.getvalue()

    def __repr__(self) -> str:
        return "<Figure>"


@styled
def canvas(rows: int = 1, columns: int = 1, *, height: float = HEIGHT, **options: Any) -> Any:
    """A figure of the book's width and its axes, as ``pyplot.subplots`` gives them.

    `height` is in inches; `options` go to ``Figure.subplots``.
    """
    rows = check.count("rows", rows, 1)
    columns = check.count("columns", columns, 1)
    height = check.single("height", check.positive("height", height))
    figure = Picture(figsize=(WIDTH, height), dpi=160, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def figure_and_axes(ax: Axes | None, height: float = HEIGHT) -> tuple[Figure, Axes]:
    """The caller's axes with their figure, or a new pair."""
    if ax is None:
        return canvas(height=height)
    check.instance("ax", ax, Axes, "one matplotlib Axes, such as canvas() gives")
    return ax.figure, ax  # type: ignore[return-value]


def legend_above(ax: Axes, handles: Sequence[Artist] | None = None) -> None:
    """A legend between the axes and their title, where it can hide nothing."""
    if handles is None:
        handles, _ = ax.get_legend_handles_labels()
    longest = max(len(str(handle.get_label())) for handle in handles)
    # A row holds about 72 characters, and the sample beside a label is as wide as 7.
    per_row = max(1, 72 // (longest + 7))
    ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=per_row,
        borderpad=0,
        columnspacing=1.2,
    )
    title = ax.get_title("left")
    if title:
        rows = math.ceil(len(handles) / per_row)
        ax.set_title(title, pad=10 + 16 * rows)  # points


def literal(text: str) -> str:
    """`text` escaped so that matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def short_name(name: str, most: int = 28) -> str:
    """A station's name as a label of at most `most` characters."""
    if len(name) > most:
        name = name[: most - 1] + "…"
    return literal(name)


@styled
def footnote(figure: Figure, text: str) -> None:
    """Write `text` under a whole figure, in small type."""
    # A number and its unit are tied together while the lines are broken.
    tie = "\N{NO-BREAK SPACE}"
    space_before_unit = r"(?<=\d) (?=s\b|passengers/s)"
    tied = re.sub(space_before_unit, tie, text)
    lines = textwrap.fill(tied, 84).replace(tie, " ")
    figure.supxlabel(literal(lines), fontsize=9, color="0.3", family=fonts_for([text]))
