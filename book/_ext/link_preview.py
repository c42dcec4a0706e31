"""What a search engine or a chat shows for a link to the site.

sphinxext-opengraph does most of it, and takes each page's description from its first lines.
"""

import os
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

DESCRIPTION = (
    "An executable book on max-plus traffic theory for metro lines: how often trains can run, "
    "why they bunch, and how to control them. With proofs, Python and a line to play with."
)


def add_picture(app: Sphinx, config: Any) -> None:
    """The picture needs a full address, which only a published site has."""
    if address := os.environ.get("BOOK_URL"):
        config.ogp_site_url = f"{address.rstrip('/')}/"
        config.ogp_image = "_images/live-line.png"  # the front page's
        config.ogp_image_alt = "Trains bunch on a time-distance diagram of Paris line 14"
        config.ogp_custom_meta_tags = ['<meta name="twitter:card" content="summary_large_image">']


def describe_the_book(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """The front page speaks for the whole site."""
    if page == app.config.root_doc:
        context["meta"] = {"og:description": DESCRIPTION}
        context["metatags"] += f'<meta name="description" content="{DESCRIPTION}" />\n'


def write_entrance(app: Sphinx, error: Exception | None) -> None:
    """The site's own address only leads on to the front page, and a preview would not follow."""
    if error is None and app.builder.format == "html":
        front = f"{app.config.root_doc}.html"
        html = (Path(app.outdir) / front).read_text(encoding="utf-8")
        tags = re.findall(r'<meta (?:property="og:|name="(?:description|twitter:))[^>]*>', html)
        title = app.config.html_title
        lines = [
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
            f'<meta http-equiv="refresh" content="0; url={front}">',
            '<link rel="icon" href="_static/icon.svg">',
            *tags,
            f'<a href="{front}">{title}</a></html>\n',
        ]
        (Path(app.outdir) / "index.html").write_text("\n".join(lines), encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinxext.opengraph")
    app.connect("config-inited", add_picture)
    app.connect("html-page-context", describe_the_book, priority=400)
    app.connect("build-finished", write_entrance, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
