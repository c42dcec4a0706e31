"""The live line in Chromium: its model against the package, and its controls in use."""

import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

import metro_repro as mr

LINE = mr.line14()
LAWS = {
    "none": lambda m, demand: None,
    "uncontrolled": lambda m, demand: mr.uncontrolled_law(LINE, demand),
    "all-nodes": lambda m, demand: mr.stable_law(LINE, m, demand),
    "platforms": lambda m, demand: mr.stable_law(LINE, m, demand, reference_dwell="platforms"),
    "serving": lambda m, demand: mr.serving_law(LINE, m, demand),
    "reserve": lambda m, demand: mr.serving_law(LINE, m, 1.15 * demand),
}


class Live:
    """The element, driven through its own controls."""

    def __init__(self, page):
        self.page, self.element = page, page.locator(".live-line")

    def js(self, code, argument=None):
        """Evaluate an expression in `c`, the controls, and `x`, the argument."""
        return self.element.evaluate(f"(e, x) => (c => {code})(e.controls)", argument)

    def press(self, name, times=1):
        for _ in range(times):
            self.element.get_by_role("button", name=name, exact=True).click()

    def choose(self, trains, demand, law):
        self.element.locator("[name=law]").select_option(law)
        self.element.locator("[name=demand]").fill(str(demand))
        self.element.locator("[name=trains]").fill(str(trains))
        self.press("Restart")

    def wait(self, minutes):
        self.js("(c.ring.advance(c.ring.now + 60 * x), c.show())", minutes)

    def text(self, name):
        return self.element.locator(f"[data-show={name}]").inner_text()

    def number(self, name):
        return float(self.text(name).split()[0])

    def held(self):
        return self.js("c.ring.trains.map(train => train.hold)")

    def drawn(self, part):
        return self.element.locator(f".live-{part}").get_attribute("d")

    def grey_dots(self):
        return self.drawn("left-behind").count("M")


@pytest.fixture
def live(page, origin):
    page.emulate_media(reduced_motion="reduce")
    page.goto(origin + "book/live-line.html")
    return Live(page)


def recorded(log):
    """The departures that every node has made, and the holds, as `simulate` takes them."""
    rounds = min(map(len, log))
    departures = np.array([[entry["left"] for entry in node[:rounds]] for node in log]).T
    holds = {
        (entry["k"], j): entry["hold"]
        for j, node in enumerate(log)
        for entry in node[:rounds]
        if entry.get("hold")
    }
    return departures, holds


@pytest.mark.parametrize("name", LAWS)
def test_departures_are_those_of_the_package(live, name):
    for trains, demand in (10, 5), (21, 9), (35, 3), (62, 12):
        live.choose(trains, demand, name)
        live.press("Hold the orange train", times=2)
        live.press("Skip 5 min")
        live.element.get_by_role("button", name="Hold train 7", exact=True).click()
        live.wait(150)
        departures, holds = recorded(live.js("c.ring.log"))
        assert sorted(holds.values()) == [60, 120] and len(departures) > 10
        law = LAWS[name](trains, demand)
        run = mr.simulate(LINE, trains, len(departures) - 1, law, departures[0], holds)
        assert np.abs(run.departure - departures).max() < 1e-9


def test_the_timetable_is_the_packages_schedule(live):
    for trains, demand in (10, 5), (21, 9), (35, 3), (62, 12):
        live.choose(trains, demand, "timetable")
        assert "on time" in live.text("verdict") and live.text("measured") == live.text("formula")
        live.press("Hold the orange train", times=2)
        live.wait(120)
        departures, holds = recorded(live.js("c.ring.log"))
        plan, rounds = live.js("c.ring.law.timetable"), len(departures) - 1
        schedule = plan["offsets"] + plan["period"] * np.arange(1, rounds + 1)[:, None]
        law = mr.uncontrolled_law(LINE, demand)
        run = mr.simulate(LINE, trains, rounds, law, departures[0], holds, schedule=schedule)
        assert holds and np.abs(run.departure - departures).max() < 1e-9


