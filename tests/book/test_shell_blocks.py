"""Commands that a reader pastes must work in a Mac's zsh, which takes "#" for an argument."""

import re
from pathlib import Path

from notebooks import NOTEBOOKS, cells

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^ *```(?:sh|bash|zsh|shell|console|powershell)\n(.*?)^ *```", re.M | re.S)


def test_no_command_has_a_comment():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("book/*.md")]
    texts = [page.read_text(encoding="utf-8") for page in pages]
    texts += [cell["source"] for path in NOTEBOOKS for cell in cells(path)]
    blocks = [block for text in texts for block in BLOCK.findall(text)]
    assert any("make book" in block for block in blocks)
    assert not [block for block in blocks if "#" in block]
