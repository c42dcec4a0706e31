"""The shapes in which station tables are published, and the advice given when one is unclear."""

import pickle
import random
import re

import numpy as np
import openpyxl
import pytest

import metro_repro as mr

NAMES, HOPS = ["Ash", "Bay", "Cove", "Dale", "Elm"], [1200, 800, 1500, 650]
LINE = mr.build_line(NAMES, HOPS)
TIMED = mr.build_line(NAMES, HOPS, run_times=[120, 90, 150, 60])


def rows(heading, *columns):
    return "\n".join([heading, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


NEXT, PREVIOUS, KM = [*HOPS, ""], ["", *HOPS], [0, 1.2, 2.0, 3.5, 4.15]
MINUTES = [2, 1.5, 2.5, 1, ""]
PAIRS = rows("From,To,Distance (m)", NAMES[:-1], NAMES[1:], HOPS)


@pytest.mark.parametrize(
    "text",
    [
        *(
            rows(f"{name},Distance (m)", NAMES, NEXT)
            for name in ("Name", "Station Name", "stationName", "Name of the Station", "English")
        ),
        *(
            rows(f"Station,{heading}", NAMES, KM)
            for heading in (
                *("Distance from Start (km)", "Distance from First Station(km)", "Chainage [km]"),
                *("Cumulative distance in km", "Distance (km from start)", "total_km"),
                "Distance from Ash (km)[2]",
            )
        ),
        rows("station,distance\n-,---", NAMES, NEXT),
        rows("Line,Name,Distance", [*"RRRRR", "Total"], [*NAMES, ""], [*NEXT, 4150]),
        rows("Name,DistanceKM", NAMES, [1.2, "0.8‡", 1.5, 0.65, "—N/a"]),
        rows("Name,Distance km (mi)", NAMES, ["1.2 (0.75)", 0.8, 1.5, 0.65, ""]),
        rows("Name,Chainage", NAMES, ["0+000", "1+200", "2+000", "3+500", "4+150"]),
        rows("Name,Distance from Cove (km)", NAMES, [2, 0.8, 0, 1.5, 2.15]),
        rows("station,distance,Destination", NAMES, NEXT, [*["Elm"] * 4, ""]),
        rows("Station,Next station,Distance from start (km)", NAMES, [*NAMES[1:], ""], KM),
        PAIRS.replace("\nBay", "\nBay[1]").replace("Distance", "Distance from A to B"),
        rows("Station,Metres to the next", NAMES, NEXT),
        rows("Station,Distance (m)[1]", NAMES, ["1200[a]", "800*", "1500 m (0.93 mi)", 650, "—"]),
        rows("Station,Total (km),Distance between stations (m)", NAMES, KM, PREVIOUS),
        rows("Name,Cumulative distance (km),Spacing (m)", NAMES, [9] * 5, PREVIOUS),
        rows("Station,Chainage (km)", NAMES, [-0.4, 0.8, 1.6, 3.1, 3.75]),
        rows("Station,Chainage (km)", NAMES, [204.15, 202.95, 202.15, 200.65, 200]),
        rows("Station,Distance from start (km)", NAMES, ["-", *KM[1:]]),
        rows("Station,Distance\n,km", NAMES, [1.2, 0.8, 1.5, 0.65, ""]),
        rows(
            "No.,Station,Distance (km),\n,,Total,Between stations",
            range(5),
            NAMES,
            KM,
            ["", 1.2, 0.8, 1.5, 0.65],
        ),
        rows("Name,Length\nstation,distance", NAMES, NEXT),
        rows("station,distance", [*NAMES, "Total", "Average"], [*PREVIOUS, 4150, 1037]),
        rows("station,distance,Lines", NAMES, NEXT, ["Red", "Red/Blue", "Red", "Red/Blue", "Red"]),
        rows("Station,Next station,Distance", NAMES, [*NAMES[1:], ""], NEXT),
        PAIRS,
        PAIRS.replace("From,To", "Station,To").replace("\nBay", "\nBAY"),
        PAIRS.replace("From,To", "Station from (A),Station to (B)"),
        rows("Origin,Destination,Cumulative km", NAMES[:-1], NAMES[1:], KM[1:]),
    ],
    ids=lambda text: text.split("\n")[0],
)
def test_one_line_in_many_shapes(saved, text):
    survey = mr.read_survey(saved(text))
    assert (survey.line, survey.warnings) == (LINE, ())


@pytest.mark.parametrize(
    "text",
    [
        rows("Name,Distance (m),Travel time (min)", NAMES, NEXT, MINUTES),
        rows(
            "Name,Chainage (km),Journey time from start",
            NAMES,
            KM,
            ["0:00", "2:00", "3:30", "6:00", "7:00"],
        ),
        rows("Name,Chainage (km),Run time (s)", NAMES, KM, ["", 120, 90, 150, 60]),
        rows(
            "From,To,Distance (m),Un-impeded Running Time (Mins)",
            NAMES[:-1],
            NAMES[1:],
            HOPS,
            MINUTES[:-1],
        ),
    ],
    ids=lambda text: text.split("\n")[0],
)
def test_times_in_many_shapes(saved, text):
    assert mr.read_line(saved(text)) == TIMED


@pytest.mark.parametrize("seed", range(20))
def test_row_order_does_not_matter_to_positions_or_pairs(saved, seed):
    rng = random.Random(seed)
    hops = [rng.randrange(300, 2500) for _ in range(rng.randrange(3, 30))]
    names, at = [f"S{i}" for i in range(len(hops) + 1)], np.cumsum([0, *hops])
    either = mr.build_line(names, hops), mr.build_line(names[::-1], hops[::-1])
    pairs = [(*rng.sample(names[i : i + 2], 2), hop) for i, hop in enumerate(hops)]
    for heading, table in (
        ("Station,Distance from start (m)", list(zip(names, at, strict=True))),
        ("From,To,Distance", pairs),
        ("From,To,Distance", pairs + [(b, a, hop) for a, b, hop in pairs]),
    ):
        rng.shuffle(table)
        assert mr.read_survey(saved(rows(heading, *zip(*table, strict=True)))).line in either


@pytest.mark.parametrize("seed", range(30))
def test_our_own_format_is_never_taken_for_another(saved, seed):
    """Even if its hops happen to fall steadily, or it has columns that we also know."""
    rng = random.Random(seed)
    hops = sorted(rng.sample(range(300, 3000, 100), rng.randrange(1, 7)), reverse=bool(seed % 2))
    names = [f"S{i}" for i in range(len(hops) + 1)]
    extra = rng.choice(["Name", "To", "Line", "Travel time", "Length", "Latitude"])
    junk = [rng.choice(["north", "south"]) for _ in names]
    survey = mr.read_survey(saved(rows(f"station,distance,{extra}", names, [*hops, ""], junk)))
    assert survey.line == mr.build_line(names, hops)


def test_stations_with_awkward_names(saved):
    with pytest.warns(UserWarning, match="'Max' is read as a station"):
        line = mr.read_line(saved("station,distance\nName,\nTo,900\nMax,700"))
    assert line == mr.build_line(["Name", "To", "Max"], [900, 700])


def test_each_direction_of_a_pair_keeps_its_own_values(saved):
    text = "from,to,distance,run_time,dwell,demand\nA,B,500,60,21,1\nB,C,700,70,22,2\n"
    survey = mr.read_survey(saved(text + "C,B,720,80,23,3\nB,A,500,,24,4"))
    line = survey.line
    assert line.min_dwell[line.platforms].tolist() == [21, 22, 23, 23, 24, 21]
    assert survey.demand == (1, 2, 3, 3, 4, 1)
    assert line.length == pytest.approx(500 + 700 + 720 + 500 + 410)
    assert line.run_time.sum() == pytest.approx(60 + 70 + 80 + 60 + 410 / 11)
    assert pickle.loads(pickle.dumps(survey)).redesign(survey.design) == line


def test_pairs_that_close_or_branch(saved):
    circle = mr.read_line(saved(f"{PAIRS}\nElm,Ash,900"))
    assert circle == mr.build_line(NAMES, [*HOPS, 900], loop=True)
    with pytest.warns(UserWarning, match="junctions at Cove.*branch of Fen, Gap is left out"):
        assert mr.read_line(saved(f"{PAIRS}\nCove,Fen,500\nFen,Gap,500")) == LINE


@pytest.mark.parametrize(
    ("more", "loop", "message"),
    [
        ("", True, "do not close a circle"),
        ("Elms,Fen,500", False, "2 separate pieces, which end at Ash, Elm, Elms, Fen"),
        ("Bay,Dale,1500", False, "network"),
        ("Bay,Cove,810", False, "row 6.*also in row 3"),
        ("Elm,Elm,810", False, "two different stations"),
        ("Elm,Fen,", False, "every pair needs one"),
    ],
)
def test_wrong_pairs(saved, more, loop, message):
    with pytest.raises(ValueError, match=message):
        mr.read_line(saved(f"{PAIRS}\n{more}"), loop=loop)


def test_coordinates(saved):
    latitudes = [f"{-33 - km / 111.195:.9e}" for km in KM]
    text = rows("stop_name,stop_lat,stop_lon", NAMES, latitudes, ["70°30′W"] * 5)
    survey = mr.read_survey(saved(text))
    assert survey.line == LINE and not survey.warnings
    assert any("straight lines" in note for note in survey.notes)

    heading, *body = text.split("\n")
    with pytest.warns(UserWarning, match="not seem to be in running order"):
        line = mr.read_line(saved("\n".join([heading, *(body[i] for i in (0, 3, 1, 4, 2))])))
    assert line == LINE
    with pytest.raises(ValueError, match=r"row 4, column 'stop_lat'.*degrees"):
        mr.read_line(saved(text.replace(latitudes[2], "95")))
    with pytest.raises(ValueError, match=r"row 4.*0 m from the station before"):
        mr.read_line(saved(text.replace(latitudes[2], latitudes[1])))


@pytest.mark.parametrize("red", [["Red line"] * 5, ["Red line", "", "", "", ""]])
def test_several_lines(saved, red):
    blue = ["Blue", "Blue" if red[1] else ""]
    path = saved(
        rows("Line,Station,Distance", red + blue, [*NAMES, "Bay", "Gap"], [*NEXT, 700, ""])
    )
    with pytest.raises(ValueError, match=r"several lines.*--route.*Red line; Blue"):
        mr.read_line(path)
    with pytest.raises(ValueError, match=r"no line is called 'Pink'.*Red line; Blue"):
        mr.read_line(path, route="Pink")
    assert mr.read_line(path, route="red") == LINE
    assert mr.read_survey(path, "Blue").stations == ("Bay", "Gap")


# A file, the flags that its message must offer, and the line that those then give.
ADVICE = [
    (
        rows("Nr,Nom,Longueur", range(1, 6), NAMES, NEXT),
        "--column station=Nom --column distance=Longueur",
        LINE,
    ),
    (rows("station,Strecke (km)", NAMES, KM), '--column "distance=Strecke (km)"', LINE),
    (
        rows("station,distance", NAMES, [1.2, 0.8, 1.5, 0.65, ""]),
        '--column "distance=distance (km)"',
        LINE,
    ),
    (rows("station,distance,distance", NAMES, [9000] * 5, NEXT), '--column "distance=#3"', LINE),
    (
        rows("station,distance,Distances", NAMES, [9000] * 5, NEXT),
        "--column distance=Distances",
        LINE,
    ),
    (
        rows("station,distance (km)", NAMES[::-1], [4.15, 3.5, 2, 1.2, ""]),
        "--distances cumulative",
        mr.build_line(NAMES[::-1], HOPS[::-1]),
    ),
    (
        rows(
            "station,distance (km)", ["Bay", "Ash", "Elm", "Cove", "Dale"], [1.2, 0, 4.15, 2, 3.5]
        ),
        "--distances cumulative",
        LINE,
    ),
    (
        rows("station,distance", NAMES[:3], [0, 600, 700]),
        "--distances hops",
        mr.build_line(NAMES[:3], [600, 700]),
    ),
    (
        rows("station,distance", NAMES, ["", 500, 1000, 1500, 2000]),
        "--distances hops",
        mr.build_line(NAMES, [500, 1000, 1500, 2000]),
    ),
    (
        rows("station,distance,Fahrzeit (min)", NAMES, NEXT, MINUTES),
        '--column "run_time=Fahrzeit (min)"',
        TIMED,
    ),
    (
        rows("station,distance,Travel time", NAMES, NEXT, MINUTES),
        '--column "run_time=Travel time (min)"',
        TIMED,
    ),
    (
        rows("station,distance,run_time", NAMES[:3], [500, 500, ""], [0, 60, 70]),
        '--column "run_time=run_time (hops)"',
        mr.build_line(NAMES[:3], [500, 500], run_times=[60, 70]),
    ),
    (
        rows("station,distance", [*NAMES, "Ash"], [*HOPS, 900, ""]),
        "--loop",
        mr.build_line(NAMES, [*HOPS, 900], loop=True),
    ),
    (rows("line,Name,Distance", "AABBC", NAMES, NEXT), "--column line=", LINE),
    (rows("Station,Nach,Distance", NAMES[:-1], NAMES[1:], HOPS), "--column to=Nach", LINE),
    (
        rows("Von,Nach,Distance", NAMES[:-1], NAMES[1:], HOPS),
        "--column from=Von --column to=Nach",
        LINE,
    ),
]


@pytest.mark.parametrize(("text", "flags", "line"), ADVICE, ids=[case[1] for case in ADVICE])
def test_following_the_advice_gives_the_right_line(saved, analyse, text, flags, line):
    _, said = analyse(saved(text))
    for flag in re.split(r" (?=--)", flags):
        assert flag in said
    report, _ = analyse(saved(text), flags)
    assert report["length_m"] == pytest.approx(line.length)
    assert report["round_trip_s"] == pytest.approx(line.min_travel.sum())
    assert report["stations"] == list(dict.fromkeys(filter(None, line.names)))


def test_a_refusal_says_what_is_missing_and_what_was_found(saved):
    path = saved("A title\n\n" + rows("Station;Zone;Abstand", [f"{name};x;700" for name in NAMES]))
    with pytest.raises(ValueError, match=r"gives the distance.*row 3 are 'Station', 'Zone', 'Abs"):
        mr.read_line(path)
    with pytest.raises(ValueError, match=r"distance=Weg names no column.*'Zone'"):
        mr.read_line(path, columns={"distance": "Weg"})
    with pytest.raises(ValueError, match="the roles are station, from"):
        mr.read_line(path, columns={"metres": "Abstand"})
    with pytest.raises(ValueError, match="the unit 'ells'"):
        mr.read_line(path, columns={"distance": "Abstand (ells)"})


def test_an_hourly_demand_and_a_foreign_encoding(saved, analyse):
    path = saved("station,distance,demand\n서울,900,1800\n부산,,7200", "cp949")
    _, said = analyse(path)
    flags = '--column "demand=demand (per hour)"', "--encoding cp949"
    assert "looks hourly" in said and all(flag in said for flag in flags)
    report, said = analyse(path, " ".join(flags))
    assert (report["stations"], said) == (["서울", "부산"], "")
    assert report["passengers"]["demand_per_s"] == [0.5, 2, 2, 0.5]
    assert "not ascii text" in analyse(path, "--encoding ascii")[1]
    assert "--encoding" in analyse(path, "--encoding hex")[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            rows("station,distance (km)", "ABCDEFG", [0, 1.2, 2.5, 3.4, 4.9, 3.6, 4.4]),
            "mostly grow",
        ),
        (rows("station,Total km", "ABCDEFG", [0, 1.2, 2.5, 3.4, 4.9, 3.6, 4.4]), "back in row 7"),
        (rows("station,distance", [*NAMES, "Gesamt"], [*PREVIOUS, 4150]), "row 7 is the sum"),
        (f"{PAIRS}\nAsh,Elm,4150", "Ash to Elm is as long as"),
        (rows("Name,Spacing (m),Total km", NAMES, PREVIOUS, [0, 1.2, 2, 3.5, 2.65]), "back at Elm"),
        (rows("Name,Chainage (km)", NAMES, [2, 0.8, 0, 1.5, 2.15]), "fall to 0 at Cove"),
        (rows("From,To,Total km", NAMES[:-1], NAMES[1:], KM[1:]), "counted from the first"),
        (rows("station,distance", "ABCBD", NEXT), "repeated station.*: B"),
        (rows("station,distance,Dauer", NAMES, NEXT, ["1:30"] * 5), "like a time: 'Dauer'"),
    ],
)
def test_what_is_never_passed_over_in_silence(saved, text, message):
    with pytest.warns(UserWarning, match=message):
        mr.read_line(saved(text))


