"""What a workbook knows beside its values, in each of the three formats."""

import io
from datetime import date, timedelta

import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.sheets import complaint, notices_of, ods, ods_table, read, routes, workbook, xls

HEADER = ["Job", "Step", "Machine", "Time"]
ROWS = [HEADER, ["A", 10, "Saw", 5], ["A", 20, "Mill", 7], ["B", 10, "Mill", 3]]
ROUTES = {"A": "Saw=5 > Mill=7", "B": "Mill=3"}


def edited(change, rows=ROWS):
    return workbook(lambda book: change(book.active), Operations=rows)


def with_cell(cell):
    """The rows, with another duration in D3."""
    return [*ROWS[:2], [*ROWS[2][:3], cell], *ROWS[3:]]


def formatted(value, code):
    return edited(lambda sheet: setattr(sheet["D3"], "number_format", code), with_cell(value))


@pytest.mark.parametrize("content", [workbook(Operations=ROWS), xls(ROWS), ods(ods_table(ROWS))], ids=range(3))
def test_the_content_tells_the_format_whatever_the_name(content):
    assert routes(content, name="export.xls") == ROUTES


def test_plain_text_may_be_named_xls():
    assert routes("Job\tMachine\tTime\nA\tSaw\t5\n", name="export.xls") == {"A": "Saw=5"}


MERGED = [[*HEADER, "Qty", "Time per piece"], ["A", 10, "Saw", "", 4, 2], ["", 20, "", "", "", 3]]
SPANNING = (
    '<table:table-cell table:number-rows-spanned="2" office:value-type="string"><text:p>Saw</text:p></table:table-cell>'
)


@pytest.mark.parametrize(
    "content",
    [
        edited(lambda sheet: [sheet.merge_cells(f"{letter}2:{letter}3") for letter in "ACE"], MERGED),
        xls(MERGED, lambda sheet: [sheet.merge(1, 2, column, column) for column in (0, 2, 4)]),
        ods(ods_table([HEADER, ["A", 10, SPANNING, 8], ["A", 20, "<table:covered-table-cell/>", 12]])),
    ],
    ids=range(3),
)
def test_a_merged_range_holds_for_each_of_its_rows(content):
    assert routes(content) == {"A": "Saw=8 > Saw=12"}


def formula_without_value():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("Operations")
        for number, row in enumerate(with_cell("=D2+2")):
            sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(Operations=with_cell("#REF!")), "the error #REF!"),
        (workbook(Operations=with_cell("=D2+2")), "saved without a value"),
        (formula_without_value(), "saved without a value"),
        (xls(ROWS, lambda sheet: sheet.row(2).set_cell_error(3, 0x07)), "the error #DIV/0!"),
        (ods(ods_table(with_cell("#N/A"))), "the error #N/A"),
        (ods(ods_table(with_cell('<table:table-cell table:formula="of:=1+1"/>'))), "saved without a value"),
    ],
    ids=range(6),
)
def test_a_cell_without_a_value_is_refused_by_name(content, cause):
    message = complaint(content)
    assert message.startswith('sheet "Operations", row 3, column D ("Time")')
    assert cause in message


@pytest.mark.parametrize("column", range(4))
def test_an_error_is_no_id(column):
    rows = [list(row) for row in ROWS]
    rows[3][column] = "#N/A"
    assert f"row 4, column {'ABCD'[column]}" in complaint(workbook(Operations=rows))


def test_an_error_in_a_column_that_is_not_read_does_no_harm():
    assert routes(workbook(Operations=[[*HEADER, "Margin"], *([*row, "#DIV/0!"] for row in ROWS[1:])])) == ROUTES


HOUR_STYLES = (
    '<number:number-style style:name="N1"><number:number/><number:text> h</number:text></number:number-style>'
    '<style:style style:name="ce1" style:data-style-name="N1"/>'
)
IN_HOURS = '<table:table-cell table:style-name="ce1" office:value-type="float" office:value="26.5"><text:p>26.5 h</text:p></table:table-cell>'
ELAPSED = '<table:table-cell office:value-type="time" office:time-value="PT26H30M00S"><text:p>26:30</text:p></table:table-cell>'


