import pytest

from shopfront import InvalidInputError, rank
from tests.support.preferences import RBF_FIELDS, preference, table


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({}, "no model"),
        ({"weighted": {"weights": [1, -2]}}, "weighted.weights[1]: -2 for c1 is negative"),
        ({"weighted": {"weights": [0, 0]}}, "above 0"),
        ({"weighted": {"weights": [1]}}, "1 numbers for 2 criteria"),
        ({"weighted": {"weights": [1, "Infinity"]}}, "finite"),
        ({"weighted": {}, "maximized": ["c7"]}, "maximized[0]"),
        ({"rmp": {}}, "1 to 50 profiles"),
        (
            {"rmp": {"profiles": [{"levels": [1, 5]}, {"levels": [2, 4]}]}},
            "rmp.profiles[1]: the profiles cannot be ordered by dominance",
        ),
        (
            {"promethee": {"functions": [{}, {"indifference": 5, "preference": 2}]}},
            "functions[1]: the thresholds are in the wrong order",
        ),
        ({"promethee": {"functions": [{}, {"sigma": 0}]}}, "sigma"),
        (
            {"rbf": RBF_FIELDS | {"judgments": [{"first": 0, "second": 5, "choice": "CHOICE_FIRST"}]}},
            "rbf.judgments[0]",
        ),
        ({"rbf": RBF_FIELDS | {"judgments": [{"second": 1, "choice": "CHOICE_FIRST", "strength": 10}]}}, "from 1 to 9"),
        ({"rbf": RBF_FIELDS | {"utopia": [10, 0]}}, "worse than nadir"),
    ],
)
def test_a_bad_model_is_named(model, words):
    with pytest.raises(InvalidInputError) as raised:
        rank(preference(2, **model), table([[1, 2]]))
    assert words in str(raised.value)
