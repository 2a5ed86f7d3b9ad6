"""The tables, their fields, and each field's usual English headers. `vocabulary/` has the rarer and foreign ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class TableSchema:
    """What one kind of table is called, the fields that it needs, and the headers that name each field.

    Titles and headers are separated by commas. Headers after a bar count only where no earlier one is present. Those
    listed here win over any from the vocabulary, and are taken at their word, whatever their cells hold.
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
    "item": "",
    "priority": "",
    "status": "",
    "order_status": "",
    "done": "",
    "cancelled": "",
    "docstatus": "docstatus",
    "completed_quantity": "",
    "produced_quantity": "",
    "remaining_quantity": "",
    "percent_complete": "",
    "actual_end": "",
}
_OF_OPERATION = {"job": _JOB, "operation": f"{_OPERATION} | step, step no, sequence, seq"}
_SPAN = {
    "start": "start, from, begin, start time, started, from time",
    "end": "end, to, until, end time, finish, finished, to time",
}
_RESOURCE = "resource, person, person or tool, operator, employee, worker, crew | name, id"
_OF_RESOURCE = {
    "capacity": "capacity, size, headcount, count, number, how many | quantity, qty",
    "calendar": "calendar, shift, shifts, shift pattern",
    "skills": "skills, skill, qualifications",
}
_RESOURCES = "people and tools, resources, people, operators | operator"
_MATERIAL = "material, component | item, item code, part, name, id"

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
            "needs": "needs",
            "option_needs": "option needs",
            "operator": "operator, person, worker, crew",
            "tool": "tool, tools, fixture, mould, mold",
            "skill": "skill, skills",
            "baseline_setup_start": "baseline setup start",
            "baseline_resources": "baseline resources",
            "consumes": "consumes",
            "produces": "produces",
            "material": "material, component",
            "material_quantity": "material quantity, material qty, component quantity, component qty",
            "max_wait": "max wait, max wait after, maximum wait",
            "transfer_share": "transfer share",
            "pieces_per_hour": "",
            "pieces_per_cycle": "",
            "time_unit": "",
            "time_is_fixed": "",
            "route": "",
            "job_and_operation": "",
            "capacity": "",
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
            "capacity": "",
            "pieces_per_cycle": "",
        },
    ),
    "resources": TableSchema(
        "people and tools, people, operators, staff, workers, employees",
        ("resource",),
        {"resource": _RESOURCE, "is_tool": "tool, is tool", **_OF_RESOURCE},
    ),
    "tools": TableSchema("tools, fixtures", ("resource",), {"resource": f"tool, fixture, {_RESOURCE}", **_OF_RESOURCE}),
    "crews": TableSchema("crews", ("resource",), {"resource": _RESOURCE, **_OF_RESOURCE}),
    "absences": TableSchema(
        "absences", ("resource", "end"), {"resource": f"tool, {_RESOURCE}", **_SPAN, "amount": "amount, how many"}
    ),
    "materials": TableSchema(
        "materials, stock, inventory",
        ("material", "stock"),
        {
            "material": _MATERIAL,
            "stock": "stock, in stock, on hand, qty on hand, actual qty | quantity, qty",
            "stock_origin": "stock origin",
            "stock_origin_counted": "stock origin counted",
        },
    ),
    "receipts": TableSchema(
        "receipts, deliveries",
        ("material", "arrival", "quantity"),
        {
            "material": _MATERIAL,
            "arrival": "arrival, arrival date, expected date | delivery date, date",
            "quantity": "quantity, qty",
            "assumed": "assumed",
            "in_stock_origin": "in stock origin",
        },
    ),
    "shifts": TableSchema(
        "shifts, calendars, working hours",
        ("start", "end"),
        {"calendar": "calendar, shift pattern | machine | person", "days": "days, day, weekdays", **_SPAN},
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
            "needs": "needs",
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
            "resources": _RESOURCES,
        },
    ),
}
DISPATCH = TableSchema(
    "dispatch",
    ("job", "operation", "machine", "start"),
    {
        **_OF_OPERATION,
        "machine": _MACHINE,
        **_SPAN,
        "family": "family",
        "resources": _RESOURCES,
        "setup_start": "setup from, setup start",
        "setup_resources": "setup by, setup resources",
    },
)
# The title of the list for each person, which is exported beside a dispatch list.
PEOPLE_LIST = "People and tools"
# The list of orders that is exported beside a dispatch list.
DISPATCHED_ORDERS = TableSchema(
    "orders", ("job", "completion", "due"), {"job": "job", "completion": "completion", "due": "due"}
)
FIELDS = sorted({field for schema in (*SCHEMAS.values(), DISPATCH) for field in schema.headers})

IGNORE = "ignore"

# The fields by what their cells hold.
DURATIONS = (
    "duration",
    "time_per_piece",
    "fixed_time",
    "lag",
    "remaining",
    "setup_remaining",
    "reported_remaining",
    "max_wait",
)
NUMBERS = (
    "cost",
    "weight",
    "quantity",
    "completed_quantity",
    "produced_quantity",
    "remaining_quantity",
    "pieces_per_hour",
    "pieces_per_cycle",
    "capacity",
    "amount",
    "stock",
    "stock_origin",
    "material_quantity",
    "transfer_share",
)
ORDER_DATES = ("release", "due", "deadline")
IDS = (
    "job",
    "item",
    "operation",
    "sequence",
    "machine",
    "work_centre",
    "family",
    "after",
    "calendar",
    "table",
    "resource",
    "operator",
    "tool",
    "skill",
    "material",
)
# These say how much of the work is done.
AMOUNT_DONE_FIELDS = ("completed_quantity", "produced_quantity", "remaining_quantity", "percent_complete")
PROGRESS_FIELDS = ("status", "order_status", "done", "cancelled", "docstatus", "actual_end", *AMOUNT_DONE_FIELDS)
NEED_FIELDS = ("needs", "operator", "skill", "tool")
# Any of these says how long an operation takes.
WORK_FIELDS = ("duration", "time_per_piece", "pieces_per_hour")