def test_every_timetable_is_kept_if_nothing_disturbs_it(live):
    late = live.js(
        """c.data.laws.timetable.flatMap((row, demand) => row.flatMap(([, , h], i) => {
            if (h === null) return [];
            c.choose({trains: i + 1, demand, law: "timetable"});
            c.restart();
            return Math.abs(c.ring.lateness());
        }))"""
    )
    assert len(late) > 950 and max(late) < 1e-6


@pytest.mark.parametrize(("holds", "said"), [(1, "and on time"), (2, "without limit")])
def test_the_timetable_absorbs_one_minute_but_not_two(live, holds, said):
    live.choose(10, 5, "timetable")
    live.press("Hold the orange train", holds)
    live.wait(5)
    assert "and on time" not in live.text("verdict")
    live.wait(40)
    assert said in live.text("verdict")


@pytest.mark.parametrize(("minutes", "said"), [(5, "and on time"), (25, "without limit")])
def test_a_timetable_cures_only_a_young_bunch(live, minutes, said):
    live.press("Cause bunching")
    live.wait(minutes)
    live.element.locator("[name=law]").select_option("timetable")
    live.wait(200)
    assert said in live.text("verdict")


@pytest.mark.parametrize("name", ["none", "uncontrolled", "serving", "reserve"])
def test_those_left_behind_are_the_packages(live, name):
    law = LAWS[name](10, 5)
    start = mr.steady_state(LINE, 10, law)[1]
    log, left_behind = live.js(
        """{ const [offset, gain] = c.data.laws[x.name][5][9];
            const taken = LiveLine.evenly(78, 10);
            const r = new LiveLine.Ring(c.data.line, taken, {offset, gain}, x.start, 5);
            r.hold(2, 180);
            r.advance(Math.max(...x.start) + 2500);
            return [r.log, r.leftBehind] }""",
        {"name": name, "start": start.tolist()},
    )
    trips = 5 * np.roll(np.eye(18), 1, axis=1)  # from every platform, the last ones too
    ride = mr.passengers.simulate(LINE, 10, trips, np.inf, 40, law, start, recorded(log)[1])
    expected = [ride.left_behind[log[j][-1]["k"] - 1, p] for p, j in enumerate(LINE.platforms)]
    assert max(expected) > 10
    assert np.array(left_behind)[LINE.platforms] == pytest.approx(expected, abs=1e-6)


def test_the_crowds_are_drawn_and_a_late_train_finds_the_largest(live):
    drawn = live.drawn

    def tallest_wedge():
        return max(map(float, re.findall(r"v-([\d.]+)", drawn("wedges"))))

    even = tallest_wedge()
    assert even == pytest.approx(3 * (mr.headway(LINE, 10) - 20) / 100, abs=0.1)
    crowds = live.js("x.map(j => c.ring.crowd(j).fresh)", LINE.platforms.tolist())
    assert drawn("crowds").count("M") == sum(round(crowd / 100) for crowd in crowds) > 10
    assert not drawn("left-behind")
    live.press("Cause bunching")
    live.wait(20)
    assert tallest_wedge() > 2 * even and drawn("left-behind")


@pytest.mark.parametrize("law", ["uncontrolled", "serving", "timetable"])
def test_a_new_demand_leaves_those_who_wait_alone(live, law):
    parts = "crowds", "left-behind", "wedges", "out"
    live.press("Cause bunching")
    live.wait(20)
    live.element.locator("[name=law]").select_option(law)
    live.wait(5)
    before = [live.drawn(part) for part in parts]
    for demand in "0", "12":
        live.element.locator("[name=demand]").fill(demand)
        assert all(before) and [live.drawn(part) for part in parts] == before


def test_each_demand_counts_for_as_long_as_it_lasted(live):
    """At 12 a second no platform ever empties, so all who came have boarded or still wait."""
    live.choose(10, 12, "none")
    live.wait(10)
    count = """x.map(j => {
        const {fresh, leftBehind} = c.ring.crowd(j);
        const stood = c.ring.log[j].slice(1).reduce((sum, x) => sum + x.left - x.arrived, 0);
        const standing = Math.max(0, c.ring.now - c.ring.arrivalAt(j));
        return fresh + leftBehind + c.data.line.uploadRate * (stood + standing);
    })"""
    before = np.array(live.js(count, LINE.platforms.tolist()))
    for demand, minutes in (0, 1), (7, 0.5), (11, 6):
        live.element.locator("[name=demand]").fill(str(demand))
        live.wait(minutes)
    assert live.js(count, LINE.platforms.tolist()) == pytest.approx(before + 7 * 30 + 11 * 360)


