from datetime import UTC, datetime, timedelta

import pytest

from shopfront import evaluate, explain, export_plan, read_instance, render_report, write_instance
from shopfront.formats.tables import settings_table
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.v1.result_pb2 import StopReason
from shopfront_cli.files.inputs import load_instance, load_plans
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.workflows.folder_batch import Batch
from shopfront_solver import solve
from tests.support.replans import QUICK, at_work, placed_in, replanned
from tests.support.shops import HOURLY, instance, job, step
from tests.support.staffed_shops import plan_of

pytestmark = pytest.mark.usefixtures("kernels")
NOW = datetime(2027, 5, 3, 9, 41, tzinfo=UTC)
SHEETS = {
    "a backlog": {"operations": "job,operation,machine,duration,release,due A,cut,Saw,120,2027-03-01,2027-04-01"},
    "due dates only": {"operations": "job,operation,machine,duration,due A,cut,Saw,120,2027-05-09"},
    "numbers and shifts": {
        "operations": "job,operation,machine,duration,due A,cut,Saw,120,600",
        "shifts": "days,start,end Mon-Fri,06:00,22:00",
    },
    "work under way": {
        "operations": "job,operation,machine,duration,family A,cut,Saw,120,red B,cut,Mill,300,red",
        "machines": "machine,initial_family Saw,blue Mill,",
        "changeovers": "from,to,duration *,*,30",
        "progress": "job,operation,machine,start,remaining B,cut,Mill,2027-05-02T08:00,200",
    },
}


@pytest.fixture
def set_time(monkeypatch):
    def set_time(moment):
        monkeypatch.setattr(settings_table, "current_time", lambda: moment)

    set_time(NOW)
    return set_time


def written(folder, tables):
    folder.mkdir()
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows.split()))
    return folder


def read(path, **options):
    return read_instance(path, on_notice=lambda notice: None, **options)


def test_the_time_of_day_is_never_in_the_past():
    before = datetime.now(UTC)
    assert settings_table.current_time() >= before


@pytest.mark.parametrize("kind", ["a backlog", "due dates only", "numbers and shifts"])
def test_a_spreadsheet_without_an_origin_starts_now_and_says_so(tmp_path, set_time, kind):
    notices = []
    shop = read_instance(written(tmp_path / "shop", SHEETS[kind]), on_notice=notices.append)
    assert placed_in(solve(shop, **QUICK), "A/cut").start_time.ToDatetime(UTC) == NOW
    assert "Planning starts now, on 2027-05-03 at 09:41. Change that with --origin." in notices


def test_no_present_is_assumed_for_a_file_that_begins_in_the_future(tmp_path, set_time):
    set_time(datetime(2027, 2, 1, tzinfo=UTC))
    assert read(written(tmp_path / "shop", SHEETS["a backlog"])).WhichOneof("now_point") is None


def test_an_origin_replaces_an_assumed_present_even_after_converting(tmp_path, set_time):
    shop = read(written(tmp_path / "shop", SHEETS["a backlog"]))
    write_instance(tmp_path / "shop.xlsx", shop)
    assert read(tmp_path / "shop.xlsx") == shop
    assert read(tmp_path / "shop.xlsx", origin="2027-03-01").WhichOneof("now_point") is None


@pytest.mark.parametrize("kind", SHEETS)
@pytest.mark.parametrize("later", [timedelta(minutes=1), timedelta(days=1)], ids=["a minute", "a day"])
def test_the_same_spreadsheet_and_its_plan_still_belong_together_later(tmp_path, set_time, kind, later):
    folder = written(tmp_path / "shop", SHEETS[kind])
    result = solve(read(folder), **QUICK)
    saved, start = result.plans[0], placed_in(result, "A/cut").start_time
    set_time(NOW + later)
    shop = read(folder)
    assert evaluate(shop, saved).violations == []
    assert explain(shop, saved).machines
    assert render_report(shop, result)

    export_plan(tmp_path / "plan.xlsx", shop, saved)
    loaded = load_instance(folder, ReadingFlags())
    assert evaluate(shop, load_plans(tmp_path / "plan.xlsx", 1, loaded.shop, ReadingFlags())[1]).violations == []

    revised, again = replanned(shop, saved)
    assert again.stop_reason == StopReason.STOP_REASON_PLAN_KEPT
    assert placed_in(again, "A/cut").start_time == start
    assert not revised.now_assumed


def test_a_batch_resumes_a_day_later_and_solves_a_changed_file_at_the_new_present(tmp_path, set_time, capsys):
    folder = written(tmp_path / "shops", {"one": SHEETS["due dates only"]["operations"]})

    def run():
        batch = Batch(folder, tmp_path / "results", ReadingFlags(), QUICK)
        batch.run_here()
        batch.report()
        return capsys.readouterr().out

    assert "from before" not in run()
    set_time(NOW + timedelta(days=1))
    assert "from before" in run()
    (folder / "one.csv").write_text((folder / "one.csv").read_text().replace("120", "90"))
    assert "from before" not in run()
    assert "2027-05-04T09:41" in (tmp_path / "results" / "one.csv.result.json").read_text()


def running(name, start, remaining, **fields):
    return job(name, step({"m": 9}, progress={"machine": "m", "start": start, "remaining": remaining}, **fields))


ADA = [{"resource": "ada"}]
AWAY = [{"id": "ada", "downtime": [{"start": 4, "end": 8}]}]
# Each was planned at 3, and has a plan that does not say so.
UNDATED_PLANS = {
    "running work that waits for its person": (
        {"jobs": [running("A", 0, 3, needs=ADA)], "resources": AWAY},
        [at_work("A/1", "m", 0, "ada", end=10)],
    ),
    "running work in a work centre": (
        {"jobs": [running("A", 0, 2), running("B", 1, 4)], "machines": {"m": {"capacity": 2}}},
        [at_work("A/1", "m", 0, end=5), at_work("B/1", "m", 1, end=7)],
    ),
    "running work that is interrupted": (
        {"jobs": [running("A", 0, 2), running("B", 1, 4)]},
        [at_work("A/1", "m", 0, end=9), at_work("B/1", "m", 1, end=7)],
    ),
    "a setup that is done long before its work": (
        {
            "jobs": [job("A", step({"m": 1}, family="red"))],
            "machines": {"m": {"setupTable": "t", "initialFamily": "blue"}},
            "setupTables": [{"id": "t", "defaultDuration": 1, "needs": ADA}],
            "resources": AWAY,
        },
        [at_work("A/1", "m", 7, setup_start=3, setup_resources=["ada"])],
    ),
}


@pytest.mark.parametrize("kind", UNDATED_PLANS)
def test_the_present_of_a_plan_that_does_not_state_it_follows_from_its_work(kind):
    fields, operations = UNDATED_PLANS[kind]
    plant = {name: value for name, value in fields.items() if name != "jobs"}
    shop = instance(*fields["jobs"], **plant, clock=HOURLY, now=20, nowAssumed=True)
    assert shop_for_plan(shop, plan_of(*operations)).now == 3
    assert evaluate(shop, plan_of(*operations)).violations == []
