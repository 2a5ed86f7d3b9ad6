"""`shopfront schedule promise`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront.errors import ConflictError, StateError, invalid
from shopfront_cli.exit_codes import EXIT_NO_PLAN
from shopfront_cli.flags.common import JsonOutput
from shopfront_cli.flags.declaration import flag, switch
from shopfront_cli.flags.schedule import WhichSchedule


def promise(
    order: Annotated[
        Path | None,
        typer.Argument(metavar="ORDER", help="One order: its rows as in your exports, or a job as JSON."),
    ] = None,
    *,
    like: Annotated[str | None, flag("JOB", "Ask about a repeat of an order that the schedule has.")] = None,
    name: Annotated[str | None, flag("ID", "The new order's id.", names=["--id"])] = None,
    wanted: Annotated[
        str | None, flag("TIME", "When the customer wants it. A date means its end. Default: the order's due date.")
    ] = None,
    now: Annotated[str | None, flag("TIME", "The present. Default: the time of day.")] = None,
    accept: Annotated[
        bool, switch("--accept", "Make a draft with the order, at the date that harms no other.")
    ] = False,
    publish: Annotated[bool, switch("--publish", "Accept it, and publish that draft at once.")] = False,
    expedite: Annotated[
        bool, switch("--expedite", "Accept it at the wanted date, although other orders pay for that.")
    ] = False,
    output: JsonOutput = None,
    which: WhichSchedule,
) -> None:
    """Say when a new order can be complete, and what sooner costs.

    Unless you accept it, this changes nothing.
    """
    from shopfront_cli.display.promise import show_promise
    from shopfront_cli.display.terminal import print_notice
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.parsing.inquiries import order_in_file, order_like, wanted_time
    from shopfront_cli.parsing.news_values import time_in_units
    from shopfront_cli.parsing.present import present_in
    from shopfront_cli.remote.schedules import opened
    from shopfront_cli.workflows.drafting import conclude

    if (order is None) == (like is None):
        raise invalid("", "name either a file with the order, or with --like an order to repeat.")
    check_writable(output, *filter(None, [order]))
    with opened(which) as remote:
        client, version, clock = remote.client, remote.version(), remote.clock()
        if order:
            job = order_in_file(order, remote.schedule.import_options, clock)
        else:
            job = order_like(like or "", client.get_instance(version.instance))
        job.id = name or job.id
        present = present_in(version, clock).time if now is None else time_in_units(clock, now, "--now")
        date = wanted_time(wanted, job, clock)
        answer = client.promise_date(remote.name, job, wanted=date, now=present)
        write_json(answer, output)
        for notice in answer.notices:
            print_notice(notice)
        if output != STANDARD_OUTPUT:
            show_promise(answer, job.id, date, clock)
        if not (answer.HasField("earliest") or answer.HasField("expedited")):
            raise typer.Exit(EXIT_NO_PLAN)
        if accept or publish or expedite:
            if answer.HasField("expedited") and not expedite:
                if not answer.HasField("earliest"):
                    raise StateError("the order cannot be accepted without harming others. Give --expedite to do so.")
                date = answer.earliest.completion
                print_notice(f"It is accepted for {clock.show(date)}. Only --expedite lets other orders pay.")
            draft = client.draft_promised_order(remote.name, job, wanted=date, now=present)
            if draft.base_version != version.number:
                client.delete_draft(draft.name)
                raise ConflictError("another plan was published meanwhile, so the promise may not hold. Ask again.")
            conclude(remote, draft, publish=publish, is_quiet=output == STANDARD_OUTPUT)
