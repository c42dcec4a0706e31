"""Systems x(k) = max over u of (Mᵘ x(k − 1) + Nᵘ x(k) + cᵘ), and the Markov chains behind them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from metro_repro import _checks as check
from metro_repro._checks import Floats, Ints
from metro_repro._errors import ConvergenceError
from metro_repro._order import generations


@dataclass(frozen=True, eq=False)
class Solution:
    """The long run of a `ControlSystem`.

    Attributes
    ----------
    cycle_time
        The growth rate of each state.
    bias
        Offsets v such that v + k × cycle_time solves the system for all large k.
    policy
        The best control u in each state.
    transition, reward
        The Markov chain of that policy with the implicit terms solved:
        x(k) = transition @ x(k − 1) + reward.
    """

    cycle_time: Floats
    bias: Floats
    policy: Ints
    transition: Floats
    reward: Floats

    @property
    def growth_rate(self) -> float:
        """The largest growth rate; that of every state, if the graph is strongly connected."""
        return float(self.cycle_time.max())


def _evaluate(M: Floats, N: Floats, c: Floats) -> tuple[Floats, Floats]:
    """The rates g and biases v of one policy: g = Q g and v = Q v − M g + c, with Q = M + N."""
    import networkx as nx

    Q, n = M + N, len(c)
    rate, bias, passing = np.zeros(n), np.zeros(n), np.ones(n, dtype=bool)
    chain = nx.DiGraph(np.argwhere(Q).tolist())
    for closed in map(sorted, nx.attracting_components(chain)):
        system = np.eye(len(closed)) - Q[np.ix_(closed, closed)]
        system[:, 0] = M[closed].sum(axis=1)  # the first bias is 0, so the rate takes its place
        unknowns = np.linalg.solve(system, c[closed])
        rate[closed], bias[closed[1:]], passing[closed] = unknowns[0], unknowns[1:], False
    system = np.eye(passing.sum()) - Q[np.ix_(passing, passing)]
    rate[passing] = np.linalg.solve(system, Q[passing] @ rate)
    bias[passing] = np.linalg.solve(system, (Q @ bias - M @ rate + c)[passing])
    return rate, bias


@dataclass(frozen=True, init=False, eq=False, repr=False)
class ControlSystem:
    """x_i(k) = max over u of (M[u] x(k − 1) + N[u] x(k) + c[u])_i. Call it to take one step.

    Parameters
    ----------
    M, N
        Shape (controls, n, n). N may be None, for no implicit term.
    c
        Shape (controls, n); −inf where a state lacks a control.

    Examples
    --------
    >>> stay, swap = [[1, 0], [0, 1]], [[0, 1], [1, 0]]
    >>> best = ControlSystem([stay, swap], None, c=[[1, 2], [5, 0]]).solve()
    >>> best.growth_rate, best.policy
    (2.5, array([1, 1]))
    """

    M: Floats
    N: Floats
    c: Floats

    def __init__(self, M: ArrayLike, N: ArrayLike | None, c: ArrayLike) -> None:
        rewards = check.maxplus("c", c)
        if rewards.ndim != 2 or not rewards.size:
            raise ValueError(f"c has shape {rewards.shape}; it must be (controls, n)")
        if stuck := np.flatnonzero(np.isinf(rewards).all(axis=0)).tolist():
            raise ValueError(f"c is -inf for every control of state {stuck[0]}")
        object.__setattr__(self, "c", check.frozen(rewards))
        shape = (*rewards.shape, rewards.shape[1])
        for name, given in (("M", M), ("N", np.zeros(shape) if N is None else N)):
            array = check.finite(name, given)
            if array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}; to match c it must be {shape}")
            object.__setattr__(self, name, check.frozen(array))

    def __repr__(self) -> str:
        return f"<ControlSystem of {self.c.shape[1]} states and {len(self.c)} controls>"

    @cached_property
    def _order(self) -> list[list[int]]:
        heads, tails = np.nonzero(((self.N != 0) & np.isfinite(self.c)[..., None]).any(axis=0))
        return generations(self.c.shape[1], tails, heads)

    def __call__(self, x: ArrayLike) -> Floats:
        before = check.one_each("x", check.finite("x", x), self.c.shape[1], "state")
        known, now = self.M @ before + self.c, np.zeros_like(before)
        for group in self._order:
            now[group] = (known[:, group] + self.N[:, group] @ now).max(axis=0)
        return now

    def violations(self) -> list[str]:
        """The stochasticity check: each negative entry, and each row of M + N not summing to 1."""
        usable = np.isfinite(self.c)
        found = [
            f"{name}[{u}][{i}, {j}] = {matrices[u, i, j]:.6g} is negative"
            for name, matrices in (("M", self.M), ("N", self.N))
            for u, i, j in np.argwhere((matrices < 0) & usable[..., None])
        ]
        sums = (self.M + self.N).sum(axis=2)
        return found + [
            f"row {i} of M[{u}] + N[{u}] sums to {sums[u, i]:.15g}, not 1"
            for u, i in np.argwhere((np.abs(sums - 1) > 1e-12) & usable)
        ]

    def solve(self, max_rounds: int = 10_000) -> Solution:
        """The growth rates and a best policy, by policy iteration.

        Raises ValueError if the system is not stochastic, `DeadlockError` if its implicit terms
        form a cycle, and `ConvergenceError` if `max_rounds` are not enough.
        """
        if violations := self.violations():
            raise ValueError(f"the system is not stochastic: {violations[0]}")
        _ = self._order
        Q, states, policy = self.M + self.N, np.arange(self.c.shape[1]), self.c.argmax(axis=0)
        for _round in range(check.count("max_rounds", max_rounds, 1)):
            M, N, c = self.M[policy, states], self.N[policy, states], self.c[policy, states]
            rate, bias = _evaluate(M, N, c)
            noise = 1e-12 * np.abs([rate, bias, c]).max()
            score = np.where(np.isfinite(self.c), Q @ rate, -np.inf)
            if np.all(score.max(axis=0) <= score[policy, states] + noise):  # no faster class
                keeps_rate = score >= score[policy, states] - noise
                score = np.where(keeps_rate, Q @ bias - self.M @ rate + self.c, -np.inf)
            better = score.max(axis=0) > score[policy, states] + noise
            if not better.any():
                explicit = np.linalg.inv(np.eye(len(c)) - N)
                return Solution(rate, bias, policy, np.maximum(explicit @ M, 0), explicit @ c)
            policy = np.where(better, score.argmax(axis=0), policy)
        raise ConvergenceError(f"policy iteration was still improving after {max_rounds:,} rounds")