def test_a_wedge_stops_rising_when_no_more_come(live):
    live.element.locator("[name=demand]").fill("0")
    live.wait(0.5)
    bent = re.findall(r"M[-\d.]+ ([\d.]+)H[\d.]+v-([\d.]+)L[\d.]+ ([\d.]+)Z", live.drawn("wedges"))
    base, height, bend = np.array(bent, float).reshape(-1, 3).T
    assert len(bent) > 4 and base - height == pytest.approx(bend, abs=0.16)


def test_the_diagram_starts_full(live):
    live.page.set_viewport_size({"width": 1280, "height": 800})
    live.page.reload()
    assert live.element.locator(".live-out").evaluate("e => e.getBBox().x") <= 0


@pytest.mark.parametrize(("width", "height"), [(390, 664), (360, 640)])
def test_a_phones_first_screen(live, width, height):
    """What is left of the screen between a browser's own bars."""
    live.page.set_viewport_size({"width": width, "height": height})
    live.page.reload()
    for part in ".live-presets", "svg", "[data-show=verdict]":
        expect(live.element.locator(part)).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("width", "height"), [(390, 664), (360, 640), (844, 390), (667, 375)])
def test_a_phone_shows_the_picture_with_the_verdict_and_the_choices(live, width, height):
    live.page.set_viewport_size({"width": width, "height": height})
    bar = live.page.locator(".bd-header-article").bounding_box()["height"]
    places = []
    for preset in "Cure it", "Cause bunching", "Too many trains":
        live.press(preset)
        live.wait(25)
        for part in ".live-presets", "svg", ".live-status", ".live-story", ".live-choices":
            box = live.element.locator(part).bounding_box()
            assert bar <= box["y"] <= height - box["height"], (preset, part)
        places.append(box["y"])
    assert np.ptp(places) < 1  # the choices stay put, whatever is said above them


@pytest.mark.parametrize(
    ("width", "height"), [(320, 568), (568, 320), (667, 375), (610, 900), (1000, 700), (1366, 768)]
)
def test_no_law_is_cut_off_and_nothing_scrolls_sideways(live, width, height):
    live.page.set_viewport_size({"width": width, "height": height})
    menu = live.element.locator("[name=law]")
    given = menu.bounding_box()["width"]
    assert live.page.evaluate("document.documentElement.scrollWidth") <= width
    assert live.js("c.form.scrollWidth <= c.form.clientWidth")
    menu.evaluate("e => e.style = 'position: fixed; width: max-content'")
    assert given >= menu.bounding_box()["width"] - 0.5


def test_the_model_on_an_uneven_line(live):
    """Line 14's equal safety times would hide a mix-up between neighbours."""
    rng = np.random.default_rng(0)
    for gain in -0.1, 0, 0.4, 1:
        run, dwell, safety, start = rng.uniform(5, 60, (4, 9))
        taken, platform = rng.permutation([1, 0] * 4 + [1]), rng.random(9) < 0.5
        line = {"run": run, "dwell": dwell, "safety": safety, "platform": platform}
        given = {key: value.tolist() for key, value in line.items()}
        log = live.js(
            "{ const r = new LiveLine.Ring(...x); r.hold(2, 45); r.advance(5000); return r.log }",
            [given, taken.tolist(), {"offset": 70, "gain": gain}, start.tolist()],
        )
        departures, holds = recorded(log)
        line, law = mr.Line(run, dwell, safety, is_platform=platform), mr.DwellLaw(70, gain)
        expected = mr.simulate(line, None, len(departures) - 1, law, start, holds, placement=taken)
        assert holds and np.abs(expected.departure - departures).max() < 1e-9


