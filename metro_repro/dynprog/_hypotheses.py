"""A quick test that a map is monotone and homogeneous, as Theorem II.1 needs (Chapter 3).

If it is both, then every entry of f(y) − f(x) lies between the least and the greatest entry of
y − x. So one comparison tests the two properties, and the kind of step tells which has failed.
"""

import numpy as np

from metro_repro._checks import Floats
from metro_repro.dynprog.maps import Map, unit_vector, value, value_or_nan

# The trials, in units of the size of x and f(x). They vary widely, since a fault may show only on
# one scale. First come shifts of x itself; then steps of some length, from points at some spread.
SHIFTS = (1, -1, 1e-2, -1e-2, 1e2, -1e2, 1e4, -1e4)
SPREADS_AND_LENGTHS = ((0, 1e-3), (0, 1), (0, -1), (0.1, 0.1), (1, 0.1), (1, 1), (10, 1))

MAX_COORDINATES = 200  # the most that are moved one by one from a point, to keep the test quick


def _refusal(lacks: str, start: Floats, found: str) -> ValueError:
    shown = np.array2string(start, precision=6, threshold=6, separator=", ")
    return ValueError(f"f is not {lacks}, so no bound on μ would hold: at x = {shown}, {found}")


def require_hypotheses(f: Map, x: Floats, rounding: float) -> None:
    """Raise if a few points around x show that f is not homogeneous, or not monotone.

    `rounding` is the relative error that is forgiven in f.
    """
    n = len(x)
    image = value(f, x)
    unit = max(1, np.abs([x, image]).max())

    def breaks(start: Floats, f_start: Floats, step: Floats) -> bool:
        """Whether some change in f is outside the range of `step`."""
        for y in (start + step, start + 2 * step):  # a true fault lasts; one of underflow does not
            moved = y - start
            change = value_or_nan(f, y) - f_start
            excess = max(moved.min() - change.min(), change.max() - moved.max())
            noise = rounding * np.abs([y, start, f_start]).max(initial=unit)
            if not excess > noise:  # written so, because NaN proves nothing
                return False
        return True

    def require_homogeneous(start: Floats, f_start: Floats, a: float) -> None:
        if breaks(start, f_start, np.full(n, a)):
            raise _refusal("homogeneous", start, f"f(x + a) is not f(x) + a for a = {a:.6g}")

    for shift in SHIFTS:
        require_homogeneous(x, image, shift * unit)

    rng = np.random.default_rng(0)
    for spread, length in SPREADS_AND_LENGTHS:
        start = x + spread * unit * rng.normal(size=n)
        f_start = value_or_nan(f, start)
        a = length * unit
        require_homogeneous(start, f_start, a)
        for j in rng.permutation(n)[:MAX_COORDINATES]:
            if breaks(start, f_start, a * unit_vector(n, j)):
                found = f"adding a = {a:.6g} to x[{j}] moves f(x) the other way, or by more"
                raise _refusal("monotone, or not homogeneous", start, found)
