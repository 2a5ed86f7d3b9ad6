"""The HTTP port, as a caller with nothing but HTTP meets it."""

import json

import pytest
from google.protobuf.json_format import MessageToDict

from shopfront import read_instance
from shopfront_services.gateway.json_codec import json_bytes
from shopfront_services.gateway.routes import ROUTES
from shopfront_services.methods import SERVICES
from tests.support.processes import EXAMPLES, Serve
from tests.support.schedules import events, http_client, published_schedule, small_plant
from tests.support.servers import free_port, metrics
from tests.support.staffed_shops import random_staffed_shop

ORDERS = b"job,operation,Xyz,duration\nA,cut,Saw,5\n"


@pytest.fixture
def http(stack):
    with http_client(stack.url) as http:
        yield http


def test_every_rpc_has_a_route():
    assert {route.rpc for route in ROUTES} == {rpc.name for service in SERVICES.values() for rpc in service.methods}


def test_the_main_job_gives_what_grpc_gives(http, client):
    instance = http.post("/v1/instances", content=(EXAMPLES / "pump-works.json").read_bytes()).json()["name"]
    run = http.post("/v1/runs", json={"instance": instance, "options": {"iterationLimit": 2, "threads": 1}}).json()[
        "name"
    ]
    with http.stream("GET", f"/v1/{run}:watch") as reply:
        *_, last = events(reply)
    assert last["data"]["state"] == "RUN_STATE_SUCCEEDED"
    assert last["id"] == last["data"]["revision"]
    assert http.get(f"/v1/{run}").json() == MessageToDict(client.get_run(run))
    assert http.get(f"/v1/{run}/plans/1").json() == MessageToDict(client.get_plan(f"{run}/plans/1"))


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_writer_writes_proto3_json(seed):
    for shop in (random_staffed_shop(seed), read_instance(EXAMPLES / "pump-works.json")):
        assert json.loads(json_bytes(shop)) == MessageToDict(shop)


def test_a_request_id_is_one_over_both_protocols(http, client):
    stored = client.create_instance(small_plant(), request_id="both")
    assert http.post("/v1/instances?requestId=both", json=MessageToDict(small_plant())).json()["name"] == stored.name


@pytest.mark.parametrize(
    "upload",
    [
        {"content": ORDERS, "params": {"filename": "orders.csv", "options.columns[Xyz]": "machine"}},
        {"files": {"files": ("orders.csv", ORDERS)}, "data": {"options.columns[Xyz]": "machine"}},
        {
            "files": {"files": ("orders.csv", ORDERS)},
            "data": {"request": '{"options": {"columns": {"Xyz": "machine"}}}'},
        },
    ],
    ids=["body", "form", "form with JSON"],
)
def test_a_file_uploads_as_it_is(http, upload):
    name = http.post("/v1/instances:import", **upload).json()["instance"]["name"]
    assert http.get(f"/v1/{name}").json()["machines"] == [{"id": "Saw"}]


def test_a_dispatch_list_downloads_as_a_file(http, client):
    reply = http.get(f"/v1/{published_schedule(client).name}/dispatchEntries:export?format=csv&filter.machine=Mill")
    assert reply.headers["content-disposition"] == 'attachment; filename="dispatch-version-1.csv"'
    assert len(reply.text.splitlines()) == 2


def test_the_pages_of_a_dispatch_list_are_of_one_version(http, client):
    schedule = published_schedule(client)
    path = f"/v1/{schedule.name}/dispatchEntries"
    first = http.get(path, params={"pageSize": 2}).json()
    client.restore_schedule_version(schedule.published.name)
    rest = http.get(path, params={"pageToken": first["nextPageToken"]}).json()
    assert (rest["version"], len(rest["entries"])) == (schedule.published.number, 1)


