"""A dispatch list, with a table for each machine or person."""

from collections.abc import Sequence
from itertools import groupby

from shopfront.schedules.dispatch import TASK_WORDS, note_of
from shopfront.shop.clock import Clock
from shopfront.v1.schedule_pb2 import DispatchEntry
from shopfront_cli.display.terminal import print_line, print_table


def show_dispatch_list(entries: Sequence[DispatchEntry], clock: Clock) -> None:
    if not entries:
        print_line("There is nothing to do in that time.")
    for owner, own in groupby(entries, key=lambda entry: entry.resource or entry.machine):
        rows = [_cells(entry, clock) for entry in own]
        header = [title for title in rows[0] if any(row[title] for row in rows)]
        print_line()
        print_line(owner)
        print_table(header, ([row[title] for title in header] for row in rows), left=range(len(header)))


def _cells(entry: DispatchEntry, clock: Clock) -> dict[str, str]:
    return {
        "from": clock.show(entry.start),
        "until": clock.show(entry.end),
        "task": TASK_WORDS[entry.task],
        "order": entry.job,
        "operation": entry.operation,
        "machine": entry.machine if entry.resource else "",
        "with": ", ".join(each for each in entry.resources if each != entry.resource),
        "note": note_of(entry),
    }
