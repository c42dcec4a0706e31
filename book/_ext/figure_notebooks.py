"""A short notebook for each of the paper's figures, cut out of the paper's page.

There, a cell's tag names the notebook that it goes into. The first such cell draws the figure.
"""

import ast
import re
from collections import defaultdict
from typing import NamedTuple

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

PAGE = "paper"
# An item's heading, what it says, and the label of its place in a chapter.
ITEM = re.compile(r"### (.*)\n\n(.*)\n\n\*\*.*[(`](\S+)[)`]$")
AFTERWARDS = (
    "For a line of your own, upload a [table of stations](station-tables.md), and read it above "
    'with `mr.read_line("my.csv")`. The last cell saves the picture among your files, from where '
    "you can download it."
)


class Item(NamedTuple):
    heading: str
    text: str
    label: str
    code: str


def tagged_items(paper: nbformat.NotebookNode) -> dict[str, list[Item]]:
    """The items of each notebook, by its name."""
    found = defaultdict(list)
    for prose, code in zip(paper.cells, paper.cells[1:], strict=False):
        for name in code.metadata.get("tags", ()):
            if not (match := ITEM.search(prose.source)):
                raise ValueError(f"the cell tagged {name} does not follow an item's verdict")
            heading, text, label = match.groups()
            found[name].append(Item(heading, text, label, code.source))
    return dict(found)


def names_used(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def names_set(statement: ast.stmt) -> set[str]:
    match statement:
        case ast.Import() | ast.ImportFrom():
            return {alias.asname or alias.name for alias in statement.names}
        case ast.FunctionDef():
            return {statement.name}
        case ast.Assign():
            return set().union(*map(names_used, statement.targets))
    raise ValueError(f"the set-up cell may only import and define: {ast.unparse(statement)}")


def needed_by(code: str, setup: str) -> str:
    """The statements of `setup` on which `code` depends, each with the comment above it."""
    lines = [line for line in setup.split("\n") if not line.startswith("%")]
    statements = ast.parse("\n".join(lines)).body
    starts = [0, *(statement.end_lineno for statement in statements)]
    wanted = names_used(ast.parse(code))
    kept: list[str] = []
    for statement, start in reversed(list(zip(statements, starts, strict=False))):
        if names_set(statement) & wanted:
            wanted |= names_used(statement)
            kept[:0] = lines[start : statement.end_lineno]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()


def figure_cells(name: str, items: list[Item], setup: str) -> list[nbformat.NotebookNode]:
    """In the book's markup, as a chapter's cells are."""
    figure, *others = items
    title = f"# The paper's {figure.heading}, with your numbers"
    invitation = f"The book explains it at {{numref}}`{figure.label}`. Change a number, and run."
    cells = [
        new_markdown_cell(f"{title}\n\n{figure.text} {invitation}"),
        new_code_cell(needed_by("\n".join(item.code for item in items), setup)),
        new_code_cell(f"drawing = {figure.code}\ndrawing"),
    ]
    for item in others:
        cells += [new_markdown_cell(f"**{item.heading}.** {item.text}"), new_code_cell(item.code)]
    saving = f'drawing.figure.savefig("{name}.png", dpi=200)'
    return [*cells, new_markdown_cell(AFTERWARDS), new_code_cell(saving)]


def figure_pages(paper: nbformat.NotebookNode) -> dict[str, nbformat.NotebookNode]:
    setup = next(cell.source for cell in paper.cells if cell.cell_type == "code")
    return {
        name: nbformat.v4.new_notebook(cells=figure_cells(name, items, setup))
        for name, items in tagged_items(paper).items()
    }
