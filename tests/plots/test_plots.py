import matplotlib as mpl
import numpy as np
import pytest

import metro_repro as mr
from metro_repro import plots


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


def test_tables_escape_html():
    from metro_repro.notebook import table

    assert "&lt;b&gt;" in table(["name"], [["<b>"]])._repr_html_()
