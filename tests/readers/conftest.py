import json
import shlex

import pytest

from metro_repro.cli import main


@pytest.fixture
def saved(tmp_path):
    """Saves a table."""

    def save(text, encoding="utf-8"):
        (tmp_path / "line.csv").write_bytes(text.encode(encoding))
        return tmp_path / "line.csv"

    return save


@pytest.fixture
def write(tmp_path):
    """Saves a feed, given each file's rows."""

    def write(files, encoding="utf-8-sig"):
        (tmp_path / "feed").mkdir(exist_ok=True)
        for name, rows in files.items():
            (tmp_path / "feed" / f"{name}.txt").write_bytes("\r\n".join(rows).encode(encoding))
        return tmp_path / "feed"

    return write


@pytest.fixture
def analyse(capsys):
    """Runs the command with flags as typed in a shell: its JSON or None, and its remarks."""

    def analyse(path, flags=""):
        status = main(["analyse", str(path), "--json", *shlex.split(flags)])
        said = capsys.readouterr()
        return None if status else json.loads(said.out), said.err

    return analyse
