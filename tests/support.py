"""Random inputs, and reference answers that share no code with the package."""

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

import metro_repro as mr
from metro_repro.maxplus import EventGraph


def lists(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


def seconds(low, high):
    return st.integers(4 * low, 4 * high).map(lambda quarters: quarters / 4)


@st.composite
def lines(draw, max_segments=8):
    n = draw(st.integers(2, max_segments))
    dwell = [draw(seconds(1, 40)), *draw(lists(st.just(0) | seconds(1, 40), n - 1))]
    return mr.Line(draw(lists(seconds(1, 60), n)), dwell, draw(lists(seconds(0, 60), n)))


@st.composite
def loaded_lines(draw):
    """A line, and a placement with which trains can move."""
    line = draw(lines())
    m = draw(st.integers(1, line.n_segments - 1))
    return line, draw(st.permutations([1] * m + [0] * (line.n_segments - m)))


@st.composite
def controlled_lines(draw):
    line, placement = draw(loaded_lines())
    gains = st.sampled_from([0, 1]) | st.integers(1, 99).map(lambda percent: percent / 100)
    count = line.n_platforms
    return (
        line,
        placement,
        mr.DwellLaw(draw(lists(seconds(0, 250), count)), draw(lists(gains, count))),
    )


@st.composite
def graphs(draw, connected=False):
    """Small graphs with loops, parallel arcs and ties. Zero delays only lead upwards."""
    n = draw(st.integers(1, 6))
    node = st.integers(0, n - 1)
    ends = draw(st.lists(st.tuples(node, node), max_size=12))
    ends += [(i, (i + 1) % n) for i in range(n)] * connected
    weights = draw(lists(st.integers(-6, 6), len(ends)))
    delays = [draw(st.integers(int(tail >= head), 3)) for tail, head in ends]
    return EventGraph(n, [end[0] for end in ends], [end[1] for end in ends], weights, delays)


def least_rate(system):
    """The linear programme: the least h for which some v has v ≥ M(v − h) + N v + c."""
    n = system.c.shape[1]
    usable = np.isfinite(system.c)
    rows = np.concatenate([system.M + system.N - np.eye(n), -system.M.sum(2)[..., None]], axis=2)
    result = linprog(np.eye(n + 1)[n], rows[usable], -system.c[usable], bounds=(None, None))
    assert result.success
    return result.fun


PATTERNS = (1, 2), (1, 1, 2), (2, 1, 2), (1, 2, 3), (1, 1, 2, 2), (1, 2, 1, 3), (1, 2, 2, 1, 2)


@st.composite
def forks(draw, patterns=PATTERNS, most=6):
    pattern = draw(st.sampled_from(patterns))
    sizes = draw(lists(st.integers(1, most), max(pattern) + 1))
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    run, dwell, safety = rng.integers(1, 60, (3, sum(sizes)))
    line = mr.Line(run, dwell * (rng.random(sum(sizes)) < 0.4), safety)
    return mr.junction.Junction(line, sizes, pattern)


@st.composite
def loaded_forks(draw, patterns=PATTERNS):
    """A junction, a split, and a placement of that split. It may be a deadlock."""
    fork, rng = draw(forks(patterns)), np.random.default_rng(draw(st.integers(0, 9999)))
    split = [int(rng.integers(n + 1)) for n in fork.sizes]
    parts = [rng.permutation(n) < m for n, m in zip(fork.sizes, split, strict=True)]
    return fork, split, np.concatenate(parts).astype(int).tolist()
