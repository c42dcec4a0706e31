"""The `live-line` directive: the element's markup, and its data from the package."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import metro_repro as mr
from metro_repro.traffic.laws import UPLOAD_RATE
from metro_repro.traffic.line import outbound_platforms

DEMANDS = range(13)  # passengers per second at each platform
RESERVE = 0.15  # the share by which the cure's law is built for more than the demand (Chapter 12)
# The timetable's spare seconds (Chapter 17).
SUPPLEMENT = 15  # at each platform
BUFFER = 5  # on each safety time
SCRIPTS = "model.js", "drawing.js", "controls.js"
# What the site's theme gives the element.
THEME = """html {
  --pst-color-text-base: #222832;
  --pst-color-text-muted: #48566b;
  --pst-color-background: #fff;
  --pst-color-surface: #f3f4f5;
  --pst-color-accent: #c132af;
  background: #fff;
  font-family: sans-serif;
}
"""

Entry = list[float | None]


def geometry(line: mr.Line) -> dict[str, Any]:
    """What the script needs of a line that runs out and back, with an entry for each node."""
    outbound = np.arange(line.n_segments) <= outbound_platforms(line)[-1]
    out, back = line.position - line.position[0], line.length - line.position
    return {
        "run": line.run_time.tolist(),
        "dwell": line.min_dwell.tolist(),
        "safety": line.min_safety.tolist(),
        "platform": line.is_platform.tolist(),
        "names": line.names,
        "outbound": outbound.tolist(),
        "along": np.where(outbound, out, back).round(1).tolist(),
        "enough": mr.phase_diagram(line).capacity_trains,
        "uploadRate": UPLOAD_RATE,
    }


def with_spare_time(line: mr.Line) -> mr.Line:
    """The slower line for which the timetable is planned."""
    dwell = line.min_dwell + SUPPLEMENT * line.is_platform
    return replace(line, min_dwell=dwell, min_safety=line.min_safety + BUFFER)


def entry(law: mr.DwellLaw, h: float | None) -> Entry:
    """Offset, gain and headway. The demand is the same at all platforms, so the law is too."""
    return [float(law.offset.flat[0]), float(law.gain.flat[0]), h]


def laws(line: mr.Line) -> dict[str, list[list[Entry]]]:
    """Each law's entry for every demand and every fleet from 1 on; None where there is none."""

    def stable(m: int, law: mr.DwellLaw) -> Entry:
        return entry(law, mr.headway(line, m, law))

    def uncontrolled(m: int, demand: int) -> Entry:
        law = mr.uncontrolled_law(line, demand)
        try:
            return entry(law, mr.steady_state(line, m, law)[0])
        except ValueError:  # no steady regime
            return entry(law, None)

    def serving(m: int, demand: float) -> Entry:
        if mr.serving_headway(line, m, demand) == np.inf:
            return [None] * 3
        return stable(m, mr.serving_law(line, m, demand))

    def timetable(m: int, demand: int) -> Entry:
        """Trains board as with no control. The period is the headway of the slower line."""
        law = mr.uncontrolled_law(line, demand)
        try:
            return entry(law, mr.steady_state(padded, m, mr.DwellLaw(SUPPLEMENT, law.gain))[0])
        except ValueError:  # no steady regime
            return [None] * 3

    def papers(reading: str) -> Callable[[int, int], Entry]:
        return lambda m, demand: stable(m, mr.stable_law(line, m, demand, reference_dwell=reading))

    padded = with_spare_time(line)
    fleets = range(1, line.n_segments)
    makers = {
        "none": lambda m, _: stable(m, mr.DwellLaw(0, 0)),
        "uncontrolled": uncontrolled,
        "all-nodes": papers("all-nodes"),
        "platforms": papers("platforms"),
        "serving": serving,
        "reserve": lambda m, demand: serving(m, (1 + RESERVE) * demand),
        "timetable": timetable,
    }
    return {
        name: [[make(m, demand) for m in fleets] for demand in DEMANDS]
        for name, make in makers.items()
    }


def markup() -> str:
    """The element, with its data inside it."""
    line = mr.line14()
    plan = {"line": geometry(with_spare_time(line)), "supplement": SUPPLEMENT}
    data = {"line": geometry(line), "laws": laws(line), "plan": plan, "reserve": RESERVE}
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    return Template(template).substitute(
        most_trains=line.n_segments - 1,
        most_demand=DEMANDS[-1],
        jammed=f"{mr.headway(line, 62):.0f}",
        free=f"{mr.headway(line, 21):.0f}",
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
    )


def page_alone() -> str:
    """The live line as one file that needs no site, for a notebook to show."""
    static = Path(__file__).parents[1] / "_static" / "live-line"
    style = (static / "live-line.css").read_text(encoding="utf-8")
    scripts = "\n".join((static / name).read_text(encoding="utf-8") for name in SCRIPTS)
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>The live line</title>'
        f"<style>{THEME}{style}</style><script>{scripts}</script>{markup()}</html>"
    )


class LiveLine(SphinxDirective):
    """Line 14 to play with. Where no script can run, as in the PDF, its picture."""

    def run(self) -> list[nodes.Node]:
        return [nodes.raw("", markup(), format="html")]


def add_scripts(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Only the page that has the element loads its files."""
    if 'class="live-line ' in context.get("body", ""):
        app.add_css_file("live-line/live-line.css")
        for script in SCRIPTS:
            app.add_js_file(f"live-line/{script}")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("live-line", LiveLine)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
