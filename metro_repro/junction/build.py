"""Make a junction out of the rings that run over the trunk and each of its branches."""

from collections.abc import Sequence

import numpy as np

from metro_repro.junction.fork import Junction
from metro_repro.traffic.line import Line


def join(rings: Sequence[Line], out: int, back: int, pattern: Sequence[int]) -> Junction:
    """The junction of two-way lines that start at the trunk's terminus.

    Their first `out` platforms and their last `back` are the trunk's, those at the fork included.
    So the trunk begins with the segment on which trains come into the fork's station.
    """

    def parts(ring: Line) -> tuple[np.ndarray, np.ndarray]:
        fork, merge = ring.platforms[[out - 1, -back]]
        return np.r_[merge : ring.n_segments, : fork + 1], np.arange(fork + 1, merge)

    # The rings differ a little on the trunk. Take the quickest, and give each branch the rest of
    # its own round trip, between its platforms if it can.
    seconds = [ring.min_travel[parts(ring)[0]].sum() for ring in rings]
    quickest = rings[int(np.argmin(seconds))]
    pieces = [(quickest, parts(quickest)[0]), *((ring, parts(ring)[1]) for ring in rings)]
    runs = [ring.run_time[segments] for ring, segments in pieces]
    for (ring, segments), run, own in zip(pieces[1:], runs[1:], seconds, strict=True):
        free = ~ring.is_platform[segments] | ring.is_platform[segments].all()
        run += free * (own - min(seconds)) / free.sum()

    def joined(name: str) -> np.ndarray:
        return np.concatenate([np.asarray(getattr(ring, name))[at] for ring, at in pieces])

    fields = map(joined, ("min_dwell", "min_safety", "segment_length", "is_platform"))
    dwell, safety, length, platform = fields
    line = Line(np.concatenate(runs), dwell, safety, length, platform, joined("names").tolist())
    return Junction(line, [len(segments) for _, segments in pieces], pattern)
