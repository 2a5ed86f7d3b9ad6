import pytest

from tests.support.sheets import complaint, notices_of, pasted, read, routes, workbook

BODY = "\nA,10,Saw,5\nA,20,Mill,7\nB,10,Mill,3\nB,20,Saw,9"
ROUTES = {"A": "Saw=5 > Mill=7", "B": "Mill=3 > Saw=9"}
KNOWN = """\
Job,Operation,Machine No,Process Time
Job #,Op #,Machine #,Time
Job No.,Oper. No.,M/C No.,Proc. Time
WO#,Op Seq,WC,Run Mins
JobId,OpId,MachineId,ProcTime
Ord No,Op No,Mach No,Op Dur
Prod. Order,Oper./Act.,Work Cntr,Time Needed
MO Number,Operation Description,Work Center Code,Planned Duration (minutes)
Auftragsnummer,Arbeitsgang-Nr.,Maschinen-Nr.,Bearbeitungszeit [min]
Auftr.-Nr.,AG-Nr,Masch.-Nr.,Dauer in Minuten
N° OF,N° opération,Poste de charge,Durée (mn)
Nº de orden,Operación,Máquina,Tiempo de proceso (min)
Ordem de produção,Operação,Máquina,Tempo de processamento (min)
Commessa,Fase,Macchina,Tempo di lavorazione (min)
Werkorder,Stap,Werkplek,Duur (minuten)
İş Emri No,Operasyon No,Makine Kodu,İşlem Süresi (dk)
İŞ,İŞLEM,MAKİNE,SÜRE
工单号,工序号,设备编号,加工时间\uff08分钟\uff09
工件,工序,可选机器,加工时间min"""


@pytest.mark.parametrize("header", KNOWN.splitlines(), ids=ascii)
def test_headers_as_people_write_them(header):
    assert routes(header + BODY) == ROUTES


@pytest.mark.parametrize(
    "header",
    [
        "Time (h)",
        "Dauer (Std.)",
        "Durée (heures)",
        "Duración (horas)",
        "Durata (ore)",
        "Duur (uur)",
        "Süre (saat)",
        "工时(小时)",
    ],
    ids=ascii,
)
def test_a_header_names_its_unit_in_its_own_language(header):
    assert routes(f"Job,Machine,{header}\nA,Saw,1.5") == {"A": "Saw=90"}


@pytest.mark.parametrize(
    "text",
    [
        "5. März 2027",
        "5 mars 2027",
        "5 de marzo de 2027",
        "5 de março de 2027",
        "5 mrt 2027",
        "5 Mart 2027",
        "2027年3月5日",
        "5-Mar-27",
    ],
    ids=ascii,
)
def test_months_have_their_own_names(text):
    assert read(f"Job,Machine,Time,Release\nA,Saw,5,{text}").jobs[0].release_time.ToJsonString()[:10] == "2027-03-05"


@pytest.mark.parametrize("text", ["5 Apr 14h", "5 Apr 14 h", "5 Apr 14:00", "5 Apr 14 Uhr", "5 Apr 2 pm"])
def test_an_hour_is_no_year(text):
    assert "is not a date" in complaint(f"Job,Machine,Time,Due\nA,Saw,5,{text}")


@pytest.mark.parametrize(
    "header",
    ["Ticket,Krok,Stroj,Cas", "Job,Operation,Line,Length", "OP,Sequência,Posto de trabalho,Tempo", "Job,Step,,"],
)
def test_a_guess_is_never_applied_but_can_be_pasted(header):
    assert routes(header + BODY, columns=pasted(complaint(header + BODY))) == ROUTES


def test_of_two_columns_with_one_header_the_first_is_proposed():
    content = "Job,Machine,Time,,Machine\nA,Saw,5,,Drill\nA,Mill,7,,Press"
    assert routes(content, columns=pasted(complaint(content))) == {"A": "Saw=5 > Mill=7"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Job,Machine,Start Time,End Time\nA,Saw,2,100", "Times are not worked out"),
        ("Job,Time,Rush\nA,5,Yes\nB,7,No\nC,4,No", "Work without a machine is not modelled"),
        ("1,1,M1,5\n1,2,M2,6", "put a header above it"),
    ],
)
def test_what_no_column_holds_is_named_and_not_proposed(content, words):
    assert words in complaint(content)
    assert "suggest" not in complaint(content)


def test_only_a_setup_is_taken_to_be_per_batch():
    content = "Job,Machine,Qty,Run hours per unit,Setup hours per batch,Qty per batch\nA,Saw,2,1,0.5,50"
    assert routes(content) == {"A": "Saw=150"}


@pytest.mark.parametrize(("header", "minutes"), [("Time (mm:ss)", 13), ("Time (hh:mm)", 750), ("Time", 750)])
def test_a_header_may_say_what_a_colon_separates(header, minutes):
    assert routes(f"Job,Machine,{header}\nA,Saw,12:30") == {"A": f"Saw={minutes}"}


@pytest.mark.parametrize(
    "rows",
    [
        "Job,Step,Machine,Time\n,,,h\nA,1,Saw,1.5",
        "Job,Step,Machine,Time\n-,-,-,(hours)\nA,1,Saw,1.5",
        "Job,Step,Machine,Time (h),\n,,,Setup,Run\nA,1,Saw,0.5,1",
    ],
)
def test_a_header_may_go_on_in_a_second_row(rows):
    assert routes(workbook(Operations=rows)) == {"A": "Saw=90"}


def test_unrelated_sheets_are_ignored_by_name():
    content = workbook(Read_me="Ask the office", Plan="Job,Step,Machine,Time" + BODY, Setup="Paper,A4\nCopies,2")
    assert routes(content) == ROUTES
    assert 'Ignored sheet "Setup"' in notices_of(content)
