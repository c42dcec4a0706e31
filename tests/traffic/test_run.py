"""What is measured on a run, mostly on departures that are written out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import metro_repro as mr

LINE = mr.Line([30, 40, 30], [20, 0, 25], 10, segment_length=[300, 500, 200])


def run_with(headways, **changes):
    """A run on LINE in which the nodes see `headways`, one row for each departure."""
    run = mr.simulate(LINE, 1, len(headways))
    return replace(run, departure=np.cumsum([[5.0, 7, 11], *headways], axis=0), **changes)


@pytest.mark.parametrize(
    ("skip", "mean"), [(0, 41), (1, 51), (2, 64), (3, 81), (4, 102), (None, 64)]
)
def test_mean_headway_leaves_out_the_first_departures(skip, mean):
    run = run_with([[0, 1, 2], [10, 12, 14], [20, 30, 40], [60, 60, 60], [100, 100, 106]])
    assert run.mean_headway(skip) == pytest.approx(mean)


@pytest.mark.parametrize("departures", [1, 4, 7])
def test_a_window_must_hold_a_departure(departures):
    run = mr.simulate(LINE, 1, departures)
    assert repr(run) == f"<Run of 1 trains and {departures} departures>"
    for measure in run.mean_headway, run.served:
        for skip in -1, departures:
            with pytest.raises(ValueError, match=f"skip is {skip}.* from 0 to {departures - 1}$"):
                measure(skip=skip)


def test_bounds_are_the_best_of_the_windows_that_end_the_run():
    # The last one, two and three departures give 6 to 12, 8 to 11, and 7 to 10.
    headways = [[5, 8, 8], [10, 10, 10], [6, 9, 12]]
    assert run_with(headways).headway_bounds() == (8, 10)
    assert run_with(headways, delays={(1, 2): 3}).headway_bounds() == (8, 11)
    assert run_with(headways, delays={(2, 0): 3, (1, 2): 3}).headway_bounds() == (6, 12)
    with pytest.raises(ValueError, match="after its last delay"):
        run_with(headways, delays={(3, 0): 3}).headway_bounds()


@pytest.mark.parametrize("gain", [-0.01, 1.01])
def test_bounds_need_a_monotone_law(gain):
    with pytest.raises(ValueError, match=rf"gain\[1\] is {gain}"):
        mr.simulate(LINE, 1, 3, mr.DwellLaw(0, [0.5, gain])).headway_bounds()


@pytest.mark.parametrize("unit", [1e-4, 1])
def test_a_platform_boards_for_the_share_of_time_that_trains_stand_there(unit):
    line = mr.Line(LINE.run_time * unit, LINE.min_dwell * unit, unit)
    run = mr.simulate(line, placement=[1, 0, 0], departures=4, delays={(2, 0): 15 * unit})
    assert_allclose(run.served([10, 40]), [10 * 20 / 145, 40 * 25 / 145])
    assert_allclose(run.served(skip=1), [30 * 75 / 450, 30 * 75 / 450])


def test_nobody_is_served_in_no_time():
    run = mr.simulate(mr.Line([0, 0], 0, 0, is_platform=[1, 0]), 1, 4)
    with pytest.raises(ValueError, match="no time passes"):
        run.served()
    with pytest.raises(ValueError, match="no time passes"):
        mr.simulate(LINE, placement=[1, 0, 0], departures=1, start=[90, 0, 0]).served()


def test_a_path_counts_metres_over_its_laps():
    (path,) = mr.simulate(LINE, placement=[0, 1, 0], departures=2).paths()
    assert path.node.tolist() == [1, 2, 0, 1, 2, 0]
    assert path.k.tolist() == [1, 1, 1, 2, 2, 2]
    assert path.distance.tolist() == [800, 1000, 1300, 1800, 2000, 2300]
    assert path.departure.tolist() == [40, 95, 145, 185, 240, 290]


def test_a_path_that_begins_on_segment_0_begins_in_the_first_lap():
    (path,) = mr.simulate(LINE, placement=[1, 0, 0], departures=2).paths()
    assert path.distance.tolist() == [300, 800, 1000, 1300, 1800, 2000]
