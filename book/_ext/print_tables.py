"""Tables for the PDF: those that cells print, and column widths for all."""

import re
from xml.etree import ElementTree

from docutils import nodes
from sphinx import addnodes

LINE = 102  # characters of a table's type that fit across the page
GAP = 3  # and those lost between two columns
NUMBER = re.compile(r"[-−+]?[\d.,]+|inf")


def from_html(html: str) -> nodes.table:
    """The table that `metro_repro.notebook.table` shows."""
    head, *body = (
        nodes.row("", *(nodes.entry("", nodes.paragraph(text=cell.text or "")) for cell in row))
        for row in ElementTree.fromstring(html).iter("tr")
    )
    columns = [nodes.colspec(colwidth=1) for _ in head.children]
    parts = nodes.thead("", head), nodes.tbody("", *body)
    return nodes.table("", nodes.tgroup("", *columns, *parts, cols=len(columns)))


def printed(entry: nodes.Element) -> str:
    """A text about as wide as the entry. Code is wider than prose, and a command is one sign."""
    text = re.sub(r"\\[a-zA-Z]+ ?", "x", entry.astext())
    for code in entry.findall(nodes.literal):
        text = text.replace(code.astext(), re.sub(r"\S{4}", "xxxxx", code.astext()))
    return text if any(entry.findall(nodes.literal)) else re.sub(r"[{}_^]", "", text)


def mostly_numbers(column: tuple[str, ...]) -> bool:
    """A word among the numbers, such as "blows up", must not stop their digits lining up."""
    filled = list(filter(None, column))
    return 2 * sum(bool(NUMBER.fullmatch(text.rstrip(" †"))) for text in filled) >= len(filled)


def fit(table: nodes.table) -> None:
    """Give the table columns that fit the page, and let it run over pages if it is long."""
    rows = [[printed(entry) for entry in row.children] for row in table.findall(nodes.row)]
    columns = list(zip(*rows, strict=True))
    widest = [max(map(len, column)) for column in columns]
    room = LINE - GAP * len(columns)
    numeric = [mostly_numbers(column[1:]) for column in columns]
    if sum(widest) <= room:
        spec, height = "".join("r" if right else "l" for right in numeric), len(rows)
        table["classes"].append("nocolorrows")  # stripes are for rows of several lines
    else:
        # Every column gets its longest word, and the rest goes to those that have the most text.
        least = [1 + max(map(len, " ".join(column).split())) for column in columns]
        wish = [max(most - word, 0) ** 0.7 for most, word in zip(widest, least, strict=True)]
        spare = max(room - sum(least), 0) / sum(wish)
        widths = [round(word + spare * x) + GAP for word, x in zip(least, wish, strict=True)]
        spec = "".join(
            rf">{{\ragged{'left' if right else 'right'}\arraybackslash}}\X{{{w}}}{{{sum(widths)}}}"
            for w, right in zip(widths, numeric, strict=True)
        )
        height = sum(max(len(x) // w + 1 for x, w in zip(row, widths, strict=True)) for row in rows)
    for entry in table.findall(nodes.entry):
        if not entry.astext():  # LaTeX would give it two lines
            entry[:] = [nodes.paragraph(text="\N{NO-BREAK SPACE}")]
    if height > 14:
        table["classes"].append("longtable")
    table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))
