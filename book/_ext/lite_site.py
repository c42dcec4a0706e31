"""Add JupyterLite to the site, so that the readers' notebooks run in a browser."""

import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from jupyterlite_pyodide_kernel.constants import (
    PYODIDE_CDN_URL,
    PYODIDE_KERNEL_PLUGIN_ID,
    PYODIDE_VERSION,
)

APPS = "notebooks", "lab", "tree"  # one notebook, the whole JupyterLab, and the list of files
NOT_IN_PYODIDE = "plotly", "openpyxl", "et_xmlfile", "comm"  # so the site serves them
SCRIPT = Path(__file__).with_name("lite_page.js")
CONFIG = {
    "exposeAppInBrowser": True,  # for the tests, and for lite_page.js
    "litePluginSettings": {
        PYODIDE_KERNEL_PLUGIN_ID: {
            "pyodideUrl": f"{PYODIDE_CDN_URL}/pyodide.mjs",  # JupyterLite replaces it for a copy
            "disablePyPIFallback": True,
        }
    },
    # In seconds. With the usual two minutes, a reload would lose work.
    "settingsOverrides": {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2}},
}


def own_pyodide() -> Path | None:
    """The copy of Pyodide that the publisher wants on the site, if any."""
    if not (name := os.environ.get("BOOK_PYODIDE")):
        return None
    folder = Path(name).expanduser()
    for needed in "pyodide.mjs", "pyodide.asm.wasm", "pyodide-lock.json":
        if not (folder / needed).is_file():
            raise FileNotFoundError(
                f"BOOK_PYODIDE is {name}, which has no {needed}; "
                f"it must be a folder with Pyodide {PYODIDE_VERSION}, unpacked"
            )
    return folder


def repack(name: str, folder: Path) -> None:
    """Make a wheel again of an installed package of plain Python, which needs no network."""
    package = importlib.metadata.distribution(name)
    wheel = folder / f"{name}-{package.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in package.files or ():
            if file.parts[0] != ".." and file.suffix != ".pyc":  # ".." leads out of the library
                archive.write(file.locate(), str(file))


def build_lite(contents: list[Path], wheel: Path, output: Path) -> None:
    """Write JupyterLite into `output`. Its files are `contents`, and it can install `wheel`."""
    shutil.rmtree(output, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        # JupyterLite finds all of these by their names.
        source = Path(scratch)
        for folder, files in ("files", contents), ("pypi", [wheel]):
            (source / folder).mkdir()
            for file in files:
                shutil.copy(file, source / folder)
        for name in NOT_IN_PYODIDE:
            repack(name, source / "pypi")
        if pyodide := own_pyodide():
            shutil.copytree(pyodide, source / "static" / "pyodide")
        config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIG}
        (source / "jupyter-lite.json").write_text(json.dumps(config), encoding="utf-8")

        build = [sys.executable, "-m", "jupyterlite_core", "build", "--no-sourcemaps"]
        command = [*build, "--output-dir", str(output.resolve())]
        done = subprocess.run(command, cwd=source, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"JupyterLite was not built:\n{done.stdout}{done.stderr}")

    shutil.copy(SCRIPT, output)
    tag = f'<script defer src="../{SCRIPT.name}"></script>'
    for app in APPS:
        page = output / app / "index.html"
        html = page.read_text(encoding="utf-8")
        page.write_text(html.replace("</head>", f"{tag}</head>"), encoding="utf-8")
