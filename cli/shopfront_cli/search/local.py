"""Searches in this process."""

from collections.abc import Iterator
from contextlib import contextmanager

from shopfront.formats.instances import Loaded
from shopfront.formats.messages import read_result
from shopfront.options import Options, options_message
from shopfront.replan.revision import revise
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result
from shopfront_cli.display.progress import progress_bar
from shopfront_cli.search.interruption import interruption
from shopfront_solver.api import Callbacks, solve_revision, solve_shop
from shopfront_solver.kernel_warmup import prepare_kernels_for


def solve_here(loaded: Loaded, options: Options, start_from: str | None) -> Result:
    """`start_from` is a result file whose plans are to be improved."""
    asked = options_message(options)
    plans = read_result(start_from).plans if start_from else ()
    return solve_shop(loaded.shop, asked, plans, _watch(loaded.shop, asked.algorithm))


def reschedule_here(
    loaded: Loaded, plan: Plan, news: News, options: Options, *, carry_from: Instance | None, relax: bool
) -> tuple[Loaded, Result]:
    """The revised instance with its shop, and the plans for it."""
    revision = revise(loaded.instance, plan, news, carry_from=carry_from, relax=relax)
    asked = options_message(options)
    return solve_revision(revision, asked, _watch(revision.shop, asked.algorithm))


@contextmanager
def _watch(shop: Shop, algorithm: str) -> Iterator[Callbacks]:
    """Show progress and catch Ctrl-C. Until the kernels are ready there is no plan to keep, so Ctrl-C acts at once."""
    prepare_kernels_for(shop, algorithm)
    with interruption() as should_stop, progress_bar() as on_progress:
        yield Callbacks(on_progress, should_stop)
