"""Compiled loops: a changed step is noticed, and plain Python gives the same numbers."""

import os
import subprocess
import sys

import pytest

STEP = """
from metro_repro._compile import inlined

@inlined
def step(x):
    return x + {}
"""
LOOP = """
from metro_repro._compile import compiled
from steps import step

@compiled
def loop(x):
    return step(x)
"""
RUNS = """
import metro_repro as mr

line = mr.Line([30, 41.3, 30, 17], [20, 0, 23, 9], [10, 31, 7, 12])
same = dict(law=mr.DwellLaw(90, 0.3), run_law=mr.RunLaw(50, 0.2), delays={(2, 1): 70})
trips = [[0, 1, 2], [0.5, 0, 1], [3, 0, 0]]
ride = mr.passengers.simulate(line, 2, trips, 300, 9, upload_rate=5, wait=50, **same)
print(mr.simulate(line, 2, 9, **same).departure.tolist(), ride.load.tolist(), ride.mean_wait())
"""


def python(code, folder, **settings):
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | settings
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=settings, text=True).strip()


def test_a_change_to_a_step_in_another_file_is_noticed(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "loops.py").write_text(LOOP)
    for added in 1, 2:
        (tmp_path / "steps.py").write_text(STEP.format(added))
        assert python("import loops; print(loops.loop(10))", tmp_path) == str(10 + added)
    assert list(tmp_path.glob("__pycache__/*.nbc")), "nothing was kept on disk"


def test_plain_python_gives_the_same_numbers(tmp_path):
    pytest.importorskip("numba")
    assert python(RUNS, tmp_path, NUMBA_DISABLE_JIT="1") == python(RUNS, tmp_path)
