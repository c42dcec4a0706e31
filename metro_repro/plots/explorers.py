"""Figures with a slider, for notebooks and for the book. They need plotly (the ``explore`` extra).

Every position of the slider is computed beforehand, so an explorer needs no kernel.
"""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats
from metro_repro._explain import explained
from metro_repro.junction import JunctionRun
from metro_repro.maxplus import EventGraph
from metro_repro.passengers import Ride
from metro_repro.plots._slider import HIDDEN, JUMP, Explorer, Trace, trace, with_slider
from metro_repro.plots._style import BLUE, GREY, INK, ORANGE, PHASE_COLOURS, RED
from metro_repro.plots.graphs import arc_shapes, ring
from metro_repro.plots.junctions import TRAIN_COLOURS, bands, junction_traces
from metro_repro.plots.trains import traces
from metro_repro.traffic.line import outbound_platforms
from metro_repro.traffic.phases import PhaseDiagram
from metro_repro.traffic.run import Run

__all__ = [
    "Explorer",
    "cycle_explorer",
    "delay_explorer",
    "demand_explorer",
    "fleet_explorer",
    "gain_explorer",
    "junction_explorer",
    "load_explorer",
]


@explained
def fleet_explorer(diagram: PhaseDiagram, runs: Sequence[Run], minutes: float = 12) -> Explorer:
    """The fleet moves a point on the phase diagram, above the last `minutes` of its run.

    `diagram` is the default one, for fleets 0 to n.
    """
    line, frames = diagram.line, {}
    stops = outbound_platforms(line)
    for run in runs:
        m, end = run.trains, run.departure[-1].min()
        start, colour = end - 60 * minutes, PHASE_COLOURS[diagram.phase[m]]
        points = np.concatenate([np.r_[t, [[np.nan] * 2]] for t in traces(run, (start, end))])
        points = points[~(points[:, 1] > line.position[stops[-1]])]
        points[1:, 1][np.diff(points[:, 1]) < 0] = np.nan
        dot: Trace = {"mode": "markers", "marker": {"size": 14, "color": colour}}
        frames[str(m)] = (
            f"{diagram.phase[m]}: a train every {diagram.headway[m]:.1f} s",
            [
                trace([m], [3600 * diagram.frequency[m]], colour, **dot),
                trace((points[:, 0] - start) / 60, points[:, 1] / 1000, colour, "2", width=1.3),
            ],
        )
    edges = [0, *diagram.phase_bounds, line.n_segments]
    band = {"type": "rect", "yref": "y domain", "y0": 0, "y1": 1, "opacity": 0.16, "line_width": 0}
    return with_slider(
        [trace(diagram.trains, 3600 * diagram.frequency, INK)],
        frames,
        "trains: ",
        len(runs) // 8,
        height=640,
        shapes=[
            band | {"x0": edges[i], "x1": edges[i + 1], "fillcolor": colour}
            for i, colour in enumerate(PHASE_COLOURS.values())
        ],
        xaxis={"title": {"text": "trains", "standoff": 2}, "range": [0, line.n_segments]},
        yaxis={
            "title": "trains/h",
            "domain": [0.68, 1],
            "range": [0, 4200 * diagram.max_frequency],
        },
        xaxis2={"title": "time (min)", "anchor": "y2", "range": [0, minutes]},
        yaxis2={
            "title": "position (km)",
            "domain": [0, 0.54],
            "range": [0, line.position[stops[-1]] / 1000],
        },
    )


