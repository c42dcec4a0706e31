from pathlib import Path

import pytest
from hypothesis import settings

import metro_repro as mr

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def line14():
    return mr.line14()


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public test data (../shared/data) is not beside this checkout")
    return folder


def pytest_addoption(parser):
    parser.addoption("--site", type=Path, help="the built book, to open in Chromium")


def pytest_ignore_collect(collection_path, config):
    return (collection_path.name == "site" and not config.getoption("--site")) or None
