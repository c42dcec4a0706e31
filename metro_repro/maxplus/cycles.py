"""The cycles of an event graph, found with networkx."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import TYPE_CHECKING, Any

import numpy as np

from metro_repro._checks import Ints

if TYPE_CHECKING:
    from metro_repro.maxplus.graph import EventGraph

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


def make_cycle(graph: "EventGraph", arcs: Iterable[int]) -> Cycle:
    """The cycle that follows `arcs`."""
    path = [int(arc) for arc in arcs]
    first = int(graph.tails[path].argmin())
    path = path[first:] + path[:first]
    nodes = tuple(graph.tails[path].tolist())
    return Cycle(tuple(path), nodes, math.fsum(graph.weights[path]), int(graph.delays[path].sum()))


def digraph(graph: "EventGraph", arcs: Ints | slice = slice(None)) -> Any:
    """A networkx graph with all the nodes and the given arcs, parallel ones merged."""
    import networkx as nx

    result = nx.empty_graph(graph.n, create_using=nx.DiGraph)
    result.add_edges_from(zip(graph.tails[arcs].tolist(), graph.heads[arcs].tolist(), strict=True))
    return result


def elementary_cycles(graph: "EventGraph", limit: int) -> list[Cycle]:
    """Every elementary cycle, once for each choice among parallel arcs."""
    import networkx as nx

    parallel = defaultdict(list)
    for arc, ends in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
        parallel[ends].append(arc)
    # networkx removes one node at a time. In a random order that splits a ring near the middle,
    # and is many times faster than eating it from one end.
    shuffled = np.random.default_rng(0).permutation(graph.n).tolist()
    relabelled = nx.relabel_nodes(digraph(graph), {node: i for i, node in enumerate(shuffled)})
    rings = ([shuffled[i] for i in ring] for ring in nx.simple_cycles(relabelled))
    every = (
        arcs
        for nodes in rings
        for arcs in product(*(parallel[ends] for ends in pairwise([*nodes, nodes[0]])))
    )
    found = list(islice(every, limit + 1))
    if len(found) > limit:
        raise ValueError(
            f"the graph has more than {limit:,} elementary cycles; raise limit, or use "
            "max_cycle_mean(), which lists none"
        )
    cycles = (make_cycle(graph, arcs) for arcs in found)
    return sorted(cycles, key=lambda cycle: (len(cycle.arcs), cycle.nodes, cycle.arcs))


def components(graph: "EventGraph", arcs: Ints | slice = slice(None)) -> dict[int, int]:
    """For each node, the lowest node of its strongly connected component under `arcs`."""
    import networkx as nx

    parts = map(sorted, nx.strongly_connected_components(digraph(graph, arcs)))
    return {node: part[0] for part in parts for node in part}


def cyclicity(graph: "EventGraph", arcs: Ints) -> int:
    """The lcm, over the components that `arcs` form, of the gcd of their cycles' durations."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[graph.tails[arc]].append((graph.heads[arc], int(graph.delays[arc])))
    depth: dict[int, int] = {}
    result = 1
    for root in list(leaving):
        if root in depth:
            continue
        depth[root], stack, period = 0, [root], 0
        while stack:  # two ways to one node differ by a multiple of the period
            node = stack.pop()
            for head, delay in leaving[node]:
                if head not in depth:
                    depth[head] = depth[node] + delay
                    stack.append(head)
                period = math.gcd(period, depth[node] + delay - depth[head])
        result = math.lcm(result, period)
    return result