def test_every_choice_starts_in_its_steady_regime(live):
    """For all laws, demands and fleets: the script's simulation meets the package's formula."""
    errors = live.js(
        """x.flatMap(name => c.data.laws[name].flatMap(row => row.flatMap(
            ([offset, gain, h], i) => {
                if (h === null) return [];
                const [line, law] = [c.data.line, {offset, gain}];
                const taken = LiveLine.evenly(78, i + 1);
                const start = LiveLine.steadyStart(line, taken, law, h);
                const ring = new LiveLine.Ring(line, taken, law, start);
                ring.advance(1.01 * h);
                return Math.max(...ring.log.map(x => Math.abs(x[1].left - x[0].left - h)));
            })))""",
        list(LAWS),
    )
    assert len(errors) > 5800 and max(errors) < 1e-6


@pytest.mark.parametrize("name", LAWS)
def test_the_numbers_shown(live, name):
    live.choose(15, 8, name)
    live.wait(20)
    law = LAWS[name](15, 8)
    h, start = mr.steady_state(LINE, 15, law)
    assert live.text("measured") == live.text("formula") == f"{h:.1f} s"
    served = mr.simulate(LINE, 15, 10, law, start).served().min()
    assert live.text("boarding") == f"{served:.1f} to {served:.1f}"


def test_bunching_is_caused_and_cured_in_about_a_minute(page, origin):
    """Counted on the line's own clock, at the speed at which it plays."""
    page.goto(origin + "book/live-line.html")
    live, spent = Live(page), 0
    speed = float(live.element.locator("[name=speed]").input_value())
    for preset, outcome in ("Cause bunching", "without limit"), ("Cure it", "are evenly spaced"):
        live.press(preset)
        live.press("Pause")  # a preset plays; from here on we move the clock
        while outcome not in live.text("verdict") and spent < 75:
            live.wait(speed / 60)
            spent += 1
    assert spent < 75 and live.text("formula") == f"{mr.serving_headway(LINE, 10, 5.75):.1f} s"


@pytest.mark.parametrize("watched", [10, 20, 30])
def test_the_cure_empties_the_platforms_within_two_minutes(live, watched):
    """In the reader's seconds, each of which is two minutes on the line."""
    live.press("Cause bunching")
    live.wait(2 * watched)
    live.press("Cure it")
    dots = [live.grey_dots()]
    for _ in range(15):
        live.wait(2 * 10)
        dots.append(live.grey_dots())
    assert dots[1] > dots[0] and "Grey dots rise at first" in live.text("story")
    assert not any(dots[11:])


def test_a_cure_that_is_over_can_be_had_again(live):
    for _ in range(2):
        live.press("Cure it")
        assert live.text("verdict") == "The trains are bunched."
        assert "new bunch" in live.text("news")
        live.wait(240)
        assert (live.text("verdict"), live.text("news")) == ("The trains are evenly spaced.", "")


@pytest.mark.parametrize(
    ("minutes", "holds", "said"),
    [(10, 0, "bunched"), (130, 0, "are evenly"), (300, 1, "are evenly")],
)
def test_a_cure_that_is_still_at_work_says_so(live, minutes, holds, said):
    """On the bunch, on those left behind, and on a hold that is yet to come."""
    live.press("Cure it")
    live.wait(minutes)
    live.press("Hold the orange train", holds)
    now = live.js("c.ring.now")
    live.press("Cure it")
    assert said in live.text("verdict") and live.js("c.ring.now") == now
    assert live.text("news") == "The cure is still at work."
    live.wait(300)
    assert not live.text("news")


def test_a_cure_clears_what_the_plain_serving_law_leaves(live):
    live.choose(12, 6, "serving")
    live.press("Hold the orange train", times=2)
    live.wait(400)
    assert "are evenly spaced" in live.text("verdict") and live.grey_dots()
    live.press("Cure it")
    live.wait(240)
    assert live.text("trains") == "12" and not live.grey_dots()


def test_a_cure_with_nothing_to_cure_makes_a_bunch_first(live):
    live.press("Cure it")
    assert live.text("verdict") == "The trains are bunched."
    live.wait(600)
    assert live.text("measured") == live.text("formula")


