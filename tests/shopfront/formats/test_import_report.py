from shopfront.formats.instances import preview_import
from shopfront.formats.tables.descriptions import table_kinds
from shopfront.formats.tables.schemas import SCHEMAS
from shopfront.v1.import_options_pb2 import ImportOptions
from tests.support.sheets import as_files, routes, workbook

UNKNOWN_HEADERS = "Ticket,Pos.-Z,Cell,Takes\nA,10,Saw 1,25\nA,20,Mill 1,40\nB,10,Mill 1,17\nB,20,Saw 1,32\n"


def report_of(content, name="shop.csv", **options):
    return preview_import(as_files(content, name), ImportOptions(**options), [])[1]


def test_each_sheet_and_column_is_reported_with_its_cells():
    report = report_of(
        workbook(
            Routing="Week 14\n\nOrder,Colour,Step,Machine,Time (h)\nA,red,1,Saw,2\nA,red,2,Mill,0.5",
            Phones="Who,No\nx,1",
        )
    )
    routing, phones = report.sheets
    assert (routing.name, routing.table, routing.header_row, routing.row_count) == ("Routing", "operations", 3, 2)
    assert [column.field for column in routing.columns] == ["job", "", "sequence", "machine", "duration"]
    assert [list(column.samples) for column in routing.columns[:2]] == [["A"], ["red"]]
    assert routing.columns[4].unit.seconds == 3600
    assert phones.table == "ignore"
    assert [(column.header, column.field) for column in phones.columns] == [("Who", ""), ("No", "")]
    assert report.summary.work_hours == 2.5
    assert report.summary.first_routing == ['"1" on "Saw" (120)', '"2" on "Mill" (30)']
    assert not any(notice.description.startswith(("Operations", "Read ")) for notice in report.notices)


def test_a_refused_file_gets_a_proposal_that_reads_it():
    report = report_of(UNKNOWN_HEADERS, unit="1h")
    assert not report.HasField("summary")
    assert [column.proposed_field for column in report.sheets[0].columns] == ["job", "sequence", "machine", "duration"]
    assert {choice.option for choice in report.faults[0].choices} == {"matrix"}
    assert report.proposed_options.unit == "1h"
    again = report_of(UNKNOWN_HEADERS, columns=report.proposed_options.columns)
    assert again.summary.operation_count == 4
    assert all(column.chosen for column in again.sheets[0].columns)


def test_a_fault_has_its_cell_and_the_settings_that_settle_it():
    content = workbook(Operations="Job,Machine,Time\nA,Saw,5", Orders="Job,Due\n\nA,03/04/2027")
    (fault,) = report_of(content).faults
    assert (fault.sheet, fault.row, fault.column) == ("Orders", 3, "B")
    assert [(choice.option, choice.value) for choice in fault.choices] == [("date_order", "dmy"), ("date_order", "mdy")]
    assert "--" not in fault.description


def test_a_fault_of_the_validation_has_its_cell_too():
    content = workbook(Operations="Job,Machine,Time\nA,Saw,5", Downtime="Machine,Start,End\nSaw,9,5")
    (fault,) = report_of(content).faults
    assert (fault.sheet, fault.row, fault.column) == ("Downtime", 2, "C")


def test_bad_options_and_other_formats_are_reported():
    assert report_of(UNKNOWN_HEADERS, matrix="no").faults[0].place == "options.matrix"
    assert report_of("1 1\n1 1 1 5\n", "a.fjs").summary.operation_count == 1


def test_a_key_names_one_column_only():
    content = workbook(Operations="Job,Machine,Time,Time,,Due\nA,Saw,5,6,7,50", Orders="Job,Due\nA,60")
    operations, orders = report_of(content).sheets
    keys = ["Operations!Job", "Machine", "Time", "column D", "column E", "Operations!Due"]
    assert [column.key for column in operations.columns] == keys
    for key, duration in (("column D", 6), ("column E", 7)):
        assert routes(content, columns={key: "duration", orders.columns[1].key: "ignore"}) == {"A": f"Saw={duration}"}
    assert report_of(content, columns={"column D": "ignore", "Operations!Due": "ignore"}).summary.spans[0].first == "60"


def test_every_table_and_field_is_described():
    described = {kind.name: {field.name for field in kind.fields} for kind in table_kinds()}
    assert described == {name: set(schema.headers) for name, schema in SCHEMAS.items()}


def test_a_report_fits_a_stock_client():
    header, row = (",".join(f"{word}{'é' * 150}{n}" for n in range(300)) for word in ("head", "cell"))
    assert report_of({f"{n}.csv": f"{header}\n{row}\n" for n in range(12)}).ByteSize() < 2**21
