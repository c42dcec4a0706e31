"""Trains on a line with a fork."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro.junction import JunctionRun
from metro_repro.plots._style import COLOURS, INK, figure_and_axes, styled
from metro_repro.plots.trains import path_points

TRAIN_COLOURS = (*COLOURS, INK)


def bands(run: JunctionRun) -> tuple[Floats, list[str]]:
    """The heights between which each part is drawn, and the parts' names."""
    fork = run.fork
    edges = np.r_[0, fork.line.position[np.cumsum(fork.sizes) - 1]]
    return edges, ["trunk", *(f"branch {u}" for u in range(1, len(fork.sizes)))]


def junction_traces(run: JunctionRun, window: tuple[float, float]) -> list[Floats]:
    """For each train, rows of (time, height) that cover `window`, with NaN between parts."""
    line, ends = run.fork.line, np.cumsum(run.fork.sizes) - 1
    return [path_points(line, path, line.run_time[path.node], ends, window) for path in run.paths()]


@styled
def junction_diagram(
    run: JunctionRun,
    window: tuple[float, float] | None = None,
    *,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """A time-distance diagram over `window` in seconds, with a band for each part.

    A train climbs through the trunk's band, then through a branch's, and starts again at the
    bottom. Each has its own colour, for up to seven trains.
    """
    figure, ax = figure_and_axes(ax)
    end = float(run.events[-1].min())
    times = check.finite("window", (0, end) if window is None else window)
    if times.shape != (2,) or not (times[0] < min(times[1], run.events.max()) and times[1] > 0):
        raise check.wrong("window", window, f"two rising times that overlap the run, 0 to {end:g}")
    window = times[0], times[1]
    edges, names = bands(run)
    for points, colour in zip(junction_traces(run, window), cycle(TRAIN_COLOURS)):
        ax.plot(points[:, 0] / 60, points[:, 1], color=colour, lw=1.5)
    for low, high in zip(edges[1::2], edges[2::2], strict=False):
        ax.axhspan(low, high, color="0.93", zorder=0)
    ax.set_yticks((edges[1:] + edges[:-1]) / 2, names)
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=np.divide(window, 60), ylim=(0, 1.01 * edges[-1]), xlabel="time (min)", title=title)
    return figure
