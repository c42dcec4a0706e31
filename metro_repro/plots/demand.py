"""What passenger demand does to the line (Table II, Figures 5 and 6)."""

from collections.abc import Mapping, Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from metro_repro._checks import Floats
from metro_repro.plots._fonts import fonts_for
from metro_repro.plots._style import BLUE, ORANGE, canvas, figure_and_axes, short_name, styled
from metro_repro.plots.charts import legend_above, level_map
from metro_repro.traffic.line import Line, outbound_platforms

_MOST_NAMES = 30  # that fit side by side under a bar chart


@styled
def demand_curves(
    trains: ArrayLike,
    factors: Sequence[float],
    exact: Mapping[str, Floats],
    simulated: Mapping[str, Floats] | None = None,
    *,
    title: str | None = None,
) -> Figure:
    """Headway above frequency, in a column for each entry of `exact`.

    Each entry has a row of headways per factor. Those of `simulated` are drawn as dots, where they
    are not NaN. `title` goes above the legend.
    """
    figure, axes = canvas(2, len(exact), height=6.2, sharex=True, sharey="row", squeeze=False)
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.88, len(factors)))
    shortest = min(headways.min() for headways in exact.values())
    for (top, bottom), (name, headways) in zip(axes.T, exact.items(), strict=True):
        for row, (factor, colour) in enumerate(zip(factors, colours, strict=True)):
            pen = {"color": colour, "zorder": 2 + (len(factors) - row) / 100}
            top.plot(trains, headways[row], lw=1.3, label=f"c = {factor:g}", **pen)
            bottom.plot(trains, 3600 / headways[row], lw=1.3, **pen)
            if simulated:
                top.plot(trains, simulated[name][row], "o", ms=2.4, **pen)
                bottom.plot(trains, 3600 / simulated[name][row], "o", ms=2.4, **pen)
        top.set(title=name, ylim=(0, 5 * shortest))
        bottom.set(xlabel="trains", ylim=(0, 1.08 * 3600 / shortest))
        bottom.locator_params(axis="x", integer=True)
    for ax in axes.flat:
        ax.grid(alpha=0.2)
    axes[0, 0].set_ylabel("headway (s)")
    axes[1, 0].set_ylabel("frequency (trains/h)")
    handles = axes[0, 0].get_legend_handles_labels()[0]
    figure.legend(
        handles=handles,
        loc="outside upper center",
        ncols=6,
        handlelength=1.3,
        columnspacing=1,
        title=title,
        title_fontproperties={"weight": "bold"},
    )
    return figure


@styled
def frequency_surface(
    trains: ArrayLike, demand: ArrayLike, per_hour: Floats, *, title: str | None = None
) -> Figure:
    """Frequency over trains and demand, in 3-D above a contour map. A row per demand."""
    figure, (top, bottom) = canvas(2, height=7.6, height_ratios=[1.45, 1])
    if title:
        figure.suptitle(title, fontsize="medium", fontweight="bold")
    top.remove()
    ax = figure.add_subplot(top.get_subplotspec(), projection="3d")
    ax.plot_surface(
        *np.meshgrid(trains, demand),
        per_hour,
        cmap="viridis",
        rcount=31,
        ccount=77,
        lw=0.15,
        edgecolor="0.2",
    )
    ax.set(xlabel="trains", ylabel="demand (passengers/s)", zlabel="frequency (trains/h)")
    ax.locator_params(nbins=5)
    for trains_axis in ax, bottom:
        trains_axis.locator_params(axis="x", integer=True)
    ax.view_init(elev=26, azim=125)
    ax.set_box_aspect((1.5, 1.2, 0.85), zoom=0.97)
    return level_map(
        trains,
        demand,
        per_hour,
        "frequency (trains/h)",
        levels=MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, per_hour.max()),
        ax=bottom,
    )


@styled
def demand_bars(line: Line, demand: ArrayLike, *, ax: Axes | None = None) -> Figure:
    """The demand at each platform, in running order."""
    figure, ax = figure_and_axes(ax, 3.9 if max(map(len, line.names)) <= 18 else 4.7)
    x = np.arange(line.n_platforms)
    rates = np.asarray(demand)
    turn = len(outbound_platforms(line))
    if turn < len(x):
        ax.bar(x[:turn], rates[:turn], color=BLUE, label="outbound")
        ax.bar(x[turn:], rates[turn:], color=ORANGE, label="return")
    else:
        ax.bar(x, rates, color=BLUE)
    ax.axhline(rates.mean(), color="0.2", ls="--", lw=1, label="mean")
    named = x[:: int(np.ceil(len(x) / _MOST_NAMES))]
    names = [short_name(line.names[node] or f"node {node}", 22) for node in line.platforms[named]]
    ax.set_xticks(
        named,
        names,
        rotation=60,
        ha="right",
        rotation_mode="anchor",
        fontsize=9,
        fontfamily=fonts_for(names),
    )
    ax.set_ylabel("demand (passengers/s)")
    legend_above(ax)
    return figure
