"""The problem sheets, solved from their printed text as a student would, without the package."""

import re
from fractions import Fraction as F
from itertools import permutations

import numpy as np
import pytest

from problem_sheets import draw_class, main
from sheet_text import show

STUDENTS = 12


@pytest.fixture(scope="module")
def drawn():
    return draw_class(2026, STUDENTS)


@pytest.fixture(params=range(STUDENTS))
def work(request, drawn):
    return drawn[request.param]


def numbers(text):
    return [F(x) for x in re.findall(r"\d+(?:/\d+)?", re.sub("<.*?>", " ", text))]


def rows(homework):
    return [numbers(row) for row in re.findall("</th>(.*?)</tr>", homework.given)]


def agree(question, *expected):
    for found, wanted in zip(question.answers.values(), expected, strict=True):
        assert show(found) == show(np.array(wanted, float) if is_numeric(wanted) else wanted)


def is_numeric(value):
    return not any(isinstance(x, str) for x in np.array(value, object).flat)


def test_algebra(work):
    (tails, heads, trips), questions = rows(work[0]), work[0].questions
    arcs = {(int(j), int(i)): trip for j, i, trip in zip(tails, heads, trips, strict=True)}

    def step(x):
        return [max(x[j] + t for (j, to), t in arcs.items() if to == i) for i in range(3)]

    def means(spare=None):
        walks = [w for n in (1, 2, 3) for w in permutations(range(3), n) if w[0] == min(w)]
        cycles = [list(zip(w, w[1:] + w[:1], strict=True)) for w in walks]
        closed = [cycle for cycle in cycles if set(cycle) <= set(arcs)]
        return sorted(sum(map(arcs.get, c)) / (len(c) + (spare in c)) for c in closed)[::-1]

    matrix = [[arcs.get((j, i), -np.inf) for j in range(3)] for i in range(3)]
    first = step([0] * 3)
    agree(questions[0], matrix, first, step(first), step(step(first)))
    agree(questions[1], *means(), mu := means()[0])
    v = questions[2].answers["v"]
    assert v[0] == 0 and np.allclose(np.array(step(v), float), v + float(mu))
    idle = [f"{j} → {i}" for j, i in arcs if means((j, i))[0] == mu]
    agree(questions[3], means(tuple(numbers(questions[3].text)))[0], idle)
    deadline = numbers(questions[4].text)[1:4]
    latest = [min(deadline[i] - t for (at, i), t in arcs.items() if at == j) for j in range(3)]
    agree(questions[4], latest)


def test_phases(work):
    (_, run, dwell, safety), questions = rows(work[1]), work[1].questions
    travel, starts = np.add(run, dwell), numbers(questions[0].text)[:3]

    def entered(k, j):
        return departure(k - (j in starts), (j - 1) % 6)

    def departure(k, j):
        ahead = (j + 1) % 6
        return k and max(
            entered(k, j) + travel[j], departure(k - (ahead not in starts), ahead) + safety[ahead]
        )

    def terms(m, travel=travel):
        return [sum(travel) / m, max(travel + safety), sum(safety) / (6 - m)]

    first, second = ([departure(k, j) for j in range(6)] for k in (1, 2))
    agree(questions[0], first, second, [first[j] - entered(1, j) - travel[j] for j in range(6)])
    h = [max(terms(m)) for m in range(1, 6)]
    names = "round trip", "slowest segment", "gaps"
    kinds = [names[np.argmax(terms(m))] for m in range(1, 6)]
    assert len(set(kinds)) == 3 and all(terms(m).count(h[m - 1]) == 1 for m in range(1, 6))
    agree(questions[1], h, kinds, np.argmax(travel + safety), 1 + np.argmin(h))
    agree(questions[2], 4 * h[3], 4 * h[3] - sum(travel))
    node, extra, *fleets = numbers(questions[3].text)
    changed = [terms(m, travel + extra * (np.arange(6) == node)) for m in fleets]
    agree(questions[3], list(map(max, changed)), [names[np.argmax(x)] for x in changed])


