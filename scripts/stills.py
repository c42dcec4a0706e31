"""Still pictures of what moves on the built site, as vectors for the PDF.

As a program, it redraws book/live-line.png, which the README and the front page show.
"""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from browser import chromium, served

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "_build" / "html"
# The positions of its slider at which each page's explorer is printed, two to a row.
FRAMES = {
    "05-headway": ["1", "2", "3", "4"],
    "06-phases": ["10", "21", "35", "60"],
    "08-control": ["10.0", "42.0"],
    "09-demand": ["1", "3", "5", "9"],
    "12-full-trains": ["2.5", "2.75", "3", "4"],
    "13-running-times": ["0.02", "0.09", "0.20", "0.80"],
    "15-junctions": ["2, 0, 1", "1, 1, 1", "3, 3, 1", "4, 2, 7"],
    "17-timetables": ["18", "30", "45", "50"],
}
FRAME_WIDTH = 410  # pixels: about a phone's, at which an explorer is still legible
DRAW_FRAME = """async (explorer, [label, width]) => {
    const plot = explorer.querySelector(".js-plotly-plot");
    const [slider] = plot.layout.sliders;
    const step = slider.steps.find(step => step.label === label);
    if (!step) throw Error(`the slider has no position ${label}`);
    await Plotly.animate(plot, ...step.args);
    const {data, layout} = plot;
    const options = {format: "svg", width, height: layout.height};
    const image = await Plotly.toImage({data, layout}, options);
    return [slider.currentvalue.prefix + label, image];
}"""
# A label's white outline would need a Type 3 font, which printers refuse, so it gets a white box.
PICTURE_ALONE = """svg => {
    for (const text of svg.querySelectorAll(".live-names text")) {
        const {x, y, width, height} = text.getBBox();
        const box = `<path d="M${x} ${y + 2}h${width}v${height - 2}H${x}"/>`;
        text.insertAdjacentHTML("beforebegin", box);
        text.previousSibling.style = "fill: white; stroke: none";
    }
    for (const text of svg.querySelectorAll("text")) text.style.stroke = "none";
    const [width, frame] = [svg.clientWidth, svg.closest(".live-line").cloneNode()];
    frame.style.margin = 0;
    frame.append(svg.cloneNode(true));
    document.body.replaceChildren(frame);
    return width;
}"""


def print_body(page: "Page", width: int, path: Path) -> None:
    """Print what the page now holds, on a sheet of just its size."""
    page.add_style_tag(content=f"body {{ margin: 0; width: {width}px; min-height: 0 }}")
    page.emulate_media(media="screen")
    height = page.evaluate("document.body.offsetHeight")
    page.pdf(path=path, width=f"{width}px", height=f"{height + 2}px", page_ranges="1")


def print_explorer(page: "Page", labels: list[str], path: Path) -> None:
    panels = []
    for label in labels:
        heading, image = page.locator(".explorer").evaluate(DRAW_FRAME, [label, FRAME_WIDTH])
        panels.append(f'<div><b>{escape(heading)}</b><img src="{image}"></div>')
    style = "display: grid; grid-template-columns: 1fr 1fr; text-align: center"
    page.set_content(
        f'<!doctype html><body style="{style}; font: 14px sans-serif">{"".join(panels)}</body>'
    )
    print_body(page, 2 * FRAME_WIDTH, path)


def bunched_line(page: "Page", origin: str) -> "Locator":
    """The live line's picture, twenty minutes after a train was held."""
    page.goto(f"{origin}book/live-line.html")
    page.locator("[name=bunch]").click()
    for _ in range(4):
        page.locator("[name=skip]").click()
    return page.locator(".live-line svg")


def print_live_line(page: "Page", origin: str, path: Path) -> None:
    width = bunched_line(page, origin).evaluate(PICTURE_ALONE)
    page.add_style_tag(content="@page { margin: 0 }")
    print_body(page, width, path)


def print_stills(folder: Path) -> None:
    """One file for each page that has an explorer or the live line, under the page's name."""
    folder.mkdir()
    with served(SITE) as origin, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 1400}, reduced_motion="reduce")
        print_live_line(page, origin, folder / "live-line.pdf")
        page.set_viewport_size({"width": FRAME_WIDTH + 40, "height": 1400})  # with its margins
        for name, labels in FRAMES.items():
            page.goto(f"{origin}book/{name}.html")
            page.locator(".explorer .main-svg").first.wait_for()
            print_explorer(page, labels, folder / f"{name}.pdf")


def main() -> None:
    with served(SITE) as origin, chromium() as browser:
        page = browser.new_page(
            viewport={"width": 1400, "height": 1400}, device_scale_factor=2, reduced_motion="reduce"
        )
        bunched_line(page, origin).screenshot(path=ROOT / "book" / "live-line.png")


if __name__ == "__main__":
    main()