def test_a_cure_keeps_the_readers_own_line(live):
    live.choose(30, 8, "uncontrolled")
    live.press("Hold the orange train", times=3)
    live.wait(10)
    live.press("Cure it")
    live.wait(5)
    now = live.js("c.ring.now")
    live.press("Cure it")
    assert (live.text("trains"), live.text("demand"), live.js("c.ring.now")) == ("30", "8", now)


@pytest.mark.parametrize(
    ("trains", "demand", "reason"), [(10, 1, "so light a demand"), (62, 12, "so many trains")]
)
def test_what_defeats_the_serving_law_is_named_and_the_cure_avoids_it(live, trains, demand, reason):
    live.choose(trains, demand, "serving")
    live.press("Hold the orange train", times=2)
    live.wait(300)
    assert reason in live.text("verdict")
    live.press("Cure it")
    live.wait(300)
    assert "are evenly spaced" in live.text("verdict") and live.text("demand") == "5"


@pytest.mark.parametrize(
    ("choice", "drawback"),
    [
        ((10, 3, "none"), ""),
        ((10, 5, "serving"), ""),
        ((10, 5, "none"), ", but not everyone has time to board"),
        ((22, 3, "none"), ""),
        ((23, 3, "none"), ", but there are more than the line can use"),
        ((62, 5, "serving"), ", but there are more than the line can use"),
    ],
)
def test_an_even_service_may_have_a_drawback(live, choice, drawback):
    live.choose(*choice)
    assert live.text("verdict") == f"The trains are evenly spaced{drawback}."


def test_slow_divergence_is_reported_in_the_end(live):
    live.choose(5, 2, "uncontrolled")
    live.press("Hold the orange train")
    for _ in range(24):
        live.wait(60)
    assert "without limit" in live.text("verdict")


def test_a_change_of_law_does_not_swallow_a_hold(live):
    live.press("Cause bunching")
    live.wait(500)
    live.press("Hold the orange train", times=3)
    live.press("Cure it")
    live.wait(2.9)
    assert max(live.held()) == 180


@pytest.mark.parametrize(("trains", "said"), [(1, "lone train"), (77, "evenly spaced")])
def test_the_extreme_fleets(live, trains, said):
    live.choose(trains, 12, "platforms")
    assert said in live.text("verdict") and live.text("measured") == live.text("formula")


def test_the_things_to_try(live):
    def hole(trains, demand, law, holds):
        live.choose(trains, demand, law)
        live.press("Hold the orange train", holds)
        return [live.wait(60) or live.js("c.ring.measure().longest") for _ in range(3)]

    assert hole(10, 5, "none", 3) == pytest.approx([mr.headway(LINE, 10) + 180] * 3)
    assert hole(30, 5, "none", 3)[-1] == pytest.approx(mr.headway(LINE, 30), abs=0.5)
    assert hole(10, 1, "uncontrolled", 1) == pytest.approx([mr.headway(LINE, 10) + 60] * 3)
    for reading in "all-nodes", "platforms":
        live.press("Cause bunching")
        live.wait(25)
        live.element.locator("[name=law]").select_option(reading)
        live.wait(420)
        assert "are evenly spaced" in live.text("verdict")


def test_too_many_trains(live):
    live.press("Too many trains")
    assert "more than the line can use" in live.text("verdict")
    assert f"every {live.number('measured'):.0f} s" in live.text("story")


def test_divergence_is_reported_as_the_package_finds_it(live):
    outcomes = set()
    for trains, demand in (
        (5, 1),
        (5, 2),
        (10, 1),
        (10, 2),
        (10, 5),
        (21, 5),
        (21, 12),
        (45, 12),
        (70, 12),
    ):
        live.choose(trains, demand, "uncontrolled")
        live.press("Hold the orange train", times=8)
        live.wait(30)
        departures, holds = recorded(live.js("c.ring.log"))
        try:
            mr.simulate(
                LINE, trains, 10_000, LAWS["uncontrolled"](trains, demand), departures[0], holds
            )
            diverges = False
        except mr.DivergenceError:
            diverges = True
        assert holds and ("without limit" in live.text("verdict")) == diverges, (trains, demand)
        outcomes.add(diverges)
    assert outcomes == {True, False}


