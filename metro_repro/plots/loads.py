"""How full the trains are."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from metro_repro.passengers import Ride
from metro_repro.plots._style import styled
from metro_repro.plots.trains import time_distance


@styled
def load_diagram(
    ride: Ride,
    window: tuple[float, float] | None = None,
    *,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """`time_distance`, with each train coloured by the passengers on board.

    At a platform a train has the colour of the load with which it leaves.
    """
    run, line = ride.run, ride.run.line
    figure = time_distance(run, window, colour="none", title=title, ax=ax)
    ax = ax or figure.axes[0]
    unit, pieces, loads = 1 if line.segment_length is None else 1000, [], []
    platform = np.cumsum(line.is_platform) - 1
    for path in run.paths():
        stops = line.is_platform[path.node]
        leaving = np.r_[0, ride.load[path.k[stops] - 1, platform[path.node[stops]]]]
        after = leaving[np.cumsum(stops)]
        at, behind = line.position[path.node] / unit, np.r_[0, line.position][path.node] / unit
        enter = path.arrival - run.run_time[path.k - 1, path.node]
        seen = (path.departure >= 60 * ax.get_xlim()[0]) & (enter <= 60 * ax.get_xlim()[1])
        running = np.c_[enter / 60, behind, path.arrival / 60, at]
        standing = np.c_[path.arrival / 60, at, path.departure / 60, at]
        pieces += [running[seen], standing[seen]]
        loads += [np.r_[0, after[:-1]][seen], after[seen]]
    top = ride.capacity if ride.capacity < np.inf else max(ride.load.max(initial=0), 1)
    lines = LineCollection(
        list(np.concatenate(pieces).reshape(-1, 2, 2)),
        array=np.concatenate(loads),
        cmap="viridis_r",
        norm=Normalize(0, top),
        linewidth=2.4,
        capstyle="round",
    )
    ax.add_collection(lines, autolim=False)
    figure.colorbar(lines, ax=ax, label="passengers on board")
    return figure
