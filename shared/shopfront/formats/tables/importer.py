"""From CSV files or a workbook to an instance, with what was understood on the way."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath

from shopfront import limits
from shopfront.errors import Faults, InvalidInputError, invalid, not_one_of, quoted
from shopfront.formats.tables.file_readers import Rows, Sheet, read_csv, read_workbook
from shopfront.formats.tables.headers import DISPATCH, FIELDS, SCHEMAS, schema_by_title, words_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.job_tables import JobReader
from shopfront.formats.tables.plant_tables import IMPOSSIBLE, list_machines, read_plant
from shopfront.formats.tables.settings_table import finish_clock, read_settings
from shopfront.formats.tables.table import IGNORE, Table, find_header, text_of
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_CHOICES = {"date_order": ("dmy", "mdy"), "decimal": (".", ","), "date_numbers": ("units", "excel")}


def mapped_headers(options: ImportOptions) -> dict[str, str]:
    """The field that the user names for each header, by the header's words.

    Raises InvalidInputError for an unknown field, and for any other option that is not one of its few words.
    """
    faults = Faults()
    for name, allowed in _CHOICES.items():
        if getattr(options, name) not in ("", *allowed):
            faults.add(name, f"{quoted(getattr(options, name))} is neither {' nor '.join(map(quoted, allowed))}.")
    for field in options.columns.values():
        if field not in (*FIELDS, IGNORE):
            faults.add("columns", not_one_of("field", field, (*FIELDS, IGNORE)))
    faults.raise_any()
    return {words_of(header): field for header, field in options.columns.items()}


def is_workbook(file: File) -> bool:
    is_archive = file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return is_archive or PurePath(file.name).suffix.lower() in WORKBOOK_SUFFIXES


def read_sheets(files: Sequence[File], options: ImportOptions, notices: list[str]) -> list[Sheet]:
    """The sheets of CSV files and workbooks, without the empty ones."""
    mapped = mapped_headers(options)
    sheets = []

    def header_score(rows: Rows) -> float:
        """The number of known fields in the best header. The number of columns breaks ties."""
        known = max(len(find_header(schema, rows, mapped)[1]) for schema in (*SCHEMAS.values(), DISPATCH))
        return known + min(0.9, max(map(len, rows), default=0) / 1000)

    for file in files:
        prefix = file.name if len(files) > 1 else ""
        try:
            if is_workbook(file):
                own = read_workbook(file.content)
            else:
                own = [read_csv(file.content, file.name, options.encoding, header_score, notices.append)]
        except InvalidInputError as error:
            raise error.within(prefix, ", ") from None
        sheets += [sheet._replace(place=", ".join(filter(None, (prefix, sheet.place)))) for sheet in own]
    return [sheet for sheet in sheets if any(text_of(cell) for row in sheet.rows for cell in row)]


def _schema_name(sheet: Sheet, mapped: Mapping[str, str], *, is_alone: bool) -> str | None:
    """Which table a sheet is: by its title, unless it is alone or its header is plainly that of the operations."""
    fields = find_header(SCHEMAS["operations"], sheet.rows, mapped)[1]
    titled = (schema_by_title(sheet.title) or (None,))[0]
    is_routing = {"job", "machine"} <= fields and bool({"duration", "time_per_piece"} & fields)
    return "operations" if is_alone or (is_routing and titled in (None, "orders")) else titled


def _with_corner(sheet: Sheet, mapped: Mapping[str, str]) -> Sheet:
    """A sheet of changeovers with "from" in its corner, which a matrix often leaves empty."""
    rows = list(sheet.rows)
    if "from" not in find_header(SCHEMAS["changeovers"], rows, mapped)[1]:
        first = next((index for index, row in enumerate(rows) if any(map(text_of, row[1:]))), 0)
        rows[first] = ["from", *rows[first][1:]]
    return sheet._replace(rows=rows)


def _holds_durations(table: Table, column: int) -> bool:
    """Whether most cells of a column look like a duration, or like a sign for "impossible"."""
    texts = [text_of(cell).casefold() for cell in table.cells_of([column])]
    fitting = sum(text in IMPOSSIBLE or text[0].isdigit() or text.startswith("pt") for text in texts)
    return 2 * fitting > len(texts)


def _settle_columns(name: str, table: Table) -> None:
    """Decide whether a table's spare columns are a matrix, and require the columns that it needs otherwise."""
    spare = [column for column in table.spare if column not in table.refused]
    if name == "changeovers" and "to" not in table.columns:
        table.take_as_matrix(spare)
    elif name == "changeovers" and "cost" not in table.columns:
        table.require("duration")
    elif name == "operations":
        if not {"machine", "duration", "time_per_piece"} & table.columns.keys():
            # The textbook layout: a column for each machine, holding durations or a sign for "impossible".
            table.take_as_matrix([column for column in spare if _holds_durations(table, column)])
        if len(table.matrix) < 2:
            table.require("machine", "time_per_piece" if "time_per_piece" in table.columns else "duration")


def _tables(
    sheets: Sequence[Sheet], mapped: Mapping[str, str], faults: Faults, notices: list[str]
) -> dict[str, list[Table]]:
    """The sheets as tables, by the name of their schema, with a notice on how each was understood."""
    tables: dict[str, list[Table]] = {}
    for sheet in sheets:
        if name := _schema_name(sheet, mapped, is_alone=len(sheets) == 1):
            table = Table(
                SCHEMAS[name], _with_corner(sheet, mapped) if name == "changeovers" else sheet, mapped, faults
            )
            _settle_columns(name, table)
            tables.setdefault(name, []).append(table)
            notices.append(table.summary(name))
        else:
            notices.append(f"Ignored {sheet.place}: its name is none of {', '.join(SCHEMAS)}.")
    if "operations" not in tables:
        faults.add(
            "",
            "there is no table of operations. Name its sheet or file Operations." if sheets else "the file is empty.",
        )
    headers = {words_of(header) for group in tables.values() for table in group for header in table.headers}
    for header in sorted(mapped.keys() - headers):
        faults.add("columns", f"no table has a column {quoted(header)}.")
    faults.raise_any()
    return tables


def import_tables(
    files: Sequence[File], options: ImportOptions, notices: list[str]
) -> tuple[Instance, Callable[[InvalidInputError], InvalidInputError]]:
    """The instance, and how to place its faults at the cells that they came from."""
    faults = Faults()
    instance = Instance()
    tables = _tables(read_sheets(files, options, notices), mapped_headers(options), faults, notices)
    context = ImportContext(tables, options, faults, notices)
    jobs = JobReader(context, instance)
    read_settings(context, instance)
    list_machines(context)
    jobs.read_jobs()
    limits.refuse_above(limits.MAX_MACHINES, len(context.machines.known), "machines")
    read_plant(context, instance)
    jobs.read_links_and_progress()
    if not instance.jobs:
        faults.raise_any()
        raise invalid("", "the shop is empty: there are no rows of operations below the header.")
    finish_clock(context, instance)
    faults.raise_any()
    return instance, context.sources.locate