def test_a_patch_changes_what_its_body_names_and_null_clears(http):
    name = http.post("/v1/schedules", json={"displayName": "North", "freezeDuration": "60s", "maxVersions": 3}).json()[
        "name"
    ]
    patched = http.patch(f"/v1/{name}", json={"freezeDuration": None, "maxVersions": 5}).json()
    assert (patched["displayName"], patched.get("freezeDuration"), patched["maxVersions"]) == ("North", None, 5)
    assert http.patch(f"/v1/{name}", json={"etag": "stale"}).status_code == 409


def test_a_watch_resumes_from_its_last_event_and_ends_with_an_error_event(http, client):
    schedule = client.update_schedule(client.create_schedule())
    with http.stream("GET", f"/v1/{schedule.name}:watch", headers={"Last-Event-ID": "1"}) as reply:
        stream = events(reply)
        assert next(stream)["id"] == "2"
        client.delete_schedule(schedule.name)
        assert [(each["event"], each["data"]["code"]) for each in stream] == [("error", 5)]


@pytest.mark.parametrize(
    ("verb", "path", "body", "http_code", "grpc_code", "cause"),
    [
        ("POST", "/v1/instances", b"{", 400, 3, "body"),
        ("POST", "/v1/instances", b"[]", 400, 3, "JSON object"),
        ("POST", "/v1/instances", b"\xff", 400, 3, "UTF-8"),
        ("POST", "/v1/instances", b"[" * 100_000, 400, 3, ""),
        ("POST", "/v1/instances", b'{"jbs": []}', 400, 3, 'Did you mean "jobs"'),
        ("POST", "/v1/schedules", b'{"displayName": "\\ud800"}', 400, 3, ""),
        ("GET", "/v1/runs?pagesize=1", None, 400, 3, 'Did you mean "pageSize"'),
        ("GET", "/v1/runs?pageSize=many", None, 400, 3, "many"),
        ("GET", "/v1/runs/abc", None, 404, 5, "runs/abc"),
        ("GET", "/v1/runs/abc:watch", None, 404, 5, "runs/abc"),
        ("GET", "/v1/nothing", None, 404, 5, "openapi.json"),
        ("GET", "/report/page.py", None, 404, 5, "openapi.json"),
        ("PUT", "/v1/runs", None, 405, 12, "POST, GET"),
        ("POST", "/v1/runs/abc:cancel", b" " * 100_000, 413, 3, "larger"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_an_error_is_a_status_with_the_usual_code(http, verb, path, body, http_code, grpc_code, cause):
    reply = http.request(verb, path, content=body)
    assert (reply.status_code, reply.json()["code"]) == (http_code, grpc_code)
    assert cause in reply.json()["message"]


def test_a_refusal_names_every_bad_field(http):
    jobs = [{"id": f"J{n}", "operations": [{"id": "1", "options": [{"machine": "?"}]}]} for n in range(100)]
    details = http.post("/v1/instances", json={"machines": [{"id": "M"}], "jobs": jobs}).json()["details"]
    (bad_request,) = (each for each in details if each["@type"].endswith("BadRequest"))
    assert len(bad_request["fieldViolations"]) == 100


def test_calls_are_counted_with_grpcs_and_a_service_that_is_not_run_says_so(tmp_path, valkey_url):
    port = free_port()
    flags = ["--redis-url", valkey_url, "--workers", 0, "--services", "schedules", "--metrics-port", port]
    with Serve(tmp_path, *flags, "--http-port", 0) as serve, http_client(serve.url) as http:
        assert http.get("/v1/schedules/abc").status_code == 404
        assert http.get("/v1/runs").status_code == 501
        counted = {key[1:]: value for key, value in metrics(port).items() if key[0] == "shopfront_rpcs_total" and value}
    assert {frozenset(key): value for key, value in counted.items()} == {frozenset({"GetSchedule", "NOT_FOUND"}): 1}


def test_the_openapi_file_has_every_route_with_the_protos_comments(http):
    document = http.get("/openapi.json").json()
    operations = [operation for verbs in document["paths"].values() for operation in verbs.values()]
    assert len(operations) == len(ROUTES)
    assert all(operation["description"] for operation in operations)
    assert document["components"]["schemas"]["Run"]["properties"]["name"]["readOnly"]
