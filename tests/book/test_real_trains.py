"""The script behind Chapter 18, on small files and on Boston's records."""

import csv
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HEADER = "day,direction,train,stop,station,arrival,departure\n"
STOPS = "1,up,0,0,A,,0\n1,up,0,1,B,40,60\n1,up,1,0,A,,100\n1,up,1,1,B,140,160\n"


@pytest.fixture
def derive(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")

    def run(*words):
        import_module("real_trains").main([*map(str, words), "--table", str(tmp_path / "t.csv")])
        return (tmp_path / "t.csv").read_text(encoding="utf-8")

    return run


def values(table):
    return {tuple(row[1:3]): float(row[3]) for row in list(csv.reader(table.splitlines()))[1:]}


def test_boston(derive, shared_data, tmp_path):
    files = sorted((shared_data / "records").glob("boston-blue-*.gz"))
    table = derive(*files, "--incident", "2016-07-07", 0, "14:40", tmp_path / "a.png")
    assert table == (ROOT / "book" / "real-trains.csv").read_text(encoding="utf-8")
    assert (tmp_path / "a.png").stat().st_size > 10_000

    # These were found by another program, which kept a few safety times that ours does not.
    found = values(table.partition("boston-blue-2024")[0])
    gaps = [value for (statistic, _), value in found.items() if statistic == "gaps"]
    assert (sum(gaps), sum(gaps[:4]), sum(gaps[4:7])) == (19_238, 79, 1_079)
    assert found["trips", "all"] == 1_708
    assert found["trips", "held"] == pytest.approx(230, rel=0.04)
    reference = {
        ("error, all", "ignore each other"): 113,
        ("error, all", "the rule, from starts"): 111,
        ("error, all", "the rule"): 92,
        ("error, held", "ignore each other"): 272,
        ("error, held", "never share a platform"): 189,
        ("error, held", "the rule"): 116,
    }
    assert {key: found[key] for key in reference} == pytest.approx(reference, rel=0.025)
    lost = [value for (statistic, _), value in found.items() if statistic == "time lost"]
    assert lost == pytest.approx([0, 0, 1, 9, 30, 93, 233], abs=6)
    assert found["dwell slope", "within"] == pytest.approx(0.015, abs=0.003)


@pytest.mark.parametrize("days", [1, 2, 5])
def test_a_tiny_file_gives_what_it_can(derive, tmp_path, days):
    rows = "".join(STOPS.replace("1,up", f"{day},up") for day in range(days))
    (tmp_path / "a.csv").write_text(f"\ufeff{HEADER.title()}\n{rows}", encoding="utf-8")
    table = derive(tmp_path / "a.csv")
    assert values(table)["gaps", "80 to 100"] == days
    assert values(table).get(("error, all", "the rule")) == (0 if days > 1 else None)
    assert "nan" not in table


def test_separators_and_an_event_of_one_day_only(derive, tmp_path, capsys):
    text = HEADER + STOPS + STOPS.replace("1,up", "2,up")
    (tmp_path / "a.csv").write_text(text)
    plain = derive(tmp_path / "a.csv")
    for separator in ";\t":
        (tmp_path / "a.csv").write_text(f"{text}2,up,1,2,C,200,\n".replace(",", separator))
        assert derive(tmp_path / "a.csv") == plain
        assert "the arrival at C is recorded on one day only" in capsys.readouterr().err


def test_an_incident_begins_with_the_earliest_start(derive, tmp_path):
    night = "{0},up,0,1,B,90100,90120\n{0},up,1,0,A,,90060\n{0},up,1,1,B,90200,90220\n"
    (tmp_path / "a.csv").write_text(HEADER + night.format(1) + night.format(2))
    script = import_module("real_trains")
    direction = script.read_records(tmp_path / "a.csv")["up"]
    first, *_ = script.incident(direction, "1", "25:00").axes[0].lines
    assert first.get_xdata()[0] == 90060 / 60
    with pytest.raises(ValueError, match="no train starts after 25:30"):
        script.incident(direction, "1", "25:30")


def test_a_train_that_goes_backwards_is_named(derive, tmp_path, capsys):
    (tmp_path / "a.csv").write_text(f"{HEADER}{STOPS}1,up,7,1,B,300,290\n")
    assert values(derive(tmp_path / "a.csv"))["gaps", "140 to 160"] == 0
    assert "1, direction up: train 7 goes backwards" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1 must name"),
        (HEADER, "no times"),
        (HEADER + "1,up,0,0,A,,8:00\n", "line 2: departure is '8:00'"),
        (HEADER + "1,up,0,0,A,,inf\n", "line 2: departure is 'inf'"),
        (HEADER + "1,up,0.5,0,A,,0\n", "line 2: train is '0.5'"),
        (HEADER + "1,up,0,0,A,0\n", "line 2 has 6 cells"),
        (HEADER + ",up,0,0,A,,0\n", "line 2 has no day"),
        (HEADER + STOPS + "1,up,1,1,B,150,\n", "line 6: train 1 has a second arrival"),
        (HEADER + STOPS + "1,up,2,1,C,250,\n", "line 6: stop 1 is 'C', but was 'B'"),
        (HEADER + "1,up,0,0,A,,0\n1,up,0,1,B,,9\n", "no stop with both"),
        (HEADER + "1,up,0,0,A,,1700000000\n", "seconds after midnight"),
        (HEADER + STOPS + "1,up,2,2,C,300,\n", "both the departure at B and the arrival at C"),
        (HEADER + STOPS + "1,up,-1,0,A,,86000\n", "not in running order"),
    ],
)
def test_bad_files(derive, tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(SystemExit, match=message):
        derive(tmp_path / "a.csv")
