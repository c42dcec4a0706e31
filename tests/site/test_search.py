"""The site's search, in Chromium."""

import pytest
from playwright.sync_api import expect


def results(page, origin, query):
    page.goto(f"{origin}search.html?q={query}")
    page.locator("#search-results p.search-summary", has_text="Search finished").wait_for()
    return page.eval_on_selector_all("#search-results li > a", "all => all.map(a => a.href)")


def test_a_word_finds_its_chapter(page, origin):
    assert any("07-instability" in link for link in results(page, origin, "bunching"))


@pytest.mark.parametrize("number", ["II.1", "II.2", "II.3", "III.1", "III.2", "V.1", "V.2", "V.3"])
def test_a_theorem_finds_its_section(page, origin, number):
    anchor = "#theorem-" + number.lower().replace(".", "-")
    arabic = number.replace("III", "3").replace("II", "2").replace("V", "5")
    for query in f"Theorem {number}", f"theorem {arabic}":
        links = results(page, origin, query)[:3]
        assert any(link.endswith(anchor) and "/book/0" in link for link in links), links


@pytest.mark.parametrize(
    ("query", "anchor"),
    [
        ("Table 1", "table-i"),
        ("Table 2", "table-ii"),
        ("table 3", "table-iii"),
        ("Fig. 3", "figure-3"),
        ("Equation (24)", "equations-23-and-24"),
        ("eq. 9", "equations-8-to-10"),
        ("equation 18", "equation-18"),
        ("Equation (17)", "theorem-iii-2"),
    ],
)
def test_an_item_of_the_paper_is_found_however_its_number_is_written(page, origin, query, anchor):
    links = results(page, origin, query)[:2]
    assert any(link.endswith(f"paper.html#{anchor}") for link in links), links


@pytest.mark.parametrize("query", ["headway", "threshold", "eigenvalue", "Theorem V.2"])
def test_an_excerpt_has_no_tex(page, origin, query):
    results(page, origin, query)
    excerpts = page.locator("#search-results p.context")
    expect(excerpts.nth(4)).to_be_visible()
    page.wait_for_load_state("networkidle")
    assert not [x for x in excerpts.all_inner_texts() if "\\(" in x or "\\[" in x]
