"""Run chapters and store their text outputs, which `make test` then compares."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

KEPT = ("text/plain", "application/papermill.record/text/plain")
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in KEPT if kind in output.data}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for chapter in map(Path, sys.argv[1:]):
        print(chapter, flush=True)
        refresh(chapter)
