"""The book's Sphinx extension: parallel builds, plotly's script, and the repository buttons.

It also loads the other parts of the extension.
"""

import os
import re
import shutil
import sys
from copy import copy
from importlib.resources import files
from pathlib import Path
from tempfile import gettempdir
from typing import Any
from uuid import uuid4

from docutils import nodes
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core import render
from nbclient import NotebookClient
from plotly.offline import get_plotlyjs
from sphinx.application import Sphinx

PARTS = (
    *("scorecard_page", "chapter_goals", "live_line", "downloads"),
    *("run_links", "prose_links", "link_preview", "screen_edition", "print_edition"),
)


def add_repository(app: Sphinx, config: Any) -> None:
    """Show repository and Binder buttons only if the publisher gives an address."""
    if address := os.environ.get("BOOK_REPOSITORY_URL"):
        config.html_theme_options.update(
            repository_url=address,
            repository_branch=os.environ.get("BOOK_REPOSITORY_BRANCH", "main"),
            use_repository_button=True,
            launch_buttons={
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        )


def drop_thebe(
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    tree: Any,
) -> None:
    """Thebe is not used, and its scripts are added twice, which is an error in the browser."""
    for kind in "script_files", "css_files":
        context[kind] = [
            asset
            for asset in context.get(kind, [])
            if "thebe" not in f"{asset.filename}{asset.attributes}".lower()
        ]


def mark_list_items(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """docutils gives a cited work an outdated role, so a screen reader finds the list empty."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def share_plotly(app: Sphinx, tree: nodes.document) -> None:
    """An explorer carries plotly's whole script. On the site, all of them load one copy."""
    for raw in tree.findall(nodes.raw):
        html = raw.astext()
        if html.startswith('<div class="explorer"'):
            opening, script, rest = html.partition(get_plotlyjs())
            if not script:
                raise ValueError("an explorer does not hold plotly's script as expected")
            before = opening[: opening.rindex("<script")]
            raw[:] = [nodes.Text(f'{before}<script src="../_static/plotly.min.js">{rest}')]
            raw.rawsource = ""


def copy_plotly(app: Sphinx, error: Exception | None) -> None:
    """Copied last, since every page would load a script from the static folder."""
    if error is None and app.builder.format == "html":
        script = files("plotly") / "package_data" / "plotly.min.js"
        shutil.copyfile(str(script), Path(app.outdir) / "_static" / "plotly.min.js")


def kernel_without_ports(client: NotebookClient) -> AsyncKernelManager:
    """Kernels that start together can choose the same free port, so these use files as sockets."""
    prefix = Path(gettempdir()) / f"kernel-{uuid4().hex[:12]}"
    client.km = AsyncKernelManager(kernel_name="python3", transport="ipc", ip=str(prefix))
    return client.km


def run_chapters_in_parallel(app: Sphinx) -> None:
    """jupyter-book has no flag for this. Sphinx forks to do it, which is safe on Linux."""
    if sys.platform == "linux":
        app.parallel = 4
        NotebookClient.create_kernel_manager = kernel_without_ports  # type: ignore[assignment]
        # These two declare nothing, but neither keeps any state while pages are read.
        for name in (
            "sphinx_multitoc_numbering",
            "sphinx-mathjax-offline",
        ):
            app.extensions[name].parallel_read_safe = True
        # sphinx-proof merges its records by itself, but Sphinx also asks its (empty) domain.
        domain: Any = type(app.env.get_domain("prf"))
        domain.merge_domaindata = lambda *_: None


def joined_streams(outputs: list[Any]) -> list[Any]:
    """A kernel may send a line in two pieces. MyST-NB's own merge puts a line break between."""
    joined: list[Any] = []
    for output in outputs:
        if joined and "name" in output and output["name"] == joined[-1].get("name"):
            joined[-1]["text"] += output["text"]
        else:
            joined.append(copy(output))
    return joined


def no_types(app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Our docstrings name no types, but Napoleon would take two other things for one."""
    if what == "property" and lines and ":" in lines[0]:  # "h: departure minus ..."
        lines[0] = f": {lines[0]}"
    if "Attributes" in lines:  # several names over one description
        start = lines.index("Attributes")
        lines[start:] = [
            line.replace(", ", "/") if re.fullmatch(r"\w+(, \w+)+", line) else line
            for line in lines[start:]
        ]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", no_types, priority=400)
    render.coalesce_streams = joined_streams
    for part in PARTS:
        app.setup_extension(part)
    app.connect("builder-inited", run_chapters_in_parallel)
    app.connect("config-inited", add_repository)
    app.config.html_search_scorer = str(Path(__file__).with_name("search.js"))
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", mark_list_items)
    app.connect("doctree-read", share_plotly)
    app.connect("build-finished", copy_plotly)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
