"""Make the PDF from the last build of the site, add it to the site, and link to it there."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from browser import NO_CHROMIUM, find_chromium
from stills import ROOT, SITE, print_stills

LATEX = ROOT / "_build" / "latex"
NAME = "metro-repro"
PACKAGES = " ".join(Path(__file__).with_name("tex-packages.txt").read_text().split())
TEX_FILES = (
    *("fontspec.sty", "needspace.sty", "newunicodechar.sty", "txfonts.sty", "tgtermes.sty"),
    *("FreeSerif.otf", "DejaVuSansMono-Oblique.ttf"),
)
# What LaTeX merely notes in its log, although it spoils a page. An overfull line counts from 10 pt.
FAULT = re.compile(
    r"^(?:! .*|Missing character.*|.*Warning: .*(?:undefined|multiply.defined|too large).*"
    r"|Overfull \\[hv]box \(\d{2,}\..*)$",
    re.M,
)


def output(*command: str) -> str:
    """What a program prints; nothing if there is no such program."""
    if not shutil.which(command[0]):
        return ""
    return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout


def missing() -> list[str]:
    """What to install, in a sentence for each thing that is not there."""
    absent = [name for name in ("latexmk", "xelatex", "kpsewhich") if not shutil.which(name)]
    if not absent:
        # A font may be TeX's own, or the system's.
        found = output("kpsewhich", *TEX_FILES) + output("fc-list")
        absent = [name for name in TEX_FILES if name not in found]
    advice = []
    if absent:
        advice.append(
            f"The PDF needs TeX, and this computer lacks {', '.join(absent)}. "
            "On Debian or Ubuntu:\n"
            f"  sudo apt install --no-install-recommends {PACKAGES}\n"
            "Elsewhere, install a full TeX Live or MacTeX."
        )
    if not find_chromium():
        advice.append(NO_CHROMIUM)
    return advice


def require_vectors() -> None:
    """Stop if the chapters were last run for the site alone, whose figures are bitmaps."""
    front_page = ROOT / "_build" / "jupyter_execute" / "book" / "index.ipynb"
    if not front_page.exists() or "application/pdf" not in front_page.read_text(encoding="utf-8"):
        sys.exit("The chapters have not been run for print: run make pdf")


def build(*options: str) -> None:
    """Run Jupyter Book on the chapters as the last build ran them."""
    program = str(Path(sys.executable).with_name("jupyter-book"))
    command = [program, "build", str(ROOT), "-W", "--keep-going", "-q", *options]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def typeset() -> None:
    """Run LaTeX, and stop at any fault in its log."""
    command = ["latexmk", "-xelatex", "-interaction=nonstopmode", "-halt-on-error", f"{NAME}.tex"]
    done = subprocess.run(command, cwd=LATEX, capture_output=True, text=True, errors="replace")
    log = LATEX / f"{NAME}.log"
    faults = FAULT.findall(log.read_text("utf-8", "replace")) if log.exists() else []
    if faults or done.returncode:
        sys.exit("\n".join([*(faults or [done.stderr]), f"The PDF has faults; see {log}"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only say what is to be installed")
    check_only = parser.parse_args().check
    if advice := missing():
        sys.exit("\n".join(advice))
    if check_only:
        return
    require_vectors()
    shutil.rmtree(LATEX, ignore_errors=True)
    build("--builder", "latex")
    print_stills(LATEX / "stills")
    typeset()
    shutil.copyfile(LATEX / f"{NAME}.pdf", SITE / f"{NAME}.pdf")
    for page in (SITE / "book").glob("*.html"):
        os.utime(page, (0, 0))  # so that it is written again, now with its link
    build()
    print(f"Open {SITE / NAME}.pdf")


if __name__ == "__main__":
    main()
