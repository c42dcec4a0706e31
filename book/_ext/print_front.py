"""The PDF's title page, and the page behind it: the version, how to cite it, and the licence."""

import os
from pathlib import Path
from string import Template

import yaml
from sphinx.application import Sphinx
from sphinx.util.texescape import escape

from metro_repro import __version__


def front_pages(project: Path, year: str, site: str | None) -> str:
    """print_front.tex, filled in from the files that the project keeps anyway."""
    citation = yaml.safe_load((project / "CITATION.cff").read_text(encoding="utf-8"))
    (paper,) = citation["references"]
    authors = [f"{name['given-names']} {name['family-names']}" for name in paper["authors"]]
    facts = {
        "version": __version__,
        "year": year,
        "cited_author": citation["authors"][0]["name"],
        "cited_title": citation["title"],
        "paper_authors": f"{', '.join(authors[:-1])} and {authors[-1]}",
        "paper_title": paper["title"],
        "paper_source": f"{paper['identifiers'][0]['value']}, {paper['year']}",
        "licence": (project / "LICENSE").read_text(encoding="utf-8"),
    }
    texts = {name: escape(text, "xelatex") for name, text in facts.items()}
    template = Path(__file__).with_suffix(".tex").read_text(encoding="utf-8")
    return Template(template).substitute(texts, site=rf"\url{{{site}}}" if site else "")


def set_front_pages(app: Sphinx) -> None:
    if app.builder.format == "latex":
        pages = front_pages(Path(app.srcdir), app.config.copyright, os.environ.get("BOOK_URL"))
        app.builder.context["maketitle"] = pages  # type: ignore[attr-defined]
