"""The public functions, and the two behind them that the command calls with a shop that it has indexed already."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple, Unpack

from shopfront.errors import invalid
from shopfront.formats.instances import Loaded
from shopfront.options import Options, complete_options, options_message
from shopfront.replan.changes import annotate
from shopfront.replan.kept_result import kept_result
from shopfront.replan.relaxation import needs_relaxing, relax_by_search
from shopfront.replan.revision import Revision, revise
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


class Callbacks(NamedTuple):
    """How a caller follows a search, and stops it."""

    on_progress: Callable[[SearchProgress], None] | None = None
    should_stop: Callable[[], bool] | None = None


Watch = AbstractContextManager[Callbacks]
"""Gives the callbacks. It is entered only once the input has been accepted, and lasts as long as the search."""
_UNWATCHED = nullcontext(Callbacks())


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
    asked = _message(options)
    return solve_shop(build_shop(instance), asked, start_from, nullcontext(Callbacks(on_progress, should_stop)))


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
    revised, result = solve_revision(revision, _message(options), nullcontext(Callbacks(on_progress, should_stop)))
    return Replanned(revised.instance, result)


def solve_shop(shop: Shop, asked: SolveOptions, start_from: Sequence[Plan] = (), watch: Watch = _UNWATCHED) -> Result:
    """Validate the options, fill in their defaults, and search."""
    options = complete_options(asked, shop)
    with watch as callbacks:
        return _search(shop, options, start_from, callbacks=callbacks)


def solve_revision(revision: Revision, asked: SolveOptions, watch: Watch) -> tuple[Loaded, Result]:
    """As `solve_shop`, for a replan. Returns the instance too, since a search may relax more of its rules."""
    options = replanning_options(asked, revision)
    revised = Loaded(revision.instance, revision.shop)
    if kept := kept_result(revision, options):
        return revised, kept
    with watch as callbacks:
        search = partial(_search, callbacks=callbacks)
        result = search(revised.shop, options)
        if revision.replan.relax and needs_relaxing(result):
            relaxed, result = relax_by_search(revised.instance, result, options, revision.replan, search)
            if relaxed is not revised.instance:
                revised = Loaded(relaxed, build_shop(relaxed))
        annotate(result, revised.instance, revised.shop, revision.replan)
    return revised, result


def _message(options: Options) -> SolveOptions:
    if isinstance(options.get("preference"), str):
        raise invalid("preference", "only a server knows stored preferences; in this process, pass the model itself.")
    return options_message(options)


def _search(shop: Shop, options: SolveOptions, start_from: Sequence[Plan] = (), *, callbacks: Callbacks) -> Result:
    """One search, under options that are complete."""
    if options.islands > 1:
        raise invalid("islands", "islands are workers of a server; in one process, use threads.")
    is_cancelled = callbacks.should_stop or (lambda: False)
    try:
        check_cancel(shop, is_cancelled)
        if result := obstructed_result(shop, options):
            return result
        solver = Solver(shop, options, should_stop=is_cancelled)
        solver.offer((plan_placements(shop, plan) for plan in start_from), is_cancelled)
    except CancelledInSetUpError:
        return cancelled_result(shop, options)

    def on_tick() -> None:
        if is_cancelled():
            solver.cancel()
        if callbacks.on_progress:
            callbacks.on_progress(solver.progress())

    solver.run(on_tick)
    return solver.result(is_cancelled)
