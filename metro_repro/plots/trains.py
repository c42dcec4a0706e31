"""Time-distance diagrams."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro.plots._fonts import fonts_for
from metro_repro.plots._style import BLUE, RED, figure_and_axes, short_name, styled
from metro_repro.traffic.line import Line, outbound_platforms
from metro_repro.traffic.run import Run, TrainPath

_NAME = 0.125  # inches; the height of a station's name


def path_points(
    line: Line, path: TrainPath, run_time: Floats, ends: ArrayLike, window: tuple[float, float]
) -> Floats:
    """Rows of (time, position) that cover `window`, with NaN after each of the nodes `ends`."""
    enter, at = path.arrival - run_time, line.position[path.node]
    seen = (path.departure >= window[0]) & (enter <= window[1])
    after = np.where(np.isin(path.node, ends), np.nan, at)
    times = np.column_stack([enter, path.arrival, path.departure, path.departure])
    places = np.column_stack([np.r_[0, line.position][path.node], at, at, after])
    points = np.column_stack([times[seen].ravel(), places[seen].ravel()])
    return points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]


def traces(run: Run, window: tuple[float, float]) -> list[Floats]:
    """For each train, rows of (time, position) that cover `window`, with NaN between laps."""
    last = run.line.n_segments - 1
    return [
        path_points(run.line, path, run.run_time[path.k - 1, path.node], last, window)
        for path in run.paths()
    ]


def _name_stations(
    ax: Axes, names: Sequence[str], at: Floats, gap: float, stress: Sequence[str]
) -> None:
    """Label the stations that fit `gap` apart: first those in `stress`, then the two ends."""
    placed: dict[int, float] = {}
    for i in sorted(range(len(at)), key=lambda i: (names[i] not in stress, 0 < i < len(at) - 1)):
        near = [y for y in placed.values() if abs(y - at[i]) < gap]
        y = near[0] + gap if near and names[i] in stress else at[i]  # step aside, if need be
        if all(abs(y - other) > 0.999 * gap for other in placed.values()):
            placed[i] = y
    shown = sorted(placed)
    labels = [short_name(names[i]) for i in shown]
    ax.set_yticks(at[shown], labels, fontsize=9, fontfamily=fonts_for(labels))
    ax.set_yticks(np.delete(at, shown), minor=True)
    for i, label in zip(shown, ax.get_yticklabels(), strict=True):
        label.set_fontweight("bold" if names[i] in stress else "normal")
        step = ScaledTranslation(0, (placed[i] - at[i]) / gap * _NAME, ax.figure.dpi_scale_trans)
        label.set_transform(label.get_transform() + step)


@styled
def time_distance(
    run: Run,
    window: tuple[float, float] | None = None,
    *,
    whole_ring: bool = False,
    colour: str = BLUE,
    train: int | None = None,
    title: str = "",
    ax: Axes | None = None,
    stress: Sequence[str] = (),
) -> Figure:
    """Each train's position against time, over `window` in seconds.

    A line with named stations is shown in its outbound direction, unless `whole_ring` is set.
    `train` picks out one entry of ``run.paths()``. Where names would overlap some are left out,
    but the stations in `stress` come first, and are in bold.
    """
    line = run.line
    if not isinstance(stress, list | tuple | set) or not all(isinstance(x, str) for x in stress):
        raise check.wrong("stress", stress, "a list of stations' names")
    if train is not None:
        check.single("train", check.finite("train", train))
    if not isinstance(window, np.ndarray) and not window:
        window = run.departure[0].max(), run.departure[-1].min()
    stops = outbound_platforms(line)
    named = not whole_ring and len(stops) > 1 and all(line.names[node] for node in stops)
    figure, ax = figure_and_axes(ax, max(3.4, min(9, 0.24 * len(stops) * named + 1)))
    unit = 1 if line.segment_length is None else 1000
    for index, points in enumerate(traces(run, window)):
        pen = (RED, 2.2) if index == train else (colour, 1.1)
        ax.plot(points[:, 0] / 60, points[:, 1] / unit, color=pen[0], lw=pen[1])
    if named:
        at = line.position[stops] / unit
        gap = np.ptp(at) * _NAME / (figure.get_figheight() * ax.get_position().height)
        _name_stations(ax, [line.names[node] for node in stops], at, gap, stress)
        ax.set_ylim(at[0] - np.ptp(at) / 50, at[-1] + np.ptp(at) / 50)
    else:
        ax.set(
            ylim=(0, line.length / unit * 1.02),
            ylabel=f"position ({'km' if unit > 1 else 'segments'})",
        )
    ax.grid(axis="y", which="both", alpha=0.25)
    ax.set(xlim=np.divide(window, 60), xlabel="time (min)", title=title)
    return figure
