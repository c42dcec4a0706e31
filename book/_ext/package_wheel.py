"""Build the wheel that the readers' notebooks install, with a version that tells builds apart."""

import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from metro_repro import __version__

PROJECT = Path(__file__).parents[2]
SOURCES = "metro_repro", "pyproject.toml"


def git(project: Path, *words: str) -> str:
    """What git says of the package's sources: nothing, if there is no git or no repository."""
    if not shutil.which("git"):
        return ""
    command = ["git", *words, "--", *SOURCES]
    return subprocess.run(command, cwd=project, capture_output=True, text=True).stdout


def build_version(project: Path) -> str:
    """The release, and when the package last changed. So a later build has a greater version."""
    committed = git(project, "log", "-1", "--format=%ct", "--no-show-signature")
    if committed and not git(project, "status", "--porcelain"):
        changed = float(committed)
    else:
        files = [*project.glob("metro_repro/**/*.py"), project / "pyproject.toml"]
        changed = max(file.stat().st_mtime for file in files)
    return f"{__version__}.post{datetime.fromtimestamp(changed, UTC):%Y%m%d%H%M%S}"


def wheel_name(version: str) -> str:
    return f"metro_repro-{version}-py3-none-any.whl"


VERSION = build_version(PROJECT)
WHEEL = wheel_name(VERSION)
# A file for `pip install -r`. It keeps its address, and names the wheel that the site has now.
LATEST = "requirements.txt"


def write_latest(folder: Path, address: str) -> None:
    (folder / LATEST).write_text(f"metro-repro[explore] @ {address}\n", encoding="utf-8")


def build_wheel(project: Path, folder: Path, version: str = VERSION) -> None:
    """From a copy, so that nothing left over from another build can get into it."""
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(project / "metro_repro", Path(copy) / "metro_repro")
        for name in "pyproject.toml", "README.md", "LICENSE":
            shutil.copy(project / name, copy)
        init = Path(copy) / "metro_repro" / "__init__.py"
        source = init.read_text(encoding="utf-8")
        init.write_text(source.replace(f'"{__version__}"', f'"{version}"'), encoding="utf-8")
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
        done = subprocess.run([*build, "--outdir", folder, copy], capture_output=True, text=True)
    if done.returncode or not (folder / wheel_name(version)).exists():
        raise RuntimeError(f"{wheel_name(version)} was not built:\n{done.stdout}{done.stderr}")
