"""The running text of the PDF: where a line may break, accents, and page numbers for links."""

import re

from docutils import nodes

from metro_repro.paper.scorecard import BEFORE_UNIT

NO_BREAK = "\N{NO-BREAK SPACE}"
# The space in "Chapter 6".
AFTER_NOUN = r"(?:(?<=Chapter)|(?<=Theorem)|(?<=Exercise)|(?<=Table)) (?=\d|[A-EIV]+\b)"
BINDING = re.compile(f"{BEFORE_UNIT}|{AFTER_NOUN}")
# The text's font would strike the tilde through these letters.
TILDES = {"h̃": r"\tilde h", "λ̃": r"\tilde\lambda"}
INVITATION = re.compile(
    r"\b((move|drag|use) the slider|click|press (Play|Tab|Enter|Cause|Cure))\b", re.I
)
VERBATIM = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.raw, nodes.title)


def polish(element: nodes.Element) -> None:
    """Keep a number with its unit or its noun, and set accented symbols as formulas."""
    children: list[nodes.Node] = []
    for child in element.children:
        if isinstance(child, nodes.Text):
            last = children[-1].astext()[-1:] if children else ""  # perhaps of a computed number
            bound = BINDING.sub(NO_BREAK, last + child.astext())[len(last) :]
            pieces = filter(None, re.split(f"({'|'.join(TILDES)})", bound))
            children += [
                nodes.math(text=TILDES[x]) if x in TILDES else nodes.Text(x) for x in pieces
            ]
        else:
            if not isinstance(child, VERBATIM):
                polish(child)
            children.append(child)
    element[:] = children


def point_to_site(document: nodes.Element, left_out: list[str], site: str | None) -> None:
    """A link to a page that is not printed says where that is, and leads there if it can."""
    for link in list(document.findall(nodes.reference)):
        page, mark, anchor = link.get("refuri", "").removeprefix("%").partition("#")
        if page in left_out:
            words = list(link.children)
            if site:
                address = f"{site.rstrip('/')}/{page}.html{mark}{anchor}"
                words = [nodes.reference("", "", *words, refuri=address)]
            link.parent.replace(link, [*words, nodes.Text(" (on the site)")])


def number_links(document: nodes.Element) -> None:
    """Paper cannot be clicked, so a link that names no number gets that of its page."""
    for link in list(document.findall(nodes.reference)):
        address = link.get("refuri", "")
        prose = link.next_node(nodes.inline) is not None  # not a citation, nor a name in the API
        if address.startswith("%") and prose and not re.search(r"\d|^Theorem", link.astext()):
            label = address[1:].replace("#", ":") if "#" in address else f"{address[1:]}::doc"
            page = rf" (p.~\pageref{{\detokenize{{{label}}}}})"
            link.parent.insert(link.parent.index(link) + 1, nodes.raw("", page, format="latex"))


def refuse_invitations(document: nodes.Element) -> None:
    """Stop at a paragraph that asks for what paper cannot do."""
    for paragraph in document.findall(nodes.paragraph):
        prose = " ".join(x for x in paragraph.findall(nodes.Text) if not in_code(x))
        if INVITATION.search(prose):
            raise ValueError(f"reword this for print, or mark it as screen only: {prose}")


def in_code(text: nodes.Text) -> bool:
    return isinstance(text.parent, nodes.literal)
