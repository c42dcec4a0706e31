"""The book's Sphinx extension: the scorecard, plotly's script, and the repository buttons."""

import os
import shutil
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from metro_repro.paper.claims import verify


class Scorecard(SphinxDirective):
    """The table of ``metro-repro verify``. A claim that fails stops the build."""

    def run(self) -> list[nodes.Node]:
        lines = [
            "| Claim | Verdict | Paper | Ours | Tolerance |",
            "|---" * 5 + "|",
        ]
        for result in verify():
            if not result.passed:
                raise self.error(f"a claim fails: {result}")
            claim = f"[{result.claim}](ch{result.chapter})<br>{result.measure}"
            verdict = f"**{result.verdict}**" + (
                result.note and f"<br>{result.note}".replace("*", r"\*")
            )
            lines.append(
                f"| {' | '.join([claim, verdict, *result.cells()])} |"
            )
        holder = nodes.container(classes=["scorecard"])
        self.state.nested_parse(StringList(lines), self.content_offset, holder)
        return [holder]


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
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Thebe is not used, and its scripts are added twice, which is an error in the browser."""
    for kind in "script_files", "css_files":
        context[kind] = [
            asset
            for asset in context.get(kind, [])
            if "thebe" not in f"{asset.filename}{asset.attributes}".lower()
        ]


def copy_plotly(app: Sphinx, error: Exception | None) -> None:
    """Copied last, since every page would load a script from the static folder."""
    if error is None and app.builder.format == "html":
        script = files("plotly") / "package_data" / "plotly.min.js"
        shutil.copyfile(
            str(script), Path(app.outdir) / "_static" / "plotly.min.js"
        )


def run_chapters_in_parallel(app: Sphinx) -> None:
    """jupyter-book has no flag for this. Sphinx forks to do it, which is safe on Linux."""
    if sys.platform == "linux":
        app.parallel = 4
        # These two declare nothing, but neither keeps any state while pages are read.
        for name in "sphinx_multitoc_numbering", "sphinx-mathjax-offline":
            app.extensions[name].parallel_read_safe = True
        # sphinx-proof merges its records by itself, but Sphinx also asks its (empty) domain.
        type(app.env.get_domain("prf")).merge_domaindata = lambda *_: None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", run_chapters_in_parallel)
    app.add_directive("scorecard", Scorecard)
    app.connect("config-inited", add_repository)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", copy_plotly)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
