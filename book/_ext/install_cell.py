# Install the book's package, unless this Python has it in this version or a later one.
import importlib.metadata
import importlib.util
import re
import site
import subprocess
import sys
from pathlib import Path

VERSION = ""  # the build of the package with which this notebook was made
LATEST = ""  # if the book is published, the address at which pip finds its newest build
OWN_PYTHON = """\
Use "Run in your browser" on the book's site, or start Jupyter from a Python of your own:
    python3 -m venv metro
    metro/bin/python -m pip install jupyterlab
    metro/bin/python -m jupyterlab
On Windows, type py for python3, and metro\\Scripts\\python for metro/bin/python."""
OBSTACLES = {  # what pip says, and what it means
    "No module named pip": "This Python has no pip.",
    "externally-managed-environment": "This Python is managed by your system, and refuses pip.",
    "Permission denied": "You may not add packages to this Python.",
    "Read-only file system": "You may not add packages to this Python.",
}


class NotInstalled(Exception):
    def _render_traceback_(self) -> list[str]:  # Jupyter then shows the advice alone
        return [str(self)]


def order(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def installed(name: str) -> list[int]:
    """The package's version on disk, which is empty if there is none."""
    try:
        return order(importlib.metadata.version(name))
    except importlib.metadata.PackageNotFoundError:
        return []


def in_a_clone() -> bool:
    """Whether the package is imported from the project's own folder, which is left alone."""
    found = importlib.util.find_spec("metro_repro")
    origin = found.origin if found else None  # a mere folder of that name has none
    return origin is not None and (Path(origin).parents[1] / "pyproject.toml").exists()


def source() -> list[str]:
    """What to ask of pip: a wheel beside this notebook, or else the one on the book's site."""
    for wheel in sorted(Path.cwd().glob("metro_repro-*-any.whl"), reverse=True):
        if order(wheel.name.split("-")[1]) >= order(VERSION):
            return [f"metro-repro[explore] @ {wheel.as_uri()}"]
    if LATEST:
        return ["--requirement", LATEST]
    raise NotInstalled(
        f"Put metro_repro-{VERSION}-py3-none-any.whl in {Path.cwd()}, and run this cell again. "
        "It is under the download button on the book's site, as .whl."
    )


def run_pip() -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--only-binary=:all:", *source()]
    print("Installing metro_repro and what it needs. This can take a few minutes.")
    done = subprocess.run(pip, capture_output=True, text=True, errors="replace")
    if done.returncode:
        known = [meaning for words, meaning in OBSTACLES.items() if words in done.stderr]
        cause = known[0] if known else f"pip failed, and said:\n{done.stderr}"
        raise NotInstalled(f"{cause}\n{OWN_PYTHON}")

    # If Python's folder is read-only, pip uses yours, which may not have been there at the start.
    yours = site.getusersitepackages()
    if site.ENABLE_USER_SITE and yours not in sys.path:
        shared = [i for i, folder in enumerate(sys.path) if folder in site.getsitepackages()]
        sys.path.insert(min(shared, default=len(sys.path)), yours)
    sys.path_importer_cache.pop(yours, None)
    importlib.invalidate_caches()


def install() -> None:
    old_plotly = installed("plotly")
    if installed("metro_repro") < order(VERSION) or old_plotly < [6]:
        run_pip()
        if installed("metro_repro") < order(VERSION):
            raise NotInstalled(f"pip ran, but metro_repro {VERSION} is not found.\n{OWN_PYTHON}")
        print("Done.")
        if old_plotly and old_plotly != installed("plotly"):
            print("plotly was upgraded. Save, and reload this page, or the explorers stay blank.")
    for name in "metro_repro", "numpy", "matplotlib", "plotly":
        if name in sys.modules and order(sys.modules[name].__version__) < installed(name):
            raise NotInstalled(f"An older {name} is in use. Restart the kernel, and run again.")


async def install_in_browser() -> None:
    """A browser's Python starts empty every time, and takes the package from the site."""
    import piplite

    try:
        await piplite.install(f"metro-repro[explore]>={VERSION}")
    except Exception as error:
        advice = "Check the network, reload this page, and run again."
        raise NotInstalled(f"metro_repro {VERSION} did not load. {advice}\n{error}") from None


if sys.platform == "emscripten":
    await install_in_browser()  # noqa: F704 (Jupyter allows it)
elif not in_a_clone():
    install()
