"""The page "The paper, item by item": its lines of Python, its links and its verdicts."""

import re
from pathlib import Path

import pytest

pytest.importorskip("myst_nb", reason="needs the book's requirements")
from metro_repro.paper import scorecard
from metro_repro.paper.checks.exhibits import EXHIBITS
from metro_repro.paper.claims import CLAIMS, verify
from plain_markdown import read_book
from text_pages import read_text_page

FOLDER = Path(__file__).parents[2] / "book"
ITEM = re.compile(r"### (.*)\n\n.*\n\n\*\*(.*)\*\* · .*(?:\((\S+)\)|`(\S+)`)$")
CELLS = read_text_page(FOLDER / "paper.md").cells
SETUP = CELLS[1].source
OWN = SETUP.replace("mr.line14(design)", "mr.build_line(list('ABCD'), [900, 700, 1300])")
OWN = OWN.replace('reading = "all-nodes"', 'reading = "platforms"')
ITEMS = {}  # for each heading: the verdict, the label that it links to, and the line of Python
for prose, code in zip(CELLS[2::2], CELLS[3::2], strict=True):
    name, verdict, link, role = ITEM.search(prose.source).groups()
    ITEMS[name] = verdict.lower(), link or role, code.source


def test_it_has_every_item_in_the_papers_order():
    theorems = ["II.1", "II.2", "II.3", "III.1", "III.2", "V.1", "V.2", "V.3"]
    for kind, numbers in ("Theorem", theorems), ("Figure", "123456"), ("Table", ["I", "II", "III"]):
        assert [name for name in ITEMS if kind in name] == [f"{kind} {n}" for n in numbers]
    equations = []
    for name in ITEMS:
        if name.startswith("Equation"):
            ends = [int(number) for number in re.findall(r"\d+", name)]
            equations += range(ends[0], ends[-1] + 1)
    assert equations == [n for n in range(1, 30) if n not in (16, 17)]  # those are Theorem III.2


def run(line, setup=SETUP):
    """The value of a line, after the set-up cell and nothing else."""
    names = {}
    exec(re.sub(r"^%.*", "", setup, flags=re.M), names)
    return eval(line, names)


@pytest.mark.parametrize("name", ITEMS)
@pytest.mark.parametrize("setup", [SETUP, OWN], ids=["line 14", "another line"])
def test_a_line_needs_only_the_set_up(name, setup, capsys):
    line = ITEMS[name][2]
    assert "\n" not in line
    assert run(line, setup) is not None or capsys.readouterr().out


@pytest.mark.parametrize(
    "name",
    [
        "Equations (5) to (7)",
        *(f"Theorem {n}" for n in ("II.1", "II.3", "III.1", "III.2", "V.1", "V.2")),
    ],
)
def test_two_routes_agree(name):
    first, second = run(ITEMS[name][2])
    assert second == pytest.approx(first, rel=1e-3)


def test_lines_show_what_their_text_says():
    calm, wrecked = run(ITEMS["Equations (19) to (21)"][2])
    assert calm == pytest.approx(14) and wrecked > 1000
    assert list(run(ITEMS["Theorem V.3"][2]).values()) == pytest.approx([15, 15])
    served = ITEMS["Control meets demand"][2]
    assert max(run(served).values()) < 15 and run("mr.serving_headway(line, most, 15) < np.inf")
    assert run("min([controlled(m, 9, r).served().min() for r in readings])") > 9
    assert run("all([mr.headway(line, m, tuned(m, 9, r)) > plain for r in readings])")
    best, headways = run(ITEMS["Enough trains recover"][2])
    assert headways["all-nodes"] == best < headways["platforms"]
    assert run(ITEMS["Equation (26)"][2])["platforms"] == pytest.approx(
        run(ITEMS["Equation (18)"][2])
    )
    assert run("m, most") == (22, 45)
    assert run("line.n_platforms") == 18
    assert run("line.min_travel.tolist() == mr.line14().min_travel.tolist()")
    for times in "run_time", "min_dwell", "min_safety":
        assert run(f"ring.{times}.tolist() == examples.small_ring().{times}.tolist()")
    assert run(f"np.diff({ITEMS['Theorem II.2'][2]}).tolist()") == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "name", ["Equation (26)", "Equations (27) to (29)", "Control meets demand", "Table III"]
)
def test_both_readings_are_shown(name):
    assert list(run(ITEMS[name][2])) == ["platforms", "all-nodes"]


def test_the_ring_is_the_one_of_the_chapters():
    by_hand = [40, 70, 50, 70, 90]  # in Chapter 4
    for name in "Equations (3) and (4)", "Equations (8) to (10)":
        assert run(ITEMS[name][2])[1].tolist() == by_hand


def test_verdicts_and_places_are_the_scorecards():
    checks = list(verify())
    verdicts = scorecard.verdicts(checks)
    places = {check.part_of: check.place for check in reversed(checks)}  # of the first check
    expected = {name: (verdict, places[name]) for name, verdict in verdicts.items()}
    expected |= {exhibit.name: (exhibit.verdict, exhibit.place) for exhibit in EXHIBITS}
    results = {
        "Equations (5) to (7)": "Relations of averages",
        "Equations (13) to (15)": "The three phases",
        "Equations (19) to (21)": "Instability without control",
        "Equation (22)": "Instability without control",
        "Equation (25)": "d(K)/K finds h",
    }
    for name, (verdict, place, _) in ITEMS.items():
        if not name.startswith("Equation"):
            assert (verdict, place) == expected[name], name
        else:
            assert verdict == (verdicts[results[name]] if name in results else "coded as printed")


def test_every_place_is_in_the_chapter_that_is_named():
    targets = read_book(FOLDER).targets
    for entry in [*CLAIMS, *EXHIBITS]:
        assert targets[entry.place].page.startswith(f"{entry.chapter:02}-"), entry.place
    for prose, (name, (_, place, _)) in zip(CELLS[2::2], ITEMS.items(), strict=True):
        chapter = re.search(r"· \[?Chapter (\d+)", prose.source)[1]
        assert int(targets[place].page[:2]) == int(chapter), name
        assert not name.startswith("Theorem") or targets[place].heading == name
