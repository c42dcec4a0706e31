"""A slider and a Play button in plain HTML, since a keyboard cannot reach those of plotly."""

import json
from html import escape, unescape
from typing import Any

from metro_repro.plots._style import BLUE, INK

OURS = "explorer"  # the name, in a figure, of the slider and the buttons that these replace
FRAME_TIME = 70  # milliseconds, when it plays

# A notebook has none of the site's styles, and the figure is white in a dark theme too.
_STYLE = f"""
.explorer-controls {{
  display: flex; align-items: end; gap: 16px; padding: 0 16px 8px;
  background: white; color: {INK}; color-scheme: light; font: 15px/20px sans-serif;
}}
.explorer-controls label {{ flex: 1; margin: 0 }}
.explorer-controls input {{
  display: block; width: 100%; height: 32px; margin: 4px 0 0; accent-color: {BLUE};
}}
.explorer-controls button {{
  width: 72px; height: 44px; border: 1px solid; border-radius: 4px;
  background: white; color: inherit; font: inherit;
}}
.explorer .explorer-controls :focus-visible {{ outline: 3px solid {BLUE}; outline-offset: 1px }}
"""

_SCRIPT = """(plot, frameTime) => {
  const controls = plot.closest(".explorer").querySelector(".explorer-controls");
  const slider = controls.querySelector("input");
  const button = controls.querySelector("button");
  const spoken = JSON.parse(slider.dataset.spoken);
  let timer = null;

  function show(position) {
    const step = plot.layout.sliders[0].steps[position];
    slider.value = position;
    slider.setAttribute("aria-valuetext", spoken[position]);
    controls.querySelector("b").textContent = step.label;
    // When one frame overtakes another, plotly fails with no error. That does no harm.
    Plotly.animate(plot, ...step.args).catch((error) => { if (error) throw error; });
  }
  function pause() {
    clearInterval(timer);
    timer = null;
    if (button) button.textContent = "Play";
  }
  function advance() {
    if (slider.value === slider.max || !plot.isConnected) pause();
    else show(slider.valueAsNumber + 1);
  }
  function play() {
    if (slider.value === slider.max) show(0);
    timer = setInterval(advance, frameTime);
    button.textContent = "Pause";
  }

  slider.onfocus = pause;
  slider.oninput = () => { pause(); show(slider.valueAsNumber); };
  if (button) button.onclick = () => (timer ? pause() : play());
  // Otherwise the arrows would also turn the page, or choose another cell of a notebook.
  controls.onkeydown = (event) => {
    if (/^(Arrow|Page|Home|End)/.test(event.key)) event.stopPropagation();
  };
}"""


def _spoken(figure: Any) -> list[str]:
    """What a screen reader says at each position: its label, and its title, which is the result."""
    titles = {frame.name: frame.layout.title.text for frame in figure.frames}
    spoken = []
    for step in figure.layout.sliders[0].steps:
        title = titles.get(step.label)
        spoken.append(f"{step.label}; {unescape(title)}" if title else step.label)
    return spoken


def controls(figure: Any, plot_id: str) -> str:
    """HTML to stand in for the slider and the buttons of `figure`, which is drawn as `plot_id`."""
    slider = figure.layout.sliders[0]
    prefix = slider.currentvalue.prefix
    name = prefix.strip(" :=") or "position"
    spoken = _spoken(figure)
    plays = any(menu.name == OURS for menu in figure.layout.updatemenus)
    button = '<button type="button">Play</button>' if plays else ""
    return f"""<style>{_STYLE}</style>
<div class="explorer-controls">
  {button}
  <label>{escape(prefix)}<b>{escape(slider.steps[slider.active].label)}</b>
    <input type="range" max="{len(spoken) - 1}" value="{slider.active}" autocomplete="off"
      aria-label="{escape(name)}" aria-valuetext="{escape(spoken[slider.active])}"
      data-spoken="{escape(json.dumps(spoken))}">
  </label>
</div>
<script>({_SCRIPT})(document.getElementById("{plot_id}"), {FRAME_TIME})</script>"""
