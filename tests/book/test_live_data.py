"""The data that the build writes for the live line."""

from pathlib import Path

import numpy as np
import pytest

import metro_repro as mr

live_line = pytest.importorskip("live_line", reason="needs the book's requirements")


def test_the_papers_law_is_the_packages(line14):
    laws = live_line.laws(line14)
    for reading in "all-nodes", "platforms":
        for m, demand in (1, 0), (10, 5), (30, 3), (30, 12), (60, 12):
            law = mr.stable_law(line14, m, demand, reference_dwell=reading)
            expected = [float(law.offset), law.gain[0], mr.headway(line14, m, law)]
            assert laws[reading][demand][m - 1] == pytest.approx(expected, rel=1e-14)
    assert laws["serving"][5][2] == [None] * 3 != laws["serving"][5][3]  # 18 × 5/30 = 3 trains


def test_the_reserve_is_as_large_as_the_page_says():
    page = Path(live_line.__file__).parents[1] / "live-line.md"
    assert f"{100 * live_line.RESERVE:.0f} % more people" in page.read_text(encoding="utf-8")


def test_a_station_is_drawn_at_one_height(line14):
    drawn = live_line.geometry(line14)
    along = np.array(drawn["along"])[line14.platforms]
    assert along[0] == 0 and np.all(np.diff(along[:9]) > 0) and np.all(along == along[::-1])
