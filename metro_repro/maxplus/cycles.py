"""The cycles of an event graph, its components and its cyclicity (Chapter 2)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metro_repro._checks import Ints
from metro_repro.maxplus.arcs import Arcs

Nodes = NDArray[np.integer[Any]]

MAX_CYCLES = 100_000


@dataclass(frozen=True)
class Cycle:
    """An elementary cycle.

    Attributes
    ----------
    arcs
        Indices into the graph's arcs, in order, from the cycle's lowest node.
    nodes
        The tail of each of those arcs.
    weight, duration
        The sum of their weights, and of their delays.
    """

    arcs: tuple[int, ...]
    nodes: tuple[int, ...]
    weight: float
    duration: int

    @property
    def mean(self) -> float:
        """Weight over duration; inf for a cycle with no delay, which is a deadlock."""
        return self.weight / self.duration if self.duration else math.inf


def make_cycle(graph: Arcs, arcs: Iterable[int]) -> Cycle:
    """The cycle that follows `arcs`, listed from its lowest node."""
    path = list(arcs)
    lowest = int(graph.tails[path].argmin())
    path = path[lowest:] + path[:lowest]
    return Cycle(
        arcs=tuple(path),
        nodes=tuple(graph.tails[path].tolist()),
        weight=math.fsum(graph.weights[path]),
        duration=int(graph.delays[path].sum()),
    )


def _digraph(n: int, tails: Nodes, heads: Nodes) -> Any:
    """A networkx graph with `n` nodes and the given arcs, parallel ones merged."""
    import networkx as nx

    digraph = nx.empty_graph(n, create_using=nx.DiGraph)
    digraph.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    return digraph


def _closed_paths(graph: Arcs) -> Iterator[tuple[int, ...]]:
    """The arcs of each elementary cycle, once for each choice among parallel arcs."""
    import networkx as nx

    arcs_between = defaultdict(list)
    for arc, ends in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
        arcs_between[ends].append(arc)

    # networkx removes one node at a time. In a random order that splits a ring near the middle,
    # and is many times faster than eating it from one end.
    node_of = np.random.default_rng(0).permutation(graph.n).tolist()
    label_of = {node: label for label, node in enumerate(node_of)}
    shuffled = nx.relabel_nodes(_digraph(graph.n, graph.tails, graph.heads), label_of)

    for labels in nx.simple_cycles(shuffled):
        nodes = [node_of[label] for label in labels]
        choices = [arcs_between[ends] for ends in pairwise([*nodes, nodes[0]])]
        yield from product(*choices)


def elementary_cycles(graph: Arcs, limit: int) -> list[Cycle]:
    """Every cycle that meets no node twice, shortest first."""
    paths = list(islice(_closed_paths(graph), limit + 1))
    if len(paths) > limit:
        raise ValueError(
            f"the graph has more than {limit:,} elementary cycles; raise limit, or use "
            "max_cycle_mean(), which lists none"
        )
    cycles = [make_cycle(graph, path) for path in paths]
    return sorted(cycles, key=lambda cycle: (len(cycle.arcs), cycle.nodes, cycle.arcs))


def components(n: int, tails: Nodes, heads: Nodes) -> Ints:
    """For each node, the lowest node of its strongly connected component."""
    import networkx as nx

    lowest = {}
    for component in nx.strongly_connected_components(_digraph(n, tails, heads)):
        lowest.update(dict.fromkeys(component, min(component)))
    return np.array([lowest[node] for node in range(n)])


def cyclicity(graph: Arcs) -> int:
    """The lcm, over the components, of the gcd of their cycles' durations.

    Every arc must lie on a cycle. No cycle is listed: a search notes the duration of one path from
    a root to each node. Any other path to that node differs by a multiple of the component's gcd,
    and the gcd of those differences is the one that we want.
    """
    leaving = defaultdict(list)
    for tail, head, delay in zip(graph.tails, graph.heads, graph.delays.tolist(), strict=True):
        leaving[tail].append((head, delay))

    duration: dict[int, int] = {}
    periods = []
    for root in list(leaving):
        if root in duration:  # its component is done
            continue
        duration[root] = 0
        period = 0
        stack = [root]
        while stack:
            node = stack.pop()
            for head, delay in leaving[node]:
                this_way = duration[node] + delay
                if head not in duration:
                    duration[head] = this_way
                    stack.append(head)
                period = math.gcd(period, this_way - duration[head])
        periods.append(period)
    return math.lcm(*periods)
