"""Decide whether a policy and its values, found in floats, can be trusted.

Rare transitions make the equations of `_chains.py` ill-conditioned, so that floats can give a wrong
answer that looks right. Here the answer is put back into the equations of every control, with a
bound on each rounding error. The book uses the result in Chapter 3, and needs none of the details.
"""

from typing import NamedTuple

import numpy as np

from metro_repro._checks import Bools, Floats, Ints
from metro_repro.dynprog._chains import Chains, Values

EPS = np.finfo(float).eps  # the relative gap between floats: twice the error of one operation
TINY = np.finfo(float).tiny  # a product smaller than this can be lost altogether

SMALL = 40  # up to this many states, exact arithmetic takes seconds, and so needs no budget

# The errors that are accepted, as shares. They make good what `ControlSystem.solve` promises.
SMALL_ERROR = 1e-12  # of the rate; it can be strict, since fractions are there to fall back on
LARGE_ERROR = 1e-9  # of the rate and the rewards; loose enough that floats nearly always pass

# A solution's rounding grows with the number of moves that the chain takes to leave a set.
MAX_STAY = 1e10  # up to here, that number itself keeps about six good digits
MAX_STAY_FOR_BIAS = 1e4  # and up to here, a bias keeps about twelve


class RateErrors(NamedTuple):
    """Bounds on errors, given the rates of the closed classes."""

    rate: Floats  # of each state's rate
    rise: Floats  # of each control's `Scores.rise`


def _stay(values: Values, among: Bools) -> float:
    """A bound on the expected number of moves before the chain leaves the states `among`."""
    block = values.system[np.ix_(among, among)]
    try:
        moves = np.linalg.solve(block, block.diagonal())
    except np.linalg.LinAlgError:
        return np.inf
    # Leaving takes at least one move, so a much smaller answer has been spoiled by rounding.
    if np.all((moves > 0.5) & (moves < MAX_STAY)):
        return 2 * moves.max(initial=0)  # doubled, to cover its own error
    return np.inf


def _rounding(chains: Chains, terms: Floats) -> Floats:
    """A bound on the rounding error in each row's sum of `terms`."""
    n_terms = chains.total(np.ones_like(terms))
    n_roundings = n_terms + 4  # one for each addition, and a few in making a term
    return EPS * n_roundings * chains.total(np.abs(terms))


def rate_errors(chains: Chains, policy: Ints, values: Values) -> RateErrors:
    """How wrong the rates can be. Only those of mixed states are solved for; the rest are copies.

    An error in g = Q g is made again at each move, for as long as the chain stays in mixed states.
    """
    rate = values.rate
    mixed = values.mixed
    head = chains.head
    tail = chains.tail
    changes = chains.changes(rate)
    underflow = np.where(rate[head] != rate[tail], TINY, 0.0)
    rounding = _rounding(chains, changes) + chains.total(underflow)

    error = np.zeros_like(rate)
    if mixed.any():
        residuals = np.abs(chains.total(changes)) + rounding
        own_residual = residuals[policy, np.arange(len(policy))]
        per_move = own_residual / values.system.diagonal()
        error[mixed] = _stay(values, mixed) * per_move[mixed].max()
    inherited = np.where(head != tail, chains.q * (error[head] + error[tail]), 0)
    return RateErrors(rate=error, rise=rounding + chains.total(inherited))


def _gain_error(chains: Chains, values: Values, rate_error: Floats) -> Floats:
    """A bound on the error of each control's `Scores.gain`, that is, of Q v − v − M g + c."""
    bias_terms = np.abs(chains.changes(values.bias))
    rate_terms = chains.m * np.abs(values.rate[chains.head])
    reward_terms = chains.q * np.abs(chains.c.flat[chains.row])
    rounding = _rounding(chains, bias_terms + rate_terms + reward_terms)
    return rounding + chains.total(chains.m * rate_error[chains.head])


def _biases_in_doubt(values: Values) -> bool:
    """Whether the chain can take so long to reach a root that rounding piles up in the biases."""
    not_root = np.ones(len(values.bias), dtype=bool)
    not_root[values.roots] = False
    least_chance_to_move = values.system.diagonal()[not_root].min(initial=1)
    return _stay(values, not_root) > MAX_STAY_FOR_BIAS * least_chance_to_move


def _allowed_error(chains: Chains, values: Values) -> Floats:
    """The error that is negligible, in each state or for each control and state."""
    if len(values.rate) <= SMALL:
        return SMALL_ERROR * np.abs(values.rate)
    rewards = np.abs(chains.c)
    # The least reward sets the scale where both the rate and the reward are 0.
    least = rewards[rewards > 0].min() if rewards.any() else 0
    return LARGE_ERROR * (np.abs(values.rate) + rewards + least)


def certified(chains: Chains, Q: Floats, policy: Ints, values: Values, depth: int) -> bool:
    """Whether `values` are optimal for rewards that differ negligibly from the given ones.

    A change in the rewards moves no rate by more than `depth` times as much, however rare the
    transitions. No such bound excuses a doubt about which control leads to a faster class.
    """
    states = np.arange(len(policy))
    if len(states) <= SMALL and _biases_in_doubt(values):
        return False
    rise, gain = chains.scores(values)
    errors = rate_errors(chains, policy, values)
    allowed = _allowed_error(chains, values)

    # Each control must surely lead to a lower rate, or to the same rate with next to no gain.
    # The policy's own must not lose either, since its equation is to hold.
    gain[policy, states] = np.abs(gain[policy, states])
    no_gain = gain + _gain_error(chains, values, errors.rate) <= allowed / depth
    lower_rate = rise < -errors.rise
    same_transitions = (Q[policy, states] == Q).all(axis=2)
    same_rate = ((rise == 0) & (errors.rise == 0)) | same_transitions
    no_better = np.where(same_rate, no_gain, lower_rate)

    passed = no_better & (errors.rate <= allowed)
    return bool(passed[chains.usable].all())
