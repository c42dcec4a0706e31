"""Every figure of the book in one archive, for slides. Figure 7.2 is fig-7-2.png."""

import base64
import re
import zipfile
from pathlib import Path

from plain_markdown import Book, Page, figure_of

FIGURES = "metro-repro-figures.zip"
SUFFIXES = {"image/png": "png", "application/pdf": "pdf"}  # only `make pdf` draws the second
LINK = re.compile(r"\[([^\]]*)\]\([^)]*\)")


def write_figures(book: Book, folder: Path) -> None:
    """`book` must hold the chapters as a build ran them, since the stored ones have no pictures."""
    captions = []
    with zipfile.ZipFile(folder / FIGURES, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, notebook in book.notebooks.items():
            for cell in notebook.cells:
                if not (figure := figure_of(cell)):
                    continue
                number = book.targets[figure["name"]].name
                stem = re.sub(r"\W+", "-", number.lower())
                picture = cell.outputs[-1].data
                for kind in SUFFIXES.keys() & picture.keys():
                    archive.writestr(f"{stem}.{SUFFIXES[kind]}", base64.b64decode(picture[kind]))
                caption = LINK.sub(r"\1", Page(book, name).plain(figure["caption"]))
                captions.append(f"**{number}** {caption}\n")
        archive.writestr("captions.md", "\n".join(captions))
