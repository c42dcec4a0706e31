"""The links from the site's pages into JupyterLite."""

from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from figure_notebooks import PAGE, Item, tagged_items
from text_pages import read_text_page, runs


def link(notebook: str, words: str, kind: str) -> nodes.raw:
    """From a page of the book. `book/_static/run-links.js` looks after it where it cannot work."""
    address = f"../lite/notebooks/index.html?path={notebook}.ipynb"
    html = f'<p class="run-link {kind}"><a href="{address}">{words}</a></p>'
    return nodes.raw(text=html, format="html")


@cache
def figures(folder: Path) -> dict[str, Item]:
    """The item of the paper's page that draws the figure of each short notebook."""
    items = tagged_items(read_text_page(folder / f"{PAGE}.md"))
    return {name: figure for name, (figure, *_) in items.items()}


def add_links(app: Sphinx, tree: nodes.document, page: str) -> None:
    path = Path(app.env.doc2path(page))
    if app.builder.format != "html" or not runs(path):
        return
    title = tree.next_node(nodes.title)
    title.parent.insert(
        title.parent.index(title) + 1, link(path.stem, "Run in your browser", "page")
    )

    for name, figure in figures(path.parent).items():
        # On the paper's page it is known by its cell's tag, and in its chapter by its label.
        for node in tree.findall(nodes.Element):
            if f"tag_{name}" in node["classes"] or figure.label in node["ids"]:
                redraw = link(name, "Redraw with your numbers", "redraw")
                node.parent.insert(node.parent.index(node) + 1, redraw)
                break


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_js_file("run-links.js", loading_method="defer")
    app.connect("doctree-resolved", add_links)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
