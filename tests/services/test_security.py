import re
import ssl
import subprocess
from functools import reduce

import grpc
import httpx
import pytest
from google.protobuf import message_factory
from google.protobuf.json_format import MessageToJson, ParseDict

from shopfront import AuthenticationError, Client, QuotaError, Tls, UnavailableError
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront_services.gateway.routes import ROUTES
from shopfront_services.methods import SERVICES
from tests.support.preferences import preference
from tests.support.processes import EXAMPLES, Serve, eventually, shopfront
from tests.support.schedules import http_client, published_schedule, ready_draft
from tests.support.servers import certificates, program
from tests.support.shops import classic_shop, hard_shop

METHODS = [method for service in SERVICES.values() for method in service.methods]
# These take no name of anything stored. Every other RPC must have a request in `intrusions`.
STATELESS = {"CreateInstance", "ImportInstance", "ValidateInstance", "CreatePreference", "InferPreference"}


@pytest.fixture(scope="module")
def locked(kernels, tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    files, keys_file = certificates(folder), folder / "keys.json"
    keys = {
        name: shopfront("keys", "add", name, "--keys-file", keys_file).stdout.strip()
        for name in ("owner", "rival", "small")
    }
    shopfront("keys", "quota", "small", "--keys-file", keys_file, "--max-unfinished-runs", 1, "--max-stored", 2)
    with Serve(
        folder, "--keys-file", keys_file, "--tls-cert", files.cert, "--tls-key", files.key, "--http-port", 0
    ) as serve:
        serve.files, serve.keys, serve.keys_file = files, keys, keys_file
        yield serve
    assert not any(key in serve.log.read_text() + keys_file.read_text() for key in keys.values())


def client_of(serve, tenant):
    return Client(serve.address, api_key=serve.keys[tenant], tls=Tls(serve.files.ca))


@pytest.fixture(scope="module")
def intrusions(locked):
    """For each RPC, requests that would reach the owner's resources."""
    with client_of(locked, "owner") as owner:
        run = owner.create_run(hard_shop(), iteration_limit=6, threads=1, request_id="shared id")
        plan = owner.wait(run.name).plans[0].name
        model = owner.create_preference(preference(["makespan"], weighted={})).name
        talk = owner.create_elicitation(Elicitation(run=run.name)).name
        schedule = published_schedule(owner)
        draft = ready_draft(owner, schedule.name)
    with client_of(locked, "rival") as rival:
        own = rival.create_instance(classic_shop(0)).name
        own_schedule = published_schedule(rival)
    version, mine = schedule.published, own_schedule.name
    runs = [
        {"run": {"instance": run.instance}},
        {"run": {"instance": own, "startFrom": run.name}},
        {"run": {"instance": own, "preferenceName": model}},
    ]
    subjects = [
        {"subject": {"planName": plan}},
        {"subject": {"planName": version.plan}},
        {"subject": {"instanceName": run.instance, "plan": {}}},
    ]
    by_name = {
        run.instance: "GetInstance DeleteInstance",
        run.name: "GetRun WatchRun CancelRun DeleteRun",
        schedule.name: "GetSchedule DeleteSchedule WatchSchedule PromiseDate",
        draft.name: "GetDraft DeleteDraft PublishDraft",
        version.name: "GetScheduleVersion RestoreScheduleVersion DeleteScheduleVersion",
        model: "GetPreference DeletePreference",
        talk: "GetElicitation AnswerQuestion UndoAnswer DeleteElicitation",
    }
    return {
        **{method: [{"name": name}] for name, methods in by_name.items() for method in methods.split()},
        **{
            method: [{}]
            for method in ("ListInstances", "ListRuns", "ListPreferences", "ListElicitations", "ListSchedules")
        },
        **{
            method: [{"parent": schedule.name}]
            for method in ("ListDrafts", "ListScheduleVersions", "ListDispatchEntries", "ExportDispatchList")
        },
        "GetPlan": [{"name": plan}, {"name": version.plan}],
        "ListJobs": [{"parent": run.instance}],
        "ListPlans": [{"parent": run.name}],
        "ListPlacedOperations": [{"parent": plan}, {"parent": version.plan}],
        "CreateSchedule": [{"schedule": {"instance": run.instance}}],
        "UpdateSchedule": [{"schedule": {"name": schedule.name, "displayName": "Mine now"}}],
        "CreateDraft": [
            {"parent": schedule.name},
            {"parent": mine, "instanceName": run.instance},
            {"parent": mine, "basePlan": draft.run.result.plans[0].name},
            {"parent": mine, "preferenceName": model},
        ],
        "ComparePlans": [
            {"name": schedule.name, "plan": own_schedule.published.plan},
            {"name": mine, "plan": version.plan},
            {"name": mine, "plan": own_schedule.published.plan, "basePlan": plan},
        ],
        "CreateRun": runs,
        "BatchCreateRuns": [{"requests": runs}],
        "EvaluatePlan": subjects,
        "ExplainPlan": subjects,
        "ChartPlan": subjects,
        "Reschedule": [{"planName": plan}, {"planName": version.plan}, {"instanceName": run.instance, "plan": {}}],
        "CompareFronts": [{"groups": [{"runs": [run.name]}]}],
        "Rank": [{"preferenceName": model}, {"run": run.name}],
        "CreateElicitation": [{"elicitation": {"run": run.name}}],
        "owned": [run.instance, run.name, model, talk, schedule.name],
    }


def call(serve, method, request, key):
    kinds = [message_factory.GetMessageClass(kind) for kind in (method.input_type, method.output_type)]
    with grpc.secure_channel(serve.address, grpc.ssl_channel_credentials(serve.files.ca.read_bytes())) as channel:
        rpc = channel.unary_stream(
            f"/{method.containing_service.full_name}/{method.name}", kinds[0].SerializeToString, kinds[1].FromString
        )
        try:
            return next(
                rpc(ParseDict(request, kinds[0]()), metadata=[("authorization", f"Bearer {key}")] if key else [])
            )
        except grpc.RpcError as error:
            return error.code()


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_rpc_needs_a_key_and_hides_other_tenants(locked, intrusions, method):
    assert call(locked, method, {}, "") == call(locked, method, {}, "sf_wrong") == grpc.StatusCode.UNAUTHENTICATED
    if method.name in STATELESS:
        assert call(locked, method, {}, locked.keys["rival"]) != grpc.StatusCode.UNAUTHENTICATED
        return
    for request in intrusions[method.name]:
        answer = call(locked, method, request, locked.keys["rival"])
        if method.name == "BatchCreateRuns":
            assert {status.code for status in answer.statuses} == {grpc.StatusCode.NOT_FOUND.value[0]}
        elif request:
            assert answer == grpc.StatusCode.NOT_FOUND
        else:
            assert not any(name in MessageToJson(answer) for name in intrusions["owned"])
            assert any(
                name in MessageToJson(call(locked, method, request, locked.keys["owner"]))
                for name in intrusions["owned"]
            )


def http_of(serve, key):
    return http_client(serve.url, key, verify=ssl.create_default_context(cafile=serve.files.ca))


def over_http(route, request):
    """The arguments that send a request by a route, or None if the name in it is for another route."""
    *outer, last = route.name_field.split(".")
    name = reduce(dict.__getitem__, outer, request).get(last, "")
    path = re.sub(r"\{.*\}", name, route.path)
    if route.resource_name(path) != name:
        return None
    if route.body:
        return {
            "method": route.verb,
            "url": path,
            "json": request if route.body == "*" else request.get(route.body, {}),
        }
    return {"method": route.verb, "url": path, "params": {key: request[key] for key in request.keys() - {last}}}


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.verb} {route.plain_path}")
def test_every_route_needs_a_key_and_hides_other_tenants(locked, intrusions, route):
    requests = list(filter(None, (over_http(route, each) for each in intrusions.get(route.rpc, [{}]))))
    assert requests
    for key in ("", "sf_wrong"):
        with http_of(locked, key) as stranger:
            assert stranger.request(**requests[0]).status_code == 401
    with http_of(locked, locked.keys["rival"]) as rival:
        for reply in (rival.request(**request) for request in requests):
            if route.rpc == "BatchCreateRuns":
                assert {status["code"] for status in reply.json()["statuses"]} == {grpc.StatusCode.NOT_FOUND.value[0]}
            elif route.rpc in STATELESS or intrusions[route.rpc] == [{}]:
                assert reply.status_code in (200, 400)
                assert not any(name in reply.text for name in intrusions["owned"])
            else:
                assert reply.status_code == 404
                # Only an RPC gives details, so the route was found.
                assert reply.json()["details"][0]["reason"] == "NOT_FOUND"


