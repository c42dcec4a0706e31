"""Howard's policy iteration for a stochastic system (Chapter 3).

Evaluate a policy, switch each state to a control that scores better, and repeat until none does.
This is done in floats if their answer can be certified, and otherwise goes on in fractions.
"""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from metro_repro._checks import Bools, Floats, Ints
from metro_repro._errors import ConvergenceError
from metro_repro.dynprog._certificate import EPS, SMALL, certified, rate_errors
from metro_repro.dynprog._chains import Chains, ExactChains, Scores, Values

# The operations on short fractions that a system of more than `SMALL` states may spend before it
# is given up. They can take half a minute.
BUDGET = 5e6

# A gain below this share of its terms may be rounding. It is an estimate, with room for a few
# operations on each term, and need not be a bound: the certificate has the last word.
GAIN_NOISE = 16 * EPS


class Optimum(NamedTuple):
    """A best policy, with its values."""

    rate: Floats
    bias: Floats
    policy: Ints


def _improve(policy: Ints, usable: Bools, scores: Scores, noise: Scores) -> Ints:
    """Head for faster classes; if there are none, for larger biases at the same rate."""
    score = scores.rise
    better = usable & (scores.rise > noise.rise)
    if not better.any():
        score = scores.gain
        no_slower = scores.rise >= -noise.rise
        own_error = abs(scores.gain[policy, np.arange(len(policy))])  # 0, but for rounding
        better = usable & no_slower & (scores.gain > own_error + noise.gain)
    best = np.where(better, score, 0).argmax(axis=0)
    return np.where(better.any(axis=0), best, policy)


def _noise(chains: Chains, policy: Ints, values: Values) -> Scores:
    """How large a score can be from rounding alone."""
    size = np.abs(values.bias) + np.abs(values.rate)
    moving = np.where(chains.head != chains.tail, chains.q, 0)  # staying put cancels exactly
    term_sizes = chains.total(moving * (size[chains.head] + size[chains.tail]))
    return Scores(
        rise=rate_errors(chains, policy, values).rise,
        gain=GAIN_NOISE * (term_sizes + np.abs(chains.c)),
    )


def _nearest_float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return np.inf if number > 0 else -np.inf


def optimise(M: Floats, N: Floats, c: Floats, depth: int, max_rounds: int) -> Optimum:
    """The rates, biases and best policy. One step has at most `depth` − 1 implicit moves."""
    n = c.shape[1]
    policy = c.argmax(axis=0)
    abandoned: set[bytes] = set()  # one policy for each round so far
    float_rounds = min(max_rounds, 50 + 5 * n)  # far more than usual: past it, rounding is steering

    # Overflow and singular systems only mean that floats will not do.
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        chains = Chains(M, N, c)
        while True:
            values = chains.evaluate(policy)
            noise = _noise(chains, policy, values)
            better = _improve(policy, chains.usable, chains.scores(values), noise)
            settled = np.array_equal(better, policy)
            circling = better.tobytes() in abandoned  # only rounding can bring a policy back
            if settled or circling or len(abandoned) + 1 >= float_rounds:
                break
            abandoned.add(policy.tobytes())
            policy = better
        if certified(chains, M + N, policy, values, depth):
            return Optimum(values.rate + 0.0, values.bias + 0.0, policy)  # adding 0 turns −0 to 0

    exact = ExactChains(M, N, c, budget=np.inf if n <= SMALL else BUDGET)
    zero = np.zeros(n, dtype=object)
    no_noise = Scores(rise=zero, gain=zero)
    for _ in range(max_rounds - len(abandoned)):
        values = exact.evaluate(policy)
        better = _improve(policy, exact.usable, exact.scores(values), no_noise)
        if np.array_equal(better, policy):
            rate = np.array([_nearest_float(number) for number in values.rate])
            bias = np.array([_nearest_float(number) for number in values.bias])
            return Optimum(rate, bias, policy)
        policy = better
    raise ConvergenceError(f"policy iteration was still improving after {max_rounds:,} rounds")
