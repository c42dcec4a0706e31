"""What a reader does on a page: opening solutions, and following words, on a small screen."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

BOOK = Path(__file__).parents[2] / "book"
PAGES = [path.stem for path in sorted(BOOK.iterdir()) if path.suffix in (".ipynb", ".md")]
CHAPTERS = [name for name in PAGES if name[0].isdigit()]

OPEN_ALL = """() => {
    document.querySelectorAll("details").forEach(box => box.open = true);
    document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"));
}"""
# The formulas that reach beyond the screen, or beyond a box round them that hides its overflow.
CUT_OFF = """() => [...document.querySelectorAll("article mjx-math")].filter(formula => {
    const {left, right, width} = formula.getBoundingClientRect();
    if (!width) return false; // a table's heading, in the one of its two forms that is not shown
    for (let box = formula.parentElement; box; box = box.parentElement) {
        const clips = box === document.body || getComputedStyle(box).overflowX !== "visible";
        const room = box.getBoundingClientRect();
        if (clips && (right > room.right + 1 || left < room.left - 1)) return true;
    }
}).map(formula => formula.parentElement.textContent)"""
SMALLEST = """() => Math.min(100, ...[...document.querySelectorAll("article mjx-math")]
    .map(formula => parseInt(formula.style.fontSize || 100)))"""
# The cells whose sentence is squeezed to fewer than two words a line.
SQUEEZED = """() => [...document.querySelectorAll("article td > p")].filter(p => {
    const words = p.innerText.trim().split(/ +/).length;
    const lines = p.getBoundingClientRect().height / parseFloat(getComputedStyle(p).lineHeight);
    return words >= 6 && words < 2 * Math.round(lines);
}).map(p => p.innerText)"""


def visit(page, origin, name, width=320):
    page.set_viewport_size({"width": width, "height": 640})
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{origin}book/{name}.html")
    page.evaluate("() => window.MathJax?.startup?.promise")


@pytest.mark.parametrize("name", PAGES)
def test_nothing_is_cut_off_or_squeezed_on_the_smallest_phone(page, origin, name):
    visit(page, origin, name)
    page.evaluate(OPEN_ALL)
    for width in 320, 600:  # the second, after the phone has been turned
        page.set_viewport_size({"width": width, "height": 640})
        page.wait_for_timeout(500)
        for _ in range(20):  # the formulas are fitted once their fonts have come
            if not (cut_off := page.evaluate(CUT_OFF)):
                break
            page.wait_for_timeout(250)
        assert cut_off == [] and page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(SMALLEST) >= 70, "break this formula into lines"
        assert width > 320 or page.evaluate(SQUEEZED) == []


def test_a_formula_that_is_cut_off_would_be_found(page, origin):
    visit(page, origin, "06-phases")
    page.add_style_tag(content="mjx-math { font-size: 100% !important }")
    assert page.evaluate(CUT_OFF)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_solutions_title_opens_that_solution(page, origin, name):
    visit(page, origin, name, width=390)
    solutions = page.locator("div.solution")
    assert solutions.locator("> .admonition-title a").count() == 0
    for number, solution in enumerate(solutions.all(), 1):
        solution.locator("> .admonition-title").click(position={"x": 150, "y": 15})  # on its words
        expect(page.locator("div.solution:not(.toggle-hidden)")).to_have_count(number)
    solutions.first.locator(".toggle-button").press("Enter")
    expect(solutions.first).to_have_class(re.compile("toggle-hidden"))
    assert "#" not in page.url


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_term_is_linked_once_and_a_theorem_always(page, origin, name):
    visit(page, origin, name)
    terms = [x.lower().removesuffix("s") for x in page.locator("a.term").all_text_contents()]
    assert len(terms) == len(set(terms)) >= 8
    for link in page.locator("article a", has_text=re.compile(r"^Theorem \S+$")).all():
        number = link.text_content().split()[1].lower().replace(".", "-")
        assert re.search(rf"#(thm|theorem)-{number}$", link.get_attribute("href"))


def test_a_theorems_name_leads_to_the_theorem(page, origin):
    visit(page, origin, "08-control")
    for name, chapter in ("II.2", "03"), ("II.3", "02"):
        page.get_by_role("link", name=f"Theorem {name}").first.click()
        assert f"/book/{chapter}" in page.url
        expect(page.get_by_role("heading", name=f"Theorem {name}")).to_be_in_viewport()
        page.go_back()


@pytest.mark.parametrize("width", [320, 1280])
def test_a_term_shows_its_definition_and_leads_there_and_back(page, origin, width):
    visit(page, origin, "09-demand", width)
    term, tip = page.locator("a.term", has_text="separation"), page.get_by_role("tooltip")
    for show in term.hover, term.focus:
        show()
        expect(tip).to_contain_text("to the next train’s arrival at the same node")
        expect(tip).to_be_in_viewport(ratio=1)
        page.keyboard.press("Escape")
        expect(tip).to_have_count(0)
    term.click()
    expect(page.locator("dt#term-Separation")).to_be_in_viewport()
    page.locator("dt#term-Separation + dd a").click()
    expect(page.locator("strong", has_text="separation")).to_be_in_viewport()


def test_no_entry_of_the_glossary_leads_to_the_top_of_a_chapter(site):
    entries = (site / "book" / "glossary.html").read_text(encoding="utf-8")
    assert entries.count("<dd>") > 100 and not re.findall(r"#ch\d+", entries)


def test_an_everyday_word_is_not_taken_for_a_term(page, origin):
    visit(page, origin, "04-line")  # whose trains go round a ring, and whose segments hold them
    assert not {"round", "holds", "Section"} & set(page.locator("a.term").all_text_contents())


def test_the_contents_close_after_a_choice(page, origin):
    visit(page, origin, "07-instability", width=390)
    page.locator(".secondary-toggle:visible").click()
    contents = page.locator("#pst-secondary-sidebar-modal")
    contents.get_by_role("link", name="Chaos").click()
    expect(contents).to_be_hidden()
    expect(page.get_by_role("heading", name="Chaos")).to_be_in_viewport()


@pytest.mark.parametrize("name", PAGES)
def test_no_page_offers_its_bare_source(site, name):
    assert "_sources/" not in (site / "book" / f"{name}.html").read_text(encoding="utf-8")