def test_choices_with_no_answer_are_explained(live):
    live.choose(2, 9, "serving")
    assert "no serving law" in live.text("verdict") and live.text("formula") == "none"
    live.choose(4, 6, "reserve")  # enough trains for the demand, but not for more
    assert "no law with a reserve" in live.text("verdict") and live.text("formula") == "none"
    live.choose(2, 9, "timetable")
    assert "no timetable" in live.text("verdict") and live.text("formula") == "none"
    live.choose(2, 9, "uncontrolled")
    assert "without limit" in live.text("verdict") and live.text("formula") == "none"


def test_a_change_of_law_leaves_the_past_alone(live):
    live.press("Cause bunching")
    live.wait(60)
    before, now = live.js("c.ring.log"), live.js("c.ring.now")
    live.element.locator("[name=law]").select_option("none")
    for old, new in zip(before, live.js("c.ring.log"), strict=True):
        assert new[: len(old)] == old and all(entry["left"] == now for entry in new[len(old) :])


def test_by_keyboard(live):
    keys, address = live.page.keyboard, live.page.url
    live.element.get_by_role("button", name="Too many trains").focus()
    for key in "Tab", "ArrowRight", "ArrowRight", "ArrowLeft", "Enter", "Space":
        keys.press(key)
    assert live.held() == [0, 120] + [0] * 8 and "held for 120 s" in live.text("news")
    for key in "Tab", "ArrowRight", "Tab", "ArrowLeft", "Tab", "ArrowDown", "Tab", "Enter":
        keys.press(key)
    assert (live.text("trains"), live.text("demand")) == ("11", "2")
    assert live.js("[c.fields.law.value, c.playing]") == ["uncontrolled", True]
    live.element.get_by_role("button", name="Pause").focus()
    keys.press("ArrowRight")  # on a button, where the theme would turn the page
    time.sleep(0.3)
    assert live.page.url == address


def test_a_click_near_a_train_holds_it(live):
    picture, (x, y) = live.element.locator("svg"), live.js("c.drawing.spots[2]")
    picture.click(position={"x": x - 200, "y": y})
    assert not any(live.held())
    picture.click(position={"x": x - 15, "y": y})
    assert live.held()[2] == sum(live.held()) == 60


def test_it_plays_unless_motion_is_to_be_reduced(live):
    live.press("Cause bunching")
    now = live.js("c.ring.now")
    live.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 100)))")
    assert live.js("c.ring.now") == now
    live.page.emulate_media(reduced_motion="no-preference")
    live.page.reload()
    drawn = live.element.locator(".live-out").get_attribute("d")
    expect(live.element.locator(".live-out")).not_to_have_attribute("d", drawn)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_contrast(live, theme):
    def luminance(selector, kind):
        colour = live.page.locator(selector).first.evaluate(f"e => getComputedStyle(e).{kind}")
        rgb = np.array(re.findall(r"[\d.]+", colour)[:3], float) / 255
        return 0.05 + rgb**2.2 @ [0.2126, 0.7152, 0.0722]

    live.page.emulate_media(color_scheme=theme)
    live.page.reload()
    paper = luminance("body", "backgroundColor")
    assert (paper < 0.5) == (theme == "dark")
    for part in ("path.live-out", "stroke"), ("path.live-chosen-out", "stroke"), ("text", "fill"):
        ink = luminance(f".live-line {part[0]}", part[1])
        assert max(ink / paper, paper / ink) > 3, part


def test_it_runs_from_a_folder_with_no_server(browser, site):
    page = browser.new_page()
    page.goto((site / "book" / "live-line.html").as_uri())
    assert Live(page).number("measured") > 0
    page.close()


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (390, 844)])
def test_a_preset_leaves_the_verdict_and_the_cure_on_the_screen(live, width, height):
    live.page.set_viewport_size({"width": width, "height": height})
    live.press("Cause bunching")
    live.wait(25)
    assert "without limit" in live.text("verdict")
    for part in "[name=cure]", ".live-status":
        expect(live.element.locator(part)).to_be_in_viewport(ratio=1)
