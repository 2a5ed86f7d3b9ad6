from collections import Counter

import pytest

from shopfront import InvalidInputError
from shopfront.report import chart as chart_module
from shopfront.report.chart import chart_of
from shopfront.shop.plan_builder import spell_out
from shopfront.shop.shop_builder import build_shop
from tests.support.random_plans import planned_staffed_shop
from tests.support.shops import instance, job, plan, step

SEEDS = range(25)


def planned(seed):
    _, shop, slots = planned_staffed_shop(seed)
    return shop, spell_out(shop, slots)


def spans(columns):
    return list(zip(columns.operation, columns.start, columns.end, strict=True))


def area(levels, until):
    rows = zip(levels.start, levels.end, levels.amount, strict=True)
    return sum(amount * max(0, min(end, until) - start) for start, end, amount in rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_bars_less_their_pauses_and_setups_add_up_to_each_machines_use(seed):
    shop, valid_plan = planned(seed)
    drawn = chart_of(shop, valid_plan).plan
    work, setups = Counter(), Counter()
    for operation, (machine, start, end) in enumerate(zip(drawn.machine, drawn.start, drawn.end, strict=True)):
        begun = shop.operations[operation].begun
        if not begun or begun.remaining:
            work[machine] += end - max(start, shop.now)
    for operation, start, end in spans(drawn.pauses):
        work[drawn.machine[operation]] -= end - start
    for operation, start, end in spans(drawn.setups):
        setups[drawn.machine[operation]] += end - start
    for machine, use in enumerate(drawn.machine_uses):
        assert (work[machine], setups[machine]) == (use.processing, use.setup)


@pytest.mark.parametrize("seed", SEEDS)
def test_supplies_and_holdings_add_up_to_what_an_explanation_says(seed):
    shop, valid_plan = planned(seed)
    chart = chart_of(shop, valid_plan)
    end = max(chart.plan.end)
    for machine, use in zip(chart.shop.machines, chart.plan.machine_uses, strict=True):
        assert area(chart.shop.supplies[machine.supply], end) == use.open * use.capacity
    for resource, held, use in zip(chart.shop.resources, chart.plan.holdings, chart.plan.resource_uses, strict=True):
        assert area(chart.shop.supplies[resource.supply], end) == pytest.approx(use.supply)
        if resource.kind != "tool":
            assert area(held, end) == pytest.approx(use.processing + use.setup)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_outline_agrees_with_the_whole_chart(seed, monkeypatch):
    shop, valid_plan = planned(seed)
    whole = chart_of(shop, valid_plan, may_outline=True)
    monkeypatch.setattr(chart_module, "_MOST_OPERATIONS_AT_ONCE", 0)
    outline = chart_of(shop, valid_plan, may_outline=True)
    assert not whole.plan.outline
    assert outline.plan.outline
    assert outline.shop == whole.shop
    for field in ("machine", "start", "end", "late_jobs"):
        assert getattr(outline.plan, field) == getattr(whole.plan, field)
    assert set(spans(outline.plan.pauses)) <= set(spans(whole.plan.pauses))


def test_operations_name_their_machines_links_pins_and_progress():
    done = step({"A": 2}, progress={"machine": "A", "start": 0, "end": 2})
    shop = build_shop(instance(job("J", done, step({"A": 3, "B": 4}, pin={"machine": "B"})), now=2))
    columns = chart_of(shop, plan(("J", "1", "A", 0), ("J", "2", "B", 2))).shop.operations
    assert (columns.option_count, columns.option_machine) == ([1, 2], [0, 0, 1])
    assert (columns.predecessor, columns.successor) == ([0], [1])
    assert (columns.finished, columns.running, columns.pinned) == ([0], [], [1])


def test_an_invalid_plan_is_not_drawn():
    shop = build_shop(instance(job("J", step({"A": 2}), step({"B": 2}))))
    with pytest.raises(InvalidInputError, match="not valid"):
        chart_of(shop, plan(("J", "1", "A", 0), ("J", "2", "B", 1)))
