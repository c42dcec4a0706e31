"""Each chapter's goal and what it needs, put under its title from the teaching guide's table."""

import re
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

ROW = re.compile(r"^\| \[(\d+)\]\(ch\d+\) \| (.+) \| (.+) \|$", re.M)
BOX = "```{{admonition}} Goal\n:class: tip goal\nYou will be able to {goal}. You need {needs}.\n```"


def add_goal(notebook: nbformat.NotebookNode, page: Path) -> None:
    """Change the first cell of `notebook`, if `page` is a chapter."""
    if not page.name[0].isdigit():
        return
    guide = page.with_name("teaching.md").read_text(encoding="utf-8")
    rows = {int(number): row for number, *row in ROW.findall(guide)}
    chapter = int(page.name[:2])
    if chapter not in rows:
        raise ValueError(f"teaching.md gives no goal and needs for Chapter {chapter}")

    goal, needs = rows[chapter]
    linked = re.sub(r"\d+", r"[\g<0>](ch\g<0>)", needs)
    title, _, text = notebook.cells[0].source.partition("\n\n")
    notebook.cells[0].source = "\n\n".join([title, BOX.format(goal=goal, needs=linked), text])


def on_the_site(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name))
    if page.suffix == ".ipynb":
        notebook = nbformat.reads(source[0], as_version=4)
        add_goal(notebook, page)
        source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", on_the_site)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
