"""The public functions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Unpack

from shopfront.errors import invalid
from shopfront.options import Options, complete_options, options_message
from shopfront.replan.changes import annotate
from shopfront.replan.kept_result import kept_result
from shopfront.replan.relaxation import needs_relaxing, relax_by_search
from shopfront.replan.revision import revise
from shopfront.replan.search_options import replanning_options
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result, SearchProgress
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.search.warm_start import plan_placements
from shopfront_solver.solver import CancelledInSetUpError, Solver, cancelled_result, check_cancel, obstructed_result


class Replanned(NamedTuple):
    """The revised instance, which the next replan needs, and the plans for it."""

    instance: Instance
    result: Result


def solve(
    instance: Instance,
    *,
    start_from: Sequence[Plan] = (),
    on_progress: Callable[[SearchProgress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Search in this process for a front of verified plans, the recommended one first.

    The options are `criteria`, `time_limit` in seconds, `iteration_limit`, `threads`, `seed`, `algorithm`, `max_plans`,
    `timing` and `preference`, as in SolveOptions, and a published algorithm's `parameters`, such as
    {"population": 50}.

    `start_from` are plans to improve on; they may be for an earlier form of the instance. The two callbacks are called
    on the caller's thread, some ten times a second. Once `should_stop` returns True, the best front so far is returned.

    Raises InvalidInputError for a bad instance or option. An instance that cannot be planned is a result without plans.
    """
    message, shop = _message(options), build_shop(instance)
    return solve_shop(shop, complete_options(message, shop), start_from, on_progress, should_stop)


def reschedule(
    instance: Instance,
    plan: Plan,
    news: News,
    *,
    carry_from: Instance | None = None,
    relax: bool = False,
    on_progress: Callable[[SearchProgress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Unpack[Options],
) -> Replanned:
    """Plan again after news, starting from the repaired plan and counting the disturbance among the criteria.

    `instance` is the one that was planned, or a fresh export of the same shop. For an export, `carry_from` is the last
    revised instance, whose downtime, pins and reported progress then hold too. With `relax`, the deadlines and pins
    that can no longer be met become wishes, and the result's `relaxed_rules` name them. Its `changes` say what moved.

    If nothing that matters has changed, the plan is returned as it is.
    """
    revision = revise(instance, plan, news, carry_from=carry_from, relax=relax)
    complete = replanning_options(_message(options), revision)
    if kept := kept_result(revision, complete):
        return Replanned(revision.instance, kept)
    search = partial(solve_shop, on_progress=on_progress, should_stop=should_stop)
    revised, shop, result = revision.instance, revision.shop, search(revision.shop, complete)
    if relax and needs_relaxing(result):
        revised, result = relax_by_search(revised, result, complete, revision.replan, search)
        shop = build_shop(revised)
    annotate(result, revised, shop, revision.replan)
    return Replanned(revised, result)


def _message(options: Options) -> SolveOptions:
    if isinstance(options.get("preference"), str):
        raise invalid("preference", "only a server knows stored preferences; in this process, pass the model itself.")
    return options_message(options)


def solve_shop(
    shop: Shop,
    options: SolveOptions,
    start_from: Sequence[Plan] = (),
    on_progress: Callable[[SearchProgress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    if options.islands > 1:
        raise invalid("islands", "islands are workers of a server; in one process, use threads.")
    is_cancelled = should_stop or (lambda: False)
    try:
        check_cancel(shop, is_cancelled)
        if result := obstructed_result(shop, options):
            return result
        search = Solver(shop, options, should_stop=is_cancelled)
        search.offer((plan_placements(shop, plan) for plan in start_from), is_cancelled)
    except CancelledInSetUpError:
        return cancelled_result(shop, options)

    def on_tick() -> None:
        if is_cancelled():
            search.cancel()
        if on_progress:
            on_progress(search.progress())

    search.run(on_tick)
    return search.result(is_cancelled)
