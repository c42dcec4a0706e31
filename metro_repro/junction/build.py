"""Make a junction out of the rings that run over the trunk and each of its branches."""

from collections.abc import Sequence

import numpy as np

from metro_repro._checks import Ints
from metro_repro.junction.fork import Junction
from metro_repro.traffic.line import Line


def join(rings: Sequence[Line], out: int, back: int, pattern: Sequence[int]) -> Junction:
    """The junction of two-way lines that start at the trunk's terminus.

    Their first `out` platforms and their last `back` are the trunk's, those at the fork included.
    So the trunk begins with the segment on which trains come into the fork's station.
    """
    trunks = [_trunk(ring, out, back) for ring in rings]
    branches = [_branch(ring, out, back) for ring in rings]

    # The rings differ a little on the trunk. Take the quickest, and give each branch the rest of
    # its own round trip, between its platforms if it can.
    seconds = [ring.min_travel[trunk].sum() for ring, trunk in zip(rings, trunks, strict=True)]
    quickest = int(np.argmin(seconds))
    pieces = [(rings[quickest], trunks[quickest])]
    run_times = [rings[quickest].run_time[trunks[quickest]]]
    for ring, branch, on_trunk in zip(rings, branches, seconds, strict=True):
        between_platforms = ~ring.is_platform[branch]
        takes = between_platforms if between_platforms.any() else np.ones(len(branch))
        rest = on_trunk - seconds[quickest]
        run_times.append(ring.run_time[branch] + takes * rest / takes.sum())
        pieces.append((ring, branch))

    def joined(field: str) -> np.ndarray:
        return np.concatenate([np.asarray(getattr(ring, field))[at] for ring, at in pieces])

    line = Line(
        run_time=np.concatenate(run_times),
        min_dwell=joined("min_dwell"),
        min_safety=joined("min_safety"),
        segment_length=joined("segment_length"),
        is_platform=joined("is_platform"),
        names=joined("names").tolist(),
    )
    return Junction(line, [len(segments) for _, segments in pieces], pattern)


def _branch(ring: Line, out: int, back: int) -> Ints:
    """The segments after the fork's outbound platform, and before that of its inbound one."""
    return np.arange(ring.platforms[out - 1] + 1, ring.platforms[-back])


def _trunk(ring: Line, out: int, back: int) -> Ints:
    """The other segments: from the merge to the terminus, and on to the fork."""
    inbound = np.arange(ring.platforms[-back], ring.n_segments)
    outbound = np.arange(ring.platforms[out - 1] + 1)
    return np.concatenate([inbound, outbound])
