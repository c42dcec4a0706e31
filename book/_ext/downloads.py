"""What a reader takes away: clean notebooks, the package, the figures, and the PDF if it is built.

The same notebooks and the same package go into JupyterLite.
"""

import os
import shutil
import zipfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from lite_site import build_lite, own_pyodide
from package_wheel import WHEEL, build_wheel, write_latest
from plain_markdown import read_book
from reader_notebooks import write_notebooks
from slide_figures import FIGURES, write_figures
from text_pages import runs

PDF = "metro-repro.pdf"
ZIP = "metro-repro-notebooks.zip"


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """From the chapters as this build ran them, so that their numbers are the site's."""
    if error is not None or app.builder.format != "html":
        return
    project, folder = Path(app.srcdir), Path(app.outdir) / "notebooks"
    published = os.environ.get("BOOK_URL", "").rstrip("/")
    executed = Path(app.env.mystnb_config.output_folder) / "book"  # type: ignore[attr-defined]
    book = read_book(project / "book", executed, f"{published or '..'}/book/")
    write_figures(book, Path(app.outdir))
    shutil.rmtree(folder, ignore_errors=True)
    write_notebooks(book, folder, replace=True)
    contents = sorted(folder.iterdir())  # the notebooks and their data

    build_wheel(project, folder)
    build_lite(contents, folder / WHEEL, Path(app.outdir) / "lite")
    with zipfile.ZipFile(folder / ZIP, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [*contents, folder / WHEEL]:
            archive.write(file, file.name)

    if published:  # for the notebooks that readers have downloaded, from this build or an earlier
        write_latest(folder, f"{published}/notebooks/{WHEEL}")
        build_wheel(project, folder, "1.0.0")  # those of that release ask for this very file


def link(url: str, text: str, tooltip: str, icon: str) -> dict[str, str]:
    """An entry of the theme's download menu."""
    label = f"download-{text.removeprefix('.')}-button"
    return dict(type="link", url=url, text=text, tooltip=tooltip, icon=f"fas {icon}", label=label)


def point_buttons(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """The theme's buttons would offer a page's source, and the browser's print dialog."""

    def address(path: str) -> str:
        return context["pathto"](path, 1)

    has_pdf = (Path(app.outdir) / PDF).exists()
    if has_pdf:
        context["theme_extra_footer"] = f'<a href="{address(PDF)}">The whole book as a PDF</a>'
    notebook = f"{Path(page).name}.ipynb"
    for group in context.get("header_buttons", ()):
        if group.get("label") == "download-buttons":
            pdf = group["buttons"][-1]
            sources = []  # a page's Markdown lacks all that the build computes
            if runs(Path(app.env.doc2path(page))):
                folder = address("notebooks")
                sources = [
                    link(f"{folder}/{notebook}", ".ipynb", "This page as a notebook", "fa-file"),
                    link(f"{folder}/{WHEEL}", ".whl", "The package that it needs", "fa-box"),
                    link(f"{folder}/{ZIP}", ".zip", "All notebooks and the package", "fa-folder"),
                ]
            if has_pdf:
                pdf = link(address(PDF), ".pdf", "The whole book as a PDF", "fa-file-pdf")
            figures = link(address(FIGURES), "figures", "All figures, for slides", "fa-images")
            group["buttons"] = [*sources, figures, pdf]
        for button in group.get("buttons", [group]):
            binder, tree_path, _ = button.get("url", "").partition("urlpath=lab/tree/")
            if tree_path:  # see binder/postBuild
                button["url"] = f"{binder}{tree_path}my-notebooks/{notebook}"


def setup(app: Sphinx) -> dict[str, bool]:
    own_pyodide()  # a wrong folder stops the build now, and not after the chapters have run
    app.connect("html-page-context", point_buttons, priority=900)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
