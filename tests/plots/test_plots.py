import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from mpl_toolkits.mplot3d.proj3d import proj_transform

import metro_repro as mr
from metro_repro import plots
from metro_repro.paper.examples import small_fork
from metro_repro.plots.explorers import Explorer, fleet_explorer, recovery_explorer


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


@pytest.mark.parametrize("seed", range(6))
def test_a_snapshot_shows_the_trains_and_signals_of_its_moment(seed):
    """We count each segment's entries and exits, and the picture follows each train."""
    rng = np.random.default_rng(seed)
    line = mr.Line(*rng.uniform(5, 40, (3, 6)))
    run = mr.simulate(line, 1 + seed % 5, 20)
    for time in 0, *rng.uniform(0, run.departure[9].min(), 3), run.departure[2, 3]:
        ax = plots.track_snapshot(run, time).axes[0]
        exits = np.sum(run.departure[1:] <= time, axis=0)
        occupied = run.placement + np.roll(exits, 1) - exits == 1
        bodies = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in ax.patches]
        assert np.sort(np.floor(bodies), axis=0).T.tolist() == [list(np.flatnonzero(occupied))] * 2

        safe = time >= run.departure[exits, range(6)] + line.min_safety
        (clear,) = [lamps.get_xdata() for lamps in ax.lines if lamps.get_label() == "clear"]
        assert set(clear % 6) == set(np.flatnonzero(safe & ~occupied))


def test_the_surface_runs_the_same_way_as_its_map():
    figure = plots.frequency_surface([1, 2, 3], [0, 1], np.array([[1.0, 2, 3], [1, 1, 2]]))
    (view,) = [ax.get_proj() for ax in figure.axes if ax.name == "3d"]
    (x, y), (more_trains, _), (_, more_demand) = (
        proj_transform(*point, view)[:2] for point in [(1, 0, 1), (3, 0, 1), (1, 1, 1)]
    )
    assert more_trains > x and more_demand > y


def test_every_demand_curve_is_in_view_and_has_a_pen_of_its_own():
    headways = np.outer(np.arange(1, 11), [90.0, 60, 80])
    headways[-1, 0] = np.inf
    top = plots.demand_curves([1, 2, 3], range(10), {"even": headways}).axes[0]
    low, high = top.get_ylim()
    assert low < 60 and high > 600
    assert len({(curve.get_color(), curve.get_linestyle()) for curve in top.lines}) == 10


def test_the_recovery_explorer_says_when_a_delay_ends():
    pytest.importorskip("plotly")
    lateness = {"ends": [[9, 0], [0, 4], [1e-12, 0]], "lasts": [[9, 0], [0, 4]], "none": [[0, 0]]}
    frames = recovery_explorer(lateness).figure.frames
    titles = [frame.layout.title.text for frame in frames]
    assert titles == ["on time from round 3", "still 4.0 s late in round 2", "on time from round 1"]
    np.testing.assert_array_equal(frames[0].data[0].z, [[9, np.nan, np.nan], [np.nan, 4, np.nan]])
    with pytest.raises(ValueError, match=r"lateness\['early'\]\[0, 1\] is -5"):
        recovery_explorer({"early": [[0, -5]]})


@pytest.mark.parametrize("minutes", [2, 12])
def test_the_fleet_explorer_shows_a_lone_train(minutes):
    pytest.importorskip("plotly")
    line = mr.line14()
    explorer = fleet_explorer(mr.phase_diagram(line), [mr.simulate(line, 1, 9)], minutes)
    times = explorer.figure.frames[0].data[1].x
    assert np.ptp(times[(times >= 0) & (times <= minutes)]) > minutes / 2


def test_showing_an_explorer_leaves_its_figure_with_its_own_slider():
    pytest.importorskip("plotly")
    explorer = recovery_explorer({'a "<b>"': [[9, 0]], "c": [[0, 0]]}, prefix="")
    before = explorer.figure.to_json()
    html = explorer._repr_mimebundle_()["text/html"]
    assert explorer.figure.to_json() == before
    assert len(explorer.figure.layout.sliders[0].steps) == len(explorer.figure.frames) == 2
    assert 'aria-label="position" aria-valuetext="c; on time from round 1"' in html


def test_an_explorer_shows_any_figure_as_it_is():
    go = pytest.importorskip("plotly.graph_objects")
    for layout in {}, {"sliders": [{"steps": [{"method": "skip"}]}]}:
        html = Explorer(go.Figure(layout=layout))._repr_mimebundle_()["text/html"]
        assert "explorer-controls" not in html
