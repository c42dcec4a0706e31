"""A confidence interval for a long-run mean, by the method of batch means."""

import warnings

import numpy as np

from metro_repro import _checks as check
from metro_repro._checks import Floats

BATCHES = 20


def student(confidence: float, freedom: int) -> float:
    """The t within which Student's distribution lies with this probability, to about 6 digits.

    With t = √ν tan θ, the density of θ is a multiple of (cos θ)^(ν − 1), which is summed here.
    """
    angles = np.linspace(0, np.pi / 2, 5001)
    mass = np.r_[0, np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1))]
    return float(np.sqrt(freedom) * np.tan(np.interp(confidence * mass[-1], mass, angles)))


def half_width(means: Floats, confidence: float) -> float:
    """Half the length of the interval for the mean of the batches' `means`."""
    level = check.finite("confidence", confidence)
    allowed = "between 0 and 1, such as 0.95"
    check.require("confidence", level, 0 < check.single("confidence", level) < 1, allowed)
    spread = means.std(ddof=1)
    # Independent neighbours differ by twice the variance in mean square, and hardly ever by this
    # little: about once in 100,000 runs.
    if np.mean(np.diff(means) ** 2) < 0.4 * spread**2 and spread > 1e-9 * abs(means.mean()):
        warnings.warn(
            f"the run has not settled: the mean headways of its batches drift, from {means[0]:.5g} "
            f"to {means[-1]:.5g} s, so the interval cannot be trusted. Simulate for longer, and "
            "check that the laws are stable",
            stacklevel=3,
        )
    return student(float(level), len(means) - 1) * float(spread / np.sqrt(len(means)))
