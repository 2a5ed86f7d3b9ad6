import pytest

from shopfront import InvalidInputError
from tests.support.replans import placed_in, progress_of, replanned, report, revised, saved
from tests.support.shops import instance, job, plan, step

pytestmark = pytest.mark.usefixtures("kernels")
A, B, C = job("A", step({"m": 2}), due=2), job("B", step({"m": 8, "n": 9}), due=90), job("C", step({"m": 1}), due=90)
PLAN = saved(instance(A, B), ("A", "1", "m", 0), ("B", "1", "m", 2))


def test_a_finished_order_leaves_without_a_word_and_the_rest_runs_on():
    shop, result = replanned(instance(B, C), PLAN, now=5)
    assert [order.id for order in shop.jobs] == ["B", "C"]
    assert placed_in(result, "C/1").start == 10
    assert not result.notices


def test_an_order_that_leaves_before_its_turn_is_named():
    revision = revised(instance(A), PLAN, now=1)
    assert revision.kept_slots is None
    assert revision.replan.notices[0].endswith('done or cancelled: "B".')


def test_news_of_an_order_that_has_left_is_no_error():
    news = {"reports": [report("A/1", "m", end=3)], "cancelledJobs": ["A"], "jobChanges": [{"job": "A", "due": 1}]}
    assert progress_of(revised(instance(B), PLAN, now=5, **news)) == {"B/1": (3, 11)}


def test_a_plan_that_shares_nothing_with_the_instance_is_the_wrong_file():
    with pytest.raises(InvalidInputError, match="Is the plan for another one"):
        revised(instance(C), PLAN, now=1)


def test_work_moves_off_a_machine_that_has_left():
    result = replanned(instance(job("B", step({"n": 9}))), PLAN, now=2).result
    (move,) = result.changes.moved_operations
    assert move.from_machine == "m"
    assert move.to_machine == "n"
    assert 'have left the instance: "m"' in result.notices[0]


def test_work_that_was_over_before_its_machine_left_is_not_done_again():
    assert progress_of(revised(instance(job("B", step({"n": 9}))), PLAN, now=12)) == {"B/1": (2, 10)}


def test_a_machine_that_has_left_and_matters_no_more_is_gone():
    shop = instance(A, other := job("D", step({"n": 9})))
    revision = revised(instance(other), saved(shop, ("A", "1", "m", 0), ("D", "1", "n", 0)), now=5)
    assert [machine.id for machine in revision.instance.machines] == ["n"]


def paint_shop(*jobs, initial="red"):
    machines = {"m": {"setupTable": "t", "initialFamily": initial}}
    return instance(*jobs, machines=machines, setupTables=[{"id": "t", "defaultDuration": 5}])


BLUE, IDLE = job("A", step({"m": 2}, family="blue")), job("I", step({"n": 99}))
PAINTED = saved(paint_shop(BLUE, IDLE), ("A", "1", "m", 5), ("I", "1", "n", 0))


@pytest.mark.parametrize(("family", "start"), [("blue", 20), ("red", 25)])
def test_a_machine_keeps_the_family_of_an_order_that_left_days_ago(family, start):
    earlier = replanned(paint_shop(IDLE), PAINTED, now=10).result.plans[0]
    result = replanned(paint_shop(IDLE, job("N", step({"m": 1}, family=family), due=0)), earlier, now=20).result
    assert placed_in(result, "N/1").start == start


def test_an_export_that_brings_the_family_up_to_date_is_believed():
    shop = revised(paint_shop(IDLE, initial="green"), PAINTED, now=10).shop
    assert shop.machines[shop.machine_index["m"]].family == "green"


def test_the_order_that_left_is_dropped_once_other_work_has_followed_it():
    shop, result = replanned(paint_shop(IDLE, job("N", step({"m": 1}, family="red"), due=0)), PAINTED, now=10)
    assert "A/1" not in progress_of(revised(shop, result.plans[0], now=30))


@pytest.mark.parametrize("within_the_order", [True, False])
def test_paint_dries_even_after_its_step_has_left(within_the_order):
    paint, pack = step({"m": 2}, id="paint", lagAfter=20), step({"n": 1}, id="pack")
    if within_the_order:
        shop, painted = instance(job("A", paint, pack)), "A"
    else:
        shop, painted = instance(job("P", paint), job("A", pack | {"after": [{"job": "P"}]})), "P"
    earlier = saved(shop, (painted, "paint", "m", 0), ("A", "pack", "n", 22))
    for now in (5, 10):
        result = replanned(instance(job("A", pack, due=now)), earlier, now=now).result
        assert placed_in(result, "A/pack").start == 22
        earlier = result.plans[0]
    assert list(progress_of(revised(instance(job("A", pack)), earlier, now=22))) == ["A/pack"]


def test_a_plan_that_remembers_nothing_may_lose_orders_too():
    assert progress_of(revised(instance(B), plan(("A", "1", "m", 0), ("B", "1", "m", 2)), now=5)) == {"B/1": (2, 10)}
