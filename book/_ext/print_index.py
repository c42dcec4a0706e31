"""The PDF's index: the book's terms and its theorems.

A term is a word of the glossary, or one that a chapter defines by setting it in bold. Its entry
has the page of each definition, in bold, and the pages that take it up again.
"""

import re
from collections.abc import Iterator, Sequence

from docutils import nodes
from sphinx import addnodes
from sphinx.util.texescape import escape

# A few words, with no symbol and no full stop. A bold sentence opens a paragraph, and is no term.
TERM = re.compile(r"(?!The |A )[A-Za-z'’ -]+")
MOST_WORDS = 3
# In bold, but only for stress, or with no meaning outside their sentence.
NO_TERMS = {
    *("ours", "known", "evaluating", "improve", "timed", "even", "odd", "number", "parts", "lost"),
    *("shuffled", "Without strong connection", "Choose the offsets", "can be kept", "binds"),
    *("carries", "carries everyone", "trains moving", "the paper’s control", "elementary"),
    *("symmetric", "asymmetric", "factor", "rate", "source", "candidate", "excess", "interval"),
    *("mean", "fit", "augmenting"),
}
# Subjects that are never set in bold.
SUBJECTS = (
    *("Howard’s algorithm", "policy iteration", "critical cycle", "chaos"),
    *("residuation", "dynamic programming", "Markov chain", "linear program", "parity"),
    *("instability", "unstable", "mean wait", "left behind", "rush hour", "all-nodes reading"),
    *("platform reading", "Table I", "Table II", "Paris line 14", "Paris 13", "Boston", "GTFS"),
)
NAMES = (
    *("Howard", "Jensen", "Karp", "Kleene", "Markov", "Petri"),
    *("Boston", "Paris", "GTFS", "Table"),
)


def entry(words: str, style: str = "") -> nodes.raw:
    """`style` is the LaTeX command for the page number."""
    shown = escape(words, "xelatex")
    order = re.sub(r"[^a-z0-9 ]", "", re.sub("[-_]", " ", words.lower()))
    ending = f"|{style}" if style else ""
    return nodes.raw("", rf"\index{{{order}@{shown}{ending}}}", format="latex")


def headword(words: str) -> str:
    """With no capital but for a name, and with an ordinary space."""
    words = " ".join(words.split()).replace("'", "’")
    return words if words.startswith(NAMES) else words[0].lower() + words[1:]


def definitions(chapter: nodes.Element) -> Iterator[nodes.strong]:
    for bold in chapter.findall(nodes.strong):
        words = bold.astext()
        short = len(words.split()) <= MOST_WORDS
        if TERM.fullmatch(words) and short and words not in NO_TERMS:
            yield bold


Places = list[tuple[str, nodes.paragraph]]  # a text to search, and where a find in it is marked


def searchable(chapter: nodes.Element) -> tuple[Places, Places]:
    """The titles of a chapter's sections, each with its first paragraph, and all its paragraphs."""
    titles = [
        (section[0].astext(), first)
        for section in chapter.findall(nodes.section)
        if isinstance(section[0], nodes.title) and (first := section.next_node(nodes.paragraph))
    ]
    return titles, [(p.astext(), p) for p in chapter.findall(nodes.paragraph)]


def mentions(titles: Places, prose: Places, term: str, is_home: bool) -> list[nodes.paragraph]:
    """The first paragraph of each section that has the term in its title.

    A term that cannot be mistaken for an everyday word also gets its first use in the chapter.
    So does any term in its home, which is the chapter that the glossary gives for it.
    """
    pattern = re.compile(rf"\b{re.escape(term)}s?\b", re.I)
    places = [place for text, place in titles if pattern.search(text)]
    if not places and (is_home or " " in term or term in SUBJECTS):
        places = [place for text, place in prose if pattern.search(text)][:1]
    return places


def index_terms(chapters: Sequence[nodes.Element], glossary: nodes.Element) -> None:
    defined = [(chapter, bold) for chapter in chapters for bold in definitions(chapter)]
    terms = {headword(x.astext()) for x in glossary.findall(nodes.term)}
    terms |= {headword(bold.astext()) for _, bold in defined} | set(SUBJECTS)

    def singular(words: str) -> str:
        term = headword(words)
        return term.removesuffix("s") if term.removesuffix("s") in terms else term

    # All the places are found before any is marked, since a mark is part of its paragraph's text.
    marks: list[tuple[nodes.Element, nodes.raw]] = []
    homes = set()
    for word in glossary.findall(nodes.term):
        term = singular(word.astext())
        meaning = word.parent.next_node(nodes.paragraph)
        marks.append((meaning, entry(term, "textit")))
        homes |= {(term, int(n)) for n in re.findall(r"Chapter (\d+)$", meaning.astext())}
    for number, chapter in enumerate(chapters, 1):
        own = [(bold, singular(bold.astext())) for place, bold in defined if place is chapter]
        marks += [(bold, entry(term, "textbf")) for bold, term in own]
        titles, prose = searchable(chapter)
        for term in sorted(set(map(singular, terms)) - {term for _, term in own}):
            places = mentions(titles, prose, term, (term, number) in homes)
            marks += [(paragraph, entry(term)) for paragraph in places]
    for place, mark in marks:
        if isinstance(place, nodes.strong):  # LaTeX would spoil a mark inside a command
            place.parent.insert(place.parent.index(place) + 1, mark)
        else:
            place.insert(0, mark)


def index_theorems(chapter: nodes.Element) -> None:
    for box in chapter.findall(nodes.Element):
        if "realtype" in box:
            name = f"{box['realtype'].title()} {box['title'].strip()}"
            box.next_node(nodes.paragraph).insert(0, entry(name, "textbf"))


def make_index(document: nodes.Element, pages: dict[str, addnodes.start_of_file]) -> None:
    """In place of Sphinx's own entries, which lead only to the glossary."""
    for own in list(document.findall(addnodes.index)):
        own.parent.remove(own)
    chapters = [page for name, page in pages.items() if re.match(r"book/\d", name)]
    index_terms(chapters, pages["book/glossary"])
    for chapter in chapters:
        index_theorems(chapter)
