"""Figures. Each function takes results, draws them, and returns a matplotlib figure."""

from metro_repro.plots._style import canvas

__all__ = ["canvas"]
