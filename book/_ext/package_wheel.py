"""Build the wheel that the readers' notebooks install."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from metro_repro import __version__

WHEEL = f"metro_repro-{__version__}-py3-none-any.whl"


def build_wheel(project: Path, folder: Path) -> None:
    """From a copy, so that nothing left over from another build can get into it."""
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(project / "metro_repro", Path(copy) / "metro_repro")
        for name in "pyproject.toml", "README.md", "LICENSE":
            shutil.copy(project / name, copy)
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
        done = subprocess.run([*build, "--outdir", folder, copy], capture_output=True, text=True)
    if done.returncode or not (folder / WHEEL).exists():
        raise RuntimeError(f"{WHEEL} was not built:\n{done.stdout}{done.stderr}")
