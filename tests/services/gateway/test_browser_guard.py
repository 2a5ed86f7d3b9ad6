"""Every request goes to the test's own server on loopback. Only its headers say what a browser's would."""

import pytest

from tests.support.processes import Serve, shopfront
from tests.support.schedules import http_client

ELSEWHERE = "https://elsewhere.example"


@pytest.fixture
def http(stack):
    with http_client(stack.url) as http:
        yield http


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": ELSEWHERE},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "elsewhere.example"},
        {"Host": "localhost.elsewhere.example", "Origin": "http://localhost.elsewhere.example"},
        {"Host": "elsewhere.example@localhost"},
    ],
    ids=str,
)
def test_a_page_from_elsewhere_can_neither_read_nor_write(http, client, headers):
    for verb in ("GET", "POST", "OPTIONS"):
        reply = http.request(verb, "/v1/schedules", headers=headers, json={"labels": {"from": "elsewhere"}})
        assert reply.status_code == 403
        assert "access-control-allow-origin" not in reply.headers
    assert list(client.list_schedules(labels={"from": "elsewhere"})) == []


@pytest.mark.parametrize("name", ["localhost", "127.0.0.1", "[::1]"])
def test_the_servers_own_page_may_call_it(http, name):
    assert http.get("/v1/schedules", headers={"Host": f"{name}:80", "Origin": f"http://{name}:80"}).status_code == 200


def test_a_link_may_lead_to_the_files_which_run_only_their_own_scripts(http):
    reply = http.get("/report/gantt.js", headers={"Sec-Fetch-Site": "cross-site"})
    assert reply.status_code == 200
    assert "script-src 'self';" in reply.headers["content-security-policy"]
    assert "frame-ancestors 'none'" in reply.headers["content-security-policy"]
    assert http.get("/report/gantt.js", headers={"If-None-Match": reply.headers["etag"]}).status_code == 304


def test_an_operator_may_allow_a_name_and_an_origin(tmp_path, valkey_url):
    allowed = ["--allowed-hosts", "Plan.example", "--allowed-origins", "https://erp.example"]
    flags = ["--redis-url", valkey_url, "--workers", 0, "--http-port", 0, *allowed]
    with Serve(tmp_path, *flags) as serve, http_client(serve.url) as http:
        assert http.get("/v1/runs", headers={"Host": "plan.example"}).status_code == 200
        assert http.get("/v1/runs", headers={"Origin": ELSEWHERE}).status_code == 403
        asking = {
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "authorization,content-type",
        }
        reply = http.options("/v1/runs", headers={"Origin": "https://erp.example", **asking})
        assert (reply.status_code, reply.headers["access-control-allow-origin"]) == (200, "https://erp.example")


def test_no_origin_stands_for_all(tmp_path):
    refused = shopfront("serve", "--data-dir", tmp_path, "--port", 0, "--http-port", 0, "--allowed-origins", "*")
    assert refused.returncode == 2
    assert "--allowed-origins" in refused.stderr
