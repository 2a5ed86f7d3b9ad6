"""The tables, their fields, and the headers under which people and ERP systems write them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple


class TableSchema(NamedTuple):
    """What one kind of table is called, the fields that it needs, and the headers that name each field.

    Titles and headers are separated by commas. Headers after a bar count only where no earlier one is present.
    """

    titles: str
    required: Sequence[str]
    headers: Mapping[str, str]


_JOB = (
    "job, job id, job no, job number, order, order id, order no, order number, "
    "work order, work order id, work order no, wo, production order, manufacturing order, mo, parent, production id"
)
_OPERATION = "operation id, operation no, op no | operation, op, operation name, task, activity, process"
_MACHINE = (
    "machine, machines, machine id, workstation, work station, resource | "
    "work centre, work center, workcentre, workcenter, workcenter id, workstation type"
)
_OF_JOB = {
    "release": "release, release date, earliest start, planned start date, available from",
    "due": "due, due date, delivery date, expected delivery date, date deadline",
    "deadline": "deadline, hard deadline",
    "weight": "weight, importance",
    "quantity": "quantity, qty, product qty, qty production, pieces",
    "family": "family, setup family, product family",
}
_OF_OPERATION = {"job": _JOB, "operation": f"{_OPERATION} | step, step no, sequence, seq"}
_SPAN = {
    "start": "start, from, begin, start time, started, from time",
    "end": "end, to, until, end time, finish, finished, to time",
}

SCHEMAS = {
    "settings": TableSchema("settings", ("setting", "value"), {"setting": "setting, key", "value": "value"}),
    "operations": TableSchema(
        "operations, routing, routings, steps, work order operations",
        ("job",),
        {
            "job": f"{_JOB} | reference",
            "operation": f"{_OPERATION} | name, description",
            "sequence": "step, step no, sequence, seq, sequence no, position | idx",
            "stage": "stage, sequence id",
            "machine": _MACHINE,
            "duration": "duration expected, expected duration | "
            "duration, processing time, run time, time, mins, minutes, hours",
            "time_per_piece": "time per piece, time per unit, time per part, cycle time, unit time",
            "fixed_time": "fixed time, setup time, setup min, setup mins, setup minutes, setup h, setup hours",
            "cost": "cost, processing cost, planned operating cost",
            "after": "after, predecessors",
            "lag": "lag, lag after, wait after",
            "uninterrupted": "uninterrupted, no pause",
            "pin_machine": "pin machine, pinned machine",
            "pin_start": "pin start, pinned start",
            "baseline_machine": "baseline machine",
            "baseline_start": "baseline start",
            "operation_release": "operation release, step release",
            **_OF_JOB,
        },
    ),
    "orders": TableSchema(
        "orders, jobs, work orders",
        ("job",),
        {"job": f"{_JOB} | name, id, reference", "unordered": "unordered", "baseline_late": "baseline late", **_OF_JOB},
    ),
    "machines": TableSchema(
        "machines, workstations, resources, work centres, work centers",
        ("machine",),
        {
            "machine": "machine, machine id, workstation, work station, resource | name, id",
            "work_centre": "work centre, work center, workcentre, workcenter, workstation type, group",
            "calendar": "calendar, shifts, shift pattern",
            "setup_table": "setup table, changeover table, changeovers",
            "initial_family": "initial family, current family",
            "setup_under_way": "setup under way, changeover under way",
            "setup_remaining": "setup remaining, changeover remaining",
        },
    ),
    "shifts": TableSchema(
        "shifts, calendars, working hours",
        ("start", "end"),
        {"calendar": "calendar, shift pattern | machine", "days": "days, day, weekdays", **_SPAN},
    ),
    "holidays": TableSchema(
        "holidays", ("date",), {"calendar": "calendar, shift pattern", "date": "date, holiday date | holiday, day"}
    ),
    "overtime": TableSchema(
        "overtime, extra shifts", ("start", "end"), {"calendar": "calendar, shift pattern | machine", **_SPAN}
    ),
    "downtime": TableSchema("downtime, maintenance, outages", ("machine", "end"), {"machine": _MACHINE, **_SPAN}),
    "changeovers": TableSchema(
        "changeovers, changeover, setups, setup",
        ("from",),
        {
            "table": "table, setup table | machine, work centre, work center",
            "from": "from, from family, from to",
            "to": "to, to family",
            "duration": "duration, time, setup time, changeover time, mins, minutes, hours",
            "cost": "cost, setup cost, changeover cost",
        },
    ),
    "precedences": TableSchema(
        "precedences, links",
        ("job", "operation"),
        {**_OF_OPERATION, "after_job": "after job, after order", "after_operation": "after operation"},
    ),
    "progress": TableSchema(
        "progress",
        ("job", "operation", "machine"),
        {
            **_OF_OPERATION,
            "machine": _MACHINE,
            **_SPAN,
            "remaining": "remaining, time remaining",
            "assumed": "assumed",
            "reported_at": "reported at",
            "reported_remaining": "reported remaining",
        },
    ),
}
DISPATCH = TableSchema(
    "dispatch",
    ("job", "operation", "machine", "start"),
    {**_OF_OPERATION, "machine": _MACHINE, **_SPAN, "family": "family"},
)
# The list of orders that is exported beside a dispatch list.
DISPATCHED_ORDERS = TableSchema(
    "orders", ("job", "completion", "due"), {"job": "job", "completion": "completion", "due": "due"}
)
FIELDS = sorted({field for schema in SCHEMAS.values() for field in schema.headers})

UNIT_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
DURATIONS = ("duration", "time_per_piece", "fixed_time", "lag", "remaining", "setup_remaining", "reported_remaining")


def words_of(text: str) -> str:
    """Lower-case words, without punctuation, and split where camelCase joins them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def header_parts(header: str) -> tuple[str, int | None]:
    """A header's words, and the seconds in the unit that ends it, as in "Time (min)" or "time_in_mins"."""
    words = words_of(header)
    rest, _, last = words.rpartition(" ")
    return (rest.removesuffix(" in") or words, UNIT_SECONDS[last]) if last in UNIT_SECONDS else (words, None)


def meaning_of(schema: TableSchema, header: str) -> tuple[str, int] | None:
    """The field that a header names, and how weak a sign of it that is."""
    for words, fields in ((words_of(header), tuple(schema.headers)), (header_parts(header)[0], DURATIONS)):
        for field in (field for field in fields if field in schema.headers):
            for weakness, tier in enumerate(schema.headers[field].split("|")):
                if words.replace(" ", "") in tier.replace(" ", "").split(","):
                    return field, weakness
    return None


def schema_by_title(title: str) -> tuple[str, str] | None:
    """The table that a sheet's or file's name announces, and what follows that word, as in "Changeovers lathe"."""
    for name, schema in SCHEMAS.items():
        for known in schema.titles.split(", "):
            words = known.replace(" ", "[ _-]?")
            if match := re.fullmatch(rf"[\W\d_]*{words}(?:[\W_]+(.*))?", title.strip(), re.IGNORECASE):
                return name, (match[1] or "").strip(" )")
    return None
