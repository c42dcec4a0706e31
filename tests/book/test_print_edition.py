"""How the PDF's text and tables are prepared. None of this needs TeX."""

import pytest

nodes = pytest.importorskip("docutils.nodes", reason="needs the book's requirements")
print_text = pytest.importorskip("print_text")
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


def test_a_word_among_numbers_does_not_turn_their_column_into_text():
    assert print_tables.mostly_numbers(("81.1", "blows up", "79.4 †", ""))
    assert not print_tables.mostly_numbers(("Bercy", "14", "Châtelet"))
