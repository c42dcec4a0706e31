"""Redraw the README's phase diagram."""

from pathlib import Path

import metro_repro as mr
from metro_repro import plots
from metro_repro.paper.experiments import averages

line = mr.line14()
figure = plots.phase_curve(mr.phase_diagram(line), measured=averages(line, range(1, 78), 300))
figure.savefig(Path(__file__).parents[1] / "book" / "phase-diagram.png", dpi=110)
