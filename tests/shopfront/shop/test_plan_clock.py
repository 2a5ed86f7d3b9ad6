import pytest

from shopfront import evaluate, explain, export_plan, read_message, render_report, write_message
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.plan_pb2 import Plan, Rule
from shopfront.v1.result_pb2 import Result
from shopfront_solver.search.warm_start import plan_placements
from tests.support.replans import as_of_release_one, at, clock_at, placed_in, replanned, saved
from tests.support.shops import instance, job, shifts, step


def shop(day=3, per_hour=1, *more):
    """A pauses over Wednesday night, and B needs a changeover after it."""
    return instance(
        job("A", step({"m": 10 * per_hour}, family="red", lagAfter=per_hour), releaseTime=at(5, 6), dueTime=at(5, 12)),
        job("B", step({"m": 2 * per_hour}), releaseTime=at(6, 6)),
        *more,
        machines={"m": {"calendar": "hours", "setupTable": "t"}},
        calendars=shifts(("06:00", "14:00")),
        setupTables=[{"id": "t", "defaultDuration": per_hour}],
        clock=clock_at(day, unit=f"{3600 // per_hour}s"),
    )


PLAN = saved(shop(), ("A", "1", "m", 54), ("B", "1", "m", 81), criteria=["makespan", "total_tardiness", "tardy_jobs"])


@pytest.mark.parametrize("earlier", [PLAN, as_of_release_one(PLAN)], ids=["with a basis", "of release one"])
@pytest.mark.parametrize(("day", "per_hour"), [(1, 1), (5, 1), (3, 60), (4, 2)])
class TestAPlanKeepsItsDatesOnAnotherClock:
    def test_when_it_is_checked(self, earlier, day, per_hour):
        evaluation = evaluate(shop(day, per_hour), earlier)
        assert evaluation.violations == []
        assert evaluation.values["total_tardiness"] == 20 * per_hour

    def test_when_it_is_explained(self, earlier, day, per_hour):
        assert explain(shop(day, per_hour), earlier).jobs[0].completion == ((6 - day) * 24 + 8) * per_hour

    def test_when_it_is_exported(self, earlier, day, per_hour, tmp_path):
        export_plan(tmp_path / "plan.csv", shop(day, per_hour), earlier)
        assert "m,A,1,2027-05-05 06:00,2027-05-06 08:00" in (tmp_path / "plan.csv").read_text()

    def test_when_it_is_reported(self, earlier, day, per_hour):
        result = Result(criteria=["makespan"], lower_bounds={"makespan": 83}, plans=[earlier])
        page = render_report(shop(day, per_hour), result)
        assert f'"start":[{((5 - day) * 24 + 6) * per_hour},' in page
        assert '"bounds":{}' in page

    def test_when_a_search_starts_from_it(self, earlier, day, per_hour):
        assert plan_placements(build_shop(shop(day, per_hour)), earlier)[0][:2] == (0, ((5 - day) * 24 + 6) * per_hour)

    def test_when_it_is_replanned(self, kernels, earlier, day, per_hour):
        result = replanned(shop(day, per_hour, job("N", step({"n": 1}))), earlier, nowTime=at(5, 12)).result
        assert placed_in(result, "A/1").start_time.ToJsonString() == at(5, 6)
        assert placed_in(result, "A/1").end_time.ToJsonString() == at(6, 8)


def test_a_replan_may_lie_before_the_origin_of_a_fresh_export(kernels):
    result = replanned(shop(5, 1, job("N", step({"n": 1}))), PLAN, nowTime=at(4, 9)).result
    assert placed_in(result, "N/1").start_time.ToJsonString() == at(4, 9)
    assert placed_in(result, "A/1").start_time.ToJsonString() == at(5, 6)


@pytest.mark.parametrize("earlier", [PLAN, as_of_release_one(PLAN)], ids=["with a basis", "of release one"])
@pytest.mark.parametrize("number", [0, 1])
def test_on_its_own_clock_a_timestamp_that_disagrees_with_its_number_is_caught(earlier, number):
    edited = Plan()
    edited.CopyFrom(earlier)
    edited.operations[number].start_time.seconds += 3600
    assert [violation.rule for violation in evaluate(shop(), edited).violations] == [Rule.RULE_STATEMENT]


def test_a_saved_plan_reads_back_with_all_that_it_remembers(tmp_path):
    write_message(tmp_path / "plan.json", PLAN)
    assert read_message(tmp_path / "plan.json", Plan) == PLAN