def test_stability(work):
    (_, run, dwell, _), questions = rows(work[2]), work[2].questions
    demand, alpha = numbers(questions[0].text)
    eta, delay, (offset, gain) = (
        demand / alpha,
        numbers(questions[1].text)[1],
        numbers(questions[2].text),
    )
    h = sum(run) / (2 - 2 * eta / (1 + eta))
    agree(questions[0], eta, h, h - sum(run) / 2)
    agree(questions[1], [delay * (1 + eta), delay * (1 + eta) ** 2])
    w = offset - gain * sum(run) / 2  # with two trains and two platforms, g is half of the runs
    agree(questions[2], w + sum(run) / 2, w, [delay * (1 - gain), delay * (1 - gain) ** 2])
    agree(questions[3], [1 + eta, -eta, 0], [1 - gain, gain, offset])
    assert min(w - gain * delay, h - sum(run) / 2) >= max(dwell)


def test_capacity(work):
    (_, run, dwell, safety), questions = rows(work[3]), work[3].questions
    demand, alpha = numbers(work[3].given.partition("</table>")[2])
    plain, eta = (sum(run) + sum(dwell)) / 2, demand / alpha
    thresholds = [alpha * sum(dwell) / nodes / plain for nodes in (2, 6)]
    agree(
        questions[0], plain, sum(dwell) / 2, sum(dwell) / 6, *([x, x / demand] for x in thresholds)
    )
    dwells = [plain - x / demand * sum(run) / 2 for x in thresholds]
    h = [w + sum(run) / 2 for w in dwells]
    q = max(r + s for r, w, s in zip(run, dwell, safety, strict=True) if w)
    local = [plain + (1 - x / demand) * q for x in thresholds]
    assert list(questions[1].answers.values()) == pytest.approx(
        np.array(h + local, float), abs=0.051
    )
    assert all(x < y for x, y in zip(local, h, strict=True))
    rates = [alpha * w / (w + sum(run) / 2) for w in dwells]
    outcomes = [
        [show(float(w)), show(float(round(rate, 1))), "yes" if rate >= demand else "no"]
        for w, rate in zip(dwells, rates, strict=True)
    ]
    agree(questions[2], *outcomes)
    least, local = sum(run) / (2 - 2 * eta), questions[3].answers["platform term"]
    assert local == pytest.approx(float(q / (1 - eta)), abs=0.051) and local < least
    verdicts = ["too fast" if x < least else "too slow" for x in h]
    agree(questions[3], least, local, (1 + eta) * least / 2, *verdicts)


def test_the_numbers_suit_a_pencil(work):
    for homework in work:
        for question in homework.questions:
            shown = " ".join(map(show, question.answers.values()))
            assert not re.search(r"\.\d{3}|/\d{3}|\d{4}", shown), shown


def test_each_student_has_their_own_and_a_larger_class_changes_none(drawn):
    given = [[homework.given for homework in work] for work in drawn]
    assert all(len(set(lecture)) == STUDENTS for lecture in zip(*given, strict=True))
    assert [[homework.given for homework in work] for work in draw_class(2026, 2)] == given[:2]
    assert draw_class(-2026, 1)[0][1].given != given[0][1]


def test_the_files(tmp_path, capsys):
    main(["--seed=987654", "--students=2", f"--out={tmp_path}"])
    folder = tmp_path / "seed-987654"
    texts = {path.name: path.read_text(encoding="utf-8") for path in folder.rglob("*.html")}
    key = texts.pop("key.html")
    assert str(folder) in capsys.readouterr().out and "SEED=987654 STUDENTS=2" in key
    assert [text.count("<section") for _, text in sorted(texts.items())] == [2] * 4 + [4] * 2
    assert not [name for name, text in texts.items() if "987654" in text or ": <b>" in text]

    main(["--students=1", f"--out={tmp_path}"])  # another seed leaves this class alone
    with pytest.raises(SystemExit):
        main(["--seed=987654", "--students=1", f"--out={tmp_path}"])
    assert "already has 2 students" in capsys.readouterr().err
    assert (folder / "key.html").read_text(encoding="utf-8") == key


@pytest.mark.parametrize("words", ["--students=0", "--students=501", "--students=2.5", "--seed=x"])
def test_bad_input_is_named(words, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([words, f"--out={tmp_path}"])
    assert words.partition("=")[2] in capsys.readouterr().err and not list(tmp_path.iterdir())
