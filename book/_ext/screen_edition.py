"""Rearrange a page for the screen. `book/_static/reading.js` does what needs the page's size."""

import re

from docutils import nodes
from sphinx.application import Sphinx

SHORT = 24  # characters of TeX: so short a formula is better left in one piece
SIGNS = {"=", "<", ">", "+", "-", r"\le", r"\ge", r"\approx", r"\to", r"\oplus"}
OPENING = {"{", "(", "[", r"\{", r"\begin", r"\left"}
CLOSING = {"}", ")", "]", r"\}", r"\end", r"\right"}


def pieces(formula: str) -> list[str]:
    """Cut after each sign that stands between spaces and outside all brackets."""
    parts, start, depth = [], 0, 0
    for token in re.finditer(r"\\[a-zA-Z]+|\\.|.", formula):
        depth += (token[0] in OPENING) - (token[0] in CLOSING)
        is_spaced = formula[: token.start()].endswith(" ") and formula.startswith(" ", token.end())
        if depth == 0 and token[0] in SIGNS and is_spaced:
            parts.append(formula[start : token.end()] + " {}")  # {} keeps the space after the sign
            start = token.end() + 1
    return [*parts, formula[start:]]


def let_formulas_break(tree: nodes.document) -> None:
    """MathJax never breaks a formula in the text, but the browser can break between two."""
    for formula in list(tree.findall(nodes.math)):
        if len(formula.astext()) > SHORT:
            parts = [nodes.math(text=part) for part in pieces(formula.astext())]
            formula.parent.replace(formula, parts)


def unlink_titles(tree: nodes.document) -> None:
    """The title of a folded box opens it. A link there would lead away instead."""
    for title in tree.findall(nodes.title):
        if "dropdown" in title.parent["classes"]:
            for link in list(title.findall(nodes.reference)):
                link.parent.replace(link, list(link.children))


def rearrange(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format == "html":
        let_formulas_break(tree)
        unlink_titles(tree)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_js_file("reading.js", loading_method="defer")
    app.connect("doctree-resolved", rearrange)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
