"""What `make pdf` says before and after LaTeX runs. These tests need no TeX."""

import pytest

pdf = pytest.importorskip("pdf", reason="needs the book's requirements")


def test_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CHROMIUM", raising=False)
    monkeypatch.setattr("sys.argv", ["pdf.py", "--check"])
    with pytest.raises(SystemExit, match=r"(?s)latexmk.*apt install.*xetex.*Chromium"):
        pdf.main()


@pytest.mark.parametrize(
    ("line", "is_fault"),
    [
        ("! Undefined control sequence.", True),
        ("Missing character: There is no ₗ (U+2097) in font FreeSerif", True),
        ("LaTeX Warning: There were undefined references.", True),
        ("LaTeX Warning: There were multiply-defined labels.", True),
        (r"Overfull \hbox (23.5pt too wide) in paragraph at lines 5--6", True),
        (r"Overfull \hbox (0.5pt too wide) in paragraph at lines 5--6", False),
        ("Package tabulary Warning: No suitable columns! on input line 7.", False),
    ],
)
def test_faults_in_the_log(line, is_fault):
    assert pdf.FAULT.findall(f"before\n{line}\nafter") == [line] * is_fault
