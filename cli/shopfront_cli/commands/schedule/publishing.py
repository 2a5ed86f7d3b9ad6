"""`shopfront schedule publish` and `discard`."""

from shopfront_cli.flags.common import PlanNumber
from shopfront_cli.flags.schedule import DraftId, Note, WhichSchedule


def publish(draft: DraftId = None, *, plan: PlanNumber = 1, note: Note = "", which: WhichSchedule) -> None:
    """Put a plan of a draft in force.

    It is refused if another plan has been published since the draft was made.
    """
    from shopfront_cli.remote.schedules import opened
    from shopfront_cli.workflows.drafting import publish_plan

    with opened(which) as remote:
        chosen = remote.draft(draft)
        remote.plan_of(chosen, plan)
        publish_plan(remote, chosen, plan, note)


def discard(draft: DraftId = None, *, which: WhichSchedule) -> None:
    """Delete a draft, and stop its search."""
    from shopfront_cli.display.schedules import short_id
    from shopfront_cli.display.terminal import print_line
    from shopfront_cli.remote.schedules import opened

    with opened(which) as remote:
        chosen = remote.draft(draft)
        remote.client.delete_draft(chosen.name)
    print_line(f"Discarded draft {short_id(chosen.name)}: {chosen.display_name}")
