"""Schemathesis calls every route of a server on loopback, with what /openapi.json allows and with what it forbids."""

import os
import re

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from shopfront import Client
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront_services.gateway.routes import ROUTES
from tests.support.preferences import preference
from tests.support.processes import Serve
from tests.support.replans import QUICK
from tests.support.schedules import http_client, published_schedule, ready_draft
from tests.support.shops import hard_shop

EXAMPLES_FOR_A_ROUTE = int(os.environ.get("SHOPFRONT_FUZZ_EXAMPLES", "8"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def server(kernels, tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("fuzz"), "--http-port", 0) as serve:
        yield serve
    assert "Traceback" not in serve.log.read_text()


@pytest.fixture(scope="module")
def schema(server):
    with http_client(server.url) as http:
        return schemathesis.openapi.from_dict(http.get("/openapi.json").json())


@pytest.fixture(scope="module")
def stored(server):
    """An id for each parameter of a path, so that calls get further than NOT_FOUND."""
    with Client(server.address) as client:
        schedule = published_schedule(client)
        run = client.create_run(hard_shop(), **QUICK)
        client.wait(run.name)
        names = [
            ready_draft(client, schedule.name).name,
            schedule.published.name,
            f"{run.name}/plans/1",
            run.instance,
            client.create_preference(preference(["makespan"], weighted={})).name,
            client.create_elicitation(Elicitation(run=run.name)).name,
        ]
    return {kind: value for name in names for kind, value in re.findall(r"(\w+)s/(\w+)", name)}


# What deletes comes last, and the innermost of that first.
@pytest.mark.parametrize(
    "route",
    sorted(ROUTES, key=lambda route: (route.verb == "DELETE", -route.path.count("/"))),
    ids=lambda route: f"{route.verb} {route.plain_path}",
)
def test_no_server_error_and_no_undocumented_reply(server, schema, stored, route):
    operation = schema[route.plain_path][route.verb]
    cases = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

    @settings(
        max_examples=EXAMPLES_FOR_A_ROUTE,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(cases), st.integers(0, 3))
    def call(case, chance):
        # A schedule's watch never ends.
        if chance < 3 and route.rpc != "WatchSchedule":
            case.path_parameters = {name: stored[name] for name in case.path_parameters}
        case.call_and_validate(base_url=server.url, checks=CHECKS, timeout=60, proxies={"http": ""})

    call()
