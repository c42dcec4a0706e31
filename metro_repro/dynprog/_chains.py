"""The rates and biases of one policy, in floats or in exact fractions (Chapter 3).

A policy picks one row of M, N and c for each state, and so makes a Markov chain with the
transition matrix Q = M + N. Putting x(k) = v + k g into the system gives the equations

    g = Q g    and    v = Q v − M g + c

for the rates g and the biases v. A closed class is a set of states that all lead to each other,
and to no other. It has one rate. The other states are transient.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metro_repro._checks import Bools, Floats, Ints
from metro_repro._errors import ConvergenceError

Numbers = NDArray[Any]  # of floats, or of fractions

# Two classes' rates count as one if they differ by no more than this share, some hundreds of
# roundings. It is well below what `ControlSystem.solve` promises.
SAME_RATE = 1e-13

# Work on fractions grows as the square of their length. Below about this many bits, Python's own
# overhead is the larger cost.
SHORT_BITS = 700


class Values(NamedTuple):
    """The long run of a policy."""

    rate: Numbers
    bias: Numbers
    roots: list[int]  # the first state of each closed class, whose bias is 0
    mixed: Bools  # the states that can reach classes of different rates
    system: Numbers  # I − Q


class Scores(NamedTuple):
    """What each control would add in each state, if the policy's values held elsewhere."""

    rise: Numbers  # to the rate: Q g − g
    gain: Numbers  # to the bias: Q v − M g + c − v


def _sums(size: int, places: Ints, terms: Numbers) -> Numbers:
    """For each place from 0 to `size` − 1, the sum of the terms that belong there."""
    sums = np.zeros(size, terms.dtype)
    np.add.at(sums, places, terms)
    return sums


def _closed_classes(tail: Ints, head: Ints) -> list[list[int]]:
    """The states of each closed class, in order."""
    import networkx as nx

    chain = nx.DiGraph()
    chain.add_edges_from(zip(tail.tolist(), head.tolist(), strict=True))
    return [sorted(states) for states in nx.attracting_components(chain)]


class Chains:
    """The nonzero terms of a stochastic system, in floats.

    Term t leads from `tail[t]` to `head[t]` under `control[t]`, with weight `q[t]`, of which `m[t]`
    takes a step of time. Every equation is written in differences such as q (v_head − v_tail), so
    no probability is ever subtracted from 1, and a row need not sum to 1 exactly.
    """

    same_rate: float = SAME_RATE

    def __init__(self, M: Floats, N: Floats, c: Floats) -> None:
        self.usable = np.isfinite(c)
        terms = np.nonzero((M + N) * self.usable[..., np.newaxis])
        self.control, self.tail, self.head = terms
        self.row = np.ravel_multi_index((self.control, self.tail), c.shape)  # its place in c.flat
        self.m = self.convert(M[terms])
        self.q = self.m + self.convert(N[terms])
        # Multiplying the reward by the row's sum does what dividing the row by it would.
        self.c = self.convert(np.where(self.usable, c, 0)) * self.total(self.q)

    def convert(self, array: Floats) -> Numbers:
        """`array` in the kind of number that this class works in."""
        return array

    def solve(self, A: Numbers, b: Numbers) -> Numbers:
        """The x with A x = b."""
        return np.linalg.solve(A, b)

    def total(self, terms: Numbers) -> Numbers:
        """The sum of `terms` for each control and state."""
        return _sums(self.usable.size, self.row, terms).reshape(self.usable.shape)

    def changes(self, x: Numbers) -> Numbers:
        """Each term's share of the expected change in x, which is Q x − x."""
        return self.q * (x[self.head] - x[self.tail])

    def scores(self, values: Values) -> Scores:
        """The scores of all controls. Those of the policy's own are 0, rounding aside."""
        rise = self.total(self.changes(values.rate))
        gain = self.total(self.changes(values.bias) - self.m * values.rate[self.head]) + self.c
        return Scores(rise, gain)

    def evaluate(self, policy: Ints) -> Values:
        """Solve for g and v: first in each closed class, then in the transient states."""
        n = len(policy)
        chosen = self.control == policy[self.tail]
        tail = self.tail[chosen]
        head = self.head[chosen]
        q = self.q[chosen]
        m = self.m[chosen]
        c = self.c[policy, np.arange(n)]

        # On the diagonal of I − Q stands the chance of moving to another state.
        system = np.zeros((n, n), q.dtype)
        system[tail, head] = -q
        moves = tail != head
        np.fill_diagonal(system, _sums(n, tail, q * moves))

        # In a closed class g is one number, so (I − Q) v + time × g = c.
        time = _sums(n, tail, m)
        rate = np.zeros(n, q.dtype)
        bias = np.zeros(n, q.dtype)
        transient = np.ones(n, dtype=bool)
        classes = _closed_classes(tail, head)
        for closed in classes:
            block = system[np.ix_(closed, closed)]
            block[:, 0] = time[closed]  # the first bias is 0, so the rate takes its place
            unknowns = self.solve(block, c[closed])
            rate[closed] = unknowns[0]
            bias[closed[1:]] = unknowns[1:]
            transient[closed] = False

        # What is still unknown is 0 for now, so each sum below holds just the known terms.
        rate, mixed = self._copy_rates(classes, rate, tail, head)
        if mixed.any():
            known = _sums(n, tail, q * rate[head])
            rate[mixed] = self.solve(system[np.ix_(mixed, mixed)], known[mixed])
        known = _sums(n, tail, q * bias[head] - m * rate[head]) + c
        bias[transient] = self.solve(system[np.ix_(transient, transient)], known[transient])

        roots = [closed[0] for closed in classes]
        return Values(rate, bias, roots, mixed, system)

    def _copy_rates(
        self, classes: list[list[int]], rate: Numbers, tail: Ints, head: Ints
    ) -> tuple[Numbers, Bools]:
        """Give each state the rate of the classes that it can reach, if they all have one rate.

        A copy is exact, where solving g = Q g would round. Returns the rates, with 0 for the other
        states, and which states those are: the mixed ones.
        """
        n = len(rate)
        distinct: list[Any] = []  # the classes' rates, in rising order
        slowest = np.full(n, n)  # the first place in that list that each state can reach
        fastest = np.full(n, -1)  # and the last
        for closed in sorted(classes, key=lambda closed: rate[closed[0]]):
            class_rate = rate[closed[0]]
            if not distinct or class_rate - distinct[-1] > self.same_rate * abs(class_rate):
                distinct.append(class_rate)
            slowest[closed] = len(distinct) - 1
            fastest[closed] = len(distinct) - 1

        # A state can reach whatever its successors can.
        while np.any((slowest[head] < slowest[tail]) | (fastest[head] > fastest[tail])):
            np.minimum.at(slowest, tail, slowest[head])
            np.maximum.at(fastest, tail, fastest[head])
        mixed = slowest < fastest
        return np.where(mixed, 0, np.array(distinct)[slowest]), mixed


