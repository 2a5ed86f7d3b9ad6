"""Tells a program how files were read: each sheet and column, each fault at its cell, and the summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta

from shopfront.errors import Fault, Faults
from shopfront.formats.import_log import ImportLog, Recap
from shopfront.formats.option_names import offered_settings, with_request_fields
from shopfront.formats.sheets.cells import Sheet, column_letters
from shopfront.formats.tables.column_mapping import column_keys, plain_keys
from shopfront.formats.tables.descriptions import table_kinds
from shopfront.formats.tables.schemas import DURATIONS, IGNORE, SCHEMAS
from shopfront.formats.tables.table import CellPlace, Table
from shopfront.formats.vocabulary.lexicon import words_of
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.import_report_pb2 import ColumnReading, ImportRemark, ImportReport, SheetReading

# These keep a report within the 4 MiB that a stock client accepts.
_MOST_SHEETS = 200
_MOST_COLUMNS_OF_A_SHEET = 200
_MOST_COLUMNS = 2000
_SAMPLES = 5
_LONGEST_SAMPLE = 60
_LONGEST_NAME = 200


def import_report(log: ImportLog, options: ImportOptions, faults: Sequence[Fault] = ()) -> ImportReport:
    """The report of an import, without its summary."""
    report = ImportReport(
        faults=map(_remark, faults),
        notices=[_remark(Fault("", notice)) for notice in log.notices if not isinstance(notice, Recap)],
        table_kinds=table_kinds() if log.sheets else (),
    )
    read = {table.sheet.origin: (kind, table) for kind, group in log.tables.items() for table in group}
    if log.routes:
        read[log.routes.sheet.origin] = ("operations", log.routes)
    tables = [read.get(sheet.origin) or (IGNORE, _unread(sheet)) for sheet in log.sheets[:_MOST_SHEETS]]
    key_counts = Counter(words_of(key) for _, table in tables for key in column_keys(table.headers))
    chosen = {form for key in options.columns for form in plain_keys(key)}
    room = _MOST_COLUMNS
    for kind, table in tables:
        columns = _columns(table, min(room, _MOST_COLUMNS_OF_A_SHEET), key_counts, chosen)
        room -= len(columns)
        report.sheets.append(
            SheetReading(
                name=table.sheet.title[:_LONGEST_NAME],
                table=kind,
                header_row=table.header_row.number,
                row_count=table.filled_row_count(),
                columns=columns,
                transposed=table.sheet.is_transposed,
            )
        )
    proposal = {c.key: c.proposed_field for sheet in report.sheets for c in sheet.columns if c.proposed_field}
    if proposal:
        report.proposed_options.CopyFrom(options)
        report.proposed_options.columns.update(proposal)
    return report


def _unread(sheet: Sheet) -> Table:
    """An ignored sheet as a table, only to show its header and cells."""
    table = Table(SCHEMAS["operations"], sheet, {}, Faults())
    table.columns = {}
    return table


def _columns(table: Table, most: int, key_counts: Mapping[str, int], chosen: set[str]) -> list[ColumnReading]:
    fields = {column: field for field, column in table.columns.items()}
    readings = []
    for column, key in enumerate(column_keys(table.headers)[:most]):
        samples = list(dict.fromkeys(text[:_LONGEST_SAMPLE] for text in table.samples(column)))[:_SAMPLES]
        if not samples and not table.headers[column]:
            continue
        own_key = f"{table.sheet.title[:_LONGEST_NAME]}!{key[:_LONGEST_NAME]}"
        is_chosen_here = plain_keys(own_key)[-1] in chosen
        reading = ColumnReading(
            letter=column_letters(column),
            header=table.headers[column][:_LONGEST_NAME],
            # A key without the sheet still fits tomorrow's export, which may have another name.
            key=own_key if is_chosen_here or key_counts[words_of(key)] > 1 else key[:_LONGEST_NAME],
            field=fields.get(column, ""),
            in_matrix=column in table.matrix,
            chosen=is_chosen_here or words_of(key) in chosen,
            proposed_field=table.proposal.get(column, ""),
            samples=samples,
        )
        if (seconds := table.units[column]) and (reading.field in DURATIONS or reading.in_matrix):
            reading.unit.FromTimedelta(timedelta(seconds=seconds))
        readings.append(reading)
    return readings


def _remark(fault: Fault) -> ImportRemark:
    place = fault.place
    remark = ImportRemark(
        description=with_request_fields(fault.cause),
        place=f"options.{place}" if place in ImportOptions.DESCRIPTOR.fields_by_name else place,
        choices=offered_settings(fault.cause),
    )
    if isinstance(place, CellPlace):
        remark.sheet = place.sheet[:_LONGEST_NAME]
        remark.row = place.row
        remark.column = place.column
    return remark
