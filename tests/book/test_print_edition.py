"""How the PDF's text and tables are prepared. None of this needs TeX."""

import re
from pathlib import Path

import pytest

import metro_repro as mr

nodes = pytest.importorskip("docutils.nodes", reason="needs the book's requirements")
print_text = pytest.importorskip("print_text")
print_front = pytest.importorskip("print_front")
print_index = pytest.importorskip("print_index")
print_tables = pytest.importorskip("print_tables")


def test_a_number_stays_with_its_unit_and_its_noun():
    computed, code = nodes.inline(text="72"), nodes.literal(text="20 s")
    words = nodes.Text(" s, as in Chapter 6, and 5 stops in 20 s. Table it: ")
    paragraph = nodes.paragraph("", "", computed, words, code)
    print_text.polish(paragraph)
    shown = paragraph.astext().replace(print_text.NO_BREAK, "~")
    assert shown == "72~s, as in Chapter~6, and 5 stops in 20~s. Table it: 20 s"


def test_a_letter_with_a_tilde_becomes_a_formula():
    paragraph = nodes.paragraph(text="offset h̃, gain λ̃")
    print_text.polish(paragraph)
    assert [x.astext() for x in paragraph.findall(nodes.math)] == [r"\tilde h", r"\tilde\lambda"]


@pytest.mark.parametrize(
    ("text", "address", "label"),
    [
        ("the limits", "%book/command-line#file-limits", "book/command-line:file-limits"),
        ("glossary", "%book/glossary", "book/glossary::doc"),
        ("Chapter 5", "%book/05-headway#ch5", None),
        ("elsewhere", "https://example.org", None),
    ],
)
def test_a_link_without_a_number_gets_its_page(text, address, label):
    link = nodes.reference("", "", nodes.inline(text=text), refuri=address)
    paragraph = nodes.paragraph("", "", link)
    print_text.number_links(paragraph)
    page = rf" (p.~\pageref{{\detokenize{{{label}}}}})" if label else ""
    assert paragraph.astext() == text + page


@pytest.mark.parametrize(
    ("site", "addresses"),
    [(None, []), ("https://example.org/m/", ["https://example.org/m/book/api.html#lines"])],
)
def test_a_link_to_a_page_that_is_not_printed_says_where_it_is(site, addresses):
    links = [nodes.reference(text="it", refuri=x) for x in ("%book/api#lines", "%book/paper")]
    text = nodes.paragraph("", "", *links)
    print_text.point_to_site(text, ["book/api"], site)
    assert text.astext() == "it (on the site)it"
    assert [x["refuri"] for x in text.findall(nodes.reference)] == [*addresses, "%book/paper"]


def test_a_word_among_numbers_does_not_turn_their_column_into_text():
    assert print_tables.mostly_numbers(("81.1", "blows up", "79.4 †", ""))
    assert not print_tables.mostly_numbers(("Bercy", "14", "Châtelet"))


def test_an_invitation_to_move_a_slider_is_not_printed():
    print_text.refuse_invitations(nodes.paragraph(text="The explorer shows the press of people."))
    with pytest.raises(ValueError, match="screen only: Move the slider"):
        print_text.refuse_invitations(nodes.paragraph(text="Move the slider."))


def test_the_index_has_definitions_and_later_uses():
    def chapter(title, *content):
        return nodes.section("", nodes.title(text=title), nodes.paragraph("", "", *content))

    def marks(page):
        return [re.search("@(.*)}", x.astext())[1] for x in page.findall(nodes.raw)]

    bold = [nodes.strong(text=x) for x in ("tokens", "dwell law", "ours", "A whole sentence.")]
    first = chapter("One", *bold)
    second = chapter("Two", nodes.Text("Dwell laws again, and a token gesture."))
    third = chapter("Counting tokens", nodes.Text("Here."))
    glossary = nodes.definition_list_item("", nodes.term(text="Token"), nodes.paragraph())
    print_index.index_terms([first, second, third], glossary)
    assert marks(first) == ["token|textbf", "dwell law|textbf"]
    assert (marks(second), marks(third)) == (["dwell law"], ["token"])
    assert marks(glossary) == ["token|textit"]


def test_the_front_pages_give_the_version_the_licence_and_the_site():
    project = Path(__file__).parents[2]
    pages = print_front.front_pages(project, "2026", "https://example.org/book")
    assert f"Version {mr.__version__}, 2026. \\url{{https://example.org/book}}" in pages
    assert "MIT License" in pages and "arXiv:1604.04593" in pages
    assert f"version: {mr.__version__}\n" in (project / "CITATION.cff").read_text(encoding="utf-8")
