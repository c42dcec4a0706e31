"""The event graph of a line with too many segments to label each arc."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from metro_repro.maxplus import EventGraph
from metro_repro.plots import _arguments as arguments
from metro_repro.plots._style import GREY, INK, PURPLE, figure_and_axes, styled

KEY = (
    "Each spoke is a node, with node 0 at the top. The outer arcs are travel times and run "
    "clockwise; the inner arcs are safety times and run back. A dot is a γ."
)
# Radii.
_OUTER = 1.0
_INNER = 0.82
_LARGEST_LOOP = 0.07


def _draw(ax: Axes, curves: np.ndarray, colour: str, width: float) -> None:
    """Draw each row of `curves`, whose points are complex numbers."""
    points = np.stack([curves.real, curves.imag], axis=-1)
    ax.add_collection(LineCollection(list(points), colors=colour, linewidths=width))


@styled
def long_ring(
    graph: EventGraph,
    highlight: Iterable[int] = (),
    *,
    colour: str = PURPLE,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw a graph of `metro_repro.event_graph` as `KEY` says, with the arcs in `highlight` thick.

    Points are complex numbers here, so that a turn about the centre is a product.
    """
    n = graph.n
    thick = arguments.arcs("highlight", highlight, len(graph.tails))
    figure, ax = figure_and_axes(ax, 4.6)
    step = np.exp(-2j * np.pi / n)  # turns a node into the next
    nodes = 1j * step ** np.arange(n)
    along = np.linspace(0, 1, 21)
    middle = len(along) // 2

    # Arc j is the travel over segment j, arc n + j is its safety time, and the rest are loops.
    segments = np.outer(nodes, step ** (along - 1))  # each from the node behind
    loop_radius = min(_LARGEST_LOOP, 4 / n)
    loop = _OUTER + loop_radius * (1 - np.exp(2j * np.pi * along))
    looped_nodes = graph.heads[2 * n :]
    loops = np.outer(nodes[looped_nodes], loop)
    arcs = np.concatenate([_OUTER * segments, _INNER * segments, loops])
    spokes = np.outer(nodes, [_INNER, _OUTER])

    _draw(ax, spokes, GREY, width=min(0.8, 50 / n))
    _draw(ax, arcs, GREY, width=1)
    _draw(ax, arcs[thick], colour, width=3)
    if len(thick) == 2 and len(loops) == 0:  # one segment's pair, which is easily overlooked
        towards_segment = segments[thick[0] % n, middle]
        pointer = np.outer(towards_segment, [0.55, 0.75])
        _draw(ax, pointer, colour, width=1.5)
    tokens = arcs[graph.delays > 0, middle]
    ax.plot(tokens.real, tokens.imag, "o", color=INK, ms=np.clip(220 / n, 1, 4), mew=0)

    reach = _OUTER + 2.5 * _LARGEST_LOOP
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.text(0, 0, title, ha="center", va="center", fontweight="bold")
    ax.set_axis_off()
    return figure
