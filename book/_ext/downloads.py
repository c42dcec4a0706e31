"""What a reader takes away: clean notebooks, and the PDF where there is one."""

import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from plain_markdown import read_book
from reader_notebooks import write_notebooks

PDF = "metro-repro.pdf"


def write_clean_notebooks(app: Sphinx, error: Exception | None) -> None:
    """From the chapters as this build ran them, so that their numbers are the site's."""
    if error is None and app.builder.format == "html":
        published = os.environ.get("BOOK_URL", "").rstrip("/")
        executed = Path(app.env.mystnb_config.output_folder) / "book"  # type: ignore[attr-defined]
        book = read_book(Path(app.srcdir) / "book", executed, f"{published or '..'}/book/")
        write_notebooks(book, Path(app.outdir) / "notebooks", replace=True)


def point_buttons(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """The theme's buttons would offer a chapter's source, and the browser's print dialog."""
    root, has_pdf = context["pathto"], (Path(app.outdir) / PDF).exists()
    if has_pdf:
        context["theme_extra_footer"] = f'<a href="{root(PDF, 1)}">The whole book as a PDF</a>'
    for group in context.get("header_buttons", ()):
        for button in group.get("buttons", [group]):
            label, url = button.get("label"), button.get("url", "")
            if label == "download-source-button" and url.endswith(".ipynb"):
                address = root(f"notebooks/{Path(page).name}.ipynb", 1)
                button.update(url=address, tooltip="Download this page as a notebook")
            elif label == "download-pdf-button" and has_pdf:
                del button["javascript"]
                button.update(type="link", url=root(PDF, 1), tooltip="The whole book as a PDF")
            elif "urlpath=lab/tree/book/" in url:  # Binder; see binder/postBuild
                button["url"] = url.replace("lab/tree/book/", "lab/tree/my-notebooks/")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", point_buttons, priority=900)
    app.connect("build-finished", write_clean_notebooks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