def test_a_thousands_separator_in_metres(saved):
    line = mr.read_line(saved("station;distance\nA;618\nB;1,359\nC;"))
    assert line == mr.build_line(["A", "B", "C"], [618, 1359])


def test_a_hidden_row(tmp_path):
    book = openpyxl.Workbook()
    for row in [("station", "distance"), *zip(NAMES, NEXT, strict=True)]:
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    book.save(tmp_path / "line.xlsx")
    with pytest.warns(UserWarning, match="row 4 is hidden"):
        assert mr.read_line(tmp_path / "line.xlsx") == LINE


def test_interchanges_stay_on_their_line(saved):
    lines = ["Red", "Red & Blue", "Blue Red", "Red", "Red", "Red branch"]
    with pytest.warns(UserWarning, match="'Red branch' are taken for another"):
        path = saved(rows("Line,Name,Distance", lines, [*NAMES, "Fen"], [*NEXT, 500]))
        assert mr.read_line(path, route="Red") == LINE


def test_a_sheet_for_each_line(tmp_path):
    book = openpyxl.Workbook()
    for name, metres in ("Red", [900] * 4), ("Blue", HOPS):
        sheet = book.create_sheet(name)
        for row in [("station", "distance"), *zip(NAMES, [*metres, None], strict=True)]:
            sheet.append(row)
    book.save(tmp_path / "lines.xlsx")
    assert "--route with: Blue" in mr.read_survey(tmp_path / "lines.xlsx").warnings[0]
    assert mr.read_line(tmp_path / "lines.xlsx", route="blue") == LINE


def test_times_of_day_are_not_durations(saved):
    text = rows("station,distance,Stop time", NAMES, NEXT, [f"06:0{i}" for i in range(5)])
    with pytest.warns(UserWarning, match="looks like a time"):
        assert mr.read_line(saved(text)) == LINE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("Name,Length (rods)", NAMES, NEXT), "the unit 'rods'"),
        (rows("Name,Chainage (km)", NAMES, ["", 12, 13.3, 14, 14.7]), "row 2.*empty"),
        (rows("Name,Chainage (km)", NAMES, [1, 2, 3, 4, ""]), "row 6.*empty"),
    ],
)
def test_no_distance_is_made_up(saved, text, message):
    with pytest.raises(ValueError, match=message):
        mr.read_line(saved(text))


def test_either_part_of_a_heading_in_two_rows_names_its_column(saved):
    text = rows("Name,Name,Distance\nEnglish,Local,km", NAMES, "VWXYZ", [1.2, 0.8, 1.5, 0.65, ""])
    for heading in "Name", "Name English":
        assert mr.read_line(saved(text), columns={"station": heading}) == LINE
    assert mr.read_survey(saved(text), columns={"station": "Name Local"}).stations[0] == "V"
