"""What all explorers are made of: plotly traces, and a slider that swaps them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Trace = dict[str, Any]
HIDDEN = {"visible": False}
JUMP = {"mode": "immediate", "frame": {"duration": 0}, "transition": {"duration": 0}}


@dataclass(frozen=True, repr=False)
class Explorer:
    """A plotly `figure` that shows itself both in JupyterLab and in the built book."""

    figure: Any

    def __repr__(self) -> str:
        return "<Explorer>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        config = {"displayModeBar": False}  # "responsive" would collapse it in JupyterLab
        html = self.figure.to_html(
            config | {"responsive": True},
            auto_play=False,
            full_html=False,
            include_plotlyjs=True,  # so that it works in a JupyterLab with no plotly extension
        )
        return {
            "application/vnd.plotly.v1+json": json.loads(self.figure.to_json())
            | {"config": config},
            "text/html": f'<div class="explorer" role="group" aria-label="Explorer">{html}</div>',
        }


def trace(x: ArrayLike, y: ArrayLike, colour: Any, panel: str = "", **style: Any) -> Trace:
    x, y = np.asarray(x, np.float32), np.asarray(y, np.float32)
    axes = {"xaxis": f"x{panel}", "yaxis": f"y{panel}"}
    pen = {"color": colour, "width": style.pop("width", 2)} if isinstance(colour, str) else None
    plain = {"type": "scatter", "mode": "lines", "showlegend": "name" in style, "hoverinfo": "skip"}
    return plain | {"x": x, "y": y, "line": pen} | axes | style


def with_slider(
    fixed: list[Trace],
    frames: Mapping[str, tuple[str, list[Trace]]],
    prefix: str,
    first: int,
    **layout: Any,
) -> Explorer:
    """`frames` maps each label of the slider to a title and the traces that move."""
    try:
        import plotly.graph_objects as go
    except ImportError:
        raise ImportError("explorers need plotly: pip install plotly") from None

    title, moving = list(frames.values())[first]
    slots = list(range(len(fixed), len(fixed) + len(moving)))
    steps = [{"label": label, "method": "animate", "args": [[label], JUMP]} for label in frames]
    slider = {
        "steps": steps,
        "active": first,
        "currentvalue": {"prefix": prefix},
        "pad": {"t": 45},
        "minorticklen": 0,
    }
    figure = go.Figure(
        [*fixed, *moving],
        frames=[
            {"name": label, "data": data, "traces": slots, "layout": {"title": {"text": text}}}
            for label, (text, data) in frames.items()
        ],
    )
    figure.update_layout(
        template="simple_white",
        title={"text": title, "font": {"size": 14}, "x": 0.5},
        margin={"l": 10, "r": 15, "t": 60, "b": 10},
        dragmode=False,
        sliders=[slider],
        **layout,
    )
    return Explorer(figure)
