"""The long-run headway on the trunk: Theorem E, or Howard's algorithm."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from metro_repro._checks import Floats, Ints
from metro_repro._errors import DeadlockError
from metro_repro.junction.fork import Junction, checked_split, event_graph, fork_links, placed
from metro_repro.traffic.headways import shared


def in_turn(fork: Junction) -> bool:
    """Whether Theorem E applies."""
    return sorted(fork.pattern) == [1, 2]


def theorem_e(fork: Junction, m: Ints) -> Floats:
    """The headway of two branches served in turn. The parts are the first axis of `m`."""
    (n0, n1, n2), T, S = fork.sizes, fork.travel, fork.safety
    trunk = fork.segment_limits[:n0]
    h0, c, gaps = trunk.max(), trunk[0] + trunk[-1], (n0 - m[0], n1 - m[1], n2 - m[2])
    h = np.full(m.shape[1:], fork.segment_limits.max())
    for W, k in (T, tuple(m)), (S, gaps):
        odd = k[0] % 2  # then one lap of one branch needs a detour at the slowest segment
        h = np.maximum(h, shared(2 * W[0] + W[1] + W[2], 2 * (k[0] + k[1] + k[2])))
        for u in 1, 2:
            h = np.maximum(h, shared(W[0] + W[u] + odd * h0, k[0] + 2 * k[u] + odd))
    for u, v in (1, 2), (2, 1):
        h = np.maximum(h, (T[u] + S[v] + c) / (2 * (m[u] + gaps[v] + 1)))
    return h


def headway(fork: Junction, split: ArrayLike) -> float:
    """The exact long-run mean headway on the trunk, in seconds; inf for a deadlock.

    `split` is the number of trains on each part at the start. Branch u has the headway
    ``h * fork.visits[0] / fork.visits[u]``.

    >>> from metro_repro.paper.examples import small_fork
    >>> [headway(small_fork(), split) for split in ((1, 0, 0), (0, 1, 0), (1, 1, 1))]
    [305.0, inf, 110.0]
    """
    m = checked_split(fork, split)
    if in_turn(fork):
        return float(theorem_e(fork, m))
    try:
        return event_graph(fork, m).max_cycle_mean() / len(fork.pattern)
    except DeadlockError:
        return inf


@dataclass(frozen=True)
class JunctionBottleneck:
    """What sets the headway. In a tie a segment comes first; otherwise any of those that tie.

    Attributes
    ----------
    kind
        ``"trunk segment"`` or ``"branch segment"``; ``"round trip"``, of the trains;
        ``"congestion"``, which is the gaps' round trip; ``"imbalance"``, if a branch that is short
        of trains and one that is short of gaps hold each other up; ``"junction"``, if segments of
        several parts set it together where they meet; or ``"deadlock"``.
    nodes
        For a segment, all that tie. For the junction, the segments concerned.
    branches
        The branches concerned. For an imbalance, those that are short of trains come first.
    headway
        Seconds, on the trunk.
    """

    kind: str
    nodes: tuple[int, ...]
    branches: tuple[int, ...]
    headway: float


def bottleneck(fork: Junction, split: ArrayLike) -> JunctionBottleneck:
    """Which kind of cycle sets the headway, and where it runs.

    >>> from metro_repro.paper.examples import small_fork
    >>> bottleneck(small_fork(), (2, 0, 1))
    JunctionBottleneck(kind='round trip', nodes=(), branches=(1,), headway=115.0)
    """
    h = headway(fork, split)

    def at(kind: str, segments: Ints) -> JunctionBottleneck:
        branches = sorted({*fork.part[segments].tolist()} - {0})
        return JunctionBottleneck(kind, tuple(segments.tolist()), tuple(branches), h)

    if h == inf:
        return JunctionBottleneck("deadlock", (), (), h)
    slowest = np.flatnonzero(fork.segment_limits >= h * (1 - 1e-12))
    if slowest.size:
        return at("branch segment" if fork.part[slowest[0]] else "trunk segment", slowest)

    segment = fork_links(fork, placed(fork, split, None)).segment
    backwards, event = np.divmod(event_graph(fork, split).critical_cycle().arcs, len(segment))
    # How often the cycle passes through each branch with the trains, less against them.
    net = np.bincount(segment[event], 1 - 2 * backwards, fork.line.n_segments)
    laps = net[np.cumsum(fork.sizes)[1:] - 1]
    trains, gaps = ((np.flatnonzero(side) + 1).tolist() for side in (laps > 0, laps < 0))
    if not trains and not gaps:
        return at("junction", np.unique(segment[event]))
    kind = "imbalance" if trains and gaps else "round trip" if trains else "congestion"
    return JunctionBottleneck(kind, (), (*trains, *gaps), h)
