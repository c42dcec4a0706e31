"""Curves and maps of any quantity."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from metro_repro.plots._style import (
    COLOURS,
    INK,
    ORANGE,
    PHASE_COLOURS,
    PURPLE,
    SKY,
    figure_and_axes,
    styled,
)

_REGION_COLOURS = {  # a cycle has the colour of its phase
    **dict(zip(("round trip", "segment", "congestion"), PHASE_COLOURS.values(), strict=True)),
    "trunk segment": PHASE_COLOURS["maximum frequency"],
    "branch segment": SKY,
    **dict.fromkeys(("platform", "imbalance"), PURPLE),
    "no such split": "white",
    **dict.fromkeys(("never grows", "the best possible"), "0.85"),
    "serves all, too slowly": SKY,
    "grows, under 100 s": ORANGE,
    **dict.fromkeys(("passes 100 s", "leaves some behind"), PURPLE),
    **dict.fromkeys(("no steady regime", "no law can serve all", "deadlock"), "0.1"),
}


def legend_above(ax: Axes, handles: Sequence[object] | None = None) -> None:
    """A legend between the axes and their title, where it can hide nothing."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    longest = max(len(handle.get_label()) for handle in handles)  # type: ignore[attr-defined]
    per_row = max(1, 72 // (longest + 7))
    ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=per_row,
        borderpad=0,
        columnspacing=1.2,
    )
    if title := ax.get_title("left"):
        ax.set_title(title, pad=10 + 16 * -(-len(handles) // per_row))


@styled
def curves(
    x: ArrayLike,
    lines: Mapping[str, ArrayLike],
    xlabel: str,
    ylabel: str,
    *,
    points: Mapping[str, ArrayLike] | None = None,
    ax: Axes | None = None,
    **settings: object,
) -> Figure:
    """Named `lines`, and named `points`, against `x`. `settings` go to ``Axes.set``."""
    figure, ax = figure_and_axes(ax)
    x, colours = np.asarray(x), cycle(COLOURS)
    for (label, y), dashes in zip(lines.items(), cycle(["-", "--", "-.", ":"])):
        ax.plot(x, np.asarray(y), label=label, color=next(colours), linestyle=dashes)
    for (label, y), marker in zip((points or {}).items(), cycle("ox+s")):
        colour = INK if len(points or {}) == 1 else next(colours)
        ax.plot(x, np.asarray(y), marker, label=label, color=colour, ms=4, mfc="none", mew=0.9)
    if x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    ax.grid(alpha=0.2)
    if len(lines) + len(points or {}) > 1:
        legend_above(ax)
    return figure


@styled
def level_map(
    trains: ArrayLike,
    demand: ArrayLike,
    values: ArrayLike,
    label: str,
    *,
    levels: ArrayLike | None = None,
    ax: Axes | None = None,
    title: str = "",
) -> Figure:
    """Filled contours of `values`, one row per demand. Values that are not finite are hatched."""
    figure, ax = figure_and_axes(ax, 3.8)
    ax.patch.set(hatch="////", edgecolor="0.75")
    z = np.ma.masked_invalid(values)
    signed: dict[str, Any] = (
        {"cmap": "RdBu", "norm": CenteredNorm()} if z.min() < 0 < z.max() else {}
    )
    filled = ax.contourf(trains, demand, z, 10 if levels is None else levels, **signed)
    figure.colorbar(filled, ax=ax, label=label)
    ax.set(xlabel="trains", ylabel="demand (passengers/s)")
    if title:
        ax.set_title(title)
    return figure


@styled
def region_map(
    trains: ArrayLike,
    demand: ArrayLike,
    regions: ArrayLike,
    *,
    boundaries: Mapping[str, ArrayLike] | None = None,
    ax: Axes | None = None,
    title: str = "",
) -> Figure:
    """A colour for each name in `regions`, one row per demand; `boundaries` are demand by fleet."""
    figure, ax = figure_and_axes(ax, 4.2)
    names, codes = np.unique(regions, return_inverse=True)
    spare = cycle(COLOURS)
    colours = [to_rgba(_REGION_COLOURS.get(name) or next(spare), 0.55) for name in names]
    x, y = np.asarray(trains), np.asarray(demand)
    palette = ListedColormap(colours)
    ax.pcolormesh(
        x, y, codes.reshape(len(y), len(x)), cmap=palette, vmin=-0.5, vmax=len(names) - 0.5
    )
    ax.set_ylim(ax.get_ylim())  # a boundary may run off the map
    handles: list[object] = [  # the outline lets a white patch be seen
        Patch(fc=c, ec="0.6", lw=0.5, label=n) for n, c in zip(names, colours, strict=True)
    ]
    for (label, curve), dashes in zip((boundaries or {}).items(), cycle(["-", "--", ":"])):
        handles += ax.plot(x, np.asarray(curve), dashes, color=INK, label=label)
    ax.set(xlabel="trains", ylabel="demand (passengers/s)")
    if title:
        ax.set_title(title)
    legend_above(ax, handles)
    return figure
