"""The command on a console that lacks our symbols."""

import io
import sys

import pytest

from metro_repro._console import use_stand_ins
from metro_repro.cli import main


@pytest.fixture
def console(monkeypatch):
    """Call it with an encoding. What it returns reads what was printed."""

    def open_console(encoding):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        return lambda: stream.buffer.getvalue().decode(encoding)

    return open_console


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("α/(α − λ), h̃, f₀ ≥ −∞", "alpha/(alpha - lambda), h~, f0 >= -inf"),
        ("λ", "lambda"),
        ("Châtelet × 2", "Châtelet × 2"),
        ("Świętokrzyska", "Swietokrzyska"),
        ("Αλ", r"\u0391\u03bb"),  # a name is not spelt out as symbols
    ],
)
def test_stand_ins(console, text, shown):
    printed = console("cp1252")
    use_stand_ins()
    print(text, end="")
    assert printed() == shown


def test_the_scorecard_needs_no_escape_even_in_ascii(console):
    printed = console("ascii")
    assert main(["verify"]) == 0
    assert "x(k - 1)" in printed() and "\\" not in printed()


def test_an_error_has_stand_ins_too(console):
    printed = console("cp1252")
    with pytest.raises(SystemExit):
        main(["analyse", "--trains", "−3"])
    assert "'-3'" in printed()
