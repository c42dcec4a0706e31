"""The built site, served to Chromium. Run by `make test-site`."""

import pytest

from browser import chromium, served


@pytest.fixture(scope="session")
def site(request):
    return request.config.getoption("--site").resolve()


@pytest.fixture(scope="session")
def origin(site):
    with served(site) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser, origin):
    """A phone-sized page. Any console error or outside request fails the test."""
    page, problems = browser.new_page(viewport={"width": 390, "height": 800}), []

    def outside(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(origin), outside)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}"))
    yield page
    page.close()
    assert not problems
