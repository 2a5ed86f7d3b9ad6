import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from shopfront import infer
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.consistency import priorities
from tests.support.preferences import curved_front, table

# The upper triangle of Shimizu and Tanaka's table 2.
TABLE_2 = "9 3 7 5 3 7 4 6  1/7 1/3 1/5 1/7 1/3 1/6 1/4  4 3 1 4 2 3  1/3 1/4 1 1/3 1  1/3 3 1/2 2  5 2 4  1/4 1/2  3"


def consistency_of(ratios, size):
    leads = [(ratio - 1) / 8 if ratio >= 1 else (1 - 1 / ratio) / 8 for ratio in map(Fraction, ratios)]
    answers = [graded_answer(i, j, lead) for (i, j), lead in zip(combinations(range(size), 2), leads, strict=True)]
    return infer(["c0", "c1", "c2"], table(curved_front(0, size)), answers, model="rbf").consistency


def test_the_consistency_of_the_papers_matrix():
    consistency = consistency_of(TABLE_2.split(), 9)
    assert consistency.index == pytest.approx(0.0413, abs=1e-4)
    assert consistency.acceptable


def test_a_reversed_judgment_is_the_first_to_be_doubted():
    consistency = consistency_of(TABLE_2.replace("5 2 4", "1/5 2 4").split(), 9)
    assert not consistency.acceptable
    assert consistency.doubts[0].judgment == 30
    assert consistency.doubts[0].suggested.choice == graded_answer(5, 6, 1).choice


def test_the_ahp_reference(shared):
    for case in json.loads((shared / "reference" / "ahp.json").read_text())["cases"]:
        matrix = np.array([[float(Fraction(x)) for x in row] for row in case["matrix"]])
        expected = case["recomputed_not_published"]
        weights, largest = priorities(matrix)
        assert largest == pytest.approx(expected["lambda_max"], abs=1e-5)
        assert weights == pytest.approx(case.get("weights", weights), abs=1e-3)
        upper = [case["matrix"][i][j] for i, j in combinations(range(len(matrix)), 2)]
        assert consistency_of(upper, len(matrix)).index == pytest.approx(expected["CI"], abs=1e-5)
