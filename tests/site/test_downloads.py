"""The clean notebooks of a build, beside the pages that they were made with."""

import html
import re

import pytest
from notebooks import NOTEBOOKS, cells

each_page = pytest.mark.parametrize("name", [path.stem for path in NOTEBOOKS])


@each_page
def test_a_notebook_has_the_numbers_of_its_page(site, name):
    page = (site / "book" / f"{name}.html").read_text(encoding="utf-8")
    text = "\n".join(cell["source"] for cell in cells(site / "notebooks" / f"{name}.ipynb"))
    assert re.findall(r'href="([^"]*\.ipynb)"', page) == [f"../notebooks/{name}.ipynb"]

    def on_page(pattern):
        return [x.strip() for x in re.findall(pattern, page)]

    figures = on_page(r'caption-number">(Fig\.[^<]*)')
    assert re.findall(r"^\*\*(Fig\. [\d.]+)\*\*", text, re.M) == figures
    exercises = on_page(r'caption-number">(Exercise[^<]*)')
    assert re.findall(r"^### (Exercise [\d.]+)$", text, re.M) == exercises
    assert re.findall(r"\\tag\{(.*?)\}", text) == on_page(r'class="eqno">\((.*?)\)')

    plain = html.unescape(re.sub(r"\[(\d+)\]\(#References\)", r"\1", text))
    for citation in on_page(r'<span class="bibtex-citation"[^>]*>(.*?)</span>'):
        assert html.unescape(re.sub("<[^>]*>", "", citation)) in plain
    for path, fragment in re.findall(r"\]\((\.\./book/[^)#]*)#?([^)]*)\)", text):
        there = (site / "notebooks" / path).read_text(encoding="utf-8")
        assert not fragment or f'id="{fragment}"' in there