def test_a_request_id_belongs_to_its_tenant(locked, intrusions):
    with client_of(locked, "rival") as rival:
        assert rival.create_instance(classic_shop(1, jobs=2), request_id="shared id").size.jobs == 2


def test_quotas(locked):
    with client_of(locked, "small") as small:
        run = small.create_run(hard_shop(), time_limit=3600, threads=1)
        with pytest.raises(QuotaError, match="1 unfinished runs"):
            small.create_run(run.instance)
        with http_of(locked, locked.keys["small"]) as http:
            refused = http.post("/v1/runs", json={"instance": run.instance})
        assert refused.status_code == 429
        assert int(refused.headers["Retry-After"]) > 0
        small.wait(run.name, should_stop=lambda: True)
        assert small.solve(classic_shop(0), iteration_limit=1).plans
        with pytest.raises(QuotaError, match="2 stored instances"):
            small.create_instance(classic_shop(1))


def test_the_quota_of_bytes_holds_until_something_is_deleted(locked):
    locked.keys["bulky"] = shopfront("keys", "add", "bulky", "--keys-file", locked.keys_file).stdout.strip()
    shop = classic_shop(0)
    shop.jobs[0].id = "J" * 400_000
    shopfront("keys", "quota", "bulky", "--keys-file", locked.keys_file, "--max-stored-mib", 1)
    # A key that is added later shows that the quota has been read.
    later = shopfront("keys", "add", "bulky", "--keys-file", locked.keys_file).stdout.strip()
    listing = SERVICES["runs"].methods_by_name["ListRuns"]
    eventually(lambda: call(locked, listing, {}, later) != grpc.StatusCode.UNAUTHENTICATED)
    with client_of(locked, "bulky") as bulky:
        first, _ = bulky.create_instance(shop), bulky.create_instance(shop)
        with pytest.raises(QuotaError, match="1 stored MiB"):
            bulky.create_instance(shop)
        bulky.delete_instance(first.name)
        assert bulky.create_instance(shop).name


