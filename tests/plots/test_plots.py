import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest

import metro_repro as mr
from metro_repro import plots
from metro_repro.paper.examples import small_fork


def test_every_loop_and_parallel_arc_is_drawn_apart():
    graph = mr.maxplus.EventGraph(2, [0, 0, 1, 1, 1], [1, 1, 0, 1, 1], [0, 1, 2, 3, 4], 1)
    middles = np.array(
        [line.get_xydata().mean(axis=0) for line in plots.event_graph(graph).axes[0].lines]
    )
    apart = np.linalg.norm(middles[:, None] - middles, axis=2)
    assert len(middles) == 5 and np.all(apart + np.eye(5) > 0.1)


def names_drawn(*names):
    figure = plots.time_distance(mr.simulate(mr.build_line(names, [900]), 2, 9))
    return figure, [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_names_are_not_read_as_mathematics():
    before = mpl.rcParams.copy()
    figure, labels = names_drawn(r"$\oops{$", "Москва")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert labels == [r"\$\oops{\$", "Москва"]
    assert dict.__eq__(before, mpl.rcParams)


def test_a_name_that_no_font_has_warns():
    with pytest.warns(UserWarning, match="no installed font"):
        names_drawn("\U0010fffd", "B")


def test_the_load_diagram_can_show_the_way_back():
    line = mr.build_line(["A", "B"], [900])
    trips = np.zeros((4, 4))
    trips[2, 3] = 1  # from B back to A
    ride = mr.passengers.simulate(line, 2, trips, departures=9)

    def most_in_view(**options):
        ax = plots.load_diagram(ride, **options).axes[0]
        (strokes,) = ax.collections
        lowest = np.array(strokes.get_segments())[:, :, 1].min(axis=1)
        return strokes.get_array()[lowest < ax.get_ylim()[1]].max()

    assert most_in_view() == 0
    assert most_in_view(whole_ring=True) > 100


def test_a_junction_is_drawn_from_its_own_start():
    run = mr.junction.simulate(small_fork(), (1, 1, 2), 9)
    end = run.events[-1].min()
    assert plots.junction_diagram(run).axes[0].get_xlim() == (0, end / 60)
    for shift in 36_000, -36_000:
        moved = replace(run, events=run.events + shift)
        limits = plots.junction_diagram(moved).axes[0].get_xlim()
        assert limits == pytest.approx((shift / 60, (shift + end) / 60))
        plots.junction_diagram(moved, (shift, shift + 600))
        with pytest.raises(ValueError, match=r"^window"):
            plots.junction_diagram(moved, (0, 600))


def test_a_junction_is_drawn_from_when_every_node_has_started():
    run = mr.junction.simulate(small_fork(), (1, 1, 2), 9)
    staggered = replace(run, events=run.events[3:])
    left, _ = plots.junction_diagram(staggered).axes[0].get_xlim()
    assert left == run.events[3].max() / 60


def test_time_runs_forward_in_a_very_short_run(line14):
    _, start = mr.steady_state(line14, 21)
    run = mr.simulate(line14, 21, 2, start=start)
    assert run.departure[0].max() > run.departure[-1].min()
    limits = plots.time_distance(run).axes[0].get_xlim()
    assert limits == (run.departure.min() / 60, run.departure.max() / 60)


def test_the_package_loads_no_plotting_library():
    code = "import sys, metro_repro.notebook; print({'matplotlib', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
