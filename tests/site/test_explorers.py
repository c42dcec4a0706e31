"""The explorers on the built site: by keyboard and by mouse, and on a small phone."""

import pytest
from playwright.sync_api import expect

from stills import FRAMES, print_explorer

PHONE = {"width": 360, "height": 640}
HEADER = 50  # pixels
PLAYS = "08-control"
each_explorer = pytest.mark.parametrize("name", FRAMES)

# What an explorer has drawn, apart from its title.
DRAWN = "e => [...e.querySelectorAll('.scatterlayer, .heatmaplayer')].map(g => g.innerHTML).join()"
# Moves the slider to each position in turn, and lists what is wrong with the picture there.
FAULTS = """async explorer => {
    const plot = explorer.querySelector(".js-plotly-plot");
    const slider = explorer.querySelector("input");
    const box = element => element.getBoundingClientRect();
    const shared = (a, b) => [
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
    ];
    const faults = [];
    const stride = plot.querySelector(".gtitle") ? 1 : 10;  // a film's frames are much alike
    for (let position = 0; position <= slider.max; position += stride) {
        const drawn = new Promise(done => plot.once("plotly_transitioned", done));
        slider.value = position;
        slider.dispatchEvent(new Event("input"));
        await drawn;
        const spoken = slider.getAttribute("aria-valuetext");
        const title = plot.querySelector(".gtitle")?.textContent ?? "";
        if (!spoken.endsWith(title)) faults.push(`${spoken}: the title is ${title}`);

        for (const panel of plot.querySelectorAll(".cartesianlayer > .subplot")) {
            const id = panel.classList[1];
            const area = box(plot.querySelector(`.draglayer .${id} .nsewdrag`));
            const marks = plot.querySelectorAll(`.${id} :is(.js-line, .point, .hm image)`);
            const seen = [...marks].map(mark => shared(box(mark), area)).filter(([, h]) => h >= 0);
            const width = seen.reduce((sum, [w]) => sum + Math.max(w, 0), 0);
            if (width < area.width / 10) faults.push(`${spoken}: panel ${id} is all but empty`);
        }

        const texts = [...plot.querySelectorAll("text")].filter(text => text.textContent);
        const slanted = text => /rotate\\(-?45/.test(text.getAttribute("transform"));
        const frame = box(plot);
        texts.forEach((text, i) => {
            const [own, words] = [box(text), `${spoken}: ${text.textContent}`];
            const [w, h] = shared(own, frame);
            if (w < own.width - 1 || h < own.height - 1) faults.push(`${words} is cut off`);
            if (parseFloat(text.style.fontSize) < 12) faults.push(`${words} is small`);
            for (const other of texts.slice(0, i).filter(other => !slanted(other))) {
                const meet = Math.min(...shared(own, box(other))) > 0;
                if (meet && !slanted(text)) faults.push(`${words} meets ${other.textContent}`);
            }
        });
    }
    return faults;
}"""


def opened(page, origin, name):
    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark", reduced_motion="reduce")
    page.goto(f"{origin}book/{name}.html")
    page.evaluate("() => window.MathJax?.startup?.promise")
    explorer = page.locator(".explorer")
    explorer.locator(".main-svg").first.wait_for()
    return explorer, explorer.get_by_role("slider")


def wait_for_another_picture(explorer, before):
    changed = f"([e, before]) => ({DRAWN})(e) != before"
    explorer.page.wait_for_function(changed, arg=[explorer.element_handle(), before])


def test_every_explorer_is_tested(site):
    pages = (site / "book").glob("*.html")
    found = {page.stem for page in pages if b'<div class="explorer"' in page.read_bytes()}
    assert found == set(FRAMES)


@each_explorer
def test_the_keyboard_and_the_mouse_move_it(page, origin, name):
    explorer, slider = opened(page, origin, name)
    explorer.locator(".js-plotly-plot").click()  # Tab goes on from here
    for _ in range(2 if name == PLAYS else 1):
        page.keyboard.press("Tab")
    expect(slider).to_be_focused()
    expect(slider).to_have_accessible_name(slider.get_attribute("aria-label"))
    expect(slider).to_have_css("outline-style", "solid")
    expect(explorer.locator("label")).to_have_css("color", "rgb(34, 34, 34)")

    page.evaluate("addEventListener('keydown', () => console.error('a key reached the page'))")
    for key in "ArrowRight", "ArrowLeft", "End":
        before, spoken = explorer.evaluate(DRAWN), slider.get_attribute("aria-valuetext")
        page.keyboard.press(key)
        wait_for_another_picture(explorer, before)
        assert slider.get_attribute("aria-valuetext") != spoken
    assert slider.get_attribute("aria-valuetext").startswith(explorer.locator("b").inner_text())

    for _ in range(3):  # quicker than plotly draws
        page.keyboard.press("ArrowLeft")
    _, _, title = slider.get_attribute("aria-valuetext").partition("; ")
    expect(explorer.locator(".g-gtitle")).to_have_text(title)

    before = explorer.evaluate(DRAWN)
    slider.click(position={"x": slider.bounding_box()["width"] * 0.6, "y": 16})
    wait_for_another_picture(explorer, before)


@each_explorer
def test_it_fits_a_phone_and_is_filled_and_legible_at_every_position(page, origin, name):
    explorer, _ = opened(page, origin, name)
    assert explorer.bounding_box()["height"] <= PHONE["height"] - HEADER
    assert explorer.evaluate("e => e.scrollWidth <= e.clientWidth")
    assert explorer.locator(".slider-container, .updatemenu-container").count() == 0
    assert explorer.evaluate(FAULTS) == []


def test_play_and_pause(page, origin):
    explorer, slider = opened(page, origin, PLAYS)
    button = explorer.get_by_role("button")

    def play():
        before = explorer.evaluate(DRAWN)
        button.press("Enter")
        expect(button).to_have_text("Pause")
        wait_for_another_picture(explorer, before)

    def stopped_at():
        expect(button).to_have_text("Play")
        position = slider.input_value()
        page.wait_for_timeout(300)
        assert slider.input_value() == position
        return int(position)

    play()
    button.press("Space")
    assert stopped_at() > 0

    play()
    slider.fill("200")
    assert stopped_at() == 200

    last = int(slider.get_attribute("max"))
    slider.fill(str(last - 15))
    play()
    assert stopped_at() == last

    play()  # from the start again
    button.click()
    assert stopped_at() < last / 2


def test_only_the_held_trains_are_red(page, origin):
    explorer, _ = opened(page, origin, PLAYS)
    fills = explorer.locator(".point").evaluate_all("all => all.map(p => p.style.fill)")
    colours = [[int(part) for part in fill[4:-1].split(",")] for fill in fills]
    warm = [(red, green) for red, green, blue in colours if red > blue]
    assert len(warm) == 2
    assert all(green < red / 5 for red, green in warm)  # more green would make orange


def test_the_clock_has_every_whole_minute(page, origin):
    explorer, _ = opened(page, origin, PLAYS)
    steps = explorer.locator(".js-plotly-plot").evaluate("plot => plot.layout.sliders[0].steps")
    assert {float(step["label"]) for step in steps} >= set(range(61))


@each_explorer
def test_it_can_be_printed(page, origin, name, tmp_path):
    opened(page, origin, name)
    print_explorer(page, FRAMES[name], tmp_path / "still.pdf")
    assert page.locator("img").count() == len(FRAMES[name])
