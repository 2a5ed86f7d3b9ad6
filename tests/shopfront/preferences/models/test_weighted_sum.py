from tests.support.preferences import in_input_order, preference


def test_weights_are_prices_unless_normalized():
    rows = [[0, 1000], [10, 0]]
    priced = in_input_order(preference(2, weighted={"weights": [3, 1]}), rows)
    assert [each.score for each in priced] == [-1000, -30]
    normalized = in_input_order(preference(2, weighted={"weights": [3, 1], "normalize": True}), rows)
    assert [each.rank for each in normalized] == [1, 2]
