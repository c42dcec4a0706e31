"""The notebooks in JupyterLite, from the links that lead there to what a reader takes away."""

import json
import re
import shutil
from pathlib import Path

import pytest

import metro_repro as mr
from browser import served
from lite import NO_COPY, NOTEBOOK, find_pyodide, printed, reader, run_all, wait_for_notebook
from lite_site import build_lite, own_pyodide
from package_wheel import WHEEL
from text_pages import runs

BOOK = Path(__file__).parents[2] / "book"
FIGURES = {  # in the paper's order, with the chapter that has each
    "figure-1": "04-line",
    "figure-2": "05-headway",
    "figure-3": "06-phases",
    "figure-4": "08-control",
    "table-2": "09-demand",
    "figure-5": "09-demand",
    "figure-6": "09-demand",
}
SOURCES = f"[...{NOTEBOOK}.model.cells].map(cell => cell.sharedModel.source)"
STATIONS = "station,distance,dwell\nHarbour,900,20\nMarché,1100,45\nAirport,,30\n"


@pytest.fixture(scope="module")
def pyodide():
    return find_pyodide() or pytest.skip(NO_COPY)


@pytest.fixture
def tab(browser, origin, pyodide):
    with reader(browser, origin, pyodide) as context:
        yield context.new_page()


def edit(tab, old, new):
    """Change the first cell that has these words."""
    wait_for_notebook(tab)
    index, source = next((i, s) for i, s in enumerate(tab.evaluate(SOURCES)) if old in s)
    change = f"([i, text]) => {NOTEBOOK}.model.cells.get(i).sharedModel.setSource(text)"
    tab.evaluate(change, [index, source.replace(old, new)])


def text(cells):
    return "\n".join(printed(cell.outputs) for cell in cells)


def menu(tab, name, entry):
    tab.get_by_role("menuitem", name=name, exact=True).click()
    tab.locator(".lm-Menu").get_by_text(entry, exact=True).click()


def open_files(tab):
    with tab.context.expect_page() as opened:
        menu(tab, "File", "Open…")
    return opened.value


def choose(files, name, action):
    files.locator(".jp-DirListing-item", has_text=name).click(button="right")
    files.locator(".lm-Menu").get_by_text(action, exact=True).click()


@pytest.mark.parametrize("path", [*BOOK.glob("*.ipynb"), *BOOK.glob("*.md")], ids=lambda p: p.stem)
def test_a_page_has_its_button_and_its_figures_have_their_links(site, path):
    html = (site / "book" / f"{path.stem}.html").read_text(encoding="utf-8")
    links = re.findall(r'href="\.\./lite/notebooks/index\.html\?path=(\S+)\.ipynb">([^<]*)', html)
    expected = [(path.stem, "Run in your browser")] * runs(path)
    for name, chapter in FIGURES.items():
        if path.stem in ("paper", chapter):
            expected.append((name, "Redraw with your numbers"))
    assert sorted(links) == sorted(expected)
    assert all((site / "lite" / "files" / f"{name}.ipynb").is_file() for name, _ in links)


def test_redraw_figure_3(tab, origin):
    tab.goto(f"{origin}book/paper.html")
    tab.locator("#figure-3").get_by_role("link", name="Redraw with your numbers").click()
    edit(tab, "safety_time=30", "safety_time=20")
    assert "61.9 s" in text(run_all(tab))
    assert tab.locator(".jp-OutputArea img").evaluate("picture => picture.naturalWidth") > 500
    assert tab.locator("#python-notice").count() == 0


def test_a_chapter_with_an_explorer_and_a_check(tab, origin):
    tab.set_viewport_size({"width": 1100, "height": 30_000})  # a notebook draws what it shows
    tab.goto(f"{origin}book/05-headway.html")
    tab.get_by_role("link", name="Run in your browser").click()
    wait_for_notebook(tab)
    blank = next(s for s in tab.evaluate(SOURCES) if s.startswith('check_answers(\n    "5.1"'))
    edit(tab, blank, 'check_answers("5.1", [110, 120, 140, 150], 1)')
    assert re.search("→ right\n.*→ not yet\n", text(run_all(tab)))

    explorer = tab.locator(".js-plotly-plot").first
    before = explorer.locator(".gtitle").text_content()
    explorer.locator(".slider-rail-touch-rect").click(position={"x": 500, "y": 10})
    explorer.locator(".gtitle").filter(has_not_text=before).wait_for(timeout=10_000)


