"""Phase diagrams (Figure 3)."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro.plots._style import (
    INK,
    ORANGE,
    PHASE_COLOURS,
    PURPLE,
    canvas,
    figure_and_axes,
    styled,
)
from metro_repro.traffic.phases import PhaseDiagram

_QUANTITIES = {  # the label, and the factor from the package's units
    "headway": ("headway $h$ (s)", 1),
    "frequency": ("frequency $f$ (trains/h)", 3600),
    "dwell": ("dwell $w$ (s)", 1),
    "separation": ("separation $g$ (s)", 1),
}
_MARKS = (("o", "white"), ("D", ORANGE), ("s", PURPLE))


def _panel(
    ax: Axes, diagram: PhaseDiagram, quantity: str, against: str, measured: Mapping[str, ArrayLike]
) -> None:
    line, (label, factor) = diagram.line, _QUANTITIES[quantity]
    tall = 4 if quantity == "headway" else 1.6
    if measured and "trains" not in measured:
        raise check.wrong("measured", measured, 'a dictionary with an array under "trains"')
    n, metric = line.n_segments, line.segment_length is not None

    def x(trains: ArrayLike) -> np.ndarray:
        m = np.maximum(trains, 1e-9)
        density = m / line.length * (1000 if metric else 1)
        return {"trains": m, "density": density, "spacing": line.length / m}[against]

    edges = x([0, *diagram.phase_bounds, n])
    for i, colour in enumerate(PHASE_COLOURS.values()):
        ax.axvspan(edges[i], edges[i + 1], color=colour, alpha=0.16, lw=0)
    y = getattr(diagram, quantity) * factor
    ax.plot(x(diagram.trains), y, color="0.45" if measured else INK, label="formula")
    if quantity in measured:
        dots = np.multiply(measured[quantity], factor)
        ax.plot(
            x(measured["trains"]),
            dots,
            "o",
            ms=2.2,
            mfc=INK,
            mec=INK,
            mew=0.7,
            label="simulation",
        )
    ax.set(
        xlabel={
            "trains": "trains on the line",
            "density": f"density $ρ$ (trains/{'km' if metric else 'segment'})",
            "spacing": f"spacing $σ$ ({'m' if metric else 'segments'})",
        }[against],
        ylabel=label,
        xlim=(0, 2.2 * edges[1] if against == "spacing" else edges[-1]),
        ylim=(0, 1.2 * y.max() if quantity == "frequency" else tall * diagram.min_headway),
    )


def _key(figure: Figure, ax: Axes, measured: bool, extra: int = 0) -> None:
    """The phases above the figure, and below it the last `extra` things that were drawn."""
    patches = [Patch(fc=colour, alpha=0.3, label=name) for name, colour in PHASE_COLOURS.items()]
    drawn = ax.get_legend_handles_labels()[0]
    curves = drawn[: len(drawn) - extra] if measured else []
    figure.legend(handles=[*patches, *curves], loc="outside upper center", ncols=3)
    if extra:
        figure.legend(handles=drawn[-extra:], loc="outside lower center")


@styled
def phase_curve(
    diagram: PhaseDiagram,
    quantity: str = "frequency",
    measured: Mapping[str, ArrayLike] | None = None,
    *,
    ax: Axes | None = None,
    curves: Mapping[str, ArrayLike] | None = None,
    marks: Mapping[str, tuple[float, float]] | None = None,
) -> Figure:
    """``"frequency"``, ``"headway"``, ``"dwell"`` or ``"separation"`` by fleet, phases shaded.

    `measured` holds points to lay over the curve, under ``"trains"`` and the quantity's name.
    `curves` holds further curves by their labels, each with a value for every fleet of `diagram`,
    and `marks` holds single points, as (trains, value). All values are in the diagram's own units,
    so a frequency is per second.
    """
    if quantity not in _QUANTITIES:
        raise ValueError(f"quantity is {quantity!r}; it must be one of {', '.join(_QUANTITIES)}")
    own = ax is None
    figure, ax = figure_and_axes(ax)
    _panel(ax, diagram, quantity, "trains", measured or {})
    factor = _QUANTITIES[quantity][1]
    for (label, values), dashes in zip((curves or {}).items(), cycle(["--", ":", "-."])):
        ax.plot(diagram.trains, np.multiply(values, factor), dashes, color=PURPLE, label=label)
        top = np.max(np.multiply(values, factor), where=np.isfinite(values), initial=0)
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.1 * top * (quantity == "frequency")))
    for (label, (trains, value)), (shape, colour) in zip((marks or {}).items(), cycle(_MARKS)):
        ax.plot(
            trains, value * factor, shape, mfc=colour, mec=INK, ms=7, label=label, clip_on=False
        )
        ax.set_xlim(0, max(ax.get_xlim()[1], 1.02 * trains))
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.1 * value * factor))
    if own:
        _key(figure, ax, bool(measured), len(curves or {}) + len(marks or {}))
    return figure


@styled
def phase_panels(diagram: PhaseDiagram, measured: Mapping[str, ArrayLike] | None = None) -> Figure:
    """h(σ), h(ρ), f(ρ), w(ρ) and g(ρ). `measured` is as for `phase_curve`."""
    figure, axes = canvas(3, 2, height=7.6)
    axes[1, 1].remove()
    axes[1, 0].set_subplotspec(axes[1, 0].get_gridspec()[1, :])
    panels = ("headway", "headway", "frequency", "dwell", "separation")
    for i, (ax, quantity) in enumerate(zip(figure.axes, panels, strict=True)):
        _panel(ax, diagram, quantity, "density" if i else "spacing", measured or {})
    _key(figure, axes[0, 0], bool(measured))
    return figure
