"""Say in words why a junction's trains come to a stand."""

from metro_repro._checks import Ints
from metro_repro.junction.fork import Junction, last_segments, split_of


def _standstill(fork: Junction, split: Ints) -> tuple[Ints, int, int]:
    """Move trains between the parts for as long as they can. They must end in a deadlock.

    Returns the trains then on each part, the branch whose turn it is at the merge, and the branch
    whose turn it is at the fork.
    """
    m = split.copy()
    merged = forked = 0
    while True:
        coming = fork.pattern[merged % len(fork.pattern)]
        going = fork.pattern[forked % len(fork.pattern)]
        if m[coming] > 0 and m[0] < fork.sizes[0]:
            m[coming] -= 1
            m[0] += 1
            merged += 1
        elif m[0] > 0 and m[going] < fork.sizes[going]:
            m[0] -= 1
            m[going] += 1
            forked += 1
        else:
            return m, coming, going


def why_stuck(fork: Junction, b: Ints) -> str:
    """Which train waits for which, when those of the placement `b` can go no further."""
    if not b.any():
        return "there is no train"
    if b.all():
        return "every segment is taken"
    m, coming, going = _standstill(fork, split_of(fork, b))
    last_segment = last_segments(fork)

    reasons = []
    for branch in range(1, len(m)):
        if m[branch] == 0:
            continue
        if branch == coming:
            awaited = "the one on segment 0, since the trunk is full"
        else:
            awaited = f"a train from branch {coming}, whose turn it is"
        reasons.append(
            f"the train on segment {last_segment[branch]}, at the end of branch {branch}, waits "
            f"for {awaited}"
        )
    if m[coming] == 0:
        reasons.append(f"branch {coming} is empty, although it is next at the merge")
    if m[0] == 0:
        reasons.append("and the trunk has no train to send there")
    else:
        reasons.append(
            f"the train on segment {last_segment[0]}, at the fork, waits for the one on segment "
            f"{last_segment[going - 1] + 1}, since it is bound for branch {going}, which is full"
        )
    return "; ".join(reasons)
