"""From CSV files or a workbook to an instance, with what was understood on the way."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath

from shopfront import limits
from shopfront.errors import Faults, InvalidInputError, invalid, not_one_of, quoted
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.clocks import finish_clock, read_settings
from shopfront.formats.tables.headers import DISPATCH, FIELDS, KINDS, kind_by_title, words_of
from shopfront.formats.tables.jobs import JobReader
from shopfront.formats.tables.plant import IMPOSSIBLE, list_machines, read_plant
from shopfront.formats.tables.sheets import Rows, Sheet, read_csv, read_workbook
from shopfront.formats.tables.table import IGNORE, Table, find_header, text_of
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_CHOICES = {"date_order": ("dmy", "mdy"), "decimal": (".", ","), "date_numbers": ("units", "excel")}


def mapped_headers(options: ImportOptions) -> dict[str, str]:
    """Checks the options that take one of a few words, and returns the columns' by their headers' words."""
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
    mapped, sheets = mapped_headers(options), []

    def headerness(rows: Rows) -> float:
        known = max(len(find_header(kind, rows, mapped)[1]) for kind in (*KINDS.values(), DISPATCH))
        return known + min(0.9, max(map(len, rows), default=0) / 1000)

    for file in files:
        prefix = file.name if len(files) > 1 else ""
        try:
            own = (
                read_workbook(file.content)
                if is_workbook(file)
                else [read_csv(file.content, file.name, options.encoding, headerness, notices.append)]
            )
        except InvalidInputError as error:
            raise error.within(prefix, ", ") from None
        sheets += [sheet._replace(place=", ".join(filter(None, (prefix, sheet.place)))) for sheet in own]
    return [sheet for sheet in sheets if any(text_of(cell) for row in sheet.rows for cell in row)]


def _kind_of(sheet: Sheet, mapped: Mapping[str, str], *, is_alone: bool) -> str | None:
    """By its name, unless its header is plainly that of the operations."""
    fields = find_header(KINDS["operations"], sheet.rows, mapped)[1]
    titled = (kind_by_title(sheet.title) or (None,))[0]
    is_routing = {"job", "machine"} <= fields and bool({"duration", "time_per_piece"} & fields)
    return "operations" if is_alone or (is_routing and titled in (None, "orders")) else titled


def _with_corner(sheet: Sheet, mapped: Mapping[str, str]) -> Sheet:
    """A matrix of changeovers often has nothing in its corner."""
    rows = list(sheet.rows)
    if "from" not in find_header(KINDS["changeovers"], rows, mapped)[1]:
        first = next((index for index, row in enumerate(rows) if any(map(text_of, row[1:]))), 0)
        rows[first] = ["from", *rows[first][1:]]
    return sheet._replace(rows=rows)


def _settle_columns(name: str, table: Table) -> None:
    spare = [column for column in table.spare if column not in table.refused]
    if name == "changeovers" and "to" not in table.columns:
        table.take_as_matrix(spare)
    elif name == "changeovers" and "cost" not in table.columns:
        table.require("duration")
    elif name == "operations":
        if not {"machine", "duration", "time_per_piece"} & table.columns.keys():
            # The textbook layout: a column for each machine, holding durations or a sign for "impossible".
            texts = {column: [text_of(cell).casefold() for cell in table.cells_of([column])] for column in spare}
            table.take_as_matrix(
                [
                    c
                    for c in spare
                    if 2 * sum(t in IMPOSSIBLE or t[0].isdigit() or t[:2] == "pt" for t in texts[c]) > len(texts[c])
                ]
            )
        if len(table.matrix) < 2:
            table.require("machine", "time_per_piece" if "time_per_piece" in table.columns else "duration")


def _tables(
    sheets: Sequence[Sheet], mapped: Mapping[str, str], faults: Faults, notices: list[str]
) -> dict[str, list[Table]]:
    tables: dict[str, list[Table]] = {}
    for sheet in sheets:
        if name := _kind_of(sheet, mapped, is_alone=len(sheets) == 1):
            table = Table(KINDS[name], _with_corner(sheet, mapped) if name == "changeovers" else sheet, mapped, faults)
            _settle_columns(name, table)
            tables.setdefault(name, []).append(table)
            notices.append(table.summary(name))
        else:
            notices.append(f"Ignored {sheet.place}: its name is none of {', '.join(KINDS)}.")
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
    faults, instance = Faults(), Instance()
    tables = _tables(read_sheets(files, options, notices), mapped_headers(options), faults, notices)
    book = Book(tables, options, faults, notices)
    jobs = JobReader(book, instance)
    read_settings(book, instance)
    list_machines(book)
    jobs.read_jobs()
    limits.refuse_above(limits.MAX_MACHINES, len(book.machines.known), "machines")
    read_plant(book, instance)
    jobs.read_links_and_progress()
    if not instance.jobs:
        faults.raise_any()
        raise invalid("", "the shop is empty: there are no rows of operations below the header.")
    finish_clock(book, instance)
    faults.raise_any()
    return instance, book.placed