@pytest.mark.parametrize(
    "content",
    [
        *(formatted(26.5, code) for code in ('0.0 "h"', '0.0" Std."', r"0.0\ \h", '#,##0.0 "hrs";[Red]-0.0')),
        *(formatted(26.5 / 24, code) for code in ("[h]:mm", "h:mm", "[hh]:mm:ss", "[mm]:ss")),
        workbook(Operations=with_cell(timedelta(hours=26.5))),
        xls(with_cell((26.5, '0.0 "h"'))),
        xls(with_cell((26.5 / 24, "[h]:mm"))),
        ods(ods_table(with_cell(IN_HOURS)), styles=HOUR_STYLES),
        ods(ods_table(with_cell(ELAPSED))),
    ],
    ids=range(13),
)
def test_a_number_counts_the_unit_that_it_is_shown_in_even_past_a_day(content):
    assert routes(content)["A"] == "Saw=5 > Mill=1590"


@pytest.mark.parametrize("code", ['0 "m"', '0 "kg"', "0.00", '"€" 0'])
def test_other_formats_are_no_unit_of_time(code):
    assert routes(formatted(7, code)) == ROUTES


@pytest.mark.parametrize(("cell", "options"), [(date(2027, 4, 5), {}), (45020, {"date_numbers": "excel"})])
def test_the_calendar_of_1904(cell, options):
    rows = [[*HEADER, "Due"], ["A", 10, "Saw", timedelta(hours=30), cell]]
    (job,) = read(workbook(lambda book: setattr(book, "epoch", CALENDAR_MAC_1904), Operations=rows), **options).jobs
    assert job.due_time.ToJsonString() == "2027-04-06T00:00:00Z"
    assert job.operations[0].options[0].duration == 1800


@pytest.mark.parametrize(
    "content",
    [
        edited(lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True)),
        xls(ROWS, lambda sheet: setattr(sheet.row(3), "hidden", True)),
        ods(ods_table(ROWS, hidden=[3])),
    ],
    ids=range(3),
)
def test_hidden_rows_are_left_out_with_a_notice_unless_they_are_asked_for(content):
    assert routes(content) == {"A": ROUTES["A"]}
    assert "Left out 1 operation in hidden rows" in notices_of(content)
    assert routes(content, hidden_rows="read") == ROUTES


def test_a_folded_group_still_counts():
    assert routes(edited(lambda sheet: sheet.row_dimensions.group(3, 4, hidden=True))) == ROUTES


def test_an_ods_file_may_count_its_days_from_1904():
    settings = (
        '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    )
    content = ods(settings, ods_table([["Job", "Machine", "Time", "Due"], ["A", "Saw", 5, 45020.5]]))
    (job,) = read(content, date_numbers="excel").jobs
    assert job.due_time.ToJsonString() == "2027-04-05T12:00:00Z"


def test_an_ods_format_of_several_parts_gives_the_unit_of_its_positive_numbers():
    styles = (
        '<number:number-style style:name="N1P0"><number:number/><number:text> h</number:text></number:number-style>'
        '<number:number-style style:name="N1"><number:text>-</number:text><number:number/><number:text> h</number:text>'
        '<style:map style:condition="value()&gt;=0" style:apply-style-name="N1P0"/></number:number-style>'
        '<style:style style:name="hours" style:data-style-name="N1"/>'
    )
    cell = '<table:table-cell table:style-name="hours" office:value-type="float" office:value="1.5"/>'
    assert routes(ods(ods_table([["Job", "Machine", "Time"], ["A", "Saw", cell]]), styles=styles)) == {"A": "Saw=90"}


@pytest.mark.parametrize("code", ["[mm]", "[h]", "[ss]"])
def test_an_xls_file_may_show_a_time_in_one_unit_alone(code):
    assert routes(xls([["Job", "Machine", "Time"], ["A", "Saw", (0.125, code)]])) == {"A": "Saw=180"}
