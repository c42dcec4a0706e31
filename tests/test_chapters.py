"""The stored notebooks: nbval compares only what was run and stored as text."""

import json
import re
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "book").glob("*.ipynb"))
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_outputs(path):
    for cell in (cell for cell in cells(path) if cell["cell_type"] == "code"):
        assert cell["execution_count"], "a cell was not run: make refresh"
        for output in cell["outputs"]:
            assert output["output_type"] != "error" and output.get("name") != "stderr"
            assert all(kind.endswith("text/plain") for kind in output.get("data", ()))
            if output.get("data", {}).get("text/plain") == ["<Figure>"]:
                meta = cell["metadata"]["mystnb"]
                assert meta["figure"]["name"] and meta["figure"]["caption"] and meta["image"]["alt"]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_exercise_has_a_solution_that_asserts(path):
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    solutions = re.findall(r"\{solution-start\}(.*?)\{solution-end\}", text, re.S)
    assert len(solutions) == text.count("{exercise}") >= 3
    assert all("assert " in solution and ":class: dropdown" in solution for solution in solutions)
