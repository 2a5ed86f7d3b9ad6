"""Lists of machines, second passes, and rows that hold no work."""

import pytest

from tests.support.sheets import complaint, notices_of, routes, workbook

HEADER = "Job,Operation,Machine,Time\n"


@pytest.mark.parametrize(
    ("cell", "machines"),
    [
        ("[1 2]", ["1", "2"]),
        ("['M1', 'M2']", ["M1", "M2"]),
        ("M1/M2", ["M1", "M2"]),
        *((text, ["M1", "M2"]) for text in ("M1 or M2", "M1 and/or M2", "either M1 or M2")),
        ("Lathe 1 / Mill 2", ["Lathe 1", "Mill 2"]),
        ("Säge oder Fräse", ["Säge", "Fräse"]),
        *((name, [name]) for name in ("I/O test", "End of line", "Lathe 1", "(Outside)", "Cut and bend")),
    ],
    ids=ascii,
)
def test_a_cell_may_list_machines(cell, machines):
    assert routes(f'{HEADER}A,1,"{cell}",5') == {"A": " | ".join(f"{name}=5" for name in machines)}


def test_a_machine_of_that_very_name_is_no_list():
    content = workbook(Operations=f"{HEADER}A,1,M1/M2,3\nA,2,M1 or M2,4", Machines="Machine\nM1/M2\nM1\nM2")
    assert routes(content) == {"A": "M1/M2=3 > M1=4 | M2=4"}


def test_each_listed_machine_may_have_its_own_time():
    assert routes(f"{HEADER}A,1,M1/M2,5/7") == {"A": "M1=5 | M2=7"}


def test_two_machines_at_once_are_refused():
    assert "several machines at once" in complaint(f"{HEADER}A,1,M1,5\nA,2,M2,5\nA,3,M1 + M2,5")


@pytest.mark.parametrize(
    ("machine", "route", "words"),
    [("M1", "M1=3 > Oven=4 > M1=5", "a second pass."), ("M2", "M1=3 | M2=5 > Oven=4", "another machine")],
)
def test_a_name_that_comes_back_gets_a_notice(machine, route, words):
    content = f"{HEADER}A,Mill,M1,3\nA,Heat,Oven,4\nA,Mill,{machine},5"
    assert routes(content) == {"A": route}
    assert f"was read as {words}" in notices_of(content)


@pytest.mark.parametrize(
    "filler",
    [
        "Total,,,3",
        ",,Total,3",
        ",,,3",
        "B Total,,,2\nGrand Total,,,3",
        "Summe,,,3\nMittelwert,,,1.5",
        "\nNote: rush order first\nPrinted on 3 April",
        "\nLegend\nSaw,band saw in hall 2",
    ],
)
def test_totals_and_notes_are_skipped_with_a_notice(filler):
    content = f"{HEADER}A,1,Saw,1\nB,1,Saw,2\n{filler}"
    assert routes(content) == {"A": "Saw=1", "B": "Saw=2"}
    assert "Skipped totals and notes" in notices_of(content)


def test_an_order_may_be_named_total():
    assert routes(f"{HEADER}Total,1,Saw,1\nAverage,1,Saw,2") == {"Total": "Saw=1", "Average": "Saw=2"}


@pytest.mark.parametrize("row", ["C,1,Saw,", "C,1,,4", "\nC,cut to length,Saw,"])
def test_a_last_row_that_lacks_a_cell_is_no_note(row):
    assert "the cell is empty" in complaint(f"{HEADER}A,1,Saw,1\n{row}")


def test_an_import_ends_with_its_summary():
    *_, size, dates, routing = notices_of(
        "Job,Op,Machine,Time,Due\nA,cut,Saw,30,2027-04-05 12:00\nA,turn,L1/L2,60,\nB,cut,Saw,30,2027-04-07 08:00"
    ).splitlines()
    assert size == (
        "Read 2 orders, 3 operations and 3 machines, with 2.00 hours of work on the fastest machines. "
        "The unit of time is 1 min."
    )
    assert dates == "Due dates: Mon 2027-04-05 12:00 to Wed 2027-04-07 08:00."
    assert routing == 'Order "A": "cut" on "Saw" (30) > "turn" on "L1" (60) or "L2" (60)'


def test_a_place_before_each_machine_is_part_of_its_name():
    content = f"{HEADER}A,1,Line 1/Cell 2,5\nA,2,Line 2/Cell 1,7"
    assert routes(content) == {"A": "Line 1/Cell 2=5 > Line 2/Cell 1=7"}


@pytest.mark.parametrize("cell", ["M1-M3", "M1+M2"])
def test_a_name_that_could_be_two_gets_a_notice(cell):
    assert f'Took "{cell}" for one machine' in notices_of(f"{HEADER}A,1,{cell},5")
