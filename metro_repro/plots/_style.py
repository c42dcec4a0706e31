"""The one style of all figures. Colours are from Okabe and Ito's colour-blind-safe set."""

import io
import re
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from metro_repro._explain import explained
from metro_repro.plots._fonts import fonts_for

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
PHASE_COLOURS = {"free flow": BLUE, "maximum frequency": GREEN, "congestion": RED}
WIDTH = 6.0  # inches; 11 pt text is then still legible on a phone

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

    @explained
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
def canvas(rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any) -> Any:
    """A figure of the book's width and its axes, as ``pyplot.subplots`` gives them.

    `height` is in inches; `options` go to ``Figure.subplots``.
    """
    figure = Picture(figsize=(WIDTH, height), dpi=160, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def figure_and_axes(ax: Axes | None, height: float = 3.4) -> tuple[Figure, Axes]:
    """The caller's axes with their figure, or a new pair."""
    return canvas(height=height) if ax is None else (ax.figure, ax)  # type: ignore[return-value]


def literal(text: str) -> str:
    """`text` escaped so that matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def short_name(name: str, most: int = 28) -> str:
    """A station's name as a label of at most `most` characters."""
    return literal(name if len(name) <= most else name[: most - 1] + "…")


@styled
def footnote(figure: Figure, text: str) -> None:
    """Write `text` under a whole figure, in small type."""
    with_units = re.sub(r"(?<=\d) (?=s\b|passengers/s)", "\N{NO-BREAK SPACE}", text)
    lines = literal(textwrap.fill(with_units, 84)).replace("\N{NO-BREAK SPACE}", " ")
    figure.supxlabel(lines, fontsize=9, color="0.3", family=fonts_for([text]))
