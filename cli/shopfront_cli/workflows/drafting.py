"""The steps of making a draft at the terminal: its news, its search, what it would change, and publishing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopfront.errors import Fault, InvalidInputError, StateError, invalid
from shopfront.formats.instances import Loaded
from shopfront.replan.starting_point import default_present
from shopfront.replan.stock_opening import known_deliveries
from shopfront.shop.plan_clock import stated_time
from shopfront.v1.news_pb2 import News
from shopfront.v1.schedule_pb2 import Draft
from shopfront_cli.display.difference import show_difference
from shopfront_cli.display.schedules import lateness, short_id, title_of
from shopfront_cli.display.terminal import print_line, print_notice
from shopfront_cli.files.inputs import indexed
from shopfront_cli.files.outputs import STANDARD_OUTPUT
from shopfront_cli.files.results import present_result
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.flags.schedule import WhichPlan
from shopfront_cli.parsing.news import gather_news, present_of
from shopfront_cli.parsing.present import live_present
from shopfront_cli.remote.schedules import RemoteSchedule, StoredPlan
from shopfront_cli.search.on_server import wait_for

_MOST_NAMED = 3


def starting_plan(remote: RemoteSchedule, base: str | None) -> StoredPlan | None:
    """The plan that --base names as DRAFT or DRAFT/PLAN, or else the published one, if there is one."""
    if base is None:
        return remote.plan(WhichPlan()) if remote.schedule.HasField("published") else None
    draft, has_number, number = base.rpartition("/")
    if not (has_number and number.isdecimal() and len(number) < 6):
        draft, number = base, "1"
    if not int(number):
        raise invalid("--base", "plans are counted from 1.")
    return remote.plan_of(remote.draft(draft), int(number))


def news_for(
    remote: RemoteSchedule, start: StoredPlan | None, export: Loaded | None, given: NewsFlags, *, has_origin_flag: bool
) -> News:
    """The news of the flags, on the clock of the export if there is one. Says from when the draft plans."""
    client = remote.client
    if start is None:
        if export is None and not remote.schedule.instance:
            raise StateError(f"{title_of(remote.schedule)} knows no shop yet. Name the export to plan.")
        shop = (export or indexed(client.get_instance(remote.schedule.instance))).shop
        if export is None and given.now is None:
            print_notice(f"Planning the shop as it stood at {shop.clock.show(shop.now)}.")
        return gather_news(shop, given, shop.now)
    current, plan = client.get_instance(start.instance), client.get_plan(start.name)
    instance, shop = export or indexed(current)
    latest = default_present(instance, plan, current if export else None)
    if export and (has_origin_flag or instance.WhichOneof("now_point")):
        present, reason = latest, "the export's present"
    else:
        ends = (stated_time(placed, "end", shop.clock) or 0 for placed in plan.operations)
        present, reason = live_present(shop.clock, latest, max(ends, default=0))
    news = gather_news(shop, given, present, known_deliveries(instance, plan))
    if news.WhichOneof("now_point"):
        present, reason = present_of(news, shop.clock, present), ""
    elif present != latest:
        news.now = present
    print_notice(f"Replanning {start.label} from {', '.join(filter(None, (shop.clock.show(present), reason)))}.")
    return news


def is_only_the_present(news: News) -> bool:
    return all(field.name in ("now", "now_time") for field, _ in news.ListFields())


@contextmanager
def faults_of(export: Path | None) -> Iterator[None]:
    """Place at the export's file what the server says of the instance that was read from it."""
    try:
        yield
    except InvalidInputError as error:
        places = {"instance": str(export)} if export else {}
        raise InvalidInputError(Fault(places.get(place, place), cause) for place, cause in error.faults) from None


def present_draft(remote: RemoteSchedule, draft: Draft, output: Path | None, report: Path | None) -> None:
    """Wait for a draft's plans, and show them with what the first would change. Exits if there is none."""
    client = remote.client
    print_notice(f"Created draft {short_id(draft.name)}: {draft.summary}.")
    result = wait_for(client, draft.run.name)
    # Relaxing may have moved the run to another instance.
    instance = client.get_run(draft.run.name).instance
    if output != STANDARD_OUTPUT:
        # Those are against the plan that the draft builds on, which need not be the published one.
        result.ClearField("changes")
    present_result(result, lambda: indexed(client.get_instance(instance)), output, report)
    if output == STANDARD_OUTPUT:
        return
    print_line()
    best = result.plans[0].name
    if remote.schedule.HasField("published"):
        published = remote.version()
        difference = client.compare_plans(remote.name, best, published.plan)
        show_difference(difference, remote.clock(instance), "plan 1", f"version {published.number}")
    else:
        print_line(f"Plan 1 has {lateness(client.evaluate('', best).values)}.")


def conclude(remote: RemoteSchedule, draft: Draft, *, publish: bool, is_quiet: bool = False) -> None:
    """Publish a draft's first plan, or say how to. With `is_quiet`, standard output is left alone."""
    if publish:
        publish_plan(remote, draft, 1, "", is_quiet=is_quiet)
        return
    if others := _left_out(remote, draft):
        print_notice(f"This draft does not include {others}. To build on one, give --base.")
    print_notice(f"Nothing has changed yet. To put it in force: shopfront schedule publish {short_id(draft.name)}")


def publish_plan(remote: RemoteSchedule, draft: Draft, number: int, note: str, *, is_quiet: bool = False) -> None:
    others = _left_out(remote, draft)
    published = remote.client.publish_draft(draft.name, plan_number=number, note=note).published
    say = print_notice if is_quiet else print_line
    say(f"Published plan {number} of draft {short_id(draft.name)} as version {published.number}.")
    if others:
        print_notice(f"It does not include {others}. Send again what of that still holds.")


def _left_out(remote: RemoteSchedule, draft: Draft) -> str:
    """The other open drafts, less those that this one builds on, for people."""
    by_run = {each.run.name: each for each in remote.open_drafts() if each.name != draft.name}
    while base := by_run.pop(draft.base_plan.partition("/plans/")[0], None):
        draft = base
    named = [f"draft {short_id(each.name)} ({each.display_name})" for each in by_run.values()]
    rest = [f"{len(named) - _MOST_NAMED:,} more"] * (len(named) > _MOST_NAMED)
    return " or ".join([*named[:_MOST_NAMED], *rest])
