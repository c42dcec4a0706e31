# Run this cell once. It defines `check_answers`, which the exercises use.
import base64
import json

import numpy as np

KEY = "e30="  # encoded only so that you do not see the answers by chance


def check_answers(exercise: str, *answers: object) -> None:
    """Say which of the answers to an exercise are right."""
    questions = json.loads(base64.b64decode(KEY))[exercise]
    if len(answers) != len(questions):
        raise ValueError(f"give one answer for each question: {len(questions)} in all")
    for (question, right, within), answer in zip(questions, answers, strict=True):
        print(f"{question} → {_verdict(answer, np.array(right, dtype=float), within)}")


def _verdict(answer: object, right: np.ndarray, within: float) -> str:
    if answer is ...:
        return "not answered yet"
    try:
        given = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    if np.isnan(given).any() or (right.ndim == 0 and given.size != 1):
        return "give a list of values" if right.ndim else "give a single value"
    if given.size != right.size:
        return "not yet: your list is too " + ("short" if given.size < right.size else "long")
    wrong = np.flatnonzero(np.abs(given.ravel() - right) > within + 1e-6)
    if wrong.size and right.ndim:
        return f"not yet: look again at entry {wrong[0] + 1}, counting from 1"
    return "not yet" if wrong.size else "right"
