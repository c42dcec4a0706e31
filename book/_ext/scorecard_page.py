"""The scorecard's page: a table of verdicts, what they mean, and then each check."""

from collections.abc import Sequence

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from metro_repro.paper import scorecard
from metro_repro.paper.claims import Result, verify


def labelled(label: str, text: str, *classes: str) -> nodes.paragraph:
    """A paragraph of plain text after a label in bold."""
    words = nodes.inline(text=scorecard.unbroken(text))
    return nodes.paragraph(
        "", "", nodes.strong(text=label), nodes.Text(" "), words, classes=list(classes)
    )


def row(*cells: nodes.Node) -> nodes.row:
    return nodes.row("", *(nodes.entry("", nodes.paragraph("", "", cell)) for cell in cells))


class Scorecard(SphinxDirective):
    """The report of ``metro-repro verify``. A claim that fails stops the build.

    The directive's content follows the meanings of the verdicts.
    """

    has_content = True

    def run(self) -> list[nodes.Node]:
        results = list(verify())
        for result in results:
            if not result.passed:
                raise self.error(f"a claim fails: {result}")
        page: list[nodes.Node] = [self.table(results), self.meanings(results)]
        for heading, entries in scorecard.sections(results):
            page.append(self.section(heading, *map(self.card, entries)))
        return page

    def section(self, heading: str, *content: nodes.Node) -> nodes.section:
        name = nodes.fully_normalize_name(heading)
        section = nodes.section("", nodes.title(text=heading), *content, names=[name])
        self.state.document.note_implicit_target(section)
        return section

    def chapter(self, claim: Result | scorecard.Entry) -> addnodes.pending_xref:
        """A link to the place that treats a claim."""
        return addnodes.pending_xref(
            "",
            nodes.inline(text=f"Chapter\N{NO-BREAK SPACE}{claim.chapter}"),
            refdoc=self.env.docname,
            refdomain="std",
            reftype="ref",
            reftarget=claim.place,
            refexplicit=True,
            refwarn=True,
        )

    def table(self, results: Sequence[Result]) -> nodes.table:
        """A row for each result of the paper, which links to the place of its first check."""
        body = nodes.tbody()
        for name, verdict in scorecard.verdicts(results).items():
            first = next(result for result in results if result.part_of == name)
            body += row(nodes.Text(name), nodes.Text(verdict), self.chapter(first))
        headings = "The paper’s result", "Our verdict", "Where"
        head = nodes.thead("", row(*map(nodes.Text, headings)))
        columns = [nodes.colspec(colwidth=1) for _ in headings]
        group = nodes.tgroup("", *columns, head, body, cols=len(columns))
        return nodes.table("", group, classes=["colwidths-auto"])

    def meanings(self, results: Sequence[Result]) -> nodes.section:
        section = self.section("What the verdicts mean")
        section += nodes.paragraph(text=scorecard.tally(results))
        for opening, lines in scorecard.summary(results).items():
            counts = nodes.bullet_list()
            for count, meaning_and_names in lines:
                meaning = meaning_and_names.partition(" (")[0]  # the page has the names already
                counts += nodes.list_item("", labelled(f"{count}:", f"{meaning}."))
            section += [nodes.paragraph(text=opening), counts]
        self.state.nested_parse(self.content, self.content_offset, section)
        return section

    def card(self, entry: scorecard.Entry) -> nodes.container:
        head = nodes.paragraph(classes=["claim-head"])
        head += [nodes.strong(text=entry.claim), nodes.Text(" ")]
        head += [nodes.inline(text=entry.verdict, classes=["claim-verdict"]), nodes.Text(" ")]
        head += self.chapter(entry)
        classes = ["claim", f"claim-{nodes.make_id(entry.verdict)}"]
        card = nodes.container("", head, classes=classes)
        card += [labelled(label, text, "claim-row") for label, text in entry.sentences]
        if entry.numbers:
            card += labelled("Numbers", entry.numbers, "claim-row", "claim-numbers")
        return card


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("scorecard", Scorecard)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
