"""The clean notebooks that are generated from the chapters."""

import copy
import re
import shutil
from urllib.parse import unquote

import numpy as np
import pytest
from notebooks import CHAPTERS, NOTEBOOKS, cells

nbclient = pytest.importorskip("nbclient", reason="needs the book's requirements")
from figure_notebooks import needed_by  # noqa: E402
from live_line import page_alone  # noqa: E402
from plain_markdown import Page, read_book  # noqa: E402
from reader_notebooks import (  # noqa: E402
    checker_cell,
    questions,
    reader_notebook,
    write_notebooks,
)
from text_pages import LIVE_LINE  # noqa: E402

FOLDER = NOTEBOOKS[0].parent
FIGURES = [*(f"figure-{n}" for n in range(1, 7)), "table-2"]
PAGES = [path.stem for path in [*NOTEBOOKS, *sorted(FOLDER.glob("*.md"))]] + FIGURES
each_page = pytest.mark.parametrize("name", PAGES)


@pytest.fixture(scope="module")
def book():
    return read_book(FOLDER)


@pytest.fixture(scope="module")
def clean(book):
    return {name: reader_notebook(Page(book, name)) for name in book.notebooks}


def text(notebook, kind="markdown"):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


@pytest.mark.parametrize("name", [path.stem for path in NOTEBOOKS])
def test_it_runs_alone_in_an_empty_folder(clean, name, tmp_path):
    notebook = copy.deepcopy(clean[name])
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    pictures = sum("image/png" in output.get("data", ()) for output in outputs)
    assert pictures == len(re.findall(r"^\*\*Fig\. ", text(notebook), re.M))
    printed = "".join(output.get("text", "") for output in outputs)
    assert printed.count("not answered yet") == text(notebook, "code").count("\n    ...,")


@pytest.mark.parametrize(
    ("name", "shown"),
    [("live-line", "Cause bunching"), ("scorecard", "checks pass"), ("api", "Help on package")],
)
def test_a_cell_stands_in_for_what_only_the_site_can_make(clean, name, shown, tmp_path):
    (tmp_path / LIVE_LINE).write_text(page_alone(), encoding="utf-8")
    notebook = copy.deepcopy(clean[name])
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert shown in str([cell.get("outputs") for cell in notebook.cells])


@each_page
def test_no_markup_of_the_book_is_left(clean, name):
    assert not re.findall(
        r"\{[\w:-]+\}`|```\{|:::|^:\w+:|^\(\S+\)=|\$\$ \(", text(clean[name]), re.M
    )


@each_page
def test_links_lead_somewhere(clean, name):
    for path, fragment in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(clean[name])):
        if path.endswith(".ipynb") or not path:
            there = text(clean[path.removesuffix(".ipynb") or name])
            headings = [line.replace(" ", "-") for line in re.findall(r"^#+ (.*)", there, re.M)]
            assert not fragment or f'id="{fragment}"' in there or unquote(fragment) in headings
        else:  # never a page of Markdown, which JupyterLab would show as raw text
            files = "real-lines.csv", "line14.csv", "real-trains.csv", "real-trains.png"
            assert path in files or path.startswith("https://")


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_opens_with_its_goal_from_the_teaching_guide(clean, path):
    goal = re.fullmatch(
        r"> \*\*Goal\*\*\n>\n> You will be able to (.*)\. You need (.*)\.\n\n.*",
        clean[path.stem].cells[2].source,
        re.S,
    )
    needs = re.sub(r"\[(\d+)\]\(0?\1-[\w-]+\.ipynb\)", r"\1", goal[2].partition(".\n")[0])
    row = f"(ch{int(path.stem[:2])}) | {goal[1]} | {needs} |"
    assert row in (FOLDER / "teaching.md").read_text(encoding="utf-8")


def test_a_chapter_with_no_goal_stops_the_build(tmp_path):
    shutil.copyfile(FOLDER / "teaching.md", tmp_path / "teaching.md")
    shutil.copyfile(CHAPTERS[0], tmp_path / "99-new.ipynb")
    with pytest.raises(ValueError, match="no goal and needs for Chapter 99"):
        read_book(tmp_path)


def test_a_notebooks_references_link_to_the_works(clean):
    assert "(https://arxiv.org/abs/1604.04593)" in clean["05-headway"].cells[-1].source


def test_a_published_notebook_links_to_the_site():
    published = read_book(FOLDER, site="https://example.org/metro/book/")
    chapter, _, _ = text(reader_notebook(Page(published, "05-headway"))).partition("## References")
    links = re.findall(r"\]\(([^#][^)]*)\)", chapter)
    assert "https://example.org/metro/book/04-line.html#ex-clock" in links
    assert all(link.startswith("https://example.org/metro/book/") for link in links)


