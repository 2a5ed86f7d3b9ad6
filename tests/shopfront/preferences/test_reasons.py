from shopfront import rank
from shopfront.v1.result_pb2 import Result
from tests.support.preferences import preference


def test_the_reason_is_in_a_planners_words():
    criteria = ["makespan", "tardy_jobs", "setup_time"]
    result = Result(
        criteria=criteria, time_unit="min", plans=[{"values": dict(zip(criteria, (90, 1, 42), strict=True))}]
    )
    (ranked,) = rank(preference(criteria, rmp={"profiles": [{"levels": [90, 2, 30]}]}), result).alternatives
    assert ranked.reason == "meets 2 of your 3 top targets; misses setup time by 12 min"
