from tests.support.preferences import in_input_order, preference


def test_a_tolerance_lets_the_next_criterion_decide():
    rows = [[10, 9], [11, 2], [13, 0]]
    assert [each.rank for each in in_input_order(preference(2, lexicographic={}), rows)] == [1, 2, 3]
    tolerant = in_input_order(preference(2, lexicographic={"tolerances": [2, 0]}), rows)
    assert [each.rank for each in tolerant] == [2, 1, 3]
    assert tolerant[0].reason == "ties on c0, but loses on c1 by 7"
