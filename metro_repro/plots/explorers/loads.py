"""A slider over rides, on the passengers in a train and those whom it leaves behind."""

from collections.abc import Mapping
from html import escape

import numpy as np

from metro_repro import _checks as check
from metro_repro.passengers import Ride
from metro_repro.plots import _arguments as arguments
from metro_repro.plots._style import BLUE, GREY, RED
from metro_repro.plots.explorers._slider import Explorer, Frame, trace, with_slider
from metro_repro.traffic.line import outbound_platforms

_QUEUE = 0.5  # passengers: they are a fluid, and less than this rounds to nobody


def load_explorer(rides: Mapping[str, Ride], prefix: str = "c = ") -> Explorer:
    """Each ride's last departure from the outbound platforms: who is on board, and who is left.

    The keys of `rides` label the slider, after `prefix`.
    """
    rides = arguments.dictionary_of("rides", rides, Ride)
    check.instance("prefix", prefix, str, "text")
    first = next(iter(rides.values()))
    line = first.run.line
    platform_counts = {ride.run.line.n_platforms for ride in rides.values()}
    if len(platform_counts) > 1 or line.n_platforms == 0:
        raise ValueError("rides must all have the same number of platforms, and at least one")
    stops = outbound_platforms(line)
    platforms = np.arange(len(stops))

    frames = {}
    # These set the scales, which must not shrink to nothing where nobody travels or waits.
    fullest = 1
    longest_queue = 1
    for label, ride in rides.items():
        load = ride.load[-1, platforms]
        left_behind = ride.left_behind[-1, platforms]
        queues = np.count_nonzero(left_behind > _QUEUE)
        title = f"fullest train: {load.max():.0f}; platforms with a queue: {queues}"
        on_board = trace(platforms, load, BLUE, mode="lines+markers")
        waiting = trace(platforms, left_behind, RED, panel="2", mode="lines+markers")
        frames[label] = Frame(title, [on_board, waiting])
        fullest = max(fullest, ride.load[-1].max())
        longest_queue = max(longest_queue, left_behind.max())

    capacity = trace([0, platforms[-1]], [first.capacity, first.capacity], GREY, width=1)
    names = [escape(line.names[node]) or str(node) for node in stops]
    across = {"range": [-0.3, len(platforms) - 0.7], "tickvals": platforms}
    queue_range = [-longest_queue / 20, 1.1 * longest_queue]
    explorer = with_slider(
        [capacity],
        frames,
        prefix=prefix,
        first=len(frames) // 2,
        height=510,
        xaxis=across | {"showticklabels": False},
        yaxis={"title": "on board", "domain": [0.55, 1], "range": [0, 1.1 * fullest]},
        xaxis2=across | {"anchor": "y2", "ticktext": names, "tickangle": -45},
        yaxis2={"title": "left behind", "domain": [0, 0.47], "range": queue_range},
    )
    explorer.figure.update_layout(sliders=[{"pad": {"t": 110}}])  # room for the names
    return explorer
