"""The inner loops of Howard's algorithm.

Arcs are sorted by tail: those that leave node u are ``first[u]`` to ``first[u + 1] - 1``. A policy
gives each node one incoming arc, or −1 if no cycle leads to the node.
"""

import numpy as np
from numpy.typing import NDArray

from metro_repro._checks import Bools, Floats, Ints
from metro_repro._compile import compiled

Index = NDArray[np.uint32]  # unsigned, so that compiled code need not allow for a[-1]


@compiled
def sort_by_tail(n: int, tails: Ints) -> tuple[Index, Index]:
    """A counting sort: `first`, and the arc at each sorted place."""
    first = np.zeros(n + 1, np.uint32)
    for tail in tails:
        first[tail + 1] += 1
    for u in range(n):
        first[u + 1] += first[u]
    free = first.copy()
    order = np.empty(len(tails), np.uint32)
    for arc in range(len(tails)):
        order[free[tails[arc]]] = arc
        free[tails[arc]] += 1
    return first, order


@compiled
def fed_by_cycle(first: Index, heads: Index, used: Bools) -> Bools:
    """Which nodes a cycle of `used` arcs leads to: those left once sources are peeled off."""
    n = len(first) - 1
    waiting = np.zeros(n, np.int32)
    for arc in range(len(heads)):
        if used[arc]:
            waiting[heads[arc]] += 1
    peeled = np.empty(n, np.uint32)
    top = 0
    for u in range(n):
        if waiting[u] == 0:
            peeled[top] = u
            top += 1
    while top:
        top -= 1
        source = peeled[top]
        for arc in range(first[source], first[source + 1]):
            if used[arc]:
                waiting[heads[arc]] -= 1
                if waiting[heads[arc]] == 0:
                    peeled[top] = heads[arc]
                    top += 1
    return waiting > 0


@compiled
def heaviest_arcs(tails: Index, heads: Index, weights: Floats, live: Bools) -> Ints:
    """The first policy: each node's heaviest arc from a `live` node."""
    policy = np.full(len(live), -1)
    best = np.full(len(live), -np.inf)
    for arc in range(len(heads)):
        if live[tails[arc]] and weights[arc] > best[heads[arc]]:
            best[heads[arc]] = weights[arc]
            policy[heads[arc]] = arc
    return policy


@compiled
def evaluate(
    tails: Index, weights: Floats, delays: Floats, policy: Ints
) -> tuple[Floats, Floats, Ints]:
    """Each node's rate and bias under a policy, and the lowest node of each of its cycles."""
    n = len(policy)
    parent, rate, bias = np.empty(n, np.uint32), np.empty(n), np.empty(n)
    weight, delay = bias, rate  # each node's place holds its arc's data until the node is reached
    for u in range(n):
        arc = policy[u]
        if arc < 0:
            rate[u], bias[u] = -np.inf, 0.0
        else:
            parent[u], weight[u], delay[u] = tails[arc], weights[arc], delays[arc]
    walk = np.full(n, -1, np.int32)  # the start of the walk that first met each node
    path, roots, n_roots = np.empty(n, np.uint32), np.empty(n, np.int64), 0
    for start in range(n):
        if policy[start] < 0:
            continue
        length, v = 0, np.uint32(start)
        while walk[v] < 0:  # walk back, to a known node or round a new cycle
            walk[v], path[length] = start, v
            length, v = length + 1, parent[v]
        if length and walk[v] == start:
            end, length = length, length - 1
            while path[length] != v:
                length -= 1
            root = path[length:end].min()
            total, lost, duration, v = 0.0, 0.0, 0.0, root
            for place in range(length, end):  # list the cycle from its root; Kahan's sum
                term = weight[v] - lost
                total, lost = total + term, ((total + term) - total) - term
                duration += delay[v]
                v = parent[v]
                path[place] = v
            rate[root], bias[root], roots[n_roots] = total / duration, 0.0, root
            n_roots, length = n_roots + 1, end - 1
        for place in range(length - 1, -1, -1):
            v = path[place]
            pace = rate[parent[v]]
            rate[v], bias[v] = pace, weight[v] - pace * delay[v] + bias[parent[v]]
    return rate, bias, roots[:n_roots]


@compiled
def spread_rates(
    first: Index,
    heads: Index,
    weights: Floats,
    delays: Floats,
    roots: Ints,
    policy: Ints,
    rate: Floats,
    bias: Floats,
) -> bool:
    """Attach every node to the fastest cycle that leads to it; `roots` come fastest first."""
    reached = np.zeros(len(rate), np.bool_)
    queue = np.empty(len(rate), np.uint32)
    done, end, changed = 0, 0, False
    for root in roots:
        if not reached[root]:
            reached[root], queue[end] = True, root
            end += 1
        while done < end < len(rate):
            u = queue[done]
            done += 1
            for arc in range(first[u], first[u + 1]):
                v = heads[arc]
                if not reached[v]:
                    reached[v], queue[end] = True, v
                    end += 1
                    if rate[v] < rate[root]:
                        policy[v], rate[v], changed = arc, rate[root], True
                        bias[v] = weights[arc] - rate[root] * delays[arc] + bias[u]
    return changed


@compiled
def raise_biases(
    first: Index,
    heads: Index,
    weights: Floats,
    delays: Floats,
    tolerance: float,
    policy: Ints,
    rate: Floats,
    bias: Floats,
) -> Bools:
    """Switch nodes to arcs that raise their bias, and say which were raised.

    A raised node passes its gain on at once, so that a gain travels round a long ring within one
    call. It would circle a better cycle for ever, hence the budget of visits.
    """
    n = len(rate)
    raised, pending = np.zeros(n, np.bool_), policy >= 0
    queue, done, end = np.empty(n, np.uint32), 0, 0
    for visit in range(2 * n):
        if visit < n:  # every node in turn, then those raised after their turn
            u = visit
        elif done < end:
            u = queue[done]
            done += 1
        else:
            break
        if not pending[u]:
            continue
        pending[u] = False
        pace, level = rate[u], bias[u]
        for arc in range(first[u], first[u + 1]):
            v = heads[arc]
            offer = weights[arc] - pace * delays[arc] + level
            if offer > bias[v]:
                noise = tolerance * (abs(weights[arc]) + abs(level) + abs(bias[v]))
                if offer > bias[v] + noise and rate[v] == pace:
                    policy[v], bias[v], raised[v] = arc, offer, True
                    if not pending[v] and end < n:
                        pending[v], queue[end] = True, v
                        end += 1
    return raised
