"""The track from above, with the trains on it (Figure 1)."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro.plots._fonts import fonts_for
from metro_repro.plots._style import BLUE, GREY, INK, ORANGE, figure_and_axes, short_name, styled
from metro_repro.traffic.line import Line, outbound_platforms

Shape = Callable[[Floats], Floats]  # from positions along the ring to rows of x and of y

# The room that a name needs, so that it clears its neighbour.
_ALONG_THE_LINE = 0.036  # of the way from one terminus to the other
_ROUND_THE_CIRCLE = 0.017  # of a lap


def is_two_way(line: Line) -> bool:
    """Whether the line starts at a terminus, and turns round at another."""
    out = outbound_platforms(line)
    return 1 < len(out) < line.n_platforms and out[0] == 0


def _spaced(places: Floats, room: float) -> list[int]:
    """Which of the rising `places` get a name: both ends, and those between that have `room`."""
    kept = [0]
    last = len(places) - 1
    for i in range(1, last):
        if min(places[i] - places[kept[-1]], places[last] - places[i]) >= room:
            kept.append(i)
    return [*kept, last]


def _two_tracks(ax: Axes, line: Line) -> Shape:
    """Draw a track out and a track back, with a half circle at each end."""
    out = outbound_platforms(line)
    turn = out[-1]
    # Where each of the four stages begins: turning, running out, turning, running back.
    corners = np.r_[0, line.position][[0, 1, turn + 1, turn + 2, -1]]

    def xy(position: Floats) -> Floats:
        stage = np.interp(position, corners, range(5))
        angle = np.pi * np.interp(stage, range(5), [0, 1, 1, 2, 2])
        x = np.interp(stage, range(5), [0, 0, 1, 1, 0]) - 0.05 * np.sin(angle)
        return np.array([x, -0.05 * np.cos(angle)])

    ax.plot(*xy(np.interp(np.linspace(0, 4, 401), range(5), corners)), color=GREY, lw=1.2)
    along = (line.position[out] - corners[1]) / (corners[2] - corners[1])
    slanted = {"rotation": 50, "rotation_mode": "anchor", "size": 10}
    for i in _spaced(along, _ALONG_THE_LINE):
        name = short_name(line.names[out[i]], 20)
        ax.text(along[i], 0.075, name, family=fonts_for([name]), **slanted)  # type: ignore[arg-type]
    for y, way in ((0.02, "→"), (-0.025, "←")):
        ax.text(0.47, y, way, ha="center", va="center")
    ax.set(xlim=(-0.07, 1.14), ylim=(-0.09, 0.33))
    return xy


def _circle(ax: Axes, line: Line) -> Shape:
    """Draw one track, on which trains run clockwise from the top."""

    top = line.position[line.is_platform.argmax()]  # the first platform

    def xy(position: Floats) -> Floats:
        angle = 2 * np.pi * (position - top) / line.length
        return np.array([np.sin(angle), np.cos(angle)])

    ax.plot(*xy(np.linspace(0, line.length, 401)), color=GREY, lw=1.2)
    stops = line.platforms
    laps = line.position[stops] / line.length
    # The first platform comes again at the end, so that the last name leaves it room.
    named = _spaced(np.r_[laps, laps[0] + 1], _ROUND_THE_CIRCLE)[:-1] if len(stops) else []
    for node in stops[named]:
        x, y = 1.1 * xy(line.position[node])
        name = short_name(line.names[node] or f"node {node}", 20)
        on_the_left = x < 0  # where a name would otherwise stand on its head
        ax.text(
            x,
            y,
            name,
            rotation=np.degrees(np.arctan2(y, x)) + 180 * on_the_left,
            rotation_mode="anchor",
            ha="right" if on_the_left else "left",
            va="center",
            size=9,
            family=fonts_for([name]),
        )
    ax.text(0, 0.8, "→", ha="center", va="center")
    ax.set(xlim=(-2.1, 2.1), ylim=(-2.1, 2.1))
    return xy


@styled
def line_map(line: Line, placement: ArrayLike, *, ax: Axes | None = None) -> Figure:
    """A line from above, to scale, with a train on each segment marked in `placement`.

    A line that turns round at a named terminus is drawn as two tracks, and any other as a circle.
    Where names would overlap, some are left out.
    """
    two_way = is_two_way(line)
    figure, ax = figure_and_axes(ax, 2.6 if two_way else 5.6)
    xy = _two_tracks(ax, line) if two_way else _circle(ax, line)
    mark = "|" if two_way else "."
    size = 7 if two_way else 3
    square = np.clip(200 / max(line.n_platforms, 1), 2, 7)  # so that many do not hide the trains
    ax.plot(*xy(line.position), mark, color=INK, ms=size, label="node")
    platforms = xy(line.position[line.platforms])
    ax.plot(*platforms, "s", color=ORANGE, mec=INK, ms=square, label="platform")
    edges = np.r_[0, line.position]
    for index, j in enumerate(np.flatnonzero(check.finite("placement", placement))):
        body = xy(edges[j] + (edges[j + 1] - edges[j]) * np.linspace(0.2, 0.8, 20))
        ax.plot(*body, color=BLUE, lw=5, solid_capstyle="butt", label="" if index else "train")
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.47, 0), ncols=3)
    return figure


@styled
def segment_key(*, ax: Axes | None = None) -> Figure:
    """How segments and nodes are numbered, with one train on segment j."""
    figure, ax = figure_and_axes(ax, 1.4)
    ax.annotate("", (3.55, 0), (-0.3, 0), arrowprops={"arrowstyle": "-|>", "color": GREY})
    ax.plot([0, 1, 3], [0] * 3, "|", color=INK, ms=14)
    ax.plot(2, 0, "s", color=ORANGE, mec=INK, ms=11)
    ax.plot([1.25, 1.75], [0, 0], color=BLUE, lw=11, solid_capstyle="butt")
    for x, name in enumerate(["j-2", "j-1", "j", "j+1"]):
        ax.text(x, -0.45, f"node ${name}$", ha="center", va="top")
        if x:
            ax.text(x - 0.5, 0.35, f"segment ${name}$\n$b_{{{name}}}={int(x == 2)}$", ha="center")
    ax.set(xlim=(-0.45, 3.6), ylim=(-1, 1.4))
    ax.set_axis_off()
    return figure