def test_upload_a_table_and_download_its_figure(tab, origin, tmp_path):
    (tmp_path / "my.csv").write_text(STATIONS, encoding="utf-8")
    tab.goto(f"{origin}lite/notebooks/index.html?path=figure-3.ipynb")
    wait_for_notebook(tab)
    files = open_files(tab)
    with files.expect_file_chooser() as chooser:
        files.get_by_text("Upload", exact=True).click()
    chooser.value.set_files(tmp_path / "my.csv")
    files.locator(".jp-DirListing-item", has_text="my.csv").wait_for()

    edit(tab, "mr.line14(design)  # or ", "")
    least = mr.phase_diagram(mr.read_line(tmp_path / "my.csv")).min_headway
    assert least > 90 and f"{least:.1f} s" in text(run_all(tab))  # line 14 would give 71.9
    files.reload()
    with files.expect_download() as download:
        choose(files, "figure-3.png", "Download")
    picture = download.value.path().read_bytes()
    assert picture.startswith(b"\x89PNG") and b"IEND" in picture[-12:]


def test_work_is_kept_can_be_taken_away_and_can_be_dropped(browser, origin):
    address = f"{origin}lite/notebooks/index.html?path=figure-1.ipynb"
    with reader(browser, origin, None) as context:
        tab = context.new_page()
        tab.goto(address)
        tab.locator("#python-notice").get_by_role("button").click()
        edit(tab, "dwell=20", "dwell=17")
        tab.wait_for_function(f"!{NOTEBOOK}.model.dirty", timeout=15_000)
        tab.reload()
        wait_for_notebook(tab)
        with tab.expect_download() as download:
            menu(tab, "File", "Download")
        assert "dwell=17" in str(json.loads(download.value.path().read_bytes())["cells"])

        files = open_files(tab)
        tab.close()
        choose(files, "figure-1.ipynb", "Delete")
        files.locator(".jp-Dialog").get_by_role("button", name="Delete").click()
        files.locator(".jp-Dialog").wait_for(state="detached")
        files.goto(address)
        wait_for_notebook(files)
        assert "dwell=20" in str(files.evaluate(SOURCES))


@pytest.mark.parametrize("app", ["notebooks", "lab"])
def test_with_no_python_the_reader_is_told_and_can_still_follow_links(browser, origin, app):
    with reader(browser, origin, None) as context:
        tab = context.new_page()
        tab.goto(f"{origin}lite/{app}/index.html?path=figure-3.ipynb")
        said = tab.locator("#python-notice").inner_text(timeout=10_000)
        assert "cdn.jsdelivr.net, which cannot be reached" in said
        tab.locator("#python-notice").get_by_role("button").click()
        with context.expect_page() as opened:
            tab.get_by_role("link", name="table of stations").click()
        opened.value.wait_for_url(f"{origin}book/station-tables.html")


def test_from_a_folder_the_button_explains(browser, site):
    with browser.new_page() as tab:
        address = (site / "book" / "06-phases.html").as_uri()
        tab.goto(address)
        tab.get_by_role("link", name="Run in your browser").click()
        assert "make serve" in tab.locator(".run-link.page").inner_text() and tab.url == address


def test_a_site_with_its_own_pyodide_needs_no_network(
    browser, site, pyodide, tmp_path, monkeypatch
):
    if pyodide == "cdn":
        pytest.skip("needs a folder with Pyodide")
    monkeypatch.setenv("BOOK_PYODIDE", str(pyodide))
    notebooks = site / "notebooks"
    build_lite([notebooks / "figure-3.ipynb"], notebooks / WHEEL, tmp_path / "metro" / "lite")
    with served(tmp_path) as origin, reader(browser, origin, None) as context:
        tab = context.new_page()
        tab.goto(f"{origin}metro/lite/lab/index.html?path=figure-3.ipynb")
        assert "71.9 s" in text(run_all(tab))
        assert tab.locator("#python-notice").count() == 0
    shutil.rmtree(tmp_path)


def test_a_folder_without_pyodide_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("BOOK_PYODIDE", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"which has no pyodide\.mjs"):
        own_pyodide()