@pytest.mark.parametrize("name", FIGURES)
def test_a_figures_notebook_is_short_and_is_cut_from_the_papers_page(clean, name, tmp_path):
    notebook = copy.deepcopy(clean[name])
    _, numbers, drawing, *_ = (cell for cell in notebook.cells if cell.cell_type == "code")
    lines = numbers.source.splitlines()
    assert set(lines) < set(text(clean["paper"], "code").splitlines())
    assert len(lines) < 22 and "# s" in numbers.source
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert "image/png" in drawing.outputs[0].data
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_only_what_a_figure_needs_is_taken_from_the_set_up():
    setup = "import a\nimport b as c\n%magic\n# why\nx = c.f(\n  1,\n)\ny, z = x, 2\nw = a.g(y)"
    assert needed_by("print(z)", setup) == "import b as c\n# why\nx = c.f(\n  1,\n)\ny, z = x, 2"
    with pytest.raises(ValueError, match=r"only import and define: x.sort\(\)"):
        needed_by("x", "x = [2, 1]\nx.sort()")


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_exercises_have_room_and_no_solution(clean, path):
    notebook, stored = clean[path.stem], cells(path)
    places = [i for i, cell in enumerate(notebook.cells) if "### Exercise" in cell.source]
    assert len(places) == sum("{exercise}" in cell["source"] for cell in stored)
    assert all(notebook.cells[i + 1].source == "" for i in places)
    exercises = notebook.cells[places[0] :]
    assert all(
        cell.source == "" or cell.source.startswith("check_answers(")
        for cell in exercises
        if cell.cell_type == "code"
    )
    shown = "\n".join(cell.source for cell in exercises)
    for cell in stored:
        solution = cell["source"].partition(":class: dropdown\n```")[2]
        for words in re.findall(r"[A-Za-z ,]{50,}", solution):
            assert words not in shown


def checker(book, name):
    names = {}
    exec(checker_cell(Page(book, name)).source, names)
    return names["check_answers"]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_check_can_pass_and_can_fail(book, path, capsys):
    check, asked = checker(book, path.stem), questions(Page(book, path.stem))
    assert len(asked) >= 2
    for number, parts in asked.items():
        check(number, *(answer for _, answer, _ in parts))
        assert capsys.readouterr().out.count("→ right") == len(parts)
        check(number, *(np.add(answer, 1.5 * within + 1e-3) for _, answer, within in parts))
        assert capsys.readouterr().out.count("→ not yet") == len(parts)


@pytest.mark.parametrize(
    ("means", "h", "verdicts"),
    [
        ((110, 120, 140, 150), 150, ["right", "right"]),
        ([110, 120, 150, 140], float("inf"), ["entry 3", "not yet"]),
        ([110, 120], [150, 150], ["too short", "single value"]),
        (None, float("nan"), ["a list", "single value"]),
        ("110 and 120", ..., ["a list", "not answered"]),
    ],
)
def test_what_the_check_says(book, capsys, means, h, verdicts):
    checker(book, "05-headway")("5.1", means, h)
    lines = capsys.readouterr().out.splitlines()
    assert all(said in line for said, line in zip(verdicts, lines, strict=True))


def test_a_readers_copy_is_never_replaced(book, tmp_path):
    assert write_notebooks(book, tmp_path, replace=False) == []
    first, second = (tmp_path / path.name for path in CHAPTERS[:2])
    fresh = second.read_bytes()
    for mine in first, tmp_path / "real-lines.csv":
        mine.write_text("my work")
    second.unlink()
    assert first in write_notebooks(book, tmp_path, replace=False)
    assert first.read_text() == (tmp_path / "real-lines.csv").read_text() == "my work"
    assert second.read_bytes() == fresh


def test_numbers_come_from_the_run_that_is_given(tmp_path):
    for path in NOTEBOOKS:
        shutil.copy(path, tmp_path)
    front = tmp_path / "index.ipynb"
    front.write_text(front.read_text(encoding="utf-8").replace("'21'", "'99'"), encoding="utf-8")
    assert "with 99 trains" in text(reader_notebook(Page(read_book(FOLDER, tmp_path), "index")))


@pytest.mark.parametrize("source", ["{term}`block`", "```{warning}\nMind the gap.\n```"])
def test_unknown_markup_stops_the_build(book, source):
    with pytest.raises(ValueError, match="no plain form"):
        Page(book, "index").plain(source)


def test_a_label_used_twice_stops_the_build(tmp_path):
    for path in *NOTEBOOKS, FOLDER / "teaching.md":
        shutil.copy(path, tmp_path)
    (tmp_path / "more.md").write_text("(fig-bunch)=\n# More\n")
    with pytest.raises(ValueError, match="label fig-bunch"):
        read_book(tmp_path)
