"""Write a clean notebook for each page: plain Markdown, no solutions, and checks to run.

As a program, it writes a reader's own copies into the folder that it is given.
"""

import ast
import base64
import json
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urljoin

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from live_line import page_alone
from package_wheel import LATEST, VERSION, WHEEL, build_wheel
from plain_markdown import Book, Page, anchor, figure_of, read_book
from text_pages import LIVE_LINE

Cell = nbformat.NotebookNode
Question = tuple[str, object, float]  # its words, its answer, and the error allowed
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# A line printed by a cell tagged "answers": a question, perhaps a tolerance, and the answer.
ANSWER = re.compile(r"(.*?)(?: ± ([\d.]+))?: (.*)")
PREFACE = """\
*From the book* Max-plus traffic on a metro line. *Choose* Run ▸ Run All Cells. *Python can take \
half a minute to start. Cells that only draw or prepare something are folded.*

**In your browser,** your work is saved as you go, in this browser and nowhere else. After a \
reload, run it again to get back its variables and explorers. *File ▸ Download* takes your work \
away. *File ▸ Open…* lists your files, and can upload more. For a fresh copy of this notebook, \
close it and delete it from that list.

<details>
<summary>On your own computer</summary>

You need Python 3.11 or later. If the book's package is missing or too old, the first cell \
installs it from {wheel}. For long simulations of your own, `%pip install numba` makes them much \
faster.

</details>"""
HOW_TO = (
    "Under each exercise is an empty cell for your work. Many also have a second cell, which "
    "checks your result: put your answer in place of each `...`, and run the cell. "
    "The solutions are {where}."
)


def code(source: str, folded: bool = False) -> Cell:
    return new_code_cell(source, metadata={"jupyter": {"source_hidden": True}} if folded else {})


def solved(page: Page, source: str) -> str:
    """The number of the exercise whose solution starts in this cell, if one does."""
    start = re.search(r"\{solution-start\} (\S+)", source)
    return page.book.targets[start[1]].name.removeprefix("Exercise ") if start else ""


def questions(page: Page) -> dict[str, list[Question]]:
    """For each exercise's number, what the "answers" cell of its solution printed."""
    found, number = {}, ""
    for cell in page.book.notebooks[page.name].cells:
        number = solved(page, cell.source) or number
        if "answers" in cell.metadata.get("tags", ()):
            lines = "".join(output.text for output in cell.outputs).splitlines()
            matches = [match for line in lines if (match := ANSWER.fullmatch(line))]
            if not lines or len(matches) < len(lines):
                raise ValueError(f'Exercise {number} must print "question ± tolerance: answer"')
            found[number] = [(m[1], ast.literal_eval(m[3]), float(m[2] or 0)) for m in matches]
    return found


def checker_cell(page: Page) -> Cell:
    """Defines `check_answers`, with this page's key."""
    source = Path(__file__).with_name("answer_check.py").read_text(encoding="utf-8").strip()
    key = base64.b64encode(json.dumps(questions(page)).encode()).decode()
    return code(re.sub(r'(?<=KEY = ")[^"]*', key, source), folded=True)


def opening_cells(book: Book, title: str) -> list[Cell]:
    """The title, how to run the notebook, and the cell that installs the package."""
    if book.published:
        latest = urljoin(str(book.site), f"../notebooks/{LATEST}")
        wheel = f"[the book's site]({book.site}index.html)"
    else:
        latest = ""
        wheel = (
            f"the file `{WHEEL}`, which must lie beside this notebook. "
            "The site's download button offers it"
        )
    source = Path(__file__).with_name("install_cell.py").read_text(encoding="utf-8").strip()
    source = source.replace('VERSION = ""', f"VERSION = {VERSION!r}")
    source = source.replace('LATEST = ""', f"LATEST = {latest!r}")
    return [
        new_markdown_cell(f"{title}\n\n{PREFACE.format(wheel=wheel)}"),
        code(source, folded=True),
    ]


def check_cell(number: str, asked: list[Question]) -> Cell:
    """A call of `check_answers`, with a blank for each answer."""
    lines = ["check_answers(", f'    "{number}",']
    for question, answer, within in asked:
        notes = ["a list"] * isinstance(answer, list) + [f"to within {within:g}"] * (within > 0)
        lines += [f"    # {question}" + (f" ({', '.join(notes)})" if notes else ""), "    ...,"]
    return code("\n".join([*lines, ")"]))