@explained
def cycle_explorer(
    graphs: Mapping[int, EventGraph],
    critical: Mapping[int, ArrayLike],
    phases: ArrayLike,
    headways: ArrayLike,
) -> Explorer:
    """The fleet switches its graph's `critical` arcs. Every argument is indexed by fleet."""
    some = next(iter(graphs.values()))
    places = ring(some.n) * max(1, some.n / 5)
    shapes, frames = arc_shapes(some, places), {}
    middles = np.array([shape[len(shape) // 2] for shape in shapes])

    def arrows(arcs: Any, colour: str, width: float) -> Trace:
        rows = [
            np.r_[shapes[arc][np.linspace(0, len(shapes[arc]) - 1, 9, dtype=int)], [[np.nan] * 2]]
            for arc in arcs
        ]
        tips = {
            "symbol": "arrow",
            "angleref": "previous",
            "size": ([0] * 8 + [9 + width, 0]) * len(rows),
            "color": colour,
            "opacity": 1,
        }
        x, y = np.concatenate(rows).T
        return trace(x, y, colour, width=width, mode="lines+markers", marker=tips)

    for m, graph in graphs.items():
        phase, h = np.asarray(phases)[m], np.asarray(headways)[m]
        dots: Trace = {"mode": "markers", "marker": {"size": 10, "color": INK}}
        tokens = trace(middles[graph.delays > 0, 0], middles[graph.delays > 0, 1], INK, **dots)
        frames[str(m)] = (
            f"{phase}: cycle mean {h:.1f} s",
            [arrows(critical[m], PHASE_COLOURS[phase], 4), tokens],
        )
    nodes = trace(
        places[:, 0],
        places[:, 1],
        INK,
        mode="markers+text",
        text=list(map(str, range(some.n))),
        marker={"size": 20, "color": "#E4E4E4"},
    )
    edge = [-places.max() - 0.3, places.max() + 0.3]
    return with_slider(
        [arrows(range(len(shapes)), GREY, 1), nodes],
        frames,
        "trains: ",
        0,
        height=500,
        xaxis=HIDDEN | {"range": edge},
        yaxis=HIDDEN | {"range": edge, "scaleanchor": "x"},
    )


@explained
def demand_explorer(
    trains: ArrayLike, factors: Sequence[float], headways: Mapping[str, Floats]
) -> Explorer:
    """Demand bends the curves. `headways` has a row per factor; the first row stays drawn."""
    trains = check.finite("trains", trains)

    def pair(h: Floats, colour: str, name: str, width: float = 2.5) -> list[Trace]:
        return [
            trace(trains, h, colour, name=name, width=width),
            trace(trains, 3600 / h, colour, "2", width=width),
        ]

    frames = {
        f"{factor:g}": (
            f"demand factor c = {factor:g}",
            [
                t
                for (name, h), colour in zip(headways.items(), (BLUE, ORANGE, RED), strict=False)
                for t in pair(h[row], colour, name)
            ],
        )
        for row, factor in enumerate(factors)
    }
    base = next(iter(headways.values()))[0]
    return with_slider(
        pair(base, GREY, f"c = {factors[0]:g}", 1),
        frames,
        "c = ",
        len(factors) // 4,
        height=620,
        legend={"orientation": "h", "y": 0.53, "yanchor": "middle", "x": 0.5, "xanchor": "center"},
        xaxis={"showticklabels": False},
        yaxis={"title": "headway (s)", "domain": [0.6, 1], "range": [0, 5 * base.min()]},
        xaxis2={"title": "trains", "anchor": "y2", "matches": "x"},
        yaxis2={"title": "trains/h", "domain": [0, 0.45], "range": [0, 3900 / base.min()]},
    )


@explained
def delay_explorer(runs: Mapping[str, Run], times: ArrayLike, train: int | None = 0) -> Explorer:
    """Trains go round the line, on one ring per run. `times` are in seconds; `train` is red."""
    clock = check.finite("times", times)
    if train is not None:
        check.single("train", check.finite("train", train))
    fixed, moving, names = [], [], []
    for i, (name, run) in enumerate(runs.items()):
        line = run.line

        def spots(
            distance: ArrayLike,
            colour: Any,
            x: float = 2.5 * i,
            length: float = line.length,
            **style: Any,
        ) -> Trace:
            angle = 2 * np.pi * np.asarray(distance) / length
            return trace(x + np.sin(angle), np.cos(angle), colour, **style)

        squares = {"symbol": "square", "size": 6, "color": ORANGE}
        fixed += [
            spots(np.linspace(0, line.length, 90), GREY, width=1),
            spots(line.position[line.platforms], None, mode="markers", marker=squares),
        ]
        names.append({"x": 2.5 * i, "y": 0, "text": name, "showarrow": False})
        where = [
            np.interp(clock, np.c_[path.arrival, path.departure].ravel(), path.distance.repeat(2))
            for path in run.paths()
        ]
        dots = {"size": 12, "color": [RED if t == train else BLUE for t in range(run.trains)]}
        moving.append(
            [spots(now, None, mode="markers", marker=dots) for now in np.transpose(where)]
        )
    frames = {f"{t / 60:.1f}": ("", list(now)) for t, *now in zip(clock, *moving, strict=True)}
    play = {
        "frame": {"duration": 70, "redraw": False},
        "transition": {"duration": 0},
        "fromcurrent": True,
    }
    buttons = [
        {"label": "Play", "method": "animate", "args": [None, play]},
        {"label": "Pause", "method": "animate", "args": [[None], JUMP]},
    ]
    return with_slider(
        fixed,
        frames,
        "minutes: ",
        0,
        height=430,
        annotations=names,
        updatemenus=[
            {
                "type": "buttons",
                "buttons": buttons,
                "direction": "left",
                "x": 0.5,
                "xanchor": "center",
                "y": 1,
                "yanchor": "bottom",
            }
        ],
        xaxis=HIDDEN | {"range": [-1.15, 2.5 * len(runs) - 1.35]},
        yaxis=HIDDEN | {"range": [-1.15, 1.15], "scaleanchor": "x"},
    )


@explained
def load_explorer(rides: Mapping[str, Ride], prefix: str = "c = ") -> Explorer:
    """Each ride's last departure from the outbound platforms: who is on board, and who is left.

    The keys of `rides` label the slider, after `prefix`.
    """
    check.instance("prefix", prefix, str, "text")
    first = next(iter(rides.values()))
    line = first.run.line
    stops = outbound_platforms(line)
    x, frames = np.arange(len(stops)), {}
    for label, ride in rides.items():
        load, left = ride.load[-1, x], ride.left_behind[-1, x]
        crowded = int((left > 0.5).sum())
        frames[label] = (
            f"fullest train: {load.max():.0f}; platforms with a queue: {crowded}",
            [
                trace(x, load, BLUE, mode="lines+markers"),
                trace(x, left, RED, "2", mode="lines+markers"),
            ],
        )
    most = max(max(ride.left_behind[-1, x].max() for ride in rides.values()), 1)
    fullest = max(max(ride.load[-1].max() for ride in rides.values()), 1)
    names = [escape(line.names[node]) or str(node) for node in stops]
    across = {"range": [-0.3, len(x) - 0.7], "tickvals": x}
    explorer = with_slider(
        [trace(x[[0, -1]], [first.capacity] * 2, GREY, width=1)],
        frames,
        prefix,
        len(rides) // 2,
        height=640,
        xaxis=across | {"showticklabels": False},
        yaxis={"title": "on board", "domain": [0.55, 1], "range": [0, 1.1 * fullest]},
        xaxis2=across | {"anchor": "y2", "ticktext": names, "tickangle": -45},
        yaxis2={"title": "left behind", "domain": [0, 0.47], "range": [-most / 20, 1.1 * most]},
    )
    explorer.figure.update_layout(sliders=[{"pad": {"t": 110}}])  # room for the names
    return explorer


@explained
def gain_explorer(roots: Mapping[str, ArrayLike], spreads: Mapping[str, ArrayLike]) -> Explorer:
    """The gain moves complex `roots` across the unit circle, above what becomes of a delay.

    The keys of both label the slider. `spreads` has the spread of the lateness, in seconds, after
    each round. A root at 1, which is the common shift, is left out of the title.
    """
    if not roots or list(roots) != list(spreads):
        raise ValueError("roots and spreads must have the same keys, and at least one")
    frames, reach, rounds = {}, 1.0, 1
    for label in roots:
        z, spread = np.asarray(roots[label], complex), check.non_negative("spreads", spreads[label])
        for name, values in ("roots", z), ("spreads", spread):
            if values.ndim != 1 or not values.size or not np.isfinite(values).all():
                raise check.wrong(f"{name}[{label!r}]", values, "a list of finite numbers")
        size = np.where(abs(z - 1) < 1e-6, 0, abs(z))
        dots = {"size": 8, "color": [RED if x > 1 else BLUE for x in size]}
        frames[label] = (
            f"largest |z| apart from z = 1: {size.max():.3f}",
            [
                trace(z.real, z.imag, None, mode="markers", marker=dots),
                trace(range(len(spread)), spread, RED if size.max() > 1 else BLUE, "2"),
            ],
        )
        reach, rounds = max(reach, size.max()), max(rounds, len(spread) - 1)
    circle, edge = np.exp(2j * np.pi * np.linspace(0, 1, 90)), [-1.1 * reach, 1.1 * reach]
    return with_slider(
        [trace(circle.real, circle.imag, GREY, width=1)],
        frames,
        "gain: ",
        0,
        height=700,
        xaxis={"title": {"text": "real part", "standoff": 2}, "range": edge, "constrain": "domain"},
        yaxis={"title": "imaginary part", "domain": [0.48, 1], "range": edge, "scaleanchor": "x"}
        | {"constrain": "domain"},
        xaxis2={"title": "departure k", "anchor": "y2", "range": [0, rounds]},
        yaxis2={"title": "spread (s)", "domain": [0, 0.33], "type": "log", "range": [-3, 3]}
        | {"anchor": "x2", "dtick": 1, "tickformat": "~g"},
    )


@explained
def junction_explorer(runs: Mapping[str, JunctionRun], minutes: float = 15) -> Explorer:
    """The last `minutes` of each run on one junction. The keys of `runs` are the frames' titles.

    The slider is labelled with the runs' splits, which must differ.
    """
    check.single("minutes", check.positive("minutes", minutes))
    frames = {}
    for title, run in runs.items():
        end = run.events[-1].min()
        start, lines = end - 60 * minutes, [[np.full((1, 2), np.nan)] for _ in TRAIN_COLOURS]
        for train, points in enumerate(junction_traces(run, (start, end))):
            lines[train % len(lines)] += points, lines[0][0]
        split = np.bincount(run.fork.part, run.placement).astype(int)
        frames[", ".join(map(str, split))] = (
            escape(str(title)),
            [
                trace((xy[:, 0] - start) / 60, xy[:, 1], colour)
                for xy, colour in zip(map(np.concatenate, lines), TRAIN_COLOURS, strict=True)
            ],
        )
    if not runs or len(frames) < len(runs):
        raise ValueError("runs must hold at least one run, and no two with the same split")
    if len({(run.fork.line, run.fork.sizes) for run in runs.values()}) > 1:
        raise ValueError("runs must all be on the same line, with the same sizes")
    edges, names = bands(run)
    band = {"type": "rect", "xref": "x domain", "x0": 0, "x1": 1, "opacity": 0.12, "line_width": 0}
    return with_slider(
        [],
        frames,
        "split: ",
        len(frames) // 4,
        height=480,
        shapes=[
            band | {"y0": low, "y1": high, "fillcolor": GREY}
            for low, high in zip(edges[1::2], edges[2::2], strict=False)
        ],
        xaxis={"title": "time (min)", "range": [0, minutes]},
        yaxis={"range": [0, 1.01 * edges[-1]], "tickvals": (edges[1:] + edges[:-1]) / 2}
        | {"ticktext": names, "ticks": ""},
    )