def test_a_key_works_from_the_command_line_until_it_is_revoked(locked, monkeypatch):
    monkeypatch.setenv("SHOPFRONT_KEYS_FILE", str(locked.keys_file))
    locked.keys["late"] = shopfront("keys", "add", "late").stdout.strip()
    assert 'unknown tenant "lat"' in shopfront("keys", "quota", "lat", "--max-stored", 1).stderr
    monkeypatch.setenv("SHOPFRONT_API_KEY", locked.keys["late"])
    monkeypatch.setenv("SHOPFRONT_CLIENT_CA", str(locked.files.ca))
    eventually(lambda: shopfront("runs", "list", "--server", locked.address).returncode == 0)
    shopfront("keys", "revoke", re.search(r"late .* ([0-9a-f]{12})", shopfront("keys", "list").stdout)[1])
    eventually(lambda: shopfront("runs", "list", "--server", locked.address).returncode == 1)
    with client_of(locked, "late") as late, pytest.raises(AuthenticationError):
        list(late.list_runs())


def test_mutual_tls(tmp_path, valkey_url):
    files = certificates(tmp_path)
    tls = ["--tls-cert", files.cert, "--tls-key", files.key, "--tls-client-ca", files.ca]
    with Serve(
        tmp_path, "--redis-url", valkey_url, "--workers", 0, "--services", "instances", "--http-port", 0, *tls
    ) as serve:
        with Client(serve.address, tls=Tls(files.ca, files.cert, files.key)) as known:
            assert known.create_instance(classic_shop(0)).name
        for credentials in (None, Tls(files.ca)):
            with Client(serve.address, tls=credentials, retry_seconds=0) as stranger, pytest.raises(UnavailableError):
                list(stranger.list_instances())
        context = ssl.create_default_context(cafile=files.ca)
        with http_client(serve.url, verify=context) as stranger, pytest.raises(httpx.TransportError):
            stranger.get("/v1/instances")
        context.load_cert_chain(files.cert, files.key)
        with http_client(serve.url, verify=context) as known:
            assert known.get("/v1/instances").status_code == 200


@pytest.mark.parametrize("given", [[], ["--keys-file", "k"], ["--tls-cert", "c", "--tls-key", "k"]], ids=str)
def test_serve_refuses_to_listen_beyond_loopback_unprotected(tmp_path, given):
    run = shopfront("serve", "--host", "0.0.0.0", "--data-dir", tmp_path, *given)
    assert run.returncode == 2
    assert "--allow-insecure" in run.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_command_says_where_a_missing_key_goes(locked, monkeypatch):
    monkeypatch.delenv("SHOPFRONT_API_KEY", raising=False)
    monkeypatch.setenv("SHOPFRONT_CLIENT_CA", str(locked.files.ca))
    assert "SHOPFRONT_API_KEY" in shopfront("runs", "list", "--server", locked.address).stderr


def test_a_node_client_needs_only_the_proto_files(locked, monkeypatch):
    if not (EXAMPLES / "node" / "node_modules").is_dir():
        pytest.skip("run `npm install` in examples/node")
    monkeypatch.setenv("SHOPFRONT_API_KEY", locked.keys["owner"])
    monkeypatch.setenv("SHOPFRONT_CLIENT_CA", str(locked.files.ca))
    command = [program("node"), EXAMPLES / "node" / "schedule.js", f"localhost:{locked.port}"]
    values, *rows = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert '"total_tardiness":0' in values
    assert rows[0] == "WO-1 cut saw 0 20"
    assert len(rows) == 4
