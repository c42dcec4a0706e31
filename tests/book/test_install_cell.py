"""The notebooks' first cell and the package's versions. `tests/site` has the real pip."""

import ast
import asyncio
import importlib.metadata
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from package_wheel import build_version, wheel_name

CELL = Path(__file__).parents[2] / "book" / "_ext" / "install_cell.py"
NEEDED = "1.1.0.post20260101000000"


@pytest.fixture
def computer(monkeypatch, tmp_path):
    """A Python with the `versions` that a test gives it, and a wheel beside the notebook."""

    class Computer:
        def __init__(self):
            self.versions, self.complaint, self.asked = {}, "", []

        def version(self, name):
            if name not in self.versions:
                raise importlib.metadata.PackageNotFoundError(name)
            return self.versions[name]

        def pip(self, command, **_):
            self.asked.append(command[-1])
            if not self.complaint:
                self.versions |= {"metro_repro": NEEDED, "plotly": "7.2.0"}
            return subprocess.CompletedProcess(command, bool(self.complaint), "", self.complaint)

        def run_cell(self):
            source = CELL.read_text(encoding="utf-8").replace(
                'VERSION = ""', f"VERSION = {NEEDED!r}"
            )
            code = compile(source, "cell", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
            asyncio.run(eval(code, {}))

    made = Computer()
    monkeypatch.chdir(tmp_path)
    (tmp_path / wheel_name(NEEDED)).touch()
    monkeypatch.setattr(importlib.metadata, "version", made.version)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    monkeypatch.setattr(subprocess, "run", made.pip)
    monkeypatch.setattr(sys, "path", sys.path[:])
    for name in "metro_repro", "plotly":
        monkeypatch.delitem(sys.modules, name, raising=False)
    return made


@pytest.mark.parametrize(
    ("has", "installs"),
    [
        ("1.0.0", True),
        ("1.1.0.post20251231235959", True),
        (NEEDED, False),
        ("1.1.0.post20260101000001", False),
        ("1.10.0", False),
    ],
)
def test_it_upgrades_and_never_downgrades(computer, tmp_path, has, installs):
    computer.versions = {"metro_repro": has, "plotly": "6.0.0"}
    computer.run_cell()
    wheel = (tmp_path / wheel_name(NEEDED)).as_uri()
    assert computer.asked == [f"metro-repro[explore] @ {wheel}"] * installs


def test_an_older_wheel_will_not_do(computer, tmp_path):
    (tmp_path / wheel_name(NEEDED)).rename(tmp_path / wheel_name("1.0.0"))
    with pytest.raises(Exception, match=f"Put {wheel_name(NEEDED)} in"):
        computer.run_cell()


@pytest.mark.parametrize(
    ("complaint", "cause"),
    [
        ("python: No module named pip", "has no pip"),
        ("error: externally-managed-environment", "managed by your system"),
        ("OSError: [Errno 13] Permission denied", "may not add"),
        ("something new", "something new"),
    ],
)
def test_a_failure_gives_one_message_with_advice(computer, complaint, cause):
    computer.complaint = complaint
    with pytest.raises(Exception, match=cause) as raised:
        computer.run_cell()
    (shown,) = raised.value._render_traceback_()
    assert "-m venv" in shown and "Run in your browser" in shown and len(computer.asked) == 1


@pytest.mark.parametrize(("plotly", "told"), [({"plotly": "5.24.1"}, True), ({}, False)])
def test_after_an_old_plotly_the_reader_is_told_to_reload(computer, capsys, plotly, told):
    computer.versions = plotly
    computer.run_cell()
    assert ("reload this page" in capsys.readouterr().out) == told


def test_an_older_package_in_memory_needs_a_restart(computer, monkeypatch):
    monkeypatch.setitem(sys.modules, "metro_repro", type("Module", (), {"__version__": "1.0.0"}))
    for _ in range(2):  # also when there is nothing left to install
        with pytest.raises(Exception, match="Restart the kernel"):
            computer.run_cell()


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_change_gives_a_greater_version_with_or_without_git(tmp_path):
    def write(time):
        (tmp_path / "metro_repro" / "a.py").write_text(f"changed = {time}")
        for file in tmp_path / "metro_repro" / "a.py", tmp_path / "pyproject.toml":
            file.touch()
            os.utime(file, (time, time))
        return build_version(tmp_path)

    def commit(time):
        who = "-c", "user.name=test", "-c", "user.email=test@example.org"
        env = os.environ | {"GIT_COMMITTER_DATE": f"{time} +0000"}
        for words in ["init"], ["add", "."], [*who, "commit", "-m", "change"]:
            subprocess.run(["git", *words], cwd=tmp_path, env=env, check=True, capture_output=True)
        return build_version(tmp_path)

    (tmp_path / "metro_repro").mkdir()
    start = 1_800_000_000
    versions = [write(start), write(start + 1), commit(start + 2), write(start + 3)]
    versions.append(commit(start + 4))
    assert versions == sorted(set(versions))
    (tmp_path / "pyproject.toml").touch()  # as in a new clone of the same commit
    assert build_version(tmp_path) == versions[-1]
