"""The tables about working hours: shifts, holidays and overtime."""

from datetime import date, datetime
from functools import partial

from shopfront.errors import unknown
from shopfront.formats.sheets.cells import Cell
from shopfront.formats.tables.dates import excel_date, time_of_day, weekdays
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.sheet_kinds import title_suffix
from shopfront.formats.tables.table import Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Calendar, Instance

DEFAULT_CALENDAR = "shifts"


def read_calendars(context: ImportContext, instance: Instance) -> IdRegistry:
    """Add the calendars of the Shifts, Holidays and Overtime tables to the instance, and return their ids."""
    names = IdRegistry("calendar", context.notices)
    calendars: dict[str, Calendar] = {}

    def named_by_sheet(row: Row) -> str:
        """Only a machine or a work centre counts: "Holidays 2027" are everyone's."""
        title = title_suffix(row.table.sheet.title)
        return (context.machines.find(title) or context.work_centres.find(title) or "") if title else ""

    def calendar(row: Row) -> Calendar:
        name = row.read("calendar", names.use) or names.use(named_by_sheet(row) or DEFAULT_CALENDAR)
        if name not in calendars:
            context.sources.add(f"calendars[{len(calendars)}]", row)
            calendars[name] = instance.calendars.add(id=name)
        return calendars[name]

    def holiday(row: Row, cell: Cell) -> date:
        day = excel_date(cell, row.table.sheet) if isinstance(cell, float) else context.dates.read(cell)
        return day.date() if isinstance(day, datetime) else day

    for table in context.tables.get("shifts", ()):
        table.require("days")
    for row in context.rows("shifts"):
        owner = calendar(row)
        if any(map(row.text, ("days", "start", "end"))):
            start, end = (row.read(field, time_of_day, required=True) or "" for field in ("start", "end"))
            owner.shifts.add(days=row.read("days", weekdays, required=True), start=start, end=end)
    for row in context.rows("holidays"):
        day = row.read("date", partial(holiday, row), required=True)
        is_for_one = row.text("calendar") or named_by_sheet(row) or not calendars
        owners = [calendar(row)] if is_for_one else list(calendars.values())
        if day:
            for owner in owners:
                owner.holidays.append(day.isoformat())
    for row in context.rows("overtime"):
        for owner in _overtime_owners(context, row, calendars, names):
            context.sources.add(f"calendars[{list(calendars).index(owner.id)}].overtime[{len(owner.overtime)}]", row)
            period = owner.overtime.add()
            set_time(context, period, "start", row, "start")
            set_time(context, period, "end", row, "end", end_of_day=True)
    return names


def _overtime_owners(
    context: ImportContext, row: Row, calendars: dict[str, Calendar], names: IdRegistry
) -> list[Calendar]:
    """The calendar that a row or its sheet names, or else all. A new one would be always open, which nobody means."""
    title = title_suffix(row.table.sheet.title)
    name = row.text("calendar") or (title and (context.machines.find(title) or context.work_centres.find(title)))
    if not name:
        if not calendars:
            context.notices.add(
                "There are no shifts or holidays, so the machines are always open and overtime has no effect."
            )
        return list(calendars.values())
    if known := names.find(name):
        return [calendars[known]]
    row.fault("calendar", f"{unknown('calendar', name, calendars)} Overtime adds to a calendar that has shifts.")
    return []