class ExactChains(Chains):
    """The same in fractions. Raises `ConvergenceError` after `budget` short operations' work."""

    same_rate = 0

    def __init__(self, M: Floats, N: Floats, c: Floats, budget: float) -> None:
        self.budget = budget
        n_terms = int(np.count_nonzero(M + N))
        self.spend(4 * n_terms, Fraction(1))  # each takes two conversions and two sums
        super().__init__(M, N, c)

    def spend(self, operations: int, typical: Fraction) -> None:
        """Charge the budget for operations on fractions about as long as `typical`."""
        cost_of_one = (1 + typical.denominator.bit_length() / SHORT_BITS) ** 2
        self.budget -= operations * cost_of_one
        if self.budget < 0:
            raise ConvergenceError(
                "the growth rates cannot be certified: rounding hides them, and the system is too "
                "large for exact arithmetic. Look for very rare transitions or huge rewards; "
                "write -inf for a control that must not be used"
            )

    def convert(self, array: Floats) -> Numbers:
        return np.vectorize(Fraction, otypes=[object])(array)

    def scores(self, values: Values) -> Scores:
        operations_per_state = 2 * len(self.q) // len(values.bias)
        for bias in values.bias:
            self.spend(operations_per_state, bias)
        return super().scores(values)

    def solve(self, A: Numbers, b: Numbers) -> Numbers:
        """Gaussian elimination, from the last state to the first; in that order no pivot is 0."""
        A = A.copy()
        x = b.copy()
        for k in reversed(range(len(x))):
            # Fractions are slow, so touch only the entries that are not 0.
            rows = np.flatnonzero(A[:k, k])
            columns = np.flatnonzero(A[k, :k])
            self.spend((len(rows) + 1) * (len(columns) + 1), A[k, k])
            A[k, columns] /= A[k, k]
            x[k] /= A[k, k]
            A[np.ix_(rows, columns)] -= np.outer(A[rows, k], A[k, columns])
            x[rows] -= A[rows, k] * x[k]
        for k in range(len(x)):  # equation k now has only earlier unknowns besides its own
            columns = np.flatnonzero(A[k, :k])
            x[k] -= A[k, columns] @ x[columns]
        return x
