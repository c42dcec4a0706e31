"""Run the site's notebooks in Chromium, as a reader does: for the tests and the benchmark."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL, PYODIDE_VERSION

if TYPE_CHECKING:
    from playwright.sync_api import Browser, BrowserContext, Page, Route

ROOT = Path(__file__).resolve().parents[1]
STAND_IN = ROOT.parent / "shared" / "tools" / "pyodide-stand-in"
NO_COPY = (
    f"there is no copy of Pyodide {PYODIDE_VERSION}: set TEST_PYODIDE to a folder with one, "
    "or to 'cdn' to use the network"
)
TYPES = {".mjs": "text/javascript", ".wasm": "application/wasm"}
PATIENCE = 120_000  # milliseconds
NOTEBOOK = "jupyterapp.shell.currentWidget"
RUN_ALL = f"""async () => {{
    const cells = [...{NOTEBOOK}.model.cells].filter(c => c.type == "code" && c.sharedModel.source);
    const ends = new Map();
    for (const cell of cells) {{
        cell.stateChanged.connect((_, {{name, newValue}}) => {{
            if (name == "executionCount" && newValue) ends.set(cell, performance.now() / 1000);
        }});
    }}
    await jupyterapp.commands.execute("notebook:run-all-cells");
    return cells.map(c => [c.sharedModel.source, c.outputs.toJSON(), ends.get(c)]);
}}"""


class Ran(NamedTuple):
    """A cell after a run."""

    source: str
    outputs: list[dict[str, Any]]
    ended: float | None  # seconds from the opening of the page; None if it was never reached


def find_pyodide() -> Path | str | None:
    """A folder that stands in for Pyodide's CDN, "cdn" for the real one, or None for neither."""
    if chosen := os.environ.get("TEST_PYODIDE"):
        return chosen if chosen == "cdn" else Path(chosen)
    if not STAND_IN.exists():
        return None
    folder = ROOT / ".venv" / f"pyodide-{PYODIDE_VERSION}"
    if not (folder / "complete").exists():
        subprocess.run([sys.executable, STAND_IN, folder], check=True)
        (folder / "complete").touch()
    return folder


@contextmanager
def reader(
    browser: "Browser", origin: str, pyodide: Path | str | None
) -> Iterator["BrowserContext"]:
    """A new reader's browser. It can reach the site, and the CDN unless `pyodide` is None."""
    refused = []

    def outside(route: "Route") -> None:
        name = route.request.url.removeprefix(f"{PYODIDE_CDN_URL}/")
        if name == route.request.url:
            refused.append(name)
            route.abort()
        elif pyodide == "cdn":
            route.continue_()
        elif pyodide and (file := Path(pyodide) / name).is_file():
            kind = TYPES.get(file.suffix, "application/octet-stream")
            route.fulfill(
                path=file, content_type=kind, headers={"Access-Control-Allow-Origin": "*"}
            )
        else:
            route.abort()

    with browser.new_context(viewport={"width": 1100, "height": 900}) as context:
        context.set_default_timeout(PATIENCE)
        context.route(lambda url: not url.startswith(origin), outside)
        yield context
    if refused:
        raise RuntimeError(f"the site asked for {refused}, which is neither its own nor Pyodide's")


def wait_for_notebook(page: "Page") -> None:
    """Until it is open and has been given a kernel."""
    page.wait_for_function(f"window.jupyterapp && {NOTEBOOK}?.sessionContext?.session?.kernel")


def run_all(page: "Page") -> list[Ran]:
    """Choose Run All Cells, and wait for the last. A cell that fails is an error here too."""
    wait_for_notebook(page)
    cells = [Ran(*cell) for cell in page.evaluate(RUN_ALL)]
    for cell in cells:
        for output in cell.outputs:
            if output["output_type"] == "error" or output.get("name") == "stderr":
                raise RuntimeError(f"{cell.source}\n\ngave {output}")
        if cell.ended is None:
            raise RuntimeError(f"{cell.source}\n\nwas not run")
    return cells


def printed(outputs: list[dict[str, Any]]) -> str:
    """The text of a cell's outputs."""
    pieces = [o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs]
    return "".join("".join(piece) for piece in pieces)
