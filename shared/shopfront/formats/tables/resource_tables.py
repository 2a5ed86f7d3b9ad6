"""The tables about people and tools: who there is, the crews of each shift, and absences."""

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.list_cells import names_in
from shopfront.formats.tables.notices import abridged
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.table import Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance, Resource


class ResourceReader:
    """Writes the resources into an instance: first their names, and once the calendars are read, their hours."""

    def __init__(self, context: ImportContext, instance: Instance) -> None:
        self._context = context
        self._instance = instance
        self._numbers: dict[str, int] = {}

    def list_resources(self) -> None:
        """Define the resources and their skills, before the operations refer to them."""
        context = self._context
        for kind in ("resources", "tools"):
            for row in context.rows(kind):
                if row.text("resource") in context.resources.known:
                    advice = "For several shifts, use a Crews table."
                    row.fault("resource", f"{quoted(row.text('resource'))} is listed twice. {advice}")
                elif name := row.read("resource", context.resources.define, required=True):
                    resource = self._add(name, row)
                    resource.tool = kind == "tools" or bool(row.read("is_tool", yes_or_no))
                    if (capacity := row.read("capacity", context.amount)) is not None:
                        resource.capacity = capacity
                    self._read_skills(resource, row)
        for row in context.rows("crews"):
            if name := row.read("resource", context.resources.use, required=True):
                self._read_skills(self._resource(name) if name in self._numbers else self._add(name, row), row)
        places = [
            table.sheet.place for kind in ("resources", "tools", "crews") for table in context.tables.get(kind, ())
        ]
        context.resources.listed_on = " or ".join(places)

    def _add(self, name: str, row: Row | None) -> Resource:
        limits.refuse_above(limits.MAX_RESOURCES, len(self._numbers) + 1, "resources")
        self._numbers[name] = len(self._numbers)
        if row:
            self._context.sources.add(f"resources[{self._numbers[name]}]", row)
        return self._instance.resources.add(id=name)

    def _resource(self, name: str) -> Resource:
        return self._instance.resources[self._numbers[name]]

    def _read_skills(self, resource: Resource, row: Row) -> None:
        names = row.read("skills", lambda cell: names_in(text_of(cell))) or ()
        earlier = set(resource.skills)
        resource.skills.extend(skill for skill in map(self._context.skills.use, names) if skill not in earlier)

    def add_unlisted(self) -> None:
        """Without a table of them, each name that the work needs is one resource."""
        context = self._context
        if unlisted := [name for name in context.resources.known if name not in self._numbers]:
            names = abridged(list(map(quoted, unlisted)))
            context.notices.add(f"There is no table of people and tools, so there is one each of {names}, at any hour.")
            for name in unlisted:
                self._add(name, None)
        context.resources.listed_on = context.resources.listed_on or "any row of the operations"

    def read_hours(self, calendars: IdRegistry) -> None:
        """Give the resources their calendars, crews and absences."""
        context = self._context
        for row in context.rows("crews"):
            if name := context.resources.find(row.text("resource")):
                crews = self._resource(name).crews
                context.sources.add(f"resources[{self._numbers[name]}].crews[{len(crews)}]", row)
                crews.add(calendar=row.read("calendar", calendars.refer), capacity=row.read("capacity", context.amount))
        for row in (*context.rows("resources"), *context.rows("tools")):
            if (name := row.text("resource")) in self._numbers:
                resource = self._resource(name)
                # Without a column for it, a calendar that is named after somebody is theirs.
                is_by_name = "calendar" not in row.table.columns and not resource.crews
                resource.calendar = (
                    calendars.find(name) if is_by_name else row.read("calendar", calendars.refer)
                ) or ""
        for row in context.rows("absences"):
            self.read_absence(row, "resource")

    def read_absence(self, row: Row, field: str) -> None:
        """Add the period of a row to the resource that its `field` names."""
        context = self._context
        if name := row.read(field, context.resources.refer, required=True):
            downtime = self._resource(name).downtime
            context.sources.add(f"resources[{self._numbers[name]}].downtime[{len(downtime)}]", row)
            absence = downtime.add(amount=row.read("amount", context.amount))
            set_time(context, absence, "start", row, "start")
            set_time(context, absence, "end", row, "end", end_of_day=True)
