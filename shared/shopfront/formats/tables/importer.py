"""From CSV files or a workbook to an instance, with what was understood on the way."""

from collections.abc import Callable, Sequence
from pathlib import PurePath

from shopfront import limits
from shopfront.errors import Faults, InvalidInputError, invalid, not_one_of, quoted
from shopfront.formats.import_log import ImportLog
from shopfront.formats.sheets.cells import Rows, Sheet, text_of
from shopfront.formats.sheets.csv_reader import read_csv
from shopfront.formats.sheets.workbook_reader import WORKBOOK_MARKS, read_workbook
from shopfront.formats.tables.column_mapping import plain_keys
from shopfront.formats.tables.header_rows import find_header
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.job_tables import JobReader
from shopfront.formats.tables.link_tables import LinkReader
from shopfront.formats.tables.material_tables import read_materials
from shopfront.formats.tables.plain_times import adopt_stated_unit, question_plain_times
from shopfront.formats.tables.plant_tables import list_machines, read_plant
from shopfront.formats.tables.resource_tables import ResourceReader
from shopfront.formats.tables.schemas import DISPATCH, FIELDS, IGNORE, PROGRESS_FIELDS, SCHEMAS
from shopfront.formats.tables.settings_table import finish_clock, read_settings
from shopfront.formats.tables.table_finder import find_tables
from shopfront.garbage import collector_paused
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

XLSX_SUFFIXES = (".xlsx", ".xlsm")
_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": (".", ","),
    "date_numbers": ("units", "excel"),
    "matrix": ("machines", "steps"),
    "hidden_rows": ("skip", "read"),
    "top_priority": ("lowest", "highest"),
    "times_in": ("s", "min", "h", "d"),
}


def mapped_headers(options: ImportOptions) -> dict[str, str]:
    """The field that the user names for each header, by the header's words.

    Raises InvalidInputError for an unknown field or table, and for any other option that is not one of its few words.
    """
    faults = Faults()
    for name, allowed in _CHOICES.items():
        if getattr(options, name) not in ("", *allowed):
            faults.add(name, f"{quoted(getattr(options, name))} is neither {' nor '.join(map(quoted, allowed))}.")
    for option, kind, known in (("columns", "field", FIELDS), ("sheets", "table", SCHEMAS)):
        for word in getattr(options, option).values():
            if word not in (*known, IGNORE):
                faults.add(option, not_one_of(kind, word, (*known, IGNORE)))
    faults.raise_any()
    return {form: field for key, field in options.columns.items() for form in plain_keys(key)}


def is_workbook(file: File) -> bool:
    """Whether a file is a workbook. ERP systems also give the suffix .xls to plain text."""
    return file.content.startswith(WORKBOOK_MARKS) or PurePath(file.name).suffix.lower() in (*XLSX_SUFFIXES, ".ods")


def read_sheets(files: Sequence[File], options: ImportOptions, notices: list[str]) -> list[Sheet]:
    """The sheets of CSV files and workbooks, without the empty ones."""
    mapped = mapped_headers(options)
    sheets = []

    def header_score(rows: Rows) -> float:
        """The number of known fields in the best header. The number of columns breaks ties."""
        known = max(len(find_header(schema, rows, mapped).all) for schema in (*SCHEMAS.values(), DISPATCH))
        widths = sorted(map(len, filter(None, rows))) or [0]
        return known + min(0.9, widths[len(widths) // 2] / 1000 + widths[-1] / 10**6)

    for file in files:
        prefix = file.name if len(files) > 1 else ""
        try:
            if is_workbook(file):
                own = read_workbook(file.content)
            elif (
                file.content.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith((b"<html", b"<!doc", b"<?xml", b"<table"))
            ):
                raise invalid("", "this is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or CSV.")
            else:
                own = [read_csv(file.content, file.name, options.encoding, header_score, notices.append)]
        except InvalidInputError as error:
            raise error.within(prefix, ", ") from None
        sheets += [sheet._replace(place=", ".join(filter(None, (prefix, sheet.place)))) for sheet in own]
    filled = (sheet for sheet in sheets if any(text_of(cell) for row in sheet.rows for cell in row))
    return [sheet._replace(origin=number) for number, sheet in enumerate(filled)]


@collector_paused()
def import_tables(
    files: Sequence[File], options: ImportOptions, log: ImportLog
) -> tuple[Instance, Callable[[InvalidInputError], InvalidInputError]]:
    """The instance, and how to place its faults at the cells that they came from."""
    faults = Faults()
    instance = Instance()
    log.sheets = read_sheets(files, options, log.notices)
    tables = find_tables(log.sheets, options, mapped_headers(options), faults, log)
    context = ImportContext(tables, options, faults, log.notices)
    read_settings(context, instance)
    adopt_stated_unit(context)
    list_machines(context)
    resources = ResourceReader(context, instance)
    resources.list_resources()
    read_materials(context, instance)
    links = LinkReader(context, instance, JobReader(context, instance).read_jobs())
    links.read_after_cells()
    limits.refuse_above(limits.MAX_MACHINES, len(context.machines.known), "machines")
    read_plant(context, instance, resources)
    links.read_precedences()
    links.read_progress()
    if not instance.jobs:
        faults.raise_any()
        raise invalid("", f"the shop is empty: {_why_empty(context)}")
    question_plain_times(context)
    finish_clock(context, instance)
    faults.raise_any()
    return instance, context.sources.locate


def _why_empty(context: ImportContext) -> str:
    if not context.jobs.known:
        return "there are no rows of operations below the header."
    tables = [*context.tables.get("orders", ()), *context.tables["operations"]]
    ways = [t.flag(column, IGNORE) for t in tables for field, column in t.columns.items() if field in PROGRESS_FIELDS]
    ways += ["--hidden-rows read"] * any(table.sheet.hidden_rows for table in tables)
    advice = f" To plan them all the same, give {' '.join(dict.fromkeys(ways))}." if ways else ""
    return f"all its rows are done, cancelled or hidden.{advice}"