def file_cell(path: Path) -> Cell:
    """Writes a small data file, so that a notebook that is downloaded alone still runs."""
    source = (
        "# Write the data file beside this notebook, unless it is there.\n"
        "from pathlib import Path\n\n"
        f"if not Path({path.name!r}).exists():\n"
        f"    Path({path.name!r}).write_bytes({path.read_bytes()!r})"
    )
    return code(source, folded=True)


def prose_cells(page: Page, source: str) -> Iterator[Cell]:
    """A Markdown cell of the chapter, with what the reader needs after it."""
    text, known = source.partition("```{solution-start}")[0], len(page.files)
    # A link leads to a cell, so each section and each numbered equation starts one.
    parts = re.split(r"\n\n(?=##+ |<a id=|> \*\*)", page.plain(text))
    yield from map(new_markdown_cell, filter(None, parts))
    for name in page.files[known:]:
        yield file_cell(page.book.folder / name)
    if re.search(r"^## Exercises$", source, re.M):
        site = page.book.site
        where = f"[in the book]({site}{page.name}.html#exercises)" if site else "in the book"
        yield new_markdown_cell(HOW_TO.format(where=where))
        yield checker_cell(page)
    if number := solved(page, source):
        yield code("")
        if asked := questions(page).get(number):
            yield check_cell(number, asked)


def reader_cells(page: Page) -> Iterator[Cell]:
    in_solution = False
    for cell in page.book.notebooks[page.name].cells:
        tags = set(cell.metadata.get("tags", ()))
        if cell.cell_type == "markdown":
            source = cell.source
            if in_solution:  # only what follows its end is kept
                source = source.partition("```{solution-end}\n```")[2]
                in_solution = "```{solution-end}" not in cell.source
            yield from prose_cells(page, source)
            in_solution |= bool(solved(page, source))
        elif not in_solution and "remove-cell" not in tags:
            yield code(cell.source, folded=bool(tags & {"hide-input", "remove-input"}))
            if figure := figure_of(cell):
                label, caption = figure["name"], page.plain(figure["caption"])
                name = page.book.targets[label].name
                yield new_markdown_cell(f"{anchor(label)}\n**{name}** {caption}")


def reader_notebook(page: Page) -> nbformat.NotebookNode:
    """The page as a notebook that has not been run."""
    cells = list(reader_cells(page))
    if any(cell.cell_type == "code" for cell in cells):
        title, _, cells[0].source = cells[0].source.partition("\n\n")
        if not cells[0].source:  # a box follows the title, and has a cell of its own
            del cells[0]
        number = f"{int(page.name[:2])}. " if page.name[0].isdigit() else ""
        cells[:0] = opening_cells(page.book, f"# {number}{title.removeprefix('# ')}")
    if page.cited:
        cells.append(new_markdown_cell(page.references()))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"  # so that the same chapter always gives the same file
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=metadata)


def write_notebooks(book: Book, folder: Path, replace: bool) -> list[Path]:
    """Write the notebooks and their data files, and return the notebooks that were left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for name in book.notebooks:
        page, path = Page(book, name), folder / f"{name}.ipynb"
        notebook = reader_notebook(page)
        if replace or not path.exists():
            nbformat.write(notebook, path)
        else:
            kept.append(path)
        for file in page.files:
            copy = folder / Path(file).name
            if replace or not copy.exists():
                shutil.copyfile(book.folder / file, copy)
    return kept


if __name__ == "__main__":
    (destination,) = sys.argv[1:]
    chapters = read_book(Path(__file__).parents[1])
    yours = len(write_notebooks(chapters, Path(destination), replace=False))
    (Path(destination) / LIVE_LINE).write_text(page_alone(), encoding="utf-8")
    build_wheel(chapters.folder.parent, Path(destination))
    print(f"Notebooks in {destination}: {len(chapters.notebooks) - yours} new, {yours} left alone.")
    if yours:
        print("For a fresh copy of one, rename or delete it and run this again.")
