"""Max-plus traffic theory for metro lines. Seconds, metres and passengers per second throughout."""

from metro_repro.paper.table1 import line14
from metro_repro.traffic.build import Design, build_line
from metro_repro.traffic.line import Line

__version__ = "0.1.0"

__all__ = ["Design", "Line", "build_line", "line14"]
