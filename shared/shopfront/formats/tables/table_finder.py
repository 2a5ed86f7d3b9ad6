"""Turns the sheets of an import into tables, and says how each was understood."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from shopfront.errors import Faults, quoted, suggestion
from shopfront.formats.import_log import ImportLog, Recap
from shopfront.formats.option_names import assignment_flag
from shopfront.formats.sheets.cells import Sheet, text_of
from shopfront.formats.tables.column_mapping import plain_keys
from shopfront.formats.tables.descriptive_columns import drop_descriptive_columns
from shopfront.formats.tables.ditto_marks import without_ditto_marks
from shopfront.formats.tables.doubtful_columns import settle_doubtful_columns
from shopfront.formats.tables.header_rows import meanings, named_fields
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.item_routings import settle_routing_key
from shopfront.formats.tables.layouts.choice import settle_layout, with_jobs_in_rows
from shopfront.formats.tables.layouts.matrix_pair import candidate_pairs, is_pair, take_as_pair
from shopfront.formats.tables.notices import Notices, abridged
from shopfront.formats.tables.schemas import IGNORE, NEED_FIELDS, SCHEMAS
from shopfront.formats.tables.sheet_kinds import sheet_kinds
from shopfront.formats.tables.side_lists import settle_side_lists
from shopfront.formats.tables.table import Table
from shopfront.formats.vocabulary.lexicon import words_of
from shopfront.v1.import_options_pb2 import ImportOptions

Tables = dict[str, list[Table]]  # by the name of their schema

_RESOURCE_TABLES = ("resources", "tools", "crews", "absences")
_MATERIAL_TABLES = ("materials", "receipts")


def find_tables(
    sheets: Sequence[Sheet], options: ImportOptions, mapped: Mapping[str, str], faults: Faults, log: ImportLog
) -> Tables:
    """The tables with their columns settled. Raises InvalidInputError if any cannot be read."""
    chosen = _chosen_kinds(sheets, options, faults)
    notices = Notices(log.notices)
    tables = log.tables
    if pair := _matrix_pair([sheet for sheet in sheets if words_of(sheet.title) not in chosen], mapped, faults):
        take_as_pair(*pair, options.matrix)
        tables["operations"] = [pair[0]]
        log.routes = pair[1]
        sheets = [sheet for sheet in sheets if all(sheet.origin != table.sheet.origin for table in pair)]
    kinds = sheet_kinds(sheets, chosen, mapped, has_operations=bool(pair))
    unwanted = _unwanted_fields(sheets, kinds, mapped)
    ignored = []
    for sheet, kind in zip(sheets, kinds, strict=True):
        if kind == IGNORE:
            ignored.append(sheet)
        else:
            own = unwanted if kind == "operations" else unwanted & {"needs"}
            # What Shopfront has written has a Settings table, and means each cell as it stands.
            spelled_out = without_ditto_marks(sheet) if kind == "operations" and "settings" not in kinds else sheet
            if spelled_out is not sheet:
                notices.add("A ditto mark was read as the cell above it.")
            prepared = _prepared(spelled_out, kind, mapped)
            tables.setdefault(kind, []).append(Table(SCHEMAS[kind], prepared, mapped, faults, own))
    remarks = [*_drop_unused_tables(tables), *_unplanned_needs(tables, unwanted)]
    remarks += drop_descriptive_columns(tables)
    _settle_columns(tables, options, Notices(remarks))
    remarks += settle_side_lists(tables, chosen)
    for kind, group in tables.items():
        for table in group:
            notices.add(Recap(table.summary(kind)))
    for remark in [*remarks, *(_ignored_notice(sheet, chosen) for sheet in ignored)]:
        notices.add(remark)
    _refuse_what_is_missing(tables, sheets, options, faults)
    faults.raise_any()
    _report_filler(tables, notices)
    return tables


def _chosen_kinds(sheets: Sequence[Sheet], options: ImportOptions, faults: Faults) -> dict[str, str]:
    """The table that the user names for each sheet, by the words of its name."""
    titles = [sheet.title for sheet in sheets]
    chosen = {}
    for name, kind in sorted(options.sheets.items()):
        chosen[words := words_of(name.removesuffix(".csv"))] = kind
        if kind != IGNORE and words not in map(words_of, titles):
            faults.add("sheets", f"there is no sheet {quoted(name)}.{suggestion(name, titles)}")
    return chosen


def _unwanted_fields(sheets: Sequence[Sheet], kinds: Sequence[str], mapped: Mapping[str, str]) -> set[str]:
    """Without a list of people or of stock, a column "Operator" or "Material" is only a remark."""
    unwanted = set() if set(kinds) & {"resources", "tools", "crews"} else {"operator", "skill", "tool"}
    if "tools" in kinds and not set(kinds) & {"resources", "crews"}:
        unwanted = {"operator"}
    if not set(kinds) & set(_RESOURCE_TABLES):
        unwanted.add("needs")
    routings = (sheet for sheet, kind in zip(sheets, kinds, strict=True) if kind == "operations")
    has_quantities = any("material_quantity" in named_fields(SCHEMAS["operations"], s, mapped).all for s in routings)
    if not has_quantities or not set(kinds) & set(_MATERIAL_TABLES):
        unwanted |= {"material", "material_quantity"}
    if not set(kinds) & set(_MATERIAL_TABLES):
        unwanted |= {"consumes", "produces"}
    return unwanted


def _drop_unused_tables(tables: Tables) -> Iterator[str]:
    """Drop the lists of people and of stock that no work refers to, with a notice for each.

    Beside a Settings table they stay: such a workbook was written for Shopfront, and perhaps by it.
    """
    fields = {
        field for kind in ("operations", "changeovers") for table in tables.get(kind, ()) for field in table.columns
    }
    uses = (
        (_RESOURCE_TABLES, {*NEED_FIELDS, "option_needs"}, "Needs"),
        (_MATERIAL_TABLES, {"consumes", "produces", "material"}, "Consumes"),
    )
    for kinds, users, header in uses:
        if "settings" not in tables and not fields & users:
            for table in (table for kind in kinds for table in tables.pop(kind, ())):
                yield f'Ignored {table.sheet.place}: the operations have no column, such as "{header}", that uses it.'


def _unplanned_needs(tables: Tables, unwanted: Collection[str]) -> Iterator[str]:
    for table in (*tables.get("operations", ()), *tables.get("changeovers", ())):
        for column in (column for column in table.spare if column not in table.refused):
            header = table.headers[column]
            for _, field in meanings(table.schema, header, {})[:1]:
                if field in unwanted and field != "material":
                    lacking = "People and tools" if field in NEED_FIELDS else "Materials, with their stock"
                    advice = f" For one each of what it names, give {table.flag(column, field)}." * (field == "needs")
                    yield f"{quoted(header)} does not limit the plan, since there is no table of {lacking}.{advice}"


def _matrix_pair(sheets: Sequence[Sheet], mapped: Mapping[str, str], faults: Faults) -> tuple[Table, Table] | None:
    for pair in candidate_pairs(sheets):
        times, routes = (Table(SCHEMAS["operations"], sheet, mapped, faults) for sheet in pair)
        if is_pair(times, routes):
            return times, routes
    return None


def _prepared(sheet: Sheet, kind: str, mapped: Mapping[str, str]) -> Sheet:
    """A sheet with its jobs in rows, or of changeovers with "from" in the corner that a matrix often leaves empty."""
    if kind == "operations":
        return with_jobs_in_rows(sheet)
    if kind != "changeovers" or "from" in named_fields(SCHEMAS[kind], sheet, mapped).all:
        return sheet
    rows = list(sheet.rows)
    first = next((index for index, row in enumerate(rows) if any(map(text_of, row[1:]))), 0)
    rows[first] = ["from", *rows[first][1:]]
    return sheet._replace(rows=rows)


def _settle_columns(tables: Tables, options: ImportOptions, notices: Notices) -> None:
    """Decide whether spare columns are a matrix, and require the columns that each table needs otherwise."""
    machines = {
        folded(text_of(cell))
        for table in tables.get("machines", ())
        for cell in table.cells_of(["machine", "work_centre"])
    }
    for kind, group in tables.items():
        for table in group:
            if kind == "operations" and not table.unfold:
                settle_layout(table, options.matrix, machines, notices)
            elif kind != "operations":
                table.refuse_rivals()
                table.require(*table.schema.required)
            if kind == "changeovers" and "to" not in table.columns:
                table.matrix = [column for column in table.spare if column not in table.refused]
                table.units = [None] * len(table.units)
            elif kind == "changeovers" and "cost" not in table.columns:
                table.require("duration")
            settle_doubtful_columns(table, notices)
    for table in tables.get("operations", ()):
        settle_routing_key(table, tables.get("orders", ()), notices)


def _ignored_notice(sheet: Sheet, chosen: Mapping[str, str]) -> str:
    if words_of(sheet.title) in chosen:
        return f"Ignored {sheet.place or 'the file'}, as asked."
    return (
        f"Ignored {sheet.place}: its name and header fit none of the tables. "
        f"If it holds one, say which, as in {assignment_flag('sheet', sheet.title, 'orders')}."
    )


def _refuse_what_is_missing(tables: Tables, sheets: Sequence[Sheet], options: ImportOptions, faults: Faults) -> None:
    if "operations" not in tables:
        advice = 'Name its sheet or file Operations, or give --sheet "NAME=operations".'
        faults.add("", f"there is no table of operations. {advice}" if sheets else "the file is empty.")
    keys = (f"{table.sheet.title}!{key}" for group in tables.values() for table in group for key in table.keys)
    known = {form for key in keys for form in (plain_keys(key)[-1], words_of(key.partition("!")[2]))}
    for header, field in sorted(options.columns.items()):
        if field != IGNORE and known.isdisjoint(plain_keys(header)):
            faults.add("columns", f"no table has a column {quoted(header)}.")


def _report_filler(tables: Tables, notices: Notices) -> None:
    """Say which rows were taken for totals and notes."""

    def is_in_use(name: str) -> bool:
        rows = (row for table in tables["operations"] for row in table.rows)
        return any(name in (row.text("job"), row.text("machine")) for row in rows)

    for kind, group in tables.items():
        for table in group:
            if kind in ("orders", "machines"):
                table.is_in_use = is_in_use
            if table.rows and table.filler:
                where = table.sheet.place and f" of {table.sheet.place}"
                notices.add(f"Skipped totals and notes{where}, in row {abridged(list(map(str, table.filler)))}.")
