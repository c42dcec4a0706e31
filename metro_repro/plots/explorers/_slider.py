"""What all explorers are made of: plotly traces, and a slider that swaps them."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from metro_repro._checks import Floats
from metro_repro.plots._style import INK
from metro_repro.plots.explorers._controls import OURS, controls

Trace = dict[str, Any]
JUMP = {"mode": "immediate", "frame": {"duration": 0}, "transition": {"duration": 0}}
GAP = np.full((1, 2), np.nan)  # a point that lifts the pen
_SLIDER_HEIGHT = 100  # pixels that plotly's own slider takes
_CONFIG = {"displayModeBar": False}


class Frame(NamedTuple):
    """What one position of the slider shows."""

    title: str
    traces: list[Trace]


@dataclass(frozen=True, repr=False)
class Explorer:
    """A plotly `figure` that shows itself both in JupyterLab and in the built book."""

    figure: Any

    def __repr__(self) -> str:
        return "<Explorer>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        for_jupyter = json.loads(self.figure.to_json())
        for_jupyter["config"] = _CONFIG  # "responsive" would collapse it in JupyterLab
        html = _html(self.figure)
        return {
            "application/vnd.plotly.v1+json": for_jupyter,
            "text/html": f'<div class="explorer" role="group" aria-label="Explorer">{html}</div>',
        }


def _html(figure: Any) -> str:
    """The figure, with controls in HTML for those that `with_slider` gave it."""
    plot_id = str(uuid4())
    below = ""
    if figure.layout.sliders and figure.layout.sliders[0].name == OURS:
        below = controls(figure, plot_id)
        figure = type(figure)(figure)  # a copy
        figure.layout.sliders[0].visible = False
        figure.layout.updatemenus = [m for m in figure.layout.updatemenus if m.name != OURS]
        if (figure.layout.height or 0) > 2 * _SLIDER_HEIGHT:
            figure.layout.height -= _SLIDER_HEIGHT
    picture = figure.to_html(
        _CONFIG | {"responsive": True},
        auto_play=False,
        full_html=False,
        include_plotlyjs=True,  # so that it works in a JupyterLab with no plotly extension
        div_id=plot_id,
    )
    return picture + below


def trace(
    x: ArrayLike, y: ArrayLike, colour: str | None, panel: str = "", width: float = 2, **style: Any
) -> Trace:
    """A curve, unless `style` has another ``mode``. The lower `panel` of two is ``"2"``."""
    plain = {
        "type": "scatter",
        "mode": "lines",
        "showlegend": "name" in style,
        "hoverinfo": "skip",
        # Single precision is enough for a screen, and halves what the page must hold.
        "x": np.asarray(x, np.float32),
        "y": np.asarray(y, np.float32),
        "line": None if colour is None else {"color": colour, "width": width},
        "xaxis": f"x{panel}",
        "yaxis": f"y{panel}",
    }
    return plain | style


def with_gaps(curves: Iterable[Floats]) -> Floats:
    """Curves, each with rows of (x, y), as one: every frame must have as many traces."""
    pieces = [np.empty((0, 2))]
    for curve in curves:
        pieces += [curve, GAP]
    return np.concatenate(pieces)


def with_slider(
    fixed: list[Trace],
    frames: Mapping[str, Frame],
    prefix: str,
    first: int,
    height: int,
    **layout: Any,
) -> Explorer:
    """The `fixed` traces, and `frames` by their labels on the slider, which starts at `first`.

    `height` is in pixels, without the slider. Up to 520 fits a small phone.
    """
    try:
        import plotly.graph_objects as go
    except ImportError:
        raise ImportError("explorers need plotly: pip install plotly") from None

    opening = list(frames.values())[first]
    traces = fixed + opening.traces
    moving = list(range(len(fixed), len(traces)))  # the places in `traces` that a frame replaces
    animation = []
    steps = []
    for label, frame in frames.items():
        titled = {"title": {"text": frame.title}}
        animation.append({"name": label, "data": frame.traces, "traces": moving, "layout": titled})
        steps.append({"label": label, "method": "animate", "args": [[label], JUMP]})
    slider = {
        "name": OURS,
        "steps": steps,
        "active": first,
        "currentvalue": {"prefix": prefix, "font": {"color": INK}},
        "pad": {"t": 45},
        # No scale: plotly would label whichever steps fit, at odd values and with no gap between.
        "font": {"color": "rgba(0, 0, 0, 0)"},
        "ticklen": 0,
        "minorticklen": 0,
    }
    figure = go.Figure(traces, frames=animation)
    figure.update_layout(
        template="simple_white",
        title={"text": opening.title, "font": {"size": 14}, "x": 0.5},
        margin={"l": 10, "r": 15, "t": 45, "b": 10},
        height=height + _SLIDER_HEIGHT,
        dragmode=False,
        sliders=[slider],
        **layout,
    )
    return Explorer(figure)
