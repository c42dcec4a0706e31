"""Write a problem sheet for each student of a class, and the teacher's key."""

import argparse
import secrets
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from random import Random
from typing import TypeVar

import sheet_problems as problems
from sheet_text import Homework, show

T = TypeVar("T")
LARGEST_CLASS = 500
LECTURES = (
    "Max-plus algebra (Chapters 1 and 2)",
    "The line (Chapters 4 to 6)",
    "Stability (Chapters 3, 7 and 8)",
    "Capacity (Chapters 9 to 11)",
)
STYLE = """
body { font: 11.5pt/1.45 Georgia, serif; max-width: 42em; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.4em; } h2 { font-size: 1.15em; } h3 { font-size: 1em; margin-bottom: 0; }
table { border-collapse: collapse; margin: 1em 0; font-family: sans-serif; font-size: 0.9em; }
th, td { border: 1px solid #888; padding: 0.2em 0.6em; text-align: right; }
th { text-align: left; font-weight: normal; }
li { margin-bottom: 0.8em; }
section + section { break-before: page; margin-top: 3em; }
.name { display: flex; justify-content: space-between; flex-wrap: wrap; }
.key { font-size: 0.85em; } .key li { margin-bottom: 0.2em; }
.key table { margin: 0.3em 0; } .key b { font-family: sans-serif; font-size: 0.95em; }
@media print { body { margin: 0; max-width: none; } section + section { margin-top: 0; } }
"""


def first(draw: Callable[[], T | None], tries: int) -> T | None:
    """The first good draw, if there is one among so many."""
    return next(filter(None, (draw() for _ in range(tries))), None)


def course(rng: Random) -> list[Homework] | None:
    """One student's four pieces of homework, or None if the line that was drawn does not suit."""
    if not (line := problems.draw_line(rng)):
        return None
    # The most demanding comes first, so that a poor line is dropped soon.
    makers: list[tuple[Callable[[Random], Homework | None], int]] = [
        (partial(problems.capacity, line), 4),
        (partial(problems.stability, line), 300),
        (partial(problems.phases, line), 10),
        (problems.algebra, 100),
    ]
    found = []
    for make, tries in makers:
        if not (homework := first(partial(make, rng), tries)):
            return None
        found.append(homework)
    return found[::-1]


def draw_class(seed: int, students: int) -> list[list[Homework]]:
    """No two students share a line or a network. A larger class leaves the first ones unchanged."""
    drawn: list[list[Homework]] = []
    taken: set[str] = set()
    rng = Random(str(seed))
    while len(drawn) < students:
        if (work := course(rng)) and taken.isdisjoint(own := [work[0].given, work[1].given]):
            taken.update(own)
            drawn.append(work)
    return drawn


def numbered(items: Iterable[str]) -> str:
    return f"<ol>{''.join(f'<li>{item}</li>' for item in items)}</ol>"


def sheet(student: int, lecture: int, homework: Homework) -> str:
    """One printed page."""
    return (
        f"<section><p class='name'><b>Student {student}</b> <span>Name: {'_' * 30}</span></p>"
        f"<h1>Sheet {lecture}. {LECTURES[lecture - 1]}</h1>"
        "<p>The numbers on this sheet are yours alone. You need pencil, paper and the book. "
        f"Show your working.</p>{homework.given}"
        f"{numbered(question.text for question in homework.questions)}</section>"
    )


def data(homework: Homework) -> str:
    """The table of a student's network or line."""
    return homework.given[homework.given.index("<table>") :]


def answers(homework: Homework) -> str:
    return numbered(
        "; ".join(f"{label}: <b>{show(value)}</b>" for label, value in question.answers.items())
        for question in homework.questions
    )


def key(seed: int, drawn: list[list[Homework]]) -> list[str]:
    """How to solve each question, and then a page of answers for each student."""
    methods = "".join(
        f"<h3>Sheet {i}. {title}</h3>{numbered(q.method for q in homework.questions)}"
        for i, (title, homework) in enumerate(zip(LECTURES, drawn[0], strict=True), 1)
    )
    pages = [
        f"<section class='key'><h1>Teacher's key</h1><p>Made by <code>make sheets SEED={seed} "
        f"STUDENTS={len(drawn)}</code>. Keep the seed to yourself: anyone who has it can make this "
        "key. Times are in minutes on sheet 1, and in seconds on the others. Lists by node start "
        f"at node 0.</p><h2>How each question is solved</h2>{methods}</section>"
    ]
    for student, work in enumerate(drawn, 1):
        parts = (
            f"<h3>Sheet {i}</h3>{data(homework) * (i < 3)}{answers(homework)}"
            for i, homework in enumerate(work, 1)
        )
        pages.append(f"<section class='key'><h2>Student {student}</h2>{''.join(parts)}</section>")
    return pages


def write(path: Path, title: str, sections: Iterable[str]) -> None:
    """A page that needs no other file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        "<!doctype html>\n<html lang='en'><meta charset='utf-8'>"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>"
        f"<title>{title}</title><style>{STYLE}</style>\n" + "\n".join(sections) + "\n</html>\n",
        encoding="utf-8",
    )


def write_class(seed: int, students: int, out: Path) -> Path:
    """Write everything for one class, and return its folder."""
    folder = out / f"seed-{seed}"  # so that a new class never replaces an old one's key
    old = folder / "key.html"
    before = old.read_text(encoding="utf-8").count("<h2>Student ") if old.exists() else 0
    if before > students:
        raise FileExistsError(
            f"{folder} already has {before} students, and a key for {students} would leave some "
            "out. Use its first sheets, or delete the folder"
        )
    drawn = draw_class(seed, students)
    pages = [
        [sheet(student, lecture, homework) for lecture, homework in enumerate(work, 1)]
        for student, work in enumerate(drawn, 1)
    ]
    for student, own in enumerate(pages, 1):
        write(folder / "students" / f"student-{student:03}.html", f"Student {student}", own)
    for lecture, together in enumerate(zip(*pages, strict=True), 1):
        write(folder / f"lecture-{lecture}.html", f"Sheet {lecture}, for the class", together)
    write(folder / "key.html", "Teacher's key", key(seed, drawn))
    return folder


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, help="a whole number; by default, a new secret one")
    parser.add_argument("--students", type=int, default=30, help="the size of the class")
    parser.add_argument("--out", type=Path, default=Path("sheets"), help="the folder to write in")
    args = parser.parse_args(words)
    if not 1 <= args.students <= LARGEST_CLASS:
        parser.error(f"the class has {args.students} students; give 1 to {LARGEST_CLASS}")
    seed = secrets.randbelow(10**12) if args.seed is None else args.seed
    try:
        folder = write_class(seed, args.students, args.out)
    except OSError as error:
        parser.error(str(error))
    print(
        f"Wrote {folder}, from the seed {seed}:\n"
        "  students/            a file for each student, with all four sheets\n"
        "  lecture-1.html to 4  one lecture's sheet for the whole class, to print\n"
        "  key.html             the answers, for you alone"
    )


if __name__ == "__main__":
    main()
